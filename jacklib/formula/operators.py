"""Operators act on sets of terms, so x*x would be x, 1/z would be z, and x - z would be x."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from .advice import ARITHMETIC, FormulaError
from .aliases import marked_column, position_of, positions_in
from .internals import Operation, Product

MAX_TERMS = 20_000
MAX_PRODUCTS = 1_000_000  # that one operator forms, before it drops the repeats


@dataclass
class OperatorCheck:
    """Refuses an operation that looks like arithmetic, or that would take too long.

    Three kinds are harmless for categories, and must wait until the data are known:
    ``squared`` gives the sign for each factor that meets itself to no effect, as in x*x;
    ``divided`` has the factors that stand before a slash, as in x/(1 + z); and
    ``subtracted`` has the columns that a minus names, and no term uses, as in x - z.
    """

    removable: Collection[str]  # columns that a dot leaves out, which a minus may name
    squared: dict[str, str] = field(default_factory=dict)
    divided: set[str] = field(default_factory=set)
    subtracted: set[int] = field(default_factory=set)
    _removed: set[frozenset[str]] = field(default_factory=set)

    def __call__(self, operation: Operation) -> None:
        sign = operation.sign
        if sign == "|":
            raise FormulaError(
                "There is no operator |. For fixed effects, add C(column). "
                "In Python, absorb='column' is faster for many levels."
            )
        if sign == "-":
            self._check_removal(operation)
        elif sign in ("**", "^"):
            self._check_power(operation)
        elif sign in ("*", ":", "/", "in"):
            self._check_product(operation)

    def _check_removal(self, operation: Operation) -> None:
        *before, removed = operation.operands
        present = _as_sets(*before)
        factors = _factors(*before)
        for term in _as_sets(removed) - present:
            if not term:
                is_harmless = operation.is_outermost  # elsewhere the constant would stay
            elif len(term) > 1:
                is_harmless = term <= factors
            else:
                is_harmless = term in self._removed or self._may_be_absent(min(term), factors)
            if not is_harmless:
                raise not_there()
        self._removed |= _as_sets(removed)

    def _may_be_absent(self, code: str, factors: set[str]) -> bool:
        if code in self.removable:
            return True
        used = positions_in(" ".join(factors))
        marked, bare = marked_column(code), position_of(code)
        if marked is not None:
            return marked not in used  # or else the reader takes g for C(g)
        if bare is None or bare in used:
            return False
        self.subtracted.add(bare)
        return True

    def _check_power(self, operation: Operation) -> None:
        base, exponent = operation.operands
        if exponent == [()]:  # the first power
            return
        digits = ":".join(exponent[0]) if len(exponent) == 1 else ""
        if not (digits.isascii() and digits.isdigit()) or not base or int(digits) == 0:
            raise only_crosses(operation.sign)
        if len(_factors(base)) > 1:
            _refuse_too_many(len(base) ** min(int(digits), 64), MAX_PRODUCTS)
        elif int(digits) > 10:
            raise only_crosses(operation.sign)
        self._note_idle(operation, [base], repeated=_factors(base))

    def _check_product(self, operation: Operation) -> None:
        left, right = operation.operands
        if not left or not right:
            raise only_crosses(operation.sign)
        if operation.sign == "/" and not _factors(left):
            raise only_crosses("/")
        if operation.sign == "/" and () in left + right and _factors(right):
            self.divided |= _factors(left)
        _refuse_too_many(len(left) * len(right), MAX_PRODUCTS)
        self._note_idle(operation, [left, right], repeated=_factors(left) & _factors(right))

    def _note_idle(
        self, operation: Operation, operands: list[list[Product]], repeated: set[str]
    ) -> None:
        result = _as_sets(operation.result)
        _refuse_too_many(len(result), MAX_TERMS)
        if result <= _as_sets(*operands):
            self.squared |= dict.fromkeys(repeated, operation.sign)


def not_there() -> FormulaError:
    return FormulaError(f"A minus removes a term that is not there. {ARITHMETIC}")


def only_crosses(sign: str) -> FormulaError:
    return FormulaError(f"In a formula, {sign} only crosses terms. {ARITHMETIC}")


def _refuse_too_many(count: int, limit: int) -> None:
    if count > limit:
        raise FormulaError(
            f"It crosses too many terms: the limit is {MAX_TERMS:,} terms, from "
            f"{MAX_PRODUCTS:,} products. Cross fewer, or take a lower power."
        )


def _as_sets(*operands: Iterable[Product]) -> set[frozenset[str]]:
    return {frozenset(term) for terms in operands for term in terms}


def _factors(*operands: Iterable[Product]) -> set[str]:
    return {code for terms in operands for term in terms for code in term}
