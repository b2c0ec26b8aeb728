"""An earlier home of these names, which are now in `jacklib.tables`."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from ._inputs import warn
from .tables.bulk import read_columns
from .tables.cells import GAPS, NUMBER, Stored, clean, looks_numeric
from .tables.columns import Conventions, decide_type, text_column
from .tables.decimals import guess_decimal
from .tables.options import Options

__all__ = ["GAPS", "NUMBER", "Stored", "bulk", "clean", "looks_numeric"]
__all__ += ["guess_decimal", "text_column", "typed_column"]


def typed_column(
    name: str,
    cells: Sequence[str],
    lines: Sequence[int],
    decimal: str,
    missing: Collection[str],
    usual: Collection[str] = (),
) -> pd.Series:
    """Booleans or numbers if every cell is one or a gap, and text if most are words."""
    file = Conventions(decimal, missing, usual, line_of=lines.__getitem__)
    column = decide_type(name, list(cells), False, file)
    for doubt in file.doubts:
        warn(doubt)
    return column


def bulk(
    body: str,
    top: dict[str, list[str]],
    sep: str,
    decimal: str | None,
    missing: Collection[str],
    text: Collection[str],
) -> tuple[dict[str, Any], str]:
    """Series of numbers, or lists of cells, and the decimal mark. ValueError if in doubt."""
    options = Options(sep=sep, decimal=decimal, missing=frozenset(missing))
    as_text = [name in text for name in top]
    columns, mark = read_columns(body, list(top.values()), as_text, options)
    file = Conventions(mark, missing)
    named = dict(zip(top, columns, strict=True))
    for name, column in named.items():
        if isinstance(column, pd.Series):
            named[name] = decide_type(name, column, False, file)
    return named, mark
