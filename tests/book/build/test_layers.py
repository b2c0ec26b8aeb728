"""Folded code keeps off the lesson's names. Linting holds the chapters to that."""

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from jacklib.book.build.layers import trespasses

LESSON = "import numpy as np\nmarks = np.ones(3)\ndef share(rows): total = 1"


def found(code, *tags, in_solution=False):
    hidden = new_code_cell("grid = 1", metadata={"tags": ["hide-input"]})
    mark = new_markdown_cell("```{solution-start} ex-a\n```" if in_solution else "Words")
    cells = [new_code_cell(LESSON), hidden, mark, new_code_cell(code, metadata={"tags": tags})]
    return "".join(trespasses(cells))


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("marks = 1", "marks"),
        ("marks[0] += 1", "marks"),
        ("for j, (marks, *rest) in []: pass", "marks"),
        ("def share(): pass", "share"),
        ("del share", "share"),
        ("import sympy as np", "np"),
        ("from jacklib.book.algebra import n", "n"),
    ],
)
def test_no_folded_cell_sets_a_name_of_the_lesson(code, name):
    for report in (
        found(code, "checks"),
        found(code, "hide-input"),
        found(code, in_solution=True),
    ):
        assert report.endswith(f"sets the lesson's {name}")
    assert found(code) == ""


@pytest.mark.parametrize(
    "code",
    ["import numpy as np", "total = marks", "[n for n in marks]", "def f(x): marks = 1"],
)
def test_reading_and_local_names_are_free(code):
    assert found(code, "checks") == ""


def test_the_figures_names_are_safe_from_the_checks_and_checks_stay_out_of_the_lesson():
    assert found("grid = 2", "checks") and not found("grid = 2", "hide-input")
    assert "calls ledger.compare" in found("ledger.compare('a', {})", "hide-input")
