"""The object through which a least-squares fit is examined."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ._inputs import Array, Seed, check_choice, row_labels, tail_probability, warn
from .clusters import POWERS, Clusters, lost_directions, spectra
from .covariance import estimate_cov
from .deletions import Deletions, plan_groups, plan_rows, read_groups
from .design import Design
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
    _frame: pd.DataFrame | None = None  # of a formula, so that groups can name a column

    def __repr__(self) -> str:
        return "<Fit: {} rows, {} coefficients>".format(*self._design.Q.shape)

    @property
    def coef(self) -> Any:
        """The coefficients β̂."""
        return as_vector(self._coef.copy(), self._design.columns)

    @property
    def residuals(self) -> Any:
        """y − Xβ̂, in the units of y, for the rows of positive weight."""
        return self._per_row(self._scaled_residuals / self._root_weights)

    @property
    def leverage(self) -> Any:
        """wᵢ = xᵢᵀ(XᵀX)⁻¹xᵢ, of the rows scaled by √weight."""
        return self._per_row(self._design.leverage.copy())

    @property
    def _root_weights(self) -> Array | float:
        """What each row of the design was multiplied by."""
        if self._weights is None:
            return 1.0
        return np.sqrt(self._weights[self._weights > 0])

    def _per_row(self, values: Array) -> Any:
        if self._given_rows is None:
            return values
        return as_vector(values, self._design.rows)

    def _only(self, terms: Any) -> "Fit":
        """The same fit, seen through some of its coefficients."""
        if terms is None:
            return self
        positions = self._design.positions_of(terms)
        design = self._design.restricted(positions)
        return replace(self, _design=design, _coef=self._coef[positions])

    def _plan(self, groups: Any, d: int = 1) -> Deletions:
        if isinstance(groups, str) and self._frame is not None:
            if groups not in self._frame:
                columns = self._frame.columns.tolist()
                raise ValueError(f"No column {groups!r} for the groups, among {columns}.")
            groups = self._frame[groups]
        if self._weights is None:
            return plan_groups(read_groups(groups, self._given_rows, len(self._design.Q)), d)
        labels = read_groups(groups, self._given_rows, len(self._weights))
        return plan_groups(labels[self._weights > 0], d)

    def _estimate(self, kind: str, groups: Any) -> tuple[Array, Callable[[Array, str], float]]:
        """The covariance matrix, and a function for a contrast's degrees of freedom."""
        design, r = self._design, self._scaled_residuals
        if groups is not None:
            clusters = Clusters(design, r, self._plan(groups), kind)
            return clusters.cov(), clusters.degrees_of_freedom
        if isinstance(kind, str) and kind in POWERS:
            raise ValueError(f"{kind} needs groups, with one label per row.")
        return estimate_cov(design, kind, r), partial(degrees_of_freedom, design, kind)

    def _roots(self, cov: Array) -> Array:
        errors = np.sqrt(np.maximum(np.diag(cov), 0))  # a true 0 can round below it
        if np.any(errors <= 1e-13 * np.abs(self._coef)):
            warn("The fit is exact to within rounding, so its standard errors mean nothing.")
        return errors

    def assessable(self, groups: Any = None) -> list[Any]:
        """The ``terms`` that can still be estimated without any one row, or any one group."""
        design, r = self._design, self._scaled_residuals
        if groups is None:
            return design.untouched_by(design.Q[design.lone_rows])
        return design.untouched_by(lost_directions(spectra(design, r, self._plan(groups)))[1])

    def cov(self, kind: str = "HC3", *, groups: Any = None, terms: Any = None) -> Any:
        """An estimate of var(β̂). With weights, it is that of the rows scaled by √weight.

        Parameters
        ----------
        kind : str
            "classical", "HC0" to "HC4", "HC4m", or "jackknife", which is HC3 centred at
            the mean of the replicates and multiplied by (n − 1)/n. With G groups: "CR1",
            with the factor G/(G − 1) · (n − 1)/(n − k), where k counts any dummies; "CR2",
            Bell and McCaffrey's; or "CR3", centred at β̂ and with the factor (G − 1)/G.
            Other programs may leave nested dummies out of k, or weight CR2 differently.
        groups : array or str, optional
            One label per row, or after `ols_formula` the name of a column. A group with
            no positive weight does not count.
        terms : list, optional
            The coefficients wanted, by name or position. A row or group that alone
            determines other coefficients is then no obstacle; see `assessable`.
        """
        fit = self._only(terms)
        return as_matrix(fit._estimate(kind, groups)[0], fit._design.columns)

    def standard_error(
        self, kind: str = "HC3", *, groups: Any = None, terms: Any = None
    ) -> Any:
        """The square roots of the diagonal of `cov`."""
        fit = self._only(terms)
        return as_vector(fit._roots(fit._estimate(kind, groups)[0]), fit._design.columns)

    def summary(
        self,
        kind: str = "HC3",
        *,
        confidence_level: float = 0.95,
        df: str = "residual",
        groups: Any = None,
        terms: Any = None,
    ) -> pd.DataFrame:
        """A table of coefficients, standard errors as in `cov`, t tests and intervals.

        The degrees of freedom ``df`` are "residual", for n − k or G − 1, or "satterthwaite",
        which allows for the noise in each coefficient's variance estimate. With "HC2" and
        "CR2", these are the degrees of freedom of Bell and McCaffrey.

        The defaults give HC3 on n − k degrees of freedom, as other programs do. That can
        cover too seldom when few rows decide a coefficient. The book advises
        ``df="satterthwaite"``, with "HC2" if no leverage exceeds 0.2, and otherwise "HC3".
        """
        fit = self._only(terms)
        cov, freedom_of = fit._estimate(kind, groups)
        coef, error = fit._coef, fit._roots(cov)
        freedom = np.array([freedom_of(c, df) for c in np.eye(len(coef))])
        margin = -stdtrit(freedom, tail_probability(confidence_level)) * error
        with np.errstate(divide="ignore", invalid="ignore"):
            t = coef / error
        columns = {
            "coef": coef,
            "standard_error": error,
            "t": t,
            "df": freedom,
            "p_value": 2 * stdtr(freedom, -np.abs(t)),
            "low": coef - margin,
            "high": coef + margin,
        }
        return pd.DataFrame(columns, index=fit._design.columns)

    def jackknife(
        self,
        g: Callable[[Any], Any] | None = None,
        *,
        method: str = "balanced",
        d: int = 1,
        groups: Any = None,
        scaling: str = "external",
        max_subsets: int = 10_000,
        progress: bool | None = None,
        rng: Seed = None,
        terms: Any = None,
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
        groups, terms
            As in `cov`. Whole groups are deleted ("balanced"), and g sees only ``terms``.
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
        else:
            plan = self._plan(groups, d)
        fit, plan = self._only(terms), replace(plan, labelled=labelled)
        target = Target(g, fit._coef, fit._design.columns, progress)
        options = {"scaling": scaling} if method == "wu" else {}
        return JACKKNIVES[method](fit._design, self._scaled_residuals, target, plan, **options)

    def bootstrap(
        self,
        g: Callable[[Any], Any] | None = None,
        *,
        method: str = "wild",
        n_resamples: int = 9999,
        distribution: str = "rademacher",
        progress: bool | None = None,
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
        r = self._scaled_residuals
        return bootstrap_fit(self._design, r, target, method, n_resamples, distribution, rng)
