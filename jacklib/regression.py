"""Least squares, from arrays or from a formula."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import blas

from ._inputs import Array, as_column, as_nonnegative, refuse_missing, row_labels
from .design import Design, decompose, decompose_within, listed, read_design
from .fit import Fit
from .frames import as_frame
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


def _fit(X: Any, y: Any, weights: Any, absorbed: pd.Series | None = None) -> Fit:
    """``absorbed`` has a label for each row of X, in the same order."""
    values, given_rows, columns = read_design(X)
    n = len(values)
    if given_rows is None:
        given_rows = row_labels(y)
    if given_rows is None:
        given_rows = row_labels(weights)
    y = as_column(y, given_rows, n, "y")

    rows = given_rows
    root: Any = 1.0
    if weights is not None:
        weights = as_nonnegative(weights, rows, n, "weights").copy()
        kept = weights > 0
        root = np.sqrt(weights[kept])
        if not kept.all():
            rows = (pd.RangeIndex(n) if rows is None else rows)[kept]
            values, y = values[kept], y[kept]
            absorbed = None if absorbed is None else absorbed[kept]

    level_means = None
    if absorbed is None:
        if weights is not None:
            values, y = values * root[:, None], y * root
        design = decompose(values, rows, columns)
        size = _root_mean_square(y)
    else:
        levels = Levels.of(absorbed, root)
        X_means, deviations = levels.split_columns(values)
        design = decompose_within(deviations, X_means, levels, rows, columns)
        size = _root_mean_square(y * root)
        y_means, y = levels.split(y)
        level_means = (X_means, y_means)
    coef, residuals = _solve(design, y)
    return Fit(design, coef, residuals, weights, given_rows, size, level_means)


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
    >>> jl.ols_formula("y ~ x", miller.assign(firm=list("aabbccddee")), absorb="firm")
    <Fit: 10 rows, 1 coefficients, 5 levels of 'firm' absorbed>
    """
    from .formula import formula_matrices  # formulaic is slow to import

    frame = as_frame(frame)
    absorbed = None if absorb is None else _absorbed_column(frame, absorb)
    X, y, weights = formula_matrices(formula, frame, weights, context)
    if absorbed is not None:
        X = _without_constant(X, absorbed.name)
    # From pandas 3 on, a shallow copy is safe from the caller's later changes.
    kept = frame.copy(deep=pd.__version__.startswith("2."))
    return replace(_fit(X, y, weights, absorbed), _frame=kept)


def _absorbed_column(frame: pd.DataFrame, absorb: Any) -> pd.Series:
    if isinstance(absorb, list | tuple) and len(absorb) == 1:
        absorb = absorb[0]
    if not isinstance(absorb, str | Integral):
        raise TypeError(
            f"absorb must be the name of one column, not a {type(absorb).__name__}. Of several "
            "factors, absorb the one with most levels, and write the others as C(column)."
        )
    names = frame.columns.tolist()
    if names.count(absorb) != 1:
        raise ValueError(
            f"absorb={absorb!r} is not exactly one of the columns {listed(names)}."
        )
    column = frame[absorb]
    refuse_missing(column, column.isna(), "absorb")
    return column


def _without_constant(X: pd.DataFrame, absorb: Any) -> pd.DataFrame:
    if X.columns[0] == "Intercept" and (X["Intercept"] == 1).all():
        X = X.iloc[:, 1:]
    if X.shape[1] == 0:
        raise ValueError(
            f"absorb={absorb!r} takes the place of the constant, which leaves nothing to "
            "estimate. Add a term to the formula."
        )
    return X
