"""Least squares on inputs that are lopsided, wide, dependent or from other libraries."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from panels import panel_frame
from references import close

import jacklib as jl
from jacklib import satterthwaite
from jacklib.covariance import KINDS
from jacklib.dependence import DependentColumns
from jacklib.design import dependent_columns

QUIET = np.arange(20) < 8


def two_groups(rng, ratio):
    """The first coefficient is the quiet group's mean, whichever way the columns are coded."""
    y = rng.normal(size=20) * np.where(QUIET, 1, ratio)
    return np.column_stack([np.ones(20), ~QUIET]), y


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
def test_a_small_variance_survives_beside_a_large_one(rng, order):
    X, y = two_groups(rng, 1e8)
    X, mean = X[:, order], order.index(0)
    fit = jl.ols(X, y)
    squares = np.sum((y[QUIET] - y[QUIET].mean()) ** 2)
    for kind, divisor in {"HC0": 64, "HC2": 56, "HC3": 49, "jackknife": 49 * 20 / 19}.items():
        close(fit.cov(kind)[mean, mean], squares / divisor, 1e-6)
    close(fit.cov("CR2", groups=np.arange(20))[mean, mean], squares / 56, 1e-6)
    close(fit.jackknife(method="wu").cov[mean, mean], squares / 56, 1e-6)

    variances = np.where(QUIET, 1, 1e16)
    close(jl.exact_cov(X, variances)[mean, mean], 1 / 8, 1e-6)
    close(jl.expected_cov(X, "HC2", variances)[mean, mean], 1 / 8, 1e-6)
    close(jl.expected_cov(X, "jackknife", variances)[mean, mean], 19 / 20 / 7, 1e-6)


def test_a_variance_that_is_lost_in_rounding_is_named(rng):
    with pytest.warns(UserWarning, match="coefficient 0 is zero to within rounding"):
        jl.ols(*two_groups(rng, 1e17)).standard_error()


def test_only_an_exact_fit_is_called_exact(rng):
    firm, year = np.divmod(np.arange(40), 4)
    frame = pd.DataFrame({"y": rng.normal(size=40), "firm": firm, "year": year})
    fit = jl.ols_formula("y ~ year + C(firm)", frame)
    with pytest.warns(UserWarning) as caught:
        fit.summary("CR1", groups="firm")
    assert [str(each.message)[:10] for each in caught] == ["CR1 misses"]

    z = rng.normal(size=10**5)
    close(jl.ols(np.ones(10**5), 1.7e12 + 10 * z).standard_error(), [z.std() / 1000**0.5], 1e-4)
    with pytest.warns(UserWarning, match="fit is exact"):
        jl.ols_formula("y ~ year", frame.assign(y=firm / 7), absorb="firm").summary()


def test_an_offset_does_not_round_the_bootstrap(rng):
    y = rng.integers(3, size=4000).astype(float)
    plain, offset = (
        jl.ols(np.ones(4000), y + c).bootstrap(n_resamples=50, rng=1) for c in (0, 1e14)
    )
    close(offset.standard_error, plain.standard_error, 1e-6)


@pytest.mark.parametrize(
    ("table", "column"),
    [
        (pl.DataFrame, pl.Series),
        (pa.table, lambda v: pa.chunked_array([v])),
        (pa.record_batch, pa.array),
    ],
    ids=["polars", "Arrow", "Arrow batch"],
)
def test_other_libraries_fit_as_pandas_does(table, column):
    frame = panel_frame([4] * 9).assign(one=1, early=lambda rows: rows.year < 2)
    names = ["one", "x", "early"]
    options = {"df": "satterthwaite", "terms": ["early", "x"]}
    fit = jl.ols(frame[names], frame.y, weights=frame.some_zero)
    expected = fit.summary("CR2", groups=frame.firm, **options)
    X = table({name: frame[name].to_numpy() for name in names})
    for make in (column, lambda values: table({"v": values})):
        y, weights, groups = (make(frame[name].tolist()) for name in ("y", "some_zero", "firm"))
        found = jl.ols(X, y, weights=weights).summary("CR2", groups=groups, **options)
        pd.testing.assert_frame_equal(found, expected)
    # Such a table has no row labels, so a Series goes with it by position.
    pd.testing.assert_series_equal(jl.ols(X, frame.y, weights=frame.some_zero).coef, fit.coef)
    assert list(jl.exact_cov(X).columns) == names


