"""make report, as a reader runs it."""

import html
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from copies import jacklib

import jacklib as jl
from jacklib.book.__main__ import main
from jacklib.book.build import layout
from jacklib.book.report import loading

HOSTILE = "<script>alert(1)</script> *x* $\\frac$ | [a](b) {eval}`1/0`"


@pytest.fixture
def frame(rng):
    x = rng.exponential(size=30)
    return pd.DataFrame(
        {
            "name": [f"pupil {j}" for j in range(30)],
            "x": x,
            "y": x + x * rng.normal(size=30),
            "school": list("abcde") * 6,
            "size": rng.integers(1, 5, 30),
            "notes": ["1"] * 29 + ["?"],
        }
    )


def arguments(tmp_path, frame, *options):
    frame.to_csv(tmp_path / "my data.csv", index=False)
    return ["report", "--data", "my data.csv", *options, "--out", "page.html"]


def report(tmp_path, frame, *options):
    return jacklib(tmp_path, *arguments(tmp_path, frame, *options))


def test_a_report_with_groups_weights_gaps_and_hostile_text(tmp_path, frame):
    frame.loc[3, "y"], frame.loc[7, "school"], frame.loc[9, "size"] = np.nan, None, 0
    frame.loc[20, ["name", "y"]] = HOSTILE, 40
    frame["kind"] = [HOSTILE, "0"] * 14 + [HOSTILE] * 2
    options = ["--formula", "y ~ x + kind", "--groups", "school", "--weights", "size"]
    result = report(tmp_path, frame, *options)
    assert (result.returncode, result.stderr) == (0, "")

    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<script" not in page and "<a " not in page and "<em>x" not in page
    assert f"{HOSTILE} (row 21)" in html.unescape(page)
    for reason, row in [("no value for y", 3), ("no value for school", 7), ("weight zero", 9)]:
        assert f"{reason}: pupil {row} (row {row + 1})" in page
    assert re.findall(r'src="(\w+):', page) == ["data"] * 3
    assert re.findall("<h2>(.*)</h2>", page)[0].startswith("Does the choice")

    kept = frame.drop(index=[3, 7, 9])
    fit = jl.ols_formula("y ~ x + kind", kept, weights="size")
    for error in (
        fit.standard_error("HC3"),
        fit.standard_error("CR2", groups="school"),
        fit.jackknife(groups=kept["school"]).standard_error,
    ):
        assert f">{error['x']:#.3g}<" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Name a file and a formula"),
        (["--formula", "y ~ x", "--data", "absent.csv"], "absent.csv'"),
        (["--formula", "y ~ x + notes"], "pass missing='?' if it marks a gap"),
    ],
)
def test_a_mistake_gives_one_line(tmp_path, frame, options, message, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["jacklib", *arguments(tmp_path, frame, *options)])
    with pytest.raises(SystemExit) as stop:
        main()
    assert message in stop.value.code and len(stop.value.code.splitlines()) == 1
    assert capfd.readouterr().err == "" and not (tmp_path / "page.html").exists()


def test_a_column_name_is_never_evaluated(tmp_path, frame):
    trap = f"open({str(tmp_path / 'touched')!r}, 'w')"
    frame[["y", "x"]].rename(columns={"x": trap}).to_csv(tmp_path / "data.csv", index=False)
    fit = loading.load(tmp_path / "data.csv", "y ~ .", "", "", {}).fit
    assert list(fit.coef.index) == ["Intercept", trap] and not (tmp_path / "touched").exists()


def test_make_passes_awkward_values_through(tmp_path, frame):
    data, out = tmp_path / "it's $5.csv", tmp_path / "a page.html"
    frame.rename(columns={"x": "cost $"}).to_csv(data, index=False, sep=";", decimal=",")
    values = [f"DATA={data}", "FORMULA=y ~ `cost $`", "READ=decimal=,", f"OUT={out}"]
    command = ["make", "-o", "environment", "report", f"PY={sys.executable}", *values]
    subprocess.run(command, cwd=layout.ROOT, check=True)
    assert ">cost $<" in out.read_text("utf-8")


@pytest.fixture
def load(tmp_path):
    def load(frame, formula, groups="", **read):
        frame.to_csv(tmp_path / "data.csv", index=False)
        return loading.load(tmp_path / "data.csv", formula, groups, "", read)

    return load


