"""Run a chapter in this process, without a kernel, and judge it as the build would."""

import contextlib
import inspect
import io
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import wraps
from typing import Any

import matplotlib.pyplot as plt
import nbformat
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from traitlets.config import Config

from .. import algebra
from ..build.audit import BuildError, audit_chapter
from ..checks import Check
from ..records import record_of

Failure = tuple[str, str]  # how the chapter failed, and the first line of the message


class Rehearsal:
    """A chapter that can be run many times. It alters this process, so give it its own.

    Two things that never call the statistics are spared: figures are not rendered, and
    the kit's proofs are found on the first run and remembered for the later ones.
    """

    def __init__(self, chapter: str, cells: list[str]) -> None:
        self.chapter, self._cells = chapter, cells
        self._outputs: list[Any] = []
        self._proofs: dict[tuple[Any, ...], Check] = {}
        self._calls: dict[tuple[Any, ...], int] = defaultdict(int)
        config = Config(HistoryManager={"enabled": False})
        self._shell = InteractiveShell.instance(config=config)
        self._shell.display_pub.publish = self._publish
        plt.switch_backend("agg")
        Figure.savefig = lambda *_, **__: None  # type: ignore[method-assign]
        for name, value in list(vars(algebra).items()):
            if inspect.isfunction(value):
                setattr(algebra, name, self._remembering(value))

    def _publish(self, data: Any, metadata: Any = None, **_: Any) -> None:
        self._outputs.append({"metadata": metadata or {}})

    def _remembering(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def remembered(*args: Any, **options: Any) -> Any:
            caller = sys._getframe(1)
            if caller.f_globals["__name__"] != "__main__":
                return function(*args, **options)
            place = caller.f_code.co_filename, caller.f_lineno, function
            self._calls[place] += 1
            call = *place, self._calls[place]
            if call in self._proofs:
                return self._proofs[call]
            result = function(*args, **options)
            if isinstance(result, Check) and result.evidence != "numeric":
                self._proofs[call] = result
            return result

        return remembered

    def run(self) -> Failure | None:
        """Run from the top, as far as the first thing that would fail the build."""
        self._outputs.clear()
        self._calls.clear()
        names, stderr = {"__name__": "__main__"}, io.StringIO()
        try:
            with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(stderr):
                for number, cell in enumerate(self._cells, start=1):
                    exec(
                        compile(self._shell.transform_cell(cell), f"<{number}>", "exec"), names
                    )
                    plt.close("all")
                    if stderr.getvalue():
                        return "warning", _headline(stderr.getvalue().split(": ", 1)[-1])
                    for record in map(record_of, self._outputs):
                        if "undecided" in record:
                            return "undecided", _headline(record["undecided"])
            notebook = nbformat.from_dict({"cells": [{"outputs": self._outputs}]})
            audit_chapter(self.chapter, notebook, published_run=True)
        except (AssertionError, BuildError) as error:
            return "check", _headline(error)
        except Exception as error:
            return "crash", _headline(f"{type(error).__name__}: {error}")
        return None


def _headline(message: Any) -> str:
    return str(message).strip().partition("\n")[0][:120]
