"""The packages that the commands need, and how a reader who lacks them gets them."""

import json
from collections.abc import Sequence
from importlib import metadata
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

# The extras of pyproject.toml that make up `book`.
RUN = (
    *("ipykernel", "jupytext", "lark", "markdown-it-py", "mdit-py-plugins", "nbclient"),
    *("nbformat", "packaging", "papermill", "psutil", "pyyaml", "statsmodels", "sympy"),
)
SITE = ("jupyter-book", "sphinx-exercise", "sphinx-mathjax-offline", "sphinx-proof")
LAB = ("jupyterlab", "jupyterlab-myst")


def installed(name: str) -> metadata.Distribution | None:
    try:
        return metadata.distribution(name)
    except metadata.PackageNotFoundError:
        return None


def _origin() -> dict[str, Any]:
    """What pip noted of where this copy came from."""
    jacklib = installed("jacklib")
    return json.loads(jacklib and jacklib.read_text("direct_url.json") or "{}")


def installed_revision() -> str:
    """The public address and the commit that this copy was installed from, if any."""
    origin = _origin()
    is_public = origin.get("url", "").startswith("https://") and "@" not in origin["url"]
    if is_public and origin.get("vcs_info", {}).get("vcs") == "git":
        return f"{origin['url']}@{origin['vcs_info']['commit_id']}"
    return ""


def install_command(extra: str) -> str:
    """Install from where this copy came. The bare name would fetch another project."""
    origin = _origin()
    if not origin:
        return f'pip install ".[{extra}]"    (in a clone of the book)'
    url = origin["url"]
    if repository := origin.get("vcs_info"):
        url = f"{repository['vcs']}+{url}@{repository['commit_id']}"
    elif url.startswith("file:"):
        editable = "-e " if origin.get("dir_info", {}).get("editable") else ""
        return f'pip install {editable}"{url2pathname(urlparse(url).path)}[{extra}]"'
    return f'pip install "jacklib[{extra}] @ {url}"'


def advice(packages: Sequence[str], extra: str) -> str:
    """What to do about those of ``packages`` that are missing; empty if none is."""
    if not (missing := [name for name in packages if not installed(name)]):
        return ""
    return (
        f"This command needs the extra `{extra}`. Missing: {', '.join(missing)}. Run:\n\n"
        f"    {install_command(extra)}\n\n"
        "Give the path or address too: on PyPI, the name jacklib belongs to another project."
    )
