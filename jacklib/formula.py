"""From a formula and a data frame to X and y, with no row dropped in silence."""

from typing import Any

import numpy as np
import pandas as pd

from ._inputs import name_of, refuse_missing
from .table_columns import looks_numeric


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
    try:
        with np.errstate(all="ignore"):  # ols names the row of a log(0) or the like
            matrices = formulaic.model_matrix(
                formula, frame.reset_index(drop=True), context={}, na_action="ignore"
            )
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise ValueError(f"Cannot use the formula {formula!r}: {reason} {columns}") from error
    y, X = getattr(matrices, "lhs", None), getattr(matrices, "rhs", None)
    specs = [part.model_spec for part in (y, X) if isinstance(part, pd.DataFrame)]
    variables = {name for spec in specs for name in spec.required_variables}
    used = frame[[name for name in frame.columns if name in variables]]
    refuse_missing(used, used.isna().to_numpy(), "The frame")
    bare = {factor.expr for spec in specs for term in spec.terms for factor in term.factors}
    for name in bare.intersection(frame.columns):
        _refuse_numbers_as_text(frame[name])
    if not isinstance(X, pd.DataFrame) or y is None or np.shape(y)[1:] != (1,):
        raise ValueError(f'The formula needs one numeric response, as in "y ~ x": {formula!r}')

    X, y = (pd.DataFrame(m.to_numpy(), index=frame.index, columns=m.columns) for m in (X, y))
    return X, y.iloc[:, 0], weights


def _refuse_numbers_as_text(column: pd.Series) -> None:
    """One stray cell makes a column text, which a formula would turn into categories."""
    if column.dtype.kind not in "OU" or isinstance(column.dtype, pd.CategoricalDtype):
        return
    numeric = np.array([looks_numeric(str(cell).strip()) for cell in column])
    if 2 * numeric.sum() >= len(column) > 0:
        row = numeric.argmin()
        raise ValueError(
            f"Column {column.name!r} looks numeric but is stored as text; it has "
            f"{column.iloc[row]!r} in {name_of('row', row, column.index)}. Convert it to "
            f"numbers, or write C({column.name}) in the formula if these are categories."
        )
