"""A formula that is refused gets a short message, with a way on that works."""

import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from references import close

import jacklib as jl
from jacklib.formula import checks, formula_matrices

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.random((24, 5)), columns=["y", "x", "z", "rain (mm)", "वर्षा"]).assign(
    soil=["clay", "(0, 9]", "a) sand"] * 8, count=np.arange(24) % 5
)
y, x, z = (FRAME[name].to_numpy() for name in "yxz")


def refusal(formula, frame=FRAME):
    with pytest.raises(ValueError) as caught:
        jl.ols_formula(formula, frame)
    return str(caught.value)


def slopes(*columns):
    return np.linalg.lstsq(np.column_stack([np.ones(24), *columns]), y)[0]


@pytest.mark.parametrize(
    ("terms", "hint", "mended"),
    [
        ("c(soil)", "capital C", "C(soil)"),
        ("rain (mm)", "`rain (mm)`", "`rain (mm)`"),
        ("log(rain(mm))", "`rain (mm)`", "log(`rain (mm)`)"),
        ("Soil", "Did you mean soil?", "soil"),
        ("वर्ष", "Did you mean वर्षा?", "वर्षा"),
        ("log(count)", "count is 0. Only a positive number", "np.log1p(count)"),
        ("ln(x)", "log(x)", "log(x)"),
        ("ns(x, 3)", "cr(x, df=3, constraints='center')", "cr(x, df=3, constraints='center')"),
        ("I((x > 0.5) == TRUE)", "Write True", "I((x > 0.5) == True)"),
        ("x^-1", "I(1/z)", "I(1/x)"),
        ("x + (z", "stray sign, bracket or quote", "x + (z)"),
        ("x.values", "I(x.values)", "I(x.values)"),
        ("x.diff().fillna(0)", "I(x.diff().fillna(0))", "I(x.diff().fillna(0))"),
        ("x z", "missing +", "x + z"),
        ("x.groupby(soil)", "not a column", "I(x.groupby(soil).transform('mean'))"),
    ],
)
def test_hints(terms, hint, mended):
    message = refusal(f"y ~ {terms}")
    assert hint in message
    assert not re.search("context marker|token|_column_|factor|⧛", message)
    assert len(jl.ols_formula(f"y ~ {mended}", FRAME).coef) > 1


def test_the_advice_on_a_lag_works():
    code = re.search(r"frame\.assign\(.*?dropna\(\)", refusal("y ~ lag(x)"))[0]
    fit = jl.ols_formula("y ~ lagged", eval(code, {"frame": FRAME}))
    close(fit.coef, np.polyfit(x[:-1], y[1:], 1)[::-1])


def test_names_with_combining_marks():
    rain = FRAME["वर्षा"]
    fit = jl.ols_formula("y ~ वर्षा + log(वर्षा) + मान", FRAME, context={"मान": z})
    assert list(fit.coef.index) == ["Intercept", "वर्षा", "log(वर्षा)", "मान"]
    close(fit.coef, slopes(rain, np.log(rain), z))
    composed, decomposed = "caf\u00e9", "cafe\u0301"
    close(jl.ols_formula(f"y ~ {decomposed}", FRAME.assign(**{composed: x})).coef, slopes(x))


def test_a_level_may_have_a_bracket_without_its_partner():
    sand, clay = (FRAME["soil"] == level for level in ("a) sand", "clay"))
    close(jl.ols_formula("y ~ I(soil == 'a) sand')", FRAME).coef, slopes(sand))
    close(jl.ols_formula("y ~ C(soil, Treatment('(0, 9]'))", FRAME).coef, slopes(sand, clay))


def test_messages_have_an_end():
    wide = pd.DataFrame(np.ones((3, 10_000))).add_prefix("x")
    assert "and 9,980 more" in refusal("x0 ~ absent", wide)
    assert len(refusal("x0 ~ " + "x1 + " * 1000, wide)) < 1000
    with pytest.raises(ValueError, match="and 9,980 more"):
        jl.ols_formula("x0 ~ x1", wide, weights="absent")


@pytest.mark.parametrize(
    ("terms", "advice"),
    [
        ("C(id)", "absorb='id'"),
        ("label", "absorb='label'"),
        ("text", "absorb='text'"),
        ("C(id % 300):C(id // 100)", "absorb="),
        ("C(id % 1999) + C(id % 2001) + C(id % 2003)", "200,000,000 cells"),
    ],
)
def test_a_huge_design_is_refused_before_it_is_made(terms, advice):
    ids = np.arange(50_000) // 2
    frame = pd.DataFrame({"y": RNG.random(50_000), "x": RNG.random(50_000), "id": ids})
    frame = frame.assign(label=pd.Categorical(ids), text=[f"firm {i}" for i in ids])
    frame = frame[["y", "x", "id", *frame.columns.intersection([terms])]]
    tracemalloc.start()
    try:
        assert advice in refusal(f"y ~ x + {terms}", frame)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
    assert list(jl.ols_formula("y ~ x", frame, absorb="id").coef.index) == ["x"]


def test_far_more_columns_or_terms_than_rows_are_refused():
    frame = pd.DataFrame(RNG.integers(0, 2, (24, 40))).add_prefix("x")
    categories = ":".join(f"C(x{j})" for j in range(1, 21))
    assert "more rows than columns" in refusal(f"x0 ~ {categories}", frame)
    assert "too many terms" in refusal("x0 ~ (.)**5", frame)


def test_the_size_is_counted_exactly_and_a_slow_fit_is_announced(monkeypatch):
    formula = "y ~ 0 + soil * C(count) + soil:poly(x, 2)"
    n_columns = formula_matrices(formula, FRAME, None)[0].shape[1]
    monkeypatch.setattr(checks, "MAX_CELLS", 24 * n_columns)
    monkeypatch.setattr(checks, "SLOW_FROM", 24 * n_columns**2 - 1)
    with pytest.warns(UserWarning, match="will take minutes"):
        formula_matrices(formula, FRAME, None)
    monkeypatch.setattr(checks, "MAX_CELLS", 24 * n_columns - 1)
    assert f"{n_columns} columns" in refusal(formula)
