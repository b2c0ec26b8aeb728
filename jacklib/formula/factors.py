"""The value of a factor is numbers or categories, in every row, or it is refused."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import PANDAS, Array, name_of, shortened
from ..frames import occurring_categories, plain
from ..tables.cells import looks_numeric
from . import integers, internals
from .advice import FormulaError, FormulaTypeError
from .aliases import alias_of, position_of, positions_in
from .internals import Coding
from .pitfalls import is_zero_or_one
from .variables import Variables, decoded, describe_gaps, find_gaps

MAX_CATEGORIES = 1000  # of a text column that the formula does not mark with C()


@dataclass(frozen=True)
class Numbers:
    """One column of floats, or several by name, as a spline has."""

    values: Array | dict[Any, Array]
    coding: Coding | None = None
    is_boolean: bool = False

    @property
    def columns(self) -> list[Array]:
        return list(self.values.values()) if isinstance(self.values, dict) else [self.values]

    @property
    def width(self) -> int:
        return len(self.columns)

    def in_rows(self, rows: slice) -> "Numbers":
        if isinstance(self.values, dict):
            return replace(self, values={key: v[rows] for key, v in self.values.items()})
        return replace(self, values=self.values[rows])


@dataclass(frozen=True)
class Categories:
    """A categorical Series. Its levels get columns in their order."""

    values: pd.Series
    coding: Coding

    @property
    def levels(self) -> pd.Index:
        return self.values.cat.categories

    @property
    def columns(self) -> list[Any]:
        return [self.values.cat.codes.to_numpy()]

    @property
    def width(self) -> int:
        """The number of columns beside the baseline."""
        return len(self.levels) - 1

    def in_rows(self, rows: slice) -> "Categories":
        return replace(self, values=self.values.iloc[rows].reset_index(drop=True))


Factor = Numbers | Categories


def is_constant_within(factor: Factor, groups: Categories) -> bool:
    codes = groups.columns[0]
    for column in factor.columns:
        one_of_each = np.zeros(len(groups.levels), column.dtype)
        one_of_each[codes] = column
        if not np.array_equal(one_of_each[codes], column):
            return False
    return True


def as_factor(value: Any, code: str, label: str, variables: Variables) -> Factor:
    """Sort the value of ``code``, which is shown as ``label``."""
    n_rows = len(variables.rows)
    coding = internals.coding_of(value)
    cells = internals.without_coding(value)
    _refuse_another_order(cells, code, variables.rows)
    if isinstance(cells, list | tuple | range):
        cells = np.array(cells)
    if not integers.is_data(cells) and not hasattr(cells, "__array__"):
        raise FormulaError(f"{shortened(code)} gives a {type(cells).__name__}, not a column.")
    if isinstance(cells, dict) or np.ndim(cells) == 2:
        table = internals.columns_of(internals.with_coding(cells, coding))
        columns = {key: _as_column(table[key], code, n_rows) for key in table}
        return Numbers({key: _as_floats(columns[key], code) for key in columns}, coding)

    column = _as_column(cells, code, n_rows)
    holds_labels = column.dtype.kind == "O" and not integers.is_too_long(column)
    is_text_of_numpy = holds_labels and isinstance(cells, np.ndarray | str)
    if internals.is_for_categories(coding):
        return Categories(column.astype("category"), coding)
    if is_text_of_numpy and integers.as_cells(column).dtype != float:
        raise FormulaTypeError(
            f"{shortened(code)} is text. Wrap a term that gives text in C()."
        )
    if holds_labels and not is_text_of_numpy:
        categories = occurring_categories(column)
        if position_of(code) is not None and column.dtype != "category":
            _refuse_false_categories(categories, variables.rows, code)
        return Categories(categories, internals.category_coding())
    return Numbers(_as_floats(column, code, label), is_boolean=column.dtype == bool)


def _as_column(cells: Any, code: str, n_rows: int) -> pd.Series:
    if np.ma.isMaskedArray(cells):
        cells = np.ma.filled(cells.astype(float), np.nan)
    if np.ndim(cells) == 0 and integers.is_data(cells) and cells is not None:
        cells = np.full(n_rows, cells)
    if np.shape(cells) != (n_rows,):
        raise FormulaError(f"{shortened(code)} does not give one value for each row.")
    column = cells if isinstance(cells, pd.Series) else pd.Series(cells)
    # Objects are labels, even if they are numbers: x.astype(object) asks for categories.
    if isinstance(column.dtype, np.dtype):
        return column
    return plain(column)


def _as_floats(column: pd.Series, code: str, label: str = "") -> Array:
    if column.dtype.kind in "mM":
        subject = shortened(code) if position_of(code) is None else f"Column {label!r}"
        raise FormulaTypeError(
            f"{subject} holds times. Convert it to numbers, as in "
            "I((date - date.min()).dt.days), or write C(date) if these are categories."
        )
    cells = integers.as_cells(column)
    if cells.dtype != float:
        raise FormulaTypeError(f"{shortened(code)} must give real numbers, not {column.dtype}.")
    return cells


def _refuse_another_order(cells: Any, code: str, rows: pd.Index) -> None:
    """Rows are paired by position, whereas pandas would put these back by their labels."""
    if not isinstance(cells, PANDAS) or cells.index.is_monotonic_increasing:
        return
    is_shuffled = len(cells) == len(rows) and cells.index.isin(range(len(rows))).all()
    if is_shuffled and cells.index.is_unique and not cells.index.equals(rows):
        raise FormulaError(
            f"{shortened(code)} gives the rows in another order. Add .sort_index() to put them "
            "back, or .to_numpy() to take them as they come."
        )


def _refuse_false_categories(column: pd.Series, rows: pd.Index, code: str) -> None:
    """A formula turns text into categories: also numbers with one stray cell."""
    if column.empty:
        return
    name = column.name
    advice = f"Convert it to numbers, or write C({code}) if these are categories."
    distinct = column.cat.categories
    is_number = column.isin([cell for cell in distinct if looks_numeric(str(cell).strip())])
    if is_number.mean() >= 0.5:
        row = is_number.argmin()
        cell = f"{shortened(repr(column.iloc[row]))} in {name_of('row', row, rows)}"
        raise FormulaError(
            f"Column {name!r} looks numeric but is text; it has {cell}. {advice}"
        )
    if len(distinct) > MAX_CATEGORIES:
        advice += f" For fixed effects, leave it out and pass absorb={name!r}."
    if len(distinct) > MAX_CATEGORIES or len(distinct) == len(column):
        raise FormulaError(
            f"Column {name!r} is text, and has {len(distinct):,} values. {advice}"
        )


def as_response(value: Any, code: str, label: str, variables: Variables) -> Numbers:
    """A response must be numbers, but those behind labels will do if they are 0 and 1."""
    factor = as_factor(value, code, label, variables)
    if isinstance(factor, Numbers):
        return factor
    position = position_of(code)
    if position is not None:
        column = factor.values
        codes = variables.codes.get(alias_of(position))
        numbers = decoded(column, codes) if codes else column.astype(factor.levels.dtype)
        if is_zero_or_one(numbers):
            return Numbers(numbers.to_numpy(float))
        if codes:
            raise FormulaError(
                f"It needs one numeric response, and {code} has labels. For the codes behind "
                f"them, write 1 * {code}; for one label, I({code} == {factor.levels[-1]!r})."
            )
    subject = "g" if position is None else code
    level = factor.levels.tolist()[-1] if len(factor.levels) else "a"
    raise FormulaError(f"It needs one numeric response, such as I({subject} == {level!r}).")


def refuse_gaps(factor: Factor, code: str, label: str, variables: Variables) -> None:
    """The columns have none, but code can make them."""
    if isinstance(factor, Categories):
        gaps = find_gaps(factor.values)
    else:
        gaps = np.unique(np.concatenate([[], *map(find_gaps, factor.columns)])).astype(int)
    if gaps.size:
        where = describe_gaps(gaps, variables.rows, shortened(label))
        raise FormulaError(f"{where} {_cause_of_gap(code, gaps[0], variables)}")


def _cause_of_gap(code: str, row: int, variables: Variables) -> str:
    if re.search(r"\b(lag|shift|diff|pct_change|rolling)\(", code):
        return (
            "A lag has no value at the start, whichever rows are dropped, so make it a column "
            "first. In Python, frame.assign(lagged=frame['x'].shift()).dropna() does so; in a "
            "panel, take frame.groupby('id')['x'].shift()."
        )
    aliases = [alias_of(j) for j in positions_in(code)[:3]]
    cells = {alias: variables.per_row[alias].iloc[[row]].tolist()[0] for alias in aliases}
    found = " and ".join(f"{alias} is {shortened(repr(cells[alias]))}" for alias in aliases)
    there = f"In the first such row, {found}. " if found else ""
    if re.search(r"\blog(2|10)?\(", code):
        return (
            f"{there}Only a positive number has a logarithm. Drop such rows; or, if the "
            "lowest value is 0, np.log1p(x) gives log(1 + x)."
        )
    return f"{there}Change that term, or drop such rows."


def refuse_pooled_levels(factor: Factor, code: str) -> None:
    """Formulaic tells columns apart by name, and passes over those that start with __."""
    if isinstance(factor, Categories):
        names = {str(level) for level in factor.levels if not str(level).startswith("__")}
        if len(names) < len(factor.levels):
            raise FormulaError(f"Rename the levels of {code} that look alike or start with __.")
