"""The safeguards against rounding error, each on an input that needs it."""

from fractions import Fraction

import numpy as np
import pytest
from references import close

import jacklib as jl
from jacklib.design import _double_length_product

exact = np.vectorize(Fraction, otypes=[object])


@pytest.mark.parametrize("k", [3, 7, 15])
@pytest.mark.parametrize("first_sign", [1, -1])
def test_the_double_length_product_survives_cancellation(rng, k, first_sign):
    # Columns of one sign, in wild units, that differ only from the twelfth digit on.
    X = -(rng.uniform(0.5, 1, size=(30, 1)) + 1e-12 * rng.random((30, k)))
    X[0] *= 1e-9
    X[:, 0] *= first_sign
    X = X * 10.0 ** rng.integers(-9, 9, size=k)
    T = np.linalg.inv(np.linalg.qr(X, mode="r"))
    for signs in (1, -1):
        close(_double_length_product(X, signs * T), exact(X) @ exact(signs * T), 1e-15)


def test_a_column_may_be_zero_throughout_a_block(rng):
    x = np.append(np.zeros(6000), rng.normal(size=100))
    X, y = (
        np.column_stack([np.ones(6100), rng.integers(99, size=6100), x]),
        rng.normal(size=6100),
    )
    close(jl.ols(X + [0, 1e9, 0], y).standard_error()[1:], jl.ols(X, y).standard_error()[1:])


def test_residuals_of_a_close_fit_are_orthogonal_to_the_design(problem):
    X, y = problem
    for sign in (1, -1):
        residuals = jl.ols(X[:, :1], y + sign * 1e12).residuals
        assert abs(residuals.sum()) < 1e-12


@pytest.mark.parametrize("value", [0.1, 0.7, 1 / 3, 2.2, 1e9 + 0.1])
def test_a_constant_has_exactly_no_spread(value):
    for n in range(3, 14):
        assert np.isnan(jl.correlation(np.full(n, value), np.arange(n)))
        with pytest.warns(UserWarning, match="all equal"):
            assert jl.jackknife(np.full(n, value), np.median).cov == 0


def test_trimming_always_leaves_something():
    assert jl.trimmed_mean([1, 2, 4, 9], 0.5 - 1e-13) == 3


def test_an_m_estimate_converges_on_a_long_skewed_sample(rng):
    values = rng.lognormal(sigma=2, size=5000)
    scale = np.median(np.abs(values - np.median(values))) / 0.6744897501960817
    for psi in (lambda u: np.clip(u, -0.05, 0.05), lambda u: u):
        assert abs(psi((values - jl.m_estimate(values, psi)) / scale).mean()) < 1e-10
