"""Put slips into jacklib's formulas, one at a time, and count those that fail a chapter."""

import argparse
import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from multiprocessing import get_context
from typing import Any

from ..build import layout, mutation_table
from ..build.audit import BuildError
from ..build.tuning import KERNEL_ENVIRONMENT
from . import harmless
from .mutants import Mutant, mutate
from .trial import try_on_chapter

# Named by exception, so that a new module of formulas cannot be overlooked.
WITHOUT_FORMULAS = (
    *("_", "datasets", "dependence", "formula", "frames", "general"),
    *("progress", "table", "workers"),
)


def formula_modules() -> list[str]:
    names = sorted(path.stem for path in (layout.ROOT / "jacklib").glob("*.py"))
    return [name for name in names if not name.startswith(WITHOUT_FORMULAS)]


def all_mutants() -> list[Mutant]:
    modules = (import_module(f"jacklib.{name}") for name in formula_modules())
    return [mutant for module in modules for mutant in mutate(module)[0]]


def _processor_seconds() -> float:
    return sum(os.times()[:4])


def _turns(
    chapters: Sequence[str], names: Sequence[str], catchers: Mapping[str, str]
) -> Iterator[tuple[str, list[str]]]:
    """Each mutant meets each chapter once, starting from the one that last caught it."""
    place = {chapter: number for number, chapter in enumerate(chapters)}
    for early in (True, False):
        for chapter in chapters:
            starts = ((name, place.get(catchers.get(name, ""), 0)) for name in names)
            yield chapter, [n for n, start in starts if (start <= place[chapter]) == early]


def measure(
    mutants: Sequence[Mutant], chapters: Sequence[str], catchers: Mapping[str, str]
) -> dict[str, Any]:
    """Try each mutant until a chapter catches it, or all have had their turn."""
    outcomes: dict[str, dict[str, str]] = {m.name: {"outcome": "unreached"} for m in mutants}
    modules, alive, seconds = sorted({m.module for m in mutants}), set(outcomes), {}
    for chapter, names in _turns(chapters, list(outcomes), catchers):
        if not (due := alive.intersection(names)):
            continue
        start = _processor_seconds()
        with ProcessPoolExecutor(1, get_context("fork")) as process:
            try:
                tried, cost = process.submit(try_on_chapter, chapter, modules, due).result()
            except BuildError as error:
                raise BuildError(f"{chapter}: {error}") from None
        seconds[chapter] = round(cost, 1)
        for name, failure in tried.items():
            outcomes[name] = {"outcome": "survived"}
            if failure:
                outcomes[name] = {"outcome": failure[0], "chapter": chapter, "by": failure[1]}
                alive.remove(name)
        print(
            f"{chapter}: reaches {len(tried)}, catches {sum(map(bool, tried.values()))}, "
            f"{len(alive)} left ({_processor_seconds() - start:.0f} s)",
            flush=True,
        )
    return {"chapter_seconds": seconds, "mutants": outcomes}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m jacklib.book.mutation",
        description=__doc__,
        epilog="Only a run without options is saved, in chapters/mutation.json.",
    )
    for option, choices in ("--module", formula_modules()), ("--chapter", layout.notebooks()):
        explanation = f"only these, of: {', '.join(choices)}"
        parser.add_argument(
            option, nargs="+", choices=choices, metavar="NAME", help=explanation
        )
    parser.add_argument(
        "--survivors", action="store_true", help="only mutants that the saved run did not catch"
    )
    return parser.parse_args()


def main() -> None:
    options = _arguments()
    if not hasattr(os, "fork"):
        raise BuildError("The mutation run forks processes, so it needs Linux or macOS.")
    if not KERNEL_ENVIRONMENT.items() <= os.environ.items():  # it is read only at start-up
        os.execve(sys.executable, sys.orig_argv, os.environ | KERNEL_ENVIRONMENT)
    last = mutation_table.saved() if mutation_table.RESULTS.exists() else {}
    if options.survivors and not last:
        raise BuildError("There is no saved run to take the survivors from.")

    mutants = all_mutants()
    reasons = harmless.reasons(mutants)
    catchers = mutation_table.caught(last.get("mutants", {}))
    skipped = {*reasons, *(catchers if options.survivors else ())}
    modules = options.module or formula_modules()
    mutants = [m for m in mutants if m.name not in skipped and m.module in modules]
    costs = last.get("chapter_seconds", {})
    chapters = sorted(options.chapter or layout.notebooks(), key=lambda c: costs.get(c, 0))
    results = measure(mutants, chapters, catchers)

    for mutant in mutants:
        outcome = results["mutants"][mutant.name]["outcome"]
        if outcome == "survived" or (outcome == "unreached" and not options.chapter):
            print(f"{outcome}, line {mutant.line} of {mutant.name}")
    print(mutation_table.tally(results["mutants"]))
    if not any(vars(options).values()):
        results = {"seconds": round(_processor_seconds()), **results, "harmless": reasons}
        text = json.dumps(results, indent=1, ensure_ascii=False)
        layout.write_if_changed(mutation_table.RESULTS, text + "\n")


if __name__ == "__main__":
    try:
        main()
    except BuildError as error:
        sys.exit(str(error))
