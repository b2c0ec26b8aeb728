"""Satterthwaite's degrees of freedom, for estimates of variance that take rows one by one.

For a contrast cᵀβ̂ = bᵀy, every such estimate is a quadratic form rᵀAr in the residuals
r = Me, with M = I − H and A = diag(a) − vvᵀ. Under equal, normal errors its degrees of
freedom are (tr AM)²/tr (AM)². Here each contrast is a column of b, a and v.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ._inputs import Array, check_choice
from .covariance import INFLATION, KINDS
from .design import Design, runs
from .levels import Levels

_CALL_COST = 10**6  # the multiplications that could be done in the time of a few NumPy calls


def variance_form(design: Design, kind: str, b: Array) -> tuple[Array, Array | None]:
    """The vectors a and v of the matrix A. Only the jackknife has a v."""
    check_choice(kind, KINDS, "kind")
    n, k = design.shape
    if kind == "classical":
        return np.broadcast_to(np.sum(b**2, axis=0) / (n - k), b.shape), None
    if kind == "jackknife":
        steps = np.sqrt((n - 1) / n) * b / design.one_minus_leverage()[:, None]
        return steps**2, steps / np.sqrt(n)
    return np.reshape(INFLATION[kind](design), (-1, 1)) * b**2, None


def of_contrasts(design: Design, kind: str, contrasts: Array) -> Array:
    """The degrees of freedom of each row of ``contrasts``."""
    found = np.empty(len(contrasts))
    for run in contrast_runs(design, len(contrasts), "degrees of freedom"):
        found[run] = of_loadings(design, kind, design.unit_loadings(contrasts[run]))
    return found


def contrast_runs(design: Design, count: int, task: str) -> Iterable[slice]:
    """As many contrasts at a time as are best taken together."""
    n, k = design.Q.shape
    if _pairs_are_quicker(design, count):
        return runs(count, max(2**21 // n, k), task)
    return runs(count, 2**18 // n, task)


def of_loadings(design: Design, kind: str, b: Array) -> Array:
    """The degrees of freedom of each column of ``b``."""
    a, v = variance_form(design, kind, b)
    trace = (1 - design.leverage) @ a
    square = _sum_over_pairs(design, a)
    if v is not None:
        v_squared = (v - design.project(v)) ** 2
        trace -= v_squared.sum(axis=0)
        square += v_squared.sum(axis=0) ** 2 - 2 * np.sum(a * v_squared, axis=0)
    return trace**2 / square


def _pairs_are_quicker(design: Design, count: int) -> bool:
    """Whether to visit the n² entries of M once, or form a k × k matrix for each contrast."""
    n, k = design.Q.shape
    return n * n * (k + count + 100) < 2 * count * (n * k * k + _CALL_COST)


def _sum_over_pairs(design: Design, a: Array) -> Array:
    """Σᵢⱼ aᵢaⱼMᵢⱼ²."""
    if _pairs_are_quicker(design, a.shape[1]):
        return _entry_by_entry(design, a, np.ones(len(a), dtype=bool))
    # The short formula cancels badly at high leverage. Such rows number a few times k.
    delicate = (design.squared_lengths > 1 - design.leverage) & a.any(axis=1)
    others = np.where(delicate, 0, a.T)
    short = [_short_formula(design, column) for column in others]
    return short + _entry_by_entry(design, a, delicate)


def _entry_by_entry(design: Design, a: Array, chosen: NDArray[np.bool_]) -> Array:
    """The terms in which i or j is chosen, from a few rows of M at a time."""
    n, k = design.Q.shape
    total = np.zeros(a.shape[1])
    waiting = np.ones(n, dtype=bool)
    places = np.flatnonzero(chosen)
    for run in runs(len(places), max(2**20 // n, k // 2), "pairs of rows"):
        rows = places[run]
        waiting[rows] = False
        later = np.flatnonzero(waiting)
        among = (np.eye(len(rows)) - design.hat(rows, rows)) ** 2 @ a[rows]
        beyond = design.hat(rows, later) ** 2 @ a[later]
        total += np.sum(a[rows] * (among + 2 * beyond), axis=0)
    return total


def _short_formula(design: Design, a: Array) -> float:
    """For one contrast, as Σᵢⱼ aᵢaⱼ(qᵢᵀqⱼ)² is the sum of the squares in Σ aᵢqᵢqᵢᵀ."""
    diagonal = (1 - design.leverage) ** 2 - design.squared_lengths**2
    total = a**2 @ diagonal + np.sum(design.weighted_gram(a) ** 2)
    if design.absorbed is not None:
        total += _within_levels(design.absorbed, design.Q, a)
    return float(total)


def _within_levels(levels: Levels, Q: Array, a: Array) -> float:
    """Σ aᵢaⱼuᵢuⱼ(uᵢuⱼ + 2qᵢᵀqⱼ), over the pairs of distinct rows in one level."""
    terms = a[:, None] * np.column_stack([levels.u, np.sqrt(2) * Q])
    # A row with most of its level's weight would drown the others in their sum.
    is_heavy = levels.u[:, None] ** 2 > 0.75
    light = np.where(is_heavy, 0, terms)
    light_sums = levels.U.T @ light
    heavy_sums = levels.U.T @ (terms - light)
    with_themselves = np.sum(levels.u**2 @ light**2)
    return np.sum(light_sums * (light_sums + 2 * heavy_sums)) - with_themselves
