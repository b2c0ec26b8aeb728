"""The notebooks that a reader downloads from the site."""

import ast
import json
import re

import jupytext
import pytest
import student
from built_site import download, parsed

from jacklib.book.build import audit, execute, layout

NUMBERED = r"(?:Fig\.|Exercise|Theorem|Proposition|Lemma|Corollary|Observation|Remark) [\d.]*\d"


def program(cells):
    return ast.dump(ast.parse("\n".join(c.source for c in cells if c.cell_type == "code")))


def the_books_own(cell):
    return not student.tags(cell) & {"set-up", "answer"}


def markdown_outputs(notebook):
    return [o.get("data", {}).get("text/markdown", "") for o in audit.outputs(notebook)]


def words(notebook):
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    return "\n".join(prose + markdown_outputs(notebook))


def assert_settles_the_books_claims(notebook, html, name, but_for=()):
    settled = json.loads((html / "claims.json").read_text("utf-8"))
    found = {claim["id"]: claim for claim in audit.claims_of(notebook)}
    settled = [{k: v for k, v in c.items() if k not in but_for} for c in settled]
    assert found == {claim["id"]: claim for claim in settled if claim["chapter"] == name}


@pytest.mark.parametrize("name", layout.notebooks())
def test_a_download_holds_the_very_code_that_the_build_ran(html, name):
    """The build runs each chapter in an empty folder, so the download runs there too."""
    notebook = download(html, name)
    written = jupytext.read(layout.source(name))
    assert program(student.code(notebook, the_books_own)) == program(written.cells)
    assert_settles_the_books_claims(notebook, html, name)
    for cell in notebook.cells:
        if {"checks", "hide-input", "set-up"} & set(cell.metadata.get("tags", [])):
            assert cell.metadata.jupyter.source_hidden


@pytest.mark.parametrize("name", layout.notebooks())
def test_a_download_has_the_numbers_and_references_of_its_page(html, name):
    text, page = words(download(html, name)), parsed(html / "chapters" / f"{name}.html").article
    assert re.findall(r"\{[a-z:-]+\}`|```\{|:::|\b(?:eq|fig|prop|ex)-[a-z-]+", text) == []

    def on_page(selector):
        return [" ".join(element.get_text().split()) for element in page.select(selector)]

    numbers = [re.match(NUMBERED, number) for number in on_page(".caption-number")]
    headed = re.findall(rf"(?m)^(?:> \*\*|\*\*|### )({NUMBERED})", text)
    assert sorted(headed) == sorted(number[0] for number in numbers if number)
    equations = [number.strip("()#") for number in on_page(".eqno")]
    assert re.findall(r"\\tag\{(.*?)\}", text) == equations
    assert text.count("***Proof") == len(page.select(".proof-text"))
    cited = page.select("a[href^='bibliography.html#'][title]")
    assert [
        link["title"] for link in cited if link["title"] not in text.replace("\\", "")
    ] == []
    # Jupyter would leave a quotation's ">" inside a formula that spans lines.
    quoted = re.findall(r"(?m)^>.*", re.sub(r"\\.", "", text))
    assert [line for line in quoted if line.count("$") % 2 or line.count("$$") % 2] == []


def test_a_download_runs_in_another_folder_and_gives_the_same_claims_and_captions(html):
    published, rerun = download(html, "robust"), execute.execute(download(html, "robust"))
    # Only the build has the chapter's source, and so only it reads the boxes.
    assert_settles_the_books_claims(rerun, html, "robust", but_for=("read", "unread"))
    assert student.shown(student.lesson(rerun)) == student.shown(student.lesson(published))
    said = "\n".join(markdown_outputs(rerun))
    assert [text for text in markdown_outputs(published) if text not in said] == []


@pytest.mark.parametrize("name", layout.notebooks()[1:])
def test_each_exercise_has_a_cell_for_its_answer_and_a_hand_out_has_no_solution(html, name):
    whole, hand_out = download(html, name), download(html, name, "hand-out")
    for notebook in (whole, hand_out):
        cells = notebook.cells
        exercises = [j for j, c in enumerate(cells) if c.source.startswith("### Exercise")]
        answers = [j for j, c in enumerate(cells) if "answer" in student.tags(c)]
        assert exercises and answers == [j + 1 for j in exercises]
    assert any("check_answer(" in cell.source for cell in hand_out.cells)

    outside_solutions, is_solution = [], False
    for cell in whole.cells:
        if cell.cell_type == "markdown" and re.match(r"#{2,4} ", cell.source):
            is_solution = cell.source.startswith("#### Solution")
        if not is_solution:
            outside_solutions.append(cell.source)
    assert [cell.source for cell in hand_out.cells] == outside_solutions
    assert "Solution to" not in words(hand_out)
