"""The type of each column: numbers or text."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np
import pandas as pd

from .._inputs import warn
from .cells import AMOUNT, GAPS, NUMBER, Stored, bare, digits_of, is_code, marks, symbols

_VOTES = 1000  # so many cells decide the decimal mark


def guess_decimal(columns: Iterable[Sequence[str]], sep: str) -> str:
    """The decimal mark that the cells call for. A cell like 1,234 fits either."""
    written = (cell for cell in itertools.chain(*columns) if not isinstance(cell, Stored))
    marked = [cell for cell in written if "." in cell or "," in cell]
    decisive = (mark for mark in map(marks, marked) if mark in NUMBER)
    votes = Counter(itertools.islice(decisive, _VOTES))
    if votes:
        return votes.most_common(1)[0][0]

    undecided = {"," if "," in cell else ".": cell for cell in marked if marks(cell)}
    if not undecided or (sep == "," and "," not in undecided):
        return "."
    mark, cell = max(undecided.items())
    doubt = f"{cell!r} could be a decimal or a number of thousands"
    if len(undecided) > 1 or (mark == "," and sep != ";"):
        raise ValueError(f"{doubt}. Pass decimal='.' or decimal=','.")
    warn(f"{doubt}; it was read as a decimal. To decide, pass decimal='.' or decimal=','.")
    return mark


def text_column(cells: Sequence[str], missing: Collection[str]) -> pd.Series:
    column = pd.Series(list(map(str, cells)))
    return column.mask(column.isin(["", *missing]))


def typed_column(
    name: str,
    cells: Sequence[str],
    lines: Sequence[int],
    decimal: str,
    missing: Collection[str],
    usual: Collection[str] = (),
) -> pd.Series:
    """Numbers if every cell is one or a gap; text, with the ``usual`` gaps, if most are not."""
    gaps = GAPS.union(missing)
    typed = [_with_mark(cell, decimal, gaps) for cell in cells]
    counts = {cell: count for cell, count in Counter(typed).items() if cell not in gaps}
    words = list(itertools.filterfalse(AMOUNT.fullmatch, counts))
    if 2 * sum(counts[word] for word in words) > sum(counts.values()):
        _warn_of_gaps(name, cells, missing, usual)
        return text_column(cells, {*missing, *usual})

    strays = words or _unlike_the_first(list(counts), decimal)
    if strays:
        stray = strays[0][:40]
        raise ValueError(
            f"Column {name!r} looks numeric, but line {lines[typed.index(strays[0])]} has "
            f"{stray!r}. Correct the cell; or pass missing=[{stray!r}] if it marks a "
            f"gap, text=[{name!r}] if the column holds labels, or header= if it is a name."
        )
    if any(map(is_code, counts)):
        return text_column(cells, gaps)
    return _number_column(name, typed, counts, decimal)


def _with_mark(cell: str, decimal: str, gaps: Collection[str]) -> str:
    """A workbook's number, as if it had been typed like the other cells."""
    if isinstance(cell, Stored) and cell not in gaps:
        return cell.replace(".", decimal)
    return cell


def _warn_of_gaps(
    name: str, cells: Sequence[str], missing: Collection[str], usual: Collection[str]
) -> None:
    """Among words, NA may be a gap or Namibia."""
    for gap in sorted(GAPS.intersection(cells) - {"", *missing}):
        if gap in usual:
            kind, fix = "gap", f"text={[name]}"
        else:
            kind, fix = "label", f"missing={[gap]}"
        warn(f"In column {name!r}, {gap!r} was read as a {kind}. If it is not, pass {fix}.")


def _unlike_the_first(amounts: list[str], decimal: str) -> list[str]:
    """The amounts that have the wrong decimal mark, or another unit than the first."""
    unit = symbols(amounts[0]) if amounts else []
    number = NUMBER[decimal]
    return [c for c in amounts if not number.fullmatch(bare(c)) or symbols(c) != unit]


def _number_column(
    name: str, cells: Sequence[str], amounts: Collection[str], decimal: str
) -> pd.Series:
    """The cells that are among the amounts, as numbers, and the others as gaps."""
    digits = {cell: digits_of(cell, decimal) for cell in amounts}
    dressed = next((cell for cell in amounts if cell != bare(cell)), None)
    if dressed:
        warn(
            f"In column {name!r}, {dressed!r} was read as {digits[dressed]}. "
            "For text, pass text=."
        )
    numbers = {cell: float(text.replace(",", ".")) for cell, text in digits.items()}
    column = pd.Series([numbers.get(cell, np.nan) for cell in cells], dtype=float)
    whole = all(re.fullmatch(r"[-+]?[0-9]{1,15}", text) for text in digits.values())
    if whole and column.notna().all():
        return column.astype("int64")
    return column
