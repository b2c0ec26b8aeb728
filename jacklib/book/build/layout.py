"""Where the book's files are, in a clone or in an installed copy."""

import os
from pathlib import Path

import yaml

PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the book's text inside the package, and builds in the current folder.
IN_A_CLONE = not (PACKAGE / "text").is_dir()
ROOT = PACKAGE.parent if IN_A_CLONE else PACKAGE / "text"
CHAPTERS = ROOT / "chapters"
BUILD = (ROOT if IN_A_CLONE else Path.cwd()) / "_build"
HAND_OUT = "-handout"  # ends the name of a notebook without its solutions


def search_path() -> dict[str, str]:
    """The variable that makes a new Python import this jacklib, if another is installed."""
    rest = [entry for entry in os.environ.get("PYTHONPATH", "").split(os.pathsep) if entry]
    path = dict.fromkeys([str(ROOT), *rest])
    return {"PYTHONPATH": os.pathsep.join(path)} if IN_A_CLONE else {}


def pages() -> list[str]:
    """The names of all pages, in reading order."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    files = [
        toc["root"],
        *(entry["file"] for part in toc["parts"] for entry in part["chapters"]),
    ]
    return [Path(file).name for file in files]


def source(page: str) -> Path:
    return CHAPTERS / f"{page}.md"


def is_notebook(page: str) -> bool:
    return "\nkernelspec:" in source(page).read_text("utf-8")


def notebooks() -> list[str]:
    """The pages that have code to run."""
    return [page for page in pages() if is_notebook(page)]


def write_if_changed(path: Path, content: str | bytes) -> None:
    """Leave an unchanged file's date alone, so that Sphinx skips it."""
    data = content.encode() if isinstance(content, str) else content
    if not path.exists() or path.read_bytes() != data:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
