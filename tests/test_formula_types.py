"""A formula's code means what it would outside jacklib, and never changes the data."""

import operator
import re

import numpy as np
import pandas as pd
import pytest
from references import close

import jacklib as jl
from jacklib.formula import formula_matrices

N = 30
CODES = {"foreign": {"Domestic": 0, "Foreign": 1}, "repair": {"poor": 1, "fair": 3, "good": 5}}


def cells():
    """Python's own values, which cannot overflow. Labelled columns have their codes."""
    rng = np.random.default_rng(0)
    columns = {name: rng.normal(size=N) for name in "yuv"}
    columns |= {name: rng.random(N) < 0.5 for name in "st"}
    columns |= {name: rng.integers(0, 2, N) for name in ("a", "b", "foreign")}
    columns["gdp"] = rng.integers(10**9, 2 * 10**10, N)
    columns["small"] = rng.integers(1, 120, N)
    columns["zip"] = rng.choice([9020, 10010], N)
    columns["repair"] = rng.choice([1, 3, 5], N)
    columns["g"] = rng.choice(list("pqr"), N)
    return {name: values.tolist() for name, values in columns.items()}


CELLS = cells()
y, u, v, s, t, a, b = (np.array(CELLS[name], float) for name in "yuvstab")
gdp, foreign, repair = (np.array(CELLS[name], float) for name in ("gdp", "foreign", "repair"))


def make_frame():
    frame = pd.DataFrame(CELLS).astype({"small": "int8"})
    for name, codes in CODES.items():
        labels = frame[name].map({code: label for label, code in codes.items()})
        frame[name] = pd.Categorical(labels, list(codes), ordered=True)
    frame.attrs["codes"] = CODES
    return frame


def column(code, frame=None, **context):
    frame = make_frame() if frame is None else frame
    X, _, _ = formula_matrices(f"y ~ {code}", frame, None, context)
    return X.iloc[:, 1].to_numpy()


def test_a_column_inside_c_does_not_overflow_elsewhere():
    fit = jl.ols_formula("y ~ I(gdp**2) + C(gdp > 1e10)", make_frame())
    close(fit.coef, jl.ols(np.column_stack([np.ones(N), gdp**2, gdp > 1e10]), y).coef)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("np.square(gdp)", gdp**2),
        ("gdp.pow(2)", gdp**2),
        ("log_square(gdp)", 2 * np.log(gdp)),
        ("I(own**2)", gdp**2),
        ("I(gdp.max()**2 * u)", gdp.max() ** 2 * u),
        ("I(gdp**-1)", 1 / gdp),
        ("I(gdp**2 % 7)", [cell**2 % 7 for cell in CELLS["gdp"]]),
        ("I(np.log(gdp**2) * (a & b))", 2 * np.log(gdp) * a * b),
        (
            "I(gdp.groupby(np.arange(30) // 2).transform('prod'))",
            gdp.reshape(-1, 2).prod(1).repeat(2),
        ),
        ("gdp:I(gdp + 1)", gdp * (gdp + 1)),
        ("scale(gdp, center=False)", gdp / np.sqrt(gdp @ gdp / (N - 1))),
        ("digits(zip)", [len(str(cell)) for cell in CELLS["zip"]]),
        ("I(zip.astype(str) == '9020')", np.equal(CELLS["zip"], 9020)),
        ("I(a & b)", a * b),
        ("I(a & ~b)", a * (1 - b)),
        ("I(a ^ b)", a != b),
        ("np.where(t, u, 0)", t * u),
        ("I((1 * s + t) / 2)", (s + t) / 2),
        ("I(1 * s - t)", s - t),
        ("I(-1 * t)", -t),
        ("I(s + t > 0)", s + t > 0),
        ("I(t == 'TRUE')", t),
        ("I(foreign == 1)", foreign),
        ("I(foreign == 'Foreign')", foreign),
        ("I(3 <= repair)", repair >= 3),
        ("repair.isin([1, 5])", repair != 3),
        ("np.where(foreign, u, 0)", foreign * u),
        ("np.maximum(np.maximum(u, v), a)", np.max([u, v, a], axis=0)),
        ("np.divide(small, a, out=np.zeros_like(small), where=a != 0)", a * CELLS["small"]),
    ],
)
def test_code_gives_the_right_value(code, expected):
    context = {
        "log_square": lambda values: np.log(values**2),
        "digits": lambda values: values.astype(str).str.len(),
        "own": np.array(CELLS["gdp"]),
    }
    close(column(code, **context), np.array(expected, float), 1e-12)


def test_a_function_that_may_or_may_not_have_overflowed_warns():
    def both(values):
        return np.log(values) * values.astype(str).str.len()

    with pytest.warns(UserWarning, match="one result for integers and another for floats"):
        column("both(zip)", both=both)


