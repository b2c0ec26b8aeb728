"""What the caller of `read_table` has decided."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from .._inputs import check_choice


@dataclass(frozen=True)
class Options:
    """The options of `read_table`, which describes them. None means: detect it."""

    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    header: int | None = None
    sheet: str | None = None
    missing: frozenset[str] = frozenset()
    text: Collection[str] | Callable[[str], bool] = ()
    max_bytes: float = 100_000_000

    def text_columns(self, names: Collection[str]) -> set[str]:
        """Those of a table's columns that are to stay text."""
        if callable(self.text):
            return set(filter(self.text, names))
        for name in self.text:
            check_choice(name, names, "column")
        return set(self.text)
