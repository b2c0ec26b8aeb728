"""From standard CSV to rows of cells."""

import csv
import itertools
import re
from collections.abc import Iterator

from ..progress import tracked
from .cells import Row, clean

TOP = 200  # so many rows decide the delimiter and the header
LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")


class UnreadableLine(ValueError):
    """A cell has no end, as far as the csv module will look."""


def each_row(text: str, sep: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that are not empty. A quoted cell may run over several lines."""
    lines = (match[0] for match in LINE.finditer(text))
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    line = first_line
    try:
        for written in reader:
            cells = list(map(clean, written))
            if any(cells):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        reason = f"Cannot read line {line}; is a quote left open? {error}"
        raise UnreadableLine(reason) from error


def skip_lines(text: str, count: int, position: int = 0) -> int:
    """The position after so many more ends of lines."""
    for line in itertools.islice(LINE.finditer(text, position), count):
        position = line.end()
    return position


def follows_empty_line(rows: list[Row], place: int) -> bool:
    return rows[place][0] > rows[place - 1][0] + 1


def top_rows(text: str, sep: str, count: int) -> list[Row]:
    return list(itertools.islice(each_row(text, sep), count))


def all_rows(text: str, sep: str) -> list[Row]:
    rows = list(tracked(each_row(text, sep), text.count("\n"), "Reading rows", show=None))
    if rows and text.count('"') % 2:
        line, cells = rows[-1]
        if "\n" in cells[-1] or "\r" in cells[-1]:  # it has swallowed the lines below
            raise ValueError(f"A quotation mark in line {line} is never closed.")
    return rows
