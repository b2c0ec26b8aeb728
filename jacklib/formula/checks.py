"""Checks on the terms together, once their factors are known and before X is made."""

import itertools
import math
from collections.abc import Mapping, Sequence

import pandas as pd

from .._inputs import shortened, warn
from ..frames import plain
from . import internals
from .advice import FormulaError
from .aliases import marked_column, position_of, spelled, typed
from .factors import Categories, Factor, Numbers, is_constant_within
from .internals import Product
from .operators import not_there, only_crosses
from .pitfalls import is_zero_or_one
from .terms import Parsed, factors_in

MAX_CELLS = 200_000_000  # of the columns made by categories and interactions: 1.6 GB
SLOW_FROM = 10**12  # rows × columns², for which a fit takes minutes
_QUICK_COLUMNS = 1000  # so few are made at once, and the fit can say if they are too many

Factors = Mapping[str, Factor]


def check_operators(parsed: Parsed, factors: Factors, frame: pd.DataFrame) -> None:
    """Finish what `OperatorCheck` began. Nobody subtracts text, or squares a dummy."""
    if any(plain(frame.iloc[:, j]).dtype.kind != "O" for j in parsed.operators.subtracted):
        raise not_there()
    for code, sign in parsed.operators.squared.items():
        if code not in factors or not _is_dummies(factors[code]):
            raise only_crosses(sign)
    divided = parsed.operators.divided & factors.keys()
    if not all(_is_dummies(factors[code]) for code in divided):
        warn("In a formula, x/(1 + z) means x + x:z. For a ratio, write I(x / (1 + z)).")


def _is_dummies(factor: Factor) -> bool:
    return isinstance(factor, Categories) or all(map(is_zero_or_one, factor.columns))


def has_baseline(factor: Factor) -> bool:
    return isinstance(factor, Categories) and internals.has_baseline(factor.coding)


def pieces_of(term: Product, factors: Factors) -> list[Product]:
    """What a term spans, as products in which no category has a column for its baseline.

    So g:x is x and g:x, and g:h is the constant, g, h and g:h. Terms may share pieces.
    """
    choices = [[(), (code,)] if has_baseline(factors[code]) else [(code,)] for code in term]
    return sorted((sum(choice, ()) for choice in itertools.product(*choices)), key=len)


def all_pieces(terms: Sequence[Product], factors: Factors) -> list[Product]:
    """Each piece once, in the order of the terms."""
    found: dict[frozenset[str], Product] = {}
    for term in terms:
        for piece in pieces_of(term, factors):
            found.setdefault(frozenset(piece), piece)
    return list(found.values())


def width_of(piece: Product, factors: Factors) -> int:
    return math.prod(factors[code].width for code in piece)


def check_size(parsed: Parsed, factors: Factors, n_rows: int) -> None:
    """Refuse a design that would fill the memory, or that is far wider than it is long."""

    def full_width(term: Product) -> int:
        return math.prod(factors[code].width + has_baseline(factors[code]) for code in term)

    def is_too_large(n_columns: int) -> bool:
        return n_columns * n_rows > MAX_CELLS or n_columns > max(n_rows, _QUICK_COLUMNS)

    # A term of one column takes no more room than the frame's own column does.
    expanding = [term for term in parsed.terms if len(term) > 1 or full_width(term) > 1]
    if not expanding:
        return
    widest = max(expanding, key=full_width)
    n_columns = full_width(widest)
    if not is_too_large(n_columns):  # or else there may be too many pieces to list
        n_columns = sum(width_of(piece, factors) for piece in all_pieces(expanding, factors))

    size = (
        f"It makes {n_columns:,} columns or more for {n_rows:,} rows, and "
        f"{shortened(parsed.written_term(widest))} accounts for {full_width(widest):,}."
    )
    advice = _advice_on_size(widest, parsed.names, factors)
    if n_columns * n_rows > MAX_CELLS:
        raise FormulaError(f"{size} The limit is {MAX_CELLS:,} cells (1.6 GB). {advice}")
    if is_too_large(n_columns):
        raise FormulaError(f"{size} A fit needs more rows than columns. {advice}")
    if n_rows * n_columns**2 > SLOW_FROM:
        warn(f"This formula will take minutes to fit. {size} {advice}")


def _advice_on_size(term: Product, names: Sequence[str], factors: Factors) -> str:
    if len(term) == 1 and isinstance(factors[term[0]], Categories):
        position = marked_column(term[0])
        if position is None:
            position = position_of(term[0])
        if position is not None:
            return (
                f"For fixed effects, leave that term out and pass absorb={names[position]!r}."
            )
    return (
        "Use fewer terms or levels. For fixed effects, give each combination a label in one "
        "column, and name that column in absorb=."
    )


def fixed_effects(terms: Sequence[Product], factors: Factors) -> dict[str, Categories]:
    """The categories that are terms on their own."""
    alone = {term[0]: factors[term[0]] for term in terms if len(term) == 1}
    return {code: factor for code, factor in alone.items() if isinstance(factor, Categories)}


def warn_of_booleans(parsed: Parsed, factors: Factors, absorbed: Categories | None) -> None:
    """A Boolean is 1 or 0. R gives False a column too, unless other terms span that column."""
    present = set(map(frozenset, parsed.terms))
    groupings = list(fixed_effects(parsed.terms, factors).values())
    if absorbed is not None:
        groupings.append(absorbed)

    def is_spanned(margin: frozenset[str]) -> bool:
        return margin in present or any(
            all(is_constant_within(factors[code], groups) for code in margin)
            for groups in groupings
        )

    for code in factors_in(parsed.terms):
        factor = factors[code]
        if not isinstance(factor, Numbers) or not factor.is_boolean:
            continue
        if not all(is_spanned(term - {code}) for term in present if code in term):
            warn(
                f"Where {spelled(code, parsed.names)} is False, a term is 0. "
                f"For R's coding, write C({typed(code, parsed.names)})."
            )


def check_size_of_new_rows(n_rows: int, n_columns: int, n_given: int) -> None:
    if n_rows * (n_columns - n_given) > MAX_CELLS:
        raise FormulaError(
            f"{n_rows:,} rows of {n_columns:,} columns pass the limit of {MAX_CELLS:,} cells. "
            f"Take {MAX_CELLS // n_columns:,} rows at a time."
        )
