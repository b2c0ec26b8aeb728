"""Small repairs to Jupyter Book's pages."""

import copy
from typing import Any


def _drop_thebe(app: Any, page: str, template: str, context: Any, doctree: Any) -> None:
    """The book has no live kernel, and without one these scripts throw on every page."""

    def is_thebe(script: Any) -> bool:
        return "thebe" in f"{script.filename}{script.attributes.get('body', '')}".lower()

    context["script_files"][:] = [s for s in context["script_files"] if not is_thebe(s)]


def _rewrite_if_renumbered(app: Any, env: Any) -> list[str]:
    """A new theorem or figure changes numbers that unedited pages refer to."""
    numbers = copy.deepcopy(env.toc_fignumbers)
    unchanged, env.numbers_written = getattr(env, "numbers_written", None) == numbers, numbers
    return [] if unchanged else sorted(env.found_docs)


def setup(app: Any) -> dict[str, bool]:
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("env-get-updated", _rewrite_if_renumbered, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
