"""An old path: this code is now in `jacklib.formula`."""

from typing import Any

from .formula.aliases import ALIAS, WORD, alias_of, aliased, spelled
from .formula.internals import released_formula
from .formula.terms import read_aliased

__all__ = ["ALIAS", "WORD", "aliased", "parse", "spelled"]


def parse(text: str, n_columns: int) -> Any:
    """Formulaic's reading of an aliased formula."""
    words = {match["word"] or match["quoted"] for match in WORD.finditer(text)}
    parsed = read_aliased(text, [alias_of(j) for j in range(n_columns)], words)
    return released_formula(parsed.response, parsed.terms)