@pytest.mark.parametrize(
    ("formula", "groups", "weights", "read", "message"),
    [
        ("y ~ z", "", "", {}, "no column 'z'. The columns are 'name', 'x'"),
        ("y ~ x", "class", "", {}, "no column 'class'"),
        ("y ~ notes", "", "", {}, "line 31 has '?'"),
        ("school ~ x", "", "", {}, "one numeric response"),
        ("y ~ x +", "", "", {}, "Cannot use the formula"),
        ("y ~ x", "", "school", {}, "weights must be numeric"),
        ("y ~ x", "", "", {"comma": 1}, "No reading option 'comma'"),
    ],
)
def test_a_mistake_is_named(tmp_path, frame, formula, groups, weights, read, message):
    frame.to_csv(tmp_path / "data.csv", index=False)
    with pytest.raises((TypeError, ValueError), match=re.escape(message)) as error:
        loading.load(tmp_path / "data.csv", formula, groups, weights, read)
    assert len(str(error.value).splitlines()) == 1


@pytest.mark.parametrize(
    ("name", "term"),
    [
        ("x", "center(x)"),
        ("x", "poly(x, degree=1)"),
        ("x", "abs(x)"),
        ("x", "x.abs()"),
        ("Sepal.Length", "Sepal.Length"),
        ("Sepal.Length", "np.abs(`Sepal.Length`)"),
        ("my x", "Q('my x')"),
        ("scale", "scale"),
        ("身長", "I(身長 * 2)"),
    ],
)
def test_the_columns_of_a_formula_are_found(load, frame, name, term):
    frame.loc[4, "x"] = np.nan
    expected = jl.ols_formula("y ~ x", frame.dropna()).residuals
    bystanders = {"I": "?", "degree": np.nan, "2": np.nan}
    loaded = load(frame.rename(columns={"x": name}).assign(**bystanders), f"y ~ {term}")
    assert loaded.dropped.to_dict() == {"pupil 4 (row 5)": f"no value for {name}"}
    np.testing.assert_allclose(loaded.fit.residuals, expected)


@pytest.mark.parametrize(
    ("formula", "groups", "message"),
    [
        ("y ~ x + x^2", "", r"write I\(x\*\*2\)"),
        ("y ~ np.log(x)**2", "", r"write I\(x\*\*2\)"),
        ("y ~ name", "", "'name' is text.* 30 values"),
        ("y ~ np.log(size - 1)", "", "infinite value in rows 'pupil.*Only a positive"),
        ("I(2 * x + 1) ~ x", "", "fits the response exactly"),
        ("I(0 * y + 3) ~ x", "", "fits the response exactly"),
        ("y ~ I(x == x.max())", "", "single row. The leverage is 1 for pupil"),
        ("y ~ school", "school", "Each level of school lies within one cluster"),
    ],
)
def test_a_model_that_cannot_be_meant_is_refused(load, frame, formula, groups, message):
    with pytest.raises(ValueError, match=message):
        load(frame, formula, groups)


@pytest.mark.parametrize("term", ["I(big**3)", "big:I(big**2)"])
def test_whole_numbers_do_not_overflow(load, frame, term):
    fit = load(frame.assign(big=frame["size"] * 10**7), f"y ~ {term}").fit
    expected = jl.ols_formula("y ~ I(size**3)", frame)
    np.testing.assert_allclose(fit.residuals, expected.residuals)


def test_a_dot_takes_a_column_of_names_for_the_rows_names(load, frame):
    loaded = load(frame[["name", "y", "x"]], "y ~ .")
    assert list(loaded.fit.coef.index) == ["Intercept", "x"] and "'name'" in loaded.notes[0]
    assert loaded.fit.residuals.index[0] == "pupil 0 (row 1)"


def test_a_power_of_a_sum_gives_interactions(load, frame):
    assert "x:size" in load(frame, "y ~ (x + size)**2").fit.coef


def test_a_gap_among_the_clusters_can_be_overruled(load, frame):
    frame["school"] = frame["school"].replace("a", "NULL")
    loaded = load(frame, "y ~ x", "school")
    assert len(loaded.dropped) == 6 and "text=['school']" in loaded.notes[0]
    assert load(frame, "y ~ x", "school", text=["school"]).groups.nunique() == 5
    with pytest.raises(ValueError, match="no column 'School'"):
        load(frame, "y ~ x", "school", text=["School"])


def test_one_standard_error_of_zero_is_not_called_an_exact_fit(tmp_path, frame):
    frame.loc[frame["school"] == "a", "y"] = 7
    assert report(tmp_path, frame, "--formula", "y ~ school + school:x").returncode == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "A standard error is zero for Intercept, school[a]:x" in page
