"""An earlier home of these names, which are now in `jacklib.tables`."""

from .tables.cells import Row
from .tables.delimiters import QUOTED, standardised
from .tables.encodings import decode
from .tables.options import Options
from .tables.rows import LINE, TOP, all_rows, top_rows
from .tables.workbook import sheet_rows

__all__ = ["LINE", "QUOTED", "TOP", "Row", "decode", "standardised", "text_rows"]
__all__ += ["workbook_rows"]


def text_rows(text: str, sep: str | None, limit: int | None = None) -> tuple[list[Row], str]:
    """The non-empty rows, up to a limit, and the delimiter."""
    if not sep:
        text, sep = standardised(text, sep)
    rows = top_rows(text, sep, limit) if limit else all_rows(text, sep)
    return rows, sep


def workbook_rows(raw: bytes, sheet: str | None, max_bytes: int) -> list[Row]:
    """The non-empty rows of one sheet of an .xlsx file."""
    return sheet_rows(raw, Options(sheet=sheet, max_bytes=max_bytes))
