"""The report on a panel: what it absorbs, what it leads with, and what it refuses."""

import numpy as np
import pandas as pd
import pytest
from reports import unescaped, verdict

from jacklib.book.report import findings, fitting, influence, standard_errors


def answers(study):
    errors = standard_errors.compare(study)
    tables = [errors.by_kind, errors.classical, errors.advised, errors.cautious]
    for units in (influence.of_rows(study, errors), influence.of_clusters(study, errors)):
        tables += [units.replicates, units.moves, units.shares]
    return [*tables, study.fit.leverage, study.residuals]


@pytest.mark.parametrize(
    ("formula", "groups", "weights"),
    [
        ("y ~ x + C(firm) + C(year)", "firm", ""),
        ("y ~ C(firm) + x*z + C(year)", "state", "size"),
        ("y ~ 0 + factor(firm) + C(year) + x", "firm", "size"),
        ("y ~ . - firm - state + C(firm)", "state", ""),
    ],
)
def test_absorbing_gives_the_answers_of_the_dummies(
    study_of, panel, monkeypatch, formula, groups, weights
):
    panel.loc[[0, 1, 2, 3, 17], "y"] = np.nan  # which leaves the first firm one row
    absorbed = study_of(panel, formula, groups, weights)
    monkeypatch.setattr(fitting, "column_to_absorb", lambda *_: "")
    dummies = study_of(panel, formula, groups, weights)
    assert "12 levels of firm are **absorbed**" in verdict(absorbed)
    assert "absorbed" not in verdict(dummies) and len(dummies.choice.lost) == 12
    for ours, theirs in zip(answers(absorbed), answers(dummies), strict=True):
        assert ours.index.equals(theirs.index)
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize(
    ("formula", "groups"),
    [("y ~ x + C(firm)", ""), ("y ~ x + C(firm)", "year"), ("y ~ z + x*C(firm)", "firm")],
)
def test_other_levels_keep_their_dummies(study_of, panel, formula, groups):
    assert "C(firm)[T.3]" in study_of(panel, formula, groups).fit.coef


@pytest.mark.parametrize("term", ["state", "C(state)"])
def test_the_formula_offered_keeps_the_absorbed_term(study_of, panel, term):
    with pytest.raises(ValueError, match=r"within the levels of C\(firm\)") as error:
        study_of(panel, f"y ~ x + {term} + C(firm)", "state")
    offered = str(error.value).partition("fits: ")[2]
    assert offered == "y ~ x + C(firm)"
    assert study_of(panel, offered, "state").fitted.absorbed == "firm"


def test_an_error_quotes_the_formula_as_typed(study_of, panel):
    with pytest.raises(ValueError, match=r"the formula 'y ~ C\(firm\)\+log\(x\)'"):
        study_of(panel, "y ~ C(firm)+log(x)", "firm")


@pytest.fixture
def large(rng):
    firm, year = np.divmod(np.arange(24_000), 2)
    frame = pd.DataFrame({"firm": [f"f{j}" for j in firm], "year": year})
    frame["x"], frame["y"] = rng.integers(100, size=(2, len(frame)))
    return frame


@pytest.mark.parametrize(("term", "groups"), [("C(firm)", ""), ("firm", "year")])
def test_too_many_dummies_are_refused_with_a_way_on(study_of, large, term, groups):
    with pytest.raises(
        ValueError, match=r"if C\(firm\) is a term.*'firm' in --groups"
    ) as error:
        study_of(large, f"y ~ x + {term}", groups)
    assert "absorb=" not in str(error.value)
    assert list(study_of(large, "y ~ x + C(firm)", "firm").choice.shown) == ["x"]


def test_only_one_term_is_absorbed(study_of, large):
    large["worker"] = (large.index + 1) // 2
    with pytest.raises(ValueError, match=r"one term only, which here is C\(firm\)"):
        study_of(large, "y ~ x + C(firm) + C(worker)", "firm")


@pytest.mark.parametrize(
    ("formula", "leading"),
    [
        ("y ~ x + C(firm) + C(year)", {"x"}),
        ("y ~ C(year) + x", {"x"}),
        ("y ~ C(Jahr) + x", {"x"}),
        ("y ~ x + C(state)", {"x"}),
        ("y ~ x + town", {"x"}),
        ("y ~ C(size) + x + C(year)", {"C(size)", "x"}),
        ("y ~ x + arm + C(year)", {"x", "arm"}),
        ("y ~ x + C(year > 2003)", {"x", "C(year > 2003)"}),
        ("y ~ C(year) + C(state)", {"C(state)"}),
        ("y ~ C(year)", {"C(year)"}),
    ],
)
def test_the_terms_that_lead(study_of, panel, formula, leading):
    panel["Jahr"], panel["arm"] = panel["year"], list("abc") * 20
    panel["town"] = list("uvwxyz") * 10
    errors = standard_errors.compare(study_of(panel, formula))
    assert {name.partition("[")[0] for name in errors.terms} == leading


def test_years_are_listed_apart_and_decide_nothing(study_of, panel):
    panel.loc[7, "y"] = 50
    study = study_of(panel, "y ~ x + C(firm) + C(year)", "firm")
    errors = standard_errors.compare(study)
    assert "year" not in unescaped(findings.does_it_matter(errors))
    assert list(errors.intervals(controls=False).index) == list(errors.spread.index) == ["x"]
    assert len(errors.intervals()) == 5  # the years too, as released notebooks ask
    assert set(influence.of_rows(study, errors).listed()["term moved most"]) == {"x"}
    assert unescaped(findings.about_controls(errors)).count("| C(year)[T.") == 4


def test_one_treated_firm_is_told_before_any_year(study_of, panel):
    panel["treated"] = 1 * ((panel["firm"] == 0) & (panel["year"] > 2003))
    said = verdict(study_of(panel, "y ~ treated + C(firm) + C(year)", "firm"))
    assert said.startswith("**No standard error can be trusted for treated,**")


def test_no_formula_is_offered_that_would_be_refused(study_of, panel):
    with pytest.raises(ValueError, match=r"left to assess, so leave out C\(firm\).$"):
        study_of(panel, "y ~ state + C(firm)", "firm")
    assert "state" in study_of(panel, "y ~ state", "firm").choice.shown
