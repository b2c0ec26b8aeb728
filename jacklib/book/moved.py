"""What had another name or place in an earlier release. Old and new give the same thing."""

import importlib
import sys
from collections.abc import Callable
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "benchmark_jobs": "benchmark.jobs",
    "benchmark_tables": "build.benchmark_tables",
    "build.folding": "build.download_cells",
    "build.folds": "build.sphinx_folds",
    "build.panels": "build.panel_summaries",
    "claims": "build.audit",
    "comparison": "ledger.comparison",
    "downloads": "build.downloads",
    "execute": "build.execute",
    "layout": "build.layout",
    "lint": "build.lint",
    "own_report": "report.page",
    "pages": "build.pages",
    "printing": "build.pdf",
    "prose": "build.prose",
    "published": "ledger.published",
    "site": "build.site",
    "sphinx_extension": "build.sphinx_extension",
    "study": "report.loading",
    "summaries": "build.summaries",
    "verdicts": "ledger.verdicts",
}
MOVED_NAMES = {
    "build.audit.facts": "records.record_of",
    "figures.leverage_explorer": "interactive.leverage_explorer",
}
PREFIX = f"{__package__}."


class OldNames(MetaPathFinder, Loader):
    """Answers an import of a module's old name, and loads nothing until then."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        is_old = name.startswith(PREFIX) and name.removeprefix(PREFIX) in MOVED
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        new_name = MOVED[module.__name__.removeprefix(PREFIX)]
        sys.modules[module.__name__] = importlib.import_module(PREFIX + new_name)


def old_names(module: str) -> Callable[[str], Any]:
    """The ``__getattr__`` of a module that a name has left."""

    def find(name: str) -> Any:
        new_place = MOVED_NAMES.get(f"{module.removeprefix(PREFIX)}.{name}")
        if new_place is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        new_module, _, new_name = new_place.rpartition(".")
        return getattr(importlib.import_module(PREFIX + new_module), new_name)

    return find
