"""The cell in which a student answers an exercise."""

import json
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from nbformat.v4 import new_code_cell

from ..answers import DIGITS
from ..records import AnswerRecord, records_of
from . import layers, panel_summaries
from .lint import PAGE_WIDTH

HOW = "# To have a result checked, put it in place of the dots and run the cell."


def questions(cells: Iterable[Any]) -> dict[str, list[AnswerRecord]]:
    """By the exercise's label, what its executed solution can check."""
    asked: dict[str, list[AnswerRecord]] = defaultdict(list)
    for code in layers.code_cells(cells):
        records = records_of([code.cell])
        asked[code.exercise] += [record["answer"] for record in records if "answer" in record]
    return asked


def answer_cell(exercise: str, asked: Sequence[AnswerRecord]) -> Any:
    source = f"# Your answer to {exercise}.\n"
    if asked:
        opening = f"{source}{HOW}\nfrom jacklib.book.answers import check_answer"
        source = "\n\n".join([opening, *map(_question, asked)])
    return new_code_cell(source, metadata={"tags": ["answer"]})


def _question(asked: AnswerRecord) -> str:
    options = asked["options"]
    blank, manner = "...", ""
    if asked["form"] == "formula":
        blank = '"..."'
        manner = f"a formula in {panel_summaries.listing(options['symbols'].split())}"
    elif "within" in options:
        manner = f"to within {options['within']:g}"
    elif asked["form"] == "number":
        manner = f"to {DIGITS} significant digits"
    if (count := options["key"].count("-") + 1) > 1:
        manner = f"a list of {count}, {manner}".removesuffix(", ")
    words = asked["question"].rstrip(".") + (f" ({manner})" if manner else "")
    comment = textwrap.fill(words, PAGE_WIDTH, initial_indent="# ", subsequent_indent="# ")
    arguments = [f"{name}={json.dumps(value)}" for name, value in sorted(options.items())]
    return f"{comment}\ncheck_answer({', '.join([blank, *arguments])})"
