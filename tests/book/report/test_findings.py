"""The report's numbers and verdicts, against statsmodels and against refitting."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from references import close
from reports import verdict
from scipy import stats

import jacklib as jl
from jacklib.book.display import significant
from jacklib.book.report import findings, influence, standard_errors


@pytest.fixture
def even():
    """Residuals of one size, on an even grid."""
    x = np.repeat(np.arange(30.0), 2)
    return pd.DataFrame({"x": x, "y": x + np.tile([-1, 1], 30), "school": x // 10})


def test_the_spread_is_that_of_statsmodels_errors(study_of, even):
    even.loc[59, ["x", "y"]] = 80, 40
    peer = smf.ols("y ~ x", even).fit()
    errors = standard_errors.compare(study_of(even))
    close(errors.spread, [peer.HC3_se["x"] / peer.bse["x"]])
    close(errors.classical[["low", "high"]], peer.conf_int())


def test_the_choice_hardly_matters_when_the_residuals_are_even(study_of, even):
    said = verdict(study_of(even))
    assert said.startswith("**Hardly.**") and ">" not in said


def test_one_far_row_changes_the_conclusion(study_of, even):
    even["y"] -= even["x"]
    even.loc[59, ["x", "y"]] = 100, 15
    said = verdict(study_of(even))
    assert said.startswith("**Yes.**") and "**disagree on whether zero" in said
    assert "Few rows decide x" in said and "because row 60 has a leverage of 0.6" in said


@pytest.mark.parametrize(("place", "kind"), [(45, "HC2"), (46, "HC3")])
def test_hc3_is_advised_above_a_leverage_of_a_fifth(study_of, even, place, kind):
    even.loc[59, ["x", "y"]] = place, 15
    study = study_of(even)
    assert study.fit.leverage.max() == pytest.approx(0.2, abs=0.01)
    assert f"which use {kind} with" in verdict(study)
    assert ("HC3 is advised" in verdict(study)) == (kind == "HC3")
    close(standard_errors.compare(study).advised, study.fit.summary(kind, df="satterthwaite"))


@pytest.mark.parametrize("controls", [5, 10, 37, 100])
def test_a_group_of_five_is_not_over_a_fifth(study_of, rng, controls):
    frame = pd.DataFrame({"x": [1] * 5 + [0] * controls, "y": rng.normal(size=5 + controls)})
    assert "which use HC2" in verdict(study_of(frame))


def test_clinics_on_which_hc2_covers_too_seldom_get_hc3(study_of, rng):
    dose = np.kron([3] * 3 + [1] * 13, [0, 0, 0, 0, 1])
    frame = pd.DataFrame({"dose": dose, "clinic": np.arange(80) // 5, "y": rng.normal(size=80)})
    study = study_of(frame, "y ~ dose + C(clinic)")
    X = np.column_stack([dose, np.eye(16)[frame["clinic"]]])
    hc2, advised = (
        jl.coverage(X, kind, np.eye(17)[0], np.where(dose == 3, 10, 1), df="satterthwaite")
        for kind in ("HC2", standard_errors.compare(study).advised_kind)
    )
    assert hc2 < 0.89 and advised > 0.94
    low = study.fit.summary("HC2", df="satterthwaite").at["dose", "low"]
    assert f"For dose, adjusted HC2 gives {significant(low, 4)} to" in verdict(study)


def test_clusters_change_the_advice(study_of, even):
    even["y"] += even["school"] ** 2
    study = study_of(even, groups="school")
    assert "which use CR2" in verdict(study) and "Few clusters decide x" in verdict(study)
    expected = jl.ols_formula("y ~ x", even).summary("CR2", groups="school", df="satterthwaite")
    close(standard_errors.compare(study).advised, expected)
    assert "3 clusters by school" in " ".join(findings.what_was_fitted(study, "y ~ x"))


def test_a_nameless_column_is_not_taken_for_clusters_or_weights(study_of, even):
    study = study_of(even.rename(columns={"school": ""}))
    assert study.groups is None and study.weights is None


def test_a_move_is_the_change_on_refitting_without_the_row(study_of, even, rng):
    even["size"] = rng.integers(1, 5, 60)
    even.loc[57, "y"] += 20
    study = study_of(even, weights="size")
    rows = influence.of_rows(study, standard_errors.compare(study))
    whole, without = (
        smf.wls("y ~ x", f, weights=f["size"]).fit() for f in (even, even.drop(57))
    )
    assert list(rows.most(1)) == ["row 58"]
    move = (without.params - whole.params) / whole.HC2_se
    close(rows.listed().at["row 58", "move"], move["x"])
    close(study.residuals, whole.wresid)


def test_a_rare_dummy_is_warned_of_although_no_leverage_is_large(study_of, rng):
    frame = pd.DataFrame({"x": [1] * 6 + [0] * 294, "y": rng.exponential(size=300)})
    study = study_of(frame)
    assert study.fit.leverage.max() < 0.2
    assert "Few rows decide x" in verdict(study)
    assert f"skewness is {stats.skew(study.fit.residuals, bias=False):.1f}" in verdict(study)


@pytest.mark.parametrize("level", ["solo", "a baseline"])
def test_a_lone_level_is_named_and_the_rest_assessed(study_of, even, level):
    even["g"] = [level, *"bbcc" * 14, *"bbc"]
    study = study_of(even, "y ~ x + g")
    assert "x" in study.choice.shown
    assert f"In g, a single row has the level {level}." in verdict(study)
    assert "which use HC2" in verdict(study)  # its leverage of 1 does not count
    peer = smf.ols("y ~ x + g", even[1:]).fit()
    close(standard_errors.compare(study).by_kind.at["x", "HC3"], peer.HC3_se["x"])


def test_a_panel_with_fixed_effects(study_of, rng):
    firm, year = np.divmod(np.arange(20 * 15), 15)
    frame = pd.DataFrame({"firm": firm, "year": year, "x": rng.normal(size=300)})
    frame["y"] = rng.normal(size=300) + 3 * frame["x"] * (firm == 7)
    formula = "y ~ x + C(firm) + C(year)"
    study = study_of(frame, formula, groups="firm")
    assert list(study.choice.shown) == ["x"]
    said = verdict(study)
    assert "The 20 levels of firm are **absorbed**" in said and "not assessed" not in said
    assert "too many to list: 14 of C(year)" in said

    first = influence.of_clusters(study, standard_errors.compare(study)).listed().iloc[0]
    without = smf.ols(formula, frame[firm != 7]).fit().params["x"]
    assert (first.name, first["rows"]) == ("7", 15)
    assert first["its estimate without"] == significant(without, 4)


def test_many_dummies_are_shown_when_there_is_nothing_else(study_of, even):
    choice = study_of(even, "y ~ C(x)").choice
    assert (len(choice.shown), len(choice.controls)) == (11, 19)


def test_one_huge_cluster_points_to_cr3(study_of, rng):
    firm = np.repeat(np.arange(20), [150] + [5] * 19)
    frame = pd.DataFrame({"firm": firm, "x": 1 * (firm < 10)})
    frame["y"] = rng.normal(size=len(firm)) + 3 * (firm == 0)
    assert "For x, the interval from CR3 is wider" in verdict(study_of(frame, groups="firm"))
