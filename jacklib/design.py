"""The design matrix in an orthonormal basis: X T = Q, with QᵀQ = I.

Every formula of the book is shortest, and most accurate, in this basis. With qᵢ the
rows of Q, the leverage is qᵢᵀqᵢ, D⁻¹xᵢ is T qᵢ, and D⁻¹ = (XᵀX)⁻¹ is T Tᵀ.
Absorbed levels add columns to the basis that are never formed; see `levels`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import lapack

from ._inputs import Array, Indices, as_floats, listed, name_of, row_labels
from .dependence import ALIASED_ABOVE, DependentColumns, condition_number
from .frames import as_frame
from .levels import Levels
from .progress import tracked

# Condition numbers refer to columns of length one, so units play no part.
REFINE_ABOVE = 1e3  # plain QR would lose more than three digits
NO_INFORMATION = 1e-10  # 1 − w below this has too few correct digits to divide by
ORTHOGONAL = 1e-10  # a cosine below this is rounding error
_MOST_LISTED = 20  # terms in one piece of advice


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
    absorbed: Levels | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """The n and k of the formulas, where k counts any absorbed levels."""
        n, k = self.Q.shape
        if self.absorbed is not None:
            k += len(self.absorbed)
        return n, k

    @cached_property
    def squared_lengths(self) -> Array:
        """qᵢᵀqᵢ."""
        return np.einsum("ij,ij->i", self.Q, self.Q)

    @cached_property
    def leverage(self) -> Array:
        if self.absorbed is None:
            return self.squared_lengths
        return self.squared_lengths + self.absorbed.u**2

    def hat(self, rows: Indices, columns: Indices) -> Array:
        """A block of the hat matrix H."""
        block = self.Q[rows] @ self.Q[columns].T
        if self.absorbed is not None:
            codes, u = self.absorbed.codes, self.absorbed.u
            i, j = np.nonzero(codes[rows, None] == codes[columns])
            block[i, j] += u[rows[i]] * u[columns[j]]
        return block

    def project(self, values: Array) -> Array:
        """H times a vector or a matrix."""
        fitted = self.Q @ (self.Q.T @ values)
        if self.absorbed is not None:
            fitted += self.absorbed.project(values)
        return fitted

    def unit_directions(self, contrasts: Array) -> Array:
        """Each row c in the basis Q, at length 1: its scale cancels from a t statistic."""
        directions = contrasts @ self.T
        return directions / np.hypot.reduce(directions, axis=1, keepdims=True)

    def unit_loadings(self, contrasts: Array) -> Array:
        """For each row c, a column b of length 1 such that cᵀβ̂ is a multiple of bᵀy."""
        return self.Q @ self.unit_directions(contrasts).T

    def positions_of(self, terms: Any) -> list[int]:
        """The positions of coefficients that are given by name or by position."""
        wanted = [terms] if isinstance(terms, str | Integral) else terms
        names = list(range(len(self.T)) if self.columns is None else self.columns)
        positions = [_position(term, names) for term in wanted]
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
        if not terms:
            return "Drop that column."
        if len(terms) > _MOST_LISTED:
            return f"Ask only for terms among the {len(terms):,} that `assessable` lists."
        return f"Ask only for terms={terms}."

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

    def cov_from(self, variances: Array) -> Array:
        """The coefficients' covariance matrix, Σ varianceᵢ (T qᵢ)(T qᵢ)ᵀ.

        Summing in the basis Q first would lose a small variance in the rounding of a large.
        """
        roots = np.sqrt(variances)
        cov = np.zeros((len(self.T), len(self.T)))
        for block in _blocks(self.Q):
            pulls = self.T @ self.Q[block].T
            pulls *= roots[block]
            cov += pulls @ pulls.T
        return cov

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
    raise ValueError(f"terms: {term!r} is not exactly one of {listed(names)}.")


def runs(count: int, size: int, task: str) -> Iterable[slice]:
    """Runs of ``count`` things, with a progress bar if they prove slow."""
    size = max(size, 1)
    slices = [slice(start, start + size) for start in range(0, count, size)]
    return tracked(slices, len(slices), task, show=None)


def as_pandas(data: Any) -> Any:
    """A polars or Arrow table, or a named column, as a pandas frame; anything else as it is."""
    if isinstance(data, pd.Series):
        return data.to_frame()
    if isinstance(data, pd.DataFrame | np.ndarray | list | tuple):
        return data
    if type(data).__name__ == "RecordBatch":  # Arrow's other table, which narwhals lacks
        return data.to_pandas()
    import narwhals

    table = narwhals.from_native(data, eager_only=True, allow_series=True, pass_through=True)
    if isinstance(table, narwhals.Series) and table.name:
        return as_frame(table.to_frame().to_native())
    if isinstance(table, narwhals.DataFrame):
        return as_frame(data)
    return data


def read_design(X: Any) -> tuple[Array, pd.Index | None, pd.Index | None]:
    """The values, row labels and column labels of a design matrix."""
    rows = row_labels(X)  # a polars or Arrow table has none
    X = as_pandas(X)
    values = as_floats(X, "X")
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or values.shape[1] == 0:
        raise ValueError(f"X must have shape (rows, columns), not {values.shape}.")
    columns = getattr(X, "columns", None)
    return values, rows, columns if isinstance(columns, pd.Index) else None


def decompose(X: Array, rows: pd.Index | None, columns: pd.Index | None) -> Design:
    """Orthonormalise the columns of X, or name those that add nothing."""
    n, k = X.shape
    if n <= k:
        raise ValueError(f"{k} coefficients need at least {k + 1} rows, but there are {n}.")
    R = triangular_factor(X)
    unit_columns = _relative(R)
    condition = condition_number(unit_columns)
    if condition > ALIASED_ABOVE:
        raise DependentColumns(unit_columns, columns)
    Q, T = _orthonormalise(X, R, condition, None)
    return Design(Q, T, rows, columns)


def decompose_within(
    deviations: Array, means: Array, levels: Levels, rows: Any, columns: Any
) -> Design:
    """The same for an X that is split into its level means and the deviations from them."""
    n, k = deviations.shape
    if n <= k + len(levels):
        raise ValueError(
            f"{k} coefficients and {len(levels):,} levels of {levels.name!r} need at least "
            f"{k + len(levels) + 1:,} rows, but there are {n:,}. Absorb a column in which "
            "the rows share their labels."
        )
    R = triangular_factor(deviations)
    # Beside the whole column, what is left of it may be no more than its rounding.
    remains = _relative(R, levels.lengths_of(means))
    if condition_number(remains) > ALIASED_ABOVE:
        raise DependentColumns(remains, columns, levels.name)
    Q, T = _orthonormalise(deviations, R, condition_number(_relative(R)), levels)
    return Design(Q, T, rows, columns, absorbed=levels)


def dependent_columns(X: Array, absorbed_lengths: Array | float = 0.0) -> list[int]:
    """The columns that add nothing to those before them, however few the rows."""
    n, k = X.shape
    if n < k:
        X = np.vstack([X, np.zeros((k - n, k))])
    relative = _relative(triangular_factor(X), absorbed_lengths)
    if condition_number(relative) <= ALIASED_ABOVE:
        return []
    return DependentColumns(relative, None).positions


def _relative(R: Array, absorbed_lengths: Array | float = 0.0) -> Array:
    """Each column over its whole length, with any part of it that levels have absorbed."""
    lengths = np.hypot(np.hypot.reduce(R, axis=0), absorbed_lengths)
    return R / np.where(lengths > 0, lengths, 1)


def _orthonormalise(
    X: Array, R: Array, condition: float, levels: Levels | None
) -> tuple[Array, Array]:
    """Q and T."""
    T = lapack.dtrtri(R)[0]
    if condition <= REFINE_ABOVE:
        return X @ T, T

    # X T is well conditioned but suffers cancellation, so form it in double length
    # and orthonormalise once more.
    Q = np.empty(X.shape)
    for block in _blocks(X):
        Q[block] = _double_length_product(X[block], T)
    if levels is not None:
        Q -= levels.project(Q)  # T has magnified the rounding of the means
    correction = lapack.dtrtri(triangular_factor(Q))[0]
    for block in _blocks(Q):
        Q[block] = Q[block] @ correction
    return Q, T @ correction


def _blocks(X: Array) -> Iterator[slice]:
    """Runs of rows that fit in the processor's cache."""
    n, k = X.shape
    size = max(2**14 // k, 8 * k)
    return (slice(start, start + size) for start in range(0, n, size))


def triangular_factor(X: Array) -> Array:
    """R of the Householder QR, found block by block."""
    k = X.shape[1]
    tops = [lapack.dgeqrf(X[block])[0][:k].copy() for block in _blocks(X)]
    return np.triu(lapack.dgeqrf(np.vstack([np.triu(top) for top in tops]))[0][:k])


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
