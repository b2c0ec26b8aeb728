"""A reader's names on the page: inert, in their own direction, and in lists that end."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from jacklib._inputs import shortened

from ..display import escape

LONGEST_NAME = 120  # characters
LONGEST_TEXT = 2000

_ISOLATE, _END_ISOLATE = "\u2068", "\u2069"
_DIRECTION_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")
_SIGNS_OF_SEVERAL_NAMES = set("~+*:[,")
# Over a text's `_letter_kinds`: from a right-to-left letter to the end of its name.
_RIGHT_TO_LEFT_NAME = re.compile(r"R(?:[ .]*[Rw])*")


def as_text(text: Any, most: int = LONGEST_TEXT) -> str:
    """Markdown that shows this text, and can do nothing else."""
    return escape(isolated(shortened(str(text), most)))


def as_name(name: Any) -> str:
    """The same for one name. A very long one loses its middle."""
    return as_text(abridged(name))


def abridged(name: Any) -> str:
    """The end is kept, because it has a row's number or a dummy's level."""
    text = str(name)
    if len(text) <= LONGEST_NAME:
        return text
    half = LONGEST_NAME // 2
    return f"{text[:half]}…{text[-half:]}"


def is_right_to_left(text: str) -> bool:
    """Whether any of it is, as in Arabic or Hebrew."""
    return "R" in _letter_kinds(text)


def isolated(text: str) -> str:
    """Fence off each right-to-left name, or a browser would swap it with its neighbours."""
    text = _DIRECTION_CONTROLS.sub("", text)
    kinds = _letter_kinds(text)
    if "R" not in kinds:
        return text
    is_one_name = "L" not in kinds and _SIGNS_OF_SEVERAL_NAMES.isdisjoint(text)
    if is_one_name:
        return f"{_ISOLATE}{text}{_END_ISOLATE}"

    parts = []
    done = 0
    for name in _RIGHT_TO_LEFT_NAME.finditer(kinds):
        start, end = name.span()
        parts += [text[done:start], _ISOLATE, text[start:end], _END_ISOLATE]
        done = end
    return "".join(parts) + text[done:]


def _letter_kinds(text: str) -> str:
    return "".join(map(_letter_kind, text))


def _letter_kind(letter: str) -> str:
    """R or L for a letter's direction; w for another part of a word; a space, dot or dash."""
    direction = unicodedata.bidirectional(letter)
    if direction in ("R", "AL", "AN"):
        return "R"
    if direction == "L":
        return "L"
    if direction in ("EN", "NSM", "BN") or letter == "_":
        return "w"
    return letter if letter in " ." else "-"


def listing(names: Iterable[Any], most: int = 5) -> str:
    """The distinct names, or the first few of them, as plain text."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(map(abridged, distinct[:most]))
    if len(distinct) > most:
        text += f" and {len(distinct) - most:,} more"
    return text


def as_list(names: Iterable[Any], most: int = 5) -> str:
    """`listing`, as Markdown."""
    return as_text(listing(names, most), (most + 1) * (LONGEST_NAME + 3))


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
