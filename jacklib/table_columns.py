"""An earlier home of these names, which are now in `jacklib.tables`."""

from collections.abc import Collection
from typing import Any

from .tables.bulk import read_columns
from .tables.cells import GAPS, NUMBER, Stored, clean, looks_numeric
from .tables.columns import guess_decimal, text_column, typed_column
from .tables.options import Options

__all__ = ["GAPS", "NUMBER", "Stored", "bulk", "clean", "looks_numeric"]
__all__ += ["guess_decimal", "text_column", "typed_column"]


def bulk(
    body: str,
    top: dict[str, list[str]],
    sep: str,
    decimal: str | None,
    missing: Collection[str],
    text: Collection[str],
) -> tuple[dict[str, Any], str]:
    """Series of numbers, or lists of cells, and the decimal mark. ValueError if in doubt."""
    options = Options(sep=sep, decimal=decimal, missing=frozenset(missing), text=text)
    return read_columns(body, top, options)
