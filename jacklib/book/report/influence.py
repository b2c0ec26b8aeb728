"""The rows and clusters that decide a reader's fit, in tables and plots."""

from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ..display import significant
from ..figures import style
from . import progress
from .lettering import Lettering
from .loading import Study
from .names import as_name
from .standard_errors import StandardErrors, shares_of

MOST_LISTED = 5


@dataclass(frozen=True)
class Influence:
    """What leaving out each row, or each cluster, does to the terms.

    ``moves`` are in standard errors. ``shares`` are parts of each term's jackknife variance.
    ``numbers`` count the rows as the text does, or the clusters as they first occur.
    """

    coef: pd.Series
    replicates: pd.DataFrame
    moves: pd.DataFrame
    shares: pd.DataFrame
    about: pd.DataFrame
    heading: str
    numbers: pd.Series
    digits: pd.Series  # of each term's estimate

    def most(self, count: int) -> pd.Index:
        """Those that move a term furthest."""
        return self.moves.abs().max(axis=1).fillna(0).nlargest(count).index

    def listed(self) -> pd.DataFrame:
        units = self.most(MOST_LISTED)
        names = pd.Index(map(as_name, units), name=self.heading)
        return pd.DataFrame(map(self._line, units), index=names)

    def _line(self, unit: Any) -> dict[str, Any]:
        line = {name: column.at[unit] for name, column in self.about.items()}
        if "residual" in line:
            line["residual"] = significant(line["residual"])
        term = self.moves.loc[unit].abs().fillna(0).idxmax()
        return line | {
            "term moved most": as_name(term),
            "its estimate without": significant(
                self.replicates.at[unit, term], self.digits[term]
            ),
            "move": self.moves.at[unit, term],
            "share": f"{self.shares.at[unit, term]:.0%}",
        }

    def plot_replicates(self, terms: pd.Index, unit: str) -> None:
        progress.begin(f"Drawing the estimates without each {unit}")
        size = (5.6, 1 + 1.5 * len(terms))
        _, axes = plt.subplots(len(terms), sharex=True, squeeze=False, figsize=size)
        lettering = Lettering()
        for panel, (ax, term) in enumerate(zip(axes[:, 0], terms, strict=True), start=1):
            title, options = lettering.of(term, f"term {panel}")
            ax.set_title(title, loc="left", **options)
            values = self.replicates[term]
            ax.axhline(self.coef[term], zorder=3, **style("truth", linewidth=0.8))
            ax.plot(self.numbers, values, **style("jackknife", linestyle="", markersize=3.5))
            ax.margins(y=0.15)
            ax.ticklabel_format(axis="y", useOffset=False)
            furthest = (values - self.coef[term]).abs().idxmax()
            number = self.numbers.at[furthest]
            _name(
                ax, (number, values.at[furthest]), *lettering.of(furthest, f"{unit} {number}")
            )

        bottom = axes[-1, 0]
        bottom.set_xlabel("row left out" if unit == "row" else f"{unit} left out, in order")
        bottom.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
        bottom.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        lettering.say_key()


def _name(ax: Axes, point: tuple[float, float], text: str, options: dict[str, Any]) -> None:
    """Write beside a point, on the side that has more room."""
    to_left = point[0] > np.mean(ax.get_xlim())
    ax.annotate(
        text,
        point,
        xytext=(-5 if to_left else 5, 2),
        textcoords="offset points",
        ha="right" if to_left else "left",
        path_effects=[withStroke(linewidth=3, foreground="white")],  # for a crowded plot
        **options,
    )


def plot_residuals(study: Study, named: pd.Index) -> None:
    progress.begin("Drawing the residuals")
    leverage, residuals = study.fit.leverage, study.residuals
    _, ax = plt.subplots()
    ax.axhline(0, color="0.7", linewidth=0.8)
    ax.axvline(leverage.mean(), **style("truth", linewidth=0.8))
    ax.plot(leverage, residuals, **style("data", markersize=3.5, alpha=0.7))
    ax.set(xlabel="leverage", ylabel="residual")
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    ax.ticklabel_format(axis="x", useOffset=False)
    lettering = Lettering()
    for row in named:
        stand_in = f"row {study.row_numbers.at[row]}"
        _name(ax, (leverage.at[row], residuals.at[row]), *lettering.of(row, stand_in))
    lettering.say_key()


def of_rows(study: Study, errors: StandardErrors) -> Influence:
    progress.begin("Leaving out each row")
    about = pd.DataFrame({"leverage": study.fit.leverage, "residual": study.residuals})
    return _measure(study, errors, None, about)


def of_clusters(study: Study, errors: StandardErrors) -> Influence:
    assert study.groups is not None
    progress.begin("Leaving out each cluster")
    return _measure(study, errors, study.groups, study.groups.value_counts().to_frame("rows"))


def _measure(
    study: Study, errors: StandardErrors, groups: pd.Series | None, about: pd.DataFrame
) -> Influence:
    result = study.fit.jackknife(groups=groups, terms=errors.terms)
    steps = result.replicates - result.estimate
    if groups is None:
        kind, heading, numbers = "HC2", "", study.row_numbers
    else:
        kind, heading = "CR2", as_name(groups.name)
        numbers = pd.Series(range(1, len(steps) + 1), steps.index)
    moves = steps / errors.by_kind[kind][errors.terms].replace(0, np.nan)
    return Influence(
        coef=result.estimate,
        replicates=result.replicates,
        moves=moves,
        shares=shares_of(result),
        about=about,
        heading=heading,
        numbers=numbers,
        digits=errors.digits,
    )
