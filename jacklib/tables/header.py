"""Where the table begins: below any title, at the row that names the columns."""

from collections import Counter

from .._inputs import check_count, warn
from .cells import GAPS, Row, looks_numeric
from .rows import TOP


def find_start(rows: list[Row], header: int | None) -> int:
    """How many rows lie above the table."""
    if not rows:
        raise ValueError("The file has no data.")
    if header is not None:
        last_line = rows[-1][0]
        check_count(0 if header is False else header, "header", 0, last_line)
        return sum(line < header for line, _ in rows)
    start = _find_header(rows[:TOP])
    _check_names(rows[start])
    return start


class _Shape:
    """The columns that the top rows fill, by which a header is told from a title."""

    def __init__(self, top: list[list[str]]) -> None:
        self.length = Counter(map(len, reversed(top))).most_common(1)[0][0]
        filled = Counter(j for cells in top for j, cell in enumerate(cells) if cell)
        repeatedly = [j for j, count in filled.items() if count > 1]
        self.columns = sorted(repeatedly or filled)

    def is_wide(self, cells: list[str]) -> bool:
        """As wide as the table. The first column may have no name, nor may a few others."""
        named = [j < len(cells) and cells[j] != "" for j in self.columns]
        mostly_named = len(cells) >= self.length and 2 * sum(named) > len(named)
        return all(named[1:]) or mostly_named

    def is_header(self, cells: list[str]) -> bool:
        only_words = not any(looks_numeric(cell) or cell in GAPS for cell in cells if cell)
        return only_words and self.is_wide(cells) and all(cells[1:])

    def is_data(self, cells: list[str]) -> bool:
        return sum(map(looks_numeric, cells)) >= min(2, len(self.columns))


def _find_header(rows: list[Row]) -> int:
    """The first row that is as wide as the table, and is not a title."""
    top = [cells for _, cells in rows]
    shape = _Shape(top)
    start = next((place for place, cells in enumerate(top) if shape.is_wide(cells)), 0)
    last_data = max((place for place, c in enumerate(top) if shape.is_data(c)), default=0)
    # A title as wide as the table shows itself by an empty line, another header, and numbers.
    for below in range(start + 1, last_data):
        after_empty_line = rows[below][0] > rows[start][0] + 1
        if not (after_empty_line and shape.is_header(top[below])):
            break
        start = below
    return start


def _check_names(header: Row) -> None:
    """Numbers among the names suggest that the file has none."""
    line, names = header
    numbers = [name for name in names if looks_numeric(name)]
    advice = "Pass header=0 if the file has no names, or the number of the line that has them."
    if len(numbers) == sum(map(bool, names)):
        raise ValueError(f"Line {line} should name the columns, but holds numbers. {advice}")
    if numbers:
        warn(f"Line {line} was taken as the header, though it has {numbers[0]}. {advice}")
