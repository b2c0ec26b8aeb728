"""What the caller of `read_table` has decided."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from .._inputs import check_choice, check_count, listed

MAX_BYTES = 100_000_000


@dataclass(frozen=True)
class Options:
    """The options of `read_table`, which describes them. None means: detect it."""

    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    header: int | None = None
    footer: int | None = None
    sheet: str | None = None
    missing: frozenset[str] = frozenset()
    text: Collection[str] | Callable[[str], bool] = ()
    max_bytes: float = MAX_BYTES

    def __post_init__(self) -> None:
        if not isinstance(self.max_bytes, float):
            check_count(self.max_bytes, "max_bytes", 1)
        if self.decimal:
            check_choice(self.decimal, (".", ","), "decimal")
        for name, line in (("header", self.header), ("footer", self.footer)):
            if line is not None and line is not False:
                check_count(line, name, 0)

    def text_columns(self, names: Collection[str]) -> set[str]:
        """Those of these columns that are to stay text."""
        if callable(self.text):
            return set(filter(self.text, names))
        return set(self.text).intersection(names)

    def check_text(self, names: Collection[str]) -> None:
        """Each name in ``text`` must be that of a column."""
        if callable(self.text):
            return
        for name in self.text:
            if name not in names:
                raise ValueError(f"Unknown column {name!r} in text=; use {listed(names)}.")

    def check_size(self, rows: int, cells: int) -> None:
        """Read one by one, a cell takes some 60 bytes of memory, and a row as much as five."""
        allowed = max(self.max_bytes, MAX_BYTES)
        most_rows, most_cells = allowed / 20, allowed / 4
        if rows > most_rows or cells > most_cells:
            raise ValueError(
                f"The table must be read cell by cell, and has {rows:,} rows and {cells:,} "
                f"cells or more. The limits are {most_rows:,.0f} and {most_cells:,.0f}. Remove "
                "any stray cells around it, or raise both limits with a larger max_bytes=."
            )
