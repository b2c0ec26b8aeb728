"""Least squares, from arrays or from a formula."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ._inputs import Array, as_column, as_nonnegative, row_labels
from .design import Design, decompose, read_design
from .fit import Fit
from .frames import as_frame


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
    coef, residuals = _solve(design, y)
    return Fit(design, coef, residuals, weights, given_rows)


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
    formula: str, frame: Any, *, weights: Any = None, context: Mapping[str, Any] | None = None
) -> Fit:
    """Fit a formula such as ``"y ~ x + np.log(z)"``, which includes a constant.

    A formula is Python code: run only one that you trust. ``weights`` is as in `ols`,
    or the name of a column. ``context`` holds your own names, as in ``{"knot": 4}``.

    Examples
    --------
    >>> import jacklib as jl
    >>> jl.ols_formula("y ~ x", jl.datasets.load("miller")).summary("HC1").round(3)
                coef  standard_error      t   df  p_value    low   high
    Intercept  0.855           0.727  1.176  8.0    0.273 -0.821  2.531
    x          1.047           0.108  9.689  8.0    0.000  0.798  1.296
    """
    from .formula import formula_matrices  # formulaic is slow to import

    frame = as_frame(frame)
    X, y, weights = formula_matrices(formula, frame, weights, context)
    # From pandas 3 on, a shallow copy is safe from the caller's later changes.
    kept = frame.copy(deep=pd.__version__.startswith("2."))
    return replace(ols(X, y, weights=weights), _frame=kept)
