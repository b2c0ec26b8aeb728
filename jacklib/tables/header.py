"""Where the table begins: below any title, at the row that names the columns."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from .._inputs import check_count, shortened, warn
from .cells import AMOUNT, GAPS, Row, is_several_numbers, is_word, looks_numeric
from .options import Options
from .rows import TOP, follows_empty_line


@dataclass(frozen=True)
class Header:
    """``start`` rows lie above the table. ``rival`` is a later line that may have the names."""

    start: int
    rival: int | None = None
    doubt: str | None = None  # to be said if the table can be read even so

    def advice(self, line: int) -> str:
        """For an error in this line."""
        if self.rival is None or line > self.rival:
            return ""
        return (
            f" If line {self.rival} has the names, below a title, pass header={self.rival}; "
            "if it has units, delete it."
        )


def find_header(rows: list[Row], options: Options) -> Header:
    """The first row that is as wide as the table, unless it proves to be a title."""
    if not rows:
        raise ValueError("The file has no data.")
    if options.footer:
        rows = [row for row in rows if row[0] < options.footer]
        if not rows:
            raise ValueError(f"The file has no data above footer={options.footer}.")
    if options.header is not None:
        last_line = rows[-1][0]
        check_count(int(options.header), "header", 0, last_line)
        return Header(sum(line < options.header for line, _ in rows))

    top = rows[:TOP]
    header = _weigh_rivals(top, _first_wide_row(top), options)
    _check_names(top[header.start])
    return header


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
        names_every_column = all(j < len(cells) and cells[j] for j in self.columns[1:])
        return only_words and names_every_column

    def is_data(self, cells: list[str]) -> bool:
        return sum(map(looks_numeric, cells)) >= min(2, len(self.columns))


def _first_wide_row(rows: list[Row]) -> int:
    top = [cells for _, cells in rows]
    shape = _Shape(top)
    start = next((place for place, cells in enumerate(top) if shape.is_wide(cells)), 0)
    upwards = reversed(range(len(top)))
    last_data = next((place for place in upwards if shape.is_data(top[place])), 0)
    # A title as wide as the table shows itself by an empty line, another header, and numbers.
    for below in range(start + 1, last_data):
        if not (follows_empty_line(rows, below) and shape.is_header(top[below])):
            break
        start = below
    return start


def _weigh_rivals(rows: list[Row], start: int, options: Options) -> Header:
    """Words directly above the numbers may be the true header, or units, or stray cells."""
    first_line, first_cells = rows[start]
    for place in range(start + 1, len(rows) - 1):
        line, cells = rows[place]
        below = [row for _, row in rows[place + 1 : place + 4]]
        numeric = _numbers_named_by(cells, below, options.missing)
        if not numeric:
            continue
        set_apart = follows_empty_line(rows, place) and not follows_empty_line(rows, place + 1)
        if any(_has_numbers(row, numeric) for _, row in rows[start + 1 : place]):
            if set_apart:  # a second table, perhaps
                return Header(start, rival=line)
        elif set_apart or _is_misfit(first_cells, cells, numeric):
            doubt = (
                f"Line {line} was taken as the header, and what is above it as a title. "
                f"To decide, pass header={line} or header={first_line}."
            )
            return Header(place, doubt=doubt)
        else:
            # The words will be refused among the numbers, unless a test makes all of it text.
            doubt = (
                f"Line {line} has words above the numbers, and was read as data. If it has "
                f"the names, below a title, pass header={line}; if not, header={first_line}."
            )
            return Header(start, rival=line, doubt=doubt if callable(options.text) else None)
    return Header(start)


def _numbers_named_by(
    cells: list[str], below: list[list[str]], missing: Collection[str]
) -> list[int]:
    """The columns of numbers in the rows below, if these cells could be the names of all."""
    names = [cell for cell in cells if cell]
    only_words = all(is_word(name) and name not in missing for name in names)
    if not only_words or len(set(names)) < len(names):
        return []
    filled = [j for j, cell in enumerate(below[0]) if cell]
    named = [j for j in filled if j < len(cells) and cells[j]]
    if named not in (filled, [j for j in filled if j > 0]):  # row names may have no name
        return []
    numeric = [j for j in named if AMOUNT.fullmatch(below[0][j])]
    further_down = [row[j] for row in below for j in numeric if j < len(row)]
    if any(is_word(cell) and cell not in missing for cell in further_down):
        return []
    return numeric


def _is_misfit(first: list[str], rival: list[str], numeric: list[int]) -> bool:
    """Whether the first row has another width than its rival, as a title would."""
    if len(first) != len(rival) or _reach(first) < _reach(rival):
        return True
    # One word among numbers may be a stray cell, in a row whose last column is empty.
    return _reach(first) > _reach(rival) and len(numeric) > 1


def _has_numbers(cells: list[str], columns: list[int]) -> bool:
    """Whether the row has a number, or a mark for a gap, in each of these columns."""
    return all(j < len(cells) and cells[j] and not is_word(cells[j]) for j in columns)


def _reach(cells: list[str]) -> int:
    """The last column that the row fills."""
    return max(j for j, cell in enumerate(cells) if cell)


def _check_names(header: Row) -> None:
    """Numbers among the names suggest that the file has none."""
    line, names = header
    numbers = [name for name in names if looks_numeric(name)]
    lumps = [name for name in names if is_several_numbers(name)]
    advice = "Pass header=0 if the file has no names, or the number of the line that has them."
    if len(numbers) == sum(map(bool, names)):
        raise ValueError(f"Line {line} should name the columns, but holds numbers. {advice}")
    if lumps:
        advice += " If spaces part the columns, pass sep=' ', and quote any text with spaces."
    if numbers or lumps:
        example = shortened([*numbers, *lumps][0])
        warn(f"Line {line} was taken as the header, though it has {example}. {advice}")
