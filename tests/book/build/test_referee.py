"""A referee can read each panel, and a student sees SymPy at work in each lesson."""

import ast
import re

import jupytext
import pytest
from built_site import LESSONS, parsed

from jacklib.book.build import layers, layout
from jacklib.book.records import records_of

pytestmark = pytest.mark.parametrize("name", LESSONS)


def code_cells(name):
    return [c for c in jupytext.read(layout.source(name)).cells if c.cell_type == "code"]


def test_no_cell_is_long(name):
    assert [c.source[:40] for c in code_cells(name) if len(c.source.splitlines()) > 60] == []


def test_every_lemma_and_proof_in_a_panel_has_a_name_and_shows_its_steps(notebooks, name):
    records = records_of(c for c in notebooks[name].cells if layers.is_tagged(c, "checks"))
    derived = [each for each in records if "title" in each]
    assert derived and all(each["title"] and each.get("derivation") for each in derived)


def test_a_panel_with_proofs_opens_on_mathematics_and_not_on_code(html, name):
    page = parsed(html / "chapters" / f"{name}.html")
    for panel in page.select("details.checks:has(.derivation)"):
        first = panel.select_one(".derivation, .cell_input")
        assert "derivation" in first["class"], first.get_text()[:80]


def test_sympy_works_in_view_and_has_an_exercise(name):
    lesson, _, exercises = layout.source(name).read_text("utf-8").partition("\n## Exercises")
    cells = jupytext.reads(lesson.partition("\n## Notes and sources")[0], "myst").cells
    in_view = [c.source for c in cells if c.cell_type == "code" and not c.metadata.get("tags")]
    assert any("import sympy as sp" in source for source in in_view)
    assert re.search(r":label: ex-sympy-[^`]*(`[^`]+`[^`]*)*?SymPy", exercises)


def test_a_check_that_names_jacklib_has_a_value_from_it(name):
    """A name is the library's if it is ever made from `jl`, or from such a name."""
    tree = ast.parse("\n".join(cell.source for cell in code_cells(name)))

    def names(*nodes):
        return {e.id for node in nodes for e in ast.walk(node) if isinstance(e, ast.Name)}

    made_from = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            made_from.append((names(*node.targets), names(node.value)))
        elif isinstance(node, ast.AugAssign):
            made_from.append((names(node.target), names(node.value)))
        elif isinstance(node, ast.For):
            made_from.append((names(node.target), names(node.iter)))
        elif isinstance(node, ast.FunctionDef):
            made_from.append(({node.name}, names(*node.body)))
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "append":
            made_from.append((names(node.func), names(*node.args)))
    library = {"jl", "designs"} | {
        alias.asname or alias.name
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module == "jacklib.book.designs"
        for alias in node.names
    }
    while new := {n for made, used in made_from if used & library for n in made} - library:
        library |= new
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        is_check = getattr(call.func, "id", "") in ("agree", "confirm", "within_error")
        if is_check and "jacklib" in ast.unparse(call.args[0]):
            assert names(*call.args[1:]) & library, ast.unparse(call.args[0])
