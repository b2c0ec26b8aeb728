"""An old path: this code is now in `jacklib.formula`."""

from .formula.terms import ALIAS, WORD, aliased, parse, spelled

__all__ = ["ALIAS", "WORD", "aliased", "parse", "spelled"]
