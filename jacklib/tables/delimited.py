"""Read delimited text: by the fast path if possible, and else cell by cell."""

from dataclasses import replace

import pandas as pd

from . import bulk
from .delimiters import QUOTED, standardised
from .encodings import decode
from .header import find_header
from .options import Options
from .rows import TOP, all_rows, top_rows
from .table import Layout, make_frame, make_table


def read_delimited(raw: bytes, options: Options) -> pd.DataFrame:
    text, sep = standardised(decode(raw, options.encoding), options.sep)
    options = replace(options, sep=sep)
    if QUOTED.match(text) and '"NA"' not in text:  # as a label, it would be quoted
        options = replace(options, missing=options.missing | {"NA"})
    top = top_rows(text, sep, TOP + (options.header or 0))
    header = find_header(top, options)
    try:
        table = bulk.read_in_bulk(text, sep, top, header, options)
    except bulk.NeedsCare:
        table = None
    if table is None:
        lines = max(text.count("\n"), text.count("\r"))
        options.check_size(rows=lines, cells=lines + text.count(sep))
        table = make_table(Layout.below(header, all_rows(text, sep), options))
    return make_frame(table, options)
