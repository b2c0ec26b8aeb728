"""A jackknife of data far from zero equals that of the same data near zero, or warns."""

import warnings

import numpy as np
import pytest
from references import close

import jacklib as jl

OFFSET = 1.7e12
N = 10**5
FAR = OFFSET + 10 * np.random.default_rng(0).normal(size=N)
NEAR = FAR - OFFSET  # exactly
PLANS = [{}, {"groups": np.arange(N) % 50}, {"d": 3, "max_subsets": 40, "rng": 1}]


def assert_same_steps(far, near, offset):
    close(far.standard_error, near.standard_error, 1e-6)
    assert np.all(np.abs(far.bias - near.bias) < 1e-5 * near.standard_error)
    last_places = 4 * np.spacing(offset) + 1e-6 * np.abs(near.pseudovalues).max()
    for field in ("estimate", "replicates", "pseudovalues", "corrected"):
        assert np.abs(getattr(far, field) - offset - getattr(near, field)).max() < last_places
    assert abs(far.confidence_interval().low - offset - near.confidence_interval().low) < (
        last_places
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_mean_has_students_error_and_no_bias(sign):
    result = jl.jackknife(sign * FAR, np.mean)
    assert result.estimate == np.mean(sign * FAR)
    close(result.standard_error, NEAR.std(ddof=1) / np.sqrt(N))
    assert abs(result.bias) < 1e-8
    np.testing.assert_allclose(result.pseudovalues, sign * FAR, rtol=0, atol=1e-3)


@pytest.mark.filterwarnings("ignore:The replicates are all equal")
@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize(
    ("statistic", "offset"), [(np.mean, OFFSET), (np.median, OFFSET), (np.var, 0), (np.std, 0)]
)
def test_known_statistics(statistic, offset, plan):
    far, near = (jl.jackknife(data, statistic, **plan) for data in (FAR, NEAR))
    assert_same_steps(far, near, offset)


def test_a_correlation_and_a_table():
    other = NEAR + np.roll(NEAR, 1)
    far, near = (jl.jackknife((x, other), jl.correlation) for x in (FAR, NEAR))
    assert_same_steps(far, near, 0)
    table = jl.jackknife(np.column_stack([FAR, NEAR]), np.mean)
    close(table.cov, np.full((2, 2), NEAR.var(ddof=1) / N))


def test_integers_with_more_digits_than_a_float():
    result = jl.jackknife(17 * 10**17 + np.array([1, 2, 3, 6]), np.mean)
    close(result.cov, np.var([1, 2, 3, 6], ddof=1) / 4)


@pytest.mark.parametrize("plan", [*PLANS, {"method": "hinkley"}, {"method": "wu"}])
def test_a_regression(plan):
    far, near = (jl.ols(np.ones(N), y).jackknife(**plan) for y in (FAR, NEAR))
    assert_same_steps(far, near, OFFSET)


@pytest.mark.parametrize("origin", [0, OFFSET])
def test_a_general_statistic_warns_and_the_advice_works(origin):
    with pytest.warns(UserWarning, match="rounding spoils.*subtract a typical value"):
        jl.jackknife(FAR[:2000], lambda v: v.mean() - origin)
    with pytest.warns(UserWarning, match="rounding spoils"):
        jl.ols(np.ones(N), FAR).jackknife(lambda b: b[0] - origin, d=2, max_subsets=50, rng=1)
    close(jl.jackknife(NEAR[:2000], lambda v: v.mean()).cov, NEAR[:2000].var(ddof=1) / 2000)


def test_only_the_spoilt_component_is_named():
    with pytest.warns(UserWarning, match="of component 1 differ"):
        jl.jackknife((NEAR[:2000], FAR[:2000]), lambda a, b: [a.mean(), b.mean()])


def test_steps_that_vanish_altogether_warn():
    y = 2.0**60 + 256 * (np.arange(400) % 2) * (np.arange(400) < 100)
    with pytest.warns(UserWarning, match="If rounding is the cause"):
        jl.jackknife(y, lambda v: v[0] + np.mean(v - v[0]))
    with pytest.warns(UserWarning, match="less than its rounding error"):
        jl.ols(np.ones(400), y).jackknife(lambda b: b[0])


@pytest.mark.parametrize("statistic", [np.max, np.sum, lambda v: np.sum(v > v[0])])
def test_steps_that_survive_do_not_warn(statistic):
    with warnings.catch_warnings(action="error"):
        assert jl.jackknife(FAR[:2000] - 1.69e12, statistic).standard_error > 0
