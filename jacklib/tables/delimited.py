"""Read delimited text: by the fast path if possible, and else cell by cell."""

from dataclasses import replace

import pandas as pd

from . import bulk
from .cells import Row
from .delimiters import QUOTED, standardised
from .encodings import decode
from .footer import NOTE, TOTAL, find_end
from .header import find_start
from .options import Options
from .rows import LINE, TOP, all_rows, top_rows
from .table import from_rows, to_frame


def read_delimited(raw: bytes, options: Options) -> pd.DataFrame:
    text, sep = standardised(decode(raw, options.encoding), options.sep)
    options = replace(options, sep=sep)
    if QUOTED.match(text) and '"NA"' not in text:  # as a label, it would be quoted
        options = replace(options, missing=options.missing | {"NA"})
    above = options.header if isinstance(options.header, int) else 0
    top = top_rows(text, sep, TOP + above)
    start = find_start(top, options.header)
    try:
        return _read_in_bulk(text, top, start, options)
    except bulk.NeedsCare:
        rows = all_rows(text, sep)
    table = from_rows(rows, start, find_end(rows, start), options.header)
    return to_frame(table, options)


def _read_in_bulk(text: str, top: list[Row], start: int, options: Options) -> pd.DataFrame:
    if len(top) < TOP:
        raise bulk.NeedsCare("the file is short")
    if NOTE.search(text[-1000:]) or TOTAL.search(text[-1000:]):
        raise bulk.NeedsCare("the file may end in notes or a summary")
    try:
        table = from_rows(top, start, len(top), options.header)
        above = table.lines[0] - 1
        body = LINE.sub("", text, count=above) if above else text
        columns, decimal = bulk.read_columns(body.rstrip("\r\n"), table.columns, options)
        return to_frame(replace(table, columns=columns), replace(options, decimal=decimal))
    except (ValueError, IndexError) as error:
        raise bulk.NeedsCare("only the careful path can name the line at fault") from error
