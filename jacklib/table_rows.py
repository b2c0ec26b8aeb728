"""From a saved file to rows of text: encodings, delimiters and workbooks."""

import codecs
import csv
import io
import itertools
import re
import unicodedata
import zipfile
from collections import Counter
from typing import Any

from ._inputs import warn
from .table_columns import looks_numeric

Row = tuple[int, list[str]]  # a line number, counted from 1, and the line's cells

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def decode(raw: bytes, encoding: str | None) -> str:
    encoding = encoding or _guess_encoding(raw)
    try:
        text = raw.decode(encoding)
    except (UnicodeDecodeError, LookupError) as error:
        raise ValueError(f"Cannot read the file with encoding={encoding!r}: {error}") from error
    if "\0" in text:
        raise ValueError("The file is not text. Save it as CSV or .xlsx, or pass encoding=.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _guess_encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    if raw.count(0) > len(raw) / 4:  # UTF-16 without a mark: ASCII has a zero in each pair
        return "utf-16-be" if raw[::2].count(0) > raw[1::2].count(0) else "utf-16-le"
    valid = raw.decode("utf-8", "ignore")
    invalid_bytes = len(raw) - len(valid.encode())
    accented = len(valid) - len(valid.encode("ascii", "ignore"))
    # Mostly valid UTF-8 is UTF-8 with a damaged byte, and decoding it will say where.
    if b"\0" in raw or 2 * invalid_bytes <= accented:
        return "utf-8"

    from charset_normalizer import from_bytes

    # Numbers say nothing about a code page, so only the words that differ are judged.
    words = re.findall(rb"[A-Za-z\x80-\xff]+", raw[: 2**20])
    sample = b" ".join(word for word in dict.fromkeys(words) if not word.isascii()) or raw
    pages = _OTHER_PAGES if re.search(rb"[\x80-\xff]{4}", sample) else _LATIN_PAGES
    matches = from_bytes(sample, cp_isolation=pages, threshold=1.0)
    best = matches.best()
    tied = {
        e for m in matches if best and m.chaos <= best.chaos for e in m.could_be_from_charset
    }
    encoding = "cp1252" if best is None or "cp1252" in tied else best.encoding
    example = sample.split()[0].decode(encoding, "replace")[:40]
    warn(
        f"The file is not Unicode, so its code page was guessed: {encoding}, in which one "
        f"word reads {example!r}. If that is wrong, pass encoding=, such as 'cp1250'."
    )
    return encoding


def _clean(cell: Any) -> str:
    return "" if cell is None else unicodedata.normalize("NFC", str(cell).strip())


def _split(text: str, sep: str, limit: int | None = None) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=sep, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in itertools.islice(reader, limit):
            if any(cells := [_clean(cell) for cell in cells]):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"Cannot read line {line}; is a quotation mark open? {error}"
        ) from error
    return rows


def text_rows(text: str, sep: str | None) -> tuple[list[Row], str]:
    """The non-empty rows, and the delimiter."""
    if hint := re.match(r'"?sep=(.)"?(?=[\r\n])', text):  # Excel's own way to name it
        text, sep = text[hint.end() :], sep or hint[1]
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1):
        raise ValueError(f"sep must be one character, not {sep!r}.")
    sep = sep or _guess_delimiter(text)
    rows = _split(text, sep)
    if text.count('"') % 2 and rows and re.search(r"[\r\n]", rows[-1][1][-1]):
        raise ValueError(f"A quotation mark in line {rows[-1][0]} is never closed.")
    return rows, sep


def _guess_delimiter(text: str) -> str:
    """The delimiter that gives rows of equal length under a header, and the most numbers."""
    scores = {}
    for sep in ",;\t|":
        rows = [cells for _, cells in _split(text, sep, limit=200)]
        width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 0
        full = [cells for cells in rows if len(cells) == width]
        if width > 1:
            above = rows[: rows.index(full[0])][-1:]  # a header may be wider than its rows
            head = max([full[0], *above], key=len)
            named = not all(looks_numeric(cell) for cell in head if cell)
            numeric = sum(looks_numeric(cell) for cells in full for cell in cells) / width
            if named or len(full) == len(rows) or sep != ",":  # else: one column, as in 1,5
                scores[sep] = (numeric, len(full))
    best = [sep for sep, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise ValueError(f"The columns could be split at {best}. Choose one with sep=.")
    return best[0] if best else "\t"


def workbook_rows(raw: bytes, sheet: str | None, max_bytes: int) -> list[Row]:
    """The non-empty rows of one sheet of an .xlsx file."""
    import openpyxl

    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        if unpacked > max_bytes:
            raise ValueError(f"it unpacks to {unpacked:,} bytes, above max_bytes={max_bytes:,}")
        sheets = {}
        books = [
            openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=computed)
            for computed in (True, False)
        ]
        for values, formulas in zip(*(book.worksheets for book in books), strict=True):
            if sheet in (None, values.title) and (rows := _sheet_rows(values, formulas)):
                sheets[values.title] = rows
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError, ValueError) as error:
        raise ValueError(f"Cannot read the file as an .xlsx workbook: {error}") from error
    if len(sheets) != 1:
        raise ValueError(
            f"Choose a sheet that has data with sheet=, from {books[0].sheetnames}."
        )
    return sheets.popitem()[1]


def _sheet_rows(values: Any, formulas: Any) -> list[Row]:
    for view in (values, formulas):
        view.reset_dimensions()  # the stored size is often wrong
    rows = []
    for line, pair in enumerate(zip(values.values, formulas.values, strict=True), start=1):
        # A formula that was never calculated stays as text, so that it is not read as a gap.
        cells = [_clean(f if v is None else v) for v, f in zip(*pair, strict=True)]
        if any(cells):
            rows.append((line, cells))
    width = max((len(cells) for _, cells in rows), default=0)
    return [(line, cells + [""] * (width - len(cells))) for line, cells in rows]
