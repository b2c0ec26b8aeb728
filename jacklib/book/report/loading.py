"""A reader's file and formula, made ready for the chapter your-data."""

import inspect
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

import jacklib as jl
from jacklib.formula import mentions, names_column
from jacklib.tables.cells import GAPS

from .terms import Choice, choose


@dataclass(frozen=True)
class Study:
    """``dropped`` gives the reason for each row left out; ``notes`` say what was guessed."""

    fit: jl.Fit
    groups: pd.Series | None
    weights: pd.Series | None
    dropped: pd.Series
    notes: list[str]
    choice: Choice

    @property
    def residuals(self) -> pd.Series:
        """Those of the scaled rows, if there are weights."""
        if self.weights is None:
            return self.fit.residuals
        return self.fit.residuals * np.sqrt(self.weights)


def load(data: str, formula: str, groups: str, weights: str, read: Mapping[str, Any]) -> Study:
    """Read, drop incomplete rows everywhere at once, and fit.

    A mistake raises OSError, TypeError or ValueError.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        frame, used = _read(data, formula, groups, weights, read)
        dropped = _unusable(frame[used], weights)
        kept = frame.drop(index=dropped.index)
        if kept.empty:
            raise ValueError(f"No row is left to fit; the first has {dropped.iloc[0]}.")
        fit = jl.ols_formula(formula, kept, weights=weights or None)
    clusters = kept[groups] if groups else None
    _check(fit, clusters)
    notes = [str(w.message) for w in caught if not issubclass(w.category, DeprecationWarning)]
    below = frame.attrs["notes"]
    if below:
        notes.append(f"Skipped as notes, below the table: {below}")
    title = frame.attrs["title"]
    if title:
        notes.insert(0, f"Skipped as a title, above the column names: {title}")
    choice = choose(fit, kept[used], clusters)
    return Study(fit, clusters, kept[weights] if weights else None, dropped, notes, choice)


def _read(
    data: str, formula: str, groups: str, weights: str, read: Mapping[str, Any]
) -> tuple[pd.DataFrame, list[str]]:
    """The table with its rows named, and the columns that the report uses."""
    known = set(inspect.signature(jl.read_table).parameters) - {"path"}
    unknown = read.keys() - known
    if unknown:
        raise ValueError(
            f"No reading option {unknown.pop()!r}; use {', '.join(sorted(known))}."
        )
    text = read.get("text", ())

    def is_text(name: str) -> bool:
        # A stray cell in a column that is not used should not stop the report.
        return name in text or not (name == weights or mentions(formula, name))

    frame = jl.read_table(data, **{**read, "text": is_text})
    for name in filter(None, [groups, weights, *text]):
        if name not in frame:
            columns = ", ".join(map(repr, frame.columns))
            raise ValueError(f"There is no column {name!r}. The columns are {columns}.")
    may_have_gaps = groups and groups not in text
    if may_have_gaps and frame[groups].isin(GAPS).any():
        gaps = frame[groups].isin(GAPS)
        warnings.warn(
            f"In {groups!r}, {frame[groups][gaps].iloc[0]!r} was read as a gap. "
            f"If it names a cluster, pass text=[{groups!r}].",
            stacklevel=2,
        )
        frame[groups] = frame[groups].mask(gaps)
    used = [name for name in frame if name in (groups, weights) or mentions(formula, name)]
    labels = [name for name in used if name != groups and _is_a_label(frame[name], formula)]
    for name in labels:
        warnings.warn(
            f"Column {name!r} is text and differs in every row, so the dot leaves it out.",
            stacklevel=2,
        )
        used.remove(name)
    spare = frame.drop(columns=used)
    frame = frame.drop(columns=labels)
    if not isinstance(frame.index, pd.RangeIndex):  # the file has row names
        spare = spare.reset_index(names="row name", allow_duplicates=True)
    frame.index = _row_names(spare)
    return frame, used


def _is_a_label(column: pd.Series, formula: str) -> bool:
    """Names of rows, which only a dot in the formula would make a regressor."""
    named = names_column(formula, column.name)
    return not named and not is_numeric_dtype(column) and column.is_unique


def _unusable(values: pd.DataFrame, weights: str) -> pd.Series:
    """For each row that cannot be used, the reason."""
    gaps = values.isna() | values.isin([np.inf, -np.inf])
    reasons = {
        row: f"no value for {', '.join(gaps.columns[gap])}"
        for row, gap in gaps[gaps.any(axis=1)].iterrows()
    }
    if weights:
        reasons = dict.fromkeys(values.index[values[weights] == 0], "weight zero") | reasons
    return pd.Series(reasons, dtype=object)


def _check(fit: jl.Fit, groups: pd.Series | None) -> None:
    """Refuse a fit that has no standard errors to compare, and give the usual cause."""
    with warnings.catch_warnings(record=True) as exact_fit:
        warnings.simplefilter("always", UserWarning)
        fit.standard_error("classical")
    if exact_fit:
        raise ValueError(
            "The formula fits the response exactly, so there is no error to estimate. "
            "Is the response constant, or computed from the other columns?"
        )
    if groups is not None and groups.nunique() == 1:
        raise ValueError(f"Column {groups.name!r} has one value, so it makes only one cluster.")


def for_make(message: str) -> str:
    """Put a message about `jacklib.read_table`'s options in the form that --read takes."""
    if not re.search(r"\b(encoding|sep|decimal|header|sheet|missing|text|max_bytes)=", message):
        return message
    message = re.sub(
        r"\b(missing|text)=\[('.*?')\]",
        lambda option: f"{option[1]}=" + option[2].replace("', '", ","),
        message,
    )
    return f'{message} (Give an option as --read "name=value", or to make as READ=...)'


def _row_names(spare: pd.DataFrame) -> pd.Index:
    """Row numbers, with the first spare column that tells all the rows apart."""
    numbers = [f"row {number}" for number in range(1, len(spare.index) + 1)]
    for name, column in spare.items():
        measured = column.astype(str).str.fullmatch(r"[-+]?\d*[.,]\d+").any()
        if name and column.is_unique and column.notna().all() and not measured:
            return pd.Index(
                [f"{label} ({row})" for label, row in zip(column, numbers, strict=True)],
                name=name,
            )
    return pd.Index(numbers)
