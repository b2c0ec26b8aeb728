"""When the columns of X are dependent: which term is to blame, and a formula that fits.

A search from left to right blames the last dummy. Here the terms are split into pieces
(see `pieces_of`), and the search starts with the fixed effects.
"""

import ast
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from .._inputs import Array, listed, shortened
from . import internals
from .aliases import spelled
from .checks import Factors, all_pieces, fixed_effects, has_baseline, pieces_of, width_of
from .factors import Categories, is_constant_within
from .internals import Product
from .model import Context, absorbed_levels, evaluate_terms, make_matrix, read
from .terms import Parsed

Search = Callable[[Array], Collection[int]]
MOST_EXPLAINED = 3  # pieces in one message
LONGEST_FORMULA = 1000  # characters


@dataclass(frozen=True)
class _Redundant:
    """A piece, and the names of those of its columns that add nothing."""

    piece: Product
    columns: list[str]
    is_whole: bool


def explain_dependence(
    formula: str,
    frame: pd.DataFrame,
    find_dependent: Search,
    context: Context = None,
    absorb: str | None = None,
) -> str | None:
    """Advice on terms, or None if there are no categories to confuse matters.

    ``find_dependent`` gives the positions of a matrix's columns that are zero, or are
    combinations of those before them, for the weights and absorbed levels of the fit.
    """
    parsed, variables = read(formula, frame, context, absorb)
    factors, _ = evaluate_terms(parsed, variables)
    if absorb is None and not any(isinstance(f, Categories) for f in factors.values()):
        return None
    redundant = _find_redundant(parsed, factors, len(frame), find_dependent)
    if not redundant:
        return None

    lost = {frozenset(found.piece) for found in redundant}
    groupings = {
        parsed.written_term((code,)): groups
        for code, groups in fixed_effects(parsed.terms, factors).items()
        if frozenset([code]) not in lost
    }
    absorbed = absorbed_levels(frame, absorb)
    if absorbed is not None:
        groupings[f"the absorbed {absorb}"] = absorbed
    sentences = [_reason(r, parsed, factors, groupings) for r in redundant[:MOST_EXPLAINED]]
    if len(redundant) > MOST_EXPLAINED:
        sentences.append(f"So are {len(redundant) - MOST_EXPLAINED:,} more terms.")

    if all(found.is_whole for found in redundant):
        sentences.append("This formula makes the same predictions, and fits:")
    else:
        sentences.append("Merge or drop some levels, or use this smaller model, which fits:")
    sentences.append(_shown(formula, parsed, _terms_without(lost, parsed, factors)))
    return " ".join(sentences)


def _find_redundant(
    parsed: Parsed, factors: Factors, n_rows: int, find_dependent: Search
) -> list[_Redundant]:
    def precedence(piece: Product) -> tuple[bool, bool, int]:
        """The constant, then dummies, then slopes; and firms before their regions."""
        categories = tuple(code for code in piece if isinstance(factors[code], Categories))
        return bool(piece), categories != piece, -width_of(categories, factors)

    in_formula = all_pieces(parsed.terms, factors)
    pieces = sorted(in_formula, key=precedence)
    without_baselines = {
        code: replace(f, coding=internals.never_with_baseline(f.coding))
        if has_baseline(f)
        else f
        for code, f in factors.items()
    }
    X, names = make_matrix(pieces, without_baselines, n_rows)
    dependent = set(find_dependent(X))

    redundant = []
    start = 0
    for piece, columns in zip(pieces, names, strict=True):
        lost = [name for j, name in enumerate(columns, start) if j in dependent]
        start += len(columns)
        if piece and lost:  # the constant is redundant only because levels are absorbed
            labels = [spelled(name, parsed.names) for name in lost]
            redundant.append(_Redundant(piece, labels, is_whole=len(lost) == len(columns)))
    return sorted(redundant, key=lambda found: in_formula.index(found.piece))


def _reason(
    found: _Redundant, parsed: Parsed, factors: Factors, groupings: dict[str, Categories]
) -> str:
    name = shortened(parsed.written_term(found.piece))
    subject = f"The term {name}"
    if frozenset(found.piece) not in map(frozenset, parsed.terms):
        owner = next(t for t in parsed.terms if set(found.piece) <= set(t))
        subject = f"The term {shortened(parsed.written_term(owner))} includes {name}, which"

    if not found.is_whole:
        return (
            f"{subject} is partly redundant: no row tells {listed(found.columns, 3)} apart "
            "from the other columns, as when some combination of levels never occurs."
        )
    for grouping, groups in groupings.items():
        if all(is_constant_within(factors[code], groups) for code in found.piece):
            return f"{subject} is redundant: it does not vary within the levels of {grouping}."
    return f"{subject} is redundant: it is zero or a linear combination of the other terms."


def _terms_without(
    lost: set[frozenset[str]], parsed: Parsed, factors: Factors
) -> list[Product]:
    """Terms that span every piece but the lost ones. A term that lost none stays as it is."""

    def is_intact(term: Product) -> bool:
        return lost.isdisjoint(map(frozenset, pieces_of(term, factors)))

    intact = [term for term in parsed.terms if is_intact(term)]
    settled = lost | set(map(frozenset, all_pieces(intact, factors)))
    terms = []
    for term in parsed.terms:
        if is_intact(term):
            terms.append(term)
            continue
        for piece in pieces_of(term, factors):
            if frozenset(piece) not in settled:
                settled.add(frozenset(piece))
                terms.append(piece if is_intact(piece) else _without_baselines(piece, factors))
    return terms


def _without_baselines(piece: Product, factors: Factors) -> Product:
    """Code for this piece alone. Written plainly, it would bring the lost pieces back."""

    def rewritten(code: str) -> str:
        if not has_baseline(factors[code]):
            return code
        call = ast.parse(code, mode="eval").body
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("C", "factor"):
            return f"{code.removesuffix(')')}, drop_first=True)"
        return f"C({code}, drop_first=True)"

    return tuple(map(rewritten, piece))


def _shown(formula: str, parsed: Parsed, terms: Sequence[Product]) -> str:
    """The new formula. If a dot has made it too long, the old one with the changes."""
    written = parsed.written(terms)
    if len(written) <= LONGEST_FORMULA:
        return written
    old, new = set(parsed.terms), set(terms)
    changes = [f"- {parsed.written_term(term)}" for term in parsed.terms if term not in new]
    changes += [f"+ {parsed.written_term(term) or 1}" for term in terms if term not in old]
    halves = (formula, " ".join(changes))
    return " ".join(shortened(half, LONGEST_FORMULA) for half in halves)
