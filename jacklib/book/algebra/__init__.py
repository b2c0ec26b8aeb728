"""A small proof kit: identities between matrices of symbolic size, by rewriting."""

from .proof import Proof, disprove, prove
from .rules import Rule, fact, fold, unfold
from .symbols import Expect, Total, define, i, j, k, matrix, n, scalar
from .typeset import equation, latex
from .worlds import Setting, World, evaluate, rationals

__all__ = [
    "Expect",
    "Proof",
    "Rule",
    "Setting",
    "Total",
    "World",
    "define",
    "disprove",
    "equation",
    "evaluate",
    "fact",
    "fold",
    "i",
    "j",
    "k",
    "latex",
    "matrix",
    "n",
    "prove",
    "rationals",
    "scalar",
    "unfold",
]
