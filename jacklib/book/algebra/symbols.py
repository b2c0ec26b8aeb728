"""The kit's vocabulary: SymPy symbols, definitions, sums over the sample, expectations."""

from collections.abc import Collection
from typing import Any

import sympy as sp

n, k = sp.symbols("n k", positive=True, integer=True)
i, j = sp.symbols("i j", integer=True)

DEFINITIONS: dict[sp.Expr, sp.Expr] = {}
INDEX_OF: dict[sp.Expr, sp.Symbol] = {}
SYMMETRIC: set[sp.Expr] = set()


class _MatrixOperator(sp.MatrixExpr):
    @property
    def shape(self) -> Any:
        return self.args[0].shape


class MatrixTotal(_MatrixOperator):
    pass


class MatrixExpect(_MatrixOperator):
    pass


class ScalarTotal(sp.Function):
    pass


class ScalarExpect(sp.Function):
    pass


TOTALS, EXPECTATIONS = (MatrixTotal, ScalarTotal), (MatrixExpect, ScalarExpect)
OPERATORS = TOTALS + EXPECTATIONS


def is_matrix(expr: Any) -> bool:
    return isinstance(expr, sp.MatrixExpr)


def Total(expr: Any, index: sp.Symbol = i) -> Any:
    """The sum of a scalar or matrix expression over ``index`` = 1, …, n."""
    return (MatrixTotal if is_matrix(expr) else ScalarTotal)(expr, index)


def Expect(expr: Any) -> Any:
    """The expectation of a scalar or matrix expression."""
    return (MatrixExpect if is_matrix(expr) else ScalarExpect)(expr)


def _declare(symbol: Any, index: sp.Symbol | None, symmetric: bool) -> Any:
    DEFINITIONS.pop(symbol, None)
    INDEX_OF.pop(symbol, None)
    SYMMETRIC.discard(symbol)
    if index is not None:
        INDEX_OF[symbol] = index
    if symmetric:
        SYMMETRIC.add(symbol)
    return symbol


def scalar(name: str, index: sp.Symbol | None = None) -> Any:
    """An arbitrary number, or one per value of ``index``. The name is LaTeX."""
    return _declare(sp.Symbol(name), index, False)


def matrix(
    name: str,
    rows: Any,
    columns: Any,
    index: sp.Symbol | None = None,
    symmetric: bool = False,
) -> Any:
    """An arbitrary matrix, or one per value of ``index``."""
    return _declare(sp.MatrixSymbol(name, rows, columns), index, symmetric)


def define(name: str, expr: Any, symmetric: bool = False) -> Any:
    """A new name for an expression. A 1 × 1 matrix is named as a scalar."""
    expr = sp.sympify(expr)
    if is_matrix(expr) and expr.shape != (1, 1):
        symbol = matrix(name, expr.rows, expr.cols, symmetric=symmetric)
    else:
        symbol = scalar(name)
    if depends(expr, {symbol}):
        raise ValueError(f"{name} cannot be defined in terms of itself.")
    DEFINITIONS[symbol] = expr
    return symbol


def depends(expr: Any, on: Collection[sp.Expr], random: bool = False) -> bool:
    """Whether ``expr`` involves one of the symbols or indices ``on``, through definitions.

    A sum binds its index. If ``random``, they are the random symbols, which E binds.
    """
    if expr in on or INDEX_OF.get(expr) in on:
        return True
    if expr in DEFINITIONS:
        return depends(DEFINITIONS[expr], on, random)
    if isinstance(expr, TOTALS):
        return depends(expr.args[0], set(on) - {expr.args[1]}, random)
    if isinstance(expr, sp.MatrixSymbol) or (random and isinstance(expr, EXPECTATIONS)):
        return False
    return any(depends(arg, on, random) for arg in expr.args)
