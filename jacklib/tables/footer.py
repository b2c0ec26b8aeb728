"""Where the table ends: above any notes."""

import re

from .._inputs import warn
from .cells import Row, looks_numeric

TOTAL = re.compile(r"(?i)\b((grand )?totals?|sum|mean|average)\b:?")
NOTE = re.compile(r"(?i)(notes?|sources?) ?:|```")


def find_end(rows: list[Row], start: int) -> int:
    """Where the notes begin: with "Note:", after an empty line, or as words below numbers."""
    width = len(rows[start][1])
    end = len(rows)
    for place in range(len(rows) - 1, start + 1, -1):
        line_above, above = rows[place - 1]
        line, cells = rows[place]
        short = len(cells) < width or not any(cells[1:])
        lone = short and not looks_numeric(cells[0])
        set_apart = width > 1 and (line > line_above + 1 or looks_numeric(above[0]))
        if NOTE.match("".join(cells)) or (lone and set_apart and " " in cells[0]):
            end = place
        elif not lone:
            break
    if end < len(rows):
        warn(f"From line {rows[end][0]} on, the file was taken as notes, not data.")
    _warn_of_total(rows[end - 1])
    return end


def _warn_of_total(last: Row) -> None:
    line, cells = last
    total = next(filter(TOTAL.fullmatch, cells), "").lower()
    if total:
        warn(f"Line {line} says {total!r}, and was read as data. Is it a summary?")
