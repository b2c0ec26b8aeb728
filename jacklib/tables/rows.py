"""From standard CSV to rows of cells."""

import csv
import itertools
import re
from collections.abc import Iterator

from .cells import Row, clean

TOP = 200  # so many rows decide the delimiter and the header
LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")


def each_row(text: str, sep: str) -> Iterator[Row]:
    """The rows that are not empty. A quoted cell may run over several lines."""
    lines = (match[0] for match in LINE.finditer(text))
    reader = csv.reader(lines, delimiter=sep, skipinitialspace=True)
    line = 1
    try:
        for written in reader:
            cells = list(map(clean, written))
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"Cannot read line {line}; is a quote left open? {error}") from error


def top_rows(text: str, sep: str, count: int) -> list[Row]:
    return list(itertools.islice(each_row(text, sep), count))


def all_rows(text: str, sep: str) -> list[Row]:
    rows = list(each_row(text, sep))
    if rows and text.count('"') % 2:
        line, cells = rows[-1]
        if "\n" in cells[-1] or "\r" in cells[-1]:  # it has swallowed the lines below
            raise ValueError(f"A quotation mark in line {line} is never closed.")
    return rows
