"""The fast path: pandas reads a long text file, wherever that gives the careful result."""

import io
import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from .cells import GAPS, clean, looks_numeric, marks
from .options import Options

# From 3.1 on, pandas rounds correctly without being asked.
_EXACT = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}
_BLOCK = 2**17  # bytes that stay in the processor's cache


class NeedsCare(ValueError):
    """pandas might read the file otherwise than the careful path, which must be taken."""


def read_columns(
    body: str, top: dict[str, list[str]], options: Options
) -> tuple[dict[str, Any], str]:
    """Each column as a Series of numbers or a list of cells, and the decimal mark.

    ``body`` has the rows of data, and ``top`` their first cells, as the careful path read them.
    """
    sep = options.sep or ","
    if any(map(looks_numeric, options.missing)):
        raise NeedsCare("pandas would take -9.0 for -9")
    text = options.text_columns(top)
    seen = {marks(cell) for name in top if name not in text for cell in top[name][:50]}
    decided = options.decimal or "".join(seen - {"", ".,"})
    decimal = decided or "."
    gaps = GAPS | options.missing
    numeric = [name not in text and _is_plain(top[name], decimal, gaps) for name in top]

    raw = body.encode()
    frame = _parse(raw, sep, decimal, numeric, gaps)
    words = "".join("\n" + "\n".join(frame[j].tolist()) for j in frame if not numeric[j])
    _check_cells(frame.loc[:, numeric], raw, words, sep)
    _check_rows(frame)
    if not decided and ("," in words or (sep != "," and "." in body)):
        raise NeedsCare("a cell further down may decide the decimal mark")

    tidy = str.strip if words.isascii() else clean
    columns = [frame[j] if numeric[j] else list(map(tidy, frame[j].tolist())) for j in frame]
    return dict(zip(top, columns, strict=True)), decimal


def _is_plain(cells: list[str], decimal: str, gaps: Collection[str]) -> bool:
    """Whether these are gaps and numbers without symbols, grouping or leading zeros."""
    plain = re.compile(rf"[-+]?(?!0\d)\d{{0,15}}([{decimal}]\d*)?([eE][-+]?\d+)?")
    return all(map(plain.fullmatch, set(cells).difference(gaps)))


def _parse(
    raw: bytes, sep: str, decimal: str, numeric: list[bool], gaps: Collection[str]
) -> pd.DataFrame:
    try:
        frame = pd.read_csv(
            io.BytesIO(raw),
            sep=sep,
            decimal=decimal,
            header=None,
            dtype={j: object for j, is_numeric in enumerate(numeric) if not is_numeric},
            na_values={j: gaps for j, is_numeric in enumerate(numeric) if is_numeric},
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            **_EXACT,
        )
    except ValueError as error:
        raise NeedsCare("a row is too long, or a quote is left open") from error
    if frame.shape[1] != len(numeric):
        raise NeedsCare("a column has neither a name nor a cell at the top")
    return frame


def _check_cells(numeric: pd.DataFrame, raw: bytes, words: str, sep: str) -> None:
    """Every cell outside the columns of text must have been read as a number, and be one."""
    numbers = numeric.select_dtypes(["int64", "float64"])
    cells, codes = _tally(b"\n" + raw, sep) - _tally(words.encode(), sep)
    if cells != numbers.size:
        raise NeedsCare("a row is short, or a word stands among numbers")
    if codes or (numbers.abs() >= 1e15).any(axis=None):
        raise NeedsCare("some numbers may be codes")


def _check_rows(frame: pd.DataFrame) -> None:
    empty = (frame.isna() | frame.eq("")).to_numpy()
    if empty.all(axis=1).any():
        raise NeedsCare("a row is empty")
    if frame.shape[1] > 1 and empty[-1, 1:].all():
        raise NeedsCare("the last row may be a note")


def _tally(raw: bytes, sep: str) -> Any:
    """How many cells begin, and how many of them begin like the code 007."""
    total = np.zeros(2, int)
    for start in range(0, len(raw), _BLOCK):
        block = raw[start : start + _BLOCK + 2].ljust(_BLOCK + 2, b"x")
        codes = np.frombuffer(block, np.uint8)
        before, first, second = codes[:-2], codes[1:-1], codes[2:]
        begins = (before == ord(sep)) | (before == ord("\n"))
        may_begin = begins | (before <= ord('"'))  # a quotation mark or white space
        is_digit = second - ord("0") < 10  # bytes below "0" wrap around
        like_a_code = may_begin & (first == ord("0")) & is_digit
        total += np.count_nonzero(begins), np.count_nonzero(like_a_code)
    return total
