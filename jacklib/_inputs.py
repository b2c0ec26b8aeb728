"""Checks on what the caller passes in. Every error names the row, column or argument."""

import sys
import warnings
from collections.abc import Collection, Sequence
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
    shown = positions[:5] if labels is None else pd.Index(labels)[positions[:5]]
    more = f" and {len(positions) - 5} more" if len(positions) > 5 else ""
    plural = "s" if len(positions) > 1 else ""
    return f"{noun}{plural} {', '.join(map(repr, shown.tolist()))}{more}"


def row_labels(data: Any) -> pd.Index | None:
    return data.index if isinstance(data, PANDAS) else None


def _cell(data: Any, place: Sequence[int]) -> str:
    where = name_of("row", place[0], row_labels(data))
    if isinstance(data, pd.Series) and data.name is not None:
        return f"{where}, column {data.name!r}"
    if len(place) > 1:
        return f"{where}, {name_of('column', place[1], getattr(data, 'columns', None))}"
    return where


def refuse_missing(data: Any, missing: Any, name: str) -> None:
    """Raise if any entry of the mask ``missing`` is set."""
    if np.any(missing):
        places = np.argwhere(np.atleast_1d(missing))
        others = f" (and {len(places) - 1} more)" if len(places) > 1 else ""
        raise ValueError(
            f"{name} has a missing or infinite value in {_cell(data, places[0])}{others}. "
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
    if values.dtype.kind in "cmM":
        raise TypeError(f"{name} must hold real numbers, not {values.dtype}.")
    if values.dtype.kind not in "biuf":
        values = np.asarray(data, dtype=object)
        refuse_missing(data, pd.isna(values), name)
        for place, value in np.ndenumerate(values):
            if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
                raise TypeError(f"{name} must be numeric: {_cell(data, place)} is {value!r}.")
    values = values.astype(np.float64, copy=False)
    if not np.isfinite(values).all():
        refuse_missing(data, ~np.isfinite(values), name)
    return values


def aligned(data: Any, labels: pd.Index | None, n: int, name: str) -> Any:
    """Return ``data`` with one entry per row; pandas objects are matched by label."""
    if isinstance(data, str) or not hasattr(data, "__len__") or np.shape(data)[:1] == ():
        raise TypeError(f"{name} must have one value per row, not be {data!r}.")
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
    if (values < 0).any():
        rows = name_of("row", np.flatnonzero(values < 0), labels)
        raise ValueError(f"{name} must not be negative, as in {rows}.")
    return values


def check_choice(value: Any, choices: Collection[str], name: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"Unknown {name} {value!r}; use {', '.join(map(repr, choices))}.")


def check_count(value: Any, name: str, least: int, most: float = np.inf) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if not least <= int(value) <= most:
        valid = f"at least {least}" if most == np.inf else f"between {least} and {most}"
        raise ValueError(f"{name} must be {valid}, not {value}.")


def tail_probability(confidence_level: float) -> float:
    """The probability on each side of a two-sided interval."""
    if not isinstance(confidence_level, Real):
        raise TypeError(f"confidence_level must be a number, not {confidence_level!r}.")
    if not 0 < confidence_level < 1:
        raise ValueError(f"confidence_level must be between 0 and 1, not {confidence_level}.")
    return (1 - confidence_level) / 2