def test_groups_may_be_a_list_of_one_name_or_a_frame_of_one_column():
    frame = panel_frame([4] * 9)
    fit = jl.ols_formula("y ~ x", frame)
    for groups in (["firm"], ("firm",), frame[["firm"]].sort_index()):
        close(fit.cov("CR2", groups=groups), fit.cov("CR2", groups="firm"))
        close(fit.jackknife(groups=groups).cov, fit.jackknife(groups="firm").cov)
    with pytest.raises(ValueError, match=r"ngroup\(\).*Two-way"):
        fit.cov("CR1", groups=["industry", "year"])
    cells = frame.groupby(["industry", "year"]).ngroup()
    close(
        fit.cov("CR1", groups=cells),
        fit.cov("CR1", groups=frame.industry + frame.year.map(str)),
    )


@pytest.mark.parametrize("seed", range(8))
def test_dependent_columns_are_those_that_do_not_raise_the_rank(seed):
    rng = np.random.default_rng(seed)
    dummies = [np.eye(count)[rng.integers(count, size=60)] for count in (3, 4, 6)]
    X = np.column_stack([*dummies, np.ones(60), np.zeros(60), rng.normal(size=(60, 2))])
    X = rng.permutation(np.column_stack([X, X[:, -1] - X[:, 0]]), axis=1)
    with pytest.raises(DependentColumns) as caught:
        jl.ols(X * 10.0 ** rng.integers(-9, 9, X.shape[1]), np.arange(60))
    error = pickle.loads(pickle.dumps(caught.value))

    def by_rank(X):
        ranks = [np.linalg.matrix_rank(X[:, : j + 1]) for j in range(X.shape[1])]
        return np.flatnonzero(np.diff(ranks, prepend=0) == 0).tolist()

    assert error.positions == by_rank(X)
    assert dependent_columns(X[:9]) == by_rank(X[:9])
    for position, partners in error.partners.items():
        assert np.linalg.matrix_rank(X[:, [*partners, position]]) == len(partners)


@pytest.mark.parametrize("kind", KINDS)
def test_both_ways_to_satterthwaites_sum_agree(rng, kind, monkeypatch):
    fit = jl.ols(rng.standard_cauchy(size=(1100, 4)), rng.normal(size=1100))
    found = []
    for by_pairs in (False, True):
        monkeypatch.setattr(satterthwaite, "_pairs_are_quicker", lambda *_, way=by_pairs: way)
        found.append(fit.summary(kind, df="satterthwaite")["df"])
    close(*found)


def test_wus_weights_do_not_underflow(rng):
    fit = jl.ols(rng.normal(size=(3000, 220)), rng.normal(size=3000))
    result = fit.jackknife(method="wu", d=2770, max_subsets=3, rng=1)
    assert result.n_singular == 0
    assert np.all(result.standard_error > 0)


def test_wus_jackknife_labels_its_replicates_when_a_row_has_none():
    frame = panel_frame([1, 4, 4, 5])
    fit = jl.ols_formula("y ~ x + C(firm)", frame)
    result = fit.jackknife(method="wu", terms="x")
    assert list(result.replicates.index) == list(frame.index[frame.firm != "f0"])
    close(result.cov, fit.cov("HC2", terms="x"))


def test_messages_about_many_terms_have_an_end(rng):
    X = np.column_stack([rng.normal(size=(400, 300)), np.arange(400) == 0])
    fit = jl.ols(X, rng.normal(size=400))
    for terms in (None, "absent"):
        with pytest.raises(ValueError, match="300|more") as error:
            fit.cov(terms=terms)
        assert len(str(error.value)) < 300
