"""Checks that a chapter runs. Each raises if it fails, and says so on the page if not."""

import operator
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Unpack

import numpy as np
import sympy as sp

from .display import number, say, with_error
from .records import CheckRecord, Record

ROUNDING = 1e-9  # relative; far above float64 error, far below any slip in a formula
SAFETY = 5  # standard errors: a true simulated claim fails for one seed in a million
SLOPE = 0.15  # the orders that the book tells apart differ by at least 1/2
EVIDENCE = ("numeric", "exact", "proof")  # weakest first


class CheckFailed(AssertionError):
    """A chapter's computation contradicts its text, or the declarations."""


@dataclass(frozen=True)
class Check:
    """The receipt for a check that ran, which the ledger takes as evidence."""

    evidence: str
    refutes: bool = False
    value: Any = None
    _: KW_ONLY
    simulated: bool = False
    axioms: tuple[str, ...] = ()
    hypotheses: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()  # what its formulas need in order to make sense
    against_jacklib: bool = False  # its claim says that one of the values is the library's
    sizes: tuple[str, ...] = ()  # those of n and k that a proof holds for
    uses: tuple[str, ...] = ()  # the labels of the earlier results in it
    labels: list[str] = field(default_factory=list, compare=False)  # where a proof is stated

    def report(self, markdown: str, **record: Unpack[Record]) -> None:
        """Show the outcome, and tell the build what kind of check this was."""
        check = CheckRecord(
            evidence=self.evidence, refutes=self.refutes, simulated=self.simulated
        )
        record["check"] = check | record.get("check", {})
        say(markdown, **record)

    def stated_at(self, label: str) -> tuple[Any, ...]:
        """Note that a numbered result rests on it. A proof returns what its names mean."""
        if self.evidence == "proof":
            self.labels.append(label)
        return ()

    def _ipython_display_(self) -> None:
        """Show nothing: the check has already reported."""


SIMULATED = Check("numeric", simulated=True)


def undecided(claim: str) -> None:
    """Note a simulation too short to decide. Only the published run treats it as failing."""
    say(f"? {claim}: this run is too short to tell.")
    say("", undecided=claim)


def _floats(*values: Any) -> tuple[Any, ...]:
    arrays = [np.squeeze(np.asarray(value, dtype=float)) for value in values]
    if len({a.shape for a in arrays if a.ndim}) > 1:
        raise CheckFailed(f"Shapes differ: {[a.shape for a in arrays]}")
    if not all(a.size and np.isfinite(a).all() for a in arrays):
        raise CheckFailed(f"A value to be checked is empty or not finite: {values}")
    return tuple(np.broadcast_arrays(*arrays))


def _close(a: Any, b: Any) -> bool:
    a, b = _floats(a, b)
    return bool(np.abs(a - b).max() <= ROUNDING * (np.abs(b).max() or 1))


def _passed(claim: str, ok: Any, detail: str, check: Check) -> Check:
    if not ok:
        raise CheckFailed(f"{claim}: {detail}")
    check.report(f"✓ {claim}.")
    return replace(check, against_jacklib="jacklib" in claim)


def agree(claim: str, a: Any, b: Any) -> Check:
    """Two numbers or arrays are equal but for floating-point rounding."""
    return _passed(claim, _close(a, b), f"\n{a}\nis not\n{b}", Check("numeric"))


def confirm(claim: str, condition: Any) -> Check:
    """A computed condition, or an array of them, is true throughout."""
    truths = np.asarray(condition)
    ok = truths.dtype == bool and truths.size and truths.all()
    return _passed(claim, ok, f"got {condition}", Check("numeric"))


def _entries(value: Any) -> list[sp.Expr]:
    return [sp.sympify(entry) for entry in np.asarray(value, dtype=object).ravel()]


def _differences(a: Any, b: Any) -> list[sp.Expr]:
    left, right = _entries(a), _entries(b)
    if any(entry.has(sp.Float) for entry in left + right):
        raise CheckFailed("An exact check was given floating-point numbers.")
    right = right * len(left) if len(right) == 1 else right
    if not left or len(left) != len(right):
        raise CheckFailed(f"Cannot compare {len(left)} values with {len(right)}.")
    gaps = [sp.cancel(x - y) for x, y in zip(left, right, strict=True)]
    return [gap if gap.is_Rational else sp.simplify(gap) for gap in gaps]


def exactly(claim: str, a: Any, b: Any, *, relation: str = "==") -> Check:
    """a == b (or <=, <) in exact arithmetic. ``claim`` says at which sizes."""
    compare = {"==": operator.eq, "<=": operator.le, "<": operator.lt}[relation]
    ok = all(compare(gap, 0) in (True, sp.true) for gap in _differences(a, b))
    return _passed(claim, ok, f"not {a} {relation} {b}", Check("exact"))


def refute(claim: str, printed: Any, true: Any, se: Any = 0) -> Check:
    """The printed form gives another value than the true one, beyond any noise ``se``."""
    if any(entry.has(sp.Float) for entry in _entries(printed) + _entries(true)):
        a, b, errors = _floats(printed, true, se)
        differs, evidence = not _close(a, b), "numeric"
        if differs and np.all(np.abs(a - b) <= SAFETY * errors):
            undecided(claim)
            return Check(evidence, refutes=True)
    else:
        gaps = _differences(printed, true)
        differs, evidence = any(gap.equals(0) is False for gap in gaps), "exact"
    check = Check(evidence, refutes=True, simulated=bool(np.any(se)))
    return _passed(claim, differs, "the two values agree", check)


def within_error(claim: str, estimate: Any, truth: Any, se: Any) -> Check:
    """A simulated estimate is within its own error of an exact value."""
    a, b, errors = _floats(estimate, truth, se)
    ok = np.all(np.abs(a - b) <= SAFETY * errors + ROUNDING * np.abs(b))
    return _passed(claim, ok, f"{a} ± {errors} is not {b}", SIMULATED)


def exceeds(claim: str, larger: Any, smaller: Any, se: Any) -> Check:
    """One simulated value is above another; ``se`` is the error of their difference."""
    a, b, errors = _floats(larger, smaller, se)
    if np.all(a - b > -SAFETY * errors) and not np.all(a - b > SAFETY * errors):
        undecided(claim)
        return SIMULATED
    return _passed(claim, np.all(a > b), f"{a} is not above {b}", SIMULATED)


def rate(claim: str, sizes: Any, values: Any, order: float, se: Any = 0) -> Check:
    """|values| goes like sizes**order. The receipt's ``value`` is the log–log slope.

    An order is a statement about large n, so only the larger half of the sizes is fitted.
    """
    sizes, values, errors = (a[len(a) // 2 - 1 :] for a in _floats(sizes, values, se))
    centred = np.log(sizes) - np.log(sizes).mean()
    weights = centred / (centred @ centred)
    slope = float(weights @ np.log(np.abs(values)))
    error = float(np.linalg.norm(weights * errors / values))
    claim += f" (fitted slope {with_error(slope, error, 2) if error else number(slope, 2)})"
    check = Check("numeric", value=slope, simulated=error > 0)
    if SLOPE < abs(slope - order) <= SLOPE + SAFETY * error:
        undecided(claim)
        return check
    return _passed(claim, abs(slope - order) <= SLOPE, f"expected {order}", check)
