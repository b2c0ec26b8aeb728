"""What the names in a formula stand for. Here alone is the type of each column decided.

A column keeps the kind that it has in the frame: integers, floats, Booleans, text,
categories or times. It loses only its storage, such as Arrow, nullable or eight bits.
"""

import ast
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import PANDAS, aligned, name_of
from ..frames import plain
from .advice import FormulaError
from .aliases import alias_of, positions_in


@dataclass(frozen=True)
class Variables:
    """The values of the names that some terms use.

    ``per_row`` has the columns, by alias, and those of the caller's own values that have one
    entry per row. Their rows are numbered from 0, and ``rows`` has the frame's labels.
    ``codes`` gives the number behind each of Stata's value labels, column by column.
    """

    per_row: dict[str, Any]
    constants: dict[str, Any]
    codes: dict[str, dict[Any, Any]]
    rows: pd.Index

    def with_row_labels(self) -> "Variables":
        labelled = {
            name: values.set_axis(self.rows) if isinstance(values, PANDAS) else values
            for name, values in self.per_row.items()
        }
        return replace(self, per_row=labelled)


def read_variables(
    factors: Sequence[str],
    frame: pd.DataFrame,
    names: Sequence[str],
    context: Mapping[str, Any],
) -> Variables:
    """The columns that the factors use, checked, and what they use of the context."""
    variables = Variables({}, {}, {}, frame.index)
    for j in positions_in(" ".join(factors)):
        column = read_column(frame, names, names[j])
        variables.per_row[alias_of(j)] = column
        codes = _codes_of_labels(column, frame.attrs)
        if codes:
            variables.codes[alias_of(j)] = codes

    for name in own_names_in(factors, context):
        value = context[name]
        if not _has_one_entry_per_row(value, len(frame)):
            variables.constants[name] = value
        elif isinstance(value, PANDAS):
            matched = aligned(value, frame.index, len(frame), name).reset_index(drop=True)
            variables.per_row[name] = plain(matched) if matched.ndim == 1 else matched
        else:
            variables.per_row[name] = value
    return variables


def own_names_in(factors: Sequence[str], own_names: Collection[str]) -> list[str]:
    """Those that the factors use. The df of bs(x, df=4) is not the caller's df."""
    if not own_names:
        return []
    used = set()
    for code in factors:
        for node in ast.walk(ast.parse(code, mode="eval")):
            used.add(node.id if isinstance(node, ast.Name) else name_in_q(node))
    return [name for name in own_names if as_python_reads(str(name)) in used]


def as_python_reads(name: str) -> str:
    return unicodedata.normalize("NFKC", name)


def name_in_q(node: ast.AST) -> str | None:
    """The name, if this is Q('name')."""
    match node:
        case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
            return as_python_reads(name)
    return None


def _has_one_entry_per_row(value: Any, n_rows: int) -> bool:
    if isinstance(value, list | tuple):
        return len(value) == n_rows
    shape = getattr(value, "shape", None)
    return isinstance(shape, tuple) and shape[:1] == (n_rows,)


def read_column(frame: pd.DataFrame, names: Sequence[str], name: str) -> pd.Series:
    """A column without gaps, in its plain type. It may share memory with the frame."""
    if names.count(name) > 1:
        raise FormulaError(f"More than one column is named {name!r}. Rename them.")
    column = plain(frame.iloc[:, names.index(name)])
    gaps = find_gaps(column)
    if gaps.size:
        raise FormulaError(
            f"{describe_gaps(gaps, frame.index, column.name)} Fill or drop such rows, or leave "
            "that column out. In Python, frame.dropna() drops the rows that have a gap."
        )
    if column.dtype.kind in "iu" and column.dtype != np.int64:
        fits = column.empty or column.max() <= np.iinfo(np.int64).max
        column = column.astype(np.int64 if fits else object)
    return pd.Series(column.array, name=column.name, dtype=column.dtype, copy=False)


def find_gaps(values: Any) -> Any:
    """The positions of the missing and infinite values."""
    if values.dtype.kind == "f":
        return np.flatnonzero(~np.isfinite(np.asarray(values)))
    return np.flatnonzero(pd.isna(values))


def describe_gaps(gaps: Any, rows: pd.Index, label: Any) -> str:
    where = name_of("row", gaps, rows)
    return f"There is a missing or infinite value in {where}, column {label!r}."


def _codes_of_labels(column: pd.Series, attrs: Mapping[Any, Any]) -> dict[Any, Any]:
    """As `read_table` left them, unless the column has been changed since."""
    by_column = attrs.get("codes")
    if column.dtype != "category" or not isinstance(by_column, Mapping):
        return {}
    codes = by_column.get(column.name)
    if isinstance(codes, Mapping) and all(level in codes for level in column.unique()):
        return dict(codes)
    return {}


def decoded(column: pd.Series, codes: Mapping[Any, Any]) -> pd.Series:
    """The numbers behind a column's labels."""
    return column.astype(object).map(codes).infer_objects()
