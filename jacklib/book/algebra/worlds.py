"""Putting numbers into expressions, without any rewriting: the kit's independent check."""

import operator
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp

from .symbols import (
    DEFINITIONS,
    EXPECTATIONS,
    INDEX_OF,
    SYMMETRIC,
    TOTALS,
    depends,
    i,
    j,
    n,
)

Values = Mapping[Any, Any]


@dataclass(frozen=True)
class World:
    """Values for the undefined symbols; matrices are 2-D arrays, of Fractions or floats.

    An indexed symbol has a sequence of values. ``outcomes`` is the distribution of the
    random symbols, as (probability, values) pairs.
    """

    values: Values
    outcomes: Sequence[tuple[Any, Values]] = ()


@dataclass(frozen=True)
class Setting:
    """The assumptions of a proof: which symbols are random, and how to draw an example."""

    draw: Callable[[np.random.Generator], World] = lambda rng: World({})
    random: Collection[Any] = field(default_factory=frozenset)


def rationals(rng: np.random.Generator, *shape: int) -> Any:
    """A random array of non-zero Fractions."""
    tops = rng.integers(1, 40, size=shape) * rng.choice([-1, 1], size=shape)
    return np.vectorize(lambda top: Fraction(int(top), 7), otypes=[object])(tops)


def _inverse(A: Any) -> Any:
    if A.dtype != object or any(isinstance(entry, float) for entry in A.flat):
        return np.linalg.inv(A.astype(float))
    return np.vectorize(_native, otypes=[object])(np.array(sp.Matrix(A).inv()))


def _native(value: Any) -> Any:
    value = sp.sympify(value)
    if value.is_Rational:
        return Fraction(value.p, value.q)
    return float(value) if value.has(sp.Float) else value


def _times(a: Any, b: Any) -> Any:
    return a @ b if np.ndim(a) and np.ndim(b) else np.multiply(a, b)


def evaluate(expr: Any, world: World, row: int = 0, other_row: int = 1) -> Any:
    """The value of an expression, with i = ``row`` and j = ``other_row``, counted from 0."""
    random = {symbol for _, values in world.outcomes[:1] for symbol in values}

    @cache
    def needs(e: Any) -> tuple[bool, ...]:
        return depends(e, {i}), depends(e, {j}), depends(e, random, random=True)

    def value(e: Any, place: tuple[int, ...]) -> Any:
        """``place`` is (i, j, outcome); outcome -1 is the world's own values."""
        return compute(
            e, tuple(p if used else -1 for p, used in zip(place, needs(e), strict=True))
        )

    @cache
    def compute(e: Any, place: tuple[int, ...]) -> Any:
        at_i, at_j, outcome = place
        if isinstance(e, sp.Symbol | sp.MatrixSymbol):
            return symbol(e, place)
        if isinstance(e, TOTALS):
            rows = range(int(world.values[n]))
            places = [
                (r, at_j, outcome) if e.args[1] == i else (at_i, r, outcome) for r in rows
            ]
            return sum(value(e.args[0], each) for each in places)
        if isinstance(e, EXPECTATIONS):
            if not world.outcomes:
                raise ValueError("An expectation needs a world with outcomes.")
            chances = enumerate(p for p, _ in world.outcomes)
            return sum(p * value(e.args[0], (at_i, at_j, o)) for o, p in chances)
        if e.is_Number:
            return _native(e)
        parts = [value(arg, place) for arg in e.args]
        if isinstance(e, sp.Identity):
            return np.eye(int(parts[0]), dtype=int)
        if isinstance(e, sp.ZeroMatrix):
            return np.zeros([int(size) for size in parts], dtype=int)
        if isinstance(e, sp.Add):
            return reduce(operator.add, parts)
        if isinstance(e, sp.Mul):
            return reduce(_times, parts)
        if isinstance(e, sp.Transpose):
            return parts[0].T
        if isinstance(e, sp.Trace):
            return np.trace(parts[0])
        if isinstance(e, sp.MatPow):
            base = parts[0] if e.exp > 0 else _inverse(parts[0])
            return reduce(operator.matmul, [base] * abs(int(e.exp)))
        if isinstance(e, sp.Pow) and e.exp.is_Integer:
            return (parts[0] * Fraction(1)) ** int(e.exp)
        return _native(e.func(*map(sp.sympify, parts)))

    def symbol(e: Any, place: tuple[int, ...]) -> Any:
        if e in DEFINITIONS:
            result = value(DEFINITIONS[e], place)
            result = result if e.is_Matrix or not np.ndim(result) else result[0, 0]
        else:
            result = (world.outcomes[place[2]][1] if place[2] >= 0 else world.values)[e]
            result = result[place[(i, j).index(INDEX_OF[e])]] if e in INDEX_OF else result
        if e in SYMMETRIC and result.dtype == object:
            gaps = (result - result.T).flat
            if any(isinstance(gap, Fraction) and gap != 0 for gap in gaps):
                raise ValueError(f"{e} is declared symmetric, but is not.")
        return result

    return value(sp.sympify(expr), (row, other_row, -1))
