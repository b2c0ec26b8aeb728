"""What a run or a page depends on, so that it is made again only when that changes."""

import functools
import hashlib
import sys
from collections.abc import Iterable
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from jacklib.datasets import FOLDER as DATA

from . import extras, layout
from .layout import PACKAGE

# Of these parts of jacklib.book, only the files in RUNNERS have a hand in a run.
OUTSIDE_THE_KERNEL = ("__main__", "commands", "benchmark", "build", "mutation")
RUNNERS = ("audit", "boxes", "execute", "myst", "prose", "tuning")


def _kernel_code() -> list[Path]:
    def in_the_kernel(path: Path) -> bool:
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        return parts[0] != "book" or parts[1] not in OUTSIDE_THE_KERNEL

    runners = [PACKAGE / "book" / "build" / f"{name}.py" for name in RUNNERS]
    return [*filter(in_the_kernel, sorted(PACKAGE.rglob("*.py"))), *runners]


@functools.cache
def _versions(*packages: str) -> list[tuple[str, str]]:
    """Of these packages and of all that they require, however indirectly."""
    versions: dict[str, str] = {}
    waiting = list(packages)
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in versions and (package := extras.installed(name)):
            versions[name] = package.version
            for need in map(Requirement, package.requires or []):
                if not need.marker or need.marker.evaluate({"extra": ""}):
                    waiting.append(need.name)
    return sorted(versions.items())


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _digest(files: Iterable[Path], *packages: str) -> str:
    digest = hashlib.sha256(repr((sys.version, _versions("jacklib", *packages))).encode())
    for path in files:
        digest.update(f"{path.parent.name}/{path.name}".encode() + path.read_bytes())
    return digest.hexdigest()


def fingerprint(chapter: str) -> str:
    """A hash of the chapter, and of the code, data and packages that it can use."""
    return _digest([layout.source(chapter), *_kernel_code(), *_files(DATA)], *extras.RUN)


def site_fingerprint(source: Path) -> str:
    """A hash of the staged pages, and of the code and packages that render them."""
    files = [*_files(source), *sorted(PACKAGE.rglob("*.py")), *_files(DATA)]
    return _digest(files, *extras.SITE)
