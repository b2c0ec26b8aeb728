import numpy as np
import pandas as pd
import pytest
from references import close
from scipy import optimize, stats

import jacklib as jl


@pytest.fixture
def values(rng):
    return rng.standard_t(2, size=(23, 2)) + [5, -3]


@pytest.mark.parametrize("proportion", [0, 0.1, 0.25, 0.49])
def test_trimming_and_winsorising_agree_with_scipy(values, proportion):
    close(jl.trimmed_mean(values, proportion), stats.trim_mean(values, proportion))
    winsorised = stats.mstats.winsorize(values, [proportion] * 2, axis=0)
    close(jl.winsorised_mean(values, proportion), winsorised.mean(axis=0))


def test_winsorised_error_is_the_one_in_yuens_test(values):
    a, b = values.T
    yuen = stats.ttest_ind(a, b, trim=0.1, equal_var=False).statistic
    difference = jl.trimmed_mean(a) - jl.trimmed_mean(b)
    close(difference / np.hypot(*jl.winsorised_standard_error(values)), yuen)


@pytest.mark.parametrize("psi", [None, np.tanh])
def test_m_estimate_solves_its_equation(values, psi):
    column = values[:, 0]
    scale = stats.median_abs_deviation(column, scale="normal")
    function = psi or (lambda u: np.clip(u, -1.345, 1.345))
    root = optimize.brentq(lambda m: function((column - m) / scale).sum(), -50, 50)
    close(jl.m_estimate(values, psi)[0], root)


def test_edge_cases():
    assert jl.m_estimate([2, 2, 2, 9]) == 2
    assert jl.trimmed_mean(np.arange(100) ** 2, 0.29) == np.mean(np.arange(29, 71) ** 2)
    assert list(jl.trimmed_mean(pd.DataFrame({"a": [1, 2], "b": [3, 4]})).index) == ["a", "b"]
    with pytest.raises(ValueError, match="below 0.5"):
        jl.trimmed_mean([1, 2, 3], 0.5)
    with pytest.raises(ValueError, match="2 values"):
        jl.winsorised_standard_error([1, 2, 3], 0.4)
