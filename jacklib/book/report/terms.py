"""Which coefficients the report leads with, which it lists, and why it leaves out others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

import jacklib as jl
from jacklib.design import NO_INFORMATION
from jacklib.formula import Term

from .names import listing as listing

MANY = 10  # a term with more columns than this is taken for a set of controls
SEVERAL = 5  # and so is a category with this many dummies, unless it comes first
MOST_LEADING = 100  # coefficients
MOST_IN_BACKGROUND = 40
_TIME = re.compile(r"(?:.*[\W_])?(?:year|yr|quarter|month|week|date|period|wave)s?", re.I)
_YEARS = (1800, 2100)


@dataclass(frozen=True)
class Choice:
    """Each coefficient is ``shown``, one of many ``controls``, or ``lost`` on some deletion.

    The last of those shown are in the ``background``: they have no part in the conclusion.
    If only controls can be assessed, ``missed`` has what the reader came for.
    """

    shown: pd.Index
    controls: pd.Index
    lost: pd.Index
    causes: list[str]
    background: pd.Index
    missed: pd.Index


def choose(
    fit: jl.Fit, values: pd.DataFrame, groups: pd.Series | None, usable: pd.Index | None = None
) -> Choice:
    """``values`` holds the fitted rows. ``usable`` is what `Fit.assessable` gives, if known."""
    names = fit.coef.index
    is_usable = names.isin(fit.assessable(groups) if usable is None else usable)
    usable, lost = names[is_usable], names[~is_usable]
    causes = list(_causes(fit, values, groups, lost))
    if len(lost) and usable.drop("Intercept", errors="ignore").empty:
        unit = "row" if groups is None else "cluster"
        raise ValueError(
            f"No term of the formula can be assessed, because each rests on a single {unit}. "
            + " ".join(causes)
        )

    leading, background = _by_interest(fit, values, usable)
    constant = ["Intercept"] if "Intercept" in usable else []
    shown = pd.Index([*constant, *leading, *background])
    missed = _missed(fit, values, usable)
    return Choice(shown, usable.drop(shown), lost, causes, pd.Index(background), missed)


def _coefficients(fit: jl.Fit) -> dict[Term, pd.Index]:
    """Those of each term but the constant."""
    model = fit._model
    terms = [term for term in model.terms if term.name != "Intercept"]
    return {term: model.columns[term.columns] for term in terms}


def _by_interest(
    fit: jl.Fit, values: pd.DataFrame, usable: pd.Index
) -> tuple[list[str], list[str]]:
    """The coefficients that the reader came for, and those of controls few enough to list."""
    known = set(usable)
    members = {
        term: [name for name in names if name in known]
        for term, names in _coefficients(fit).items()
    }
    terms = [term for term in members if members[term]]
    wanted = [term for term in terms if not _is_a_control(term, term is terms[0], values)]
    if terms and not wanted:  # controls are all there is to look at
        wanted = [min(terms, key=lambda term: (_marks_time(term, values), term.is_dummies))]

    leading, background = [], []
    for term in terms:
        if term in wanted:
            leading += members[term][:MANY]
        elif len(term.columns) <= (MANY if term.is_dummies else MOST_IN_BACKGROUND):
            background += members[term]
    return leading[:MOST_LEADING], background[:MOST_IN_BACKGROUND]


def _missed(fit: jl.Fit, values: pd.DataFrame, usable: pd.Index) -> pd.Index:
    """The coefficients of the terms that are no controls, if not one of them is usable."""
    wanted: list[str] = []
    for place, (term, names) in enumerate(_coefficients(fit).items()):
        if not _is_a_control(term, place == 0, values):
            wanted.extend(names)
    return pd.Index([] if usable.isin(wanted).any() else wanted)


def _is_a_control(term: Term, is_first: bool, values: pd.DataFrame) -> bool:
    """A treatment usually comes first, or has two levels, or is text with only a few."""
    if len(term.columns) > MANY or _marks_time(term, values):
        return True
    is_one_category = term.is_dummies and len(term.variables) == 1
    if is_first or not is_one_category:
        return False
    if term.name.startswith(("C(", "factor(")):
        return len(term.columns) > 1
    return len(term.columns) >= SEVERAL


def _marks_time(term: Term, values: pd.DataFrame) -> bool:
    """Whether the term is just the dummies of years, months or the like."""
    if not term.is_dummies or len(term.variables) != 1:
        return False
    column = values[term.variables[0]]
    if _TIME.fullmatch(term.variables[0]) or column.dtype.kind == "M":
        return len(term.columns) > 1 or column.nunique() == 2  # but not C(year > 2005)
    is_numeric = column.dtype.kind in "if"
    return is_numeric and len(term.columns) > 1 and column.between(*_YEARS).all()


def _causes(
    fit: jl.Fit, values: pd.DataFrame, groups: pd.Series | None, lost: pd.Index
) -> Iterator[str]:
    """Sentences that name the categories, rows or clusters on which a coefficient hangs."""
    if lost.empty:
        return
    unit = "row" if groups is None else "cluster"
    units = values.index.to_series() if groups is None else groups
    explained = pd.Series(False, index=values.index)
    for name in _columns_with_lost_levels(fit, lost):
        alone = units.groupby(values[name], observed=True).transform("nunique") == 1
        if alone.all() and groups is None:
            continue  # a measurement, whose values all differ
        explained |= alone
        if alone.all():
            yield f"Each level of {name} lies within one cluster."
        elif alone.any():
            yield f"In {name}, a single {unit} has the level {listing(values[name][alone])}."

    # A row alone in an absorbed level has leverage 1 too, but harms no coefficient.
    rows = values.index[(fit._design.squared_lengths > NO_INFORMATION) & ~explained]
    rows = rows[fit.leverage[rows] > 1 - NO_INFORMATION]
    if len(rows):
        yield f"The leverage is 1 for {listing(rows)}, which the fit must pass through."
    elif not explained.any():
        yield "The usual cause is a term that sets one cluster apart, such as a treatment."


def _columns_with_lost_levels(fit: jl.Fit, lost: pd.Index) -> list[str]:
    """The first few."""
    columns: list[str] = []
    for term, names in _coefficients(fit).items():
        has_levels = names[0] != term.name
        if has_levels and names.isin(lost).any():
            columns += term.variables
    return list(dict.fromkeys(columns))[:MANY]


def families(names: pd.Index) -> pd.Series:
    """The term of the formula that each coefficient belongs to: g for g[T.b]."""
    return pd.Series([re.sub(r"(?s)\[.*?\](?=:|$)", "", name) for name in names], index=names)


def by_term(names: pd.Index, most: int = 12) -> str:
    """The coefficients, with a count in place of a long run of dummies."""
    parts: list[str] = []
    for term, members in names.to_series().groupby(families(names), sort=False):
        if len(members) > 3:
            parts.append(f"{len(members):,} of {term}")
        else:
            parts.extend(members)
    return listing(parts, most)
