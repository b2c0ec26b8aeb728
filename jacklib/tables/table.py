"""From rows of cells to a table, and from a table to a data frame."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from .._inputs import shortened, warn
from ..progress import tracked
from .cells import GAPS, Row, looks_numeric
from .columns import Column, Conventions, decide_type
from .decimals import guess_decimal
from .footer import Footer, find_footer
from .header import Header
from .options import Options

_ROW_NAMES = ("", "rownames", "Unnamed: 0")  # as R and pandas head them
_GAP_ROWS = 100  # so many rows show how the file marks a gap
_MOST_DOUBTS = 10


@dataclass(frozen=True)
class Layout:
    """Where the table stands among a file's rows."""

    rows: list[Row]
    header: Header
    footer: Footer
    has_names: bool

    @classmethod
    def below(cls, header: Header, rows: list[Row], options: Options) -> "Layout":
        footer = find_footer(rows, header.start, options)
        layout = cls(rows, header, footer, has_names=options.header != 0)
        if not layout.body:
            raise ValueError("The file has a header but no rows of data.")
        return layout

    @property
    def names(self) -> list[str]:
        cells = self.rows[self.header.start][1]
        return cells if self.has_names else [""] * len(cells)

    @property
    def body(self) -> list[Row]:
        return self.rows[self.header.start + self.has_names : self.footer.end]

    def advice(self, line: int) -> str:
        """For an error in a line that may lie outside the table."""
        return self.header.advice(line) + self.footer.advice(line)


@dataclass(frozen=True)
class Table:
    """What a file of any format holds, before the types of its columns are decided."""

    columns: Mapping[str, Column]
    decimal: str | None = None  # if it is known
    row_names: bool = False  # whether the first column is headed as such
    title: list[Row] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    doubts: tuple[str, ...] = ()  # about where it begins and ends
    line_of: Callable[[int], int] = lambda row: row + 1
    advice: Callable[[int], str] = lambda line: ""
    usual_gaps: frozenset[str] = frozenset()


def cells_by_column(layout: Layout) -> list[list[str]]:
    """A row must reach the last name, and have nothing beyond the header."""
    names, body = layout.names, layout.body
    needed = max((j + 1 for j, name in enumerate(names) if name), default=len(names))
    for line, cells in body:
        if len(cells) < needed or any(cells[len(names) :]):
            first_line = layout.rows[layout.header.start][0]
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the header in line {first_line} "
                f"has {len(names)}.{layout.advice(line)} "
                "Correct the line, or pass sep= or header=."
            )
    return [[row[j] if j < len(row) else "" for _, row in body] for j in range(len(names))]


def make_table(layout: Layout, columns: list[Column] | None = None) -> Table:
    """The table of these rows; or if they are only its two ends, of the whole ``columns``."""
    cells = cells_by_column(layout)
    named: dict[str, Column] = {}
    headings = []
    for j, (name, column) in enumerate(zip(layout.names, columns or cells, strict=True)):
        if not name and isinstance(column, list) and not any(column):
            continue
        label = name or f"column {j + 1}"
        if label in named:
            raise ValueError(
                f"More than one column is named {shortened(label)!r}. Rename them."
            )
        named[label] = column
        headings.append(name)

    header, footer, body = layout.header, layout.footer, layout.body
    return Table(
        named,
        row_names=layout.has_names and len(named) > 1 and _heads_row_names(layout, headings),
        title=layout.rows[: header.start],
        notes=layout.rows[footer.end :],
        doubts=tuple(filter(None, [header.doubt, *footer.doubts])),
        line_of=lambda row: body[row][0],
        advice=layout.advice,
        usual_gaps=_usual_gaps(cells),
    )


def _heads_row_names(layout: Layout, headings: list[str]) -> bool:
    """A column without a name counts only at the edge of the file."""
    if headings[0] == "":
        return any(cells[0] for _, cells in layout.body)
    return headings[0] in _ROW_NAMES


def _usual_gaps(columns: list[list[str]]) -> frozenset[str]:
    tops = [set(cells[:_GAP_ROWS]) for cells in columns]
    numeric = [top for top in tops if any(map(looks_numeric, top))]
    return GAPS & set().union(*numeric)


def make_frame(table: Table, options: Options) -> pd.DataFrame:
    """Give each column its type, and say what was guessed."""
    options.check_text(table.columns)
    text = options.text_columns(table.columns)
    written = (
        c for name, c in table.columns.items() if isinstance(c, list) and name not in text
    )
    decimal = options.decimal or table.decimal or guess_decimal(written, options.sep or ",")
    file = Conventions(decimal, options.missing, table.usual_gaps, table.line_of, table.advice)
    columns = tracked(table.columns.items(), len(table.columns), "Reading columns", show=None)
    typed = {name: decide_type(name, column, name in text, file) for name, column in columns}
    frame = pd.DataFrame(typed)
    if table.row_names and _names_the_rows(frame.iloc[:, 0]):
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0].to_numpy())
    frame.attrs = {"title": _prose(table.title), "notes": _prose(table.notes)}
    _warn_of([*table.doubts, *file.doubts])
    return frame


def _names_the_rows(column: pd.Series) -> bool:
    return column.is_unique and column.notna().all() and column.dtype.kind not in "bf"


def _prose(rows: list[Row]) -> str:
    return "\n".join(" ".join(filter(None, cells)) for _, cells in rows)


def _warn_of(doubts: list[str]) -> None:
    for doubt in doubts[:_MOST_DOUBTS]:
        warn(doubt)
    if len(doubts) > _MOST_DOUBTS:
        warn(f"There are {len(doubts) - _MOST_DOUBTS:,} more such guesses, in later columns.")
