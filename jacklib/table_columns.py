"""From cells of text to typed columns: decimal marks, gaps and stray cells."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pandas as pd

from ._inputs import warn

GAPS = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null"})


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{grouping} '’\u00a0\u202f][0-9]{{3}})+"
    digits = rf"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[-+−]?(?:(?:{digits})(?:e[-+]?[0-9]+)?|inf(?:inity)?)", re.IGNORECASE)


NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_DECORATED = re.compile(r"[-+(]?[$€£¥<>]? ?-?[0-9][0-9.,' \u00a0\u202f]*[%$€£¥)-]?")


def looks_numeric(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in NUMBER.values())


def guess_decimal(columns: Iterable[Sequence[str]], sep: str) -> str:
    """The decimal mark that the cells call for. A cell like 1,234 fits either."""
    votes: Counter[str] = Counter()
    undecided = {}
    for cell in (cell for column in columns for cell in column if "." in cell or "," in cell):
        marks = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            votes[marks[0]] += 1
        elif marks:
            undecided["," if "," in cell else "."] = cell
        if votes.total() >= 1000:
            break
    if votes:
        return votes.most_common(1)[0][0]
    if not undecided or (sep == "," and "," not in undecided):
        return "."
    mark, cell = max(undecided.items())
    doubt = f"{cell!r} could be a decimal or a number of thousands"
    if len(undecided) > 1 or (mark == "," and sep != ";"):
        raise ValueError(f"{doubt}. Pass decimal='.' or decimal=','.")
    warn(f"{doubt}; it was read as a decimal. To decide, pass decimal='.' or decimal=','.")
    return mark


def text_column(cells: Sequence[str], missing: Collection[str]) -> pd.Series:
    return pd.Series([np.nan if cell == "" or cell in missing else cell for cell in cells])


def typed_column(
    name: str,
    cells: Sequence[str],
    lines: Sequence[int],
    decimal: str,
    missing: Collection[str],
) -> pd.Series:
    """Numbers if every cell is one or a gap, and text if most cells are not."""
    counts = Counter(cell for cell in cells if cell not in GAPS and cell not in missing)
    strays = [cell for cell in counts if not NUMBER[decimal].fullmatch(cell)]
    if not strays:
        # As numbers, codes like 007 and very long integers would lose what sets them apart.
        if any(re.fullmatch(r"0[0-9]+|[0-9]{16,}", cell) for cell in counts):
            return text_column(cells, {*missing, *GAPS})
        plain = {
            cell: re.sub(rf"[^-+\w{decimal}]", "", cell.replace("−", "-")) for cell in counts
        }
        numbers = {cell: float(text.replace(",", ".")) for cell, text in plain.items()}
        column = pd.Series([numbers.get(cell, np.nan) for cell in cells], dtype=float)
        whole = all(re.fullmatch(r"[-+]?[0-9]{1,15}", text) for text in plain.values())
        return column.astype("int64") if whole and column.notna().all() else column

    words = [cell for cell in strays if not (looks_numeric(cell) or _is_decorated(cell))]
    if 2 * sum(counts[cell] for cell in words) <= counts.total():
        stray = (words or strays)[0]
        raise ValueError(
            f"Column {name!r} looks numeric, but line {lines[cells.index(stray)]} has "
            f"{stray[:40]!r}. Correct the cell; or pass missing=[{stray[:40]!r}] if it marks a "
            f"gap, text=[{name!r}] if the column holds labels, or header= if it is a name."
        )
    if doubtful := sorted(GAPS.intersection(cells) - {"", *missing}):
        warn(f"Column {name!r} keeps {doubtful} as text. For a gap, pass missing={doubtful}.")
    return text_column(cells, missing)


def _is_decorated(cell: str) -> bool:
    """Like 12% or $5, but not a date like 1.2.2026."""
    return bool(_DECORATED.fullmatch(cell)) and looks_numeric(cell.strip("-+()$€£¥<>% \u00a0"))
