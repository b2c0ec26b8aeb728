"""Run chapters through papermill, and keep the results for as long as they are current."""

import logging
import os
import re
import tempfile
import time
from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from . import boxes, layout, prose, workers
from .audit import BuildError, audit_chapter
from .staleness import fingerprint
from .tuning import COLLECT_SELDOM, KERNEL_ENVIRONMENT

EXECUTED = layout.BUILD / "executed"


class KernelDied(BuildError):
    """The process that ran a notebook was killed, or crashed."""


def _through_papermill(notebook: Any, parameters: dict[str, Any]) -> Any:
    started = ["(before the first cell)"]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                parameters=parameters,
                kernel_name="python3",
                progress_bar=False,
                coalesce_streams=True,  # where a print is cut in two depends on timing
                shutdown_kernel="immediate",  # a polite exit spends a second freeing memory
                # papermill's own `cwd` would move every thread of this process.
                resources={"metadata": {"path": folder}},
                on_cell_execute=lambda cell, cell_index: started.append(cell.source),
                extra_arguments=[
                    "--log-level=CRITICAL",
                    f"--IPKernelApp.code_to_run={COLLECT_SELDOM}",
                ],
            )
        except RuntimeError as error:
            if not (isinstance(error, DeadKernelError) or "Kernel died" in str(error)):
                raise
            cause = "The kernel died, as it does when memory runs out, in this cell"
            raise KernelDied(f"{cause}:\n\n{started[-1]}") from None


def execute(notebook: Any, parameters: Mapping[str, Any] | None = None) -> Any:
    """Run a notebook in an empty folder, and return it with outputs and prose filled in."""
    parameters = _checked(parameters or {}, _defaults(notebook))
    os.environ.update(KERNEL_ENVIRONMENT | layout.search_path())
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    prose.add_value_cells(notebook)
    boxes.add_reading_cell(notebook)
    with workers.pool(1) as pool:
        job = pool.submit(_through_papermill, notebook, parameters)
        executed = next(workers.as_they_finish([job])).result()
    boxes.enter_readings(executed)
    prose.fill_in_values(executed)
    for cell in executed.cells:
        for noise in ("papermill", "execution"):
            cell.metadata.pop(noise, None)
    executed.metadata.pop("papermill", None)
    return executed


def parameter_names(notebook: Any) -> list[str]:
    return list(_defaults(notebook))


def _defaults(notebook: Any) -> dict[str, str]:
    """Each parameter's name, and its published value as written."""
    cells = [c.source for c in notebook.cells if "parameters" in c.metadata.get("tags", [])]
    return dict(re.findall(r"(?m)^(\w+)\s*(?::[^=\n]*)?= *([^#\n]*)", "\n".join(cells)))


def _checked(parameters: Mapping[str, Any], defaults: Mapping[str, str]) -> dict[str, Any]:
    """The parameters, with a count such as 1e4 made an integer."""
    if parameters and not defaults:
        raise BuildError("This chapter has no parameters to set. Edit its notebook instead.")
    if unknown := parameters.keys() - defaults.keys():
        raise BuildError(f"No parameter {', '.join(unknown)}; there are: {', '.join(defaults)}")
    counts = [name for name in parameters if re.fullmatch(r"[\d_]+ *", defaults[name])]
    return {**parameters, **{name: _count(name, parameters[name]) for name in counts}}


def _count(name: str, value: Any) -> int:
    least = 0 if name == "seed" else 1
    is_whole = isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0
    if not is_whole or value < least:
        raise BuildError(f"{name} must be a whole number, at least {least}, and not {value!r}.")
    return int(value)


def output_path(chapter: str, parameters: Mapping[str, Any] | None = None) -> Path:
    """A run with other parameters is kept apart, so it never reaches the book."""
    return (layout.BUILD / "custom" if parameters else EXECUTED) / f"{chapter}.ipynb"


def run(chapter: str, parameters: Mapping[str, Any] | None = None) -> Any:
    """Run one chapter, audit its claims, and save it."""
    path, key = output_path(chapter, parameters), fingerprint(chapter)
    path.unlink(missing_ok=True)
    start = time.perf_counter()
    try:
        notebook = execute(jupytext.read(layout.source(chapter)), parameters)
    except papermill.PapermillExecutionError as error:
        trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
        detail = f"{error.source}\n\n{error.evalue}" if error.ename == "CheckFailed" else trace
        raise BuildError(f"{chapter} failed in this cell:\n\n{detail}") from None
    except KernelDied as error:
        raise BuildError(f"{chapter} did not finish. {error}") from None
    audit_chapter(chapter, notebook, published_run=not parameters)
    notebook.metadata["jacklib"] = {"fingerprint": key, "seconds": time.perf_counter() - start}
    layout.write_if_changed(path, nbformat.writes(notebook))
    return notebook


def saved(chapter: str) -> Any:
    """The last run of a chapter, or None if anything has changed since."""
    try:
        notebook = nbformat.read(output_path(chapter), as_version=4)
    except (OSError, ValueError):
        return None
    return notebook if notebook.metadata.jacklib.fingerprint == fingerprint(chapter) else None


def run_stale(chapters: Sequence[str]) -> dict[str, Any]:
    """Every chapter executed, running side by side those that are not current."""
    notebooks = {chapter: saved(chapter) for chapter in chapters}
    stale = [chapter for chapter, notebook in notebooks.items() if notebook is None]
    print(f"Chapters: {len(stale)} to run, {len(chapters) - len(stale)} current", flush=True)
    failures = []
    # The long ones first, so that no core waits for one of them at the end.
    stale.sort(key=lambda chapter: -layout.source(chapter).stat().st_size)
    with workers.pool(min(os.cpu_count() or 1, 4)) as pool:
        futures = {pool.submit(run, chapter): chapter for chapter in stale}
        for done, future in enumerate(workers.as_they_finish(futures), start=1):
            chapter = futures[future]
            try:
                notebooks[chapter] = future.result()
                outcome = f"{notebooks[chapter].metadata.jacklib.seconds:.0f} s"
            except BuildError as error:
                failures.append(str(error))
                outcome = "FAILED"
            print(f"  [{done}/{len(stale)}] {chapter}: {outcome}", flush=True)
    if failures:
        raise BuildError("\n\n".join(failures))
    return notebooks
