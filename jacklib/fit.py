"""The object through which a least-squares fit is examined."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ._inputs import (
    Array,
    Seed,
    check_choice,
    listed,
    name_of,
    row_labels,
    tail_probability,
    warn,
)
from .clusters import POWERS, Clusters
from .covariance import estimate_cov
from .deletions import plan_groups, plan_rows, read_groups
from .design import Design
from .frames import as_frame
from .intervals import degrees_of_freedom
from .prediction import NewRows, confidence_margins, jackknife_plus_reach, read_new_rows
from .regression_bootstrap import bootstrap_fit
from .regression_jackknife import JACKKNIVES
from .results import BootstrapResult, JackknifeResult, as_matrix, as_vector
from .spectra import lost_directions, spectra
from .target import Target

_ROUNDING = 1e-13  # residuals below this share of y have hardly a correct digit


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
    _response_size: float = 0.0  # the root mean square of y, scaled by √weight
    _level_means: tuple[Array, Array] | None = None  # of X and of y, after absorb
    _frame: pd.DataFrame | None = None  # of a formula, so that groups can name a column
    _model: Any = None  # of a formula, to make new rows of X

    def __repr__(self) -> str:
        n, k = self._design.Q.shape
        levels = self._design.absorbed
        if levels is None:
            return f"<Fit: {n} rows, {k} coefficients>"
        absorbed = f"{len(levels)} levels of {levels.name!r} absorbed"
        return f"<Fit: {n} rows, {k} coefficients, {absorbed}>"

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
        """wᵢ = xᵢᵀ(XᵀX)⁻¹xᵢ, of the rows scaled by √weight, and with any absorbed dummies."""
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

    def _group_column(self, groups: Any) -> Any:
        """The labels themselves, if ``groups`` names a column or is a table of one."""
        if getattr(groups, "shape", ())[1:] == (1,):
            if isinstance(groups, pd.DataFrame):
                return groups.iloc[:, 0]
            return np.asarray(groups)[:, 0]
        if self._frame is None:
            return groups
        if isinstance(groups, list | tuple) and 0 < len(groups) < len(self._frame):
            if len(groups) == 1:
                groups = groups[0]
            elif all(isinstance(name, str) and name in self._frame for name in groups):
                raise ValueError(
                    f"groups takes one column, not {listed(groups)}. For a group of each "
                    "combination, pass frame.groupby(columns).ngroup(). Two-way clusters are "
                    "left to pyfixest."
                )
        if not isinstance(groups, str):
            return groups
        if groups not in self._frame:
            columns = listed(self._frame.columns)
            raise ValueError(f"No column {groups!r} for the groups, among {columns}.")
        return self._frame[groups]

    def _groups(self, groups: Any) -> pd.Series:
        """One label for each row of the design."""
        column = self._group_column(groups)
        if self._weights is None:
            return read_groups(column, self._given_rows, len(self._design.Q))
        return read_groups(column, self._given_rows, len(self._weights))[self._weights > 0]

    def _estimate(self, kind: str, groups: Any) -> tuple[Array, Callable[[Array, str], Array]]:
        """The covariance matrix, and a function for the degrees of freedom of contrasts."""
        design, r = self._design, self._scaled_residuals
        if groups is None:
            if isinstance(kind, str) and kind in POWERS:
                raise ValueError(f"{kind} needs groups, with one label per row.")
            return estimate_cov(design, kind, r), partial(degrees_of_freedom, design, kind)
        labels = self._groups(groups)
        split = design.absorbed
        if split is not None and split.lie_within(labels):
            split = None
        clusters = Clusters(design, r, plan_groups(labels, 1), kind, split)
        return clusters.cov(), clusters.degrees_of_freedom

    def _roots(self, cov: Array, groups: Any) -> Array:
        """The standard errors, with a warning if they are nothing but rounding."""
        errors = np.sqrt(np.maximum(np.diag(cov), 0))  # a true 0 can round below it
        design, r = self._design, self._scaled_residuals
        rounding = _ROUNDING * self._response_size
        if np.linalg.norm(r) <= rounding * np.sqrt(len(r)):
            warn("The fit is exact to within rounding, so its standard errors mean nothing.")
            return errors
        vanishing = np.flatnonzero(errors <= rounding * np.hypot.reduce(design.T, axis=1))
        if len(vanishing):
            # Of a coefficient that one row or group determines, there has been a warning.
            by_position = replace(self, _design=replace(design, columns=None))
            vanishing = np.intersect1d(vanishing, by_position.assessable(groups))
        if len(vanishing):
            warn(
                f"The standard error of {name_of('coefficient', vanishing, design.columns)} is "
                "zero to within rounding, and means nothing: the residuals that bear on it "
                "vanish, or cancel within the groups."
            )
        return errors

    def assessable(self, groups: Any = None) -> list[Any]:
        """The ``terms`` that can still be estimated without any one row, or any one group."""
        design, r = self._design, self._scaled_residuals
        if groups is None:
            return design.untouched_by(design.Q[design.lone_rows])
        plan = plan_groups(self._groups(groups), 1)
        _, directions = lost_directions(spectra(design, r, plan))
        return design.untouched_by(directions)

    def cov(self, kind: str = "HC3", *, groups: Any = None, terms: Any = None) -> Any:
        """An estimate of var(β̂). With weights, it is that of the rows scaled by √weight.

        Parameters
        ----------
        kind : str
            "classical", "HC0" to "HC4", "HC4m", or "jackknife", which is HC3 centred at
            the mean of the replicates and multiplied by (n − 1)/n. With G groups: "CR1",
            with the factor G/(G − 1) · (n − 1)/(n − k), where k counts any dummies, absorbed
            or not; "CR2", Bell and McCaffrey's; or "CR3", centred at β̂ and with the factor
            (G − 1)/G. Other programs may leave nested dummies out of k, or weight CR2
            differently.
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
        cov, _ = fit._estimate(kind, groups)
        return as_vector(fit._roots(cov, groups), fit._design.columns)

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
        coef = fit._coef
        error = fit._roots(cov, groups)
        freedom = freedom_of(np.eye(len(coef)), df)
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

    def predict(
        self, new: Any, *, interval: str | None = None, confidence_level: float = 0.95
    ) -> Any:
        """Predict the response in new rows.

        Parameters
        ----------
        new : DataFrame or array
            After `ols_formula`, a frame. It is coded with the fit's own levels, knots and
            centring, and needs any absorbed column too. After `ols`, rows of X.
        interval : {None, "confidence", "jackknife+"}
            With an interval, the result is a frame of ``prediction``, ``low`` and ``high``.

            "confidence" is for the mean response: HC2, on Satterthwaite's degrees of
            freedom. If a leverage exceeds 0.2, the book advises HC3. To get it, centre the
            regressors at the new row, so that the constant is the prediction: fit
            ``y ~ I(x - 4)``, and read the Intercept of ``summary("HC3", df="satterthwaite")``.

            "jackknife+" is for a new response. It is infinite, with a warning, unless
            (1 − ``confidence_level``)(n + 1) is at least 1. Weights enter the fits, and the
            leave-one-out errors stay in the units of y. A row of leverage 1 is refused.

            Neither allows for clusters.
        confidence_level : float
            The level 1 − α. For exchangeable rows, jackknife+ guarantees 1 − 2α.

        Examples
        --------
        >>> import jacklib as jl
        >>> marks = jl.datasets.load("exam-marks")
        >>> fit = jl.ols(marks[["algebra"]].assign(constant=1), marks["statistics"])
        >>> fit.predict([60, 1], interval="jackknife+", confidence_level=0.9).round(1)
           prediction   low  high
        0        52.5  30.9  73.7
        """
        if interval is not None:
            check_choice(interval, ("confidence", "jackknife+"), "interval")
        tail = tail_probability(confidence_level)
        design, r = self._design, self._scaled_residuals
        rows, origins = self._new_rows(new)
        prediction = origins + rows.X @ self._coef
        if interval is None:
            return as_vector(prediction, rows.labels)
        if interval == "confidence":
            above = confidence_margins(design, r, rows, tail)
            below = -above
        else:
            below, above = jackknife_plus_reach(design, r, self._root_weights, rows, 2 * tail)
        ends = {"low": prediction + below, "high": prediction + above}
        return pd.DataFrame({"prediction": prediction, **ends}, index=rows.labels)

    def _new_rows(self, new: Any) -> tuple[NewRows, Array | float]:
        """New rows of the design, and what is predicted for each before the coefficients."""
        if self._model is None:
            return read_new_rows(new, self._design), 0.0
        frame = as_frame(new)
        rows = read_new_rows(self._model.matrix(frame), self._design)
        if self._design.absorbed is None or self._level_means is None:
            return rows, 0.0
        codes = self._design.absorbed.codes_in(frame)
        X_means, y_means = self._level_means
        return NewRows(rows.X - X_means[codes], rows.labels, codes), y_means[codes]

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
        n, k = self._design.shape
        labelled = self._given_rows is not None or row_labels(groups) is not None
        if groups is None:
            plan = plan_rows(n, self._design.rows, d, k, max_subsets, rng)
        elif method != "balanced":
            raise ValueError(f'Only method="balanced" deletes groups, not {method!r}.')
        else:
            plan = plan_groups(self._groups(groups), d)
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
