"""Deleting sets of rows without refitting: groups, or subsets of d rows.

All follows from the eigenvalues λ and eigenvectors v of QₛᵀQₛ, for the rows s of a set.
λ is the set's leverage in the direction v, and 1 − λ is what the other rows know of it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._inputs import Array, Indices
from .deletions import Deletions
from .design import NO_INFORMATION, Design
from .levels import Levels


@dataclass(frozen=True)
class Spectra:
    """A stack of sets: their ``places`` in the plan, λ, the v as rows, and each vᵀQₛᵀrₛ."""

    places: Indices
    leverages: Array
    directions: Array
    scores: Array

    @property
    def is_lost(self) -> NDArray[np.bool_]:
        return self.leverages > 1 - NO_INFORMATION

    @property
    def log_determinants(self) -> Array:
        """Of XᵀX without each set, over XᵀX; −∞ if a direction is lost."""
        with np.errstate(divide="ignore"):
            return np.log(np.where(self.is_lost, 0, 1 - self.leverages)).sum(axis=1)

    def inflation(self, power: float) -> Array:
        """(1 − λ)^−power, but 0 where λ is 1: a generalised inverse."""
        return np.where(self.is_lost, np.inf, 1 - self.leverages) ** -power

    def steps(self, power: float) -> Array:
        """In the basis Q. At the power 1 this is β̂ less the estimate without the set."""
        return np.einsum("sl,slk->sk", self.inflation(power) * self.scores, self.directions)


def spectra(design: Design, r: Array, sets: Iterable[Indices]) -> Iterator[Spectra]:
    """Decompose the sets, in stacks of those that have the same number of directions."""
    k = design.Q.shape[1]
    first = 0
    for batch in _batches(sets, 2**19 // k):
        rows = np.concatenate(batch)
        sizes = np.fromiter(map(len, batch), dtype=np.intp)
        table = np.column_stack([design.Q.take(rows, axis=0), r[rows]])
        if design.absorbed is not None:
            table, sizes = _with_moving_means(design.absorbed, rows, table, sizes)
        yield from _decompose(table, sizes, first)
        first += len(batch)


def _batches(sets: Iterable[Indices], most_rows: int) -> Iterator[list[Indices]]:
    """Consecutive sets, until they have more than so many rows in all."""
    batch = []
    count = 0
    for rows in sets:
        batch.append(rows)
        count += len(rows)
        if count > most_rows:
            yield batch
            batch = []
            count = 0
    if batch:
        yield batch


def _with_moving_means(
    levels: Levels, rows: Indices, table: Array, sizes: Indices
) -> tuple[Array, Indices]:
    """Add a row to each set for each level of which it holds only a part.

    Deleting that part moves the level's mean. The other rows then lose as much information
    as if the row Σ uᵢ(qᵢ, rᵢ)/√(1 − Σ uᵢ²), summed over the part, were deleted too.
    """
    owners = np.repeat(np.arange(len(sizes)), sizes)
    part_of_row, parts = pd.factorize(owners * len(levels) + levels.codes[rows])
    u = levels.u[rows]
    sums = np.column_stack([np.bincount(part_of_row, u * column) for column in table.T])
    share_left = 1 - np.bincount(part_of_row, u**2)
    partial = share_left > NO_INFORMATION
    added = sums[partial] / np.sqrt(share_left[partial, None])
    owners = np.concatenate([owners, parts[partial] // len(levels)])
    order = np.argsort(owners, kind="stable")
    return np.vstack([table, added])[order], np.bincount(owners)


def _decompose(table: Array, sizes: Indices, first: int) -> Iterator[Spectra]:
    """From the rows (qᵢ, rᵢ) of consecutive sets; or if a set has k, from their products."""
    k = table.shape[1] - 1
    starts = np.cumsum(sizes) - sizes
    large_places, products = [], []
    for size in np.unique(sizes):
        places = np.flatnonzero(sizes == size)
        stack = table.take(starts[places, None] + np.arange(size), axis=0)
        if size < k:
            left, roots, v = np.linalg.svd(stack[..., :k], full_matrices=False)
            scores = roots * (stack[..., k:].mT @ left)[:, 0]
            yield Spectra(first + places, roots**2, v, scores)
        else:
            large_places.append(places)
            products.append(stack[..., :k].mT @ stack)
    if products:
        stack = np.concatenate(products)
        leverages, v = np.linalg.eigh(stack[..., :k])
        scores = np.einsum("sk,skl->sl", stack[..., k], v)
        yield Spectra(first + np.concatenate(large_places), leverages, v.mT, scores)


def lost_directions(stacks: Iterable[Spectra]) -> tuple[Indices, Array]:
    """The directions that one set alone determines, each with the place of its set."""
    found = [(s.places[s.is_lost.nonzero()[0]], s.directions[s.is_lost]) for s in stacks]
    places, directions = map(np.concatenate, zip(*found, strict=True))
    return places, directions


def describe_loss(design: Design, plan: Deletions, places: Indices, directions: Array) -> str:
    """A message if a wanted coefficient is lost with one of the sets; empty if none is."""
    harmful = design.depends_on(directions).any(axis=1)
    if not harmful.any():
        return ""
    return (
        f"Without {plan.name(int(places[harmful].min()))} the design is singular: no other row "
        f"carries information on the coefficient of some column. {design.advice(directions)}"
    )
