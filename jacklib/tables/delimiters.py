"""Find the delimiter, and rewrite the dialects of R and others as standard CSV."""

import re
import statistics
from dataclasses import dataclass
from typing import NamedTuple

from .cells import is_several_numbers, looks_numeric
from .rows import TOP, UnreadableLine, skip_lines, top_rows

QUOTED = re.compile(r'(?:"[^"\n]*"[,; \t]?)+\r?\n[^\n]*"')  # as R writes a table
_EXCEL_HINT = re.compile(r'"?sep=(.)"?(?=[\r\n])')
_SINGLE_QUOTED_LINE = re.compile(r"(?m)^ *(?:'[^'\n]*'[,;| \t]*)+\r?$")
_SINGLE_QUOTED_CELL = re.compile(r"""(?<![^,;|\s])'([^"\n]*?)'(?![^,;|\s])""")
_ESCAPED_QUOTE = re.compile(r'\\"[^,;\s]')
_SAMPLE = 100_000  # so many characters, and ten lines more, decide the delimiter


def standardised(text: str, sep: str | None) -> tuple[str, str]:
    """The text as standard CSV, line for line, and its delimiter."""
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() :]
        sep = sep or hint[1]
    if sep is not None and (not isinstance(sep, str) or len(sep) != 1):
        raise ValueError(f"sep must be one character, not {sep!r}.")
    if _SINGLE_QUOTED_LINE.search(text[:10_000]):
        text = _SINGLE_QUOTED_CELL.sub(r'"\1"', text)
    from_r = bool(QUOTED.match(text))
    if from_r and _ESCAPED_QUOTE.search(text):
        text = text.replace('\\"', '""')  # write.table escapes with a backslash
    sep = sep or _guess_delimiter(text[: skip_lines(text, 10, _SAMPLE)])
    if sep == " ":
        text = _single_spaced(text)
    text = _without_empty_end(text, sep)
    if _lacks_first_name(text, sep, from_r):
        text = f'""{sep}{text}'
    return text, sep


def _single_spaced(text: str) -> str:
    """With one space for each run of spaces and tabs, and none at the ends of a line."""
    text = re.sub(r'("[^"]*")|[ \t]+', lambda match: match[1] or " ", text)
    return re.sub(r"(?m)^ | (?=\r?$)", "", text)


def _without_empty_end(text: str, sep: str) -> str:
    """Excel saves each formatted row, even a million of them, as a line of delimiters."""
    last_cell = len(text.rstrip(f"{sep} \t\r\n"))
    return text[: skip_lines(text, 1, last_cell)]


def _lacks_first_name(text: str, sep: str, from_r: bool) -> bool:
    """R's write.table puts no name above the row names, so its header is one cell short."""
    rows = top_rows(text, sep, 2)
    if len(rows) < 2:
        return False
    (_, names), (_, first) = rows
    one_short = len(first) == len(names) + 1 and first[-1] != ""
    unquoted = sep in " \t" and len(names) > 1 and any(map(looks_numeric, first))
    return one_short and (from_r or unquoted)


class _Score(NamedTuple):
    """How well a delimiter parts the top of the file. More is better."""

    numbers_per_column: float
    full_rows: int


@dataclass(frozen=True)
class _Split:
    """The top of the file, as one delimiter parts it."""

    rows: list[list[str]]
    width: int  # the commonest number of cells

    @property
    def full(self) -> list[list[str]]:
        return [cells for cells in self.rows if len(cells) == self.width]

    @property
    def above(self) -> list[str]:
        """The row above the first full one, if any: a title, or a header of another width."""
        place = self.rows.index(self.full[0])
        return self.rows[place - 1] if place else []

    @property
    def has_header(self) -> bool:
        return not any(map(looks_numeric, self.full[0]))

    @property
    def has_a_name(self) -> bool:
        widest = max(self.full[0], self.above, key=len)
        return not all(looks_numeric(cell) for cell in widest if cell)

    @property
    def lumps_numbers(self) -> bool:
        """Whether most rows have a cell like "18.0  8  307.0"."""
        lumpy = sum(any(map(is_several_numbers, cells)) for cells in self.full)
        return 2 * lumpy >= len(self.full)

    @property
    def score(self) -> _Score:
        numbers = sum(looks_numeric(cell) for cells in self.full for cell in cells)
        return _Score(numbers / self.width, len(self.full))


def _split(text: str, sep: str) -> _Split | None:
    """None if the delimiter leaves most rows whole."""
    try:
        rows = [cells for _, cells in top_rows(text, sep, TOP)]
    except UnreadableLine:  # as a very long line is, with the wrong delimiter
        return None
    width = statistics.mode(map(len, rows)) if rows else 0
    return _Split(rows, width) if width > 1 else None


def _guess_delimiter(text: str) -> str:
    """The delimiter that gives rows of equal length under a header, and the most numbers."""
    splits = {}
    for sep in ",;\t|":
        split = _split(text, sep)
        if split and not (sep == "," and _is_one_column_of_decimals(split)):
            splits[sep] = split
    if _is_parted_by_spaces(text, splits):
        return " "
    if not splits:
        return "\t"  # one column, in which commas and spaces are text
    scores = {sep: split.score for sep, split in splits.items()}
    best = [sep for sep, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise ValueError(f"The columns could be split at {best}. Choose one with sep=.")
    return best[0]


def _is_one_column_of_decimals(at_commas: _Split) -> bool:
    """As for a name above 1,5 and 2,25."""
    return not at_commas.has_a_name and len(at_commas.full) < len(at_commas.rows)


def _is_parted_by_spaces(text: str, rivals: dict[str, _Split]) -> bool:
    """Spaces occur in text too, so they must part numbers under a header."""
    split = _split(_single_spaced(text), " ")
    if split is None:
        return False
    at_tabs = rivals.get("\t")
    if at_tabs and at_tabs.lumps_numbers and len(split.full) >= len(at_tabs.full):
        return True  # spaces between the numbers, and a tab before a name
    if any(rival.has_header for rival in rivals.values()):
        return False
    starts_the_file = not split.above
    below_short_header = 1 < len(split.above) == split.width - 1
    fits = split.has_header or text.startswith('"') or starts_the_file or below_short_header
    score = split.score
    beats_rivals = all(score > rival.score for rival in rivals.values())
    return fits and score.numbers_per_column > 0 and beats_rivals
