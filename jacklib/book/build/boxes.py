"""Hand the mathematics of a chapter's boxes to its kernel, and enter what was made of it.

A temporary last cell does the reading, so a downloaded notebook needs no source.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import nbformat

from ..records import Record, records_of
from .myst import PARSER

TAG = "box-reading"
RELATION = re.compile("[=<>≤≥≠≈⪯⪰]")  # in plain text, it is a formula all the same
DISPLAYS = ("math_block", "math_block_label", "amsmath")


def _directive(token: Any) -> tuple[str, str]:
    """Its name and its argument, if the token is a directive."""
    found = re.match(r"\s*\{([\w:-]+)\}(.*)", token.info if "fence" in token.type else "")
    return (found[1], found[2]) if found else ("", "")


def _body(token: Any) -> str:
    return re.sub(r"\A(\s*:[\w-]+:.*\n)*", "", token.content)


def mathematics(text: str, inline: bool = True) -> Iterator[str]:
    """The LaTeX in some MyST, however it is marked up."""
    for token in PARSER.parse(text):
        name, argument = _directive(token)
        if token.type in DISPLAYS:
            yield token.content
        elif name == "math":
            yield f"{argument} {_body(token)}"
        elif name:
            yield from mathematics(f"{argument}\n\n{_body(token)}", inline)
        if inline:
            yield from _inline_mathematics(token.children or [])


def _inline_mathematics(line: Sequence[Any]) -> Iterator[str]:
    before = ""
    for token in line:
        is_role = token.type == "code_inline" and before.endswith(("{math}", ":math:"))
        is_untypeset = token.type == "text" and RELATION.search(token.content)
        if token.type.startswith("math_inline") or is_role or is_untypeset:
            yield token.content
        before = token.content


def _directives(text: str) -> Iterator[Any]:
    """Those of sphinx-proof, in order, wherever they are nested."""
    for token in PARSER.parse(text):
        name, _ = _directive(token)
        if name.startswith("prf:"):
            yield token
        elif name:
            yield from _directives(_body(token))


def texts(notebook: Any) -> dict[str, dict[str, list[str]]]:
    """By label: all the mathematics of a box, and the displays of the proof that follows it."""
    found: dict[str, dict[str, list[str]]] = {}
    pencil: list[str] = []
    for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
        for token in _directives(cell.source):
            name, title = _directive(token)
            if name == "prf:proof":
                pencil += mathematics(_body(token), inline=False)
                continue
            pencil = []
            if label := re.search(r"^\s*:label: *(\S+)", token.content, re.MULTILINE):
                box = list(mathematics(f"{title}\n\n{_body(token)}"))
                found[label[1]] = {"box": box, "pencil": pencil}
    return found


def add_reading_cell(notebook: Any) -> None:
    if found := texts(notebook):
        code = f"from jacklib.book.reading import read_results\nread_results({found!r})"
        notebook.cells.append(nbformat.v4.new_code_cell(code, metadata={"tags": [TAG]}))


def enter_readings(notebook: Any) -> None:
    """Add each reading to the records of its result, and its text to the last of them."""
    if not notebook.cells or TAG not in notebook.cells[-1].metadata.get("tags", []):
        return
    found: Record = {}
    for record in records_of([notebook.cells.pop()]):
        found |= record
    notebook.metadata["settled"] = found["settled"]
    results = [record for record in records_of(notebook.cells) if "result" in record]
    for label, reading in found["readings"].items():
        own = [record for record in results if record["at"] == label]
        for record in own:
            record["result"] |= reading["result"]
            for claim in record["claims"]:
                claim |= {key: reading["result"][key] for key in ("read", "unread")}
        own[-1]["reading"] = reading["text"]
        own[-1]["mismatches"] = reading["mismatches"]
        own[-1]["untried"] = reading.get("untried", {})
