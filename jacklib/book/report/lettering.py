"""A reader's names in a figure: drawn if some font can, and otherwise given in a key."""

import unicodedata
from functools import cache
from typing import Any

from matplotlib.font_manager import findfont, fontManager, get_font

from ..display import say
from .names import as_name, is_right_to_left

_USUAL_FAMILY = "DejaVu Sans"
_LONGEST = 40  # characters


class Lettering:
    """The names in one figure."""

    def __init__(self) -> None:
        self._key: dict[str, str] = {}

    def of(self, name: Any, stand_in: str) -> tuple[str, dict[str, Any]]:
        """The text to draw for a name, and the options with which to draw it."""
        text = " ".join(str(name).split())
        families = _families_for(text)
        if not families:
            self._key[stand_in] = text.removesuffix(f" ({stand_in})")
            return stand_in, {}
        return text, {"family": families, "parse_math": False}

    def say_key(self) -> None:
        """As text, which the browser can show in any script."""
        entries = [f"{short} is {as_name(name)}" for short, name in sorted(self._key.items())]
        if entries:
            say(f"In the figure below, {'; '.join(entries)}.")


def _families_for(text: str) -> list[str]:
    """The fonts that draw the text between them, or none if it cannot be drawn well."""
    if len(text) > _LONGEST or is_right_to_left(text):
        return []
    usual = get_font(findfont(_USUAL_FAMILY))
    lacking = frozenset(letter for letter in text if not usual.get_char_index(ord(letter)))
    if not lacking:
        return [_USUAL_FAMILY]
    # Chinese, Japanese and Korean letters are drawn one by one. Other scripts join theirs,
    # which not every matplotlib can do.
    are_wide = all(unicodedata.east_asian_width(letter) in "WF" for letter in lacking)
    if not are_wide or len(text) > _LONGEST / 2:
        return []
    family = _family_with(lacking)
    return [_USUAL_FAMILY, family] if family else []


@cache
def _family_with(letters: frozenset[str]) -> str:
    for entry in sorted(fontManager.ttflist, key=lambda entry: entry.name):
        draws_only_boxes = "lastresort" in entry.name.replace(" ", "").lower()
        is_regular = entry.style == "normal" and entry.weight in (400, "normal")
        if is_regular and not draws_only_boxes and _has_all(entry.fname, letters):
            return entry.name
    return ""


def _has_all(font_file: str, letters: frozenset[str]) -> bool:
    try:
        font = get_font(font_file)
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return False
    return all(font.get_char_index(ord(letter)) for letter in letters)
