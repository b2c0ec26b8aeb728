"""The text of --read, as options for `jacklib.read_table`, and back."""

import re
import shlex
from collections.abc import Iterable
from typing import Any

LISTS = ("missing", "text")
_COUNTS = ("header", "footer", "max_bytes")
_COUNT = re.compile(r"[0-9]+(?:[,_][0-9]{3})*")
_QUOTED_OR_ESCAPED = re.compile(r"""'[^']*'|"(?:\\.|[^"\\])*"|\\(?P<escaped>.?)""")


def read_options(text: str) -> dict[str, Any]:
    """Spaces part the options, and quotes work as in a shell."""
    text = text.replace("sep=\t", r"sep=\t")  # a real tab would count as a space
    options: dict[str, Any] = {}
    for word in shlex.split(_QUOTED_OR_ESCAPED.sub(_keep_backslash, text)):
        name, value = _option(word)
        if name in LISTS:
            value = options.get(name, []) + value
        options[name] = value
    return options


def _keep_backslash(match: re.Match[str]) -> str:
    r"""A shell would drop that of \t or \N. Here it escapes only what needs escaping."""
    if match["escaped"] in (None, " ", "'", '"', "\\"):
        return match[0]
    return "\\" + match[0]


def _option(word: str) -> tuple[str, Any]:
    name, equals, value = word.partition("=")
    if not equals:
        raise ValueError(f"{word!r} is not name=value. Put a value with spaces in quotes.")
    if name in LISTS:
        return name, [item.replace("\\,", ",") for item in re.split(r"(?<!\\),", value)]
    if name in _COUNTS and _COUNT.fullmatch(value):
        return name, int(value.replace(",", ""))
    if name == "sep":
        return name, value.replace(r"\t", "\t")
    return name, value


def written_list(name: str, items: Iterable[str]) -> str:
    """The option that gives this list."""
    value = ",".join(item.replace(",", "\\,") for item in items)
    return f"{name}={shlex.quote(value)}"
