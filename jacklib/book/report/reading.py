"""A reader's file as a table whose rows have names, and the rows that cannot be used."""

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

import jacklib as jl
from jacklib._inputs import listed, warn
from jacklib.formula import mentions, names_column
from jacklib.tables.cells import GAPS, is_code, is_word

from .names import listing

_SAMPLE = 1000  # so many cells show whether a column holds names


def read_rows(
    data: str, formula: str, groups: str, weights: str, options: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """The table with its rows named, and the columns that the report uses."""
    _check_options(options)
    text = options.get("text", ())

    def is_text(name: str) -> bool:
        # A stray cell in a column that is not used should not stop the report.
        return name in text or not (name == weights or mentions(formula, name))

    frame = jl.read_table(data, **{**options, "text": is_text})
    for name in filter(None, [groups, weights, *text]):
        if name not in frame:
            raise ValueError(
                f"There is no column {name!r}. The columns are {listed(frame.columns)}."
            )
    if groups and groups not in text:
        frame[groups] = _with_gaps(frame[groups])

    used = [name for name in frame if name in (groups, weights) or mentions(formula, name)]
    labels = [name for name in used if name != groups and _is_a_label(frame[name], formula)]
    for name in labels:
        warn(f"Column {name!r} is text and differs in every row, so the dot leaves it out.")
        used.remove(name)
    row_names = _row_names(frame.drop(columns=used))
    return frame.drop(columns=labels).set_axis(row_names), used


def _check_options(options: Mapping[str, Any]) -> None:
    known = sorted(set(inspect.signature(jl.read_table).parameters) - {"path"})
    for name in options:
        if name not in known:
            raise ValueError(f"No reading option {name!r}; use {', '.join(known)}.")


def _with_gaps(groups: pd.Series) -> pd.Series:
    """Clusters are read as text, in which NA and the like would be names."""
    gaps = groups.isin(GAPS)
    if not gaps.any():
        return groups
    warn(
        f"In {groups.name!r}, {groups[gaps].iloc[0]!r} was read as a gap. "
        f"If it names a cluster, pass text=[{groups.name!r}]."
    )
    return groups.mask(gaps)


def _is_a_label(column: pd.Series, formula: str) -> bool:
    """Names of rows, which only a dot in the formula would make a regressor."""
    is_named = names_column(formula, column.name)
    return not is_named and not is_numeric_dtype(column) and column.is_unique


def _row_names(spare: pd.DataFrame) -> pd.Index:
    """Row numbers, with the file's own row names or the first spare column of names."""
    numbers = [f"row {number}" for number in range(1, len(spare.index) + 1)]
    if _only_counts(spare.index):
        names = next((column for _, column in spare.items() if _holds_names(column)), None)
    else:
        names = spare.index.to_series(name="row name")
    if names is None:
        return pd.Index(numbers)
    labels = [f"{name} ({row})" for name, row in zip(names.tolist(), numbers, strict=True)]
    return pd.Index(labels, name=names.name)


def _only_counts(index: pd.Index) -> bool:
    """Whether these are 0, 1, 2 or 1, 2, 3, as pandas and R write for rows without names."""
    start = str(index[0])
    if start not in ("0", "1"):
        return False
    return all(str(label) == str(count) for count, label in enumerate(index, int(start)))


def _holds_names(column: pd.Series) -> bool:
    """Numbers that all differ may be incomes, which beside a row's number would mislead."""
    if is_numeric_dtype(column):
        return False
    cells = [str(cell) for cell in column.iloc[:_SAMPLE]]
    is_mostly_words = np.mean([is_word(cell) or is_code(cell) for cell in cells]) > 0.5
    has_leading_zeros = any(is_code(cell) and cell.startswith("0") for cell in cells)
    if not (is_mostly_words or has_leading_zeros):
        return False
    return column.is_unique and column.notna().all()


def unusable(values: pd.DataFrame, weights: str) -> pd.Series:
    """For each row that cannot be used, the reason."""
    gaps = (values.isna() | values.isin([np.inf, -np.inf])).to_numpy(dtype=bool)
    has_gap = gaps.any(axis=1)
    reasons = np.full(len(values), None, dtype=object)
    if weights:
        reasons[values[weights].isin([0])] = "weight zero"
    columns = values.columns.to_numpy()
    reasons[has_gap] = [f"no value for {listing(columns[row])}" for row in gaps[has_gap]]
    return pd.Series(reasons, values.index, dtype=object).dropna()
