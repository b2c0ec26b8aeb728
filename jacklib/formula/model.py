"""From a formula and a frame to X and y, and to a model that makes X for new rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import Array, shortened
from ..frames import as_frame, column_named, plain
from . import checks, internals
from .advice import FormulaError, explained
from .aliases import position_of, positions_in, spelled
from .code import Memory, evaluate
from .factors import (
    Categories,
    Factor,
    Numbers,
    as_factor,
    as_response,
    refuse_gaps,
    refuse_pooled_levels,
)
from .internals import Product
from .new_rows import Recipe
from .terms import Parsed, factors_in, read_formula
from .variables import Variables, read_variables

Context = Mapping[str, Any] | None


@dataclass(frozen=True)
class Term:
    """A term's place in X, the frame's columns that it uses, and whether all are categories."""

    name: str
    columns: range
    variables: tuple[str, ...]
    is_dummies: bool


@dataclass(frozen=True, repr=False)
class Model:
    """The right side of a formula, with the levels, knots and means of the fitted rows."""

    formula: str
    terms: tuple[Term, ...]
    columns: pd.Index
    _parsed: Parsed
    _recipe: Recipe

    def matrix(self, new: Any) -> pd.DataFrame:
        """The rows of X for a new frame, which needs no response."""
        frame = as_frame(new)
        with explained(self.formula, self._parsed.names, "predict from"):
            checks.check_size_of_new_rows(len(frame), len(self.columns), len(frame.columns))
            factors = self._recipe.factors_for(frame)
            X, _ = make_matrix(self._parsed.terms, factors, len(frame))
        return pd.DataFrame(X, frame.index, self.columns, copy=False)


def formula_matrices(
    formula: str, frame: pd.DataFrame, weights: Any, context: Context = None
) -> tuple[pd.DataFrame, pd.Series, Any]:
    """The design, the response and the weights."""
    frame = as_frame(frame)
    weights = weights_column(weights, frame)
    X, y, _ = build_model(formula, frame, context)
    return X, y, weights


def weights_column(weights: Any, frame: pd.DataFrame) -> Any:
    """The weights, which may have been given as the name of a column."""
    return column_named(frame, weights, "the weights") if isinstance(weights, str) else weights


def build_model(
    formula: str, frame: pd.DataFrame, context: Context = None, absorb: str | None = None
) -> tuple[pd.DataFrame, pd.Series, Model]:
    """X, y and the model. A dot leaves out the column ``absorb``; the constant stays."""
    if not isinstance(formula, str):
        raise TypeError(f'The formula must be a string like "y ~ x", not {formula!r}.')
    if context is not None and not isinstance(context, Mapping):
        raise TypeError(f"context must be a dictionary, not {type(context).__name__}.")
    names = [str(name) for name in frame.columns]
    with explained(formula, names):
        parsed, variables = read(formula, frame, context, absorb)
        factors, memories = evaluate_terms(parsed, variables)
        checks.check_operators(parsed, factors, frame)
        y = _response(parsed, variables)
        checks.check_size(parsed, factors, len(frame))
        X, codes = make_matrix(parsed.terms, factors, len(frame))
        terms = _described(parsed, factors, codes)
        columns = _labels(codes, names)
    if any(isinstance(factor, Numbers) and factor.is_boolean for factor in factors.values()):
        checks.warn_of_booleans(parsed, factors, absorbed_levels(frame, absorb))
    recipe = Recipe.of(names, variables, factors, memories)
    model = Model(formula, terms, columns, parsed, recipe)
    return pd.DataFrame(X, frame.index, columns, copy=False), y, model


def read(
    formula: str, frame: pd.DataFrame, context: Context, absorb: str | None
) -> tuple[Parsed, Variables]:
    names = [str(name) for name in frame.columns]
    parsed = read_formula(formula, names, context or {}, absorb)
    factors = factors_in(parsed.response + parsed.terms)
    return parsed, read_variables(factors, frame, names, context or {})


def evaluate_terms(
    parsed: Parsed, variables: Variables
) -> tuple[dict[str, Factor], dict[str, Memory]]:
    """The factors on the right, and what each has learned from the data."""
    factors, memories = {}, {}
    for code in factors_in(parsed.terms):
        label = spelled(code, parsed.names)
        value, memories[code] = evaluate(code, label, variables)
        factors[code] = as_factor(value, code, label, variables)
        if position_of(code) is None:
            refuse_gaps(factors[code], code, label, variables)
        refuse_pooled_levels(factors[code], code)
    return factors, memories


def _response(parsed: Parsed, variables: Variables) -> pd.Series:
    factors: dict[str, Factor] = {}
    for code in factors_in(parsed.response):
        label = spelled(code, parsed.names)
        value, _ = evaluate(code, label, variables)
        factors[code] = as_response(value, code, label, variables)
        refuse_gaps(factors[code], code, label, variables)
    y, codes = make_matrix(parsed.response, factors, len(variables.rows))
    if y.shape[1] != 1:
        raise FormulaError("It needs one numeric response, such as y or I(g == 'a').")
    return pd.Series(y[:, 0], variables.rows, name=_labels(codes, parsed.names)[0], copy=False)


def absorbed_levels(frame: pd.DataFrame, absorb: str | None) -> Categories | None:
    if absorb is None:
        return None
    column = plain(column_named(frame, absorb, "absorb"))
    return Categories(column.astype("category"), internals.category_coding())


def make_matrix(
    terms: Sequence[Product], factors: Mapping[str, Factor], n_rows: int
) -> tuple[Array, list[list[str]]]:
    """The columns of some terms, and their names, term by term."""

    def is_one_column(term: Product) -> bool:
        return len(term) <= 1 and all(isinstance(factors[c].values, np.ndarray) for c in term)

    if not all(map(is_one_column, terms)):
        values = {
            code: internals.with_coding(f.values, f.coding) for code, f in factors.items()
        }
        return internals.make_columns(terms, values, n_rows)

    X = np.empty((n_rows, len(terms)), order="F")  # far quicker than formulaic
    for j, term in enumerate(terms):
        X[:, j] = factors[term[0]].columns[0] if term else 1
    return X, [list(term or ["Intercept"]) for term in terms]


def _described(
    parsed: Parsed, factors: Mapping[str, Factor], codes: list[list[str]]
) -> tuple[Term, ...]:
    terms = []
    start = 0
    for product, columns in zip(parsed.terms, codes, strict=True):
        code = ":".join(product) or "Intercept"
        if not columns:
            raise FormulaError(f"The term {shortened(code)} has only one category.")
        are_categories = [isinstance(factors[factor], Categories) for factor in product]
        term = Term(
            name=spelled(code, parsed.names),
            columns=range(start, start + len(columns)),
            variables=tuple(parsed.names[j] for j in positions_in(code)),
            is_dummies=bool(product) and all(are_categories),
        )
        terms.append(term)
        start += len(columns)
    return tuple(terms)


def _labels(codes: list[list[str]], names: Sequence[str]) -> pd.Index:
    labels = [spelled(code, names) for columns in codes for code in columns]
    for label, count in Counter(labels).items():
        if count > 1:
            raise FormulaError(f"Two coefficients would be named {label!r}. Rename a column.")
    return pd.Index(labels)
