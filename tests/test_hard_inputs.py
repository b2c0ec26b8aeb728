"""Inputs that are easy to get wrong without noticing."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from astropy import stats, units
from references import close, hc3_errors_in_80_digits
from scipy.stats import spearmanr

import jacklib as jl

x, y = np.arange(1.0, 7), np.array([1.0, 3, 2, 5, 4, 9])
X = np.column_stack([np.ones(6), x])
WITH_DUMMY = np.column_stack([X, np.eye(6)[5]])
FRAME = pd.DataFrame({"x": x, "y": y}, index=list("abcdef"))
KINDS = ["classical", "HC0", "HC1", "HC2", "HC3", "jackknife"]


@pytest.mark.parametrize("offset", [0, 1.7e9])
@pytest.mark.parametrize(
    "action",
    [
        lambda fit, X: fit.cov("HC2"),
        lambda fit, X: fit.summary(),
        lambda fit, X: fit.standard_error("jackknife"),
        lambda fit, X: fit.jackknife(),
        lambda fit, X: fit.jackknife(method="hinkley"),
        lambda fit, X: fit.jackknife(method="wu", d=2),
        lambda fit, X: fit.bootstrap(),
        lambda fit, X: jl.expected_cov(X, "HC3"),
        lambda fit, X: jl.coverage(X, "HC3", [0, 1, 0]),
    ],
)
def test_leverage_one_names_the_row(action, offset):
    design = WITH_DUMMY + [0, offset, 0]
    fit = jl.ols(design, y)
    close(fit.coef[1], 0.8)
    with pytest.raises(ValueError, match="leverage is 1 in row 5"):
        action(fit, design)


def test_leverage_one_is_doubtful_where_nothing_divides_by_zero():
    fit = jl.ols(WITH_DUMMY, y)
    close(fit.cov("classical"), sm.OLS(y, WITH_DUMMY).fit().cov_params())
    with pytest.warns(UserWarning, match="row 5") as caught:
        fit.cov("HC1")
    assert caught[0].filename == __file__


def test_a_dropped_row_does_not_shift_the_names_of_the_others():
    with pytest.raises(ValueError, match="row 5"):
        jl.ols(WITH_DUMMY, y, weights=[0, 1, 1, 1, 1, 1]).cov()


@pytest.mark.parametrize("extra", [x, 1e-30 * x, 0.1 + x / 3, 0 * x])
def test_an_aliased_column_is_named(extra):
    with pytest.raises(ValueError, match="column 2 is zero or a linear combination"):
        jl.ols(np.column_stack([X, extra, x**2]), y)
    with pytest.raises(ValueError, match="column 3 is zero"):
        jl.ols(np.column_stack([X, x**2, extra]), y)
    with pytest.raises(ValueError, match="column 'z'"):
        jl.ols_formula("y ~ x + z", FRAME.assign(z=extra))


@pytest.mark.parametrize("kind", KINDS)
def test_offsets_and_units_do_not_matter(kind):
    plain, shifted = jl.ols(X, y), jl.ols(X + [0, 1.7e9], y + 1e9)
    close(shifted.coef[1], 46 / 35, 1e-7)
    close(shifted.standard_error(kind)[1], plain.standard_error(kind)[1], 1e-6)
    close(
        jl.ols(X + [0, 1.7e9], y).standard_error(kind)[1], plain.standard_error(kind)[1], 1e-12
    )
    units = np.array([1e-100, 1e100])
    close(jl.ols(X * units, y).standard_error(kind) * units, plain.standard_error(kind))


@pytest.mark.parametrize("bad", [np.nan, np.inf, None, pd.NA])
def test_a_missing_value_is_named(bad):
    holed = [1, 3, bad, 5, 4, 9]
    for action, place in [
        (lambda: jl.ols(X, holed), "y has .* row 2"),
        (lambda: jl.ols([[1, value] for value in holed], y), "X has .* row 2, column 1"),
        (lambda: jl.ols(X, y, weights=holed), "weights has .* row 2"),
        (lambda: jl.ols_formula("y ~ x", FRAME.assign(y=holed)), "row 'c', column 'y'"),
        (lambda: jl.jackknife(holed, np.mean), "row 2"),
        (lambda: jl.jackknife(FRAME.assign(y=holed), len), "row 'c', column 'y'"),
        (lambda: jl.exact_cov(X, holed), "variances has .* row 2"),
    ]:
        with pytest.raises(ValueError, match=f"{place}.*dropna"):
            action()


def test_other_kinds_of_missing():
    with pytest.raises(ValueError, match="row 1"):
        jl.jackknife(np.ma.masked_equal(y, 3), np.mean)
    with pytest.raises(ValueError, match="groups has .* row 3"):
        jl.ols(X, y).jackknife(groups=["a", "a", "b", None, "c", "c"])
    with pytest.raises(ValueError, match="row 'b', column 'g'"):
        jl.ols_formula("y ~ g", FRAME.assign(g=["u", None, "v", "u", "v", "u"]))
    with pytest.raises(ValueError, match="row 'a', column 'np.log"):
        jl.ols_formula("y ~ np.log(x - 1)", FRAME)


def test_text_is_never_taken_for_numbers_or_silently_for_categories():
    with pytest.raises(TypeError, match="row 1 is '3'"):
        jl.ols(X, [1, "3", 2, 5, 4, 9])
    with pytest.raises(TypeError, match="real numbers"):
        jl.jackknife(y + 1j, np.mean)
    typo = FRAME.assign(g=["1", "2", "1", "2", "l", "l"])
    with pytest.raises(ValueError, match="'l' in row 'e'"):
        jl.ols_formula("y ~ g", typo)
    assert len(jl.ols_formula("y ~ C(g)", typo).coef) == 3


def test_a_group_that_holds_the_only_information_is_named():
    groups = np.array([0, 0, 1, 1, 2, 2])
    with pytest.raises(ValueError, match="Without group 2"):
        jl.ols(np.column_stack([X, groups == 2]), y).jackknife(groups=groups)


def test_singleton_groups_are_the_delete_1_jackknife():
    fit = jl.ols(X, y)
    close(fit.jackknife(groups=range(6)).cov, fit.cov("jackknife"))
    assert round(fit.jackknife(groups=range(6)).standard_error[1], 4) == 0.5345
    assert round(fit.standard_error()[1], 3) == 0.588


def test_weights_scale_the_rows():
    fit = jl.ols(X, y, weights=x)
    close(fit.cov(), jl.ols(X * np.sqrt(x)[:, None], y * np.sqrt(x)).cov())
    assert round(fit.standard_error()[1], 3) == 0.884
    with pytest.raises(ValueError, match="negative, as in row 0"):
        jl.ols(X, y, weights=x - 2)


def test_a_zero_weight_drops_the_row():
    fit, dropped = jl.ols(X, y, weights=[1, 1, 1, 1, 1, 0]), jl.ols(X[:5], y[:5])
    assert round(fit.standard_error("HC1")[1], 3) == 0.263
    pd.testing.assert_frame_equal(fit.summary(), dropped.summary())
    groups = [0, 0, 1, 1, 2, 3]
    close(fit.jackknife(groups=groups).cov, dropped.jackknife(groups=groups[:5]).cov)


def test_series_are_matched_by_label():
    groups = pd.Series([0, 0, 0, 1, 2, 2], index=FRAME.index)
    design, order = FRAME[["x"]].assign(one=1), list("fbdace")
    plain = jl.ols(design, FRAME["y"], weights=FRAME["x"]).jackknife(groups=groups)
    shuffled = jl.ols(design, FRAME["y"][order], weights=FRAME["x"][order])
    close(shuffled.jackknife(groups=groups[order]).cov, plain.cov)
    close(
        jl.jackknife((FRAME["x"], FRAME["y"][order]), jl.correlation).estimate,
        np.corrcoef(x, y)[0, 1],
    )
    with pytest.raises(ValueError, match="index of y cannot be matched"):
        jl.ols(design, pd.Series(y))


def test_singular_resamples_are_counted():
    with pytest.warns(UserWarning, match="of 999 resamples are singular") as caught:
        result = jl.ols(WITH_DUMMY, y).bootstrap(method="pairs", n_resamples=999, rng=1)
    assert str(caught[0].message).startswith(f"{result.n_singular} of")
    assert result.n_singular > 250 and np.abs(result.replicates).max() < 100


@pytest.mark.parametrize("median", [np.median, lambda values: np.median(values)])
def test_ties_point_to_delete_d(median):
    with pytest.warns(UserWarning, match="delete-d"):
        assert jl.jackknife([0.1, 0.2, 0.2, 0.2, 0.3], median).standard_error == 0


@pytest.mark.parametrize("wrap", [np.asarray, pd.Series, lambda v: pd.DataFrame({"v": v})])
def test_low_precision_is_widened(rng, wrap):
    values = (1000 + rng.normal(size=2000)).astype(np.float32)
    assert np.abs(jl.jackknife(wrap(values), np.mean).bias).max() < 1e-9
    small = wrap(np.array([100, 120, 90], dtype=np.int8))
    assert jl.jackknife(small, lambda v: np.sum(np.asarray(v * v))).estimate == 32500


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_statistic_with_side_effects(vectorized):
    def two_smallest(values, axis=-1):
        values.sort(axis=axis)
        return np.moveaxis(values, axis, 0)[:2]  # a view

    data = y[::-1].copy()
    result = jl.jackknife(data, two_smallest, vectorized=vectorized)
    close(result.replicates, [np.sort(np.delete(y[::-1], i))[:2] for i in range(6)])
    close(data, y[::-1])


@pytest.mark.parametrize("kind", ["int64", "uint64", "Int64"])
def test_long_ids_do_not_merge(kind):
    ids = 10**17 + np.arange(6) // 2
    frame = FRAME.assign(id=pd.array(ids, kind))
    assert jl.jackknife(frame, lambda f: f.groupby("id")["y"].sum().mean()).estimate == 8
    assert jl.jackknife((y, ids), lambda v, i: v.sum() / len(set(i))).estimate == 8
    close(jl.jackknife(ids + 10**16 * np.arange(6), np.mean).estimate, 1.25e17)


def test_units_are_dropped_only_where_they_do_not_matter():
    angles = [350, 355, 5, 10, 20] * units.deg
    for statistic in (stats.circmean, lambda a: np.sin(a).mean()):
        with pytest.raises(TypeError, match="lose their units"):
            jl.jackknife(angles, statistic)
    assert jl.jackknife(angles, np.mean).estimate == 148


def test_a_series_keeps_its_own_methods():
    close(jl.jackknife(pl.Series([1, 2, 3, 6]), lambda v: v.var()).estimate, 14 / 3)


def test_an_axis_that_does_not_batch_is_not_used():
    expected = [spearmanr(np.delete(x, i), np.delete(y, i))[0] for i in range(6)]
    for data in ((x, y), FRAME):
        close(np.asarray(jl.jackknife(data, spearmanr).replicates)[:, 0], expected)
    result = jl.jackknife(y, lambda v, axis=None: np.max(v - v.mean(), axis=axis))
    close(
        result.replicates, [np.max(v - v.mean()) for v in (np.delete(y, i) for i in range(6))]
    )


def test_a_statistic_that_alters_its_frame():
    def doubled(frame):
        frame["y"] *= 2
        return frame["y"].mean()

    frame = FRAME.copy()
    close(jl.jackknife(frame, doubled).pseudovalues, 2 * y)
    pd.testing.assert_frame_equal(frame, FRAME)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: jl.jackknife([1], np.mean), "at least 2 observations"),
        (lambda: jl.jackknife([], np.mean), "at least 2 observations"),
        (lambda: jl.ols(X[:2], y[:2]), "at least 3 rows"),
        (lambda: jl.jackknife(y, np.mean, d=6), "between 1 and 5"),
        (lambda: jl.jackknife(y, np.mean, d=0), "between 1 and 5"),
        (lambda: jl.jackknife(y, np.mean, groups=[7] * 6), "at least 2 groups"),
        (lambda: jl.jackknife((x, y[:5]), jl.correlation), "5 rows, but the data have 6"),
        (lambda: jl.ols(X, y[:5]), "5 rows, but the data have 6"),
        (lambda: jl.ols(X, X), "one column"),
        (lambda: jl.ols(X, y).cov("HC9"), "'classical', 'HC0'"),
        (lambda: jl.ols(X, y).summary(confidence_level=95), "between 0 and 1"),
        (lambda: jl.ols_formula("y ~ z", FRAME), "The columns are 'x', 'y'"),
        (lambda: jl.ols_formula("x", FRAME), "one numeric response"),
        (lambda: jl.datasets.load("../LICENSE"), "'enlarger'"),
        (lambda: jl.jackknife(y, lambda v: v), "shape must not change"),
    ],
)
def test_too_little_says_what_would_be_valid(action, message):
    with pytest.raises(ValueError, match=message):
        action()


@pytest.mark.parametrize(
    "action",
    [
        lambda: jl.jackknife(y, "mean"),
        lambda: jl.jackknife((1, 2, 3), np.mean),
        lambda: jl.jackknife(y, np.mean, d=1.5),
        lambda: jl.ols(X, y).jackknife("hinkley"),
        lambda: jl.ols(X, y).jackknife(groups="school"),
        lambda: jl.ols_formula("y ~ x", [x, y]),
    ],
)
def test_wrong_types(action):
    with pytest.raises(TypeError):
        action()


def test_an_exact_fit_warns():
    with pytest.warns(UserWarning, match="exact to within rounding"):
        jl.ols(X, -1 / 7 - x / 3).standard_error()


@pytest.mark.parametrize(
    ("x_unit", "y_unit"), [(1, 1e-170), (1, 1e170), (1e-170, 1), (1e-100, 1e100)]
)
def test_units_whose_squares_do_not_fit_a_float(x_unit, y_unit):
    with pytest.raises(ValueError, match="rescale"):
        jl.ols(X * [1, x_unit], y * y_unit)


def test_extreme_units_are_seen_in_residuals_of_one_sign():
    with pytest.raises(ValueError, match="rescale"):
        jl.ols([1, 0, 0], [0, -1e170, -1e170])


def peak_bytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_no_square_array(rng):
    big, response = rng.normal(size=(10**6, 4)), rng.normal(size=10**6)
    assert (
        peak_bytes(lambda: jl.ols(big, response).summary(df="satterthwaite")) < 5 * big.nbytes
    )
    assert peak_bytes(lambda: jl.expected_cov(big, "jackknife")) < 6 * big.nbytes
    fit, sample = jl.ols(big[:20_000], response[:20_000]), response[:20_000]
    for action in [
        lambda: jl.jackknife(sample, np.max),
        lambda: jl.jackknife(sample, lambda v: v[:1]),
        lambda: jl.jackknife(sample, np.mean, d=10_000, max_subsets=500, rng=1),
        lambda: fit.jackknife(method="wu", d=10_000, max_subsets=500, rng=1),
        lambda: fit.jackknife(groups=np.arange(20_000)),
    ]:
        assert peak_bytes(action) < 30e6


def digits(X, y):
    errors = jl.ols(X, y).standard_error("HC3")
    return -np.log10(np.abs(errors / hc3_errors_in_80_digits(X, y) - 1).max() + 1e-17)


def test_longleys_data():
    data = sm.datasets.longley.load_pandas()
    assert digits(sm.add_constant(data.exog).to_numpy(), data.endog.to_numpy()) >= 9


@pytest.mark.parametrize("start", [-0.5, 0, 0.3, 0.5, 0.8, 1.5, 2.5, 4, 10])
def test_polynomials_of_degree_10_are_accurate_or_refused(rng, start):
    X = np.vander(start + np.linspace(0, 1, 40), 11)
    y = X @ rng.normal(size=11) / np.abs(X).max() + 0.01 * rng.normal(size=40)
    if np.linalg.cond(X / np.linalg.norm(X, axis=0)) < 1e13:
        assert digits(X, y) >= 9
    else:
        with pytest.raises(ValueError, match="to within rounding"):
            jl.ols(X, y)
