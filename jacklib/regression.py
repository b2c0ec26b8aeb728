"""Least squares, from arrays or from a formula."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import blas

from ._inputs import Array, as_column, as_nonnegative, refuse_missing, row_labels
from .dependence import DependentColumns
from .design import Design, decompose, decompose_within, dependent_columns, read_design
from .fit import Fit
from .frames import as_frame, column_named
from .levels import Levels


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
    return _fit(X, y, weights)


@dataclass(frozen=True)
class _Weighting:
    """Which rows are kept, their labels and √weight, and their levels if any are absorbed."""

    weights: Array | None  # of every row given
    kept: Any
    labels: pd.Index | None
    roots: Array | float
    levels: Levels | None

    @classmethod
    def of(
        cls, weights: Any, labels: pd.Index | None, n: int, absorbed: pd.Series | None
    ) -> "_Weighting":
        kept: Any = slice(None)
        roots: Array | float = 1.0
        if weights is not None:
            weights = as_nonnegative(weights, labels, n, "weights").copy()
            if not weights.all():
                kept = weights > 0
                labels = (pd.RangeIndex(n) if labels is None else labels)[kept]
            roots = np.sqrt(weights[kept])
        levels = None if absorbed is None else Levels.of(absorbed.iloc[kept], roots)
        return cls(weights, kept, labels, roots, levels)

    def scaled(self, values: Array) -> Array:
        """The kept rows of a vector or a matrix, times √weight."""
        if self.weights is None:
            return values
        return (values[self.kept].T * self.roots).T

    def dependent_columns(self, X: Array) -> list[int]:
        if self.levels is None:
            return dependent_columns(self.scaled(X))
        means, deviations = self.levels.split_columns(X[self.kept])
        return dependent_columns(deviations, self.levels.lengths_of(means))


def _fit(X: Any, y: Any, weights: Any, absorbed: pd.Series | None = None) -> Fit:
    """``absorbed`` has a label for each row of X, in the same order."""
    values, given_rows, columns = read_design(X)
    if given_rows is None:
        given_rows = row_labels(y)
    if given_rows is None:
        given_rows = row_labels(weights)
    y = as_column(y, given_rows, len(values), "y")
    rows = _Weighting.of(weights, given_rows, len(values), absorbed)

    if rows.levels is None:
        design = decompose(rows.scaled(values), rows.labels, columns)
        response = rows.scaled(y)
        level_means = None
    else:
        X_means, deviations = rows.levels.split_columns(values[rows.kept])
        design = decompose_within(deviations, X_means, rows.levels, rows.labels, columns)
        y_means, response = rows.levels.split(y[rows.kept])
        level_means = (X_means, y_means)
    coef, residuals = _solve(design, response)
    size = _root_mean_square(rows.scaled(y))
    return Fit(design, coef, residuals, rows.weights, given_rows, size, level_means)


def _root_mean_square(values: Array) -> float:
    return blas.dnrm2(values) / np.sqrt(len(values))  # BLAS does not overflow


def _solve(design: Design, y: Array) -> tuple[Array, Array]:
    """The coefficients and the residuals."""
    coordinates = design.Q.T @ y
    residuals = y - design.Q @ coordinates
    size = max(residuals.max(), -residuals.min())
    _refuse_extreme_units(size * np.append(np.abs(design.T).max(axis=1), 1))
    if np.abs(coordinates).max() > 100 * np.linalg.norm(residuals):
        # In so close a fit the first pass's rounding error shows, and a second removes it.
        rest = design.Q.T @ residuals
        coordinates += rest
        residuals -= design.Q @ rest
    return design.T @ coordinates, residuals


def _refuse_extreme_units(sizes: Array) -> None:
    """Variances are squares, which would overflow or vanish."""
    if sizes.any() and not np.all((sizes > 1e-150) & (sizes < 1e150)):
        raise ValueError("The units of y or of a column of X are too extreme; rescale it.")


def ols_formula(
    formula: str,
    frame: Any,
    *,
    weights: Any = None,
    context: Mapping[str, Any] | None = None,
    absorb: Any = None,
) -> Fit:
    """Fit a formula such as ``"y ~ x + np.log(z)"``, which includes a constant.

    A formula is Python code: run only one that you trust.

    Parameters
    ----------
    formula : str
        The response, ``~``, and the terms.
    frame : DataFrame
        From pandas, polars or Arrow.
    weights : array, Series or str, optional
        As in `ols`, or the name of a column.
    context : dict, optional
        Your own names, as in ``{"knot": 4}``.
    absorb : str, optional
        A column of labels, such as firms. The answers are those of the fit with
        ``C(column)``, for the other terms, but no dummies are formed. The levels take the
        place of the constant.

    Examples
    --------
    >>> import jacklib as jl
    >>> miller = jl.datasets.load("miller")
    >>> jl.ols_formula("y ~ x", miller).summary("HC1").round(3)
                coef  standard_error      t   df  p_value    low   high
    Intercept  0.855           0.727  1.176  8.0    0.273 -0.821  2.531
    x          1.047           0.108  9.689  8.0    0.000  0.798  1.296
    >>> panel = miller.assign(firm=list("aabbccddee"))
    >>> within = jl.ols_formula("y ~ x", panel, absorb="firm")
    >>> within.summary("CR2", groups="firm", df="satterthwaite").round(3)
        coef  standard_error      t     df  p_value    low   high
    x  1.468           0.296  4.964  2.187    0.032  0.294  2.641
    """
    # formulaic is slow to import
    from .formula import build_model, explain_dependence, weights_column

    frame = as_frame(frame)
    absorb = _one_name(absorb)
    absorbed = None if absorb is None else _absorbed_column(frame, absorb)
    weights = weights_column(weights, frame)
    X, y, model = build_model(formula, frame, context, absorb)
    if absorb is not None:
        X = _without_constant(X, model, absorb)
    try:
        fit = _fit(X, y, weights, absorbed)
    except DependentColumns as error:
        rows = _Weighting.of(weights, frame.index, len(frame), absorbed)
        advice = explain_dependence(formula, frame, rows.dependent_columns, context, absorb)
        if advice is None and absorb is not None and not _has_constant(model):
            advice = (
                "Without a constant, a category gets a dummy for every level, and these add "
                f"up to the absorbed levels of {absorb!r}. Leave out the 0 + or - 1."
            )
        raise ValueError(advice or str(error)) from None
    # From pandas 3 on, a shallow copy is safe from the caller's later changes.
    kept = frame.copy(deep=pd.__version__.startswith("2."))
    return replace(fit, _frame=kept, _model=model)


def _one_name(absorb: Any) -> Any:
    if isinstance(absorb, list | tuple) and len(absorb) == 1:
        absorb = absorb[0]
    if absorb is not None and not isinstance(absorb, str | Integral):
        raise TypeError(
            f"absorb must be the name of one column, not a {type(absorb).__name__}. Of several "
            "factors, absorb the one with most levels, and write the others as C(column)."
        )
    return absorb


def _absorbed_column(frame: pd.DataFrame, absorb: str) -> pd.Series:
    column = column_named(frame, absorb, "absorb")
    refuse_missing(column, column.isna(), "absorb")
    return column


def _has_constant(model: Any) -> bool:
    return any(term.name == "Intercept" and not term.variables for term in model.terms)


def _without_constant(X: pd.DataFrame, model: Any, absorb: str) -> pd.DataFrame:
    if _has_constant(model):
        X = X.drop(columns="Intercept")
    if X.shape[1] == 0:
        raise ValueError(
            f"absorb={absorb!r} takes the place of the constant, which leaves nothing to "
            "estimate. Add a term to the formula."
        )
    return X
