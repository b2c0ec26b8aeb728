"""The reading of a chapter's results, as records for the build and as text for the panels."""

import base64
import pickle
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import cloudpickle

from ..algebra.basis import Assumption
from ..algebra.proof import Proof
from ..algebra.transcript import definitions
from ..algebra.typeset import latex
from ..display import say
from ..ledger.entries import RESULTS, Result
from .box import Box, Reading
from .matching import Ground
from .names import is_mention
from .pencil import Trials, try_steps, with_relations
from .source import Derived, Settled, Source, spelt
from .tex import Formula, Unreadable, formulas


def read_results(texts: Mapping[str, Mapping[str, list[str]]]) -> None:
    """``texts`` has, by label, the mathematics of a box and the displays of its proof."""
    settled = {at: _settled(texts[at], RESULTS[at]) for at in texts if at in RESULTS}
    say("", readings={label: read(each) for label, each in settled.items()})
    proved = {label: each for label, each in settled.items() if each.proofs}
    say("", settled=base64.b64encode(cloudpickle.dumps(proved)).decode())


def saved_results(notebook: Any) -> dict[str, Settled]:
    """The results with proofs of a chapter that this build has run."""
    text = notebook.metadata.get("settled")
    return pickle.loads(base64.b64decode(text)) if text else {}


def _settled(text: Mapping[str, list[str]], result: Result) -> Settled:
    proofs = [
        Derived(Assumption(each.why, each.lhs, each.rhs, each.relation), each.basis, each.given)
        for each in result.evidence
        if isinstance(each, Proof)
    ]
    return Settled(
        text["box"], text["pencil"], proofs, result.meanings, result.unread, result.notation
    )


def assertions(box: Sequence[str]) -> list[Formula]:
    """The formulas of a box, but for those that only name a thing."""
    found = [formula for text in box for formula in formulas(text)]
    return [each for each in found if each.relations or not is_mention(each.sides[0])]


def read(settled: Settled) -> dict[str, Any]:
    """A ``result`` for the ledger, ``text`` for the panel, ``mismatches`` for the audit."""
    box, steps = assertions(settled.box), len(with_relations(settled.pencil))
    links = list(dict.fromkeys(link for formula in box for link in formula.links))
    result: dict[str, Any] = {"read": [], "unread": links, "steps": steps, "steps_tried": 0}
    if not settled.proofs:
        return {"result": result, "text": "", "mismatches": []}
    try:
        with settled.opened() as source:
            reading, trials = Box(source).read(box), try_steps(settled.pencil, source)
            text = "\n\n".join(_paragraphs(reading, trials, box, settled, source))
    except Unreadable as error:
        return {"result": result, "text": "", "mismatches": [f"It cannot be read: {error}."]}
    result |= {
        "read": list(reading.read),
        "unread": list(dict.fromkeys(reading.unread)),
        "tied": any(g.kind == "proved" for grounds in reading.read.values() for g in grounds),
        "steps_tried": len(trials.tried),
    }
    mismatches = [*reading.mismatches, *trials.mismatches, *_idle_excuses(settled)]
    return {"result": result, "text": text, "mismatches": mismatches, "untried": trials.untried}


def _idle_excuses(settled: Settled) -> Iterator[str]:
    found = [formula for text in (*settled.box, *settled.pencil) for formula in formulas(text)]
    present = {spelt(text) for formula in found for text in (str(formula), *formula.links)}
    for text in settled.unread:
        if spelt(text) not in present:
            yield f"`unread` lists ${text}$, which is not in the box or in its pencil proof."


def _paragraphs(
    reading: Reading, trials: Trials, box: Sequence[Formula], settled: Settled, source: Source
) -> Iterator[str]:
    if reading.read:
        yield "**The box, as the build read it.**"
        yield "\n".join(f"- ${link}$ {_in_words(why)}." for link, why in reading.read.items())
    written = set().union(*(source.symbols_in(side) for f in box for side in f.sides))
    if shorthand := [each for each in definitions(*written) if each[0] not in source.symbols]:
        spelt_out = ", ".join(f"${latex(name)} = {latex(body)}$" for name, body in shorthand)
        yield f"The proofs write out what the box abbreviates: {spelt_out}."
    if settled.notation:
        pairs = ", ".join(f"${kit}$ for ${page}$" for page, kit in settled.notation.items())
        yield f"The proofs write {pairs}."
    if reading.unread:
        yield f"Not read: {', '.join(f'${link}$' for link in dict.fromkeys(reading.unread))}."
    if steps := len(trials.tried) + len(trials.untried):
        yield (
            "Displayed steps of the pencil proof that were tried on the examples: "
            f"{len(trials.tried)} of {steps}."
        )


def _in_words(grounds: Sequence[Ground]) -> str:
    """A bound on an absolute value has two grounds."""
    kinds = {
        "proved": "is proved above, as",
        "hypothesis": "is the hypothesis",
        "condition": "ensures the condition",
    }
    if grounds[0].kind == "definition":
        return "is a definition"
    names = (name if kind == "condition" else f"“{name}”" for kind, name in grounds)
    is_unnamed = grounds[0].name == Proof.why
    return (
        "is proved above" if is_unnamed else f"{kinds[grounds[0].kind]} {' and '.join(names)}"
    )
