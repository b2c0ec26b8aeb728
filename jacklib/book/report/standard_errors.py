"""A reader's standard errors, and the classical interval beside the advised one."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jacklib.design import NO_INFORMATION

from ..display import escape, significant
from .loading import Study

KINDS = ("classical", "HC0", "HC1", "HC2", "HC3", "jackknife")
# Up to here, the search in which-standard-error finds adjusted HC2 covering over 90%.
HIGH_LEVERAGE = 0.2


def _width(summary: pd.DataFrame) -> pd.Series:
    return summary["high"] - summary["low"]


def _excludes_zero(summary: pd.DataFrame) -> pd.Series:
    return (summary["low"] > 0) | (summary["high"] < 0)


@dataclass(frozen=True)
class StandardErrors:
    """``by_kind`` has a row for each term shown; the next three are `Fit.summary` tables.

    ``unbiased`` is from HC2 or CR2, and ``cautious`` from HC3 or CR3. ``leverage`` omits any
    row of leverage 1, which has no part in the terms shown.
    """

    by_kind: pd.DataFrame
    classical: pd.DataFrame
    unbiased: pd.DataFrame
    cautious: pd.DataFrame
    leverage: pd.Series

    @property
    def clustered(self) -> bool:
        return "CR2" in self.by_kind

    @property
    def advised_kind(self) -> str:
        """The guide's choice. Rounding error must not tip a group of five rows over."""
        if self.clustered:
            return "CR2"
        return "HC3" if round(self.leverage.max(), 9) > HIGH_LEVERAGE else "HC2"

    @property
    def advised(self) -> pd.DataFrame:
        return self.cautious if self.advised_kind == "HC3" else self.unbiased

    @property
    def terms(self) -> pd.Index:
        """The coefficients that count: not the constant, unless it is the only one."""
        names = self.by_kind.index
        return names.drop("Intercept", errors="ignore") if len(names) > 1 else names

    @property
    def zeros(self) -> pd.Index:
        """The coefficients with a standard error of zero."""
        return self.by_kind.index[(self.by_kind == 0).any(axis=1)]

    @property
    def spread(self) -> pd.Series:
        """Each term's largest standard error over its smallest."""
        return (self.by_kind.max(axis=1) / self.by_kind.min(axis=1))[self.terms]

    @property
    def widening(self) -> pd.Series:
        """The width of each term's advised interval over that of its classical one."""
        return (_width(self.advised) / _width(self.classical))[self.terms]

    @property
    def further_widening(self) -> pd.Series:
        """The width of each term's cautious interval over that of its unbiased one."""
        ratios = _width(self.cautious) / _width(self.unbiased)
        return ratios[self.terms.difference(self.zeros)]

    @property
    def flips(self) -> pd.Index:
        """The terms for which just one of the two intervals holds zero."""
        differ = _excludes_zero(self.advised) != _excludes_zero(self.classical)
        return self.terms[differ[self.terms]]

    def side_by_side(self) -> list[pd.DataFrame]:
        """A table for independent rows, and one for clusters if there are any."""
        cells = self.by_kind.map(significant).rename(index=escape)
        tables = [cells[list(KINDS)]]
        if self.clustered:
            tables.append(cells.drop(columns=list(KINDS)))
        return tables

    def intervals(self) -> pd.DataFrame:
        columns = {
            "estimate": self._written(self.advised["coef"]),
            "advised 95% interval": self._ends(self.advised),
            "its degrees of freedom": self.advised["df"],
            "classical 95% interval": self._ends(self.classical),
        }
        return pd.DataFrame(columns).rename(index=escape)

    def cautious_ends(self, term: str) -> str:
        return self._ends(self.cautious)[term]

    def unbiased_ends(self, term: str) -> str:
        return self._ends(self.unbiased)[term]

    def _ends(self, summary: pd.DataFrame) -> pd.Series:
        return self._written(summary["low"]) + " to " + self._written(summary["high"])

    def _written(self, values: pd.Series) -> pd.Series:
        """With enough digits to tell an interval's ends apart, even far from zero."""
        digits = np.log10(self.classical["t"].abs().clip(10, 1e13)).astype(int) + 3
        return pd.Series(map(significant, values, digits), index=values.index)


def compare(study: Study) -> StandardErrors:
    """Every standard error of the terms shown, and the intervals to choose from."""
    fit, groups, terms = study.fit, study.groups, study.choice.shown
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the report names any zeros itself
        by_kind = pd.DataFrame({kind: fit.standard_error(kind, terms=terms) for kind in KINDS})
        classical = fit.summary("classical", terms=terms)
        kind = "HC2" if groups is None else "CR2"
        unbiased = fit.summary(kind, df="satterthwaite", groups=groups, terms=terms)
        if groups is None:
            cautious = fit.summary("HC3", df="satterthwaite", terms=terms)
        else:
            cautious = fit.summary("CR3", groups=groups, terms=terms)
            by_kind["CR1"] = fit.standard_error("CR1", groups=groups, terms=terms)
            by_kind["CR2"] = unbiased["standard_error"]
            by_kind["CR3"] = cautious["standard_error"]
            centred = fit.jackknife(groups=groups, terms=terms)
            by_kind["cluster jackknife"] = centred.standard_error
    only_rounding = by_kind.lt(1e-7 * by_kind["classical"], axis=0)
    leverage = fit.leverage[fit.leverage <= 1 - NO_INFORMATION]
    return StandardErrors(
        by_kind.mask(only_rounding, 0), classical, unbiased, cautious, leverage
    )
