"""`Fit.predict`, against refits, dense formulas and the code of the chapter."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from panels import panel_frame
from references import close, refit
from scipy import stats

import jacklib as jl

INTERVALS = ["confidence", "jackknife+"]


def refitted_jackknife_plus(X, y, new, m, weights=None):
    root = np.ones(len(y)) if weights is None else np.sqrt(weights)
    fits = np.array([refit(X * root[:, None], y * root, [i]) for i in range(len(y))])
    misses = np.abs(y - np.sum(X * fits, axis=1))
    centres = new @ fits.T
    return np.column_stack(
        [np.sort(centres - misses)[:, m - 1], np.sort(centres + misses)[:, -m]]
    )


def dense_confidence(X, y, new, level):
    pull = np.linalg.pinv(X)
    M = np.eye(len(X)) - X @ pull
    ends = []
    for b in new @ pull:
        a = b**2 / np.diag(M)
        spectrum = np.linalg.eigvalsh(M * a @ M)
        df = spectrum.sum() ** 2 / (spectrum @ spectrum)
        ends.append(stats.t.interval(level, df, b @ y, np.sqrt(a @ (M @ y) ** 2)))
    return ends


def ends(fit, new, interval, level=0.8):
    return fit.predict(new, interval=interval, confidence_level=level)[["low", "high"]]


def test_jackknife_plus_is_the_chapters_function():
    chapter = (Path(__file__).parents[1] / "chapters" / "prediction.md").read_text("utf-8")
    names = {"np": np}
    exec(re.search(r"^def jackknife_plus.*?\n\n\n", chapter, re.M | re.S)[0], names)
    marks = jl.datasets.load("exam-marks")
    fit = jl.ols(np.column_stack([np.ones(88), marks.algebra]), marks.statistics.to_numpy())
    new = np.column_stack([np.ones(5), [0, 30, 60, 80, 200]])
    errors = fit.residuals / (1 - fit.leverage)
    expected = names["jackknife_plus"](new @ fit.jackknife().replicates.T, errors, alpha=0.1)
    close(ends(fit, new, "jackknife+", 0.9), expected.T)


def test_the_chapters_example_by_hand():
    table = jl.ols(np.ones(4), [0, 3, 6, 15]).predict(
        [1], interval="jackknife+", confidence_level=0.8
    )
    assert list(table) == ["prediction", "low", "high"]
    close(table, [[6, -9, 16]])


@pytest.mark.parametrize(
    ("n", "level", "m"), [(9, 0.9, 1), (19, 0.9, 2), (99, 0.71, 29), (150, 0.95, 7)]
)
@pytest.mark.parametrize("weighted", [False, True])
def test_jackknife_plus_is_refits(rng, n, level, m, weighted):
    X, y = rng.standard_t(3, size=(n, 3)), rng.standard_t(3, size=n)
    weights = rng.lognormal(size=n) if weighted else None
    fit = jl.ols(X, y, weights=weights)
    for spread in (0.1, 2, 50):
        new = spread * rng.normal(size=(20, 3))
        close(
            ends(fit, new, "jackknife+", level), refitted_jackknife_plus(X, y, new, m, weights)
        )


def test_too_few_rows_give_an_infinite_interval(problem):
    X, y = problem
    with pytest.warns(UserWarning, match="at least 19 rows, and the fit has 12"):
        table = jl.ols(X, y).predict(X[:1], interval="jackknife+")
    assert table.iloc[0].tolist() == pytest.approx([X[0] @ refit(X, y), -np.inf, np.inf])


@pytest.mark.parametrize("count", [2, 30], ids=["few new rows", "many"])
@pytest.mark.parametrize("outlier", [1, 300])
def test_confidence_is_adjusted_hc2(rng, count, outlier):
    X, y, new = rng.normal(size=(40, 3)), rng.normal(size=40), rng.normal(size=(count, 3))
    X[0, 0] *= outlier
    weights = rng.uniform(1, 4, 40) * (np.arange(40) != 5)
    root = np.sqrt(weights)
    scaled = [np.delete(values, 5, axis=0) for values in (X * root[:, None], y * root)]
    fit = jl.ols(X, y, weights=weights)
    close(ends(fit, new, "confidence"), dense_confidence(*scaled, new, 0.8))
    close(ends(fit, 0 * new, "confidence"), np.zeros((count, 2)))


def test_a_row_of_leverage_one(problem):
    X, y = problem
    with_dummy = jl.ols(np.column_stack([X, np.arange(12) == 11]), y)
    without = jl.ols(X[:11], y[:11])
    close(ends(with_dummy, [1, 2, 3, 0], "confidence"), ends(without, [1, 2, 3], "confidence"))
    with pytest.raises(ValueError, match="new row 1 rests on the fit's row 11"):
        ends(with_dummy, [[1, 2, 3, 0], [1, 2, 3, 1]], "confidence")
    with pytest.raises(ValueError, match="leverage is 1 in row 11.*Fit again without it"):
        ends(with_dummy, [1, 2, 3, 0], "jackknife+")


def test_columns_are_matched_by_name_and_rows_keep_their_labels(problem):
    X, y = problem
    frame = pd.DataFrame(X, index=list("abcdefghijkl"), columns=["one", "x", "z"])
    fit = jl.ols(frame, y)
    expected = pd.Series(X @ refit(X, y), frame.index)
    shuffled = frame[["z", "one", "x"]].assign(note="unused")
    pd.testing.assert_series_equal(fit.predict(shuffled), expected)
    pd.testing.assert_series_equal(fit.predict(shuffled.loc["c"]), expected[["c"]])
    close(fit.predict(pl.from_pandas(shuffled)), expected)
    close(fit.predict(X), expected)
    assert list(fit.predict(frame, interval="confidence").index) == list(frame.index)


@pytest.mark.parametrize("interval", INTERVALS)
def test_no_new_rows(problem, interval):
    assert ends(jl.ols(*problem), np.empty((0, 3)), interval).shape == (0, 2)


@pytest.mark.parametrize(
    ("new", "options", "message"),
    [
        ([[1, 2]], {}, "3 columns of X, with any constant"),
        ([[1, 2, np.nan]], {}, "new has a missing.*row 0"),
        (pd.DataFrame({"x": [1]}), {}, "column 'one'"),
        ([1, 2, 3], {"interval": "prediction"}, r"'confidence', 'jackknife\+'"),
        ([1, 2, 3], {"confidence_level": 95}, "between 0 and 1"),
    ],
)
def test_bad_input_is_named(problem, new, options, message):
    X, y = problem
    with pytest.raises(ValueError, match=message):
        jl.ols(pd.DataFrame(X, columns=["one", "x", "z"]), y).predict(new, **options)


@pytest.mark.parametrize("interval", INTERVALS)
def test_no_array_has_a_cell_for_each_old_and_new_row(rng, interval):
    X = rng.normal(size=(4000, 2))
    X[0, 0] = 1000  # which rules out the short cuts
    fit = jl.ols(X, rng.normal(size=4000))
    tracemalloc.start()
    fit.predict(X[:1200], interval=interval)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 4000 * 1200


# After a formula


@pytest.mark.parametrize("interval", INTERVALS)
def test_a_formula_keeps_its_own_centring_and_levels(interval):
    frame = panel_frame([4] * 9)
    new = pd.DataFrame({"x": [0.5, 7.0], "industry": "i2"}, index=["p", "q"])

    def by_hand(rows):
        dummies = [rows.industry == level for level in ("i0", "i1", "i2")]
        return np.column_stack([rows.x, rows.x**2, *dummies])

    table = jl.ols_formula("y ~ poly(x, 2) + industry", frame).predict(new, interval=interval)
    close(table, jl.ols(by_hand(frame), frame.y).predict(by_hand(new), interval=interval))
    assert list(table.index) == ["p", "q"]


def test_the_advice_for_hc3_works():
    frame = panel_frame([4] * 9)
    centred = jl.ols_formula("y ~ I(x - 4)", frame).summary("HC2", df="satterthwaite")
    table = jl.ols_formula("y ~ x", frame).predict(
        pd.DataFrame({"x": [4]}), interval="confidence"
    )
    close(table, centred.loc[["Intercept"], ["coef", "low", "high"]])


@pytest.mark.parametrize("interval", [None, *INTERVALS])
@pytest.mark.parametrize("weights", [None, "some_zero", "lopsided"])
def test_absorbing_predicts_as_the_dummies_do(interval, weights):
    frame = panel_frame([3, 3, 4, 5, 9, 30, 6, 4, 3])
    new = frame.drop(columns="y").assign(x=frame.z, z=frame.x)
    absorbed = jl.ols_formula("y ~ x + z", frame, weights=weights, absorb="firm")
    dummies = jl.ols_formula("y ~ x + z + C(firm)", frame, weights=weights)
    for rows in (new, new[:1]):
        close(
            absorbed.predict(rows, interval=interval),
            dummies.predict(rows, interval=interval),
            1e-7,
        )


def test_what_an_absorbed_fit_cannot_predict():
    frame = panel_frame([1, 4, 4, 5, 9])
    fit = jl.ols_formula("y ~ x", frame, absorb="firm")
    with pytest.raises(ValueError, match="level 'new' of 'firm'"):
        fit.predict(frame.assign(firm="new"))
    with pytest.raises(ValueError, match="absorbed column 'firm'"):
        fit.predict(frame[["x"]])
    with pytest.raises(ValueError, match="new row 100 rests on the fit's row 100"):
        fit.predict(frame, interval="confidence")
    others = frame[frame.firm != "f0"]
    without = jl.ols_formula("y ~ x", others, absorb="firm")
    close(ends(fit, others, "confidence"), ends(without, others, "confidence"))
