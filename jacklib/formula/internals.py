"""All use of formulaic, which parses operators, codes categories and has the splines.

Much of this is not its public interface, so pyproject.toml bounds its version.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from formulaic import SimpleFormula, errors, parser, transforms
from formulaic.materializers import FactorValues, PandasMaterializer
from formulaic.parser.types import ASTNode, Factor, OrderedSet, Term, Token
from formulaic.utils.cast import as_columns

from .._inputs import Array, shortened
from .advice import FormulaError, UnreadableError

Product = tuple[str, ...]  # a term, as the code of its factors; () is the constant
Coding = Any  # how formulaic is to make and name a factor's columns

FUNCTIONS: Mapping[str, Any] = transforms.TRANSFORMS
_UNREADABLE = "It cannot be read. Look for a stray sign, bracket or quote, or a missing +."


# Reading a formula


def tokens_of(text: str) -> list[Token]:
    try:
        return list(parser.algos.tokenize(text))
    except errors.FormulaicError as error:
        raise UnreadableError(_UNREADABLE) from error


def tildes_in(text: str) -> list[int]:
    """The places of the tildes that are not inside code or quotes."""
    signs = [token for token in tokens_of(text) if token.kind is Token.Kind.OPERATOR]
    return [text.index("~", sign.source_start) for sign in signs if "~" in sign.token]


@dataclass(frozen=True)
class Operation:
    """One operator of a formula, with the terms on which it acts."""

    node: ASTNode
    arguments: list[Any]
    is_outermost: bool  # whether only + and − stand between it and the tilde
    context: dict[str, Any]

    @property
    def sign(self) -> str:
        return self.node.operator.symbol

    @property
    def operands(self) -> list[list[Product]]:
        return [_products(terms) for terms in self.arguments]

    @property
    def result(self) -> list[Product]:
        return _products(self.terms)

    @cached_property
    def terms(self) -> Any:
        terms = self.node.operator.to_terms(*self.arguments, context=self.context)
        if self.sign in ("+", "-"):
            return terms
        return OrderedSet(map(_without_one, terms))


def _without_one(term: Term) -> Term:
    """Formulaic would take g:1 and g for different terms."""
    return Term([factor for factor in term.factors if factor.expr != "1"] or term.factors)


def _products(terms: Any) -> list[Product]:
    return [tuple(f.expr for f in term.factors if f.expr != "1") for term in terms]


@dataclass(frozen=True)
class Sides:
    """The terms on each side of the tilde, and the factors that are not code."""

    left: list[Product]
    right: list[Product]
    names: set[str]
    literals: set[str]


def read_sides(text: str, dot: Sequence[str], check: Callable[[Operation], None]) -> Sides:
    """``dot`` is what a dot stands for. Each operation is checked before it is carried out."""
    context = {"__formulaic_variables_available__": dot, "__formulaic_variables_used_lhs__": []}
    try:
        tree: Any = parser.DefaultFormulaParser().get_ast(text)
    except (errors.FormulaicError, SyntaxError, IndexError) as error:
        raise UnreadableError(_UNREADABLE) from error
    if not isinstance(tree, ASTNode) or tree.operator.symbol != "~" or len(tree.args) != 2:
        raise UnreadableError(_UNREADABLE)
    left, right = (_terms_of(side, context, check) for side in tree.args)
    factors = [factor for term in (*left, *right) for factor in term.factors]

    def of_kind(method: Factor.EvalMethod) -> set[str]:
        return {factor.expr for factor in factors if factor.eval_method is method}

    return Sides(
        left=_products(left),
        right=sorted(_products(right), key=len),
        names=of_kind(Factor.EvalMethod.LOOKUP),
        literals=of_kind(Factor.EvalMethod.LITERAL) - {"1"},
    )


def _terms_of(tree: Any, context: dict[str, Any], check: Callable[[Operation], None]) -> Any:
    """Work from the leaves up, without recursion: a sum may have thousands of terms."""
    done: dict[int, Any] = {}
    for node, is_outermost in reversed(list(_from_the_top(tree))):
        if isinstance(node, Token):
            done[id(node)] = node.to_terms()
            continue
        arguments = [done[id(argument)] for argument in node.args]
        operation = Operation(node, arguments, is_outermost, context)
        check(operation)
        done[id(node)] = operation.terms
        for argument in node.args:
            if isinstance(argument, ASTNode):  # one token may stand in several places
                del done[id(argument)]
    return done[id(tree)]


def _from_the_top(tree: Any) -> Iterator[tuple[Any, bool]]:
    pending = [(tree, True)]
    while pending:
        node, is_outermost = pending.pop()
        yield node, is_outermost
        if isinstance(node, ASTNode):
            is_sum = is_outermost and node.operator.symbol in ("+", "-")
            pending += [(part, is_sum and i == 0) for i, part in enumerate(node.args)]


def released_formula(left: Sequence[Product], right: Sequence[Product]) -> Any:
    """Formulaic's own object, which `formula_terms.parse` has always returned."""
    from formulaic import Formula

    def side(terms: Sequence[Product]) -> list[str]:
        return [":".join(term) or "1" for term in terms]

    return Formula(lhs=side(left), rhs=side(right))


