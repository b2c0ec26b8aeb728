"""The residual, pairs and wild bootstraps, all from one fit.

Each scheme returns a function that draws a batch of resamples and gives their
β̂* − β̂ in the orthonormal basis.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ._inputs import Array, Seed, check_choice, check_count, warn
from .design import NO_INFORMATION, Design
from .results import BootstrapResult, scatter, summarise
from .target import Target

Draw = Callable[[int], Array]


def _rademacher(rng: Generator, shape: tuple[int, int]) -> Array:
    packed = rng.integers(256, size=(shape[0], -(-shape[1] // 8)), dtype=np.uint8)
    return 2.0 * np.unpackbits(packed, axis=1, count=shape[1]) - 1


def _mammen(rng: Generator, shape: tuple[int, int]) -> Array:
    """The two-point law with mean 0, and second and third moments 1."""
    golden = (1 + np.sqrt(5)) / 2
    return np.where(rng.random(shape) < golden / np.sqrt(5), 1 - golden, golden)


DISTRIBUTIONS: dict[str, Callable[[Generator, tuple[int, int]], Array]] = {
    "rademacher": _rademacher,
    "mammen": _mammen,
    "normal": lambda rng, shape: rng.standard_normal(shape),
}


def _wild(design: Design, r: Array, rng: Generator, distribution: str) -> Draw:
    scores = design.Q * (r / np.sqrt(design.one_minus_leverage()))[:, None]
    return lambda size: DISTRIBUTIONS[distribution](rng, (size, len(r))) @ scores


def _residual(design: Design, r: Array, rng: Generator) -> Draw:
    n, k = design.shape
    pool = (r - r.mean()) / np.sqrt(1 - k / n)
    return lambda size: pool[rng.integers(n, size=(size, n))] @ design.Q


def _pairs(design: Design, r: Array, rng: Generator) -> Draw:
    if design.absorbed is not None:
        raise design.absorbed.refusal(
            "there is no pairs bootstrap, as a resample may miss a whole level",
            'Use method="wild", or jackknife the groups',
        )
    Q = design.Q
    n, k = Q.shape
    scores = Q * r[:, None]
    # With the row-wise outer products at hand, all the XᵀX are one matrix product.
    outer = np.einsum("ij,ik->ijk", Q, Q).reshape(n, -1) if n * k * k <= 2**24 else None

    def draw(size: int) -> Array:
        rows = rng.integers(n, size=(size, n))
        rows += n * np.arange(size)[:, None]
        counts = np.bincount(rows.ravel(), minlength=size * n).reshape(size, n).astype(float)
        if outer is None:
            grams = np.array([design.weighted_gram(count) for count in counts])
        else:
            grams = (counts @ outer).reshape(size, k, k)
        shifts, determinants = solve_regular(grams, counts @ scores)
        return shifts[determinants > 0]

    return draw


def solve_regular(grams: Array, scores: Array) -> tuple[Array, Array]:
    """Solve a stack of normal equations; a singular one gives solution and determinant 0."""
    eigenvalues = np.linalg.eigvalsh(grams)
    regular = eigenvalues[:, 0] > NO_INFORMATION
    solutions = np.zeros(scores.shape)
    solutions[regular] = np.linalg.solve(grams[regular], scores[regular, :, None])[..., 0]
    determinants = np.maximum(eigenvalues.prod(axis=1), np.finfo(float).tiny)  # may underflow
    return solutions, regular * determinants


def bootstrap_fit(
    design: Design,
    r: Array,
    target: Target,
    method: str,
    n_resamples: int,
    distribution: str,
    seed: Seed,
) -> BootstrapResult:
    """Draw the resamples batch by batch, and summarise g over them."""
    check_choice(method, ("wild", "residual", "pairs"), "method")
    check_choice(distribution, DISTRIBUTIONS, "distribution")
    check_count(n_resamples, "n_resamples", 2)
    rng = np.random.default_rng(seed)
    if method == "wild":
        draw = _wild(design, r, rng, distribution)
    elif distribution != "rademacher":
        raise ValueError(f'Only method="wild" takes a distribution, not {method!r}.')
    elif method == "pairs":
        draw = _pairs(design, r, rng)
    else:
        draw = _residual(design, r, rng)

    n, k = design.Q.shape
    size = max(1, min(2**16 // n, 2**22 // k**2))
    starts = range(0, n_resamples, size)
    tracked = target.track(starts, len(starts), "resampling")
    shifts = np.concatenate([draw(min(size, n_resamples - start)) for start in tracked])
    n_singular = n_resamples - len(shifts)
    singular = f"{n_singular} of {n_resamples} resamples are singular"
    if len(shifts) < 2:
        raise ValueError(f'{singular}; method="residual" keeps the design fixed.')
    if n_singular:
        warn(f"{singular} and were left out; the result describes only the others.")

    estimate = target.estimate
    shifts = shifts @ design.T.T
    replicates = target.at(shifts)
    if not np.isfinite(estimate).all():
        raise ValueError("g is not finite at the fitted coefficients.")
    failures = np.sum(~np.isfinite(replicates).all(axis=1))
    if failures:
        raise ValueError(f"g is not finite on {failures} of {len(replicates)} resamples.")
    # Adding a small shift to a large coefficient rounds its digits away.
    steps = shifts if target.g is None else replicates - estimate
    bias = steps.mean(axis=0)
    cov = scatter(steps) / (len(steps) - 1)
    fields = summarise(target.layout, estimate, replicates, bias, cov)
    return BootstrapResult(**fields, method=f"{method} bootstrap", n_singular=n_singular)
