"""The factors of a fitted formula, for rows that it has not seen."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import cloudpickle
import numpy as np
import pandas as pd

from .._inputs import listed, name_of, shortened
from .advice import FormulaError
from .aliases import alias_of, position_of, positions_in, spelled
from .code import Memory, evaluate_again, private_copy
from .factors import Categories, Factor, Numbers, as_factor, refuse_gaps
from .integers import agree, as_cells
from .internals import category_coding
from .pitfalls import is_zero_or_one, kind_of
from .variables import Variables, own_names_in, read_column


class _Portable:
    """A value of the caller's, such as a lambda, which must not keep a fit from pickling."""

    def __init__(self, value: Any) -> None:
        self.state = {"value": private_copy(value)}

    def __getstate__(self) -> dict[str, Any]:
        if "value" not in self.state:
            return {"state": self.state}
        try:
            return {"state": {"pickled": cloudpickle.dumps(self.state["value"])}}
        except (pickle.PicklingError, TypeError, AttributeError, RuntimeError, ValueError):
            return {"state": {}}

    def get(self, name: str) -> Any:
        if "value" in self.state:
            return self.state["value"]
        if "pickled" in self.state:
            return pickle.loads(self.state["pickled"])
        raise FormulaError(
            f"{name!r} could not be pickled with the fit. Fit the formula again."
        )


@dataclass(frozen=True)
class Recipe:
    """What it takes to make the factors again.

    ``fitted`` has the fitted rows of whatever code uses, and only the type of other columns.
    """

    names: Sequence[str]
    memories: dict[str, Memory]
    levels: dict[str, pd.Index]
    fitted: dict[str, Any]
    constants: dict[str, _Portable]
    codes: dict[str, dict[Any, Any]]
    n_fitted: int

    @classmethod
    def of(
        cls,
        names: Sequence[str],
        variables: Variables,
        factors: dict[str, Factor],
        memories: dict[str, Memory],
    ) -> "Recipe":
        in_code = set(_used_by([c for c in memories if position_of(c) is None], variables))
        fitted = {}
        for name in _used_by(list(memories), variables):
            values = variables.per_row[name]
            fitted[name] = private_copy(values if name in in_code else values.iloc[:0])
        own_names = own_names_in(list(memories), variables.constants)
        return cls(
            names=names,
            memories=memories,
            levels={c: f.levels for c, f in factors.items() if isinstance(f, Categories)},
            fitted=fitted,
            constants={name: _Portable(variables.constants[name]) for name in own_names},
            codes=variables.codes,
            n_fitted=len(variables.rows),
        )

    def factors_for(self, frame: pd.DataFrame) -> dict[str, Factor]:
        constants = {name: value.get(name) for name, value in self.constants.items()}
        columns = {name: self._new_column(frame, name) for name in self.fitted}
        new = Variables(columns, constants, self.codes, frame.index)
        factors = {}
        for code in self.memories:
            label = spelled(code, self.names)
            if position_of(code) is None:
                factor = self._computed(code, label, new)
            else:
                factor = _column_as_factor(new, code, is_categories=code in self.levels)
            refuse_gaps(factor, code, label, new)
            if isinstance(factor, Categories):
                values = _with_levels(factor.values, self.levels[code], label, frame.index)
                factor = replace(factor, values=values)
            factors[code] = factor
        return factors

    def _new_column(self, frame: pd.DataFrame, key: str) -> Any:
        """A column of the new rows, in the type of the fitted one."""
        position = position_of(key)
        name = key if position is None else self.names[position]
        given = [str(column) for column in frame.columns]
        if np.ndim(self.fitted[key]) != 1:
            raise FormulaError(
                f"{name!r} is a table of the fitted rows. Fit with columns instead."
            )
        if name not in given:
            raise FormulaError(f"The new rows have no column {name!r}, only {listed(given)}.")
        return _in_type_of(
            pd.Series(self.fitted[key]), read_column(frame, given, name), frame.index
        )

    def _computed(self, code: str, label: str, new: Variables) -> Factor:
        """Run the code on the new rows and the fitted ones together.

        If the fitted rows then get other values, it looks across rows, as x.rank() does.
        """
        n_new = len(new.rows)
        fitted = {name: self.fitted[name] for name in _used_by([code], new)}
        joined = {name: _joined(new.per_row[name], fitted[name]) for name in fitted}

        def factor_of(per_row: dict[str, Any], n_rows: int) -> Factor:
            variables = replace(new, per_row=per_row, rows=pd.RangeIndex(n_rows))
            value = evaluate_again(code, label, variables, self.memories[code])
            return as_factor(value, code, label, variables)

        before = factor_of(fitted, self.n_fitted)
        together = factor_of(joined, n_new + self.n_fitted)
        if not _are_alike(before, together.in_rows(slice(n_new, None))):
            raise FormulaError(
                f"{shortened(code)} depends on the other rows, so it has no value for new "
                "ones. Make it a column of the frame, and fit again."
            )
        return together.in_rows(slice(n_new))