# Values that carry their own coding


def learns_from_data(function: Any) -> bool:
    """Whether it keeps knots, means or the like in a dictionary, its argument ``_state``."""
    return getattr(function, "__is_stateful_transform__", False) is True


def coding_of(value: Any) -> Coding | None:
    return value.__formulaic_metadata__ if isinstance(value, FactorValues) else None


def without_coding(value: Any) -> Any:
    return value.__wrapped__ if isinstance(value, FactorValues) else value


def with_coding(value: Any, coding: Coding | None) -> Any:
    return value if coding is None else FactorValues(value, metadata=coding)


def category_coding(*contrasts: Any, **options: Any) -> Coding:
    return coding_of(transforms.C(None, *contrasts, **options))


def is_for_categories(coding: Coding | None) -> bool:
    return coding is not None and coding.kind is Factor.Kind.CATEGORICAL


def has_baseline(coding: Coding) -> bool:
    """Whether a level is left out only where other terms make up for it."""
    return bool(coding.spans_intercept)


def never_with_baseline(coding: Coding) -> Coding:
    """The same coding, but without the baseline's column whatever the other terms are."""

    def encoder(values: Any, **options: Any) -> Any:
        return coding.encoder(values, **{**options, "reduced_rank": True})

    return coding.replace(encoder=encoder, spans_intercept=False)


def columns_of(table: Any) -> dict[Any, Any]:
    """The columns of a matrix, frame or dictionary, under the names that they would get."""
    return dict(without_coding(as_columns(table)))


# Making columns


def make_columns(
    terms: Sequence[Product], values: Mapping[str, Any], n_rows: int
) -> tuple[Array, list[list[str]]]:
    """The matrix, and the names of each term's columns. ``values`` has those of each factor."""

    def as_term(product: Product) -> Term:
        factors = [Factor(code, eval_method="lookup") for code in product]
        return Term(factors or [Factor("1", eval_method="literal")])

    formula = SimpleFormula(map(as_term, terms), _ordering="none")
    maker = PandasMaterializer(pd.DataFrame(index=range(n_rows)), values)
    try:
        with np.errstate(over="ignore"):  # an infinite product is refused by the fit
            matrix = maker.get_model_matrix(formula, na_action="ignore")
    except (errors.FormulaicError, ValueError, TypeError) as error:
        said = shortened(str(error).partition("\n")[0])
        raise FormulaError(f"The arguments of C() do not suit its levels: {said}") from error
    names = [list(columns) for _, _, columns in matrix.model_spec.structure]
    return matrix.to_numpy(dtype=float), names
