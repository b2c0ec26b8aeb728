"""The cluster-robust estimates CR1, CR2 and CR3, from the `spectra` of the clusters."""

from dataclasses import replace

import numpy as np

from ._inputs import Array, check_choice, warn
from .deletions import Deletions
from .design import Design, runs
from .levels import Levels
from .progress import tracked
from .spectra import describe_loss, lost_directions, spectra

POWERS = {"CR1": 0, "CR2": 0.5, "CR3": 1}  # of (I − Hₛₛ)⁻¹, which inflates the residuals


class Clusters:
    """One cluster-robust estimate. ``split`` holds absorbed levels that span clusters."""

    def __init__(
        self, design: Design, r: Array, plan: Deletions, kind: str, split: Levels | None = None
    ) -> None:
        check_choice(kind, POWERS, "kind with groups:")
        self.design = design
        self.kind = kind
        self.count = plan.count
        self.split = split
        if kind == "CR2":
            self._refuse_split_levels("CR2 needs")
        # A level that is deleted whole moves no mean, and so plays no part.
        clusters = tracked(plan, plan.count, "clusters", show=None)
        self.stacks = list(spectra(replace(design, absorbed=split), r, clusters))
        loss = describe_loss(design, plan, *lost_directions(self.stacks))
        if loss and kind != "CR1":
            raise ValueError(loss)
        if loss:
            warn(f"CR1 misses a part of the variance. {loss}")
        if kind == "CR1" and split is not None:  # CR1 deletes nothing
            self.stacks = list(spectra(replace(design, absorbed=None), r, plan))

    def _refuse_split_levels(self, subject: str) -> None:
        if self.split is not None:
            raise self.split.refusal(
                f"{subject} each level to lie within one group",
                'Use "CR1" or "CR3", with df="residual"',
            )

    def cov(self) -> Array:
        n, k = self.design.shape
        G = self.count
        factor = {"CR1": G / (G - 1) * (n - 1) / (n - k), "CR2": 1, "CR3": (G - 1) / G}
        steps = np.concatenate([s.steps(POWERS[self.kind]) for s in self.stacks])
        steps = steps @ self.design.T.T
        return factor[self.kind] * steps.T @ steps

    def degrees_of_freedom(self, contrasts: Array, df: str) -> Array:
        """For each row of ``contrasts``, G − 1 or Bell and McCaffrey's."""
        check_choice(df, ("residual", "satterthwaite"), "df")
        found = np.full(len(contrasts), self.count - 1.0)
        if df == "residual":
            return found
        self._refuse_split_levels("Satterthwaite's degrees of freedom need")
        directions = self.design.unit_directions(contrasts)
        G, k = self.count, directions.shape[1]
        for run in runs(len(contrasts), 2**22 // (G * k), "degrees of freedom"):
            diagonals, factors = self._covariance_of_steps(directions[run])
            found[run] = list(map(_bell_mccaffrey, diagonals, factors))
        return found

    def _covariance_of_steps(self, directions: Array) -> tuple[Array, Array]:
        """For each direction, the matrix Γ of the clusters' steps under equal errors.

        It is given by its diagonal and by z, with a row for each cluster: elsewhere it is −zzᵀ.
        """
        diagonals, factors = [], []
        for s in self.stacks:
            loadings = np.tensordot(directions, s.directions, axes=(1, 2))
            loadings *= s.inflation(POWERS[self.kind])
            spreads = s.leverages * (1 - s.leverages)
            diagonals.append(np.einsum("csl,csl,sl->cs", loadings, loadings, spreads))
            by_cluster = (loadings * s.leverages).swapaxes(0, 1)
            factors.append((by_cluster @ s.directions).swapaxes(0, 1))
        return np.concatenate(diagonals, axis=1), np.concatenate(factors, axis=1)


def _bell_mccaffrey(diagonal: Array, z: Array) -> float:
    """(tr Γ)²/tr Γ², without forming all of the G × G matrix Γ."""
    lengths = np.einsum("gk,gk->g", z, z)
    # The short formula cancels badly for clusters of high leverage, of which there are
    # under 2k. Their rows of Γ are formed, as are all if that is less work.
    G, k = z.shape
    formed = (lengths > diagonal) | (k >= G)
    square = diagonal @ diagonal
    if not formed.all():
        others = z[~formed]
        square += np.sum((others.T @ others) ** 2) - np.sum(lengths[~formed] ** 2)
    rows = z[formed] @ z.T
    rows[np.arange(len(rows)), np.flatnonzero(formed)] = 0
    square += np.sum(rows**2 @ (2 - formed))
    return float(diagonal.sum() ** 2 / square)
