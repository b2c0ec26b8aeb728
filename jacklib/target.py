"""The function g(β) that a regression is resampled for."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ._inputs import Array
from .progress import tracked
from .results import Layout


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
        progress: bool,
    ) -> None:
        if g is not None and not callable(g):
            raise TypeError(f"g must be a function of the coefficients, not {g!r}.")
        self.g, self._coef, self._names, self._progress = g, coef, names, progress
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
        """Show a progress bar over ``items``, if one was asked for."""
        return tracked(items, total, task, self._progress)

    def at(self, shifts: Array) -> Array:
        """g(β̂ + shift) for each row of ``shifts``."""
        coefs = self._coef + shifts
        if self.g is None:
            return coefs
        each = self.track(coefs, len(coefs), "evaluating g")
        return np.array([self.layout.flatten(self._call(coef)) for coef in each])
