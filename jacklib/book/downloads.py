"""The notebook that a reader downloads."""

import copy
from typing import Any

import nbformat


def downloadable(executed: Any) -> str:
    notebook = copy.deepcopy(executed)
    for position, cell in enumerate(notebook.cells):
        cell.id = str(position)
    notebook.metadata = {key: notebook.metadata[key] for key in ("kernelspec", "language_info")}
    return nbformat.writes(notebook)
