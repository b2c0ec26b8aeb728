"""From a formula and a data frame to X and y, with no row or term dropped in silence."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from formulaic import errors, materializers, transforms

from .._inputs import aligned, name_of, row_labels, warn
from ..frames import plain, widened
from ..table_columns import looks_numeric
from .terms import ALIAS, WORD, aliased, parse, spelled

MAX_CATEGORIES = 1000  # of a text column that the formula does not mark with C()
_ADVICE = {
    "offset(": "Subtract an offset from the response, as in y - z ~ x.",
    "as.factor(": "Write C(g), or C(g, Treatment('b')) to choose the baseline.",
    "string multiply": "Wrap a term that gives text in C().",
    " ^ ": "For a power, write I(x**2).",
    "NameError": "Write np.mean, np.where, True and so on; pass your own names in context=.",
}


def mentions(formula: str, column: Any) -> bool:
    """Whether the formula uses this column. In y ~ . it uses all; in C(x), not one named C."""
    dot = any(match["word"] == "." for match in WORD.finditer(formula))
    return dot or aliased(formula, [str(column)]) != formula


def formula_matrices(
    formula: str, frame: pd.DataFrame, weights: Any, context: Mapping[str, Any] | None = None
) -> tuple[pd.DataFrame, pd.Series, Any]:
    """The design, the response and the weights."""
    if not isinstance(formula, str):
        raise TypeError(f'The formula must be a string like "y ~ x", not {formula!r}.')
    columns = f"The columns are {', '.join(map(repr, frame.columns))}."
    if isinstance(weights, str):
        if weights not in frame:
            raise ValueError(f"There is no column {weights!r} for the weights. {columns}")
        weights = frame[weights]
    names = [str(name) for name in frame.columns]
    try:
        parsed = parse(aliased(formula, names), len(names))
        factors = [factor for term in (*parsed.lhs, *parsed.rhs) for factor in term.factors]
        data = _variables(factors, frame, names, context or {})
        X = _matrix(parsed.rhs, data, names, frame.index, response=False)
        if (y := _matrix(parsed.lhs, data, names, frame.index, response=True)).shape[1] != 1:
            raise SyntaxError("It needs one numeric response, such as y or I(g == 'a').")
    except (errors.FormulaicError, SyntaxError, TypeError) as error:
        reason = spelled(str(error).splitlines()[0], names)
        reason += "".join(f" {_ADVICE[key]}" for key in _ADVICE if key in formula + reason)
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"Cannot use the formula {formula!r}: {reason} {columns}") from error
    return X, y.iloc[:, 0], weights


def _variables(factors: list[Any], frame: Any, names: list[str], context: Any) -> Any:
    """The columns that the factors need, checked, with functions and the caller's names."""
    data: Any = {"C": _mark, "factor": _mark, "sqrt": np.sqrt, "Q": lambda name: data[name]}
    data["exp10"] = lambda x: 10.0**x  # formulaic's is x**10
    code = " + ".join(factor.expr for factor in factors)
    for name in context.keys() & re.findall(r"\w+", code):
        data[name] = value = context[name]
        if row_labels(value) is not None and len(value) == len(frame):
            data[name] = aligned(value, frame.index, len(frame), name).reset_index(drop=True)
    for name in (factor.expr for factor in factors if factor.eval_method.value == "lookup"):
        if not (ALIAS.fullmatch(name) or name in context):
            raise SyntaxError(f"There is no column {name!r}.")
    labels = " ".join(f.expr for f in factors if f.expr.startswith(("C(", "factor(")))
    for alias, j in {match[0]: int(match[1]) for match in ALIAS.finditer(code)}.items():
        if names.count(names[j]) > 1:
            raise ValueError(f"More than one column is named {names[j]!r}. Rename them.")
        column = _complete(plain(frame.iloc[:, j]))
        if alias in factors or f"Q('{alias}')" in factors:
            _refuse_false_categories(column)
        # Powers of integers overflow in silence. Those in C() only name categories.
        whole = alias in labels and column.dtype.kind in "iu"
        data[alias] = (column.astype(int) if whole else widened(column)).reset_index(drop=True)
    return data


