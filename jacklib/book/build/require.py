"""The first code of every download. It is copied there, as it runs before jacklib is found."""


def require_jacklib(version: str, address: str) -> None:
    """Install jacklib from its address, unless this version or a later one is here."""
    import importlib
    import re
    import subprocess
    import sys
    from importlib.util import find_spec

    class NotInstalled(Exception):
        def _render_traceback_(self) -> list[str]:
            return [str(self)]

    def numbers(release: str) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", release)]

    try:
        found = importlib.import_module("jacklib").__version__
    except (ImportError, AttributeError, OSError):  # missing, old, or another project's
        found = "0"
    if numbers(found) >= numbers(version) and all(map(find_spec, ["statsmodels", "sympy"])):
        return

    for name in [name for name in sys.modules if name.split(".")[0] == "jacklib"]:
        del sys.modules[name]
    importlib.invalidate_caches()
    if not address:
        raise NotInstalled(
            f"This notebook needs jacklib {version} or later, with its extra `run`.\n"
            "In a terminal, go to an up-to-date clone of the book, and run:\n\n"
            f'    "{sys.executable}" -m pip install ".[run]"\n\n'
            "Then restart the kernel. Do not install jacklib by its name alone,\n"
            "which on PyPI belongs to another project."
        )

    library = f"jacklib[run] @ {address}"
    print("Installing", library)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", library]
    attempt = subprocess.run(pip, capture_output=True, text=True)
    if attempt.returncode:
        raise NotInstalled(
            f"pip could not install the book's library:\n\n{attempt.stderr}\n"
            "Once that is put right, run this cell again, or run in a terminal:\n\n"
            f'    "{sys.executable}" -m pip install "{library}"'
        )
    importlib.invalidate_caches()
