"""Each download bears a student's experiments."""

import nbformat
import papermill
import pytest
import student
from built_site import download

from jacklib.book import rerun
from jacklib.book.build import audit, layout
from jacklib.book.numbering import Numbering

every_chapter = pytest.mark.parametrize("name", layout.notebooks()[1:])


def errors(cells):
    return [o for cell in cells for o in cell.outputs if o.output_type == "error"]


@pytest.mark.parametrize("name", layout.notebooks())
def test_the_lesson_shows_the_same_without_its_checks(html, name):
    notebook = download(html, name)
    lesson = student.lesson(notebook)
    assert student.shown(student.run(notebook, lesson).cells) == student.shown(lesson)


@every_chapter
def test_a_reader_can_type_along(html, name):
    """Without the set-up cell too, which only changes the markup of displayed formulas."""
    notebook = download(html, name)
    visible = student.code(notebook, student.is_visible)
    typed = student.run(notebook, visible, last=student.EVERY_ARRAY_CAN_BE_CHANGED)
    for output in audit.outputs(typed):
        Numbering({}).rewrite(output)
    assert student.shown(typed.cells) == student.shown(visible)


@every_chapter
def test_the_lesson_follows_other_data(html, name):
    notebook = download(html, name)
    lesson = student.lesson(notebook)
    altered = student.run(notebook, lesson, first=student.OTHER_DATA).cells
    assert student.shown(altered) != student.shown(lesson)
    assert student.warnings_in(altered) == []
    assert "Alaska" not in str(student.shown(altered))


@every_chapter
def test_each_invited_experiment_gives_new_results_and_no_traceback(html, name):
    notebook = download(html, name)
    experiments = list(student.experiments(notebook))
    assert 1 <= len(experiments) <= 2
    for line, cells in experiments:
        tried = student.run(notebook, cells)
        lesson = student.lesson(tried)
        assert student.shown(lesson) != student.shown(student.lesson(notebook)), line
        assert student.warnings_in(lesson) == [], line
        for error in errors(tried.cells):
            assert error.traceback in ([rerun.FAILED], [rerun.NOT_RUN]), line


def test_papermill_still_fails_a_download_whose_data_were_changed(html, tmp_path):
    notebook = download(html, "jackknife")
    (loading,) = (cell for cell in notebook.cells if 'load("exam-marks")' in cell.source)
    loading.source += "\nmarks.iloc[0, 0] = 0"
    with pytest.raises(papermill.PapermillExecutionError) as failure:
        papermill.execute_notebook(notebook, tmp_path / "run.ipynb", progress_bar=False)
    assert failure.value.ename == "CheckFailed"
    assert "lecture/marks/estimate: printed 0.6191" in failure.value.evalue
    assert student.code(nbformat.read(tmp_path / "run.ipynb", 4))[-1].execution_count
