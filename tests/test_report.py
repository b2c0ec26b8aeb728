"""make report, as a reader runs it."""

import html
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import jacklib as jl
from jacklib.book import layout, study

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


def report(tmp_path, frame, *options):
    frame.to_csv(tmp_path / "my data.csv", index=False)
    command = [sys.executable, "-m", "jacklib.book", "report", "--data", "my data.csv"]
    options = [*options, "--out", "page.html"]
    return subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)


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
    assert re.findall(r'src="(\w+):', page) == ["data", "data"]

    kept = frame.drop(index=[3, 7, 9])
    fit = jl.ols_formula("y ~ x + kind", kept, weights="size")
    for error in (
        fit.standard_error("HC3"),
        fit.jackknife(groups=kept["school"]).standard_error,
    ):
        assert f">{error['x']:#.3g}<" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Name a file and a formula"),
        (["--formula", "y ~ x", "--data", "absent.csv"], "no file 'absent.csv'"),
        (["--formula", "y ~ z"], "no column 'z'. The columns are 'name', 'x'"),
        (["--formula", "y ~ x", "--groups", "class"], "no column 'class'"),
        (["--formula", "y ~ notes"], "line 31 has '?'"),
        (["--formula", "school ~ x"], "one numeric response"),
        (["--formula", "y ~ x +"], "Cannot use the formula"),
        (["--formula", "y ~ x", "--weights", "school"], "weights must be numeric"),
        (["--formula", "y ~ x", "--read", "comma=1"], "No reading option 'comma'"),
    ],
)
def test_a_mistake_gives_one_line(tmp_path, frame, options, message):
    result = report(tmp_path, frame, *options)
    assert result.returncode == 1 and not (tmp_path / "page.html").exists()
    assert message in result.stderr and len(result.stderr.splitlines()) == 1


def test_a_column_name_is_never_evaluated(tmp_path, frame):
    trap = f"open({str(tmp_path / 'touched')!r}, 'w')"
    frame[["y", "x"]].rename(columns={"x": trap}).to_csv(tmp_path / "data.csv", index=False)
    fit = study.load(tmp_path / "data.csv", "y ~ .", "", "", {}).fit
    assert list(fit.coef.index) == ["Intercept", trap] and not (tmp_path / "touched").exists()


def test_make_passes_awkward_values_through(tmp_path, frame):
    data, out = tmp_path / "it's $5.csv", tmp_path / "a page.html"
    frame.rename(columns={"x": "cost $"}).to_csv(data, index=False, sep=";", decimal=",")
    values = [f"DATA={data}", "FORMULA=y ~ `cost $`", "READ=decimal=,", f"OUT={out}"]
    command = ["make", "-o", "environment", "report", f"PY={sys.executable}", *values]
    subprocess.run(command, cwd=layout.ROOT, check=True)
    assert ">cost $<" in out.read_text("utf-8")
