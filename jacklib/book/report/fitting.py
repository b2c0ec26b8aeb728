"""The report's fit: nested fixed effects absorbed, and baselines that can be assessed."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

import jacklib as jl
from jacklib.formula import plain_categories, without_category
from jacklib.formula.aliases import marked_column, position_of
from jacklib.formula.terms import factors_in, read_formula

from .categories import Category, find_categories
from .messages import requoted, reworded
from .names import listing


@dataclass(frozen=True)
class Fitted:
    """A formula on complete rows. ``formula`` lacks the term of the ``absorbed`` column.

    ``passed_over`` has the first level of each category that was given another baseline.
    """

    formula: str
    frame: pd.DataFrame
    groups: pd.Series | None
    weights: str
    absorbed: str
    passed_over: dict[str, Any]

    @cached_property
    def fit(self) -> jl.Fit:
        return jl.ols_formula(
            self.formula, self.frame, weights=self.weights or None, absorb=self.absorbed or None
        )

    @cached_property
    def assessable(self) -> pd.Index:
        return pd.Index(self.fit.assessable(self.groups))

    @cached_property
    def categories(self) -> list[Category]:
        return find_categories(self.formula, self.frame, self.fit.coef.index)

    def better_baseline(self, category: Category) -> Any:
        """If the baseline may be why dummies are lost, the level in most rows or clusters."""
        if self.groups is None:
            support = category.values.value_counts(sort=False)
        else:
            support = self.groups.groupby(category.values, observed=True).nunique()
        support_of = dict(zip(support.index.tolist(), support, strict=True))
        best = max(support_of, key=support_of.__getitem__)
        are_all_lost = not category.dummies.isin(self.assessable).any()
        is_suspect = are_all_lost or support_of[category.baseline] == 1
        if is_suspect and best != category.baseline and support_of[best] > 1:
            return best
        return None

    def advice_on_baseline(self, category: Category) -> str:
        """For a poor baseline that the formula fixes, so that only the reader can move it."""
        level = None if category.column else self.better_baseline(category)
        if level is None:
            return ""
        return (
            f"The baseline of {category.name} cannot be assessed. Choose another, with "
            f"Treatment({level!r}) as the second argument of C()."
        )


def fit_formula(formula: str, frame: pd.DataFrame, groups: str, weights: str) -> Fitted:
    """A mistake raises TypeError or ValueError, with advice that the command can follow."""
    clusters = frame[groups] if groups else None
    if clusters is not None and clusters.nunique() == 1:
        raise ValueError(f"Column {groups!r} has one value, so it makes only one cluster.")
    absorbed = ""
    try:
        absorbed = column_to_absorb(formula, frame, clusters)
        rest = _without(formula, frame, absorbed) if absorbed else formula
        return _with_sound_baselines(Fitted(rest, frame, clusters, weights, absorbed, {}))
    except (TypeError, ValueError) as error:
        message = requoted(str(error), formula)
        if message.startswith("The term") and "redundant" in message:
            message = _lone_levels(formula, frame) + message
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(reworded(message, absorbed)) from None


def _lone_levels(formula: str, frame: pd.DataFrame) -> str:
    """A level with one row cannot have a slope too, and the blame then falls on a term."""
    parsed = read_formula(formula, list(frame.columns))
    for code in factors_in(term for term in parsed.terms if len(term) > 1):
        position = position_of(code)
        if position is None or is_numeric_dtype(frame.iloc[:, position]):
            position = marked_column(code)
        if position is None:
            continue
        column = frame.iloc[:, position]
        lone = column[~column.duplicated(keep=False)]
        if len(lone):
            return (
                f"In {column.name}, a single row has the level {listing(lone)}, which is too "
                "few for an interaction. Merge such levels with others in the file. "
            )
    return ""


def column_to_absorb(formula: str, frame: pd.DataFrame, groups: pd.Series | None) -> str:
    """Of the terms C(column) whose every level lies within one cluster, the largest."""
    if groups is None:
        return ""
    n_levels = {}
    for column in plain_categories(formula, frame.columns):
        clusters_per_level = groups.groupby(frame[column], observed=True).nunique()
        if clusters_per_level.max() == 1:
            n_levels[column] = len(clusters_per_level)
    return max(n_levels, key=n_levels.__getitem__, default="")


def _without(formula: str, frame: pd.DataFrame, column: str) -> str:
    """The other terms, with a constant: the column's dummies span one in any case."""
    parsed = read_formula(without_category(formula, frame.columns, column), list(frame.columns))
    terms = [term for term in parsed.terms if term]
    if not terms:
        raise ValueError(
            "No term of the formula can be assessed, because each rests on a single cluster. "
            f"Each level of {column} lies within one cluster. Add a term, or name no groups."
        )
    return parsed.written([(), *terms])


def _with_sound_baselines(fitted: Fitted) -> Fitted:
    """Every dummy is a comparison with the baseline, so a lone baseline loses them all."""
    columns, passed_over = {}, {}
    for category in fitted.categories:
        level = fitted.better_baseline(category)
        if level is not None and category.column not in ("", fitted.weights):
            columns[category.column] = category.with_baseline(level)
            passed_over[category.name] = category.baseline
    if not columns:
        return fitted
    frame = fitted.frame.copy()
    for name, values in columns.items():
        frame[name] = values
    refitted = replace(fitted, frame=frame, passed_over=passed_over)
    return refitted if len(refitted.assessable) > len(fitted.assessable) else fitted
