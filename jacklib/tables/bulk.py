"""The fast path: pandas reads a long text file, wherever that gives the careful result.

Only the two ends of the file are read cell by cell. They show where the table begins and ends,
and which columns hold plain numbers. Whatever pandas does with the rest is then checked.
"""

import io
import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .cells import GAPS, PLAIN, Row, clean, looks_numeric, marks
from .columns import Column
from .decimals import may_show_mark
from .footer import MOST_NOTES
from .header import Header
from .options import Options
from .rows import TOP, each_row, skip_lines
from .table import Layout, Table, cells_by_column, make_table

# From 3.1 on, pandas rounds correctly without being asked.
_EXACT = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}
_TAIL = 100  # lines
_BLOCK = 2**17  # bytes that stay in the processor's cache


class NeedsCare(ValueError):
    """pandas might read the file otherwise than the careful path, which must be taken."""


def read_in_bulk(
    text: str, sep: str, top: list[Row], header: Header, options: Options
) -> Table:
    """The table in a text of standard CSV, whose first rows are ``top``."""
    if len(top) < TOP:
        raise NeedsCare("the file is short")
    tail = _Tail.of(text, sep)
    layout = _layout(top, tail.rows, header, options)
    first_line = layout.body[0][0]
    notes = layout.rows[layout.footer.end :]
    end = tail.position_of(notes[0][0], text) if notes else len(text)
    body = text[skip_lines(text, first_line - 1) : end]

    def line_of(row: int) -> int:
        """Only a message needs it, so it is not worth keeping."""
        return next(itertools.islice(each_row(body, sep, first_line), row, None))[0]

    labels = [name or f"column {j + 1}" for j, name in enumerate(layout.names)]
    as_text = options.text_columns(labels)
    ends = cells_by_column(layout)
    columns, decimal = read_columns(body, ends, [name in as_text for name in labels], options)
    return replace(make_table(layout, columns), decimal=decimal, line_of=line_of)


@dataclass(frozen=True)
class _Tail:
    """The last lines of a text, from ``position`` on."""

    position: int
    line: int
    rows: list[Row]

    @classmethod
    def of(cls, text: str, sep: str) -> "_Tail":
        if "\r" in text and re.search(r"\r(?!\n)", text):
            raise NeedsCare("not every line ends in a line feed")
        newline = len(text)
        for _ in range(_TAIL):
            newline = max(text.rfind("\n", 0, newline), 0)
        position = newline + 1
        while text.count('"', position) % 2:  # it begins inside a quoted cell
            position = skip_lines(text, 1, position)
        line = text.count("\n", 0, position) + 1
        return cls(position, line, list(each_row(text[position:], sep, line)))

    def position_of(self, line: int, text: str) -> int:
        return skip_lines(text, line - self.line, self.position)


def _layout(top: list[Row], tail: list[Row], header: Header, options: Options) -> Layout:
    """As it would be with all the rows, since data stand on both sides of those left out."""
    if len(tail) <= MOST_NOTES or tail[0][0] <= top[-1][0]:
        raise NeedsCare("the file is short, or its last lines are hard to find")
    layout = Layout.below(header, top + tail, options)
    if layout.footer.below_data <= len(top) + 1:
        raise NeedsCare("the notes may begin further up")
    if any(len(cells) != len(layout.names) for _, cells in layout.body):
        raise NeedsCare("the rows differ in length")
    return layout


def read_columns(
    body: str, samples: list[list[str]], as_text: list[bool], options: Options
) -> tuple[list[Column], str]:
    """Each column as a Series of numbers or a list of cells, and the decimal mark.

    ``body`` has the rows of data, and ``samples`` some cells of each column.
    """
    sep = options.sep or ","
    free = [not is_text for is_text in as_text]
    seen = _marks_seen(list(itertools.compress(samples, free)))
    decimal = options.decimal or seen or "."
    gaps = GAPS | options.missing
    numeric = [
        is_free and _is_plain(cells, decimal, gaps)
        for is_free, cells in zip(free, samples, strict=True)
    ]

    raw, empty_lines = _without_empty_lines(body, sep)
    frame = _parse(raw, sep, decimal, numeric, gaps)
    written = {j: frame[j].tolist() for j in frame if not numeric[j]}
    words = "".join("\n" + "\n".join(cells) for cells in written.values())
    _check_numbers(frame.loc[:, numeric], raw, words, sep)
    if empty_lines and words.count("\n") > len(frame) * len(written):
        raise NeedsCare("an empty line may have been part of a quoted cell")

    tidy = str.strip if words.isascii() else clean
    written = {j: list(map(tidy, cells)) for j, cells in written.items()}
    _check_rows(frame.loc[:, numeric], list(written.values()))
    if not options.decimal:
        _check_decimal([cells for j, cells in written.items() if free[j]], seen, sep)
        if not seen and sep != "," and body.count(".") > words.count("."):
            raise NeedsCare("a number further down has a point, which may group thousands")
    return [frame[j] if numeric[j] else written[j] for j in frame], decimal


