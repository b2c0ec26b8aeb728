"""The design matrix in an orthonormal basis: X T = Q, with QᵀQ = I.

Every formula of the book is shortest, and most accurate, in this basis. With qᵢ the
rows of Q, the leverage is qᵢᵀqᵢ, D⁻¹xᵢ is T qᵢ, and D⁻¹ = (XᵀX)⁻¹ is T Tᵀ.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from ._inputs import Array, Indices, as_floats, name_of, row_labels

# Condition numbers refer to columns of length one, so units play no part.
REFINE_ABOVE = 1e3  # plain QR would lose more than three digits
ALIASED_ABOVE = 1e13  # the columns differ by little more than their rounding
NO_INFORMATION = 1e-10  # 1 − w below this has too few correct digits to divide by
ORTHOGONAL = 1e-10  # a cosine below this is rounding error


@dataclass(frozen=True, repr=False)
class Design:
    """The basis Q, the map T from it to coefficients, and the labels of X.

    T may have the rows of some coefficients only; ``whole`` is then the design with all.
    """

    Q: Array
    T: Array
    rows: pd.Index | None
    columns: pd.Index | None
    whole: "Design | None" = None

    @cached_property
    def leverage(self) -> Array:
        return np.einsum("ij,ij->i", self.Q, self.Q)

    def positions_of(self, terms: Any) -> list[int]:
        """The positions of coefficients that are given by name or by position."""
        listed = [terms] if isinstance(terms, str | Integral) else terms
        names = list(range(len(self.T)) if self.columns is None else self.columns)
        positions = [_position(term, names) for term in listed]
        if not positions or len(set(positions)) < len(positions):
            raise ValueError(f"terms must list coefficients, each once, not {terms!r}.")
        return positions

    def restricted(self, positions: list[int]) -> "Design":
        columns = None if self.columns is None else self.columns[positions]
        return replace(self, T=self.T[positions], columns=columns, whole=self)

    def depends_on(self, directions: Array) -> Any:
        """Whether each coefficient (a column) moves with each unit vector of the basis."""
        return np.abs(directions @ self.T.T) > ORTHOGONAL * np.hypot.reduce(self.T, axis=1)

    def untouched_by(self, directions: Array) -> list[Any]:
        """The names, or else the positions, of the coefficients that move with none."""
        found = np.flatnonzero(~self.depends_on(directions).any(axis=0))
        return (found if self.columns is None else self.columns[found]).tolist()

    def advice(self, directions: Array) -> str:
        """What can be asked for when these directions cannot be assessed."""
        terms = (self.whole or self).untouched_by(directions)
        return f"Ask only for terms={terms}." if terms else "Drop that column."

    @cached_property
    def lone_rows(self) -> Indices:
        """The rows of leverage 1, which alone determine some direction."""
        return np.flatnonzero(self.leverage > 1 - NO_INFORMATION)

    def describe_leverage_one(self) -> str:
        """A sentence that names the lone rows that matter here; empty if there are none."""
        rows = self.lone_rows[self.depends_on(self.Q[self.lone_rows]).any(axis=1)]
        if len(rows) == 0:
            return ""
        return (
            f"The leverage is 1 in {name_of('row', rows, self.rows)}: "
            "no other row carries information on some coefficient."
        )

    def one_minus_leverage(self) -> Array:
        """1 − w, for use as a divisor. It is infinite for a lone row that does not matter."""
        problem = self.describe_leverage_one()
        if problem:
            raise ValueError(
                f"{problem} Such a row cannot be left out, nor its residual divided by "
                f"1 − w. {self.advice(self.Q[self.lone_rows])}"
            )
        divisors = 1 - self.leverage
        divisors[self.lone_rows] = np.inf
        return divisors

    def weighted_gram(self, weights: Array) -> Array:
        """Σ weightᵢ qᵢqᵢᵀ."""
        return np.sum([(self.Q[b].T * weights[b]) @ self.Q[b] for b in _blocks(self.Q)], axis=0)

    def sandwich(self, meat: Array) -> Array:
        """Carry a covariance matrix from the basis Q to the coefficients."""
        cov = self.T @ meat @ self.T.T
        return (cov + cov.T) / 2


def _position(term: Any, names: list[Any]) -> int:
    k = len(names)
    if not isinstance(term, bool | np.bool_):
        if names.count(term) == 1:
            return names.index(term)
        if isinstance(term, Integral) and -k <= int(term) < k:
            return int(term) % k
    raise ValueError(f"terms: {term!r} is not exactly one of {names}.")


def read_design(X: Any) -> tuple[Array, pd.Index | None, pd.Index | None]:
    """The values, row labels and column labels of a design matrix."""
    X = X.to_frame() if isinstance(X, pd.Series) else X
    values = as_floats(X, "X")
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or values.shape[1] == 0:
        raise ValueError(f"X must have shape (rows, columns), not {values.shape}.")
    return values, row_labels(X), getattr(X, "columns", None)


def decompose(X: Array, rows: pd.Index | None, columns: pd.Index | None) -> Design:
    """Orthonormalise the columns of X, or name the one that adds nothing."""
    n, k = X.shape
    if n <= k:
        raise ValueError(f"{k} coefficients need at least {k + 1} rows, but there are {n}.")
    R = _triangular_factor(X)
    condition = _condition(R)
    if condition > ALIASED_ABOVE:
        first = next(j for j in range(k) if _condition(R[: j + 1, : j + 1]) > ALIASED_ABOVE)
        raise ValueError(
            f"In X, {name_of('column', first, columns)} is zero or a linear combination of "
            "the columns before it, to within rounding. Drop it; if it is a power or has a "
            "large offset, centre the variable first."
        )
    T = lapack.dtrtri(R)[0]
    if condition <= REFINE_ABOVE:
        return Design(X @ T, T, rows, columns)

    # X T is well conditioned but suffers cancellation, so form it in double length
    # and orthonormalise once more.
    Q = np.empty(X.shape)
    for block in _blocks(X):
        Q[block] = _double_length_product(X[block], T)
    correction = lapack.dtrtri(_triangular_factor(Q))[0]
    for block in _blocks(Q):
        Q[block] = Q[block] @ correction
    return Design(Q, T @ correction, rows, columns)


def _blocks(X: Array) -> Iterator[slice]:
    """Runs of rows that fit in the processor's cache."""
    n, k = X.shape
    size = max(2**14 // k, 8 * k)
    return (slice(start, start + size) for start in range(0, n, size))


def _triangular_factor(X: Array) -> Array:
    """R of the Householder QR, found block by block."""
    k = X.shape[1]
    tops = [lapack.dgeqrf(X[block])[0][:k].copy() for block in _blocks(X)]
    return np.triu(lapack.dgeqrf(np.vstack([np.triu(top) for top in tops]))[0][:k])


def _condition(R: Array) -> float:
    lengths = np.hypot.reduce(R, axis=0)
    return float(np.linalg.cond(R / lengths)) if lengths.all() else np.inf


def _double_length_product(X: Array, T: Array) -> Array:
    """X T, nearly as if computed with twice the digits and rounded once.

    Both factors are cut into slices so short that the matrix products of the leading
    slices are exact. Only the small remainders are rounded.
    """
    powers_of_two = np.ldexp(1.0, np.frexp(np.abs(X).max(axis=0))[1]) * X.any(axis=0)
    X = X / np.where(powers_of_two, powers_of_two, 1)
    T = T * powers_of_two[:, None]
    bits = (52 - len(T).bit_length()) // 2

    def cut(A: Array, unit: Any) -> tuple[Array, Array]:
        head = np.rint(A / unit) * unit
        return head, A - head

    unit = 2.0**-bits
    T_unit = np.ldexp(unit, np.frexp(np.abs(T).max(axis=0))[1])
    X1, X_rest = cut(X, unit)
    X2, X3 = cut(X_rest, unit * unit)
    T1, T_rest = cut(T, T_unit)
    T2, T3 = cut(T_rest, T_unit * unit)
    return (X1 @ T1 + (X1 @ T2 + X2 @ T1)) + (X1 @ T3 + X3 @ T1 + X_rest @ T_rest)
