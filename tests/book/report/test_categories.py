"""Baselines, and levels that look alike."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from references import close
from reports import verdict

from jacklib.book.report import loading, standard_errors
from jacklib.book.report.categories import lookalikes


@pytest.fixture
def plots(panel):
    """The first level has one row, and the last has most."""
    return panel.assign(g=[1, *[2, 3, 3] * 19, 2, 3], soil=["a", *"bcc" * 19, "b", "c"])


@pytest.mark.parametrize(
    ("term", "first", "other", "best"), [("soil", "a", "b", "c"), ("C(g)", 1, 2, 3)]
)
@pytest.mark.parametrize("more", ["", "+ x"])
def test_a_lone_first_level_is_no_baseline(study_of, plots, term, first, other, best, more):
    study = study_of(plots, f"y ~ {term} {more}")
    assert f"the baseline is {best}, because the first level, {first}," in verdict(study)
    assert list(study.choice.lost) == [f"{term}[T.{first}]"]
    peer = smf.ols(f"y ~ I(1 * (g == 2)) {more}", plots[1:]).fit()
    errors = standard_errors.compare(study)
    close(errors.by_kind.at[f"{term}[T.{other}]", "HC3"], peer.HC3_se.iloc[1])
    close(errors.advised.at[f"{term}[T.{other}]", "coef"], peer.params.iloc[1])


def test_a_first_level_within_one_cluster_is_no_baseline(study_of, plots):
    plots.loc[:3, "soil"] = "a"
    assert "For soil, the baseline is a." in verdict(study_of(plots, "y ~ soil"))
    assert "soil[T.c]" in study_of(plots, "y ~ soil + C(firm)", "firm").choice.shown


def test_stata_labels_get_a_baseline_too(tmp_path, plots):
    plots["soil"] = pd.Categorical(plots["soil"], ["a", "c", "b"])
    plots.to_stata(tmp_path / "data.dta")
    study = loading.load(tmp_path / "data.dta", "y ~ soil", "", "", {})
    assert "the baseline is c" in verdict(study)


@pytest.mark.parametrize(
    ("formula", "named"),
    [
        ("y ~ x*arm", "For arm, the baseline is p."),
        ("y ~ C(arm, Treatment('q'))", "the baseline is q."),
        ("y ~ C(x > 0)", "For C(x > 0), the baseline is False."),
        ("y ~ x + C(firm)", "For C(firm), the baseline is 0."),
    ],
)
def test_the_baseline_is_named(study_of, panel, formula, named):
    assert named in verdict(study_of(panel.assign(arm=list("pqr") * 20), formula))


def test_without_a_baseline_none_is_named(study_of, panel):
    assert "baseline" not in verdict(study_of(panel, "y ~ 0 + C(size)"))


def test_a_baseline_that_code_fixes_is_left_to_the_reader(study_of, plots):
    with pytest.raises(ValueError, match=r"with Treatment\(6\) as the second argument"):
        study_of(plots, "y ~ C(2 * g)")
    assert len(study_of(plots, "y ~ C(2 * g, Treatment(6))").choice.shown) == 2


def test_a_column_that_is_also_a_number_stays_one(study_of, plots):
    study = study_of(plots, "y ~ C(g) + g:x")
    close(study.residuals, smf.ols("y ~ C(g) + g:x", plots).fit().resid)
    assert "Treatment(3)" in verdict(study)


@pytest.mark.parametrize(
    ("levels", "alike"),
    [
        (["Clay", "clay"], True),
        (["U.S.", "US"], True),
        (["New York", "new-york"], True),
        (["Ａ1", "a 1"], True),
        (["A", "A-", "A+"], False),
        (["1.5 mg", "15 mg", "-15 mg"], False),
        (["<5", ">5"], False),
        (["कम", "काम"], False),
    ],
)
def test_levels_that_differ_only_in_case_or_punctuation(levels, alike):
    assert list(lookalikes(pd.DataFrame({"g": levels}))) == [("g", sorted(levels))] * alike


def test_lookalikes_are_told_for_terms_and_for_clusters(study_of, panel):
    panel["arm"] = ["new", "New", "old"] * 20
    panel["town"] = np.repeat(["St. Ives", "St Ives", "Ely", "Rye"], 15)
    said = verdict(study_of(panel, "y ~ arm", "town"))
    assert "in arm, “New”, “new”; in town, “St Ives”, “St. Ives”." in said


@pytest.mark.parametrize(("term", "level"), [("soil", "a"), ("C(g)", "1")])
def test_a_lone_level_is_blamed_for_an_interaction(study_of, plots, term, level):
    with pytest.raises(ValueError, match=f"^In \\w+, a single row has the level {level},"):
        study_of(plots, f"y ~ x * {term}")