def _mark(data: Any, *contrasts: Any, levels: Any = None, **options: Any) -> Any:
    """C(), for which a value outside the levels is missing, and not the baseline."""
    column = plain(pd.Series(data))
    if levels is not None:
        column = column.astype("category").cat.set_categories(levels)
    return transforms.C(column, *contrasts, **options)


def _matrix(terms: Any, data: Any, names: list[str], rows: pd.Index, response: bool) -> Any:
    """The columns of one side of a formula, each under a name of its own."""
    codes = ["Intercept" if term == "1" else str(term) for term in terms]
    floats = [name for name in data if ALIAS.fullmatch(name) and data[name].dtype == float]
    if terms and all(term == "1" or str(term) in floats for term in terms):  # the fast way
        X = np.array([np.ones(len(rows)) if t == "1" else data[str(t)] for t in terms]).T
    else:
        X, codes = _computed(terms, data, names, rows, response)
    labels = pd.Index([spelled(code, names) for code in codes])
    if repeated := labels[labels.duplicated()].tolist():
        raise ValueError(f"Two coefficients would be named {repeated[0]!r}. Rename a column.")
    return pd.DataFrame(X, rows, labels, copy=False)


def _computed(terms: Any, data: Any, names: list[str], rows: pd.Index, response: bool) -> Any:
    """Have formulaic make the columns, and look for what it passes over."""
    maker = materializers.PandasMaterializer(pd.DataFrame(index=range(len(rows))), data)
    with np.errstate(all="ignore"):  # the row of a log(0) or the like is named below
        X = maker.get_model_matrix(terms, na_action="ignore")
    coded = {factor: c.levels for factor, c in X.model_spec.factor_contrasts.items()}
    margins = [set(term.factors) - {"1"} for term in terms]
    margins += [set() for margin in margins if len(margin) == 1 and margin <= coded.keys()]
    for code, factor in maker.factor_cache.items():
        label, values = spelled(code, names), factor.values.__wrapped__
        if np.ndim(values) == 1:
            _complete(pd.Series(values, name=label).set_axis(rows))
        levels = [str(level) for level in coded.get(code, [])]  # formulaic would pool these
        if len({level for level in levels if not level.startswith("__")}) < len(levels):
            raise ValueError(f"Rename the levels of {label} that look alike or start with __.")
        if levels or np.asarray(values).dtype != bool:
            continue
        if isinstance(getattr(ast.parse(code.lstrip("I"), mode="eval").body, "op", 0), ast.Add):
            raise SyntaxError(f"In {code}, True + True is True. To count, write 1 * a + b.")
        if not response and any(code in t and t - {code} not in margins for t in margins):
            warn(f"Where {label} is False, a term is 0. For R's coding, write C({label}).")
    for term, _, columns in X.model_spec.structure:
        if not columns:
            raise ValueError(f"The term {spelled(str(term), names)} has only one category.")
    return np.asarray(X), X.model_spec.column_names


def _complete(column: pd.Series) -> pd.Series:
    gaps = ~np.isfinite(column.to_numpy()) if column.dtype.kind == "f" else column.isna()
    if (rows := np.flatnonzero(gaps)).size:
        raise ValueError(
            f"There is a missing or infinite value in {name_of('row', rows, column.index)}, "
            f"column {column.name!r}. Change that term, or drop such rows, as dropna() does."
        )
    return column


def _refuse_false_categories(column: pd.Series) -> None:
    """A formula turns text into categories: also dates, and numbers with one stray cell."""
    name = column.name
    if column.dtype.kind in "mM":
        raise TypeError(f"Column {name!r} holds times. Convert it to numbers, like days.")
    if column.dtype.kind not in "OU" or column.dtype == "category" or column.empty:
        return
    advice = f"Convert it to numbers, or write C({name}) if these are categories."
    numeric = column.isin([c for c in column.unique() if looks_numeric(str(c).strip())])
    if numeric.mean() >= 0.5:
        cell = f"{column.iloc[(i := numeric.argmin())]!r} in {name_of('row', i, column.index)}"
        raise ValueError(f"Column {name!r} looks numeric but is text; it has {cell}. {advice}")
    if (count := column.nunique()) > MAX_CATEGORIES or count == len(column):
        raise ValueError(f"Column {name!r} is text, and has {count:,} values. {advice}")
