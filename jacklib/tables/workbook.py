"""Read one sheet of an .xlsx workbook."""

import io
import zipfile
from dataclasses import replace
from typing import Any

import pandas as pd

from .cells import Row, Stored, clean
from .footer import find_end
from .header import find_start
from .options import Options
from .table import from_rows, to_frame

SIGNATURE = b"PK\x03\x04"


def read_workbook(raw: bytes, options: Options) -> pd.DataFrame:
    rows = workbook_rows(raw, options.sheet, options.max_bytes)
    start = find_start(rows, options.header)
    table = from_rows(rows, start, find_end(rows, start), options.header)
    return to_frame(table, replace(options, sep=","))


def workbook_rows(raw: bytes, sheet: str | None, max_bytes: float) -> list[Row]:
    """The rows of one sheet that are not empty."""
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        if unpacked > max_bytes:
            raise ValueError(f"it unpacks to {unpacked:,} bytes, above max_bytes={max_bytes:,}")
        values = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)
        chosen = [view for view in values.worksheets if sheet in (None, view.title)]
        sheets = [_sheet_rows(view, formulas[view.title]) for view in chosen]
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError) as error:
        raise ValueError(f"Cannot read the file as an .xlsx workbook: {error}") from error
    with_data = [rows for rows in sheets if rows]
    if len(with_data) != 1:
        raise ValueError(f"Choose a sheet that has data with sheet=, from {values.sheetnames}.")
    return with_data[0]


def _sheet_rows(values: Any, formulas: Any) -> list[Row]:
    for view in (values, formulas):
        view.reset_dimensions()  # the stored size is often wrong
    rows = []
    for line, both in enumerate(zip(values.rows, formulas.values, strict=True), start=1):
        cells = list(map(_cell_text, *both))
        if any(cells):
            rows.append((line, cells))
    width = max((len(cells) for _, cells in rows), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _cell_text(cell: Any, formula: Any) -> str:
    """A formula that was never calculated stays as text, so that it is not read as a gap."""
    if isinstance(cell.value, float):
        return Stored(cell.value)
    if cell.value is not None:
        return clean(str(cell.value))
    calculated_as_empty = cell.data_type == "str"
    if formula is None or calculated_as_empty:
        return ""
    return str(formula)
