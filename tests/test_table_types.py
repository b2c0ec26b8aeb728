"""The type that each column of a file gets."""

import numpy as np
import pandas as pd
import pytest
from saved_tables import save_csv, save_stata, save_text, save_workbook

import jacklib as jl


@pytest.mark.parametrize("repeats", [1, 200])
def test_booleans_are_those_of_pandas(tmp_path, repeats):
    cells = ["TRUE", "FALSE", "true", "False", '"TRUE"', "fAlSe"] * repeats
    path = save_text(tmp_path, "x,t\n" + "".join(f"1.5,{cell}\n" for cell in cells))
    pd.testing.assert_frame_equal(jl.read_table(path), pd.read_csv(path))
    assert jl.read_table(path, text=["t"])["t"][:3].tolist() == ["TRUE", "FALSE", "true"]


@pytest.mark.parametrize("save", [save_csv, save_workbook])
def test_booleans_with_gaps_fit_once_the_gaps_are_dropped(tmp_path, rng, save):
    x, y, t = rng.normal(size=20), rng.normal(size=20), rng.random(20) < 0.5
    rows = [["x", "y", "t"], *zip(x.tolist(), y.tolist(), t.tolist(), strict=True)]
    rows += [[1.5, 2.5, gap] for gap in (None, "NA", "?")]
    frame = jl.read_table(save(tmp_path, rows), missing=["?"])
    assert frame["t"].tolist() == [*t, pd.NA, pd.NA, pd.NA]
    with pytest.raises(ValueError, match="row.* 20"):
        jl.ols_formula("y ~ np.where(t, x, 0)", frame)
    for formula, response, regressor in [("y ~ np.where(t, x, 0)", y, x * t), ("t ~ x", t, x)]:
        slope, intercept = np.polyfit(regressor, response, 1)
        fit = jl.ols_formula(formula, frame.dropna())
        np.testing.assert_allclose(fit.coef, [intercept, slope])


def test_one_other_word_among_booleans_is_pointed_out(tmp_path):
    path = save_text(tmp_path, "x,t\n1,TRUE\n2,?\n3,FALSE\n")
    with pytest.warns(UserWarning, match=r"line 3 has '\?'.*missing=\['\?'\]"):
        assert jl.read_table(path)["t"].tolist() == ["TRUE", "?", "FALSE"]
    assert jl.read_table(path, missing=["?"])["t"].tolist() == [True, pd.NA, False]


def test_other_words_for_yes_and_no_stay_text(tmp_path):
    frame = jl.read_table(save_text(tmp_path, "a,b,x\nT,yes,1\nF,no,2\n"))
    assert frame[["a", "b"]].to_numpy().tolist() == [["T", "yes"], ["F", "no"]]


@pytest.mark.parametrize(
    ("cells", "missing", "values"),
    [
        (["-99.90", "-99.9", "1.5"], -99.9, [np.nan, np.nan, 1.5]),
        (["-9", "3"], "-9.0", [np.nan, 3]),
        (["-99,90", "1,5"], -99.9, [np.nan, 1.5]),
        (["-99.9000015258789", "-99.90001"], -99.9, [np.nan, -99.90001]),  # was a float
        (["100000000", "99999999"], 99999999, [1e8, np.nan]),
        (["00", "0", "1"], "00", [np.nan, 0, 1]),
        (["007", "7"], 7, ["007", np.nan]),
        (["1", "2"], 9, [1, 2]),
    ],
)
def test_a_number_marks_a_gap_however_it_is_written(tmp_path, cells, missing, values):
    path = save_csv(tmp_path, [["g", "x"], *(["a", cell] for cell in cells)], ";")
    column = jl.read_table(path, missing=[missing])["x"]
    pd.testing.assert_series_equal(column, pd.Series(values, name="x"))


