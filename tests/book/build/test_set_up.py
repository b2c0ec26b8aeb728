"""The first cell of a download, where jacklib is missing, too old, or another project."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import jupytext
import nbclient
import nbformat
import pytest
from copies import HEADER, copy_project, edit
from nbclient.exceptions import CellExecutionError

import jacklib as jl
from jacklib.book.build import downloads, layout

SAMPLE = """
# Sample

```{code-cell} ipython3
import jacklib

print(jacklib.__version__, jacklib.__file__)
```
"""


@pytest.fixture
def packages(tmp_path, monkeypatch):
    """Those of the kernel "bare", which borrows every package but jacklib, to save fetching."""
    folder = tmp_path / "env"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    (packages,) = folder.glob("lib/*/site-packages")
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "jacklib" not in path.name and path.name != "__pycache__":
            (packages / path.name).symlink_to(path)
    kernel = [str(folder / "bin" / "python"), "-m", "ipykernel", "-f", "{connection_file}"]
    spec = json.dumps({"argv": kernel, "display_name": "Bare", "language": "python"})
    layout.write_if_changed(folder / "kernels" / "bare" / "kernel.json", spec)
    monkeypatch.setenv("JUPYTER_PATH", str(folder))
    monkeypatch.delenv("PYTHONPATH", raising=False)
    return packages


def run(folder, repository=""):
    sample = jupytext.reads(HEADER + SAMPLE, "md:myst")
    sample.metadata.language_info = {"name": "python"}
    text = downloads.downloadable(sample, {}, repository=repository)
    return nbclient.execute(nbformat.reads(text, as_version=4), cwd=folder, kernel_name="bare")


def commit(repository):
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "A copy"]):
        subprocess.run([*git, *step], cwd=repository, check=True)
    return subprocess.check_output(
        [*git, "rev-parse", "HEAD"], cwd=repository, text=True
    ).strip()


def test_a_download_replaces_an_old_library_by_its_own_revision(tmp_path, packages):
    repository = copy_project(tmp_path / "book")
    address = f"file://localhost{repository}"  # an older pip insists on a host
    version = repository / "jacklib" / "__init__.py"
    revision = commit(repository)
    edit(version, jl.__version__, "1.0.0")
    commit(repository)  # so that the repository's head will not do
    pip = [packages.parents[2] / "bin" / "python", "-m", "pip", "install", "--no-deps", "-q"]
    subprocess.run([*pip, repository], check=True)

    nowhere = f"file://localhost{tmp_path}/nowhere"
    with pytest.raises(CellExecutionError, match="not appear to be a git repository"):
        run(tmp_path, nowhere)
    (output,) = run(tmp_path, f"{address}@{revision}").cells[-1].outputs
    assert output.text.startswith(f"{jl.__version__} {packages}")
    assert run(tmp_path, nowhere).cells[0].outputs == []  # it is there, so nothing is fetched


@pytest.mark.parametrize(
    "library",
    [None, "", "__version__ = '1.0.10'", "raise OSError('No JACK server')"],
    ids=["missing", "without a version", "too old", "a stranger's"],
)
def test_without_an_address_a_download_says_what_to_run(tmp_path, packages, library):
    if library is not None:
        layout.write_if_changed(packages / "jacklib" / "__init__.py", library)
    with pytest.raises(CellExecutionError) as failure:
        run(tmp_path)
    shown = str(failure.value).rpartition("-" * 18)[2]  # what follows the cell's code
    assert f'"{tmp_path}/env/bin/python" -m pip install ".[run]"' in shown
    assert "another project" in shown and "Traceback" not in shown
