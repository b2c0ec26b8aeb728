"""The linear model y = Xβ + e in the kit's terms: the notation that the chapters share."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import sympy as sp

from .rules import fact
from .symbols import Expect, Total, define, i, j, k, matrix, n, scalar
from .worlds import Setting, World, evaluate, rationals

X, beta, e = matrix("X", n, k), matrix(r"\beta", k, 1), matrix("e", n, 1)
u_i, u_j = matrix("u_i", n, 1, index=i), matrix("u_j", n, 1, index=j)  # unit vectors
Sigma = matrix(r"\Sigma", n, n, symmetric=True)  # diagonal: the errors are uncorrelated
sigma, sigma_i, sigma_j = scalar(r"\sigma"), scalar(r"\sigma_i", i), scalar(r"\sigma_j", j)
c = matrix("c", k, 1)  # any vector: a contrast, or a gradient
G = matrix("G", k, k, symmetric=True)  # any symmetric matrix, such as a Hessian
I_n, I_k = sp.Identity(n), sp.Identity(k)

y = define("y", X * beta + e)
D = define("D", X.T * X, symmetric=True)
beta_hat = define(r"\hat\beta", D.I * X.T * y)
r = define("r", y - X * beta_hat)
x_i, x_j = define("x_i", X.T * u_i), define("x_j", X.T * u_j)
y_i = define("y_i", u_i.T * y)
r_i, r_j = define("r_i", u_i.T * r), define("r_j", u_j.T * r)
w_i, w_j = define("w_i", x_i.T * D.I * x_i), define("w_j", x_j.T * D.I * x_j)
w_ij = define("w_{ij}", x_i.T * D.I * x_j)
delta_ij = define(r"\delta_{ij}", u_i.T * u_j)
M = define("M", Total(u_i * u_i.T / (1 - w_i)), symmetric=True)  # diag(1/(1 − wᵢ))
D_1 = define("D_1", Total(x_i * x_i.T / (1 - w_i)), symmetric=True)
D_2 = define("D_2", Total(x_i * x_i.T / (1 - w_i) ** 2), symmetric=True)

# What the notation means.
unit_length = fact(u_i.T * u_i, 1, "a unit vector")
rows_make_D = fact(Total(x_i * x_i.T), D, r"$X^\top X$, row by row")
rows_make_D_1_and_D_2 = [
    fact(X.T * M * X, D_1, "row by row"),
    fact(X.T * M * M * X, D_2, "likewise"),
]
diagonal = [
    fact(Sigma * u_i, sigma_i**2 * u_i, r"$\Sigma$ is diagonal"),
    fact(Sigma * u_j, sigma_j**2 * u_j, "likewise"),
]

# The model's assumptions.
mean_zero = fact(Expect(e), sp.ZeroMatrix(n, 1), "assumed")
covariance = fact(Expect(e * e.T), Sigma, "assumed")
equal_variances = fact(Expect(e * e.T), sigma**2 * I_n, "equal variances")

# Results that the chapter leave-one-out proves, for the later chapters.
beta_without_i = beta_hat - D.I * x_i * r_i / (1 - w_i)
residuals_from_errors = fact(r, e - X * D.I * X.T * e, "residuals from errors")
estimate_from_errors = fact(beta_hat, beta + D.I * X.T * e, "the error of least squares")
normal_equations = fact(Total(r_i * x_i), sp.ZeroMatrix(k, 1), "the normal equations")
mean_square_residual = fact(Expect(r_i**2), (1 - w_i) * sigma**2, "moments of residuals")


def world(design: Any, response: Any = None, sd: Any = 1, also: Mapping | None = None) -> World:
    """Numbers for the symbols: a design, data, and the errors' standard deviations.

    Expectations are taken over 2n + 1 outcomes with the assumed means and covariances,
    which is all that a linear or quadratic form can depend on.
    """
    design = np.asarray(design)
    rows, columns = design.shape
    exact = design.dtype == object
    one: Any = Fraction(1) if exact else 1.0
    sd = np.broadcast_to(sd, rows) * one
    units = list(np.eye(rows, dtype=int)[:, :, None] * one)
    chance = one / (6 * rows**2)
    outcomes = [(1 - 3 * rows * chance, {e: 0 * units[0]})] + [
        (odds * chance, {e: size * rows * sd[row] * units[row]})
        for row in range(rows)
        for odds, size in ((1, 2), (2, -1))  # skewed, so that nothing holds by symmetry
    ]
    values = {
        n: rows,
        k: columns,
        X: design * one,
        beta: np.zeros((columns, 1), dtype=int),
        e: np.zeros((rows, 1)) if response is None else np.asarray(response)[:, None],
        u_i: units,
        u_j: units,
        Sigma: np.diag(sd**2),
        sigma: sd[0],
        sigma_i: sd,
        sigma_j: sd,
    }
    return World({**values, **(also or {})}, outcomes)


def each_row(expr: Any, numbers: World) -> Any:
    """An expression in i, evaluated for every row, as floats."""
    rows = range(numbers.values[n])
    return np.array([np.squeeze(evaluate(expr, numbers, row)) for row in rows], dtype=float)


def _example(rng: np.random.Generator, equal: bool, balanced: bool = False) -> World:
    columns = int(rng.integers(2, 4))
    design = rationals(rng, columns + 3, columns)
    if balanced:
        design = np.vstack([design[:columns]] * 2)
    rows, square = len(design), rationals(rng, columns, columns)
    also = {
        beta: rationals(rng, columns, 1),
        c: rationals(rng, columns, 1),
        G: square + square.T,
    }
    return world(design, rationals(rng, rows), rationals(rng, 1 if equal else rows), also)


EQUAL = Setting(lambda rng: _example(rng, equal=True), {e})
UNEQUAL = Setting(lambda rng: _example(rng, equal=False), {e})
BALANCED = Setting(lambda rng: _example(rng, equal=True, balanced=True), {e})
