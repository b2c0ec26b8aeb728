"""One argument of a statistic, in the caller's own container: NumPy, pandas, polars or Arrow.

A part is never changed. Its methods give copies for the statistic, or new parts.
"""

import copy
from abc import ABC, abstractmethod
from numbers import Real
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._inputs import PANDAS, Array, Indices, as_floats, refuse_missing

NO_ROWS = np.array([], dtype=np.intp)
_OTHER = np.dtype(object)


class Part(ABC):
    """Observations along the first axis. Anything but a frame counts as a single column."""

    may_become_array = False  # if the statistic cannot work with the container itself

    def __init__(self, data: Any) -> None:
        self.data = data

    @property
    def names(self) -> list[Any] | None:
        """The names of a frame's columns; None for anything else."""
        return None

    @abstractmethod
    def columns(self) -> list[Any]: ...

    @abstractmethod
    def replaced(self, columns: dict[int, Any]) -> Self:
        """With other columns at some positions."""

    @abstractmethod
    def dtype(self, column: Any) -> np.dtype[Any]:
        """The nearest NumPy type of a column of numbers or Booleans; otherwise object."""

    @abstractmethod
    def floats(self, column: Any) -> Any:
        """A column of numbers or Booleans as float64."""

    @abstractmethod
    def unbounded(self, column: Any) -> Any:
        """A column of integers, in a type that is too wide to overflow."""

    def take(self, data: Any, rows: Indices) -> Any:
        """Some rows of the data, or of one column."""
        return data.take(rows)

    def without(self, rows: Indices) -> Any:
        """A copy for the statistic, with some rows deleted."""
        return self.take(self.data, np.delete(np.arange(len(self.data)), rows))

    def numbers(self, column: Any) -> Array:
        """A column of numbers or Booleans as an array, with NaN in its gaps."""
        return np.asarray(self.floats(column))

    def widened(self) -> Self:
        """With floats in double precision, without which the steps would be mostly noise."""
        changes = {}
        for position, column in enumerate(self.columns()):
            dtype = self.dtype(column)
            if dtype.kind == "f" and dtype.itemsize != 8:
                changes[position] = self.floats(column)
        return self.replaced(changes) if changes else self

    def as_array(self) -> "ArrayPart":
        """As NumPy's Booleans, integers or floats; anything else is refused."""
        values = np.asarray(self.data)
        if values.dtype.kind not in "biu":
            values = as_floats(self.data, "data")
        return ArrayPart(values)


class ArrayPart(Part):
    def columns(self) -> list[Any]:
        return [self.data]

    def replaced(self, columns: dict[int, Any]) -> Self:
        return type(self)(columns[0])

    def dtype(self, column: Any) -> np.dtype[Any]:
        return column.dtype if column.dtype.kind in "biuf" else _OTHER

    def floats(self, column: Any) -> Any:
        return column.astype(np.float64, copy=False)

    def unbounded(self, column: Any) -> Any:
        return column.astype(object)

    def without(self, rows: Indices) -> Any:
        return drop(self.data, rows)

    def as_array(self) -> "ArrayPart":
        return self if self.data.dtype.kind in "biuf" else super().as_array()


class TablePart(Part):
    """A frame or a series, which unlike an array may hold gaps that are not numbers."""

    @abstractmethod
    def nulls(self, column: Any) -> Any:
        """Which cells of a column the container itself counts as missing."""

    @abstractmethod
    def selected(self, positions: list[int]) -> Self:
        """A frame with only some of its columns."""

    @abstractmethod
    def constant(self, value: float) -> Any:
        """A column that holds one number throughout."""

    def gaps(self, column: Any) -> NDArray[np.bool_]:
        """Which cells of a column are missing or infinite."""
        if self.dtype(column).kind == "f":
            return ~np.isfinite(self.numbers(column))
        return np.asarray(self.nulls(column), dtype=bool)


