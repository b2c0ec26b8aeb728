"""Imports go one way."""

import ast
import graphlib
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from jacklib.book.build import layout
from jacklib.book.moved import MOVED

# A module may import from its own part and from lower levels. Any other file of book/ is
# one of the chapter tools; `tools` itself only gathers names for the chapters.
LEVELS = {
    "library": 0,
    "chapter tools": 1,
    "algebra": 2,
    "ledger": 2,
    "reading": 3,
    "tools": 3,
    "build": 3,
    "report": 4,
    "benchmark": 4,
    "mutation": 4,
    "commands": 5,
    "__main__": 6,
}
PACKAGE = layout.ROOT / "jacklib"


def part(module):
    if not module.startswith("jacklib.book"):
        return "library"
    name = [*module.split("."), ""][2]
    assert name not in MOVED, f"{module} is an old name"
    return name if name in LEVELS else "chapter tools"


def imported_by(path):
    package = ".".join(path.relative_to(layout.ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    "file", sorted(path.relative_to(layout.ROOT).as_posix() for path in PACKAGE.rglob("*.py"))
)
def test_direction(file):
    own = part(file.removesuffix(".py").replace("/", "."))
    used = {
        part(name) for name in imported_by(layout.ROOT / file) if name.startswith("jacklib")
    }
    assert {other for other in used - {own} if LEVELS[other] >= LEVELS[own]} == set()


def test_no_modules_of_the_book_import_each_other_in_a_circle():
    files = {
        ".".join(path.relative_to(layout.ROOT).with_suffix("").parts): path
        for path in (PACKAGE / "book").rglob("[!_]*.py")
    }
    graph = {
        module: {
            used
            for name in imported_by(path)
            for used in (name, name.rpartition(".")[0])
            if used in files
        }
        for module, path in files.items()
    }
    assert "jacklib.book.figures" in graph["jacklib.book.interactive"]
    graphlib.TopologicalSorter(graph).prepare()  # which raises, and names the circle


def test_the_library_loads_none_of_the_books_packages():
    heavy = "{'sympy', 'matplotlib', 'sphinx', 'jacklib.book'}"
    program = f"import sys, jacklib; assert not {heavy} & sys.modules.keys()"
    subprocess.run([sys.executable, "-c", program], check=True)
