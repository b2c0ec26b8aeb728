"""A student's answer is checked against a key that does not show the right one."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from jacklib.book import answers
from jacklib.book.build import exercises

n, theta, beta = sp.symbols("n theta beta", positive=True)
BIAS = -theta / (n * (n + 1))


@pytest.fixture
def cell(monkeypatch):
    """Make the answer cell for a value."""

    def make(answer, **options):
        asked = []
        monkeypatch.setattr(answers, "say", lambda text, answer: asked.append(answer))
        answers.answer_key("The result", answer, **options)
        return exercises.answer_cell("Exercise 1", json.loads(json.dumps(asked))).source

    return make


@pytest.fixture
def verdict(cell, monkeypatch):
    """What a student is told who types this in place of the dots."""

    def attempt(answer, typed, **options):
        said = []
        code = cell(answer, **options).replace('"..."', "...")
        monkeypatch.setattr(answers, "say", said.append)
        exec(code.replace("(...", f"({typed}"), {"sp": sp, "np": np, "Fraction": Fraction})
        return "".join(said).replace("\\", "")

    return attempt


@pytest.mark.parametrize(
    ("answer", "right", "wrong"),
    [
        (20 / 3, ["6.67", "6.6667", "Fraction(20, 3)", "'20/3'"], ["6.7", "6.66", "-6.67"]),
        (0.12349, ["0.123", "0.1235"], ["0.124"]),
        (1.625, ["1.62", "1.63", "1.625"], ["1.61", "1.64"]),
        (999.7, ["1000", "999.7"], ["999", "1010"]),
        (3e-7, ["3e-7"], ["0"]),
        (1e-17, ["0", "-1e-16"], ["0.001"]),
        (1024, ["1024", "2.0**10", "np.int64(1024)"], ["1023", "1020", "1024.2"]),
        (sp.Rational(1, 8), ["0.125", "'1/8'"], ["0.13"]),
        ([-5, 2.5], ["[-5, 2.5]", "np.array([-5, 2.5])"], ["[2.5, -5]", "[-5, 2.6]"]),
        (
            BIAS,
            [
                "'theta/(n + 1) - theta/n'",
                "'-theta/(n^2 + n)'",
                "'-0.5 theta / (0.5 n (n + 1))'",
                "-sp.Symbol('theta') / sp.sympify('n*(n + 1)')",
            ],
            ["'-theta/(n*(n - 1))'", "'-1/(n*(n + 1))'", "'-theta/n**2'", "0"],
        ),
        (sp.sqrt(beta / n), ["'sqrt(beta)/sqrt(n)'", "'(beta/n)**0.5'"], ["'beta/n'"]),
        (beta / theta, ["'beta/theta'"], ["'theta/beta'", "1"]),
    ],
    ids=str,
)
def test_right_answers_pass_in_any_form_and_near_ones_do_not(verdict, answer, right, wrong):
    assert [verdict(answer, typed)[0] for typed in right] == ["✓"] * len(right)
    assert [verdict(answer, typed)[0] for typed in wrong] == ["✗"] * len(wrong)
    assert verdict(answer, "...") == verdict(answer, "'...'") == ""


def test_any_number_passes_when_rounded_and_fails_two_per_cent_away(verdict):
    rng = np.random.default_rng(0)
    for value in (rng.normal(size=200) * 10.0 ** rng.integers(-6, 6, 200)).tolist():
        assert {verdict(value, f"{value:.{digits}g}")[0] for digits in (3, 4, 9)} == {"✓"}
        assert verdict(value, 1.02 * value)[0] == "✗"


def test_a_simulated_answer_has_its_margin(verdict):
    for value in np.random.default_rng(0).uniform(size=50).tolist():
        marks = [
            verdict(value, value + miss, within=0.02)[0] for miss in (-0.0199, 0.0199, 0.03)
        ]
        assert marks == ["✓", "✓", "✗"]


@pytest.mark.parametrize(
    ("answer", "typed", "advice"),
    [
        (BIAS, "'-t/n'", "in n, theta, and yours has t"),
        (BIAS, "'1 +'", "cannot read"),
        (BIAS, "[1, 2]", "one formula"),
        (2.5, "[1, 2]", "one number, and you gave 2"),
        (2.5, "'many'", "a number"),
        (0.852, "85.2", "not per cent"),
        (2.5, "None", "a number"),
        (2.5, "np.nan", "not a finite number"),
        ([1.5, 2.5], "[1.5, 3]", "entry 2"),
    ],
)
def test_a_student_is_told_what_is_wrong(verdict, answer, typed, advice):
    assert advice in verdict(answer, typed)


def test_the_cell_says_what_to_give_and_not_what_it_is(cell):
    assert "(a formula in n and theta)" in cell(BIAS) and "n + 1" not in cell(BIAS)
    assert "(a list of 2, to 3 significant digits)" in cell([6.25, 1.5])
    assert "6.25" not in cell([6.25, 1.5])
