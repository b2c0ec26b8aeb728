"""Check a student's answer to an exercise without showing the right one.

A notebook holds only a key: a digest of the rounded answer, or of a formula's values at
a few points. That keeps the answer from the eye, though not from a search.
"""

import hashlib
import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp
from sympy.parsing import sympy_parser

from .display import escape, say
from .records import AnswerForm, AnswerRecord

DIGITS = 3  # significant ones, to which a number must be right
ZERO = 1e-10  # anything smaller is rounding error
TIE = 1e-13  # relative; the rounding error of a number that should end in 5
STEPS = 4  # into which the margin of a simulated answer is cut
POINTS = 3  # at which two formulas must agree
NOTATION = (
    *sympy_parser.standard_transformations,
    sympy_parser.implicit_multiplication,
    sympy_parser.convert_xor,
)


class _Unreadable(Exception):
    """What the student gave cannot be compared with the answer."""


def answer_key(question: str, answer: Any, *, within: float = 0) -> None:
    """In a solution's checks: have the exercise's cell ask ``question``, and check it.

    ``answer`` is a number, a list of numbers, or a SymPy formula. An integer must be met
    exactly. A simulated number needs a margin, ``within``, that any seed will meet.
    """
    form: AnswerForm
    options: dict[str, Any] = {"within": within} if within else {}
    if isinstance(answer, sp.Expr) and answer.free_symbols:
        names = sorted(map(str, answer.free_symbols))
        if not all(name.isidentifier() for name in names):
            raise ValueError(f"A student could not type the symbols {names}.")
        form, options["symbols"] = "formula", " ".join(names)
        digests = [_formula_digest(answer, names)]
    else:
        entries = np.ravel(np.array(answer, dtype=object))
        are_whole = all(isinstance(entry, Integral) for entry in entries)
        form = "whole" if are_whole else "number"
        digests = [_number_digests(value, within, are_whole) for value in _numbers(answer)]
    key = "-".join(digests)
    say("", answer=AnswerRecord(question=question, form=form, options={"key": key} | options))


def check_answer(given: Any, *, key: str, symbols: str = "", within: float = 0) -> None:
    """Say whether ``given`` is the answer that has this key. Dots stand for no answer yet."""
    if given is ... or (isinstance(given, str) and not given.strip(". ")):
        return
    try:
        if symbols:
            verdict = _judge_formula(given, key, symbols.split())
        else:
            verdict = _judge_numbers(given, key.split("-"), within)
    except _Unreadable as reason:
        verdict = f"? {escape(reason)}"
    say(verdict)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]


def _numbers(given: Any) -> list[float]:
    try:
        entries = np.ravel(np.array(given, dtype=object))
        values = [float(_parsed(e, []) if isinstance(e, str) else e) for e in entries]
    except (TypeError, ValueError):
        raise _Unreadable("The answer is a number, or a list of numbers.") from None
    if not all(map(math.isfinite, values)):
        raise _Unreadable("That is not a finite number.")
    return values


def _rounded(value: float, within: float, is_whole: bool = False) -> str:
    if within:
        return f"step {round(STEPS * value / within)}"
    if is_whole:
        return f"exactly {round(value)}"
    return "zero" if abs(value) < ZERO else f"{value:.{DIGITS - 1}e}"


def _number_digests(value: float, within: float, is_whole: bool) -> str:
    """One digest; or two for a tie such as 1.625, which may be rounded either way."""
    sides = [_rounded(value * (1 + nudge), within, is_whole) for nudge in (-TIE, TIE)]
    return "/".join(map(_digest, dict.fromkeys(sides)))


def _fits(value: float, digests: str, within: float) -> bool:
    """Whether some number that is as good as ``value`` has one of these digests."""
    if within:
        nearby = value + within * np.linspace(-1, 1, 2 * STEPS + 1)
    else:  # 0.1235 may have been rounded from either side of the boundary between two keys
        nearby = value * (1 + 0.5 * 10.0**-DIGITS * np.array([-1, 0, 1]))
    texts = [_rounded(each, within) for each in nearby]
    if abs(value - round(value)) < ZERO * max(1, abs(value)):
        texts.append(_rounded(value, within, is_whole=True))
    return any(_digest(text) in digests.split("/") for text in texts)


def _judge_numbers(given: Any, digests: Sequence[str], within: float) -> str:
    values = _numbers(given)
    if len(values) != len(digests):
        wanted = "one number" if len(digests) == 1 else f"a list of {len(digests)} numbers"
        raise _Unreadable(f"The answer is {wanted}, and you gave {len(values)}.")
    pairs = enumerate(zip(values, digests, strict=True), start=1)
    wrong = [str(place) for place, (value, digest) in pairs if not _fits(value, digest, within)]
    if not wrong:
        return "✓ That is right."
    as_fractions = zip(np.divide(values, 100), digests, strict=True)
    if min(values) > 1 and all(_fits(part, key, within) for part, key in as_fractions):
        raise _Unreadable("Give it as a fraction, and not per cent.")
    where = f" Look again at entry {' and '.join(wrong)}." if len(wrong) < len(values) else ""
    digits = "" if within else f", to {DIGITS} significant digits"
    return f"✗ That is not the answer for the book's own data{digits}.{where}"


def _parsed(text: str, names: Sequence[str]) -> Any:
    """Without ``names``, SymPy would take beta for a function and N for a command."""
    symbols = {name: sp.Symbol(name) for name in names}
    try:
        return sympy_parser.parse_expr(text.replace("−", "-"), symbols, NOTATION)
    except Exception:  # the text is evaluated, so anything can go wrong
        raise _Unreadable(f"SymPy cannot read {text!r}. Write it as in Python.") from None


def _judge_formula(given: Any, key: str, names: Sequence[str]) -> str:
    try:
        formula = _parsed(given, names) if isinstance(given, str) else sp.sympify(given)
    except sp.SympifyError:
        formula = None
    wanted = f"The answer is one formula in {', '.join(names)}"
    if not isinstance(formula, sp.Expr) or formula.is_Matrix:
        raise _Unreadable(f"{wanted}, written in quotes or made with SymPy.")
    if strangers := sorted(set(map(str, formula.free_symbols)) - set(names)):
        raise _Unreadable(f"{wanted}, and yours has {', '.join(strangers)}.")
    if _formula_digest(formula, names) == key:
        return "✓ That is right."
    return "✗ That formula has other values than the answer."


def _formula_digest(formula: sp.Expr, names: Sequence[str]) -> str:
    exact = sp.nsimplify(formula, rational=True)  # so that 0.5 is 1/2
    values = []
    for point in range(POINTS):
        place = {s: _value_of(str(s), names, point) for s in exact.free_symbols}
        values.append(str(sp.N(exact.subs(place), 12)))
    return _digest(" ".join(values))


def _value_of(name: str, names: Sequence[str], point: int) -> sp.Rational:
    """Unremarkable values: n is a sample size, and all else lies between 0 and 1."""
    if name == "n":
        return sp.Integer(sp.prime(9 + 3 * point))
    numerator = sp.prime(20 + POINTS * names.index(name) + point)
    return sp.Rational(numerator, numerator + 31 + 16 * names.index(name))
