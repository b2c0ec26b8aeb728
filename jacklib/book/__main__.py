"""The command line: jacklib COMMAND, or python -m jacklib.book COMMAND.

It loads none of the book's packages, so that it can say which of them are missing.
"""

import argparse
import ast
import sys
from importlib import import_module
from typing import Any

from .build.extras import LAB, RUN, SITE, advice
from .build.tuning import UNUSED_AND_SLOW

# What each function of commands.py does, and the packages that it needs.
COMMANDS = {
    "book": ("run the chapters that have changed, and build the site", RUN + SITE),
    "chapter": ("run one chapter", RUN),
    "preview": ("build the page of one chapter alone", RUN + SITE),
    "tidy": ("format and lint the code cells of one chapter", (*RUN, "ruff")),
    "report": ("write a one-page report on a regression in your own data", RUN),
    "pdf": ("build the whole book as a PDF", RUN + SITE),
    "lab": ("open the chapters as notebooks in JupyterLab", RUN + SITE + LAB),
}
REPORT_OPTIONS = {
    "data": "a text file, an .xlsx workbook or a Stata .dta file",
    "formula": 'the model, such as "y ~ x"',
    "groups": "the column that names the clusters",
    "weights": "the column of weights",
    "read": 'options for reading the file, such as "decimal=, missing=-999"',
    "out": "the page to write; by default _build/report.html",
}


def __getattr__(name: str) -> Any:
    """Release 1.0.0 had the commands' functions here."""
    if name in COMMANDS:
        return getattr(import_module("jacklib.book.commands"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        sys.exit(f"Write a parameter as name=value, not {text!r}.")
    try:
        return name, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name, value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="jacklib", description="The Jackknife, Reproduced")
    choices = parser.add_subparsers(required=True, dest="command", metavar="COMMAND")
    parsers = {
        name: choices.add_parser(name, help=purpose, description=purpose)
        for name, (purpose, _) in COMMANDS.items()
    }
    for name in ("chapter", "preview", "tidy"):
        parsers[name].add_argument("name", help="the chapter, such as robust")
    parsers["chapter"].add_argument(
        "parameters", nargs="*", type=_parameter, metavar="name=value"
    )
    for name, meaning in REPORT_OPTIONS.items():
        parsers["report"].add_argument(f"--{name}", default="", help=meaning)
    parsers["lab"].epilog = "Any other option, such as --no-browser, is passed to JupyterLab."
    return parser


def main() -> None:
    parser = _parser()
    arguments, unknown = parser.parse_known_args()
    if arguments.command == "lab":
        arguments.options = unknown
    elif unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    extra = "book,test" if arguments.command == "tidy" else "book"
    if message := advice(COMMANDS[arguments.command][1], extra):
        sys.exit(message)
    sys.modules.setdefault(UNUSED_AND_SLOW, None)  # type: ignore[arg-type]
    try:
        from . import commands

        commands.run(getattr(commands, arguments.command), arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
