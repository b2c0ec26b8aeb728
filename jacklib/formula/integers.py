"""Integers stay integers in a formula's code, but never overflow.

NumPy's integers wrap round in silence, even inside a function of the caller's. So a step
that is given integers is also taken with floats. If the two results differ, Python's own
integers, which are slow but have no limit, show which is right.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from .._inputs import warn
from ..frames import EXACT_IN_A_FLOAT
from .internals import coding_of, without_coding

Conversion = Callable[[Any], Any]
ROUNDING = 1e-9  # relative; an overflow is wrong in the first digit
_NUMBERS = ("integer", "floating", "mixed-integer-float", "boolean")
_FAILED = object()


def is_array(value: Any) -> bool:
    """Also true of NumPy's scalars, which overflow as its arrays do."""
    return isinstance(value, pd.Series | pd.Index | np.ndarray | np.generic)


def is_data(value: Any) -> bool:
    """Values, as opposed to a function or something half done, like x.groupby(g)."""
    tables = pd.DataFrame | pd.Categorical | dict
    return is_array(value) or isinstance(value, tables) or pd.api.types.is_scalar(value)


def holds_integers(value: Any) -> bool:
    if not is_array(value) or coding_of(value) is not None:
        return False
    if value.dtype == object:
        return infer_dtype(np.ravel(value), skipna=False) == "integer"
    return value.dtype.kind in "iu"


def is_too_long(value: Any) -> bool:
    """Whether these are Python's integers, of which some do not fit in 64 bits."""
    if not holds_integers(value) or value.dtype != object:
        return False
    return max(map(abs, np.ravel(value))) > np.iinfo(np.int64).max


def _holds_short_floats(value: Any) -> bool:
    return is_array(value) and value.dtype in (np.float16, np.float32)


def has_limited_range(value: Any) -> bool:
    return holds_integers(value) or _holds_short_floats(value)


def unchanged(value: Any) -> Any:
    return value


def in_floats(value: Any) -> Any:
    return value.astype(np.float64) if has_limited_range(value) else value


def _in_python_integers(value: Any) -> Any:
    return value.astype(object) if holds_integers(value) else value


def without_overflow(step: Callable[[Conversion], Any], label: str) -> Any:
    """The result of a step, which converts its inputs with the function that it is passed."""
    with_floats = _attempt(step, in_floats)
    if with_floats is _FAILED:  # as a & b does
        return step(unchanged)
    as_given = _attempt(step, unchanged)
    if as_given is _FAILED:  # as x**-1 does
        return with_floats
    if not is_data(as_given):
        return as_given
    if _holds_short_floats(as_given):
        has_lost_digits = not np.array_equal(as_given, with_floats)
        return with_floats if has_lost_digits else as_given
    if agree(as_given, with_floats):
        return _in_numpy(as_given, with_floats)
    if _has_infinity(with_floats):  # Python's integers might fill the memory
        return with_floats

    exact = _attempt(step, _in_python_integers)
    if agree(exact, as_given):  # no overflow: the type itself matters, as in x.astype(str)
        return _in_numpy(as_given, with_floats)
    if holds_integers(exact):
        return _in_numpy(exact, with_floats)
    if not agree(exact, with_floats) and _type_matters(step):
        warn(
            f"{label} gives one result for integers and another for floats, as it would if "
            "integers overflowed. Floats were used. To decide, make it a column of the frame."
        )
    return with_floats


def _type_matters(step: Callable[[Conversion], Any]) -> bool:
    """Whether integers and floats differ even when they are too small to overflow."""

    def small(value: Any) -> Any:
        if not holds_integers(value):
            return in_floats(value)
        if np.any(abs(value) > EXACT_IN_A_FLOAT):
            raise OverflowError("Floats would lose digits, which small values cannot show.")
        return value % 3 + 1

    with_floats = _attempt(step, lambda value: in_floats(small(value)))
    return not agree(_attempt(step, small), with_floats)


def _attempt(step: Callable[[Conversion], Any], conversion: Conversion) -> Any:
    try:
        return step(conversion)
    except Exception:  # the caller's code may raise anything, and another type may suit it
        return _FAILED


def _in_numpy(result: Any, with_floats: Any) -> Any:
    """Leave Python's numbers behind as soon as NumPy's can hold the result."""
    became_objects = is_array(result) and result.dtype == object
    if not became_objects or getattr(with_floats, "dtype", object) == np.dtype(object):
        return result
    if is_too_long(result):
        return result
    if holds_integers(result):
        return result.astype(np.int64)
    if infer_dtype(np.ravel(result)) in _NUMBERS:
        return result.astype(with_floats.dtype)
    return result


def _has_infinity(value: Any) -> bool:
    cells = as_cells(value)
    return cells.dtype.kind == "f" and bool(np.isinf(cells).any())


def as_cells(value: Any) -> Any:
    """Any result as one array: of floats, if it holds numbers or Booleans."""
    value = without_coding(value)
    if isinstance(value, dict):
        value = pd.DataFrame({key: pd.Series(cells) for key, cells in value.items()})
    cells = np.asarray(value)
    if cells.dtype.kind in "biuf":
        return cells.astype(float, copy=False)
    if cells.dtype == object and infer_dtype(cells.ravel(), skipna=False) in _NUMBERS:
        return cells.astype(float)
    return cells


def agree(first: Any, second: Any) -> bool:
    """Whether two results are the same, but for their types and for rounding."""
    if first is _FAILED or second is _FAILED:
        return False
    one, other = as_cells(first), as_cells(second)
    if one.shape != other.shape:
        return False
    if one.dtype == other.dtype == float:
        is_identical = np.array_equal(one, other)  # the usual case, and far quicker
        return is_identical or np.allclose(one, other, ROUNDING, atol=0, equal_nan=True)
    return pd.Series(one.ravel(), dtype=object).equals(pd.Series(other.ravel(), dtype=object))
