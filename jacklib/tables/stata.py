"""Read a Stata .dta file."""

import io

import pandas as pd
from pandas.io.stata import StataReader

from .columns import Column, Labelled
from .damage import parsing
from .options import Options
from .table import Table, make_frame

SIGNATURE = b"<stata_dta>"  # from Stata 13 on
_END = b"</stata_dta>"


def read_stata(raw: bytes, options: Options) -> pd.DataFrame:
    with parsing("a Stata file"):
        columns = _variables(raw)
    frame = make_frame(Table(columns), options)
    if frame.empty:
        raise ValueError("The file has no rows of data.")
    # A formula needs the codes behind the categories, as for foreign == 1.
    codes = {
        name: column.codes_by_label()
        for name, column in columns.items()
        if isinstance(column, Labelled) and frame[name].dtype == "category"
    }
    if codes:
        frame.attrs["codes"] = codes
    return frame


class _WholeFile(io.BytesIO):
    """pandas takes whatever is left of a file that is cut off, even half a label."""

    def read(self, size: int | None = -1) -> bytes:
        found = super().read(size)
        asks_if_more_follows = not found and size in (2, 4)  # as older formats must
        if size is not None and len(found) < size and not asks_if_more_follows:
            raise EOFError("it ends too early")
        return found


def _variables(raw: bytes) -> dict[str, Column]:
    """As they are stored, but with dates converted and every kind of missing value a gap."""
    if raw.startswith(SIGNATURE) and _END not in raw[-1000:]:
        raise EOFError("it ends too early")
    with StataReader(_WholeFile(raw), convert_categoricals=False) as reader:
        stored = reader.read()
        label_sets = reader.value_labels()
        set_names = reader._lbllist  # pandas has no public way to a variable's set of labels
    if not stored.columns.is_unique:
        raise ValueError("two variables have one name")

    columns: dict[str, Column] = {}
    for (name, values), set_name in zip(stored.items(), set_names, strict=True):
        if set_name in label_sets and values.dtype.kind in "iuf":
            labels = {int(code): label for code, label in label_sets[set_name].items()}
            columns[name] = Labelled(values, labels)
        else:
            columns[name] = values
    return columns
