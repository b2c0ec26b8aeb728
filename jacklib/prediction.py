"""Predictions for new rows, and their intervals.

A prediction is linear in the responses, ŷ₀ = bᵀy. Both intervals follow from its loadings b,
which are formed for a few new rows at a time.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from . import satterthwaite
from ._inputs import Array, Indices, as_floats, listed, name_of, warn
from .design import ORTHOGONAL, Design, as_pandas, runs, triangular_factor

_MOST_PRODUCTS = 2000  # of pairs of columns; their cross-products then take 32 MB
_MODEST_LEVERAGE = 0.9


@dataclass(frozen=True)
class NewRows:
    """New rows of X. After ``absorb`` they are less the means of their ``levels``."""

    X: Array
    labels: pd.Index | None
    levels: Indices | None = None

    def loadings(self, design: Design, run: slice, rows: Any = slice(None)) -> Array:
        """The vectors b for a run of the new rows, as columns; or some ``rows`` of them."""
        b = design.Q[rows] @ (self.X[run] @ design.T).T
        if design.absorbed is not None and self.levels is not None:
            absorbed, levels = design.absorbed, self.levels[run]
            i, j = np.nonzero(absorbed.codes[rows, None] == levels)
            b[i, j] += absorbed.u[rows][i] / absorbed.lengths[levels[j]]
        return b

    def longest_loading(self, design: Design) -> float:
        squares = np.sum((self.X @ design.T) ** 2, axis=1)
        if design.absorbed is not None and self.levels is not None:
            squares += 1 / design.absorbed.lengths[self.levels] ** 2
        return np.sqrt(squares.max(initial=0))


def read_new_rows(new: Any, design: Design) -> NewRows:
    """Rows of X. Columns are matched by name if both sides have names, else by position."""
    k = design.Q.shape[1]
    if isinstance(new, pd.Series) and k > 1:
        new = new.to_frame().T  # one row, as from X.iloc[0]
    is_column = isinstance(new, pd.Series)
    new = as_pandas(new)
    labels = new.index if isinstance(new, pd.DataFrame) else None
    if labels is not None and design.columns is not None and not is_column:
        new = _named_columns(new, design.columns)
    X = as_floats(new, "new")
    if X.ndim < 2 and (k == 1 or X.size in (0, k)):
        X = X.reshape(-1, k)
    if X.ndim != 2 or X.shape[1] != k:
        raise ValueError(
            f"new must have the {k} columns of X, with any constant, not the shape {X.shape}."
        )
    return NewRows(X, labels)


def _named_columns(new: pd.DataFrame, columns: pd.Index) -> pd.DataFrame:
    if new.columns.equals(columns):
        return new
    for name in columns:
        if list(new.columns).count(name) != 1 or list(columns).count(name) != 1:
            raise ValueError(
                f"new needs exactly one column {name!r}, as in X, but has "
                f"{listed(new.columns)}. To match by position, pass new.to_numpy()."
            )
    return new[columns]


def confidence_margins(design: Design, r: Array, new: NewRows, tail: float) -> Array:
    """t times the HC2 standard error of each prediction, on Satterthwaite's df."""
    if _products_are_quicker(design, len(new.X)):
        errors, freedom = _from_products(design, r, new)
    else:
        errors, freedom = _from_loadings(design, r, new)
    # A row of zeros is predicted without error, and has no degrees of freedom.
    return np.where(errors > 0, -stdtrit(freedom, tail) * errors, 0)


def _from_loadings(design: Design, r: Array, new: NewRows) -> tuple[Array, Array]:
    """The standard errors and their degrees of freedom, in O(nk²) for each new row."""
    errors = np.empty(len(new.X))
    freedom = np.empty(len(new.X))
    # Which lone rows matter is decided here, by the new rows and not by the coefficients.
    lenient = design.restricted([])
    variances = r**2 / lenient.one_minus_leverage()
    for run in satterthwaite.contrast_runs(design, len(new.X), "predicting"):
        b = new.loadings(design, run)
        lengths = np.linalg.norm(b, axis=0)
        _refuse_lone_rows(design, new, run, np.abs(b[design.lone_rows]) > ORTHOGONAL * lengths)
        errors[run] = np.sqrt(variances @ b**2)
        with np.errstate(invalid="ignore"):
            freedom[run] = satterthwaite.of_loadings(lenient, "HC2", b / lengths)
    return errors, freedom


