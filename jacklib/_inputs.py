"""Checks on what the caller passes in. Every error names the row, column or argument."""

import sys
import warnings
from collections.abc import Collection, Iterable, Sequence
from numbers import Integral, Real
from types import FrameType
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Seed = int | np.random.Generator | np.random.SeedSequence | None
PANDAS = (pd.Series, pd.DataFrame)
MOST_NAMED = 5  # rows, columns or groups in one message


def warn(message: str) -> None:
    """Warn of a doubtful result, pointing at the caller's own line."""
    frame = sys._getframe()
    level = 1
    while frame.f_back is not None and _is_in_library(frame):
        frame = frame.f_back
        level += 1
    warnings.warn(message, UserWarning, stacklevel=level)


def _is_in_library(frame: FrameType) -> bool:
    """Whether this is the library's own code. The book's tools call it as a reader does."""
    package = str(frame.f_globals.get("__package__")).split(".")
    return package[0] == "jacklib" and package[1:2] != ["book"]


def name_of(noun: str, positions: Any, labels: pd.Index | None = None) -> str:
    """Name rows, columns or groups by label if they have one, else by position."""
    positions = np.atleast_1d(positions)
    shown = positions[:MOST_NAMED]
    if labels is not None:
        shown = pd.Index(labels)[shown]
    if len(positions) > 1:
        noun += "s"
    text = f"{noun} {listed(shown.tolist())}"
    if len(positions) > MOST_NAMED:
        text += f" and {len(positions) - MOST_NAMED} more"
    return text


def listed(names: Iterable[Any], most: int = 20) -> str:
    """The first names, in quotes, and a count of the rest."""
    names = list(names)
    text = ", ".join(shortened(repr(name)) for name in names[:most])
    if len(names) > most:
        text += f" and {len(names) - most:,} more"
    return text


def shortened(text: str, most: int = 200) -> str:
    """The text, cut off if it is too long for a message."""
    if len(text) <= most:
        return text
    return f"{text[:most]}..."


def row_labels(data: Any) -> pd.Index | None:
    return data.index if isinstance(data, PANDAS) else None


def _cell(data: Any, place: Sequence[int]) -> str:
    """Name a row, and its column if the data have columns or a name."""
    where = name_of("row", place[0], row_labels(data))
    if isinstance(data, pd.Series) and data.name is not None:
        return f"{where}, column {data.name!r}"
    if len(place) > 1:
        column = name_of("column", place[1], getattr(data, "columns", None))
        return f"{where}, {column}"
    return where


def refuse_missing(data: Any, missing: Any, name: str) -> None:
    """Raise if any entry of the mask ``missing`` is set."""
    if not np.any(missing):
        return
    places = np.argwhere(np.atleast_1d(missing))
    where = _cell(data, places[0])
    if len(places) > 1:
        where += f" (and {len(places) - 1} more)"
    raise ValueError(
        f"{name} has a missing or infinite value in {where}. "
        "Drop such rows from every input first, for example with "
        "frame.replace([np.inf, -np.inf], np.nan).dropna()."
    )


def as_floats(data: Any, name: str) -> Array:
    """Convert to float64, refusing text, dates, complex numbers and missing values."""
    if np.ma.isMaskedArray(data):
        refuse_missing(data, np.ma.getmaskarray(data), name)
    try:
        values = np.asarray(data)
    except ValueError as error:
        raise ValueError(f"The rows of {name} must all have the same length.") from error
    if values.ndim == 0 and not isinstance(values.item(), Real):
        raise TypeError(f"{name} must be an array of numbers, not {type(data).__name__}.")
    if values.dtype.kind in "cmM":  # complex numbers, durations and dates
        raise TypeError(f"{name} must hold real numbers, not {values.dtype}.")
    if values.dtype.kind not in "biuf":
        values = _numeric_objects(data, name)
    values = values.astype(np.float64, copy=False)
    finite = np.isfinite(values)
    if not finite.all():
        refuse_missing(data, ~finite, name)
    return values


def _numeric_objects(data: Any, name: str) -> NDArray[np.object_]:
    """The cells, each checked to be a number. NumPy would read the text "3" as one."""
    cells = np.asarray(data, dtype=object)
    refuse_missing(data, pd.isna(cells), name)
    for place, cell in np.ndenumerate(cells):
        is_real = hasattr(cell, "__float__") and not isinstance(cell, str | bytes | complex)
        if not is_real:
            shown = shortened(repr(cell))
            raise TypeError(f"{name} must be numeric: {_cell(data, place)} is {shown}.")
    return cells


def aligned(data: Any, labels: pd.Index | None, n: int, name: str) -> Any:
    """Return ``data`` with one entry per row; pandas objects are matched by label."""
    is_sequence = hasattr(data, "__len__") and not isinstance(data, str)
    if not is_sequence or np.ndim(data) == 0:
        raise TypeError(f"{name} must have one value per row, not be {shortened(repr(data))}.")
    if len(data) != n:
        raise ValueError(f"{name} has {len(data)} rows, but the data have {n}.")
    if labels is None or not isinstance(data, PANDAS) or data.index.equals(labels):
        return data
    if labels.is_unique and labels.isin(data.index).all():
        return data.loc[labels]
    raise ValueError(
        f"The index of {name} cannot be matched one to one with the data's. "
        "To pair the rows by position, pass plain arrays (.to_numpy())."
    )


def as_column(data: Any, labels: pd.Index | None, n: int, name: str) -> Array:
    """One finite number per row."""
    values = as_floats(aligned(data, labels, n, name), name)
    if values.shape not in ((n,), (n, 1)):
        raise ValueError(f"{name} must be one column, not of shape {values.shape}.")
    return values.reshape(n)


def as_nonnegative(data: Any, labels: pd.Index | None, n: int, name: str) -> Array:
    """One weight or variance per row."""
    values = as_column(data, labels, n, name)
    negative = np.flatnonzero(values < 0)
    if negative.size:
        rows = name_of("row", negative, labels)
        raise ValueError(f"{name} must not be negative, as in {rows}.")
    return values


def check_choice(value: Any, choices: Collection[str], name: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {name} {value!r}; use {listed(choices)}.")


def check_count(value: Any, name: str, least: int, most: float = np.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if least <= int(value) <= most:
        return
    if most == np.inf:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    raise ValueError(f"{name} must be between {least} and {most}, not {value}.")


def tail_probability(confidence_level: float) -> float:
    """The probability on each side of a two-sided interval."""
    if not isinstance(confidence_level, Real):
        raise TypeError(f"confidence_level must be a number, not {confidence_level!r}.")
    if not 0 < confidence_level < 1:
        raise ValueError(f"confidence_level must be between 0 and 1, not {confidence_level}.")
    return (1 - confidence_level) / 2
