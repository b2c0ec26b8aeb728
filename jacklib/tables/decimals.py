"""Whether a file writes a half as 0.5 or as 0,5."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence

from .._inputs import warn
from .cells import AMOUNT, Stored, marks

_VOTES = 1000  # so many cells decide


def may_show_mark(cell: str) -> bool:
    """Whether the cell is a number that somebody wrote with a point or a comma."""
    has_mark = "." in cell or "," in cell
    return has_mark and not isinstance(cell, Stored) and bool(AMOUNT.fullmatch(cell))


def guess_decimal(columns: Iterable[Sequence[str]], sep: str) -> str:
    """The decimal mark that the cells call for. A cell like 1,234 fits either."""
    votes = []
    undecided = {}
    for cell in filter(may_show_mark, itertools.chain(*columns)):
        fitting = marks(cell)
        if len(fitting) == 1:
            votes.append(fitting)
        elif fitting:
            undecided["," if "," in cell else "."] = cell
        if len(votes) == _VOTES:
            break
    if votes:
        return Counter(votes).most_common(1)[0][0]
    return _by_custom(undecided, sep)


def _by_custom(undecided: dict[str, str], sep: str) -> str:
    """No cell decides. Commas go with decimal points, and semicolons with decimal commas."""
    if not undecided or (sep == "," and "," not in undecided):
        return "."
    mark, cell = max(undecided.items())
    doubt = f"{cell!r} could be a decimal or a number of thousands"
    if len(undecided) > 1 or (mark == "," and sep != ";"):
        raise ValueError(f"{doubt}. Pass decimal='.' or decimal=','.")
    warn(f"{doubt}; it was read as a decimal. To decide, pass decimal='.' or decimal=','.")
    return mark
