"""Which coefficients the report assesses, and why it leaves out the others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

import jacklib as jl
from jacklib.design import NO_INFORMATION
from jacklib.formula import mentions

MANY = 10  # a term with more dummies than this is taken for a set of controls


def families(names: pd.Index) -> pd.Series:
    """The term of the formula that each coefficient belongs to: g for g[T.b]."""
    return pd.Series([re.sub(r"(?s)\[.*?\](?=:|$)", "", name) for name in names], index=names)


@dataclass(frozen=True)
class Choice:
    """Each coefficient is ``shown``, one of many ``controls``, or ``lost`` on some deletion."""

    shown: pd.Index
    controls: pd.Index
    lost: pd.Index
    causes: list[str]


def choose(fit: jl.Fit, values: pd.DataFrame, groups: pd.Series | None) -> Choice:
    """``values`` holds the columns that the formula uses, for the rows that were fitted."""
    names = fit.coef.index
    usable = names[names.isin(fit.assessable(groups))]
    lost, family = names.drop(usable), families(names)
    causes = list(_causes(fit, values, groups, family[lost]))
    if len(lost) and usable.drop("Intercept", errors="ignore").empty:
        unit = "row" if groups is None else "cluster"
        raise ValueError(
            f"No term of the formula can be assessed, because each rests on a single {unit}. "
            + " ".join(causes)
        )
    controls = usable[family.map(family.value_counts())[usable] > MANY]
    if usable.drop([*controls, "Intercept"], errors="ignore").empty:
        controls = controls[MANY:]  # the dummies are all there is to look at
    return Choice(usable.drop(controls), controls, lost, causes)


def _causes(
    fit: jl.Fit, values: pd.DataFrame, groups: pd.Series | None, lost: pd.Series
) -> Iterator[str]:
    """Sentences that name the categories, rows or clusters on which a coefficient hangs."""
    if lost.empty:
        return
    dummies = " + ".join(lost[lost != lost.index].unique())
    units = values.index.to_series() if groups is None else groups
    explained = pd.Series(False, index=values.index)
    for name in (name for name in values if mentions(dummies, name)):
        alone = units.groupby(values[name], observed=True).transform("nunique") == 1
        explained |= alone
        if alone.all() and groups is not None:
            yield f"Each level of {name} lies within one cluster."
        elif alone.any():
            unit = "row" if groups is None else "cluster"
            yield f"In {name}, a single {unit} has the level {listing(values[name][alone])}."
    rows = values.index[(fit.leverage > 1 - NO_INFORMATION) & ~explained]
    if rows.size:
        yield f"The leverage is 1 for {listing(rows)}, which the fit must pass through."
    elif not explained.any():
        yield "The usual cause is a term that sets one cluster apart, such as a treatment."


def listing(names: pd.Index | pd.Series, most: int = 5) -> str:
    """The distinct names, or the first few of them, as plain text."""
    distinct = [str(name) for name in pd.unique(names)]
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more


def by_term(names: pd.Index, most: int = 12) -> str:
    """The coefficients, with a count in place of a long run of dummies."""
    parts: list[str] = []
    for term, members in names.to_series().groupby(families(names), sort=False):
        parts += [f"{len(members):,} of {term}"] if len(members) > 3 else list(members)
    return listing(pd.Index(parts), most)
