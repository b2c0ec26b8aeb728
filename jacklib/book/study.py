"""A reader's file and formula, made ready for the chapter your-data."""

import inspect
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError

import jacklib as jl


@dataclass(frozen=True)
class Study:
    """``dropped`` gives the reason for each row left out; ``notes`` are reading doubts."""

    fit: jl.Fit
    groups: pd.Series | None
    dropped: pd.Series
    notes: list[str]


def load(data: str, formula: str, groups: str, weights: str, read: Mapping[str, Any]) -> Study:
    """Read, drop incomplete rows everywhere at once, and fit. Raises ValueError or OSError."""
    known = set(inspect.signature(jl.read_table).parameters) - {"path"}
    if unknown := read.keys() - known:
        raise ValueError(
            f"No reading option {unknown.pop()!r}; use {', '.join(sorted(known))}."
        )
    variables = _variables(formula)

    def is_text(name: str) -> bool:
        # A stray cell in a column that is not used should not stop the report.
        unused = variables is not None and name not in {*variables, weights}
        return unused or name in read.get("text", ())

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        frame = jl.read_table(data, **{**read, "text": is_text})
    used = [
        *(frame if variables is None else sorted(variables)),
        *filter(None, [groups, weights]),
    ]
    for name in used:
        if name not in frame:
            columns = ", ".join(map(repr, frame.columns))
            raise ValueError(f"There is no column {name!r}. The columns are {columns}.")
    frame.index = _row_names(frame.drop(columns=used))

    values = frame[list(dict.fromkeys(used))]
    gaps = values.isna() | values.isin([np.inf, -np.inf])
    if groups and groups not in read.get("text", ()):
        gaps[groups] |= frame[groups].isin(["NA", "N/A", "#N/A", "NaN"])
    reasons = {
        row: f"no value for {', '.join(gaps.columns[gap])}"
        for row, gap in gaps[gaps.any(axis=1)].iterrows()
    }
    if weights:
        reasons = dict.fromkeys(frame.index[frame[weights] == 0], "weight zero") | reasons
    kept = frame.drop(index=list(reasons))
    if kept.empty:
        raise ValueError("Every row has a gap in one of the columns that the report uses.")

    fit = jl.ols_formula(formula, kept, weights=weights or None)
    fit.cov("HC3")  # a row or group that cannot be left out should fail here, with its name
    if groups:
        fit.jackknife(groups=kept[groups])
    notes = [str(warning.message) for warning in caught if warning.category is UserWarning]
    return Study(fit, kept[groups] if groups else None, pd.Series(reasons, dtype=object), notes)


def _variables(formula: str) -> set[str] | None:
    """The columns that a formula names; None if it takes the file to tell, as in y ~ ."""
    try:
        return {str(name) for name in formulaic.Formula(formula).required_variables} - {"np"}
    except (FormulaicError, SyntaxError) as error:
        if re.search(r"(?<!\w)\.(?!\w)", formula):
            return None
        reason = str(error).splitlines()[0]
        raise ValueError(f"Cannot use the formula {formula!r}: {reason}") from error


def _row_names(spare: pd.DataFrame) -> pd.Index:
    """Row numbers, with the first spare column that tells all the rows apart."""
    numbers = [f"row {number}" for number in range(1, len(spare.index) + 1)]
    for name, column in spare.items():
        measured = column.astype(str).str.fullmatch(r"[-+]?\d*[.,]\d+").any()
        if name and column.is_unique and column.notna().all() and not measured:
            return pd.Index(
                [f"{label} ({row})" for label, row in zip(column, numbers, strict=True)]
            )
    return pd.Index(numbers)