@pytest.mark.parametrize("missing", ["-99.9", "-99,9", 99999999, 1e30])
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_a_stata_number_marks_a_gap_in_either_precision(tmp_path, missing, dtype):
    value = float(str(missing).replace(",", "."))
    path = save_stata(tmp_path, pd.DataFrame({"x": [1.5, value, -99.75]}, dtype=dtype))
    column = jl.read_table(path, missing=[missing, "1e300"])["x"]
    pd.testing.assert_series_equal(column, pd.Series([1.5, np.nan, -99.75], name="x"))


@pytest.fixture
def survey(tmp_path):
    codes = {
        "foreign": np.int8([1, 0, 1, 0]),
        "view": np.float32([2, 9, 1, np.nan]),
        "age": np.int8([30, 99, 40, 50]),
        "twice": np.int8([1, 2, 3, 1]),
    }
    return save_stata(
        tmp_path,
        pd.DataFrame(codes),
        foreign={0: "Domestic", 1: "Foreign"},
        view={1: "low", 2: "high", 9: "refused"},
        age={99: "refused"},
        twice={1: "a", 2: "b", 3: "b"},
    )


def test_value_labels_become_categories_and_keep_their_codes(survey):
    frame = jl.read_table(survey)
    labelled = ["foreign", "view"]
    pd.testing.assert_frame_equal(frame[labelled], pd.read_stata(survey, columns=labelled))
    assert frame[["age", "twice"]].T.to_numpy().tolist() == [[30, 99, 40, 50], [1, 2, 3, 1]]
    assert frame.dropna().attrs["codes"] == {
        "foreign": {"Domestic": 0, "Foreign": 1},
        "view": {"low": 1, "high": 2, "refused": 9},
    }


@pytest.mark.parametrize("term", ["I(foreign == 1)", "I(foreign == 'Foreign')", "C(foreign)"])
def test_a_formula_may_use_a_label_or_its_code(survey, term):
    fit = jl.ols_formula(f"age ~ {term}", jl.read_table(survey))
    np.testing.assert_allclose(fit.coef, [(99 + 50) / 2, (30 + 40) / 2 - (99 + 50) / 2])


def test_a_labelled_response_of_zeros_and_ones_fits(survey):
    slope, intercept = np.polyfit([30, 99, 40, 50], [1, 0, 1, 0], 1)
    fit = jl.ols_formula("foreign ~ age", jl.read_table(survey))
    np.testing.assert_allclose(fit.coef, [intercept, slope])


@pytest.mark.parametrize("missing", [[9, 99], ["refused"]])
def test_a_code_or_its_label_marks_a_gap(survey, missing):
    frame = jl.read_table(survey, missing=missing)
    assert frame["view"].cat.categories.tolist() == ["low", "high"]
    assert frame["view"].cat.codes.tolist() == [1, -1, 0, -1]
    np.testing.assert_array_equal(frame["age"], [30, np.nan, 40, 50])


def test_stata_keeps_its_strings_and_dates(tmp_path):
    days = pd.to_datetime(["2026-01-15", "2026-02-03"])
    saved = pd.DataFrame({"zip": ["10010", "NA"], "t": ["TRUE", "FALSE"], "day": days})
    frame = jl.read_table(save_stata(tmp_path, saved), text=["t"])
    assert frame.to_dict("list") == saved.to_dict("list")


def test_stata_times_with_leap_seconds_stay_milliseconds(tmp_path):
    path = save_stata(tmp_path, pd.DataFrame({"time": pd.to_datetime(["1960-01-01 00:00:02"])}))
    path.write_bytes(path.read_bytes().replace(b"%tc", b"%tC"))
    with pytest.warns(UserWarning, match="%tC"):
        assert jl.read_table(path)["time"].tolist() == [2000]


def test_only_a_column_headed_as_row_names_becomes_the_index(tmp_path):
    for name in ("id", "column 1"):
        assert list(jl.read_table(save_csv(tmp_path, [[name, "x"], [7, 1], [3, 2]]))) == [
            name,
            "x",
        ]
