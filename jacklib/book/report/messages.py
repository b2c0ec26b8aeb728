"""The library's messages, reworded for someone who has a file and the command, not Python."""

import ast
import re

from jacklib._inputs import shortened
from jacklib.formula.aliases import quoted

from .options import LISTS, written_list

_TEXT = r"""(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")"""  # as repr writes it
_READING_OPTION = re.compile(
    r"\b(encoding|sep|decimal|header|footer|sheet|missing|text|max_bytes)="
)
_LIST_OPTION = re.compile(rf"\b({'|'.join(LISTS)})=(\[{_TEXT}(?:, {_TEXT})*\])")
_ABSORB_A_COLUMN = re.compile(rf"For fixed effects, leave [\w ]+ and pass absorb=({_TEXT})\.")
_ABSORB_ANY = re.compile(r"For fixed effects, give each combination .* in absorb=\.")
_REWORDINGS = [
    (r"(?<=[.?]) In Python, (?:pass a name|frame\.).*", ""),
    (r"Drop such rows from every input first, .*", "Rescale the columns that make it."),
    (r"Drop such rows;", "Remove such rows from the file;"),
    (r"or drop such rows\.", "or remove such rows from the file."),
    (r"Absorb a column in which the rows share their labels\.", "Leave out a term."),
    (r"make it a column of the frame", "make it a column of the file"),
    (r"^In X, column ", "The term "),
    (r"^X has a missing or infinite value", "A term is too large to compute"),
    (r"^The units of y or of a column of X", "The units of the response or of a term"),
    (r"\brows? (?='row \d)", ""),
    (r"'(row \d+)'", r"\1"),
]


def for_make(message: str) -> str:
    """Put a message about `jacklib.read_table`'s options in the form that --read takes."""
    if not _READING_OPTION.search(message):
        return message
    message = _LIST_OPTION.sub(
        lambda option: written_list(option[1], ast.literal_eval(option[2])), message
    )
    return f'{message} (Give an option as --read "name=value", or to make as READ=...)'


def reworded(message: str, absorbed: str = "") -> str:
    """Without what only a caller in Python could use. ``absorbed`` is a column, if any is."""
    for pattern, replacement in _REWORDINGS:
        message = re.sub(pattern, replacement, message)
    if absorbed:
        return _with_one_absorbed(message, absorbed)
    message = _ABSORB_A_COLUMN.sub(
        lambda advice: _how_to_absorb(ast.literal_eval(advice[1])), message
    )
    return _ABSORB_ANY.sub(
        "For fixed effects, give each combination a label in one column of the file. Write "
        "C(column) as a term of its own, and name that column in --groups (to make, GROUPS=).",
        message,
    )


def requoted(message: str, formula: str) -> str:
    """Quote the formula that the reader typed, and not the one without its absorbed term."""
    opening = f"Cannot use the formula {shortened(formula)!r}:"
    return re.sub(rf"^Cannot use the formula {_TEXT}:", lambda _: opening, message)


def category_term(column: str) -> str:
    return f"C({quoted(column)})"


def _how_to_absorb(column: str) -> str:
    return (
        f"The report fits fixed effects without their dummies if {category_term(column)} is a "
        f"term of its own, and each level lies within one cluster. Name {column!r} in --groups "
        "(to make, GROUPS=), or a column of larger clusters that hold its levels whole. "
        "Or leave that term out."
    )


def _with_one_absorbed(message: str, absorbed: str) -> str:
    """The library saw the formula without the absorbed term, which the reader must keep."""
    term = category_term(absorbed)
    only_one = (
        f"The report can do without the dummies of one term only, which here is {term}. "
        "Leave out the other, or merge its levels."
    )
    for advice in (_ABSORB_A_COLUMN, _ABSORB_ANY):
        message = advice.sub(lambda _: only_one, message)
    message = message.replace(f"the absorbed {absorbed}", term)
    if re.search(r"This formula makes .* ~ 1$", message):
        reasons = message.rpartition(" This formula makes")[0]
        return f"{reasons} No other term is left to assess, so leave out {term}."
    ends_with_a_formula = re.search(r"(?:and|which) fits: ", message)
    if ends_with_a_formula:
        message += f" + {term}"
    return message
