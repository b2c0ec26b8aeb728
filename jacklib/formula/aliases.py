"""Columns go by aliases inside a formula, so that no column's name can pass for code."""

import keyword
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

ALIAS = re.compile(r"_column_(\d+)_")
WORD = re.compile(
    r"""
      `(?P<quoted>[^`]*)`
    | \bQ\(\s*(["'])(?P<q>.*?)\2
    | "[^"]*" | '[^']*'                       # text, in which nothing is a name
    | (?P<word>(?:[\w.]|[^\x00-\x7f\s])+)     # \w alone lacks combining marks, as in Devanagari
      (?P<not_a_value>(?=\s*(?:\(|=(?!=))))?  # a function, or the name of an argument
    """,
    re.VERBOSE,
)
# An alias that is a whole factor, as in x:g[T.b], or the text in Q('x').
_OUTSIDE_CODE = re.compile(rf"(?<![^:']){ALIAS.pattern}(?![^:'[])")
_IN_Q = re.compile(rf"Q\('{ALIAS.pattern}'")


def alias_of(position: int) -> str:
    return f"_column_{position}_"


def position_of(code: str) -> int | None:
    """Which column this is, if the code is a column and nothing more."""
    match = ALIAS.fullmatch(code) or re.fullmatch(rf"{_IN_Q.pattern}\)", code)
    return int(match[1]) if match else None


def marked_column(code: str) -> int | None:
    """Which column this is, if the code is C(column) and nothing more."""
    match = re.fullmatch(r"(?:C|factor)\((.*)\)", code)
    return position_of(match[1]) if match else None


def positions_in(code: str) -> list[int]:
    """The columns that the code uses, each once."""
    return list(dict.fromkeys(map(int, ALIAS.findall(code))))


def aliased(formula: str, names: Sequence[str]) -> str:
    """The formula with an alias for each column. In C(x), a column named C is not meant."""
    aliases = {name: alias_of(j) for j, name in enumerate(names)}
    composed = {_composed(name): alias for name, alias in aliases.items()}

    def find(name: str) -> str | None:
        return aliases.get(name) or composed.get(_composed(name))

    def replace(match: re.Match[str]) -> str:
        if match["quoted"]:
            return find(match["quoted"]) or match[0]
        if match["q"] and find(match["q"]):
            return f"Q('{find(match['q'])}'"
        word = match["word"] or ""
        for name in _possible_columns(word, is_value=match["not_a_value"] is None):
            if find(name):
                return f"{find(name)}{word[len(name) :]}"
        return match[0]

    return WORD.sub(replace, formula)


def _composed(name: str) -> str:
    """One spelling for names that look the same: é may be one character or two."""
    return unicodedata.normalize("NFC", name)


def _possible_columns(word: str, is_value: bool) -> list[str]:
    """Longest first: my.x.abs may be a column, or a method of my.x, or belong to my."""
    parts = word.split(".")
    owners = [".".join(parts[:end]) for end in range(len(parts) - 1, 0, -1)]
    names = [owner for owner in owners if owner != "np"]
    if is_value:
        names.insert(0, word)
    return [name for name in names if name.strip("0123456789.")]  # 1.5 and . are no names


def spelled(text: str, names: Sequence[str]) -> str:
    """The reverse of `aliased`, for labels. A name gets backticks only inside code."""

    def inside_code(match: re.Match[str]) -> str:
        name = names[int(match[1])]
        return name if name.isidentifier() else f"`{name}`"

    text = _OUTSIDE_CODE.sub(lambda match: names[int(match[1])], text)
    return ALIAS.sub(inside_code, text)


def typed(text: str, names: Sequence[str]) -> str:
    """The reverse of `aliased`, for a formula that can be read again."""
    text = _IN_Q.sub(lambda match: f"Q({names[int(match[1])]!r}", text)
    return ALIAS.sub(lambda match: quoted(names[int(match[1])]), text)


def quoted(name: str) -> str:
    """A column's name as it is typed in a formula."""
    is_safe = name.isidentifier() and not keyword.iskeyword(name) and name != "np"
    return name if is_safe else f"`{name}`"


def names_column(formula: str, column: Any) -> bool:
    """Whether the formula has this column's name in it, as a column."""
    return aliased(formula, [str(column)]) != formula


def mentions(formula: str, column: Any) -> bool:
    """Whether the formula uses this column. In y ~ . it uses all; in C(x), not one named C."""
    has_dot = any(match["word"] == "." for match in WORD.finditer(formula))
    return has_dot or names_column(formula, column)
