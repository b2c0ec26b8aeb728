"""The chapters as notebooks in JupyterLab, in a folder that belongs to the reader."""

import hashlib
import itertools
import json
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat

from . import audit, downloads, execute, layout, site

FOLDER = layout.BUILD.parent / "notebooks"  # outside _build, which anyone may delete
STAMP = "jacklib_issued"
CLEAN_COPY = (
    "For a clean copy of a notebook, rename or delete yours and run this command again."
)


def open_lab(options: Sequence[str] = ()) -> None:
    """Build the book, whose numbers the notebooks carry, and open them.

    ``options`` are for JupyterLab's command line.
    """
    notebooks = execute.run_stale(layout.notebooks())
    print("Building the site ...", flush=True)
    names = downloads.titles(site.build_html(notebooks, audit.collect(notebooks)).parent)
    links = {f"doc:{name}": f"[{names[f'doc:{name}']}]({name}.ipynb)" for name in notebooks}
    print(hand_out(downloads.texts(notebooks, names | links), FOLDER))
    print(CLEAN_COPY, flush=True)
    # Ctrl-C is for JupyterLab, which shuts its kernels down before it stops.
    signal.signal(signal.SIGINT, lambda *_: None)
    first = FOLDER / f"{layout.notebooks()[0]}.ipynb"
    environment = os.environ | layout.search_path() | {"JUPYTER_PREFER_ENV_PATH": "1"}
    command = [sys.executable, "-Pm", "jupyterlab", str(first), *options]
    if subprocess.run(command, env=environment).returncode:
        raise audit.BuildError(
            f"JupyterLab stopped with an error. The notebooks are in {FOLDER}"
        )


def hand_out(texts: Mapping[str, str], folder: Path) -> str:
    """Update the folder without touching an edited notebook, and say what happened."""
    counts = dict.fromkeys(["new", "refreshed", "up to date", "edited by you"], 0)
    kept = []
    for name, text in texts.items():
        outcome, path = _deliver(folder, name, text)
        counts[outcome] += 1
        if outcome == "edited by you":
            beside = f" The book's latest version is {path.name}." if path.stem != name else ""
            kept.append(f"  Kept your {name}.ipynb.{beside}")
    tally = ", ".join(f"{count} {outcome}" for outcome, count in counts.items() if count)
    return "\n".join([f"Notebooks in {folder}: {tally}", *kept])


def _deliver(folder: Path, name: str, text: str) -> tuple[str, Path]:
    """What became of the reader's notebook, and the file that now descends from this text."""
    notebook = nbformat.reads(text, as_version=4)
    edition = _digest(text)
    notebook.metadata[STAMP] = {"edition": edition, "cells": _written(notebook)}
    for attempt in itertools.count():
        path = folder / (f"{name}-new-{attempt}.ipynb" if attempt else f"{name}.ipynb")
        found, edited = _examine(path)
        if found == edition or not edited:
            break
    outcome = "up to date" if found == edition else "refreshed" if found else "new"
    if found != edition:
        layout.write_if_changed(path, nbformat.writes(notebook))
    return "edited by you" if attempt or edited else outcome, path


def _examine(path: Path) -> tuple[str, bool]:
    """The edition that a file began as, and whether it holds anything of the reader's."""
    if not path.exists():
        return "", False
    try:
        notebook = json.loads(path.read_bytes())
        stamp = notebook["metadata"][STAMP]
        return stamp["edition"], stamp["cells"] != _written(notebook)
    except (OSError, ValueError, KeyError, TypeError):
        return "", True


def _written(notebook: Any) -> str:
    """A hash of what a reader writes. Running or unfolding a cell does not change it."""
    cells = [
        (cell["cell_type"], "".join(cell["source"]), cell["metadata"].get("tags", []))
        for cell in notebook["cells"]
    ]
    return _digest(json.dumps([cell for cell in cells if cell[1]]))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
