"""Create or update the project's virtual environment, using only the standard library."""

import argparse
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
UV = "uv==0.13.15"


def set_up(folder: Path, latest: bool) -> None:
    """Install the locked packages, or the newest that pyproject.toml allows."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    recipe = b"".join((ROOT / f).read_bytes() for f in ("requirements.txt", "pyproject.toml"))
    # The path counts too: a copied environment would import jacklib from its old home.
    fingerprint = hashlib.sha256(recipe + bytes(ROOT)).hexdigest()
    stamp = folder / "installed"
    if not latest and stamp.exists() and stamp.read_text() == fingerprint:
        return

    print(f"Installing the book's packages into {folder.name} ...", flush=True)
    venv.create(folder, with_pip=True, clear=True, symlinks=os.name != "nt")
    subprocess.run([python, "-m", "pip", "install", "--quiet", UV], check=True)
    packages = ["-e", ".[book,test]"] if latest else ["-r", "requirements.txt", "-e", "."]
    install = ["pip", "install", "--quiet", "--compile-bytecode", "--python", str(python)]
    subprocess.run([python, "-m", "uv", *install, *packages], check=True, cwd=ROOT)
    stamp.write_text(fingerprint)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (this file runs before pip can object)
        sys.exit("The book needs Python 3.11 or later. Try: make PYTHON=python3.11 book")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", default=".venv", choices=[".venv", ".venv-latest"])
    name = parser.parse_args().folder
    set_up(ROOT / name, latest=name == ".venv-latest")
