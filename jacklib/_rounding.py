"""A statistic's steps, its replicates less its estimate, against rounding error."""

from typing import Any

import numpy as np

from ._inputs import Array, name_of, warn
from .results import Layout

# The bias is a large factor times the mean step, so it multiplies the estimate's rounding
# error too. That is tolerated up to this share of the standard error.
_TOLERANCE = 0.1


def may_be_far(x: Array) -> bool:
    """A glance at two rows, which clears most data."""
    return bool(_are_close(x[..., 0], x[..., -1]).any())


def origin_of(x: Array) -> Array:
    """For each variable, its least value if all are close to that, and otherwise 0."""
    low = x.min(axis=-1, keepdims=True)
    high = x.max(axis=-1, keepdims=True)
    return np.where(_are_close(low, high), low, 0)


def _are_close(a: Array, b: Array) -> Any:
    """Within 1% of each other, so that their difference is exact."""
    return np.abs(0.5 * b - 0.5 * a) < 0.005 * np.abs(1.0 * a)  # halves cannot overflow


def warn_of_lost_steps(
    layout: Layout, estimate: Array, steps: Array, factor: float, largest_input: float
) -> None:
    """Warn if the steps are so few units in the last place that the results are noise.

    ``factor`` is the jackknife's, n − 1 for single rows. ``largest_input`` is the size of
    the numbers from which the statistic is computed.
    """
    ranges = np.ptp(steps, axis=0)
    unit = np.spacing(np.abs(estimate))
    input_unit = float(np.spacing(largest_input))

    # The standard deviation is at least the range over √(2 × count), which clears most.
    least_error = ranges * np.sqrt(factor / (2 * len(steps)))
    doubtful = factor * np.maximum(unit, 2 * input_unit) > _TOLERANCE * least_error
    lost = []
    for place in np.flatnonzero(doubtful & (ranges > 0)):
        column = steps[:, place]
        # A difference of large numbers is small, but is still rounded as they were.
        grain = _grain(column)
        rounding = max(unit[place], grain if grain <= 2 * input_unit else 0)
        standard_error = np.sqrt(factor) * np.std(column / ranges[place]) * ranges[place]
        moved = np.mean(column != 0)  # a replicate that equals the estimate adds no error
        if factor * moved * rounding > _TOLERANCE * standard_error:
            lost.append(place)
    if lost:
        which = f" of {name_of('component', lost, layout.names)}" if layout.shape else ""
        warn(
            f"The replicates{which} differ so little that rounding spoils the bias, and "
            "perhaps the standard error. Either the statistic is constant, or the data are far "
            "from zero, as times often are; then subtract a typical value from them first."
        )


def _grain(values: Array) -> float:
    """The largest power of two of which every value is a multiple."""
    fractions, exponents = np.frexp(values[values != 0])
    digits = np.ldexp(fractions, 53).astype(np.int64)
    lowest_bits = digits & -digits
    return float(np.ldexp(lowest_bits.astype(float), exponents - 53).min())
