"""The types in which a statistic gets its data: the caller's own, unless they spoil it.

Integers may be codes, which must stay as they are: as a float, 10010 prints as "10010.0".
Or they may be amounts, whose squares overflow in silence. Only the statistic knows which,
so it is tried on both. Where the two differ, integers that cannot overflow decide.
Likewise an array of Booleans may be a mask or counts. Python's own, which add up, decide.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .parts import ArrayPart, Part
from .trials import Outcome, Trials


@dataclass(frozen=True, eq=False)
class Column:
    """A column that could be given as floats instead: which part it is in, and where."""

    part: int
    position: int
    dtype: np.dtype[Any]
    floats: Any


@dataclass(frozen=True)
class Reading:
    """The parts for the statistic, and what was done to them to make it work."""

    parts: list[Part]
    floated: list[Column] = field(default_factory=list)
    made_arrays: bool = False


def choose_reading(parts: list[Part], trials: Trials) -> Reading:
    """If the statistic works on no reading, the caller's own is left to raise its error."""
    reading = _choose_floats(parts, trials)
    if not any(part.may_become_array for part in parts) or trials.run(reading.parts).works:
        return reading

    # It may have been written for NumPy.
    try:
        arrays = [part.as_array() if part.may_become_array else part for part in parts]
    except (TypeError, ValueError):  # text, or gaps
        return reading
    as_arrays = _choose_floats(arrays, trials)
    if trials.run(as_arrays.parts).works:
        return Reading(as_arrays.parts, as_arrays.floated, made_arrays=True)
    return reading


def _choose_floats(parts: list[Part], trials: Trials) -> Reading:
    candidates = _candidates(parts)
    if not candidates:
        return Reading(parts)
    as_given = trials.run(parts)
    as_floats = trials.run(_with_floats(parts, candidates))
    if as_given.agrees_with(as_floats):
        return Reading(parts)
    is_random = not as_given.agrees_with(trials.run(parts))
    if is_random:  # trials can tell nothing, so the values must
        at_risk = [column for column in candidates if _may_overflow(column)]
        floated = _tolerated(parts, at_risk, trials)
        return Reading(_with_floats(parts, floated), floated)

    # Start from floats wherever the statistic takes them, then put back what can be.
    floated = candidates if as_floats.works else _tolerated(parts, candidates, trials)
    current = trials.run(_with_floats(parts, floated))
    for column in list(floated):
        others = [other for other in floated if other is not column]
        restored = _with_floats(parts, others)
        outcome = trials.run(restored)
        if outcome.agrees_with(current) or _is_sound(
            restored, column, outcome, current, trials
        ):
            floated, current = others, outcome
    return Reading(_with_floats(parts, floated), floated)


def _may_overflow(column: Column) -> bool:
    """Whether these are integers with little room, or none for a difference or a square."""
    if column.dtype.kind != "i":
        return column.dtype.kind == "u"
    room = np.sqrt(np.iinfo(column.dtype).max)
    return column.dtype.itemsize <= 2 or bool(np.any(np.abs(np.asarray(column.floats)) > room))


def _tolerated(parts: list[Part], candidates: list[Column], trials: Trials) -> list[Column]:
    """The columns that may be floats, when some, such as masks and positions, may not."""
    floated: list[Column] = []
    for column in candidates:
        if trials.run(_with_floats(parts, [*floated, column])).works:
            floated.append(column)
    return floated


def _is_sound(
    parts: list[Part], column: Column, as_given: Outcome, as_floats: Outcome, trials: Trials
) -> bool:
    """Whether the outcome with this column as given owes nothing to overflow or truncation."""
    if not as_given.works:
        return False
    if as_floats.failures > as_given.failures:
        return True  # as when a mask, in floats, asks for the label of a deleted row
    part = parts[column.part]
    overflows_at_one = column.dtype.kind == "b" and isinstance(part, ArrayPart)
    if column.dtype.kind not in "iu" and not overflows_at_one:
        return True
    wide = part.unbounded(part.columns()[column.position])
    unbounded = list(parts)
    unbounded[column.part] = part.replaced({column.position: wide})
    exact = trials.run(unbounded)
    if not exact.works:
        return False  # it goes into a root or a logarithm, and so is an amount
    sides_with_floats = exact.distance(as_floats) < 1e-3 * exact.distance(as_given)
    return not sides_with_floats


def _candidates(parts: list[Part]) -> list[Column]:
    found = []
    for index, part in enumerate(parts):
        for position, column in enumerate(part.columns()):
            floats = _as_floats(part, column)
            if floats is not None:
                found.append(Column(index, position, part.dtype(column), floats))
    return found


def _as_floats(part: Part, column: Any) -> Any:
    """The column as plain floats; None if it is so already, or cannot be."""
    dtype = part.dtype(column)
    if dtype.kind == "O":
        is_pandas_objects = hasattr(column, "infer_objects") and column.dtype == object
        if is_pandas_objects and column.infer_objects().dtype.kind in "iuf":
            return part.floats(column)
        return None
    if dtype.kind == "f":
        is_nullable = hasattr(getattr(column, "dtype", None), "numpy_dtype")
        return part.floats(column) if is_nullable else None
    if _would_merge(part, column):
        return None
    return part.floats(column)


def _would_merge(part: Part, column: Any) -> bool:
    """Whether different integers would become the same float, as long ids do."""
    numbers = part.numbers(column)
    if not np.any(np.abs(numbers) >= 2**53):
        return False
    present = np.flatnonzero(np.isfinite(numbers).reshape(len(numbers), -1).all(axis=1))
    integers = np.asarray(part.take(column, present))
    return len(np.unique(numbers[present])) < len(np.unique(integers))


def _with_floats(parts: list[Part], columns: list[Column]) -> list[Part]:
    changed = []
    for index, part in enumerate(parts):
        floats = {column.position: column.floats for column in columns if column.part == index}
        changed.append(part.replaced(floats) if floats else part)
    return changed
