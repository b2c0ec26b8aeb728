"""The type of each column, decided here for every format: numbers, Booleans, labels or text."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._inputs import shortened
from .cells import (
    AMOUNT,
    GAPS,
    NUMBER,
    PLAIN,
    TRUTHS,
    Stored,
    bare,
    digits_of,
    is_code,
    marks,
    symbols,
    value_of,
)

_WHOLE = re.compile(r"[-+]?[0-9]{1,15}")


@dataclass(frozen=True)
class Labelled:
    """A Stata variable: numbers, some or all of which have a label."""

    codes: pd.Series
    labels: dict[int, str]

    def codes_by_label(self) -> dict[str, int]:
        """Those that occur. Empty unless each of them has a label of its own."""
        stored = sorted(self.codes.dropna().unique().tolist())
        found = {self.labels[code]: int(code) for code in stored if code in self.labels}
        return found if len(found) == len(stored) else {}


# The cells as they were written; or what Stata stored, or pandas has read as numbers.
Column: TypeAlias = list[str] | pd.Series | Labelled


@dataclass(frozen=True)
class Conventions:
    """How one file writes its numbers and gaps. ``doubts`` collects what had to be guessed."""

    decimal: str
    missing: Collection[str]
    usual_gaps: Collection[str] = ()  # those that the file has among numbers
    line_of: Callable[[int], int] = lambda row: row + 1
    advice: Callable[[int], str] = lambda line: ""  # for an error in that line
    doubts: list[str] = field(default_factory=list)

    @cached_property
    def gaps(self) -> frozenset[str]:
        """What marks a gap among numbers or Booleans."""
        return GAPS.union(self.missing)

    @cached_property
    def missing_numbers(self) -> list[float]:
        """The values of the numbers in ``missing``, so that -9 stands for -9.0 too."""
        numbers = []
        for cell in self.missing:
            fitting = marks(cell)
            if fitting and cell == bare(cell) and not is_code(cell):
                mark = self.decimal if self.decimal in fitting else fitting
                numbers.append(value_of(digits_of(cell, mark)))
        return numbers


def decide_type(name: str, column: Column, as_text: bool, file: Conventions) -> pd.Series:
    """The column as it goes into the frame."""
    if isinstance(column, Labelled):
        return _from_labelled(column, file)
    if isinstance(column, list):
        return text_column(column, file.missing) if as_text else _from_cells(name, column, file)
    if column.dtype.kind in "iuf":
        return _from_numbers(column, file)
    if pd.api.types.infer_dtype(column, skipna=False) != "string":
        return column  # Stata's times, some of which pandas holds as objects
    # Stata says that these are strings, so "12" is no number. But it has no type for Booleans.
    cells = column.tolist()
    if not as_text and _are_truths(set(cells) - file.gaps):
        return _booleans(cells, file)
    return text_column(cells, file.missing)


def text_column(cells: Sequence[str], missing: Collection[str]) -> pd.Series:
    column = pd.Series(list(map(str, cells)))
    return column.mask(column.isin(["", *missing]))


def _from_numbers(numbers: pd.Series, file: Conventions) -> pd.Series:
    """In 64 bits, with gaps for the missing values."""
    wide = numbers.astype("float64" if numbers.dtype.kind == "f" else "int64")
    if not file.missing_numbers:
        return wide
    # In single precision, -99.9 is -99.90000153, and stays so when it is widened.
    exact = np.array(file.missing_numbers)
    with np.errstate(over="ignore"):
        rounded = exact.astype(np.float32).astype(float)
    may_be_rounded = (numbers.dtype == np.float32) | (exact != np.round(exact))
    return wide.mask(wide.isin([*exact, *rounded[may_be_rounded & np.isfinite(rounded)]]))


def _from_labelled(column: Labelled, file: Conventions) -> pd.Series:
    """Categories in the order of the codes, if each has a label of its own; else numbers."""
    gaps = [code for code, label in column.labels.items() if label in file.missing]
    codes = _from_numbers(column.codes, file)
    codes = codes.mask(codes.isin(gaps))
    by_label = column.codes_by_label()
    if not by_label:
        return codes
    levels = pd.Categorical(codes.mask(codes == by_label.get("")), ordered=True)
    return pd.Series(levels.rename_categories([column.labels[c] for c in levels.categories]))


def _from_cells(name: str, written: list[str], file: Conventions) -> pd.Series:
    """Booleans or numbers if every cell is one or a gap, and text if most are words."""
    cells = written
    if file.decimal == ",":
        cells = [_with_comma(cell, file) for cell in written]
    counts = Counter(cells)
    for gap in file.gaps:
        del counts[gap]

    if _are_truths(counts):
        return _booleans(cells, file)
    if all(map(PLAIN[file.decimal].fullmatch, counts)):
        return _from_numbers(_numbers(cells, {cell: cell for cell in counts}), file)
    words = list(itertools.filterfalse(AMOUNT.fullmatch, counts))
    if 2 * sum(counts[word] for word in words) > counts.total():
        _doubt_gaps(name, written, file)
        _doubt_truths(name, cells, counts, file)
        return text_column(written, {*file.missing, *file.usual_gaps})

    strays = words or _unlike_the_first(list(counts), file.decimal)
    if strays:
        raise _stray_error(name, strays[0], cells, file)
    if any(map(is_code, counts)):
        return text_column(written, file.gaps)
    return _from_amounts(name, cells, counts, file)


def _with_comma(cell: str, file: Conventions) -> str:
    """A workbook's number, as if it had been typed like the other cells."""
    if isinstance(cell, Stored) and cell not in file.gaps:
        return cell.replace(".", ",")
    return cell


