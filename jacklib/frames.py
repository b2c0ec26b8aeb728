"""Every kind of data frame as a pandas one, and every column in a plain type."""

from typing import Any

import numpy as np
import pandas as pd

from ._inputs import listed

EXACT_IN_A_FLOAT = 2**53  # every integer up to this size


def as_frame(frame: Any) -> pd.DataFrame:
    """From pandas, polars or Arrow."""
    if isinstance(frame, pd.DataFrame):
        return frame
    import narwhals

    if not narwhals.dependencies.is_into_dataframe(frame):
        raise TypeError(f"frame must be a DataFrame, not {type(frame).__name__}.")
    table = narwhals.from_native(frame, eager_only=True)
    from_pandas = getattr(getattr(frame, "schema", None), "pandas_metadata", None) is not None
    return pd.DataFrame({c.name: _cells(c, from_pandas) for c in table.iter_columns()})


def _cells(column: Any, from_pandas: bool) -> Any:
    """A column of narwhals. The order of its levels, if it has one, decides the baseline."""
    if column.dtype.is_numeric():
        return column.to_numpy()
    levels = getattr(column.dtype, "categories", None)  # of an Enum of polars
    if levels is not None:
        return pd.Categorical(column.to_list(), levels, ordered=True)
    native = column.to_native()
    arrow_type: Any = getattr(native, "type", None)
    # An Arrow dictionary that nobody has put in order lists its levels as they first occur.
    if hasattr(arrow_type, "ordered") and (arrow_type.ordered or from_pandas):
        return native.to_pandas().array
    return column.to_list()


def column_named(frame: pd.DataFrame, name: str, purpose: str) -> pd.Series:
    """The one column of this name. ``purpose``, such as "the weights", is for the error."""
    if name not in frame:
        raise ValueError(
            f"There is no column {name!r} for {purpose}. "
            f"The columns are {listed(frame.columns)}."
        )
    column = frame[name]
    if isinstance(column, pd.DataFrame):
        raise ValueError(f"More than one column is named {name!r}. Rename them.")
    return column


def plain(column: pd.Series) -> pd.Series:
    """The same values with a NumPy type, or as text, or as categories."""
    values = column.array
    if str(column.dtype).startswith("dictionary"):  # Arrow's categories
        values = values.__arrow_array__().to_pandas().array
    if not isinstance(values, pd.Categorical):
        values = values.to_numpy()
    if pd.api.types.infer_dtype(values, skipna=False) == "decimal":
        values = values.astype(float)
    return pd.Series(values, index=column.index, name=column.name, copy=False).infer_objects()


def occurring_categories(column: pd.Series) -> pd.Series:
    """As categories that all occur: in their own order if they have one, or else sorted."""
    if column.dtype == "category":
        return column.cat.remove_unused_categories()
    return column.astype("category")


def widened(values: Any) -> Any:
    """Numbers as float64, unless that would merge them, as it does long ids."""
    if values.dtype.kind not in "iuf":
        return values
    floats = values.astype(float)
    is_long = values.dtype.kind in "iu" and np.any(np.abs(floats) >= EXACT_IN_A_FLOAT)
    if is_long and len(np.unique(floats)) < len(np.unique(values)):
        return values
    return floats
