"""Run the chapter your-data on a reader's file, and save its report as one HTML page."""

import builtins
import html
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import jupytext
import papermill
from markdown_it import MarkdownIt

from ..build import execute, layout
from ..build.audit import BuildError, facts
from . import loading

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
    options: dict[str, Any] = {
        "formula": formula,
        "groups": groups,
        "weights": weights,
        "read": dict(read),
    }
    try:
        notebook = jupytext.read(layout.source("your-data"))
        notebook.cells = [
            cell for cell in notebook.cells if {"parameters", "report"} & _tags(cell)
        ]
        executed = execute.execute(notebook, {"data": str(path), **options})
        body = "\n".join(_fragments(executed))
        title = html.escape(f"Standard errors for {path.name}")
        layout.write_if_changed(out, PAGE.format(title=title, body=body))
    except OSError as error:
        raise BuildError(str(error)) from None
    except papermill.PapermillExecutionError as error:
        raise BuildError(_explain(error.ename, error.evalue)) from None
    return out


def _explain(kind: str, message: str) -> str:
    """One line for an error in the kernel. A reader's mistake has a message of its own."""
    if kind == "MemoryError":
        return "The model is too large for this computer's memory."
    if issubclass(getattr(builtins, kind, Exception), OSError | TypeError | ValueError):
        return loading.for_make(message)
    return f"The report could not be made: {message}"


def _tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", []))


def _fragments(notebook: Any) -> Iterator[str]:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield markdown.render(cell.source)
        for output in cell.get("outputs", []):
            figure = facts(output).get("figure")
            if figure:
                source = f"data:image/png;base64,{output.data['image/png']}"
                alt = html.escape(figure["alt"])
                yield f'<img src="{source}" width="{figure["width"]}" alt="{alt}">'
            elif "text/markdown" in output.get("data", {}):
                yield markdown.render(output.data["text/markdown"])
