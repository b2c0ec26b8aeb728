"""Proofs: a derivation for every size, guarded by examples and by a wrong twin."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from IPython import get_ipython

from ..checks import Check, CheckFailed
from ..display import say
from ..records import CheckRecord, Record
from . import derivation, transcript
from .basis import Assumption, Basis, vouch
from .derivation import Argument, Step, require_general
from .guard import Example, examples, fails_somewhere
from .hypotheses import doubts_about, hidden_hypotheses, refuse_circles
from .rewriting import Rewriter, Terms
from .rules import Known, Rule
from .symbols import declarations, k, n, parts
from .worlds import Setting

EXAMPLES = 3  # at least so many must satisfy the hypotheses
ANY_NUMBERS = Setting()


@dataclass(frozen=True)
class Proof(Check, Known):
    """A derived statement. It is evidence for the ledger, and a step for later proofs."""

    lhs: Any = None
    rhs: Any = None
    relation: str = "=="
    why: str = "proved above"
    basis: Basis = field(default=Basis(), compare=False, repr=False)
    given: Setting = field(default=ANY_NUMBERS, compare=False, repr=False)

    def stated_at(self, label: str) -> tuple[Any, ...]:
        super().stated_at(label)
        transcript.start_afresh()
        return declarations()


def lemma(
    why: str,
    lhs: Any,
    rhs: Any,
    *steps: Step,
    gap: Any = 0,
    relation: str = "==",
    random: Collection[Any] = (),
    at: str = "",
) -> Rule:
    """Derive a step for later proofs. A notebook shows it, under the name ``why``.

    It is no evidence by itself: the examples guard it as part of the proofs that use it.
    """
    rule = derivation.lemma(
        why, lhs, rhs, *steps, gap=gap, relation=relation, random=random, at=at
    )
    if get_ipython():
        statement = Assumption(why, rule.lhs, rule.rhs, relation)
        say(
            transcript.named(statement, Argument.of(steps, gap, random)),
            derivation=True,
            title=why,
        )
    return rule


def prove(
    lhs: Any,
    rhs: Any,
    *steps: Step,
    perturbed: Any,
    given: Setting = ANY_NUMBERS,
    show: bool | None = True,
    relation: str = "==",
    gap: Any = 0,
    name: str = "",
) -> Proof:
    """Prove lhs == rhs, or lhs <= rhs, for every size.

    The rules of each step are applied in turn, until rhs − lhs is the same as ``gap``:
    an expression, or a list of terms, whose form shows it to be zero or not negative.
    ``perturbed`` is a plausible but wrong right side, or pair of sides, which the same
    argument must fail to prove. The result is also tried on the examples of ``given``.
    Later proofs, and the reading of the box, cite it by its ``name``.
    The page gets every step if ``show`` is True, the result if False, and nothing if None.
    """
    lhs, rhs = sp.sympify(lhs), sp.sympify(rhs)
    wrong_sides = perturbed if isinstance(perturbed, tuple) else (lhs, perturbed)
    wrong_lhs, wrong_rhs = map(sp.sympify, wrong_sides)
    statement = Assumption(name, lhs, rhs, relation)
    wrong = Assumption("", wrong_lhs, wrong_rhs, relation)
    argument = Argument.of(steps, gap, given.random)
    require_general(wrong.lhs, wrong.rhs)
    basis = argument.establish(lhs, rhs, relation)

    on_trust = [
        Assumption(rule.why, sp.sympify(rule.lhs), sp.sympify(rule.rhs), rule.relation)
        for rule in argument.premises
        if not argument.basis_of(rule)
    ]
    refuse_circles(statement, on_trust, basis, Rewriter(given.random))
    candidates = examples(given, [statement, wrong, *on_trust], basis)
    trials = _admitted(candidates, basis)
    for rule in on_trust:
        if fails_somewhere(rule, trials):
            raise CheckFailed(f"The rule {rule.lhs} = {rule.rhs} is false in this setting.")
    if fails_somewhere(statement, trials):
        raise CheckFailed(f"{lhs} {relation} {rhs} was derived, yet fails on an example.")
    if not argument.left_over(wrong.lhs, wrong.rhs):
        raise CheckFailed("The perturbed statement was proved as well.")
    if not fails_somewhere(wrong, trials):
        raise CheckFailed("The perturbed statement holds on every example; choose a false one.")

    hidden = hidden_hypotheses(statement, basis)
    left_out = [example for example in candidates if example not in trials]
    basis |= doubts_about(hidden, statement, basis, left_out, Rewriter(given.random))
    assumed = [each.name for each in basis.hypotheses] + list(map(transcript.phrase, hidden))
    needed = [each for each in basis.conditions if each not in hidden]
    fixed = {
        each.lhs for each in basis.hypotheses if each.relation == "==" and each.rhs.is_number
    }
    proof = Proof(
        "exact" if basis.on_trust else "proof",
        lhs=lhs,
        rhs=rhs,
        relation=relation,
        why=name or Proof.why,
        basis=basis,
        given=given,
        axioms=tuple(sorted(basis.axioms)),
        hypotheses=tuple(dict.fromkeys(assumed)),
        conditions=tuple(dict.fromkeys(map(transcript.phrase, needed))),
        sizes=tuple(size.name for size in (n, k) if size in parts(lhs, rhs) - fixed),
        uses=tuple(sorted({label for each in argument.premises for label in each.labels})),
    )
    working = transcript.named if name else transcript.steps
    paragraphs = [working(statement, argument)] if show else []
    if show is not None:
        paragraphs.append(transcript.conclusion(statement, basis, hidden, not (name and show)))
    _report(proof, "\n\n".join(paragraphs), name, bool(show))
    return vouch(proof, basis)


def _report(proof: Proof, text: str, name: str, with_steps: bool) -> None:
    check = CheckRecord(
        axioms=list(proof.axioms),
        hypotheses=list(proof.hypotheses),
        derivation=with_steps,
        sizes=list(proof.sizes),
        uses=list(proof.uses),
    )
    record = Record(check=check, title=name)
    if with_steps:
        record["derivation"] = True
    proof.report(text, **record)


def _admitted(candidates: Sequence[Example], basis: Basis) -> list[Example]:
    """Hypotheses that too few examples satisfy may fix the size, or contradict each other."""
    admitted = [example for example in candidates if example.admits(basis)]
    if len(admitted) < EXAMPLES:
        needs = [each.name for each in basis.hypotheses]
        needs += [f"{expr} is {must_be}" for expr, must_be in basis.conditions]
        raise CheckFailed(
            f"Only {len(admitted)} examples of this setting satisfy all of: {'; '.join(needs)}."
            f" A proof needs {EXAMPLES}."
        )
    return admitted


def counterexample_exists(lhs: Any, rhs: Any, given: Setting, relation: str = "==") -> bool:
    """Whether the statement fails on one of the setting's examples."""
    statement = Assumption("", sp.sympify(lhs), sp.sympify(rhs), relation)
    return fails_somewhere(statement, examples(given, [statement], Basis()))


def disprove(
    claim: str, lhs: Any, rhs: Any, given: Setting = ANY_NUMBERS, *, relation: str = "=="
) -> Check:
    """Refute lhs == rhs, or lhs <= rhs, by an example in exact arithmetic."""
    statement = Assumption("", sp.sympify(lhs), sp.sympify(rhs), relation)
    exact = [example for example in examples(given, [statement], Basis()) if example.is_exact]
    if not fails_somewhere(statement, exact):
        raise CheckFailed(f"{claim}: found no counterexample")
    check = Check("exact", refutes=True)
    check.report(f"✓ {claim}.")
    return check


def derive(expr: Any, stages: Sequence[Sequence[Rule]], given: Setting) -> list[Terms]:
    """The normal form of ``expr``: at first, and after each stage."""
    return Argument.of(stages, 0, given.random).forms(expr)
