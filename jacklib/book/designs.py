"""Designs that several chapters use. Each is a straight line with a constant."""

from fractions import Fraction
from typing import Any

import numpy as np

from jacklib import datasets, ols
from jacklib._inputs import Array


def line(x: Any) -> Array:
    """The design with rows (1, xᵢ)."""
    return np.column_stack([np.ones(len(x)), x])


def miller() -> tuple[Array, Array]:
    """X and y of the ten points in Hinkley's Table 2.2."""
    frame = datasets.load("miller")
    return line(frame["x"]), frame["y"].to_numpy()


def two_point(n0: int, n1: int) -> Array:
    """n0 observations at x = 0, and n1 at x = 1."""
    return line([0] * n0 + [1] * n1)


def bunched(n: int) -> Array:
    """Unbalanced, yet with leverages of order 1/n: x is a skewed grid on (0, 1)."""
    return line(((np.arange(n) + 0.5) / n) ** 2)


def far_point(n: int) -> Array:
    """An even grid on [0, 1], and one point so far out that its leverage stays near 1/2."""
    return line(np.append(np.linspace(0, 1, n - 1), 0.5 + np.sqrt(n / 12)))


def leverage(X: Array) -> Array:
    """The leverages of a design, which no response affects."""
    return ols(X, np.zeros(len(X))).leverage


def as_fractions(values: Any) -> Any:
    """Short decimals such as 8.5 or 0.91, as an array of exact Fractions."""
    return np.vectorize(lambda value: Fraction(str(value)), otypes=[object])(values)
