"""t intervals under normal errors: their degrees of freedom and their exact coverage."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from . import satterthwaite
from ._inputs import Array, aligned, as_floats, check_choice, tail_probability
from .covariance import read_variances
from .design import Design, decompose, read_design

MAX_ROWS = 2000  # coverage takes the eigenvalues of an n × n matrix


def degrees_of_freedom(design: Design, kind: str, contrast: Array, df: str) -> Any:
    """n − k or Satterthwaite's, for one contrast or for each row of a matrix of them."""
    check_choice(df, ("residual", "satterthwaite"), "df")
    contrasts = np.atleast_2d(contrast)
    n, k = design.shape
    if df == "residual" or kind == "classical":  # whose estimate is exactly a chi-square
        found = np.full(len(contrasts), float(n - k))
    else:
        found = satterthwaite.of_contrasts(design, kind, contrasts)
    return found if np.ndim(contrast) == 2 else float(found[0])


def coverage(
    X: Any,
    kind: str,
    contrast: Any,
    variances: Any = 1.0,
    confidence_level: float = 0.95,
    *,
    df: str = "residual",
) -> float:
    """The exact probability that a t interval covers cᵀβ, under independent normal errors.

    It is found from Imhof's integral, to about ten decimal places. X may have at most
    2,000 rows.

    Parameters
    ----------
    X : array or DataFrame of shape (n, k)
        The design. No constant is added.
    kind : str
        The estimate of variance, as in `Fit.cov`.
    contrast : array of length k
        The vector c; for the second of two coefficients, ``[0, 1]``.
    variances : float or array of length n
        The variances of the errors.
    confidence_level : float
        The level that the interval claims.
    df : {"residual", "satterthwaite"}
        The degrees of freedom, as in `Fit.summary`.

    Examples
    --------
    >>> import jacklib as jl
    >>> X = jl.datasets.load("miller")[["x"]].assign(constant=1)
    >>> [round(jl.coverage(X, kind, [1, 0]), 3) for kind in ("classical", "HC0")]
    [0.95, 0.871]
    """
    values, rows, columns = read_design(X)
    n, k = values.shape
    if n > MAX_ROWS:
        raise ValueError(f"coverage takes at most {MAX_ROWS} rows, not {n}; simulate instead.")
    design = decompose(values, rows, columns)
    if isinstance(contrast, pd.Series) and len(contrast) == k:
        contrast = aligned(contrast, columns, k, "contrast")
    contrast = as_floats(contrast, "contrast")
    if contrast.shape != (k,) or not contrast.any():
        raise ValueError(f"contrast must be {k} numbers, one per column, and not all zero.")
    variances = read_variances(variances, design)
    b = design.unit_loadings(contrast[None])
    if variances @ b[:, 0] ** 2 <= 1e-24 * variances.max():
        raise ValueError("With these variances the contrast has no error, so no t statistic.")

    tail = tail_probability(confidence_level)
    t = stdtrit(degrees_of_freedom(design, kind, contrast, df), tail)
    a, v = satterthwaite.variance_form(design, kind, b)
    sd = np.sqrt(variances)
    to_residuals = (np.eye(n) - design.Q @ design.Q.T) * sd
    estimate = to_residuals.T @ (a * to_residuals)
    if v is not None:
        centring = v.T @ to_residuals
        estimate -= np.outer(centring, centring)
    error = b[:, 0] * sd
    return _chance_negative(np.linalg.eigvalsh(np.outer(error, error) - t**2 * estimate))


def _chance_negative(weights: Array) -> float:
    """Pr(Σ weightⱼ zⱼ² < 0) for independent standard normal zⱼ, by Imhof's formula."""
    weights = weights / np.abs(weights).max()
    weights = weights[np.abs(weights) > 1e-15]
    # In log u the integrand is smooth and dies away at both ends, which suits a plain sum.
    # It oscillates faster with more terms, so the step shrinks with their number.
    step = min(0.1, 0.4 / np.sqrt(len(weights)))
    scaled = np.exp(np.arange(-35, 60, step))[:, None] * weights
    angle, log_size = np.arctan(scaled).sum(axis=1) / 2, np.log1p(scaled**2).sum(axis=1) / 4
    return float(np.clip(0.5 - step / np.pi * np.sin(angle) @ np.exp(-log_size), 0, 1))
