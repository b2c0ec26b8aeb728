"""The bootstraps, against every possible resample of a tiny data set."""

import itertools

import numpy as np
import pytest
from references import close, refit
from scipy import stats

import jacklib as jl

X = np.array([[1.0, 2], [2, 1], [1, 5], [3, 4]])  # no constant, so centring matters
Y = np.array([3.0, 1, 4, 9])
FITTED = X @ refit(X, Y)
R, W = Y - FITTED, np.diag(X @ np.linalg.pinv(X))
RESAMPLES = 200_000


def draws(pool, chances=None):
    chances = np.full(len(pool), 1 / len(pool)) if chances is None else np.array(chances)
    choices = np.array(list(itertools.product(range(len(pool)), repeat=4)))
    return np.asarray(pool)[choices], chances[choices].prod(axis=1)


def assert_same_distribution(result, outcomes, chances):
    """Every replicate is a possible outcome, and each turns up as often as it should."""
    values, which = np.unique(np.round(outcomes, 7)[:, 1], return_inverse=True)
    slopes = result.replicates[:, 1]
    nearest = np.searchsorted((values[1:] + values[:-1]) / 2, slopes)
    np.testing.assert_allclose(slopes, values[nearest], atol=1e-6)
    expected = np.bincount(which, chances) / chances.sum() * len(slopes)
    assert stats.chisquare(np.bincount(nearest, minlength=len(values)), expected).pvalue > 1e-4


def test_residual():
    errors, chances = draws((R - R.mean()) / np.sqrt(1 - 2 / 4))
    result = jl.ols(X, Y).bootstrap(method="residual", n_resamples=RESAMPLES, rng=1)
    assert_same_distribution(result, [refit(X, FITTED + e) for e in errors], chances)


@pytest.mark.parametrize(
    ("distribution", "values", "chances"),
    [
        ("rademacher", [-1, 1], None),
        (
            "mammen",
            [(1 - 5**0.5) / 2, (1 + 5**0.5) / 2],
            [(5 + 5**0.5) / 10, (5 - 5**0.5) / 10],
        ),
    ],
)
def test_wild(distribution, values, chances):
    weights, chances = draws(values, chances)
    result = jl.ols(X, Y).bootstrap(distribution=distribution, n_resamples=RESAMPLES, rng=1)
    outcomes = [refit(X, FITTED + t * R / np.sqrt(1 - W)) for t in weights]
    assert_same_distribution(result, outcomes, chances)


def test_every_row_gets_a_fair_sign():
    X = np.vstack([np.eye(100), np.zeros((1, 100))]) + np.eye(101, 100, -1)
    result = jl.ols(X, (-1.0) ** np.arange(101)).bootstrap(rng=1)
    assert np.abs(result.bias / result.standard_error).max() < 5 / np.sqrt(9999)


def test_resamples_on_which_g_fails_are_counted():
    fit = jl.ols(X, Y)
    above = np.sum(fit.bootstrap(n_resamples=50, rng=1).replicates[:, 0] > fit.coef[0])
    with pytest.raises(ValueError, match=f"on {above} of 50 resamples"):
        fit.bootstrap(lambda b: np.nan if b[0] > fit.coef[0] else 0, n_resamples=50, rng=1)


def test_normal_weights_give_a_normal_slope():
    fit = jl.ols(X, Y)
    slopes = fit.bootstrap(distribution="normal", n_resamples=RESAMPLES, rng=1).replicates[:, 1]
    assert (
        stats.kstest(slopes, stats.norm(fit.coef[1], fit.standard_error("HC2")[1]).cdf).pvalue
        > 1e-4
    )


def test_pairs_leaves_out_singular_resamples():
    resamples = [rows for rows in draws(range(4))[0] if len(set(rows)) > 1]
    with pytest.warns(UserWarning, match=rf"\d+ of {RESAMPLES} resamples are singular"):
        result = jl.ols(X, Y).bootstrap(method="pairs", n_resamples=RESAMPLES, rng=1)
    assert_same_distribution(
        result, [refit(X[rows], Y[rows]) for rows in resamples], np.ones(252)
    )
    assert result.n_singular + len(result.replicates) == RESAMPLES
    assert stats.binomtest(result.n_singular, RESAMPLES, 4 / 256).pvalue > 1e-4


def test_pairs_on_a_design_too_large_for_the_outer_products(rng):
    X, y = rng.normal(size=(7000, 50)), rng.normal(size=7000)
    result = jl.ols(X, y).bootstrap(method="pairs", n_resamples=2, rng=1)
    rows = np.random.default_rng(1).integers(7000, size=(2, 7000))
    close(result.replicates, [refit(X[each], y[each]) for each in rows])


def test_summaries_of_a_function(problem):
    fit = jl.ols(*problem)
    result = fit.bootstrap(lambda b: b[1] ** 2, n_resamples=400, rng=2)
    values = fit.bootstrap(n_resamples=400, rng=2).replicates[:, 1] ** 2
    interval = result.confidence_interval(0.8)
    close(result.replicates, values)
    close(
        [result.bias, result.standard_error],
        [values.mean() - fit.coef[1] ** 2, values.std(ddof=1)],
    )
    close([interval.low, interval.high], np.percentile(values, [10, 90]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "block"}, "'wild', 'residual', 'pairs'"),
        ({"distribution": "webb"}, "'rademacher'"),
        ({"method": "pairs", "distribution": "normal"}, "wild"),
        ({"n_resamples": 1}, "at least 2"),
        ({"g": lambda b: np.inf if b[0] > 1e9 else np.nan}, "not finite"),
    ],
)
def test_impossible_requests(problem, options, message):
    with pytest.raises(ValueError, match=message):
        jl.ols(*problem).bootstrap(**options)
