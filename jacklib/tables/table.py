"""From rows of cells to a data frame."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .._inputs import check_choice
from .cells import GAPS, Row, looks_numeric
from .columns import guess_decimal, text_column, typed_column
from .options import Options
from .rows import TOP

_ROW_NAMES = ("column 1", "rownames", "Unnamed: 0")


@dataclass(frozen=True)
class Table:
    """A file's columns, before their types are decided."""

    columns: dict[str, Any]  # a list of cells, or a Series that pandas has read as numbers
    lines: Sequence[int]  # of each row, for messages
    usual_gaps: frozenset[str]  # those that stand among numbers
    title: list[Row]
    notes: list[Row]


def from_rows(rows: list[Row], start: int, end: int, header: int | None) -> Table:
    """The table in ``rows[start:end]``."""
    first_line, names = rows[start]
    body = rows[start + 1 : end]
    if header == 0:
        names = [""] * len(names)
        body = rows[start:end]
    if not body:
        raise ValueError("The file has a header but no rows of data.")
    _check_widths(names, first_line, body)
    columns = _columns(names, body)
    lines = [line for line, _ in body]
    return Table(columns, lines, _usual_gaps(columns), rows[:start], rows[end:])


def _check_widths(names: list[str], first_line: int, body: list[Row]) -> None:
    """A row must reach the last name, and have nothing beyond the header."""
    needed = max((j + 1 for j, name in enumerate(names) if name), default=len(names))
    for line, cells in body:
        if len(cells) < needed or any(cells[len(names) :]):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the header in line "
                f"{first_line} has {len(names)}. Correct the line, or pass sep= or header=."
            )


def _columns(names: list[str], body: list[Row]) -> dict[str, list[str]]:
    """The cells under each name. A column with neither a name nor a cell is left out."""
    columns = {}
    for j, name in enumerate(names):
        cells = [row[j] if j < len(row) else "" for _, row in body]
        label = name or f"column {j + 1}"
        if label in columns:
            raise ValueError(f"More than one column is named {name!r}. Rename them.")
        if name or any(cells):
            columns[label] = cells
    return columns


def _usual_gaps(columns: dict[str, list[str]]) -> frozenset[str]:
    tops = [set(cells[: TOP // 2]) for cells in columns.values()]
    numeric = [top for top in tops if any(map(looks_numeric, top))]
    return GAPS & set().union(*numeric)


def to_frame(table: Table, options: Options) -> pd.DataFrame:
    """Give each column its type, and the rows their names if they have any."""
    text = options.text_columns(table.columns)
    check_choice(options.decimal or ".", (".", ","), "decimal")
    others = (cells for name, cells in table.columns.items() if name not in text)
    decimal = options.decimal or guess_decimal(others, options.sep or ",")
    columns = {}
    for name, cells in table.columns.items():
        if name in text:
            columns[name] = text_column(cells, options.missing)
        elif isinstance(cells, list):
            columns[name] = typed_column(
                name, cells, table.lines, decimal, options.missing, table.usual_gaps
            )
        else:
            columns[name] = cells
    frame = pd.DataFrame(columns)
    if options.header != 0 and _has_row_names(frame):
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0].to_numpy())
    frame.attrs = {"title": _prose(table.title), "notes": _prose(table.notes)}
    return frame


def _has_row_names(frame: pd.DataFrame) -> bool:
    """Whether the first column is as R and pandas write the names of rows."""
    if frame.shape[1] < 2 or frame.columns[0] not in _ROW_NAMES:
        return False
    first = frame.iloc[:, 0]
    return first.is_unique and first.notna().all() and first.dtype != float


def _prose(rows: list[Row]) -> str:
    return "\n".join(" ".join(filter(None, cells)) for _, cells in rows)
