"""Computed numbers in the prose.

A chapter writes {eval}`expression`, which JupyterLab evaluates as it is read. For the
build, a temporary cell after each such passage evaluates it at that point of the run.
"""

import re
from typing import Any

import nbformat

from ..records import record_of

EVAL = re.compile(r"\{eval\}`([^`]+)`")
TAG = "prose-values"


def add_value_cells(notebook: Any) -> None:
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown" and (found := EVAL.findall(cell.source)):
            values = ", ".join(f"str({expression})" for expression in found)
            code = f"__import__('jacklib.book.display').book.display.say('', prose=[{values}])"
            cells.append(nbformat.v4.new_code_cell(code, metadata={"tags": [TAG]}))
    notebook.cells = cells


def fill_in_values(notebook: Any) -> None:
    cells: list[Any] = []
    for cell in notebook.cells:
        if TAG not in cell.metadata.get("tags", []):
            cells.append(cell)
            continue
        for value in record_of(cell.outputs[-1])["prose"]:
            value = re.sub(r"^-(?=\d)", "−", value).replace("\\", r"\\")
            cells[-1].source = EVAL.sub(value, cells[-1].source, count=1)
    notebook.cells = cells