class PandasPart(TablePart):
    def __init__(self, data: Any) -> None:
        super().__init__(data)
        self._frame = data if isinstance(data, pd.DataFrame) else pd.Series(data).to_frame()
        self.may_become_array = not isinstance(data, PANDAS)
        self._nested = [p for p, column in enumerate(self.columns()) if _is_nested(column)]

    @property
    def names(self) -> list[Any] | None:
        return self.data.columns.tolist() if isinstance(self.data, pd.DataFrame) else None

    def columns(self) -> list[Any]:
        return [column for _, column in self._frame.items()]

    def replaced(self, columns: dict[int, Any]) -> Self:
        return type(self)(self._with_columns(self._frame.copy(deep=False), columns))

    def _with_columns(self, frame: pd.DataFrame, columns: dict[int, Any]) -> Any:
        for position, column in columns.items():
            frame.isetitem(position, column.set_axis(frame.index))
        if isinstance(self.data, pd.DataFrame):
            return frame.copy()  # which joins the columns up again, for speed
        if isinstance(self.data, pd.Series):
            return frame.iloc[:, 0].rename(self.data.name)
        return frame.iloc[:, 0].array

    def dtype(self, column: Any) -> np.dtype[Any]:
        dtype = getattr(column.dtype, "numpy_dtype", column.dtype)
        dtype = getattr(dtype, "subtype", dtype) if _is_sparse(column) else dtype
        if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
            return dtype
        return _OTHER

    def floats(self, column: Any) -> Any:
        values = column.to_numpy(dtype=np.float64, na_value=np.nan)
        return pd.Series(values, index=column.index)

    def unbounded(self, column: Any) -> Any:
        return column.astype(object)

    def nulls(self, column: Any) -> Any:
        if column.dtype == object and not _is_nested(column):
            return column.isna() | column.isin([np.inf, -np.inf])
        return column.isna()

    def selected(self, positions: list[int]) -> Self:
        return type(self)(self.data.iloc[:, positions])

    def constant(self, value: float) -> Any:
        return pd.Series(value, index=self._frame.index)

    def without(self, rows: Indices) -> Any:
        if not self._nested:
            return super().without(rows).copy() if len(rows) else self.data.copy()
        # pandas' copies share the lists and dictionaries in their cells.
        frame = self._frame.take(np.delete(np.arange(len(self.data)), rows)).copy()
        cells = {p: frame.iloc[:, p].map(copy.deepcopy) for p in self._nested}
        return self._with_columns(frame, cells)


class PolarsPart(TablePart):
    may_become_array = True

    @property
    def names(self) -> list[Any] | None:
        return getattr(self.data, "columns", None)

    def columns(self) -> list[Any]:
        return [self.data] if self.names is None else self.data.get_columns()

    def replaced(self, columns: dict[int, Any]) -> Self:
        names = self.names
        if names is None:
            return type(self)(columns[0])
        named = [column.alias(names[position]) for position, column in columns.items()]
        return type(self)(self.data.with_columns(named))

    def dtype(self, column: Any) -> np.dtype[Any]:
        name = str(column.dtype).lower().replace("boolean", "bool")
        return _numpy_type(name)

    def floats(self, column: Any) -> Any:
        return column.cast(float)

    def unbounded(self, column: Any) -> Any:
        import polars

        return column.cast(polars.Decimal(38, 0))  # NumPy cannot take its Int128

    def take(self, data: Any, rows: Indices) -> Any:
        return data[rows]

    def nulls(self, column: Any) -> Any:
        return column.is_null()

    def selected(self, positions: list[int]) -> Self:
        return type(self)(self.data[:, positions])

    def constant(self, value: float) -> Any:
        import polars

        return polars.Series(np.full(len(self.data), value))


class ArrowPart(TablePart):
    may_become_array = True

    @property
    def names(self) -> list[Any] | None:
        return getattr(self.data, "column_names", None)

    def columns(self) -> list[Any]:
        return [self.data] if self.names is None else self.data.columns

    def replaced(self, columns: dict[int, Any]) -> Self:
        if self.names is None:
            return type(self)(columns[0])
        merged = [columns.get(p, column) for p, column in enumerate(self.columns())]
        return type(self)(type(self.data).from_arrays(merged, names=self.names))

    def dtype(self, column: Any) -> np.dtype[Any]:
        floats = {"halffloat": "float16", "float": "float32", "double": "float64"}
        name = str(column.type)
        return _numpy_type(floats.get(name, name))

    def floats(self, column: Any) -> Any:
        return column.cast("float64", safe=False)

    def unbounded(self, column: Any) -> Any:
        import pyarrow

        return column.cast(pyarrow.decimal128(20))

    def nulls(self, column: Any) -> Any:
        return column.is_null()

    def selected(self, positions: list[int]) -> Self:
        return type(self)(self.data.select(positions))

    def constant(self, value: float) -> Any:
        import pyarrow

        return pyarrow.array(np.full(len(self.data), value))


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


def drop(values: NDArray[Any], rows: Indices) -> NDArray[Any]:
    """A copy of an array without some rows."""
    if len(rows) == 1:  # several times as fast as np.delete
        return np.concatenate([values[: rows[0]], values[rows[0] + 1 :]])
    return np.delete(values, rows, axis=0)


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


def _is_nested(column: pd.Series) -> bool:
    mutable = (list, dict, set, bytearray, np.ndarray)
    return column.dtype == object and any(isinstance(cell, mutable) for cell in column)


def _is_sparse(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.SparseDtype)


def _numpy_type(name: str) -> np.dtype[Any]:
    is_number = name.startswith(("bool", "int", "uint", "float")) and name in np.sctypeDict
    return np.dtype(name) if is_number else _OTHER
