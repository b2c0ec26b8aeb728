"""A chapter's output. It is Markdown, which serves notebook, web page and PDF alike."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, Unpack

import pandas as pd
from IPython.display import display

from .records import RECORD, Record


def say(markdown: str, **record: Unpack[Record]) -> None:
    """Show Markdown, which may be empty. The ``record`` travels with it to the build."""
    display({"text/markdown": markdown}, metadata={RECORD: record} if record else {}, raw=True)


def record(kind: str, value: Any) -> None:
    """`say` with nothing to show, for an entry whose name is a variable."""
    entry: Any = {kind: value}
    say("", **entry)


def escape(text: Any) -> str:
    """Make text inert in Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(str(text).split()))


def number(value: Any, digits: int = 3) -> str:
    """A table entry, with a true minus sign."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    if value != value:
        return ""
    text = f"{int(value):,}" if isinstance(value, Integral) else f"{float(value):z.{digits}f}"
    return text.replace("-", "−")


def significant(value: float, digits: int = 3) -> str:
    """A number of unknown size, to so many significant digits."""
    return f"{value:z#.{digits}g}".rstrip(".").replace("-", "−")


def with_error(value: float, se: float, digits: int = 3) -> str:
    """A simulated value and its standard error."""
    return f"{number(value, digits)} ± {number(se, digits)}"


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> str:
    """``align`` has an l or an r for each column."""
    rule = [{"l": ":--", "r": "--:"}[side] for side in align]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, rule, *rows])


def table(frame: Any, digits: int = 3, caption: str = "") -> None:
    """Show a DataFrame, or what can make one. Text in it is Markdown."""
    frame = pd.DataFrame(frame)
    stubs = [name or "" for name in frame.index.names]
    frame = frame.reset_index(names=[f"stub {j}" for j in range(len(stubs))])
    header = [*stubs, *map(str, frame.columns[len(stubs) :])]
    rows = [
        [
            f"{v:g}" if j < len(stubs) and isinstance(v, float) else number(v, digits)
            for j, v in enumerate(row)
        ]
        for row in frame.itertuples(index=False)
    ]
    numeric = [
        all(re.match(r"[−+\d]|$", cell) for cell in cells) for cells in zip(*rows, strict=True)
    ]
    align = "".join("r" if is_numeric else "l" for is_numeric in numeric)
    say((f"**{caption}**\n\n" if caption else "") + markdown_table(header, rows, align))


@contextmanager
def showing_problems(*errors: type[Exception]) -> Iterator[None]:
    """Show the warning, or one of ``errors``, that the enclosed code is meant to provoke."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except errors as error:
            say(f"> **{type(error).__name__}:** {escape(error)}")
            return
    if errors or not caught:
        raise AssertionError("The code was meant to raise or warn, and did not.")
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say(f"> **Warning:** {escape(message)}")
