"""The levels of an absorbed column, which stand in for its dummies.

Scaled to length one, the dummies are orthonormal columns U with one entry uᵢ in each row.
Once the level means are taken from X, its basis Q is orthogonal to them. So [Q, U] is a
basis for the fit with dummies, and its hat matrix is H = QQᵀ + UUᵀ.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import blas
from scipy.sparse import csr_array

from ._inputs import Array, Indices, name_of, refuse_missing


@dataclass(frozen=True, repr=False)
class Levels:
    """The ``labels`` of the column ``name``, and each row's place among them and √weight."""

    name: Any
    labels: pd.Index
    codes: Indices
    root_weights: Array

    @classmethod
    def of(cls, column: pd.Series, root_weights: Array | float) -> "Levels":
        codes, labels = pd.factorize(column)
        return cls(column.name, labels, codes, np.broadcast_to(root_weights, len(codes)))

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def lengths(self) -> Array:
        """Of the dummies: the square root of each level's total weight."""
        return np.sqrt(np.bincount(self.codes, self.root_weights**2))

    @cached_property
    def u(self) -> Array:
        return self.root_weights / self.lengths[self.codes]

    @cached_property
    def U(self) -> Any:
        n = len(self.codes)
        return csr_array((self.u, self.codes, np.arange(n + 1)), shape=(n, len(self)))

    @cached_property
    def _examples(self) -> Indices:
        """One row of each level."""
        rows = np.empty(len(self), dtype=np.intp)
        rows[self.codes] = np.arange(len(self.codes))
        return rows

    def project(self, values: Array) -> Array:
        """UUᵀ times a vector or a matrix."""
        return self.U @ (self.U.T @ values)

    def split(self, values: Array) -> tuple[Array, Array]:
        """Each level's weighted mean of a column, and the deviations times √weight."""
        # Starting from one of the level's own values keeps the digits that an offset would
        # cost, and leaves exact zeros where nothing varies.
        origins = values[self._examples]
        deviations = (values - origins[self.codes]) * self.root_weights
        coordinates = self.U.T @ deviations
        deviations -= self.U @ coordinates
        return origins + coordinates / self.lengths, deviations

    def split_columns(self, X: Array) -> tuple[Array, Array]:
        """The same for each column of a matrix."""
        means = np.empty((len(self), X.shape[1]))
        deviations = np.empty(X.shape, order="F")
        for j, column in enumerate(X.T):
            means[:, j], deviations[:, j] = self.split(column)
        return means, deviations

    def lengths_of(self, means: Array) -> Array:
        """The length of each column that holds these level means, times √weight."""
        return np.array([blas.dnrm2(self.lengths * column) for column in means.T])

    def lie_within(self, groups: pd.Series) -> bool:
        """Whether all the rows of each level are in one group."""
        codes = pd.factorize(groups)[0]
        return bool(np.all(codes == codes[self._examples][self.codes]))

    def codes_in(self, frame: pd.DataFrame) -> Indices:
        """The level of each new row."""
        if self.name not in frame:
            raise ValueError(f"The new rows need the absorbed column {self.name!r}.")
        column = frame[self.name]
        refuse_missing(column, column.isna(), "new")
        codes = self.labels.astype(object).get_indexer(pd.Index(column, dtype=object))
        if np.any(codes < 0):
            unseen = pd.Index(column[codes < 0].unique())
            raise ValueError(
                f"The fit knows nothing of {name_of('level', range(len(unseen)), unseen)} of "
                f"{self.name!r}. Predict only for levels that have rows of positive weight."
            )
        return codes

    def refusal(self, subject: str, otherwise: str) -> ValueError:
        """The error for what cannot be done without the dummies."""
        return ValueError(
            f"With absorb={self.name!r}, {subject}. {otherwise}; or, if the levels are few, "
            f"fit again without absorb and with {self._term} in the formula."
        )

    @property
    def _term(self) -> str:
        name = str(self.name)
        return f"C({name})" if name.isidentifier() else f"C(`{name}`)"
