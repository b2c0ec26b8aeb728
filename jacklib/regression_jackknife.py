"""The balanced jackknife, Hinkley's and Wu's, all from one fit."""

from dataclasses import replace
from typing import Any

import numpy as np

from ._inputs import Array, warn
from .deletions import Deletions, batches, remaining
from .design import Design
from .regression_bootstrap import solve_regular as solve_regular  # released under this path
from .results import JackknifeResult, scatter
from .spectra import describe_loss, lost_directions, spectra
from .target import Target


def balanced(design: Design, r: Array, target: Target, plan: Deletions) -> JackknifeResult:
    """Treat every deletion alike."""
    n, k = design.shape
    shifts, _, loss = _delete(design, r, target, plan)
    if loss:
        if plan.d > 1 and design.absorbed is None:
            loss += ' Or use a smaller d, or method="wu".'
        elif plan.d > 1:
            loss += " Or use a smaller d."
        raise ValueError(loss)
    replicates, steps = target.replicates_and_steps(shifts, plan)
    df = n - k if plan.members is None else plan.units - 1
    return plan.balanced(target.layout, target.estimate, replicates, df, steps)


def hinkley(design: Design, r: Array, target: Target, plan: Deletions) -> JackknifeResult:
    """Pseudo-values θ̂ + n(1 − wᵢ)(θ̂ − θ̂₍ᵢ₎)."""
    if plan.d != 1:
        raise ValueError('Hinkley\'s jackknife needs d=1; method="wu" takes any d.')
    n, k = design.shape
    shifts, one_minus_w, _ = _delete(design, r, target, plan)
    estimate = target.estimate
    replicates, steps = target.replicates_and_steps(shifts, plan)
    corrections = n * one_minus_w[:, None] * steps
    cov = scatter(corrections) / (n * (n - k))
    name = "jackknife with Hinkley's weights"
    return plan.result(name, target.layout, estimate, replicates, corrections, cov, n - k)


def wu(
    design: Design, r: Array, target: Target, plan: Deletions, scaling: str
) -> JackknifeResult:
    """Weight each subset s by the determinant of XₛᵀXₛ."""
    if plan.d > 1 and design.absorbed is not None:
        raise design.absorbed.refusal("Wu's jackknife needs d=1", 'Use method="balanced"')
    n, k = design.shape
    factor = (n - plan.d - k + 1) / plan.d
    if scaling == "internal":
        inside, outside = np.sqrt(factor), 1.0
    else:
        inside, outside = 1.0, factor
    shifts, determinants, loss = _delete(design, r, target, plan)
    regular = determinants > 0
    if not regular.any():
        raise ValueError("Every sampled subset is singular; use a smaller d.")

    estimate = target.estimate
    replicates, steps = target.replicates_and_steps(inside * shifts, plan)
    replicates, steps = replicates[regular], steps[regular]
    weights = determinants[regular] / determinants.sum()
    cov = outside * (steps.T * weights) @ steps
    corrections = outside * len(weights) * weights[:, None] * steps
    if loss and target.g is None and plan.d == n - k:
        cov = factor * _adjugate_scatter(design, r, plan)
    elif loss:
        warn(
            f"{np.sum(~regular)} of {plan.count} subsets are singular and got weight zero, "
            "so the variance may be too small. A smaller d has fewer of them."
        )
    if plan.d == 1 and plan.labels is not None:
        plan = replace(plan, labels=plan.labels[regular])  # a lone row has no replicate
    name = "jackknife with Wu's weights"
    return plan.result(name, target.layout, estimate, replicates, corrections, cov, n - k)


JACKKNIVES: dict[str, Any] = {"balanced": balanced, "hinkley": hinkley, "wu": wu}


def _delete(
    design: Design, r: Array, target: Target, plan: Deletions
) -> tuple[Array, Array, str]:
    """For each deletion, β̂ₛ − β̂ and det(XₛᵀXₛ); and which loses a coefficient.

    The determinants are relative: to det(XᵀX) for single rows, and otherwise to the largest.
    """
    Q, T = design.Q, design.T
    if plan.members is None:
        one_minus_w = design.one_minus_leverage()
        if plan.d == 1:
            shifts = -(Q * (r / one_minus_w)[:, None]) @ T.T
            return shifts, np.nan_to_num(one_minus_w, posinf=0), ""

    plan.refuse_too_large(len(T), Q.size)
    shifts = np.empty((plan.count, len(T)))
    log_determinants = np.empty(plan.count)
    lost = []
    for stack in spectra(design, r, target.track(plan, plan.count, "deleting")):
        shifts[stack.places] = -stack.steps(1) @ T.T
        log_determinants[stack.places] = stack.log_determinants
        lost.append(lost_directions([stack]))
    places, directions = map(np.concatenate, zip(*lost, strict=True))
    # With hundreds of columns the determinants themselves would underflow.
    largest = log_determinants.max()
    determinants = np.exp(log_determinants - (largest if np.isfinite(largest) else 0))
    return shifts, determinants, describe_loss(design, plan, places, directions)


def _adjugate_scatter(design: Design, r: Array, plan: Deletions) -> Array:
    """Σ (T adj(Qₛ) rₛ)(T adj(Qₛ) rₛ)ᵀ / Σ det(Qₛ)², over subsets of k rows."""
    n, k = design.shape
    total = np.zeros((len(design.T), len(design.T)))
    weight = 0.0
    for deleted in batches(plan, 2**18 // (n + k * k)):
        kept = remaining(deleted, n)
        U, s, Vt = np.linalg.svd(design.Q[kept])
        cofactors = np.where(np.eye(k, dtype=bool), 1.0, s[:, None, :]).prod(axis=2)
        terms = np.einsum("bji,bj,bmj,bm->bi", Vt, cofactors, U, r[kept]) @ design.T.T
        total += terms.T @ terms
        weight += np.sum(s.prod(axis=1) ** 2)
    return total / weight
