"""The jackknives of a fit, against refits."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from references import close, refit
from scipy import stats

import jacklib as jl


def g(b):
    return np.array([b[0] / b[2], np.exp(b[1] / 4)])


def subsets(X, y, d):
    deleted = list(itertools.combinations(range(len(y)), d))
    kept = [np.delete(X, rows, axis=0) for rows in deleted]
    determinants = np.array([np.linalg.det(part.T @ part) for part in kept])
    return np.array([refit(X, y, rows) for rows in deleted]), determinants / determinants.sum()


@pytest.mark.parametrize("d", [1, 2, 5])
def test_balanced(problem, d):
    result = jl.ols(*problem).jackknife(g, d=d)
    theta, replicates = g(refit(*problem)), np.array([g(b) for b in subsets(*problem, d)[0]])
    pseudo = (12 * theta - (12 - d) * replicates) / d
    close(result.replicates, replicates)
    close(result.pseudovalues, pseudo)
    close(result.corrected, pseudo.mean(axis=0))
    close(result.bias, theta - pseudo.mean(axis=0))
    close(result.cov, (12 - d) / d * np.cov(replicates.T, ddof=0))
    assert result.exhaustive and result.df == 9 and result.n_singular == 0


def test_hinkley(problem):
    X, y = problem
    result, theta = jl.ols(X, y).jackknife(g, method="hinkley"), g(refit(X, y))
    w = np.diag(X @ np.linalg.pinv(X))
    pseudo = np.array(
        [theta + 12 * (1 - w[i]) * (theta - g(refit(X, y, [i]))) for i in range(12)]
    )
    close(result.pseudovalues, pseudo)
    close(result.cov, np.cov(pseudo.T, ddof=3) / 12)
    margin = stats.t.ppf(0.975, 9) * np.sqrt(np.diag(result.cov))
    close(result.confidence_interval().low, theta - margin)
    close(result.confidence_interval().high, theta + margin)


@pytest.mark.parametrize("d", [1, 3, 6])
@pytest.mark.parametrize("scaling", ["external", "internal"])
def test_wu(problem, d, scaling):
    result = jl.ols(*problem).jackknife(g, method="wu", d=d, scaling=scaling)
    (coefs, weights), beta = subsets(*problem, d), refit(*problem)
    factor = (12 - d - 3 + 1) / d
    if scaling == "internal":
        coefs, factor = beta + np.sqrt(factor) * (coefs - beta), 1
    changes = np.array([g(b) for b in coefs]) - g(beta)
    close(result.cov, factor * (changes.T * weights) @ changes)
    close(result.bias, factor * weights @ changes)
    assert result.df == 9


def test_wu_at_the_two_ends():
    X, y = (
        np.column_stack([np.ones(7), [0, 0, 0, 1, 1, 2, 5]]),
        np.array([3.0, 1, 4, 1, 5, 9, 2]),
    )
    fit, peer = jl.ols(X, y), sm.OLS(y, X).fit()
    close(fit.jackknife(method="wu").cov, peer.cov_HC2)
    smallest = fit.jackknife(method="wu", d=5)
    close(smallest.cov, peer.cov_params())
    close(smallest.corrected, peer.params)
    assert (smallest.n_singular, len(smallest.replicates)) == (4, 17)


@pytest.mark.parametrize("x", [[0, 0, 1, 3], np.arange(30) // 3])
def test_the_smallest_subsets_whether_listed_or_sampled(rng, x):
    fit = jl.ols(np.column_stack([np.ones(len(x)), x]), rng.normal(size=len(x)))
    result = fit.jackknife(method="wu", d=len(x) - 2, max_subsets=300, rng=1)
    close(result.cov, fit.cov("classical"), 1e-9 if result.exhaustive else 0.3)


def test_singular_subsets_get_no_weight_or_are_refused():
    X, y = np.column_stack([np.ones(6), [0, 0, 0, 0, 1, 1]]), np.array([3.0, 1, 4, 1, 5, 9])
    with pytest.warns(UserWarning, match="1 of 15 subsets are singular"):
        result = jl.ols(X, y).jackknife(method="wu", d=2)
    coefs, weights = subsets(X, y, 2)
    changes = coefs - refit(X, y)
    close(result.cov, 3 / 2 * (changes.T * weights) @ changes)
    with pytest.raises(ValueError, match="Without rows 4, 5"):
        jl.ols(X, y).jackknife(d=2)


@pytest.mark.parametrize("method", ["balanced", "wu"])
def test_sampled_subsets_approach_all_subsets(rng, method):
    fit = jl.ols(rng.normal(size=(18, 2)), rng.normal(size=18))
    everything = fit.jackknife(method=method, d=6, max_subsets=20_000)
    sampled = fit.jackknife(method=method, d=6, rng=1)
    assert everything.exhaustive and not sampled.exhaustive
    close(sampled.cov, everything.cov, 0.05)


def test_groups(problem):
    X, y = problem
    groups = np.array(list("cabcabddacce"))
    result = jl.ols(X, y).jackknife(groups=groups)
    refits = np.array([refit(X, y, np.flatnonzero(groups == name)) for name in "cabde"])
    close(result.replicates, refits)
    close(result.cov, 4 * np.cov(refits.T, ddof=0))
    assert result.df == 4 and isinstance(result.replicates, np.ndarray)
    labelled = jl.ols(X, y).jackknife(groups=pd.Series(groups))
    assert list(labelled.pseudovalues.index) == list("cabde")


def test_groups_agree_with_statsmodels(problem):
    groups = np.arange(12) % 5
    result = jl.ols(*problem).jackknife(groups=groups)
    peer = sm.OLS(*problem[::-1]).fit(cov_type="cluster-jk", cov_kwds={"groups": groups})
    close(result.cov, peer.cov_params())


def test_g_takes_labelled_coefficients_by_name_or_position():
    fit = jl.ols_formula("y ~ x", jl.datasets.load("miller"))
    by_name = fit.jackknife(lambda b: pd.Series({"ratio": b["Intercept"] / b["x"]}))
    by_position = fit.jackknife(lambda b: b[0] / b[-1])
    assert isinstance(by_position.standard_error, float)
    assert by_name.standard_error["ratio"] == by_position.standard_error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tukey"}, "'balanced', 'hinkley', 'wu'"),
        ({"method": "hinkley", "d": 2}, "d=1"),
        ({"method": "wu", "groups": np.arange(12)}, "balanced"),
        ({"scaling": "internal"}, "wu"),
        ({"d": 10}, "between 1 and 9"),
        ({"d": 2, "groups": np.arange(12)}, "d must be 1"),
        ({"g": lambda b: np.nan}, "not finite"),
        ({"g": lambda b: np.outer(b, b)}, "number or a vector"),
    ],
)
def test_impossible_requests(problem, options, message):
    with pytest.raises(ValueError, match=message):
        jl.ols(*problem).jackknife(**options)
