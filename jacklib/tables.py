"""Read a table the way people save it."""

import os
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path

import pandas as pd

from ._inputs import check_choice, check_count, warn
from .table_columns import GAPS, guess_decimal, looks_numeric, text_column, typed_column
from .table_rows import Row, decode, text_rows, workbook_rows

_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average"}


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
    max_bytes: int = 100_000_000,
) -> pd.DataFrame:
    """Read a delimited text file or an .xlsx workbook. Nothing in it is ever evaluated.

    Each option is detected if it is not given. Where the file could be read in two ways,
    an error or a warning names the option that decides. Empty rows and spaces around cells
    are dropped, and lines above the header go to ``frame.attrs["title"]``. Dates, codes
    with leading zeros and integers of over 15 digits stay text.

    Parameters
    ----------
    path : str or Path
        A local file.
    encoding : str, optional
        UTF-8 and UTF-16 are recognised. A Windows code page is guessed, with a warning.
    sep : str, optional
        The delimiter. Commas, semicolons, tabs and vertical bars are recognised.
    decimal : {".", ","}, optional
        The decimal mark. The other mark, or a space, may group thousands.
    header : int, optional
        The line that has the names, counted from 1; or 0 if there is none.
    sheet : str, optional
        Needed if several sheets of a workbook have data.
    missing : list of str
        Cells that mark a gap. In numeric columns NA, N/A, NaN and NULL always do.
    text : list of str, or callable
        The columns to keep as text, or a test of a column's name. Any other column that
        is numeric in at least half its cells must be so in all.
    max_bytes : int
        A larger file, or a workbook that unpacks to more, is refused unread.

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
    if not isinstance(max_bytes, float):
        check_count(max_bytes, "max_bytes", 1)
    file = Path(path).expanduser()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {str(path)!r}.")
    if (size := file.stat().st_size) > max_bytes:
        raise ValueError(
            f"The file has {size:,} bytes, which is above max_bytes={max_bytes:,}."
        )
    raw = file.read_bytes()
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or encrypted Excel file. Save it as .xlsx or as CSV.")
    if raw.startswith(b"PK\x03\x04"):
        rows, sep = workbook_rows(raw, sheet, max_bytes), ","
    elif sheet is not None:
        raise ValueError(f"The file is not an .xlsx workbook, so it has no sheet {sheet!r}.")
    else:
        rows, sep = text_rows(decode(raw, encoding), sep)

    title, names, body = _divide(rows, header)
    lines = [line for line, _ in body]
    if total := _TOTALS.intersection(cell.lower().rstrip(":") for cell in body[-1][1]):
        warn(f"Line {lines[-1]} says {total.pop()!r}, and was read as data. Is it a summary?")
    cells = dict(zip(names, zip(*(row for _, row in body), strict=True), strict=True))
    missing = {missing} if isinstance(missing, str) else set(map(str, missing))
    if callable(text):
        text = [name for name in names if text(name)]
    text = [text] if isinstance(text, str) else text
    for name in text:
        check_choice(name, names, "column")
    decimal = decimal or guess_decimal((cells[name] for name in names if name not in text), sep)
    check_choice(decimal, (".", ","), "decimal")

    frame = pd.DataFrame(
        {
            name: text_column(column, missing)
            if name in text
            else typed_column(name, column, lines, decimal, missing)
            for name, column in cells.items()
        }
    )
    frame.attrs["title"] = title
    return frame


def _divide(rows: list[Row], header: int | None) -> tuple[str, list[str], list[Row]]:
    """The title, the column names, and the rows of data."""
    if not rows:
        raise ValueError("The file has no data.")
    if header is None:
        start = _find_header(rows)
    else:
        check_count(int(header) if header is False else header, "header", 0, rows[-1][0])
        start = sum(line < header for line, _ in rows)
    title = "\n".join(" ".join(filter(None, cells)) for _, cells in rows[:start])
    names, body = rows[start][1], rows[start + 1 :]
    if header == 0:
        names, body = [""] * len(names), rows
    if not body:
        raise ValueError("The file has a header but no rows of data.")

    needed = max((j + 1 for j, name in enumerate(names) if name), default=len(names))
    for line, cells in body:
        if len(cells) < needed or any(cells[len(names) :]):
            raise ValueError(
                f"Line {line} has {len(cells)} cell(s), but the header in line "
                f"{rows[start][0]} has {len(names)}. Correct the line, or pass sep= or header=."
            )
    used = [
        j for j, name in enumerate(names) if name or any(any(c[j : j + 1]) for _, c in body)
    ]
    names = [names[j] or f"column {j + 1}" for j in used]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"More than one column is named {repeated[0]!r}. Rename them.")
    body = [(line, [cells[j] if j < len(cells) else "" for j in used]) for line, cells in body]
    return title, names, body


def _find_header(rows: list[Row]) -> int:
    """The first row that is as wide as the table, and is not a title."""
    top = [cells for _, cells in rows[:200]]
    length = Counter(map(len, reversed(top))).most_common(1)[0][0]
    filled = Counter(j for cells in top for j, cell in enumerate(cells) if cell)
    columns = [j for j, count in filled.items() if count > 1] or list(filled)

    def is_wide(cells: list[str]) -> bool:
        named = [any(cells[j : j + 1]) for j in sorted(columns)]
        return all(named[1:]) or (len(cells) >= length and 2 * sum(named) > len(named))

    def is_wordy(cells: list[str]) -> bool:
        return not any(looks_numeric(cell) or (cell and cell in GAPS) for cell in cells)

    start = next((place for place, cells in enumerate(top) if is_wide(cells)), 0)
    # A title as wide as the table shows itself by an empty line and then another header.
    while (
        start + 2 < len(top)
        and rows[start + 1][0] > rows[start][0] + 1
        and is_wordy(top[start + 1])
        and is_wide(top[start + 1])
        and all(top[start + 1][1:])
        and any(
            sum(map(looks_numeric, cells)) >= min(2, len(columns)) for cells in top[start + 2 :]
        )
    ):
        start += 1
    line, names = rows[start]
    numbers = [name for name in names if looks_numeric(name)]
    advice = "Pass header=0 if the file has no names, or the number of the line that has them."
    if len(numbers) == sum(map(bool, names)):
        raise ValueError(f"Line {line} should name the columns, but holds numbers. {advice}")
    if numbers:
        warn(f"Line {line} was taken as the header, though it has {numbers[0]}. {advice}")
    return start
