"""Operators keep their released meaning, and a formula can be taken apart and used again."""

import pickle
import re
import threading

import numpy as np
import pandas as pd
import polars as pl
import pytest
from references import close

import jacklib as jl
from jacklib.formula import Term, build_model, plain_categories, without_category
from jacklib.formula_terms import aliased, parse

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame(RNG.normal(size=(30, 4)), columns=["y", "x", "z", "my w"]).assign(
    g=list("pqr") * 10, year=np.arange(30) % 5 + 2000, t=np.arange(30) % 2 == 0
)
y, x, z, w = (FRAME[name].to_numpy() for name in FRAME.columns[:4])
p, q, r = (FRAME["g"].eq(level).to_numpy(float) for level in "pqr")


@pytest.mark.parametrize(
    ("terms", "columns"),
    [
        ("g:(1 + x) - 1", [p, q, r, p * x, q * x, r * x]),
        ("0 + (x + 1):g", [p, q, r, p * x, q * x, r * x]),
        ("g/(1 + x)", [1, q, r, p * x, q * x, r * x]),
        ("g + g:(1 + x)", [1, q, r, p * x, q * x, r * x]),
        ("g:(1 + x) - g", [1, p * x, q * x, r * x]),
        ("x*(1 + z)", [1, x, z, x * z]),
        ("(1 + x + z)**2", [1, x, z, x * z]),
        ("(x + z)**1", [1, x, z]),
        ("g*g", [1, q, r]),
        ("x + z - x:z", [1, x, z]),
        ("x - g - C(year)", [1, x]),
        ("x*z - z - z", [1, x, x * z]),
        (". - y - g - year - t", [1, x, z, w]),
        ("C(g, drop_first=True):x", [1, q * x, r * x]),
    ],
)
def test_operators(terms, columns):
    X, _, _ = build_model(f"y ~ {terms}", FRAME)
    close(X, np.column_stack(np.broadcast_arrays(*columns)))


@pytest.mark.parametrize("terms", ["x + C(g) - g", "x + g - C(g)", "x - year", "x - x:z"])
def test_a_minus_that_would_not_do_what_it_says_is_refused(terms):
    with pytest.raises(ValueError, match="not there"):
        build_model(f"y ~ {terms}", FRAME)


def test_what_looks_like_a_ratio_warns():
    with pytest.warns(UserWarning, match=re.escape("I(x / (1 + z))")):
        assert list(jl.ols_formula("y ~ x/(1 + z)", FRAME).coef.index)[1:] == ["x", "x:z"]


def test_the_old_path_still_parses():
    parsed = parse(aliased("y ~ x * log(own)", ["y", "x"]), 2)
    assert [*map(str, parsed.rhs)] == ["1", "_column_1_", "log(own)", "_column_1_:log(own)"]


def test_each_term_knows_its_columns():
    _, _, model = build_model("y ~ poly(`my w`, 2) + C(year) + g:x", FRAME)
    assert model.terms == (
        Term("Intercept", range(1), (), False),
        Term("poly(`my w`, 2)", range(1, 3), ("my w",), False),
        Term("C(year)", range(3, 7), ("year",), True),
        Term("g:x", range(7, 10), ("g", "x"), False),
    )


def test_plain_categories_are_listed_and_taken_out():
    formula = "y - z ~ {x + 1} + C(g) + factor(`my w`) + C(t)*x + C(year, Sum) + Q('z')"
    assert plain_categories(formula, FRAME.columns) == ["g", "my w"]
    assert without_category(formula, FRAME.columns, "my w") == (
        "y - z ~ {x + 1} + C(g) + C(t) + x + C(year, Sum) + Q('z') + C(t):x"
    )
    assert without_category("y ~ C(g)", FRAME.columns, "g") == "y ~ 1"
    assert without_category("y ~ 0 + . - g + C(g)", list("ygx"), "g") == "y ~ 0 + x"


@pytest.mark.parametrize(
    "terms",
    [
        "x + g + t + Q('my w')",
        "poly(x, 2) + bs(z, df=4) + cr(`my w`, df=3) + center(year) + scale(x**3)",
        "I(x - x.mean()) + I(z > np.median(z))",
        "C(year, Treatment(2002)):x + C(g, Sum) + C(year.astype(str) + g)",
        "half(x) + I(z - knot) + own + C(pd.cut(z, [-9, 0, 9]))",
    ],
)
def test_new_rows_get_the_columns_that_they_had_in_the_fit(terms):
    context = {"half": lambda v: v / 2, "knot": 0.3, "own": x * z, "pd": pd, "df": FRAME}
    X, _, model = build_model(f"y ~ {terms}", FRAME, context)
    model = pickle.loads(pickle.dumps(model))
    new = FRAME.assign(own=x * z).drop(columns="y").iloc[[7, 2]]
    pd.testing.assert_frame_equal(model.matrix(new), X.iloc[[7, 2]])
    retyped = new.astype({"year": float, "t": int, "g": "category"}).iloc[:, ::-1]
    close(model.matrix(retyped), X.iloc[[7, 2]])
    close(model.matrix(pl.DataFrame(new.to_dict("list"))), X.iloc[[7, 2]])
    assert model.matrix(new.iloc[:0]).shape == (0, X.shape[1])


@pytest.mark.parametrize(
    ("terms", "change", "message"),
    [
        ("g", {"g": "s"}, "row 3, g has the level 's'"),
        ("C(year)", {"year": 1999}, "C(year) has the level 1999"),
        ("x", {"x": np.nan}, "rows 3, 4, column 'x'"),
        ("log(year)", {"year": 0}, "rows 3, 4, column 'log(year)'"),
        ("x", {"x": "1.5"}, "'x' was fitted as float64"),
        ("own", {}, "no column 'own'"),
        ("x.rank()", {}, "depends on the other rows"),
        ("standard(x)", {}, "depends on the other rows"),
    ],
)
def test_new_rows_that_are_refused(terms, change, message):
    context = {"own": z, "standard": lambda v: (v - v.mean()) / v.std()}
    _, _, model = build_model(f"y ~ {terms}", FRAME, context)
    with pytest.raises(ValueError, match=re.escape(message)):
        model.matrix(FRAME.iloc[3:5].assign(**change))


def test_later_changes_do_not_reach_the_model():
    frame, bounds = FRAME.copy(), [-1, 1]
    X, _, model = build_model("y ~ I(x.clip(*bounds) - x.mean())", frame, {"bounds": bounds})
    frame.loc[:, "x"] = 0.0
    bounds[0] = 0
    close(model.matrix(FRAME), X)


def test_a_fit_pickles_even_if_its_context_does_not():
    lock = threading.Lock()
    fit = jl.ols_formula("y ~ own(x)", FRAME, context={"own": lambda v: v + lock.locked()})
    copy = pickle.loads(pickle.dumps(fit))
    close(copy.coef, np.polyfit(x, y, 1)[::-1])
    with pytest.raises(ValueError, match="'own' could not be pickled"):
        copy.predict(FRAME)