def test_ids_that_are_joined_by_arithmetic_stay_apart():
    frame = make_frame().assign(firm=10**10)
    assert len(jl.ols_formula("y ~ C(firm * 10**10 + a)", frame).coef) == 2


def test_single_precision_is_compared_as_it_is_and_multiplied_in_double():
    frame = make_frame().assign(f=np.float32(np.where(t, 0.1, 2001)))
    close(column("I(f == 0.1)", frame), t)
    close(column("I(f**3)", frame), frame["f"].astype(float) ** 3, 1e-14)


def test_code_sees_a_level_that_does_not_occur():
    frame = make_frame().query("repair != 'fair'")
    close(column("I(repair.cat.codes)", frame), (repair[repair != 3] - 1) / 2)
    close(column("I(repair > 'fair')", frame), repair[repair != 3] == 5)


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("I((s + t + (u > 0)) / 3)", "1 * a + b"),
        ("np.log1p(np.add(s, t) * 1.0)", "1 * a + b"),
        ("C(s + t)", "a | b"),
        ("I(s - t)", "1 * a - b"),
        ("I(-t * u)", "-1 * a"),
        ("np.where(~a, u, 0)", "a == 0"),
        ("I(1.0 * a & b)", "(a == 1) & (x > 4)"),
        ("I(small > 4 & t)", "(a == 1) & (x > 4)"),
        ("I(s and t)", "(a == 1) & (x > 4)"),
        ("I(g == 1)", "(g == '"),
        ("I(u * (g != a))", "(g == '"),
        ("I(g * a)", "(g == '"),
        ("g.isin([1, 2])", "(g == '"),
        ("np.where(g, u, 0)", "(g == '"),
        ("g.astype(bool)", "(g == '"),
        ("I(zip == '9020')", "Leave out the quotes"),
        ("I(t == 'yes')", "Leave out the quotes"),
        ("np.maximum(u, v, y)", "np.maximum(np.maximum(u, v), w)"),
        ("np.log(small, 2)", "log(x) / log(3)"),
        ("u.sort_values()", ".sort_index()"),
    ],
)
def test_code_that_would_mislead_is_refused(code, advice):
    with pytest.raises(ValueError, match=re.escape(advice)):
        column(code)


def test_code_that_reads_row_labels_is_refused_if_they_matter():
    frame = make_frame().iloc[::-1]
    with pytest.raises(ValueError, match="labels of the rows"):
        column("I(u - u[0])", frame)
    close(column("I(u - u.iloc[0])", frame), u[::-1] - u[-1])


def test_labels_whose_codes_are_unknown_or_stale_are_not_numbers():
    unknown = make_frame()
    unknown.attrs = {}
    stale = make_frame()
    stale["foreign"] = stale["foreign"].cat.rename_categories(["home", "away"])
    for frame in (unknown, stale):
        with pytest.raises(ValueError, match=r"\(foreign == '"):
            column("I(foreign == 1)", frame)
        with pytest.raises(ValueError, match=r"one numeric response, such as I\(foreign == '"):
            jl.ols_formula("foreign ~ u", frame)


def test_responses_that_are_boolean_or_labelled():
    X = np.column_stack([np.ones(N), u])
    for response, values in [("t", t), ("foreign", foreign), ("1 * repair", repair)]:
        close(jl.ols_formula(f"{response} ~ u", make_frame()).coef, jl.ols(X, values).coef)
    with pytest.raises(ValueError, match=re.escape("write 1 * repair")):
        jl.ols_formula("repair ~ u", make_frame())


def test_files_keep_their_booleans_and_codes(tmp_path):
    frame = pd.DataFrame(CELLS)[["y", "u", "t", "foreign"]]
    frame.assign(t=np.where(t, "TRUE", "FALSE")).to_csv(tmp_path / "a.csv", index=False)
    labels = {"foreign": {0: "Domestic", 1: "Foreign"}}
    frame.to_stata(tmp_path / "a.dta", write_index=False, value_labels=labels)
    close(column("np.where(t, u, 0)", jl.read_table(tmp_path / "a.csv")), t * u)
    close(column("I(foreign == 1)", jl.read_table(tmp_path / "a.dta")), foreign)


@pytest.mark.parametrize(
    "code",
    [
        "np.add(u, 1, out=v.values)",
        "np.add(u, 1, out=array)",
        "np.add(u, 1, out=nested['array'])",
        "spoil(u)",
        "spoil(small)",
        "spoil(array)",
        "spoil(series)",
    ],
)
def test_nothing_of_the_callers_is_changed(code):
    def spoil(values):
        values[:3] = 0
        return values

    frame, array, series = make_frame(), v.copy(), pd.Series(v.copy())
    context = {"array": array, "nested": {"array": array}, "series": series, "spoil": spoil}
    X, _, _ = formula_matrices(f"y ~ {code} + u + v", frame, None, context)
    pd.testing.assert_frame_equal(frame, make_frame())
    assert (array == v).all() and (series == v).all()
    assert (X["u"] == u).all() and (X["v"] == v).all()


