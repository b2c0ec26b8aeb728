"""A sample and its statistic: evaluation on the whole, and with rows left out."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ._inputs import PANDAS, Array, Indices, aligned, as_floats, refuse_missing, row_labels
from .deletions import remaining
from .results import Layout


class Sample:
    """Checked data. The statistic only ever sees fresh copies of them."""

    def __init__(self, data: Any, statistic: Callable[..., Any], vectorized: bool) -> None:
        given = data if isinstance(data, tuple) else (data,)
        parts = [_checked(part) for part in given]
        self.n = len(parts[0]) if parts else 0
        if self.n < 2:
            raise ValueError(f"The jackknife needs at least 2 observations, not {self.n}.")
        self.labels = next((p.index for p in parts if row_labels(p) is not None), None)
        parts = [aligned(p, self.labels, self.n, f"data[{i}]") for i, p in enumerate(parts)]
        self.size = max(1, sum(part.size for part in parts))
        columns = getattr(parts[0], "columns", None)
        if vectorized:
            parts = [np.moveaxis(as_floats(part, "data"), 0, -1).copy() for part in parts]
        self.parts, self.statistic, self.vectorized = parts, statistic, vectorized

        value = self.without(np.array([], dtype=np.intp))
        if vectorized and columns is not None and np.shape(value) == columns.shape:
            value = pd.Series(value, index=columns)
        self.layout = Layout.of(value)
        self.estimate = self.layout.flatten(value)

    def without(self, rows: Indices) -> Any:
        """The statistic with one set of rows deleted."""
        if self.vectorized:
            return self.statistic(*(np.delete(p, rows, axis=-1) for p in self.parts), axis=-1)
        return self.statistic(*(_drop(part, rows) for part in self.parts))

    def replicates(self, deleted: Indices) -> Array:
        """The statistic for each deletion in a batch, one row each."""
        if not self.vectorized:
            return np.array([self.layout.flatten(self.without(rows)) for rows in deleted])
        values = np.array(self.statistic(*(_stack(p, deleted) for p in self.parts), axis=-1))
        if values.shape != (*self.layout.shape, len(deleted)):
            raise ValueError(_BAD_BATCH)
        return values.reshape(-1, len(deleted)).T.astype(np.float64)

    def check_batching(self, rows: Indices, replicate: Array) -> None:
        """Catch a statistic that accepts ``axis`` but mixes up the samples of a batch."""
        if self.vectorized:
            alone = self.layout.flatten(self.without(rows))
            slack = 1e-12 * max(np.abs(part).max() for part in self.parts)
            if not np.allclose(replicate, alone, rtol=1e-9, atol=slack, equal_nan=True):
                raise ValueError(_BAD_BATCH)


_BAD_BATCH = (
    "The statistic does not treat the samples of a batch separately. With axis=-1 it must "
    "reduce the last axis only, and stack a vector result on the first. Or pass "
    "vectorized=False."
)


def _checked(part: Any) -> Any:
    """Numbers as float64. In pandas objects, labels and columns of text are kept."""
    if isinstance(part, pd.Series):
        return _checked(part.to_frame()).iloc[:, 0].rename(part.name)
    if isinstance(part, pd.DataFrame):
        refuse_missing(part, part.isna().to_numpy(), "data")
        part = part.infer_objects()
        as_floats(part.select_dtypes("number", exclude="timedelta"), "data")
        return part.astype({c: float for c, kind in part.dtypes.items() if kind.kind in "iuf"})
    values = as_floats(part, "data")
    if values.ndim == 0:
        raise TypeError(
            "data must be an array of observations. A tuple holds several paired arrays; "
            "put single observations in a list."
        )
    return values


def _drop(part: Any, rows: Indices) -> Any:
    if isinstance(part, PANDAS):
        return part.take(np.delete(np.arange(len(part)), rows)).copy()
    if len(rows) == 1:
        return np.concatenate([part[: rows[0]], part[rows[0] + 1 :]])
    return np.delete(part, rows, axis=0)


def _stack(part: Array, deleted: Indices) -> Array:
    """The samples of a batch, along a new axis before the last."""
    n, size, first = part.shape[-1], len(deleted), deleted[0, 0]
    if deleted.shape[1] > 1 or deleted[-1, 0] != first + size - 1:
        return part.take(remaining(deleted, n), axis=-1)
    # Deleting neighbouring single rows gives samples that differ only in a small window.
    samples = np.empty((*part.shape[:-1], size, n - 1))
    end = first + size
    samples[..., :first] = part[..., None, :first]
    samples[..., end - 1 :] = part[..., None, end:]
    window = np.arange(first, end - 1)
    samples[..., first : end - 1] = part[..., window + (window >= deleted)]
    return samples
