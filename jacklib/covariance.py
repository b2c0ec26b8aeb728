"""Estimates of var(β̂), and their exact expectations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._inputs import Array, as_nonnegative, check_choice, warn
from .design import Design, decompose, read_design, triangular_factor
from .results import as_matrix

# Each HC estimate is D⁻¹ (Σ aᵢ rᵢ² xᵢxᵢᵀ) D⁻¹, for its own inflation factors aᵢ.
INFLATION: dict[str, Callable[[Design], Any]] = {
    "HC0": lambda design: 1.0,
    "HC1": lambda design: design.shape[0] / (design.shape[0] - design.shape[1]),
    "HC2": lambda design: 1 / design.one_minus_leverage(),
    "HC3": lambda design: 1 / design.one_minus_leverage() ** 2,
    "HC4": lambda design: design.one_minus_leverage() ** -_capped(design, 4),
    "HC4m": lambda design: (
        design.one_minus_leverage() ** -(_capped(design, 1) + _capped(design, 1.5))
    ),
}
KINDS = ("classical", *INFLATION, "jackknife")


def _capped(design: Design, most: float) -> Array:
    """Each leverage as a multiple of the average, k/n, up to ``most``."""
    n, k = design.shape
    return np.minimum(most, n * design.leverage / k)


def estimate_cov(design: Design, kind: str, residuals: Array) -> Array:
    """The estimate ``kind`` from one vector of residuals."""

    def total_step_squared() -> Array:
        total = design.T @ (design.Q.T @ (residuals / design.one_minus_leverage()))
        return np.outer(total, total)

    if kind in ("HC0", "HC1"):
        problem = design.describe_leverage_one()
        if problem:
            warn(f"{problem} Its residual is always 0, so {kind} misses its error variance.")
    return _assemble(design, kind, residuals**2, total_step_squared)


def exact_cov(X: Any, variances: Any = 1.0) -> Any:
    """The true covariance matrix of least squares, D⁻¹ Xᵀ Σ X D⁻¹.

    Parameters
    ----------
    X : array or DataFrame of shape (n, k)
        The design. No constant is added.
    variances : float or array of length n
        The variances of the errors, which are uncorrelated.

    Examples
    --------
    The mean of four observations with variance 2:

    >>> import jacklib as jl
    >>> jl.exact_cov([[1], [1], [1], [1]], variances=2.0)
    array([[0.5]])
    """
    design = decompose(*read_design(X))
    return as_matrix(design.cov_from(read_variances(variances, design)), design.columns)


def expected_cov(X: Any, kind: str, variances: Any = 1.0) -> Any:
    """The exact expectation of ``fit.cov(kind)``, in O(nk²) operations.

    ``X`` and ``variances`` are as in `exact_cov`.

    Examples
    --------
    For that mean, HC0 falls short of 0.5 by the factor (n − 1)/n:

    >>> import jacklib as jl
    >>> jl.expected_cov([[1], [1], [1], [1]], "HC0", variances=2.0)
    array([[0.375]])
    """
    design = decompose(*read_design(X))
    variances = read_variances(variances, design)
    Q, w = design.Q, design.leverage
    R = triangular_factor(Q * np.sqrt(variances)[:, None])
    spread = np.sum((Q @ R.T) ** 2, axis=1)  # the variance of each fitted value
    mean_squares = np.maximum((1 - 2 * w) * variances + spread, 0)  # 0 can round below it

    def total_step_squared() -> Array:
        steps = Q @ design.T.T / design.one_minus_leverage()[:, None]
        loadings = steps - design.project(steps)
        return (loadings.T * variances) @ loadings

    return as_matrix(_assemble(design, kind, mean_squares, total_step_squared), design.columns)


def read_variances(variances: Any, design: Design) -> Array:
    """One error variance per row."""
    n = len(design.Q)
    per_row = np.full(n, variances) if np.ndim(variances) == 0 else variances
    return as_nonnegative(per_row, design.rows, n, "variances")


def _assemble(
    design: Design, kind: str, squares: Array, total_step_squared: Callable[[], Array]
) -> Array:
    """Build an estimate from the rᵢ², or its expectation from theirs: it is linear in them."""
    check_choice(kind, KINDS, "kind")
    n, k = design.shape
    if kind == "classical":
        return design.sandwich(squares.sum() / (n - k) * np.eye(design.Q.shape[1]))
    if kind == "jackknife":
        uncentred = design.cov_from(INFLATION["HC3"](design) * squares)
        return (n - 1) / n * (uncentred - total_step_squared() / n)
    return design.cov_from(INFLATION[kind](design) * squares)
