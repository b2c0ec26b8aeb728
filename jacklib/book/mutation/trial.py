"""Try many mutants on one chapter, for little more than the cost of their consequences.

Until the chapter first evaluates a mutant's expression, its run is the correct one. So
at that moment the process forks. The child goes on with the mutant switched on, to the
first failure or the end; the parent waits for the outcome and goes on without it.
"""

import gc
import json
import math
import os
import signal
import tempfile
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import chdir
from importlib import import_module

import jupytext

from jacklib import progress

from ..build import layout, prose
from ..build.audit import BuildError
from .mutants import install
from .rehearsal import Failure, Rehearsal

PATIENCE = 10  # a mutant times out at this many times the correct run, or as many seconds


class Trial:
    """The switch that the mutated code consults."""

    def __init__(self) -> None:
        self._waiting: set[str] = set()
        self._on: str | None = None
        self._outcomes: dict[str, Failure | None] = {}

    def is_on(self, name: str) -> bool:
        if name in self._waiting and os.getpid() == self._judge:
            self._waiting.remove(name)
            self._split(name)
        return name == self._on

    def _split(self, name: str) -> None:
        reading, self._writing = os.pipe()
        if not (child := os.fork()):
            self._on, self._waiting = name, set()
            signal.setitimer(signal.ITIMER_PROF, self._seconds)
            return
        os.close(self._writing)
        with open(reading) as pipe:
            message = pipe.read()
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == -signal.SIGPROF:
            self._outcomes[name] = "time-out", f"over {self._seconds:.0f} s"
        else:
            failure = ("crash", f"exit code {code}") if code else json.loads(message)
            self._outcomes[name] = failure and tuple(failure)

    def outcomes(
        self, run: Callable[[], Failure | None], mutants: Iterable[str]
    ) -> tuple[dict[str, Failure | None], float]:
        """For each mutant that ``run`` reaches, how it fails, or None; and a run's seconds.

        The correct code must pass twice: alone, and as the parent of the mutants.
        """
        start = time.process_time()
        failure = run()
        self._seconds = PATIENCE * max(1, time.process_time() - start)
        if failure is None:
            gc.freeze()  # or each child's collector would touch, and so copy, all its memory
            self._waiting, self._judge, start = set(mutants), os.getpid(), time.process_time()
            try:
                failure = run()
                if self._on:
                    os.write(self._writing, json.dumps(failure).encode())
                    os._exit(0)
            finally:
                if self._on:  # an interrupted child must never return to the caller
                    os._exit(1)
        if failure:
            raise BuildError(f"It fails without a mutant ({failure[0]}): {failure[1]}")
        return self._outcomes, time.process_time() - start


def try_on_chapter(
    chapter: str, modules: Sequence[str], mutants: Iterable[str]
) -> tuple[dict[str, Failure | None], float]:
    """`Trial.outcomes` for a chapter and the numbers in its prose. It needs a new process."""
    notebook = jupytext.read(layout.source(chapter))
    prose.add_value_cells(notebook)
    rehearsal = Rehearsal(chapter, [c.source for c in notebook.cells if c.cell_type == "code"])
    # The correct run waits for each mutant, and its progress bar would pass for a warning.
    progress._PATIENCE = math.inf
    trial = Trial()
    for module in modules:
        install(import_module(f"jacklib.{module}"), trial.is_on)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return trial.outcomes(rehearsal.run, mutants)
