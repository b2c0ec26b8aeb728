"""The function g(β) that a regression is resampled for."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ._inputs import Array, warn
from ._rounding import warn_of_lost_steps
from .deletions import Deletions
from .progress import tracked
from .results import Layout, failure


class _Coefficients(pd.Series):
    """A Series in which b[0] works as well as b["x"]."""

    def __getitem__(self, key: Any) -> Any:
        by_position = np.asarray(key).dtype.kind == "i" and self.index.dtype.kind != "i"
        return self.iloc[key] if by_position else super().__getitem__(key)


class Target:
    """Evaluates g at the fitted coefficients and at shifts from them."""

    def __init__(
        self,
        g: Callable[[Any], Any] | None,
        coef: Array,
        names: pd.Index | None,
        progress: bool | None,
    ) -> None:
        if g is not None and not callable(g):
            raise TypeError(f"g must be a function of the coefficients, not {g!r}.")
        self.g = g
        self._coef = coef
        self._names = names
        self._progress = progress
        value = self._call(coef.copy())
        self.layout = Layout.of(value)
        self.estimate = self.layout.flatten(value)

    def _call(self, coef: Array) -> Any:
        argument: Any = coef
        if self._names is not None:
            argument = _Coefficients(coef, index=self._names)
        if self.g is None:
            return argument
        return self.g(argument)

    def track(self, items: Iterable[Any], total: int, task: str) -> Iterable[Any]:
        """Show a progress bar over ``items``, if one was asked for or the work is long."""
        return tracked(items, total, task, self._progress)

    def at(self, shifts: Array, plan: Deletions | None = None) -> Array:
        """g(β̂ + shift) for each row of ``shifts``. A ``plan`` names the rows in an error."""
        coefs = self._coef + shifts
        if self.g is None:
            return coefs
        values = np.empty((len(coefs), len(self.estimate)))
        for position, coef in enumerate(self.track(coefs, len(coefs), "evaluating g")):
            try:
                values[position] = self.layout.flatten(self._call(coef))
            except Exception as error:
                if plan is None:
                    raise
                raise failure(error, f"g fails without {plan.name(position)}") from error
        return values

    def replicates_and_steps(self, shifts: Array, plan: Deletions) -> tuple[Array, Array]:
        """g(β̂ + shift), and that less g(β̂), for the shift of each deletion.

        The steps of β̂ itself are the shifts, however large β̂ is. Those of any other g
        can be had only by subtraction.
        """
        plan.refuse_too_large(len(self.estimate), shifts.size)
        replicates = self.at(shifts, plan)
        plan.refuse_non_finite(self.estimate, replicates)
        if self.g is None:
            return replicates, shifts
        steps = replicates - self.estimate
        largest = np.abs(self._coef).max()
        warn_of_lost_steps(self.layout, self.estimate, steps, plan.factor, largest)
        self._warn_of_lost_shifts(shifts, steps)
        return replicates, steps

    def _warn_of_lost_shifts(self, shifts: Array, steps: Array) -> None:
        """A g that never moves may be constant, or may never have seen its coefficient move."""
        largest_shifts = np.abs(shifts).max(axis=0)
        unmoved = (largest_shifts > 0) & (largest_shifts < np.spacing(np.abs(self._coef)))
        if unmoved.any() and not steps.any(axis=0).all():
            warn(
                "A coefficient changes by less than its rounding error, so a standard error "
                "of g is 0. If the response is far from zero, subtract a typical value first."
            )
