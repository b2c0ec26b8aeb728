"""How far the report has come. The kernel notes its step in a file, and the command tells."""

import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_VARIABLE = "JACKLIB_REPORT_STEP"  # names that file
PATIENCE = 10.0  # seconds before the first line
_REMINDER = 10.0  # seconds between the lines about one step
_GLANCE = 0.2


def begin(step: str) -> None:
    """Note the step, if the command is watching."""
    if _VARIABLE not in os.environ:
        return
    try:
        Path(os.environ[_VARIABLE]).write_text(step, "utf-8")
    except OSError:
        return  # a full disk is reported when the page is saved


@contextmanager
def shown() -> Iterator[None]:
    """Print the steps of a kernel that is started inside, once the work proves long."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder) / "step"
        file.touch()
        os.environ[_VARIABLE] = str(file)
        begin("Starting")
        finished = threading.Event()
        teller = threading.Thread(target=_tell, args=(file, finished))
        teller.start()
        try:
            yield
        finally:
            finished.set()
            teller.join()
            del os.environ[_VARIABLE]


def _tell(file: Path, finished: threading.Event) -> None:
    start = time.monotonic()
    last_step, last_time = "", 0.0
    while not finished.wait(_GLANCE):
        elapsed = time.monotonic() - start
        step = file.read_text("utf-8")  # empty while it is being written
        is_due = step != last_step or elapsed >= last_time + _REMINDER
        if step and is_due and elapsed >= PATIENCE:
            print(f"{elapsed:4.0f} s  {step} ...", flush=True)
            last_step, last_time = step, elapsed
