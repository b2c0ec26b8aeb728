"""Gaps in a frame, which matter only if the statistic uses their column.

pandas skips gaps, so a statistic that uses one need not fail. It gives itself away by
changing when the gap is filled. It is cleared if it can do without the whole column.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import Indices, name_of, row_labels, warn
from .parts import Part, TablePart
from .trials import Outcome, Trials

_FAR_VALUES = (-1e30, 0.0, 1e30)  # one of them moves a maximum, a minimum or an `all`


def check_gaps(parts: list[Part], trials: Trials) -> None:
    """Refuse a gap that the statistic uses, and warn of one that it may use."""
    for index, part in enumerate(parts):
        if not isinstance(part, TablePart) or part.names is None:
            continue
        holed = [p for p, column in enumerate(part.columns()) if part.gaps(column).any()]
        if holed:
            _Inquiry(parts, index, part, trials, trials.run(parts)).check(holed)


@dataclass(frozen=True)
class _Inquiry:
    """Into the frame at ``index``. Columns are tried together, and singly only if need be."""

    parts: list[Part]
    index: int
    frame: TablePart
    trials: Trials
    outcome: Outcome

    def check(self, holed: list[int]) -> None:
        is_repeatable = self._is_unmoved_by(self.frame)
        if is_repeatable and self._uses_gaps(holed):
            used = [position for position in holed if self._uses_gaps([position])]
            raise ValueError(self._refusal(used or holed))
        if not self.outcome.works:
            return  # the statistic's own error follows
        if self._only_counts_rows():
            raise ValueError(self._refusal(holed))
        if not is_repeatable:
            warn(self._doubt(holed))
        elif not self._ignores(holed):
            doubtful = [position for position in holed if not self._ignores([position])]
            warn(self._doubt(doubtful or holed))

    def _run(self, frame: Part) -> Outcome:
        parts = list(self.parts)
        parts[self.index] = frame
        return self.trials.run(parts)

    def _is_unmoved_by(self, frame: Part) -> bool:
        return self._run(frame).agrees_with(self.outcome)

    def _uses_gaps(self, positions: list[int]) -> bool:
        outcomes = map(self._run, self._filled(positions))
        return any(each.works and not each.agrees_with(self.outcome) for each in outcomes)

    def _only_counts_rows(self) -> bool:
        """A count reads no column, and yet depends on whether a row with a gap counts."""
        n = len(self.frame.data)
        count = Outcome(np.array([n]), np.array([n - 1]), np.array([n - 1]))
        return self.outcome.agrees_with(count) and self._is_unmoved_by(self.frame.selected([]))

    def _ignores(self, positions: list[int]) -> bool:
        columns = self.frame.columns()
        others = sorted(set(range(len(columns))) - set(positions))
        numeric = [p for p in positions if self.frame.dtype(columns[p]).kind != "O"]
        variants = [self.frame.selected(others), *self._filled(positions)]
        for value in _FAR_VALUES if numeric else ():
            constants = dict.fromkeys(numeric, self.frame.constant(value))
            variants.append(self.frame.replaced(constants))
        return all(map(self._is_unmoved_by, variants))

    def _filled(self, positions: list[int]) -> Iterator[Part]:
        """The frame with these columns' gaps filled from one end of each, then the other."""
        columns = self.frame.columns()
        for end in (0, -1):
            filled = {}
            for position in positions:
                column = columns[position]
                gaps = self.frame.gaps(column)
                if not gaps.all():
                    donor = self._in_order(column, np.flatnonzero(~gaps))[end]
                    rows = np.where(gaps, donor, np.arange(len(gaps)))
                    filled[position] = self.frame.take(column, rows)
            yield self.frame.replaced(filled)

    def _in_order(self, column: Any, rows: Indices) -> Indices:
        if self.frame.dtype(column).kind == "O":
            return rows
        return rows[np.argsort(self.frame.numbers(column)[rows])]

    def _place(self, positions: list[int]) -> str:
        """The first of these columns with its gaps, and how many more there are."""
        gaps = self.frame.gaps(self.frame.columns()[positions[0]])
        rows = name_of("row", np.flatnonzero(gaps), row_labels(self.frame.data))
        place = f"{rows}, {self._name(positions[:1])}"
        if len(positions) > 1:
            place += f" (and in {self._name(positions[1:])})"
        return f"data has a missing or infinite value in {place}"

    def _name(self, positions: list[int]) -> str:
        return name_of("column", positions, pd.Index(self.frame.names))

    def _refusal(self, positions: list[int]) -> str:
        message = f"{self._place(positions)}, which the statistic uses. Drop such rows first"
        if not isinstance(self.frame.data, pd.DataFrame):
            return f"{message}."
        names = self.frame.data.columns[positions].tolist()
        subset = f"subset={names}" if len(names) <= 5 else ""
        return (
            f"{message}, for example with "
            f"frame.replace([np.inf, -np.inf], np.nan).dropna({subset})."
        )

    def _doubt(self, positions: list[int]) -> str:
        return (
            f"{self._place(positions)}, and the statistic may use it. If it does, drop such "
            "rows first; if not, pass only the columns that it needs."
        )
