"""Run the chapter your-data on a reader's file, and save its report as one HTML page."""

import builtins
import html
import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jupytext
import papermill
from markdown_it import MarkdownIt

from jacklib._inputs import shortened

from ..build import execute, layout
from ..build.audit import BuildError
from ..records import record_of
from . import progress
from .messages import for_make
from .names import isolated

_LONGEST_MESSAGE = 3000  # characters
_ADVICE_ON_MEMORY = "Use fewer rows, terms or levels."
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.55 system-ui, sans-serif; color: #222; background: white;
       max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }}
table {{ display: block; overflow-x: auto; border-collapse: collapse; margin: 1rem 0;
        font-variant-numeric: tabular-nums; overflow-wrap: normal; font-size: 0.875rem; }}
th, td {{ padding: 0.25rem 0.5rem; border-bottom: 1px solid #ccc; }}
img {{ max-width: 100%; }}
blockquote {{ border-left: 4px solid #E69F00; margin: 1rem 0; padding-left: 1rem; }}
</style>
<h1>{title}</h1>
{body}
</html>
"""


def write(
    data: str, formula: str, groups: str, weights: str, read: Mapping[str, Any], out: Path
) -> Path:
    if not (data and formula):
        raise BuildError(
            'Name a file and a formula: --data file.csv --formula "y ~ x", '
            'or to make, DATA=file.csv FORMULA="y ~ x"'
        )
    path = Path(data).expanduser().resolve()
    if out.resolve() == path or out.suffix.lower() not in (".html", ".htm"):
        raise BuildError(f"The report needs a name of its own that ends in .html, not {out}.")
    _check_replaceable(out)
    notebook = _run(
        {
            "data": str(path),
            "formula": formula,
            "groups": groups,
            "weights": weights,
            "read": dict(read),
        }
    )
    title = html.escape(f"Standard errors for {isolated(path.name)}")
    page = PAGE.format(title=title, body="\n".join(_fragments(notebook)))
    try:
        _replace(out.resolve(), page.encode())
    except OSError as error:
        raise _not_written(out, error.strerror or str(error)) from None
    return out


def _run(parameters: Mapping[str, Any]) -> Any:
    """The report's cells, executed."""
    try:
        notebook = jupytext.read(layout.source("your-data"))
        notebook.cells = [
            cell for cell in notebook.cells if {"parameters", "report"} & _tags(cell)
        ]
        with progress.shown():
            return execute.execute(notebook, parameters)
    except OSError as error:
        raise BuildError(f"The report could not be made: {error}") from None
    except execute.KernelDied:
        raise BuildError(
            f"The report was stopped, as happens when memory runs out. {_ADVICE_ON_MEMORY}"
        ) from None
    except papermill.PapermillExecutionError as error:
        raise BuildError(_explain(error.ename, error.evalue)) from None


def _check_replaceable(out: Path) -> None:
    """Renaming would also replace a device, or a page that is meant to be kept."""
    if not os.path.exists(out):
        return
    if not out.is_file():
        raise _not_written(out, "It is not an ordinary file")
    if not os.access(out, os.W_OK):
        raise _not_written(out, "It is read-only")


def _replace(file: Path, content: bytes) -> None:
    """Write beside the file and then rename, so that it is either all old or all new."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".report-{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())  # some disks say only now that they are full
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _not_written(out: Path, reason: str) -> BuildError:
    return BuildError(
        f"Cannot write {out}: {reason}. What was there is unchanged. "
        "Mend that, or name another page with --out (to make, OUT=)."
    )


def _explain(kind: str, message: str) -> str:
    """One line for an error in the kernel. A reader's mistake has a message of its own."""
    if kind == "MemoryError":
        return f"The model is too large for this computer's memory. {_ADVICE_ON_MEMORY}"
    if issubclass(getattr(builtins, kind, Exception), OSError | TypeError | ValueError):
        return shortened(for_make(message), _LONGEST_MESSAGE)
    return f"The report could not be made: {shortened(message, _LONGEST_MESSAGE)}"


def _tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", []))


def _fragments(notebook: Any) -> Iterator[str]:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield markdown.render(cell.source)
        for output in cell.get("outputs", []):
            figure = record_of(output).get("figure")
            if figure:
                source = f"data:image/png;base64,{output.data['image/png']}"
                alt = html.escape(figure["alt"])
                yield f'<img src="{source}" width="{figure["width"]}" alt="{alt}">'
            elif "text/markdown" in output.get("data", {}):
                yield markdown.render(output.data["text/markdown"])
