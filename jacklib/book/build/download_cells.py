"""A chapter's two layers as a notebook's cells, folded by JupyterLab's own metadata."""

from collections.abc import Iterable, Iterator
from typing import Any

from nbformat.v4 import new_markdown_cell

from .. import rerun
from ..records import records_of, stays_in_view
from . import exercises, layers, panel_summaries
from .plain_markdown import Block, Converter

HIDDEN_CODE = {"hide-input", "remove-input", "hide-cell", "remove-cell"}
HIDDEN_OUTPUT = {"hide-output", "remove-output", "hide-cell", "remove-cell"}
FOLDED_SECTION = "jp-MarkdownHeadingCollapsed"


def layered(cells: list[Any], converter: Converter, solutions: bool = True) -> list[Any]:
    """The cells to publish. Those given are used up."""
    asked = exercises.questions(cells)
    parts: list[Any] = []
    for is_panel, run in layers.runs(cells):
        parts += _panel(run, converter) if is_panel else _lesson(run, converter)

    kept, in_solution = [], False
    for part in parts:
        if _kind(part) == "solution-start":
            in_solution = True
            exercise = converter.names.get(part.label, part.label)
            kept.append(exercises.answer_cell(exercise, asked[part.label]))
        if in_solution and _kind(part) == "cell":
            _tag(part, "solution")
        if solutions or not in_solution:
            kept.append(part)
        if _kind(part) == "solution-end":
            in_solution = False
    return _as_cells(kept)


def _kind(part: Any) -> str:
    return part.kind if isinstance(part, Block) else "cell"


def _tag(cell: Any, tag: str) -> None:
    cell.metadata["tags"] = [*cell.metadata.get("tags", []), tag]


def fold(cell: Any, label: str, outputs_too: bool = False) -> Any:
    """Hide a cell's source. JupyterLab shows its first line instead, so that is the label."""
    if cell.cell_type != "code":
        cell.source = f"{label}\n\n{cell.source}"
    elif not cell.source.startswith("%%"):
        cell.source = f"# {label}\n{cell.source}"
    cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
    if outputs_too:
        _hide_outputs(cell)
    return cell


def _hide_outputs(cell: Any) -> None:
    if cell.get("outputs"):
        cell.metadata.setdefault("jupyter", {})["outputs_hidden"] = True
        cell.metadata["collapsed"] = True


def _lesson(run: list[Any], converter: Converter) -> Iterator[Any]:
    for cell in run:
        if cell.cell_type == "markdown":
            yield from converter.blocks(cell.source)
            continue
        tags = set(cell.metadata.get("tags", []))
        if tags & HIDDEN_CODE:
            fold(cell, "Parameters" if "parameters" in tags else "Code")
        if tags & HIDDEN_OUTPUT:
            _hide_outputs(cell)
        yield cell


def _panel(run: list[Any], converter: Converter) -> Iterator[Any]:
    yield Block("text", f"**Checks.** {converter.inline(panel_summaries.summary(run))}")
    for cell in _merged(run):
        if cell.cell_type == "code":
            _tag(cell, "raises-exception")  # Run All goes on past it; papermill still fails
            yield fold(cell, rerun.LABEL, outputs_too=not _stays_in_view(cell))
        elif text := converter.text(cell.source):
            yield new_markdown_cell(rerun.folded("About these checks", [text]))


def _stays_in_view(cell: Any) -> bool:
    return any(map(stays_in_view, records_of([cell])))


def _merged(run: list[Any]) -> list[Any]:
    """Neighbouring checks as one cell, where that runs and folds the same."""

    def is_plain(cell: Any) -> bool:
        return cell.cell_type == "code" and not (
            _stays_in_view(cell)
            or layers.is_tagged(cell, "parameters")
            or cell.source.startswith("%%")
            or any(output.output_type == "execute_result" for output in cell.outputs)
        )

    cells: list[Any] = []
    for cell in run:
        if cells and is_plain(cells[-1]) and is_plain(cell):
            cells[-1].source += f"\n\n{cell.source}"
            cells[-1].outputs += cell.outputs
        else:
            cells.append(cell)
    return cells


def _as_cells(parts: Iterable[Any]) -> list[Any]:
    """Gather blocks into Markdown cells, and fold each solution under its heading."""
    cells: list[Any] = []
    text_is_open = False
    start = 0  # of the latest solution
    just_ended = False
    for part in parts:
        kind = _kind(part)
        if kind == "solution-end":
            text_is_open, just_ended = False, True
            continue
        if just_ended and not (kind == "heading" and not part.text.startswith("#####")):
            # A folded heading would hide what follows as well, so fold cell by cell.
            del cells[start].metadata[FOLDED_SECTION]
            for cell in cells[start + 1 :]:
                fold(cell, "Part of the solution:", outputs_too=True)
        just_ended = False
        if kind == "cell":
            cells.append(part)
        elif kind == "solution-start":
            start = len(cells)
            cells.append(new_markdown_cell(part.text, metadata={FOLDED_SECTION: True}))
        elif kind == "text" and text_is_open:
            cells[-1].source += f"\n\n{part.text}"
        else:
            cells.append(new_markdown_cell(part.text))
        text_is_open = kind in ("text", "heading")
    return [cell for cell in cells if cell.source.strip()]
