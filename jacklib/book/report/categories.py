"""A fit's categories: their baselines, and levels that may be one level spelt in two ways."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from jacklib.formula.aliases import marked_column, position_of, positions_in, spelled
from jacklib.formula.factors import Categories, Factor
from jacklib.formula.model import evaluate_terms, read
from jacklib.formula.terms import factors_in

# A sign, or a mark between digits, is no slip: A- is not A, nor is 1.5 the same as 15.
_MEANINGFUL_MARK = re.compile(r"(^-|-$|(?<=\d)\W(?=\d)|[#%])")


@dataclass(frozen=True)
class Category:
    """A factor whose ``dummies`` compare its other levels with the ``baseline``.

    ``column`` is the column whose order of levels decides the baseline and nothing else.
    It is empty if there is none, as for C(g, Treatment('b')) or C(np.round(x)).
    """

    name: str
    values: pd.Series
    baseline: Any
    dummies: pd.Index
    column: str

    def with_baseline(self, level: Any) -> pd.Categorical:
        others = [other for other in self.values.cat.categories if other != level]
        return self.values.array.reorder_categories([level, *others])


def find_categories(
    formula: str, frame: pd.DataFrame, coefficients: pd.Index
) -> list[Category]:
    """Those of a formula that has been fitted. One with a dummy for every level is left out."""
    if not any("[T." in name for name in coefficients):
        return []
    parsed, variables = read(formula, frame, None, None)
    factors, _ = evaluate_terms(parsed, variables)
    plain = {code: _plain_column(code, factor) for code, factor in factors.items()}
    other_code = [code for code in plain if plain[code] is None] + factors_in(parsed.response)
    used_otherwise = positions_in(" ".join(other_code))

    found = []
    for code, factor in factors.items():
        if not isinstance(factor, Categories):
            continue
        name = spelled(code, parsed.names)
        dummies = coefficients[[f":{name}[T." in f":{other}" for other in coefficients]]
        baseline = _levels_without_dummy(name, factor.levels, dummies)
        if dummies.empty or len(baseline) != 1:
            continue
        position = plain[code]
        column = ""
        if position is not None and position not in used_otherwise:
            column = parsed.names[position]
        values = factor.values.set_axis(frame.index)
        found.append(Category(name, values, baseline[0], dummies, column))
    return found


def _plain_column(code: str, factor: Factor) -> int | None:
    """Which column this is, if the factor is just its levels."""
    if not isinstance(factor, Categories):
        return None
    position = position_of(code)
    return marked_column(code) if position is None else position


def _levels_without_dummy(name: str, levels: pd.Index, dummies: pd.Index) -> list[Any]:
    names = ":" + ":".join(dummies) + ":"
    return [level for level in levels.tolist() if f":{name}[T.{level}]:" not in names]


def lookalikes(values: pd.DataFrame) -> Iterator[tuple[str, list[str]]]:
    """Each set of levels that differ only in case, spaces or punctuation, with its column."""
    for name, column in values.items():
        if is_numeric_dtype(column):
            continue
        spellings = defaultdict(list)
        for level in column.unique():
            if isinstance(level, str):
                spellings[_bare(level)].append(level)
        for levels in spellings.values():
            if len(levels) > 1:
                yield name, sorted(levels)


def _bare(level: str) -> str:
    parts = _MEANINGFUL_MARK.split(unicodedata.normalize("NFKC", level).casefold())
    parts[::2] = ["".join(filter(_is_significant, part)) for part in parts[::2]]
    return "".join(parts)


def _is_significant(letter: str) -> bool:
    """Anything but punctuation, a space or an invisible character."""
    return unicodedata.category(letter)[0] not in "PZC"
