"""Everything that a chapter uses to check and to show, for one short import."""

from sympy.core.random import seed

from .answers import answer_key
from .checks import agree, confirm, exactly, exceeds, rate, refute, within_error
from .display import number, say, showing_problems, table, with_error
from .figures import COLOUR, figure, style
from .ledger import Ledger, Simulation

# `sp.factor` guesses from random points, and a rare guess stalls it. Each run gets the same.
seed(0)

__all__ = [
    "COLOUR",
    "Ledger",
    "Simulation",
    "agree",
    "answer_key",
    "confirm",
    "exactly",
    "exceeds",
    "figure",
    "number",
    "rate",
    "refute",
    "say",
    "showing_problems",
    "style",
    "table",
    "with_error",
    "within_error",
]
