"""Robust averages of pseudo-values: Hinkley's (4.2) and (4.3), one column at a time."""

from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np

from ._inputs import Array, as_floats
from .results import Layout

_NORMAL_QUARTILE = 0.6744897501960817  # the median absolute deviation of a standard normal


def trimmed_mean(values: Any, proportion: float = 0.1) -> Any:
    """The mean without the ⌊n × proportion⌋ smallest and as many largest values.

    Examples
    --------
    >>> import jacklib as jl
    >>> jl.trimmed_mean([1, 2, 3, 4, 100], 0.2)
    3.0
    """
    ordered, layout = _sorted_columns(values)
    cut = _cut(len(ordered), proportion)
    return layout.one(ordered[cut : len(ordered) - cut].mean(axis=0))


def winsorised_mean(values: Any, proportion: float = 0.1) -> Any:
    """The mean after moving those extreme values in to the nearest one that is kept.

    Examples
    --------
    >>> import jacklib as jl
    >>> jl.winsorised_mean([1, 2, 3, 7, 100], 0.2)
    4.2
    """
    ordered, layout = _sorted_columns(values)
    cut = _cut(len(ordered), proportion)
    return layout.one(_winsorise(ordered, cut).mean(axis=0))


def winsorised_standard_error(values: Any, proportion: float = 0.1) -> Any:
    """A standard error for `trimmed_mean` that treats the values as independent.

    It is √(S / (h(h − 1))), where S is the winsorised sum of squares and h values are
    kept. Pseudo-values are not independent, so for them it can be much too small.

    Examples
    --------
    >>> import jacklib as jl
    >>> round(jl.winsorised_standard_error([1, 2, 3, 4, 100], 0.2), 3)
    0.816
    """
    ordered, layout = _sorted_columns(values)
    n = len(ordered)
    cut = _cut(n, proportion)
    kept = n - 2 * cut
    if kept < 2:
        raise ValueError(f"A standard error needs 2 values after trimming, not {kept}.")
    sum_of_squares = n * _winsorise(ordered, cut).var(axis=0)
    return layout.one(np.sqrt(sum_of_squares / (kept * (kept - 1))))


def m_estimate(values: Any, psi: Callable[[Array], Array] | None = None) -> Any:
    """The m that solves Σ ψ((vᵢ − m)/s) = 0.

    The scale s is the median absolute deviation, rescaled to estimate a normal standard
    deviation; where it is 0, the median is returned. ``psi`` is an odd function of an
    array, by default Huber's, which clips at ±1.345. The root is found by reweighting,
    starting from the median.

    Examples
    --------
    >>> import jacklib as jl
    >>> round(jl.m_estimate([1, 2, 3, 4, 100]), 2)
    3.0
    """
    ordered, layout = _sorted_columns(values)
    if psi is None:
        psi = _huber
    median = np.median(ordered, axis=0)
    scale = np.median(np.abs(ordered - median), axis=0) / _NORMAL_QUARTILE
    standard = np.divide(ordered - median, scale, out=np.zeros(ordered.shape), where=scale > 0)
    centre = np.zeros(len(median))
    for _ in range(1000):
        u = standard - centre
        nonzero = np.where(u == 0, 1e-12, u)
        step = psi(u).sum(axis=0) / (psi(nonzero) / nonzero).sum(axis=0)
        centre += step
        if np.abs(step).max() < 1e-12:
            return layout.one(median + scale * centre)
    raise ValueError("The M-estimate did not converge; psi must be odd, with ψ(u)/u ≥ 0.")


def _huber(u: Array) -> Array:
    return np.clip(u, -1.345, 1.345)


def _sorted_columns(values: Any) -> tuple[Array, Layout]:
    array = as_floats(values, "values")
    if array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(f"values must have shape (n,) or (n, m), not {array.shape}.")
    layout = Layout(array.shape[1:], getattr(values, "columns", None))
    return np.sort(array.reshape(len(array), -1), axis=0), layout


def _cut(n: int, proportion: float) -> int:
    """How many values to trim from each end; at least one value stays."""
    if not isinstance(proportion, Real):
        raise TypeError(f"proportion must be a number, not {proportion!r}.")
    if not 0 <= proportion < 0.5:
        raise ValueError(f"proportion must be at least 0 and below 0.5, not {proportion}.")
    cut = int(round(n * proportion, 9))  # 100 × 0.29 is not 28
    return min(cut, (n - 1) // 2)


def _winsorise(ordered: Array, cut: int) -> Array:
    return np.clip(ordered, ordered[cut], ordered[-1 - cut])