@pytest.mark.parametrize("levels", [["r", "p", "q"], [5, 1, 3]])
@pytest.mark.parametrize("ordered", [True, False])
def test_arrow_keeps_the_baseline(levels, ordered):
    arrow = pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"y": y, "g": pd.Categorical(levels * 10, levels, ordered)})
    table = arrow.table(frame)
    tables = [table, arrow.concat_tables([table.slice(0, 7), table.slice(7)])]
    if ordered:
        tables.append(table.replace_schema_metadata())
    expected = jl.ols_formula("y ~ g", frame).coef
    assert expected.index[1] == f"g[T.{levels[1]}]"
    for table in tables:
        pd.testing.assert_series_equal(jl.ols_formula("y ~ g", table).coef, expected)


# Generated code. Each generator gives its text, and its value as a list of Python's numbers.


def each(function, *columns):
    return [function(*row) for row in zip(*columns, strict=True)]


def pick(rng, options):
    return options[rng.integers(len(options))]


def whole_number(rng, depth):
    if depth == 0:
        name = pick(rng, ["gdp", "gdp", "small", "a", "zip"])
        return name, CELLS[name]
    (A, left), (B, right) = whole_number(rng, depth - 1), whole_number(rng, rng.integers(depth))
    T, truth = condition(rng, depth - 1)
    return pick(
        rng,
        [
            (f"({A} + {B})", each(operator.add, left, right)),
            (f"({A} - {B})", each(operator.sub, left, right)),
            (f"({A} * {B})", each(operator.mul, left, right)),
            (f"({A} ** 2)", each(operator.mul, left, left)),
            (f"np.square({A})", each(operator.mul, left, left)),
            (f"({A} % 7)", [cell % 7 for cell in left]),
            (f"np.maximum({A}, {B})", each(max, left, right)),
            (
                f"np.where({T}, {A}, {B})",
                each(lambda c, p, q: p if c else q, truth, left, right),
            ),
            (f"({T} * {A})", each(operator.mul, truth, left)),
            (f"(repair * {A})", each(operator.mul, CELLS["repair"], left)),
        ],
    )


def condition(rng, depth):
    if depth == 0:
        return pick(
            rng,
            [
                ("s", CELLS["s"]),
                ("t", CELLS["t"]),
                ("(g == 'p')", [cell == "p" for cell in CELLS["g"]]),
                ("(foreign == 1)", [cell == 1 for cell in CELLS["foreign"]]),
                ("(repair > 'poor')", [cell > 1 for cell in CELLS["repair"]]),
                ("(repair < 5)", [cell < 5 for cell in CELLS["repair"]]),
            ],
        )
    (S, left), (T, right) = condition(rng, depth - 1), condition(rng, rng.integers(depth))
    A, numbers = whole_number(rng, depth - 1)
    middle = sorted(numbers)[N // 2]
    return pick(
        rng,
        [
            (f"({S} & {T})", each(operator.and_, left, right)),
            (f"({S} | {T})", each(operator.or_, left, right)),
            (f"(~{S})", each(operator.not_, left)),
            (f"({A} > {middle})", [cell > middle for cell in numbers]),
        ],
    )


def test_generated_code_against_exact_arithmetic():
    rng, frame = np.random.default_rng(1), make_frame()
    for _ in range(60):
        code, expected = whole_number(rng, 3)
        found = column(f"I({code}) + C(gdp > 1e10)", frame)
        assert np.allclose(found, np.array(expected, float), rtol=1e-9, atol=0), code
    pd.testing.assert_frame_equal(frame, make_frame())


def test_a_generated_sum_of_booleans_is_the_count_or_is_refused():
    rng, frame = np.random.default_rng(2), make_frame()
    outcomes = set()
    for _ in range(30):
        (S, left), (T, right), (A, numbers) = (
            f(rng, 1) for f in (condition, condition, whole_number)
        )
        count = each(operator.add, left, right)
        code, expected = pick(
            rng,
            [
                (f"I(({S} + {T}) * {A})", each(operator.mul, count, numbers)),
                (f"np.sqrt(({S} + {T}) / 2)", np.sqrt(np.divide(count, 2))),
                (f"np.where({S} + {T} >= 1, u, v)", np.where(count, u, v)),
            ],
        )
        try:
            close(column(code, frame), np.array(expected, float))
            outcomes.add("counted")
        except ValueError as error:
            assert "True + True is True" in str(error) and max(count) == 2, code
            outcomes.add("refused")
    assert outcomes == {"counted", "refused"}
    pd.testing.assert_frame_equal(frame, make_frame())
