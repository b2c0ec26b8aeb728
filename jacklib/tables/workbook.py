"""Read one sheet of an .xlsx workbook."""

import io
import itertools
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from .._inputs import listed, warn
from ..progress import tracked
from .cells import Row, Stored, clean, looks_numeric
from .damage import parsing
from .header import find_header
from .options import Options
from .rows import TOP
from .table import Layout, make_frame, make_table

SIGNATURE = b"PK\x03\x04"
_KIND = "an .xlsx workbook"
_ROWS_IN_A_SHEET = 2**20

# One that is empty can go if the next one states its own address.
_EMPTY_CELL = re.compile(rb'<c r="[^>]*(?:/>|></c>)(?=<c r=|</row>)')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*(?:/>|></row>)(?=<row r=|</sheetData>)')
_FORMULA = re.compile(rb"[<:]\0?f\0?[ />]")  # the tag, with any prefix, in UTF-8 or UTF-16


def read_workbook(raw: bytes, options: Options) -> pd.DataFrame:
    rows = sheet_rows(raw, options)
    table = make_table(Layout.below(find_header(rows, options), rows, options))
    return make_frame(table, replace(options, sep=","))


def sheet_rows(raw: bytes, options: Options) -> list[Row]:
    """The rows of one sheet that are not empty, all of one length."""
    book = _Book(_unpacked(raw, options.max_bytes))
    rows: list[Row] = []
    width = 0
    for line, cells in tracked(
        book.rows(_choose(book, options.sheet)), None, "Reading rows", None
    ):
        rows.append((line, cells))
        width = max(width, len(cells))
        options.check_size(rows=len(rows), cells=len(rows) * width)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _unpacked(raw: bytes, max_bytes: float) -> dict[str, bytes]:
    """The parts of the archive. Reading them all checks each against its checksum."""
    with parsing(_KIND):
        archive = zipfile.ZipFile(io.BytesIO(raw))
    size = sum(entry.file_size for entry in archive.infolist())
    if size > max_bytes:
        raise ValueError(
            f"The workbook unpacks to {size:,} bytes, above max_bytes={max_bytes:,}."
        )
    parts = {}
    with parsing(_KIND):
        for entry in archive.infolist():
            with archive.open(entry) as part:
                parts[entry.filename] = part.read(entry.file_size + 1)
    if "[Content_Types].xml" not in parts:
        raise ValueError(
            f"The file is a zip archive, but not {_KIND}. "
            "Unpack it, or save it as .xlsx or CSV."
        )
    return parts


def _without_empty_cells(sheet: bytes) -> bytes:
    """A sheet lists each formatted cell, and openpyxl is as slow over an empty one."""
    end_of_rows = sheet.rfind(b"</sheetData>")
    if end_of_rows < 0:
        return sheet
    last_content = max(sheet.rfind(tag, 0, end_of_rows) for tag in (b"<v", b"<is", b"<f"))
    end_of_its_row = sheet.find(b"</row>", max(last_content, 0))
    if end_of_its_row >= 0:
        sheet = sheet[:end_of_its_row] + b"</row>" + sheet[end_of_rows:]
    return _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", sheet))


class _Book:
    """A workbook's sheets, as openpyxl reads them."""

    def __init__(self, parts: dict[str, bytes]) -> None:
        import openpyxl

        packed = io.BytesIO()
        has_formulas = False
        with parsing(_KIND):
            with zipfile.ZipFile(packed, "w") as archive:
                for name, part in parts.items():
                    if name.startswith("xl/worksheets/"):
                        part = _without_empty_cells(part)
                    has_formulas = has_formulas or bool(_FORMULA.search(part))
                    archive.writestr(name, part)
            self._values = openpyxl.load_workbook(packed, read_only=True, data_only=True)
            # openpyxl gives a cell's saved value or its formula, never both.
            self._formulas = None
            if has_formulas:
                self._formulas = openpyxl.load_workbook(packed, read_only=True)
        self.names = [sheet.title for sheet in self._values.worksheets]

    def rows(self, name: str) -> Iterator[Row]:
        """Those that are not empty, each up to its last cell that is not."""
        with parsing(_KIND):
            values = _whole(self._values[name]).rows
            formulas: Any = itertools.repeat(itertools.repeat(None))
            if self._formulas is not None:
                formulas = _whole(self._formulas[name]).values
            last_line = 0
            for line, both in enumerate(zip(values, formulas, strict=False), start=1):
                cells = list(map(_cell_text, *both))
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    last_line = line
                    yield line, cells
                elif line > last_line + _ROWS_IN_A_SHEET:
                    raise IndexError("a row's number is beyond the end of the sheet")


def _whole(sheet: Any) -> Any:
    sheet.reset_dimensions()  # the stored size is often wrong
    return sheet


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


def _choose(book: _Book, sheet: str | None) -> str:
    """The sheet that was asked for, or the only one with data, or the only one with numbers."""
    if sheet is not None:
        if sheet not in book.names:
            raise ValueError(
                f"There is no sheet {sheet!r}. Pass sheet=, from {listed(book.names)}."
            )
        return sheet
    if len(book.names) == 1:
        return book.names[0]

    tops = {name: list(itertools.islice(book.rows(name), TOP)) for name in book.names}
    with_data = [name for name, top in tops.items() if top]
    if not with_data:
        raise ValueError("The file has no data.")
    if len(with_data) == 1:
        return with_data[0]
    with_numbers = [name for name in with_data if _has_numbers(tops[name])]
    if len(with_numbers) != 1:
        raise ValueError(f"Choose a sheet that has data with sheet=, from {listed(with_data)}.")
    warn(
        f"The sheet {with_numbers[0]!r} was read, as the only one with numbers. "
        f"To decide, pass sheet=, from {listed(with_data)}."
    )
    return with_numbers[0]


def _has_numbers(rows: list[Row]) -> bool:
    return any(looks_numeric(cell) for _, cells in rows for cell in cells)