def _are_truths(distinct: Collection[str]) -> bool:
    return bool(distinct) and all(cell.lower() in TRUTHS for cell in distinct)


def _booleans(cells: list[str], file: Conventions) -> pd.Series:
    """With gaps, pandas' own Boolean type, in which a gap cannot pass for True."""
    truths = {cell: TRUTHS[cell.lower()] for cell in set(cells) - file.gaps}
    values = list(map(truths.get, cells))
    return pd.Series(values, dtype="boolean" if None in values else bool)


def _numbers(cells: list[str], digits: dict[str, str]) -> pd.Series:
    """The cells that have digits as numbers, and the others as gaps."""
    column = pd.Series([value_of(digits.get(cell, "nan")) for cell in cells], dtype=float)
    if column.notna().all() and all(map(_WHOLE.fullmatch, digits.values())):
        return column.astype("int64")
    return column


def _from_amounts(
    name: str, cells: list[str], amounts: Collection[str], file: Conventions
) -> pd.Series:
    """Numbers with grouped thousands, symbols or brackets."""
    digits = {cell: digits_of(cell, file.decimal) for cell in amounts}
    numbers = _numbers(cells, digits)
    dressed = next((cell for cell in amounts if cell != bare(cell)), None)
    if dressed is None:
        return _from_numbers(numbers, file)
    name, cell, number = map(shortened, (name, dressed, digits[dressed]))
    file.doubts.append(
        f"In column {name!r}, {cell!r} was read as {number}. For text, pass text=."
    )
    return numbers  # 99% is a value, even where 99 marks a gap


def _unlike_the_first(amounts: list[str], decimal: str) -> list[str]:
    """The amounts that have the wrong decimal mark, or another unit than the first."""
    unit = symbols(amounts[0])
    number = NUMBER[decimal]
    return [c for c in amounts if not number.fullmatch(bare(c)) or symbols(c) != unit]


def _stray_error(name: str, stray: str, cells: list[str], file: Conventions) -> ValueError:
    line = file.line_of(cells.index(stray))
    name, stray = shortened(name), shortened(stray)
    return ValueError(
        f"Column {name!r} looks numeric, but line {line} has {stray!r}.{file.advice(line)} "
        f"Correct the cell; or pass missing={[stray]} if it marks a gap, text={[name]} if the "
        "column holds labels, or header= if it is a name."
    )


def _doubt_gaps(name: str, cells: list[str], file: Conventions) -> None:
    """Among words, NA may be a gap or Namibia."""
    name = shortened(name)
    for gap in sorted(GAPS.intersection(cells) - {"", *file.missing}):
        if gap in file.usual_gaps:
            kind, fix = "gap", f"text={[name]}"
        else:
            kind, fix = "label", f"missing={[gap]}"
        file.doubts.append(
            f"In column {name!r}, {gap!r} was read as a {kind}. If it is not, pass {fix}."
        )


def _doubt_truths(name: str, cells: list[str], counts: Counter[str], file: Conventions) -> None:
    """One other word among TRUE and FALSE may mark a gap, and as text, FALSE is true."""
    others = list(itertools.islice((c for c in counts if c.lower() not in TRUTHS), 2))
    if len(others) != 1 or 2 * counts[others[0]] >= counts.total():
        return
    line = file.line_of(cells.index(others[0]))
    name, other = shortened(name), shortened(others[0])
    file.doubts.append(
        f"Column {name!r} was read as text, not as Booleans, since line {line} has {other!r}. "
        f"Pass missing={[other]} if that marks a gap, or else text={[name]}."
    )
