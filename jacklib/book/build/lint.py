"""ruff for the code cells of a chapter."""

import subprocess
import sys

import jupytext
import nbformat

from . import layers, layout, prose

PAGE_WIDTH = 84  # characters of code that fit the page


def _ruff(chapter: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    path = layout.source(chapter)
    with_prose = jupytext.read(path)
    uses = [
        f"print({code})  # noqa: E501" for code in prose.EVAL.findall(path.read_text("utf-8"))
    ]
    with_prose.cells.append(nbformat.v4.new_code_cell("\n".join(uses)))
    notebook = nbformat.writes(with_prose)
    command = [sys.executable, "-m", "ruff", *arguments, "--stdin-filename", f"{chapter}.ipynb"]
    return subprocess.run(
        command, input=notebook, capture_output=True, encoding="utf-8", cwd=layout.ROOT
    )


def findings(chapter: str) -> str:
    """What ruff objects to, or else where the layers mix; empty if nothing."""
    result = _ruff(chapter, "check", "--output-format", "concise")
    if result.returncode:
        return result.stdout + result.stderr
    return "\n".join(layers.trespasses(jupytext.read(layout.source(chapter)).cells))


def format_cells(chapter: str) -> None:
    """Sort the imports and format the code, leaving the rest of the file as it is."""
    path = layout.source(chapter)
    for arguments in (
        ("check", "--select", "I,F401", "--fix", "--line-length", str(PAGE_WIDTH)),
        ("format", "--line-length", str(PAGE_WIDTH)),
    ):
        output = _ruff(chapter, *arguments).stdout
        if not output:  # a syntax error, which `findings` reports
            return
        text = path.read_text("utf-8")
        cells = zip(jupytext.read(path).cells, nbformat.reads(output, 4).cells, strict=False)
        for before, after in cells:
            if before.cell_type == "code":
                text = text.replace(f"\n{before.source}\n```", f"\n{after.source}\n```", 1)
        path.write_text(text, "utf-8")