def _refuse_lone_rows(design: Design, new: NewRows, run: slice, depends: Any) -> None:
    """``depends`` says whether each new row of the run (a column) leans on each lone row."""
    if depends.any():
        first = depends.any(axis=0).argmax()
        lone = name_of("row", design.lone_rows[depends[:, first]], design.rows)
        raise ValueError(
            f"The prediction for new {name_of('row', run.start + first, new.labels)} rests on "
            f"the fit's {lone}, of leverage 1, whose error cannot be assessed. Leave that "
            "new row out, or predict without an interval."
        )


def _products_are_quicker(design: Design, count: int) -> bool:
    k = design.Q.shape[1]
    if design.absorbed is not None or design.leverage.max() > _MODEST_LEVERAGE:
        return False  # the products leave out the levels, and cancel at high leverage
    return math.comb(k + 1, 2) < min(count, _MOST_PRODUCTS)


def _from_products(design: Design, r: Array, new: NewRows) -> tuple[Array, Array]:
    """The same from one pass over the fit's rows, however many new rows there are.

    For a direction t, Satterthwaite's sum is Σ aᵢ²(1 − 2wᵢ) + |Σ aᵢqᵢqᵢᵀ|², where
    aᵢ = (qᵢᵀt)²/(1 − wᵢ). That is a quadratic form in the products of pairs of t's entries.
    """
    Q, w = design.Q, design.leverage
    p = math.comb(Q.shape[1] + 1, 2)
    diagonal = np.zeros((p, p))
    gram = np.zeros((p, p))
    for run in runs(len(Q), 2**20 // p, "preparing"):
        products = _products(Q[run])
        inflated = products.T / (1 - w[run])
        gram += inflated @ products
        diagonal += (inflated * (1 - 2 * w[run])) @ inflated.T
    form = diagonal + gram @ gram
    R = triangular_factor(Q * (r / np.sqrt(1 - w))[:, None])

    errors = np.empty(len(new.X))
    freedom = np.empty(len(new.X))
    for run in runs(len(new.X), 2**20 // p, "predicting"):
        errors[run] = np.linalg.norm(new.X[run] @ design.T @ R.T, axis=1)
        with np.errstate(invalid="ignore"):
            products = _products(design.unit_directions(new.X[run]))
        freedom[run] = 1 / np.sum(products @ form * products, axis=1)  # HC2's mean is 1
    return errors, freedom


def _products(rows: Array) -> Array:
    """The products of pairs of entries, scaled so that φ(q)ᵀφ(t) = (qᵀt)²."""
    i, j = np.triu_indices(rows.shape[1])
    return rows[:, i] * rows[:, j] * np.where(i == j, 1, np.sqrt(2))


def jackknife_plus_reach(
    design: Design, r: Array, root_weights: Array | float, new: NewRows, alpha: float
) -> tuple[Array, Array]:
    """The ends of the jackknife+ interval, less the prediction."""
    n = len(r)
    if len(design.lone_rows):
        raise ValueError(
            f"The leverage is 1 in {name_of('row', design.lone_rows, design.rows)}. Jackknife+ "
            "predicts each row from the others, which say nothing about such a row. Fit again "
            "without it, and without any column that is then zero."
        )
    m = min(math.floor(round(alpha * (n + 1), 7)), n)  # 1 − 0.9 is a hair below 0.1
    low = np.full(len(new.X), -np.inf)
    high = np.full(len(new.X), np.inf)
    if m == 0:
        warn(
            f"Jackknife+ is infinite here: at this level it needs at least "
            f"{math.ceil(round(1 / alpha, 7)) - 1:,} rows, and the fit has {n:,}. "
            "Lower confidence_level."
        )
        return low, high

    d = r / (1 - design.leverage)
    misses = np.abs(d) / root_weights  # in the units of y
    # As |bᵢ| ≤ |b|√wᵢ, only rows with nearly the largest misses can supply an end.
    slack = np.abs(d) * np.sqrt(design.leverage) * new.longest_loading(design)
    rows = np.flatnonzero(misses + slack >= np.sort(misses - slack)[-m])
    d, misses = d[rows], misses[rows]
    for run in runs(len(new.X), 2**20 // len(rows), "predicting"):
        shifts = -d * new.loadings(design, run, rows).T  # of the prediction, without each row
        low[run] = _smallest(shifts - misses, m)
        high[run] = -_smallest(-shifts - misses, m)
    return low, high


def _smallest(values: Array, m: int) -> Array:
    """The mth smallest in each row."""
    return np.partition(np.ascontiguousarray(values), m - 1, axis=1)[:, m - 1]
