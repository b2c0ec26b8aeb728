"""The equations that a proof may use."""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from .symbols import DEFINITIONS


@dataclass(frozen=True)
class Rule:
    """Replace ``lhs`` by ``rhs``. ``why`` is empty for a definition."""

    lhs: Any
    rhs: Any
    why: str = ""


def unfold(*symbols: Any) -> list[Rule]:
    """Replace names by their definitions."""
    return [Rule(symbol, DEFINITIONS[symbol]) for symbol in symbols]


def fold(*symbols: Any) -> list[Rule]:
    """Replace definitions, which must be single terms, by their names."""
    return [Rule(DEFINITIONS[symbol], symbol) for symbol in symbols]


def fact(lhs: Any, rhs: Any, why: str) -> Rule:
    """An assumption or an earlier result. The page prints it, with ``why``."""
    if not why:
        raise ValueError("A fact needs its reason.")
    return Rule(sp.sympify(lhs), sp.sympify(rhs), why)
