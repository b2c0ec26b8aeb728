"""From a formula and a data frame to X and y, with no row or term dropped in silence."""

import itertools
import re
from typing import Any

import numpy as np
import pandas as pd

from ._inputs import name_of, refuse_missing
from .table_columns import looks_numeric

MAX_CATEGORIES = 1000  # of a text column that the formula does not mark with C()
_WORD = re.compile(
    r"""`(?P<quoted>[^`]*)` | Q\(\s*(["'])(?P<q>.*?)\2 | "[^"]*" | '[^']*'
    | (?P<word>[\w.]+) (?P<not_a_value>\s*(?:\(|=(?!=)))?""",
    re.VERBOSE,
)


def mentions(formula: str, column: Any) -> bool:
    """Whether the formula uses this column. In y ~ . it uses all; in C(x), not one named C."""
    for match in _WORD.finditer(formula):
        word = match["word"] or ""
        if word == "." or column in (match["quoted"], match["q"]):
            return True
        owner, dot, _ = word.partition(".")  # as in x.abs()
        whole = word.strip("0123456789.") and not match["not_a_value"]
        if (whole and column == word) or (dot and column == owner and owner.isidentifier()):
            return True
    return False


def formula_matrices(
    formula: str, frame: pd.DataFrame, weights: Any
) -> tuple[pd.DataFrame, pd.Series, Any]:
    """The design, the response and the weights."""
    import formulaic
    from formulaic.errors import FormulaicError

    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"frame must be a DataFrame, not {type(frame).__name__}.")
    if not isinstance(formula, str):
        raise TypeError(f'The formula must be a string like "y ~ x", not {formula!r}.')
    columns = f"The columns are {', '.join(map(repr, frame.columns))}."
    if isinstance(weights, str):
        if weights not in frame:
            raise ValueError(f"There is no column {weights!r} for the weights. {columns}")
        weights = frame[weights]
    no_response = f'The formula needs one numeric response, as in "y ~ x": {formula!r}'
    try:
        available = {"__formulaic_variables_available__": list(frame.columns)}
        parsed = formulaic.Formula.from_spec(formula, context=available)
        _refuse_idle_power(formula)
        sides: list[Any] = [getattr(parsed, side, None) for side in ("lhs", "rhs")]
        if not all(isinstance(side, formulaic.SimpleFormula) for side in sides):
            raise ValueError(no_response)
        factors = [factor for side in sides for term in side for factor in term.factors]
        used = _used_columns(factors, frame, columns)
        with np.errstate(all="ignore"):  # the row of a log(0) or the like is named below
            y, X = formulaic.model_matrix(
                parsed, used.reset_index(drop=True), context={}, na_action="ignore"
            )
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise ValueError(f"Cannot use the formula {formula!r}: {reason} {columns}") from error
    if np.shape(y)[1:] != (1,):
        raise ValueError(no_response)

    X, y = (pd.DataFrame(m.to_numpy(), index=frame.index, columns=m.columns) for m in (X, y))
    for term, values in itertools.chain(y.items(), X.items()):
        if (rows := np.flatnonzero(values.isna() | values.isin([np.inf, -np.inf]))).size:
            raise ValueError(
                f"The formula gives a missing or infinite value in "
                f"{name_of('row', rows, frame.index)}, column {term!r}. "
                "Change that term, or drop such rows."
            )
    return X, y.iloc[:, 0], weights


def _refuse_idle_power(formula: str) -> None:
    """In a formula x**2 is the interaction of x with itself, which is just x."""
    from formulaic.parser.algos import tokenize

    for base, sign in itertools.pairwise(token.token for token in tokenize(formula)):
        if sign in ("**", "^") and base not in (")", "]", "."):
            raise ValueError(
                f"In a formula, {sign} does not raise {base!r} to a power. "
                "For the square of x, write I(x**2)."
            )


def _used_columns(factors: list[Any], frame: pd.DataFrame, columns: str) -> pd.DataFrame:
    """The columns that the factors need, checked. Any other could hide a function like C."""
    bare = [factor.expr for factor in factors if factor.eval_method.value == "lookup"]
    code = " + ".join(factor.expr for factor in factors if factor.eval_method.value == "python")
    for name in bare:
        if name not in frame:
            raise ValueError(f"There is no column {name!r}. {columns}")
    used = frame.loc[:, [name in bare or mentions(code, name) for name in frame.columns]]
    if not used.columns.is_unique:
        repeated = used.columns[used.columns.duplicated()][0]
        raise ValueError(f"More than one column is named {repeated!r}. Rename them.")
    refuse_missing(used, (used.isna() | used.isin([np.inf, -np.inf])).to_numpy(), "The frame")
    for name in dict.fromkeys(bare):
        _refuse_false_categories(used[name])
    # Powers and products of integers overflow in silence. Those in C() only name categories.
    labels = " + ".join(factor.expr for factor in factors if factor.expr.startswith("C("))
    whole = [name for name in used if used[name].dtype.kind in "iu"]
    return used.astype({name: "int64" if mentions(labels, name) else float for name in whole})


def _refuse_false_categories(column: pd.Series) -> None:
    """A formula turns text into categories: also dates, and numbers with one stray cell."""
    if column.dtype.kind in "mM":
        raise TypeError(
            f"Column {column.name!r} holds times. Convert it to numbers, like days."
        )
    if column.dtype.kind not in "OU" or isinstance(column.dtype, pd.CategoricalDtype):
        return
    advice = (
        f"Convert it to numbers, or write C({column.name}) in the formula if these are "
        "categories."
    )
    numeric = np.array([looks_numeric(str(cell).strip()) for cell in column])
    if 2 * numeric.sum() >= len(column) > 0:
        row = numeric.argmin()
        raise ValueError(
            f"Column {column.name!r} looks numeric but is stored as text; it has "
            f"{column.iloc[row]!r} in {name_of('row', row, column.index)}. {advice}"
        )
    if (count := column.nunique()) > MAX_CATEGORIES or count == len(column) > 0:
        raise ValueError(
            f"Column {column.name!r} is text, like {column.iloc[0]!r}, and each of its "
            f"{count:,} values would get a coefficient. {advice}"
        )
