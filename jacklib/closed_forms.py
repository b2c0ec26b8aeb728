"""All n delete-1 replicates of five common statistics, without n recomputations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._inputs import Array
from ._rounding import may_be_far, origin_of
from .sample import Sample
from .sample.parts import drop


def correlation(x: Any, y: Any, axis: int = -1) -> Any:
    """Pearson's correlation. `jackknife` knows a closed form for its replicates.

    Examples
    --------
    >>> import jacklib as jl
    >>> marks = jl.datasets.load("exam-marks")
    >>> result = jl.jackknife((marks["algebra"], marks["analysis"]), jl.correlation)
    >>> round(result.estimate, 3), round(result.standard_error, 3)
    (0.711, 0.05)
    """
    x, y = (_centred(np.moveaxis(np.asarray(v, dtype=np.float64), axis, -1)) for v in (x, y))
    with np.errstate(invalid="ignore"):  # a constant has no correlation: NaN
        return np.vecdot(x, y) / (np.sqrt(np.vecdot(x, x)) * np.sqrt(np.vecdot(y, y)))


def _centred(x: Array) -> Array:
    shifted = x - x[..., :1]  # so that a constant becomes exactly zero
    return shifted - shifted.mean(axis=-1, keepdims=True)


def _cross_products(x: Array, y: Array) -> Array:
    """Σ (x − x̄)(y − ȳ) without each observation in turn, from centred x and y."""
    n, products = x.shape[-1], x * y
    return products.sum(axis=-1, keepdims=True) - n / (n - 1) * products


def _mean(x: Array) -> Array:
    mean = x.mean(axis=-1, keepdims=True)
    replicates = mean - x  # finished in place: new arrays cost more than the arithmetic
    replicates /= x.shape[-1] - 1
    replicates += mean
    return replicates


def _variance(x: Array) -> Array:
    x = _centred(x)
    return _cross_products(x, x) / (x.shape[-1] - 1)


def _standard_deviation(x: Array) -> Array:
    return np.sqrt(np.maximum(_variance(x), 0))


def _median(x: Array) -> Array:
    n = x.shape[-1]
    middle = [(n - 2) // 2, (n - 1) // 2]  # of n − 1 values; the same place twice if odd
    ordered = np.sort(x, axis=-1)
    # Deleting a value at or below a place moves the next value down into it.
    low, high = (
        np.where(x <= ordered[..., [j]], ordered[..., [j + 1]], ordered[..., [j]])
        for j in middle
    )
    return (low + high) / 2


def _correlation(x: Array, y: Array) -> Array:
    x, y = _centred(x), _centred(y)
    with np.errstate(invalid="ignore", divide="ignore"):
        spreads = np.sqrt(_cross_products(x, x)) * np.sqrt(_cross_products(y, y))
        return _cross_products(x, y) / spreads


_FORMS: list[tuple[Callable[..., Any], Callable[..., Array]]] = [
    (np.mean, _mean),
    (np.var, _variance),
    (np.std, _standard_deviation),
    (np.median, _median),
    (correlation, _correlation),
]


def form_of(statistic: Callable[..., Any]) -> Callable[..., Array] | None:
    return next((form for known, form in _FORMS if known is statistic), None)


def near_zero(sample: Sample) -> tuple[Sample, Array | None]:
    """The sample moved to zero if it lies far off, and what that takes from the statistic.

    The five statistics move with their data or not at all, so their steps stay the same;
    but near zero, the steps are not lost in rounding.
    """
    if not any(map(may_be_far, sample.parts)):
        return sample, None
    origins = [origin_of(part) for part in sample.parts]
    pairs = zip(sample.parts, origins, strict=True)
    moved = sample.with_parts([(part - origin).astype(np.float64) for part, origin in pairs])
    if form_of(sample.statistic) in (_mean, _median):
        return moved, origins[0].astype(np.float64).reshape(-1)
    return moved, None


def closed_form(sample: Sample) -> Array | None:
    """The delete-1 replicates, one row each, or None if no closed form applies."""
    form = form_of(sample.statistic)
    if form is None or not sample.vectorized:
        return None
    parts = [np.asarray(part, dtype=np.float64) for part in sample.parts]
    replicates = form(*parts).reshape(-1, sample.n)
    if form is not _median:
        _recompute_extremes(replicates, parts, sample.statistic)
    return replicates.T


def _recompute_extremes(
    replicates: Array, parts: list[Array], statistic: Callable[..., Any]
) -> None:
    """Subtracting an outlier from a sum leaves only rounding error, so do without the sum."""
    n = replicates.shape[-1]
    tables = [part.reshape(-1, n) for part in np.broadcast_arrays(*parts)]
    for of_one_component, *variables in zip(replicates, *tables, strict=True):
        extremes = {int(end) for x in variables for end in (x.argmin(), x.argmax())}
        for row in extremes:
            rest = [drop(x, np.array([row])) for x in variables]
            of_one_component[row] = statistic(*rest, axis=-1)
