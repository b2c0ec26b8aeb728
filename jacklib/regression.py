"""Least squares, and the object through which a fit is examined."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ._inputs import (
    Array,
    Seed,
    as_column,
    as_nonnegative,
    check_choice,
    row_labels,
    tail_probability,
    warn,
)
from .covariance import estimate_cov
from .deletions import plan_groups, plan_rows, read_groups
from .design import Design, decompose, read_design
from .formula import formula_matrices
from .intervals import degrees_of_freedom
from .regression_bootstrap import bootstrap_fit
from .regression_jackknife import JACKKNIVES
from .results import BootstrapResult, JackknifeResult, as_matrix, as_vector
from .target import Target


@dataclass(frozen=True, repr=False)
class Fit:
    """A least-squares fit, as made by `ols` and `ols_formula`.

    Examples
    --------
    >>> import jacklib as jl
    >>> fit = jl.ols_formula("y ~ x", jl.datasets.load("miller"))
    >>> fit
    <Fit: 10 rows, 2 coefficients>
    >>> fit.leverage.round(2).head(3).tolist()
    [0.51, 0.26, 0.13]
    """

    _design: Design
    _coef: Array
    _scaled_residuals: Array
    _weights: Array | None  # of every row given, zeros included
    _given_rows: pd.Index | None

    def __repr__(self) -> str:
        return "<Fit: {} rows, {} coefficients>".format(*self._design.Q.shape)

    @property
    def coef(self) -> Any:
        """The coefficients β̂."""
        return as_vector(self._coef.copy(), self._design.columns)

    @property
    def residuals(self) -> Any:
        """y − Xβ̂, in the units of y, for the rows of positive weight."""
        scale = 1 if self._weights is None else np.sqrt(self._weights[self._weights > 0])
        return self._per_row(self._scaled_residuals / scale)

    @property
    def leverage(self) -> Any:
        """wᵢ = xᵢᵀ(XᵀX)⁻¹xᵢ, of the rows scaled by √weight."""
        return self._per_row(self._design.leverage.copy())

    def _per_row(self, values: Array) -> Any:
        return as_vector(values, None if self._given_rows is None else self._design.rows)

    def cov(self, kind: str = "HC3") -> Any:
        """An estimate of var(β̂).

        ``kind`` is "classical", "HC0", "HC1", "HC2", "HC3" or "jackknife". The last is
        HC3 centred at the mean of the replicates and multiplied by (n − 1)/n.
        """
        cov = estimate_cov(self._design, kind, self._scaled_residuals)
        return as_matrix(cov, self._design.columns)

    def standard_error(self, kind: str = "HC3") -> Any:
        """The square roots of the diagonal of ``cov(kind)``."""
        variances = np.maximum(np.diag(self.cov(kind)), 0)  # a true 0 can round below it
        errors = np.sqrt(variances)
        if np.any(errors <= 1e-13 * np.abs(self._coef)):
            warn("The fit is exact to within rounding, so its standard errors mean nothing.")
        return as_vector(errors, self._design.columns)

    def summary(
        self, kind: str = "HC3", *, confidence_level: float = 0.95, df: str = "residual"
    ) -> pd.DataFrame:
        """A table of coefficients, standard errors, t tests and intervals.

        The degrees of freedom ``df`` are "residual", for n − k, or "satterthwaite", which
        allows for the noise in each coefficient's variance estimate. With "HC2", these
        are the degrees of freedom of Bell and McCaffrey.
        """
        error = np.asarray(self.standard_error(kind))
        units = np.eye(len(error))
        freedom = np.array([degrees_of_freedom(self._design, kind, c, df) for c in units])
        margin = -stdtrit(freedom, tail_probability(confidence_level)) * error
        with np.errstate(divide="ignore", invalid="ignore"):
            t = self._coef / error
        columns = {
            "coef": self._coef,
            "standard_error": error,
            "t": t,
            "df": freedom,
            "p_value": 2 * stdtr(freedom, -np.abs(t)),
            "low": self._coef - margin,
            "high": self._coef + margin,
        }
        return pd.DataFrame(columns, index=self._design.columns)

    def jackknife(
        self,
        g: Callable[[Any], Any] | None = None,
        *,
        method: str = "balanced",
        d: int = 1,
        groups: Any = None,
        scaling: str = "external",
        max_subsets: int = 10_000,
        progress: bool = False,
        rng: Seed = None,
    ) -> JackknifeResult:
        """Jackknife g(β̂) without refitting.

        Parameters
        ----------
        g : callable, optional
            Maps the coefficients to a number or a vector; by default, β̂ itself.
            Labelled coefficients can be picked by name or by position.
        method : {"balanced", "hinkley", "wu"}
            The ordinary jackknife; Hinkley's weights 1 − w, with the divisor n(n − k);
            or Wu's, which weights each subset by its determinant. Wu's gives a singular
            subset weight zero, with a warning; for β̂ itself and subsets of k rows,
            such subsets enter exactly, through the adjugate.
        d : int
            How many rows to delete at a time ("balanced" and "wu").
        groups : array, optional
            One label per row; whole groups are deleted ("balanced").
        scaling : {"external", "internal"}
            Whether Wu's scale factor is applied after g or before it.
        max_subsets, progress, rng
            As in `jackknife`.

        Examples
        --------
        >>> import jacklib as jl
        >>> fit = jl.ols_formula("y ~ x", jl.datasets.load("miller"))
        >>> ratio = fit.jackknife(lambda b: b["Intercept"] / b["x"], method="hinkley")
        >>> round(ratio.corrected, 3), round(ratio.standard_error, 3)
        (0.692, 0.874)
        """
        check_choice(method, JACKKNIVES, "method")
        check_choice(scaling, ("external", "internal"), "scaling")
        if scaling == "internal" and method != "wu":
            raise ValueError('Internal scaling belongs to method="wu".')
        n, k = self._design.Q.shape
        labelled = self._given_rows is not None or row_labels(groups) is not None
        if groups is None:
            plan = plan_rows(n, self._design.rows, d, k, max_subsets, rng)
        elif method != "balanced":
            raise ValueError(f'Only method="balanced" deletes groups, not {method!r}.')
        elif self._weights is None:
            plan = plan_groups(read_groups(groups, self._given_rows, n), d)
        else:
            groups = read_groups(groups, self._given_rows, len(self._weights))
            plan = plan_groups(groups[self._weights > 0], d)
        plan = replace(plan, labelled=labelled)
        target = Target(g, self._coef, self._design.columns, progress)
        jackknife = JACKKNIVES[method]
        options = {"scaling": scaling} if method == "wu" else {}
        return jackknife(self._design, self._scaled_residuals, target, plan, **options)

    def bootstrap(
        self,
        g: Callable[[Any], Any] | None = None,
        *,
        method: str = "wild",
        n_resamples: int = 9999,
        distribution: str = "rademacher",
        progress: bool = False,
        rng: Seed = None,
    ) -> BootstrapResult:
        """Bootstrap g(β̂).

        Parameters
        ----------
        g : callable, optional
            As in `Fit.jackknife`.
        method : {"wild", "residual", "pairs"}
            "wild" multiplies each r/√(1 − w) by a random weight. "residual" draws from
            the centred residuals divided by √(1 − k/n). "pairs" draws whole rows;
            singular resamples are left out, not redrawn, and a warning counts them.
        n_resamples : int
            How many resamples to draw.
        distribution : {"rademacher", "mammen", "normal"}
            The law of the wild bootstrap's weights.
        progress, rng
            As in `jackknife`.

        Examples
        --------
        The wild bootstrap reproduces HC2:

        >>> import jacklib as jl
        >>> fit = jl.ols_formula("y ~ x", jl.datasets.load("miller"))
        >>> ratio = fit.bootstrap(rng=1).standard_error / fit.standard_error("HC2")
        >>> ratio.round(1).tolist()
        [1.0, 1.0]
        """
        target = Target(g, self._coef, self._design.columns, progress)
        return bootstrap_fit(
            self._design,
            self._scaled_residuals,
            target,
            method,
            n_resamples,
            distribution,
            rng,
        )


def ols(X: Any, y: Any, *, weights: Any = None) -> Fit:
    """Fit y = Xβ + e by least squares. No constant is added to X.

    Parameters
    ----------
    X : array or DataFrame of shape (n, k)
        The design. Its labels carry over to the results.
    y : array or Series of length n
        The response. Series are matched to the rows by label.
    weights : array or Series of length n, optional
        Rows are scaled by √weight. A row of weight zero is dropped.

    Examples
    --------
    >>> import jacklib as jl
    >>> fit = jl.ols([[1, 1], [1, 2], [1, 3], [1, 4]], [1, 3, 2, 5])
    >>> fit.standard_error("classical").round(3)
    array([1.423, 0.52 ])
    """
    values, given_rows, columns = read_design(X)
    n = len(values)
    if given_rows is None:
        given_rows = row_labels(weights) if row_labels(y) is None else row_labels(y)
    rows = given_rows
    y = as_column(y, rows, n, "y")
    if weights is not None:
        weights = as_nonnegative(weights, rows, n, "weights").copy()
        if not weights.all():
            kept = weights > 0
            rows = (pd.RangeIndex(n) if rows is None else rows)[kept]
            values, y = values[kept], y[kept]
        root = np.sqrt(weights[weights > 0])
        values, y = values * root[:, None], y * root

    design = decompose(values, rows, columns)
    coordinates = design.Q.T @ y
    residuals = y - design.Q @ coordinates
    size = max(residuals.max(), -residuals.min())
    _refuse_extreme_units(size * np.append(np.abs(design.T).max(axis=1), 1))
    if np.abs(coordinates).max() > 100 * np.linalg.norm(residuals):
        # In so close a fit the first pass's rounding error shows, and a second removes it.
        rest = design.Q.T @ residuals
        coordinates, residuals = coordinates + rest, residuals - design.Q @ rest
    return Fit(design, design.T @ coordinates, residuals, weights, given_rows)


def _refuse_extreme_units(sizes: Array) -> None:
    """Variances are squares, which would overflow or vanish."""
    if sizes.any() and not np.all((sizes > 1e-150) & (sizes < 1e150)):
        raise ValueError("The units of y or of a column of X are too extreme; rescale it.")


def ols_formula(formula: str, frame: pd.DataFrame, *, weights: Any = None) -> Fit:
    """Fit a formula such as ``"y ~ x + np.log(z)"``, which includes a constant.

    A formula is Python code: run only one that you trust. ``weights`` is as in `ols`,
    or the name of a column.

    Examples
    --------
    >>> import jacklib as jl
    >>> jl.ols_formula("y ~ x", jl.datasets.load("miller")).summary("HC1").round(3)
                coef  standard_error      t   df  p_value    low   high
    Intercept  0.855           0.727  1.176  8.0    0.273 -0.821  2.531
    x          1.047           0.108  9.689  8.0    0.000  0.798  1.296
    """
    X, y, weights = formula_matrices(formula, frame, weights)
    return ols(X, y, weights=weights)
