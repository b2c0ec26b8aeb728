"""Which layer each cell of a chapter is in, and whether the layers keep to their own names.

Folded code may read the lesson's variables. If it also set them, a student's next cell
would meet a value that nothing in view explains.
"""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

Layer = Literal["visible", "hidden", "solution", "checks"]

# A student uses these for data and sizes, even where the lesson has not.
RESERVED = {"n", "k", "x", "y", "X"}
# These fail on other data than the book's.
CHECKS = {"agree", "confirm", "exactly", "exceeds", "rate", "refute", "within_error"}
LEDGER_CHECKS = {"ledger.compare", "ledger.settle"}
SOLUTION_MARK = re.compile(r"\{solution-(?:start\} (\S+)|end\})")
FUNCTIONS = ast.FunctionDef | ast.ClassDef
OWN_SCOPE = ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


@dataclass(frozen=True)
class Code:
    cell: Any
    layer: Layer
    exercise: str  # the label of the exercise whose solution holds the cell, if any


def is_tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def runs(cells: Iterable[Any]) -> list[tuple[bool, list[Any]]]:
    """The cells in consecutive groups, each with whether it is a panel of checks."""
    groups = groupby(cells, key=lambda cell: is_tagged(cell, "checks"))
    return [(is_panel, list(group)) for is_panel, group in groups]


def code_cells(cells: Iterable[Any]) -> Iterator[Code]:
    """The code of a chapter as it is written, in MyST."""
    exercise = ""
    for cell in cells:
        if cell.cell_type == "code":
            yield Code(cell, _layer(cell, exercise), exercise)
        elif marks := SOLUTION_MARK.findall(cell.source):
            exercise = marks[-1]


def _layer(cell: Any, exercise: str) -> Layer:
    if is_tagged(cell, "parameters"):
        return "visible"
    if is_tagged(cell, "checks"):
        return "checks"
    if exercise:
        return "solution"
    return "hidden" if is_tagged(cell, "hide-input") else "visible"


def trespasses(cells: Iterable[Any]) -> list[str]:
    """A line for each name that a folded cell takes, and for each check in the lesson."""
    chapter = [(code, ast.parse(code.cell.source)) for code in code_cells(cells)]
    found = []
    for code, tree in chapter:
        place = f"The {code.layer} cell that begins {code.cell.source.splitlines()[0]!r}"
        if code.layer != "checks":
            found += [f"{place} calls {call}: tag it `checks`" for call in _checks_in(tree)]
        if code.layer == "visible":
            continue
        theirs = [
            binding
            for other, other_tree in chapter
            if _must_respect(code, other)
            for binding in _bindings(other_tree)
        ]
        if taken := _taken(_bindings(tree), theirs):
            found.append(f"{place} sets the lesson's {', '.join(taken)}")
    return found


def _must_respect(code: Code, other: Code) -> bool:
    if other.layer == "visible":
        return True
    if other.layer == "solution":
        return code.layer == "checks" and code.exercise == other.exercise
    return other.layer == "hidden" and code.layer == "checks"


def _taken(own: Iterable[tuple[str, str]], theirs: list[tuple[str, str]]) -> list[str]:
    """To import the same thing again takes nothing."""
    taken = set()
    for name, origin in own:
        their_origins = {source for their_name, source in theirs if their_name == name}
        is_same_import = bool(origin) and their_origins == {origin}
        if name in RESERVED or (their_origins and not is_same_import):
            taken.add(name)
    return sorted(taken - {"_"})


def _bindings(node: ast.AST) -> Iterator[tuple[str, str]]:
    """Each global name that code sets or alters, and what it imports, if it is an import."""
    if isinstance(node, FUNCTIONS):
        yield node.name, ""
    elif isinstance(node, ast.Import | ast.ImportFrom):
        module = getattr(node, "module", "")
        for alias in node.names:
            yield (alias.asname or alias.name).partition(".")[0], f"{module}.{alias.name}"
    elif isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
        while isinstance(node, ast.Subscript | ast.Attribute):  # as in y[0] = 1
            node = node.value
        if isinstance(node, ast.Name):
            yield node.id, ""
        for element in ast.iter_child_nodes(node):
            yield from _bindings(element)
    elif not isinstance(node, OWN_SCOPE):
        for child in ast.iter_child_nodes(node):
            yield from _bindings(child)


def _checks_in(tree: ast.AST) -> list[str]:
    called = {ast.unparse(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return sorted(called & (CHECKS | LEDGER_CHECKS))
