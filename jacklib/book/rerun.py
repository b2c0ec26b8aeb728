"""How the checks behave when a student runs a downloaded notebook.

A check that fails still raises, so papermill still fails. Only the way it is shown changes,
and the cell's tag ``raises-exception`` lets Run All go on.
"""

from collections.abc import Sequence
from typing import Any

from IPython import get_ipython

from .checks import CheckFailed
from .display import say
from .records import record_of, stays_in_view

LABEL = "The checks"  # a kernel is not told a cell's tags, so it goes by this comment
FAILED = "This check is about the book's own data and sizes, and does not hold in this run."
NOT_RUN = "This check needs the book's own data and sizes, so it is skipped in this run."


def folded(summary: str, paragraphs: Sequence[str]) -> str:
    """Markdown that stays folded. JupyterLab opens its own folds in any cell that it runs."""
    opening = f"<details><summary>{summary} (show details)</summary>"
    return "\n\n".join([opening, *paragraphs, "</details>"])


class _QuietChecks:
    """Gathers what each cell of checks says into one fold, and shortens its failure."""

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.is_check = False
        self.findings: list[str] = []

    def before(self, cell: Any) -> None:
        self.is_check = f"# {LABEL}" in cell.raw_cell.splitlines()[:2]
        if self.is_check:
            self.shell.set_custom_exc((Exception,), _in_one_sentence)

    def __call__(self, message: Any) -> Any:
        """Hold back what a check says. Its claims still reach the saved notebook."""
        content = message["content"]
        record = record_of(content)
        text = content.get("data", {}).get("text/markdown")
        if not self.is_check or text is None or stays_in_view(record):
            return message
        if text:
            self.findings.append(text)
        content["data"] = {}
        return message if "claims" in record else None

    def after(self, result: Any) -> None:
        if not self.is_check:
            return
        findings, self.findings, self.is_check = self.findings, [], False
        self.shell.set_custom_exc((), None)
        if findings:
            outcome = "No check failed here" if result.success else "Earlier checks passed"
            say(folded(outcome, findings))


def _in_one_sentence(shell: Any, kind: Any, error: Any, trace: Any, **_: Any) -> None:
    sentence = FAILED if isinstance(error, CheckFailed) else NOT_RUN
    error._render_traceback_ = lambda: [sentence]
    shell.showtraceback((kind, error, trace))
    del error._render_traceback_  # so that %tb tells the whole story


def keep_checks_quiet() -> None:
    """From now on, in this kernel. Outside Jupyter it does nothing."""
    shell: Any = get_ipython()
    if not hasattr(getattr(shell, "display_pub", None), "register_hook"):
        return
    listeners = shell.events.callbacks["pre_run_cell"]
    if any(isinstance(getattr(each, "__self__", None), _QuietChecks) for each in listeners):
        return
    quiet = _QuietChecks(shell)
    shell.events.register("pre_run_cell", quiet.before)
    shell.events.register("post_run_cell", quiet.after)
    shell.display_pub.register_hook(quiet)
