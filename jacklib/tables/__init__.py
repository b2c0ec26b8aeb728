"""Read a table the way people save it.

`delimited`, `workbook` and `stata` each read one format. Text passes through `encodings`,
`delimiters` and `rows`, or if it is long, `bulk`. `header` and `footer` find the table among
the rows. Every format ends in a `table.Table`, and `columns` decides the type of each column.
"""

import os
from collections.abc import Callable, Collection
from pathlib import Path

import pandas as pd

from . import delimited, stata, workbook
from .options import MAX_BYTES, Options

__all__ = ["read_table"]


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
    missing: Collection[str] = (),
    text: Collection[str] | Callable[[str], bool] = (),
    max_bytes: int = MAX_BYTES,
    footer: int | None = None,
) -> pd.DataFrame:
    """Read delimited text, an .xlsx workbook or a .dta file. Nothing in it is evaluated.

    Each option is detected if it is not given. Where the file could be read in two ways,
    an error or a warning names the option that decides. Empty rows and spaces around cells
    are dropped. Lines above and below the table go to ``frame.attrs["title"]`` and
    ``["notes"]``. A column of TRUE and FALSE is Boolean. Dates, codes with leading zeros
    and integers of over 15 digits stay text. Long work shows a progress bar.

    Parameters
    ----------
    path : str or Path
        A local file.
    encoding : str, optional
        UTF-8 and UTF-16 are recognised. A Windows code page is guessed, with a warning.
    sep : str, optional
        The delimiter. Commas, semicolons, tabs, vertical bars and spaces are recognised.
    decimal : {".", ","}, optional
        The decimal mark. The other mark, or a space, may group thousands.
    header : int, optional
        The line that has the names, counted from 1; or 0 if there is none.
    sheet : str, optional
        Needed if several sheets of a workbook have numbers.
    missing : list of str
        Cells that mark a gap. Among numbers, -9 also stands for -9.0. In numeric and
        Boolean columns NA, N/A, NaN, NULL and . always mark one.
    text : list of str, or callable
        The columns to keep as text, or a test of a column's name. Any other column that
        is numeric in at least half its cells must be so in all.
    max_bytes : int
        A larger file, or a workbook that unpacks to more, is refused unread.
    footer : int, optional
        The first line below the table, such as a total or a note; or 0 if there is none.

    Raises
    ------
    ValueError
        If the file is damaged, too large or ambiguous. The message begins with its path.

    Examples
    --------
    >>> import pathlib, tempfile, jacklib as jl
    >>> path = pathlib.Path(tempfile.mkdtemp()) / "trial.csv"
    >>> _ = path.write_text("Spring trial\\ndose;response\\n1;2,5\\n2;3,75\\n")
    >>> jl.read_table(path)
       dose  response
    0     1      2.50
    1     2      3.75
    """
    options = Options(
        encoding=encoding,
        sep=sep,
        decimal=decimal,
        header=header,
        footer=footer,
        sheet=sheet,
        missing=frozenset([missing] if isinstance(missing, str) else map(str, missing)),
        text=[text] if isinstance(text, str) else text,
        max_bytes=max_bytes,
    )
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {str(path)!r}.")
    try:
        return _read(file, options)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error.__cause__


def _read(file: Path, options: Options) -> pd.DataFrame:
    size = file.stat().st_size
    if size > options.max_bytes:
        raise ValueError(f"The file has {size:,} bytes, above max_bytes={options.max_bytes:,}.")
    if size == 0:
        raise ValueError("The file is empty.")
    raw = file.read_bytes()
    if raw.startswith(workbook.SIGNATURE):
        return workbook.read_workbook(raw, options)
    if options.sheet is not None:
        raise ValueError(
            f"The file is not an .xlsx workbook, so it has no sheet {options.sheet!r}."
        )
    if raw.startswith(stata.SIGNATURE) or file.suffix.lower() == ".dta":
        return stata.read_stata(raw, options)
    return delimited.read_delimited(raw, options)