def _marks_seen(samples: list[list[str]]) -> str:
    """The decimal mark that the first cells call for, if any."""
    cells = filter(may_show_mark, itertools.chain(*(column[:50] for column in samples)))
    decisive = set(map(marks, cells)) & {".", ","}
    if len(decisive) > 1:
        raise NeedsCare("both decimal marks occur")
    return "".join(decisive)


def _is_plain(cells: list[str], decimal: str, gaps: Collection[str]) -> bool:
    values = set(cells).difference(gaps)
    return bool(values) and all(map(PLAIN[decimal].fullmatch, values))


def _without_empty_lines(body: str, sep: str) -> tuple[bytes, int]:
    """Also how many there were. To pandas they are gaps, which turn integers into floats."""
    if not sep.isascii():
        raise NeedsCare("pandas splits only at single bytes")
    empty_line = rf"\n[ \t\r{re.escape(sep)}]*(?=\n)".encode()
    raw, count = re.subn(empty_line, b"", body.encode())
    return raw.rstrip(b"\r\n"), count


def _parse(
    raw: bytes, sep: str, decimal: str, numeric: list[bool], gaps: Collection[str]
) -> pd.DataFrame:
    words = [gap for gap in gaps if not looks_numeric(gap)]  # `columns` sees to numbers
    try:
        frame = pd.read_csv(
            io.BytesIO(raw),
            sep=sep,
            decimal=decimal,
            header=None,
            dtype={j: object for j, is_numeric in enumerate(numeric) if not is_numeric},
            na_values={j: words for j, is_numeric in enumerate(numeric) if is_numeric},
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            **_EXACT,
        )
    except (ValueError, OverflowError) as error:
        raise NeedsCare("a row is too long, or a quote is left open") from error
    if frame.shape[1] != len(numeric):
        raise NeedsCare("the rows differ in length")
    return frame


def _check_numbers(numeric: pd.DataFrame, raw: bytes, words: str, sep: str) -> None:
    """Every cell outside the columns of text must have been read as a number, and be one."""
    numbers = numeric.select_dtypes(["int64", "float64"])
    cells, codes = _tally(b"\n" + raw, sep) - _tally(words.encode(), sep)
    if cells != numbers.size or numbers.size != numeric.size:
        raise NeedsCare("a row is short, or a word stands among numbers")
    if codes or (numbers.abs() >= 1e15).any(axis=None):
        raise NeedsCare("some numbers may be codes")


def _check_rows(numbers: pd.DataFrame, written: list[list[str]]) -> None:
    """A row of empty quotes is to be dropped, and one of NA is not. Here they look alike."""
    without_numbers = np.flatnonzero(numbers.isna().all(axis=1)).tolist()
    for cells in written:
        without_numbers = [row for row in without_numbers if not cells[row]]
    if without_numbers:
        raise NeedsCare("a row has nothing but gaps")


def _check_decimal(written: list[list[str]], seen: str, sep: str) -> None:
    """No cell further down may call for another decimal mark, or raise a doubt."""
    for cell in filter(may_show_mark, itertools.chain(*map(set, written))):
        fitting = marks(cell)
        as_seen = bool(seen) and seen in fitting
        by_custom = not seen and sep == "," and "," not in cell and "." in fitting
        if fitting and not (as_seen or by_custom):
            raise NeedsCare("the decimal mark is in doubt")


def _tally(raw: bytes, sep: str) -> Any:
    """How many cells begin, and how many of them begin like the code 007."""
    total = np.zeros(2, int)
    for start in range(0, len(raw), _BLOCK):
        block = raw[start : start + _BLOCK + 2].ljust(_BLOCK + 2, b"x")
        codes = np.frombuffer(block, np.uint8)
        before, first, second = codes[:-2], codes[1:-1], codes[2:]
        begins = (before == ord(sep)) | (before == ord("\n"))
        may_begin = begins | (before <= ord('"'))  # a quotation mark or white space
        is_digit = second - ord("0") < 10  # bytes below "0" wrap around
        like_a_code = may_begin & (first == ord("0")) & is_digit
        total += np.count_nonzero(begins), np.count_nonzero(like_a_code)
    return total
