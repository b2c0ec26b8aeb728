"""Where the table ends: above any notes."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from .cells import AMOUNT, Row, is_word, looks_numeric
from .options import Options
from .rows import follows_empty_line

MOST_NOTES = 30  # more rows below an empty line are not notes merely for standing there
_SAMPLE = 20  # so many rows show which columns hold numbers
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum|mean|average):?")
_NOTE = re.compile(r"(?i)(notes?|sources?) ?:|```")


@dataclass(frozen=True)
class Footer:
    """Where the notes begin, and where else they might."""

    end: int  # the number of rows above them
    below_data: int  # the number of rows down to the last that is surely data
    rival: int | None = None  # an earlier line where they may begin
    doubts: tuple[str, ...] = ()

    def advice(self, line: int) -> str:
        """For an error in this line."""
        if self.rival is None or line < self.rival:
            return ""
        return f" If the table ends above line {self.rival}, pass footer={self.rival}."


def find_footer(rows: list[Row], start: int, options: Options) -> Footer:
    """Notes begin with "Note:", or as words that are set apart from the data above them."""
    if options.footer is not None:
        end = len(rows)
        if options.footer:
            end = sum(line < options.footer for line, _ in rows)
        return Footer(end, below_data=end)

    body = _Body(rows, start, options.missing)
    end = below_data = len(rows)
    for place in range(len(rows) - 1, start + 1, -1):
        if body.opens_notes(place):
            end = place
        elif not (body.is_lone(place) or body.is_prose(place)):
            break
        below_data = place

    doubts = []
    if end < len(rows):
        doubts.append(
            f"From line {rows[end][0]} on, the file was taken as notes, not data. "
            f"To decide, pass footer={rows[end][0]}, or footer=0 if it has no notes."
        )
    apart = body.last_block(end)
    if apart is not None and body.is_prose(apart):
        line = rows[apart][0]
        doubts.append(f"Line {line} was read as data. If it begins notes, pass footer={line}.")
    doubts += _doubt_of_total(rows[end - 1])
    rival = below_data if apart is None else apart
    return Footer(end, below_data, rows[rival][0] if rival < end else None, tuple(doubts))


def _doubt_of_total(last: Row) -> list[str]:
    line, cells = last
    total = next(filter(_TOTAL.fullmatch, cells), None)
    if total is None:
        return []
    return [
        f"Line {line} says {total.lower()!r}, and was read as data. "
        f"If it is a summary, pass footer={line}."
    ]


class _Body:
    """The rows below a header, and how a note differs from the first of them."""

    def __init__(self, rows: list[Row], start: int, missing: Collection[str]) -> None:
        self.rows = rows
        self.start = start
        self.missing = missing
        top = [cells for _, cells in rows[start : start + _SAMPLE]]
        self.width = len(top[0])
        # A table in a sheet need not begin in its first column.
        self.first = min(j for cells in top[:3] for j, cell in enumerate(cells) if cell)
        self.numeric = [j for j in range(self.width) if _is_numeric(top[1:], j)]
        lines = [line for line, _ in rows[start + 1 : start + 3]]
        self.double_spaced = len(lines) == 2 and lines[1] > lines[0] + 1

    def _lead(self, place: int) -> str:
        """What the row has in the table's first column, or to the left of it."""
        return "".join(self.rows[place][1][: self.first + 1])

    def _is_a_key(self, place: int) -> bool:
        return self._lead(place).endswith((":", "="))

    def _begins_last_lines(self, place: int) -> bool:
        near_the_end = len(self.rows) - place <= MOST_NOTES
        return near_the_end and follows_empty_line(self.rows, place) and not self.double_spaced

    def is_lone(self, place: int) -> bool:
        """Whether the row begins with no number, and stops short."""
        cells = self.rows[place][1]
        short = len(cells) < self.width or not any(cells[self.first + 1 :])
        return short and not looks_numeric(self._lead(place))

    def is_prose(self, place: int) -> bool:
        """Whether the row lacks the numbers of the table, or begins like "n =" or "Date:"."""
        if not self.numeric or self.width == 1:
            return False
        cells = self.rows[place][1]
        if self._is_a_key(place) and not self._is_a_key(self.start + 1):
            return True
        for_numbers = [cells[j] for j in self.numeric if j < len(cells) and cells[j]]
        if not for_numbers:
            return sum(map(bool, cells)) == 1
        return all(is_word(cell) and cell not in self.missing for cell in for_numbers)

    def opens_notes(self, place: int) -> bool:
        if _NOTE.match("".join(self.rows[place][1])):
            return True
        sentence = self.width > 1 and self.is_lone(place) and " " in self._lead(place)
        below_a_number = looks_numeric(self._lead(place - 1))
        if sentence and (below_a_number or follows_empty_line(self.rows, place)):
            return True
        return self._begins_last_lines(place) and self.is_prose(place)

    def last_block(self, end: int) -> int | None:
        """The first of a few last rows that an empty line sets apart, if there are such."""
        highest = max(self.start + 2, len(self.rows) - MOST_NOTES)
        return next(filter(self._begins_last_lines, reversed(range(highest, end))), None)


def _is_numeric(rows: list[list[str]], j: int) -> bool:
    cells = [row[j] for row in rows if j < len(row)]
    numbers = sum(bool(AMOUNT.fullmatch(cell)) for cell in cells)
    first_is_number = bool(cells and AMOUNT.fullmatch(cells[0]))
    return first_is_number or numbers > sum(map(is_word, cells))
