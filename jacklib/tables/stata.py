"""Read a Stata .dta file."""

import io

import pandas as pd

from .cells import looks_numeric
from .options import Options

SIGNATURE = b"<stata_dta>"


def read_stata(raw: bytes, options: Options) -> pd.DataFrame:
    frame = pd.read_stata(io.BytesIO(raw), convert_categoricals=False, preserve_dtypes=False)
    for name, column in _labelled(raw).items():
        frame[name] = column
    frame.attrs = {"title": "", "notes": ""}
    numbers = [float(gap) for gap in options.missing if looks_numeric(gap)]
    return frame.mask(frame.isin(["", *options.missing, *numbers]))


def _labelled(raw: bytes) -> dict[str, pd.Series]:
    """As categories, the variables in which each value has a label of its own."""
    try:
        categories = pd.read_stata(io.BytesIO(raw)).select_dtypes("category")
    except ValueError:  # two values with one label
        return {}
    return {
        name: column
        for name, column in categories.items()
        if column.cat.categories.inferred_type == "string"
    }
