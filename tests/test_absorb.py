"""`absorb` gives the answers of the fit with dummies, or is refused with a way on."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix
from panels import panel_frame
from references import close, refit

import jacklib as jl
from jacklib import satterthwaite
from jacklib.covariance import KINDS

SLOPES = ["x", "z"]
SIZES = {
    "balanced": [4] * 9,
    "pairs": [2] * 16,
    "with singletons": [1, 1, 2, 2, 3, 3, 5, 9, 14, 1],
}
CASES = [
    ("balanced", None),
    ("pairs", "lopsided"),
    ("with singletons", "weight"),
    ("with singletons", "some_zero"),
]


def both(frame, weights=None, terms="x + z"):
    absorbed = jl.ols_formula(f"y ~ {terms}", frame, weights=weights, absorb="firm")
    return absorbed, jl.ols_formula(f"y ~ {terms} + C(firm)", frame, weights=weights)


def same_table(ours, theirs, rtol=1e-8):
    pd.testing.assert_frame_equal(ours, theirs, rtol=rtol, atol=1e-13)


@pytest.fixture(scope="module", params=CASES, ids=str)
def fits(request):
    sizes, weights = request.param
    return both(panel_frame(SIZES[sizes]), weights)


def test_every_public_member_of_fit_is_compared_here_or_with_predict():
    compared = "assessable bootstrap coef cov jackknife leverage predict residuals"
    public = {name for name in dir(jl.Fit) if not name.startswith("_")}
    assert public == {*compared.split(), "standard_error", "summary"}


def test_coefficients_residuals_and_leverages(fits):
    absorbed, dummies = fits
    pd.testing.assert_series_equal(absorbed.coef, dummies.coef[SLOPES], rtol=1e-10)
    pd.testing.assert_series_equal(absorbed.residuals, dummies.residuals, atol=1e-10)
    pd.testing.assert_series_equal(absorbed.leverage, dummies.leverage, rtol=1e-10)


@pytest.mark.parametrize("short", [False, True], ids=["entry by entry", "short formula"])
def test_every_kind_without_groups(fits, short, monkeypatch):
    absorbed, dummies = fits
    expected = [dummies.summary(kind, df="satterthwaite", terms=SLOPES) for kind in KINDS]
    monkeypatch.setattr(satterthwaite, "_pairs_are_quicker", lambda *_: not short)
    for kind, table in zip(KINDS, expected, strict=True):
        close(absorbed.cov(kind), dummies.cov(kind, terms=SLOPES), 1e-8)
        same_table(absorbed.summary(kind, df="satterthwaite"), table, 1e-7)
    same_table(absorbed.summary(terms="z"), dummies.summary(terms="z"))


@pytest.mark.parametrize("groups", ["firm", "industry"])
def test_groups_that_contain_the_levels(fits, groups):
    absorbed, dummies = fits
    for kind in ("CR1", "CR2", "CR3"):
        options = {"groups": groups, "df": "satterthwaite"}
        same_table(
            absorbed.summary(kind, **options), dummies.summary(kind, terms=SLOPES, **options)
        )


@pytest.mark.parametrize("groups", ["year", "plant"])
def test_groups_that_split_the_levels(fits, groups):
    absorbed, dummies = fits
    for kind in ("CR1", "CR3"):
        expected = dummies.summary(kind, groups=groups, terms=SLOPES)
        same_table(absorbed.summary(kind, groups=groups), expected)
    way_on = r'"CR1" or "CR3", with df="residual".*C\(firm\)'
    with pytest.raises(ValueError, match=way_on):
        absorbed.cov("CR2", groups=groups)
    with pytest.raises(ValueError, match=way_on):
        absorbed.summary("CR3", groups=groups, df="satterthwaite")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "hinkley"},
        {"method": "wu"},
        {"method": "wu", "scaling": "internal"},
        {"d": 3, "max_subsets": 60, "rng": 1},
        {"groups": "industry"},
        {"groups": "year"},
    ],
    ids=str,
)
def test_jackknives(fits, options):
    absorbed, dummies = fits
    ours = absorbed.jackknife(lambda b: b["x"] * b["z"], **options)
    theirs = dummies.jackknife(lambda b: b["x"] * b["z"], terms=SLOPES, **options)
    for field in ("replicates", "pseudovalues", "cov", "bias"):
        close(getattr(ours, field), getattr(theirs, field), 1e-7)
    assert (ours.df, ours.n_singular) == (theirs.df, theirs.n_singular)


@pytest.mark.parametrize("method", ["wild", "residual"])
@pytest.mark.parametrize("weights", [None, "weight"])
def test_bootstraps_draw_the_same_resamples(method, weights):
    absorbed, dummies = both(panel_frame(SIZES["balanced"]), weights)
    options = {"method": method, "n_resamples": 30, "rng": 1}
    close(
        absorbed.bootstrap(**options).replicates,
        dummies.bootstrap(**options).replicates[SLOPES],
    )


def test_what_needs_the_dummies_is_refused_with_a_way_on():
    fit, _ = both(panel_frame(SIZES["balanced"]))
    with pytest.raises(ValueError, match=r'method="wild".*C\(firm\)'):
        fit.bootstrap(method="pairs")
    with pytest.raises(ValueError, match=r'method="balanced".*C\(firm\)'):
        fit.jackknife(method="wu", d=2)


@pytest.mark.parametrize("groups", ["firm", "year"])
def test_deleting_a_group_is_a_refit(groups):
    frame = panel_frame(SIZES["with singletons"])
    X = np.column_stack([frame[SLOPES], pd.get_dummies(frame.firm)])
    deleted = [np.flatnonzero(frame[groups] == g) for g in frame[groups].unique()]
    expected = [refit(X, frame.y.to_numpy(), rows)[:2] for rows in deleted]
    close(both(frame)[0].jackknife(groups=groups).replicates, expected)


@pytest.mark.parametrize("groups", [None, "firm", "year"])
def test_a_term_that_one_row_decides_cannot_be_assessed(groups):
    frame = panel_frame(SIZES["balanced"]).assign(event=np.arange(36) == 7)
    absorbed, dummies = both(frame, terms="x + z + event")
    assert absorbed.assessable(groups) == SLOPES
    kind, uncorrected = ("HC3", "HC1") if groups is None else ("CR3", "CR1")
    with pytest.raises(ValueError, match=r"terms=\['x', 'z'\]"):
        absorbed.cov(kind, groups=groups)
    with pytest.warns(UserWarning, match="misses"):
        absorbed.cov(uncorrected, groups=groups)
    options = {"groups": groups, "terms": SLOPES}
    same_table(absorbed.summary(kind, **options), dummies.summary(kind, **options))


def test_other_categories_and_interactions_keep_their_coding():
    absorbed, dummies = both(panel_frame(SIZES["balanced"]), terms="x * C(year) + x:industry")
    options = {"groups": "firm", "df": "satterthwaite", "terms": absorbed.assessable("firm")}
    same_table(absorbed.summary("CR2", **options), dummies.summary("CR2", **options))


def test_a_level_without_weight_does_not_count():
    frame = panel_frame(SIZES["balanced"])
    weights = frame.weight * (frame.firm != "f2")
    absorbed = jl.ols_formula("y ~ x + z", frame, weights=weights, absorb="firm")
    expected = both(frame[weights > 0], "weight")[1].summary("CR1", groups="firm", terms=SLOPES)
    same_table(absorbed.summary("CR1", groups="firm"), expected)
    assert repr(absorbed) == "<Fit: 32 rows, 2 coefficients, 8 levels of 'firm' absorbed>"


def test_large_level_effects_cost_no_digits():
    frame = panel_frame(SIZES["balanced"])
    frame[["x", "y"]] = np.round(64 * frame[["x", "y"]])
    offsets = 1e11 * pd.factorize(frame.firm)[0]
    shifted = frame.assign(x=frame.x + offsets, y=frame.y - offsets)
    fit = jl.ols_formula("y ~ x + z", shifted, absorb="firm")
    same_table(fit.summary(), both(frame)[0].summary(), 1e-12)


def test_nearly_dependent_columns():
    frame = panel_frame(SIZES["with singletons"]).assign(t=2000 + np.arange(41) % 11)
    absorbed, dummies = both(frame, terms="t + I(t**2) + I(t**3)")
    same_table(absorbed.summary(), dummies.summary(terms=absorbed.coef.index), 1e-6)


@pytest.mark.parametrize("term", ["size", "industry", "rounded", "I(x + size)"])
def test_a_term_that_the_levels_make_redundant_is_named(term):
    frame = panel_frame(SIZES["balanced"])
    frame["size"] = frame.groupby("firm").z.transform("mean")
    frame["rounded"] = frame["size"] * frame.weight / frame.weight
    with pytest.raises(ValueError, match="redundant") as error:
        jl.ols_formula(f"y ~ x + {term} + z", frame, weights="weight", absorb="firm")
    assert f"The term {term} is" in str(error.value)


@pytest.mark.parametrize(
    "terms", ["x + C(firm)", "treated * after", "x + C(industry) * C(year)"]
)
def test_the_formula_that_is_advised_fits_the_same_model(terms):
    frame = panel_frame(SIZES["balanced"])
    frame = frame.assign(treated=frame.industry == "i0", after=frame.year > 1)
    with pytest.raises(ValueError, match="fits: ") as error:
        jl.ols_formula(f"y ~ {terms}", frame, absorb="firm")
    fit = jl.ols_formula(str(error.value).partition("fits: ")[2], frame, absorb="firm")
    X = model_matrix(f"{terms} + C(firm)", frame).to_numpy(float)
    close(fit.residuals, frame.y - X @ refit(X, frame.y.to_numpy()))


def test_a_formula_without_a_constant():
    frame = panel_frame(SIZES["balanced"])
    close(both(frame, terms="0 + x + z")[0].coef, both(frame)[1].coef[SLOPES])
    with pytest.raises(ValueError, match=r"Leave out the 0 \+"):
        both(frame, terms="0 + x + C(year)")


def test_a_dot_leaves_out_the_absorbed_column():
    frame = panel_frame(SIZES["balanced"])[["y", "x", "z", "firm"]]
    close(jl.ols_formula("y ~ .", frame, absorb="firm").coef, both(frame)[1].coef[SLOPES])


@pytest.mark.parametrize(
    "relabel",
    [
        lambda firm: firm.astype("category").cat.add_categories("unused"),
        lambda firm: 2**60 + firm.str[1:].astype("int64"),
        lambda firm: pd.to_datetime(firm.str[1:].astype(int), unit="D"),
        lambda firm: firm.astype("string[pyarrow]"),
    ],
)
def test_labels_of_any_type(relabel):
    frame = panel_frame(SIZES["balanced"])
    fit = jl.ols_formula("y ~ x + z", frame.assign(firm=relabel(frame.firm)), absorb=["firm"])
    copy = pickle.loads(pickle.dumps(fit))
    close(copy.cov("CR2", groups="firm"), both(frame)[0].cov("CR2", groups="firm"))
    close(copy.predict(frame.assign(firm=relabel(frame.firm))), frame.y - fit.residuals)


@pytest.mark.parametrize(
    ("formula", "absorb", "error", "message"),
    [
        ("y ~ x", "frim", ValueError, "'frim'"),
        ("y ~ x", ["firm", "year"], TypeError, r"most levels.*C\(column\)"),
        ("y ~ x", "gappy", ValueError, "missing.*'gappy'"),
        ("y ~ x", "z", ValueError, "36 levels of 'z' need at least 38 rows"),
        ("y ~ 1", "firm", ValueError, "nothing to estimate"),
    ],
)
def test_bad_input_is_named(formula, absorb, error, message):
    frame = panel_frame(SIZES["balanced"])
    frame["gappy"] = frame.firm.where(frame.year > 0)
    with pytest.raises(error, match=message):
        jl.ols_formula(formula, frame, absorb=absorb)


def test_memory_does_not_grow_with_the_levels():
    frame = panel_frame([2] * 10_000)
    both(panel_frame(SIZES["pairs"]))  # so that imports are not counted
    tracemalloc.start()
    fit = jl.ols_formula("y ~ x + z", frame, weights="lopsided", absorb="firm")
    fit.summary("CR2", groups="firm", df="satterthwaite")
    fit.summary("HC3", df="satterthwaite")
    fit.summary("CR3", groups="year")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * len(frame)
