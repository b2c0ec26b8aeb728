"""What each of the book's commands does."""

import argparse
import sys
import time
from collections.abc import Callable
from pathlib import Path

from .build import audit, execute, layout, lint, site
from .build.lab import open_lab
from .build.pdf import build_pdf
from .records import records_of
from .report.options import read_options
from .report.page import write as write_report


def run(command: Callable[[argparse.Namespace], None], arguments: argparse.Namespace) -> None:
    """Run a command. A failure that is fully told by its message shows no traceback."""
    if not layout.IN_A_CLONE and Path("jacklib/book").is_dir() and Path("chapters").is_dir():
        print("This uses the installed copy of the book. For this clone's, use make.")
    try:
        command(arguments)
    except audit.BuildError as error:
        sys.exit(str(error))


def _spare_another_project() -> None:
    """An installed copy builds in any folder, and empties some folders of its _build."""
    theirs = [path for name in ("html", "source") if (path := layout.BUILD / name).exists()]
    config = layout.BUILD / "source" / "_config.yml"
    ours = layout.IN_A_CLONE or (config.exists() and b"jacklib.book" in config.read_bytes())
    if theirs and not ours:
        raise audit.BuildError(f"{theirs[0]} is not this book's. Build in another folder.")


def book(arguments: argparse.Namespace) -> None:
    """Run the chapters that have changed, and build the site."""
    _spare_another_project()
    start = time.perf_counter()
    (layout.BUILD / "html" / "claims.json").unlink(missing_ok=True)  # a failed build has none
    notebooks = execute.run_stale(layout.notebooks())
    settled = audit.collect(notebooks)
    print("Building the site ...", flush=True)
    index = site.build_html(notebooks, settled)
    print(f"Done in {time.perf_counter() - start:.0f} s.")
    print(audit.tally(settled, "number"), audit.tally(settled, "statement"), sep="\n")
    print(f"Open {index.as_uri()}")


def _existing(name: str) -> str:
    if not (layout.source(name).is_file() and layout.is_notebook(name)):
        raise audit.BuildError(
            f"No chapter {name!r}. Choose from: {', '.join(layout.notebooks())}"
        )
    return name


def chapter(arguments: argparse.Namespace) -> None:
    """Run one chapter through papermill."""
    parameters = dict(arguments.parameters)
    notebook = execute.run(_existing(arguments.name), parameters)
    settled = audit.claims_of(notebook)
    print(f"{arguments.name} passed in {notebook.metadata.jacklib.seconds:.0f} s.")
    for kind in sorted({claim["kind"] for claim in settled}):
        print(audit.tally(settled, kind))
    for record in records_of(notebook.cells):
        if "undecided" in record:
            print(f"Too short a run to decide: {record['undecided']}")
    print(f"The executed notebook is {execute.output_path(arguments.name, parameters)}")


def preview(arguments: argparse.Namespace) -> None:
    """Build the page of one chapter alone."""
    name = _existing(arguments.name)
    print(f"Open {site.preview(name, execute.saved(name) or execute.run(name)).as_uri()}")


def tidy(arguments: argparse.Namespace) -> None:
    """Format the code cells of one chapter, and report what ruff finds in them."""
    if not layout.IN_A_CLONE:
        raise audit.BuildError("tidy edits a chapter's file, so it works only in a clone.")
    lint.format_cells(_existing(arguments.name))
    if findings := lint.findings(arguments.name):
        raise audit.BuildError(findings)


def report(arguments: argparse.Namespace) -> None:
    """Write a one-page report on a regression in your own data."""
    try:
        options = read_options(arguments.read)
    except ValueError as error:
        raise audit.BuildError(f"Cannot read the options {arguments.read!r}: {error}") from None
    page = write_report(
        arguments.data,
        arguments.formula,
        arguments.groups,
        arguments.weights,
        options,
        Path(arguments.out or layout.BUILD / "report.html"),
    )
    print(f"Open {page.resolve().as_uri()}")


def pdf(arguments: argparse.Namespace) -> None:
    """Build the whole book as a PDF."""
    _spare_another_project()
    notebooks = execute.run_stale(layout.notebooks())
    print("Typesetting ...", flush=True)
    print(f"Open {build_pdf(notebooks, audit.collect(notebooks)).as_uri()}")


def lab(arguments: argparse.Namespace) -> None:
    """Open the chapters as notebooks in JupyterLab."""
    _spare_another_project()
    open_lab(getattr(arguments, "options", ()))
