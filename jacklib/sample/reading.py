"""From one of the caller's arguments to a checked part of the sample."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._inputs import PANDAS, as_floats, refuse_missing
from .frames import ArrowPart, PandasPart, PolarsPart
from .parts import ArrayPart, Part, TablePart


def read_part(data: Any) -> Part:
    """The part for one argument. Lists, and containers unknown here, become arrays."""
    library = type(data).__module__.partition(".")[0]
    container = type(data).__name__
    part: TablePart
    if isinstance(data, (*PANDAS, pd.api.extensions.ExtensionArray)):
        part = PandasPart(data)
    elif library == "polars" and container in ("DataFrame", "Series"):
        part = PolarsPart(data)
    elif library == "pyarrow" and hasattr(data, "take"):
        part = ArrowPart(data)
    else:
        return ArrayPart(_read_array(data))

    if part.names is None:  # a frame's gaps may lie in columns that the statistic ignores
        refuse_missing(data, part.gaps(part.columns()[0]), "data")
    return part


def _read_array(data: Any) -> NDArray[Any]:
    """Plain numbers, Booleans, times, text and records as they are; fractions as floats."""
    if np.ma.isMaskedArray(data):
        refuse_missing(data, np.ma.getmaskarray(data), "data")
    try:
        values = np.asarray(data)
    except ValueError as error:
        raise ValueError("The rows of data must all have the same length.") from error
    if values.ndim == 0:
        raise TypeError(
            f"data must be an array of observations, not {type(data).__name__}. A tuple holds "
            "several paired arrays; put single observations in a list."
        )
    if values.dtype.kind in "biu":
        return values
    if values.dtype.names is not None:  # records
        for name in values.dtype.names:
            _read_array(values[name])
        return values
    if values.dtype.kind in "mM":
        refuse_missing(data, np.isnat(values), "data")
        return values
    if _holds_text(data, values):
        if values.dtype == object:
            refuse_missing(data, pd.isna(values), "data")
            refuse_missing(data, (values == np.inf) | (values == -np.inf), "data")
        return values
    floats = as_floats(values if values.dtype.kind == "f" else data, "data")
    if values.dtype == object:
        inferred = np.array(values.tolist())
        return inferred if inferred.dtype.kind in "biu" else floats
    return values if values.dtype.kind == "f" else floats


def _holds_text(data: Any, values: NDArray[Any]) -> bool:
    """Whether there is text that is meant as such, unlike a stray word among numbers."""
    if values.dtype.kind not in "OUST":
        return False
    others = [c for c in np.asarray(data, dtype=object).flat if not isinstance(c, str | bytes)]
    if not others:
        return True
    is_table = isinstance(data, np.ndarray) and data.ndim == 2  # as from a frame's `to_numpy`
    has_text = len(others) < values.size
    return is_table and has_text and all(isinstance(cell, Real) for cell in others)
