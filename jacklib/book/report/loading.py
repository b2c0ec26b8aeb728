"""A reader's file and formula, made ready for the chapter your-data."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import jacklib as jl

from . import progress
from .categories import lookalikes
from .fitting import Fitted, fit_formula
from .messages import for_make as for_make
from .messages import reworded
from .reading import read_rows, unusable
from .terms import Choice, choose

SKIPPED = "Skipped as"  # begins a note that quotes the file


@dataclass(frozen=True)
class Study:
    """``dropped`` gives the reason for each row left out; ``notes`` say what was guessed.

    ``row_numbers`` count the dropped rows too. ``lookalikes`` pair a column with some levels.
    """

    fit: jl.Fit
    groups: pd.Series | None
    weights: pd.Series | None
    dropped: pd.Series
    notes: list[str]
    choice: Choice
    fitted: Fitted
    row_numbers: pd.Series
    lookalikes: list[tuple[str, list[str]]]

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
        try:
            progress.begin("Reading the file")
            frame, used = read_rows(data, formula, groups, weights, read)
            dropped = unusable(frame[used], weights)
            is_kept = ~frame.index.isin(dropped.index)
            if not is_kept.any():
                raise ValueError(f"No row is left to fit; the first has {dropped.iloc[0]}.")
            kept = frame[is_kept]
            progress.begin("Fitting the formula")
            fitted = fit_formula(formula, kept, groups, weights)
        except ValueError as error:
            raise ValueError(_with_doubts(str(error), _texts(caught))) from None
    _refuse_exact_fit(fitted.fit)
    guesses = [reworded(text, fitted.absorbed) for text in _texts(caught)]
    return Study(
        fit=fitted.fit,
        groups=fitted.groups,
        weights=kept[weights] if weights else None,
        dropped=dropped,
        notes=_notes(frame, guesses),
        choice=_choose(fitted, kept[used]),
        fitted=fitted,
        row_numbers=pd.Series(np.flatnonzero(is_kept) + 1, kept.index),
        lookalikes=list(lookalikes(kept[used])),
    )


def _texts(caught: list[warnings.WarningMessage]) -> list[str]:
    meant = [w for w in caught if not issubclass(w.category, DeprecationWarning)]
    return list(dict.fromkeys(str(warning.message) for warning in meant))


def _with_doubts(message: str, doubts: list[str]) -> str:
    """A column may seem absent because a title was taken for the names."""
    if "There is no column" not in message:
        return message
    return " ".join([message, *(doubt for doubt in doubts if "header=" in doubt)])


def _notes(frame: pd.DataFrame, guesses: list[str]) -> list[str]:
    notes = []
    if frame.attrs["title"]:
        notes.append(f"{SKIPPED} a title, above the column names: {frame.attrs['title']}")
    if frame.attrs["notes"]:
        notes.append(f"{SKIPPED} notes, below the table: {frame.attrs['notes']}")
    return notes + guesses


def _choose(fitted: Fitted, values: pd.DataFrame) -> Choice:
    try:
        return choose(fitted.fit, values, fitted.groups, fitted.assessable)
    except ValueError as error:
        advice = filter(None, map(fitted.advice_on_baseline, fitted.categories))
        raise ValueError(f"{error} {next(advice, '')}".strip()) from None


def _refuse_exact_fit(fit: jl.Fit) -> None:
    """It has no standard errors to compare."""
    with warnings.catch_warnings(record=True) as exact_fit:
        warnings.simplefilter("always", UserWarning)
        fit.standard_error("classical")
    if exact_fit:
        raise ValueError(
            "The formula fits the response exactly, so there is no error to estimate. "
            "Is the response constant, or computed from the other columns?"
        )