def _used_by(factors: list[str], variables: Variables) -> list[str]:
    """The names, among those with one value per row, that the factors use."""
    columns = [alias_of(j) for j in positions_in(" ".join(factors))]
    own_names = [name for name in variables.per_row if position_of(name) is None]
    return columns + own_names_in(factors, own_names)


def _column_as_factor(new: Variables, code: str, is_categories: bool) -> Factor:
    column = new.per_row[_used_by([code], new)[0]]
    if is_categories:
        return Categories(column.astype("category"), category_coding())
    return Numbers(as_cells(column))


def _joined(new: pd.Series, fitted: Any) -> Any:
    both = pd.concat([new, pd.Series(fitted)], ignore_index=True)
    return both if isinstance(fitted, pd.Series) else both.to_numpy()


def _are_alike(first: Factor, second: Factor) -> bool:
    if isinstance(first, Categories) or isinstance(second, Categories):
        return agree(first.values, second.values)
    one, other = np.array(first.columns), np.array(second.columns)
    rounding = 1e-9 * np.abs(one).max(initial=0)
    return one.shape == other.shape and np.allclose(one, other, rtol=0, atol=rounding)


def _in_type_of(fitted: pd.Series, new: pd.Series, rows: pd.Index) -> pd.Series:
    """The code must meet the types that it met before: 2001 and 2001.0 are one year."""
    if fitted.dtype == "category":
        known = _with_levels(new, fitted.cat.categories, str(new.name), rows)
        return known.astype(fitted.dtype)
    if new.dtype == "category":
        new = new.astype(new.cat.categories.dtype)
    if new.empty:
        return new.astype(fitted.dtype)

    kind = fitted.dtype.kind
    is_numeric = kind_of(new) in ("number", "Boolean")
    if kind == "b" and is_zero_or_one(new):
        return new.astype(bool)
    if kind in "iuf" and is_numeric:
        with np.errstate(all="ignore"):
            converted = new.astype(fitted.dtype)
        return converted if (converted == new).all() else new.astype(float)
    if kind == new.dtype.kind:
        return new
    raise FormulaError(
        f"Column {new.name!r} was fitted as {fitted.dtype}, but the new rows have "
        f"{shortened(repr(new.tolist()[0]))} ({new.dtype}). Convert it."
    )


def _with_levels(values: pd.Series, levels: pd.Index, label: str, rows: pd.Index) -> pd.Series:
    positions = pd.Index(levels, dtype=object).get_indexer(values.astype(object))
    unseen = np.flatnonzero(positions < 0)
    if unseen.size:
        level = values.iloc[unseen[:1]].tolist()
        raise FormulaError(
            f"In {name_of('row', unseen[0], rows)}, {label} has the level {listed(level)}, "
            f"which the fit has not seen. Its levels are {listed(levels.tolist())}."
        )
    return pd.Series(pd.Categorical.from_codes(positions, levels), name=values.name)
