"""Gaps in a frame, groups named by a column, and errors that name their deletion."""

import math

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from references import close

import jacklib as jl

Y = [1.0, 3, 2, 5, 4, 9]
FRAME = pd.DataFrame({"y": Y, "id": [7, 7, 8, 8, 9, 9]}, index=list("abcdef"))
HOLED = [2, 1, None, 4, 6, 3]
GAPS = {
    "float": np.array(HOLED, dtype=float),
    "infinite": [2, 1, np.inf, 4, 6, 3],
    "nullable": pd.array(HOLED, dtype="Int64"),
    "Arrow": pd.array(HOLED, dtype="int64[pyarrow]"),
    "Boolean": pd.array([True, False, None, True, True, False]),
    "text": ["u", "v", None, "u", "v", "v"],
    "categorical": pd.Categorical(["u", "v", None, "u", "v", "v"]),
    "date": pd.to_datetime(HOLED, unit="D"),
    "empty": [None] * 6,
}


@pytest.mark.parametrize("kind", GAPS)
def test_a_gap_in_an_unused_column_is_no_obstacle(kind):
    close(jl.jackknife(FRAME.assign(z=GAPS[kind]), lambda f: f.y.mean()).pseudovalues, Y)


@pytest.mark.parametrize("kind", sorted(set(GAPS) - {"empty", "infinite"}))
@pytest.mark.parametrize(
    "statistic", [lambda f: f.groupby("z").y.sum().sum(), lambda f: f.dropna().y.mean()]
)
def test_a_gap_that_pandas_would_skip_is_refused(kind, statistic):
    with pytest.raises(ValueError, match="row 'c', column 'z', which the statistic uses"):
        jl.jackknife(FRAME.assign(z=GAPS[kind]), statistic)


@pytest.mark.parametrize("kind", ["float", "infinite", "nullable"])
@pytest.mark.parametrize(
    "statistic",
    [
        lambda f: f.z.mean(),
        lambda f: f.sum(axis=1).mean(),
        lambda f: sum(f.z),
        pd.DataFrame.mean,
    ],
)
def test_the_advice_for_a_gap_works_and_spares_other_rows(kind, statistic):
    frame = FRAME.assign(z=GAPS[kind])
    with pytest.raises(ValueError, match=r"row 'c', column 'z'.*subset=\['z'\]") as caught:
        jl.jackknife(frame, statistic)
    mended = eval(str(caught.value).partition("for example with ")[2].rstrip("."))
    close(jl.jackknife(mended, statistic).estimate, statistic(frame.drop("c")))


def test_only_the_column_that_is_used_is_blamed():
    with pytest.raises(ValueError, match=r"column 'z', which.*subset=\['z'\]"):
        jl.jackknife(FRAME.assign(w=GAPS["text"], z=GAPS["float"]), lambda f: f.z.mean())


@pytest.mark.parametrize(
    "statistic",
    [lambda f: f.z.max(), lambda f: f.max().max(), lambda f: f.z[f.id != 8].mean()],
)
def test_a_gap_that_may_be_used_warns(statistic):
    with pytest.warns(UserWarning, match="row 'c', column 'z', and the statistic may use it"):
        jl.jackknife(FRAME.assign(z=GAPS["float"], id=FRAME.id.clip(upper=8)), statistic)


def test_a_random_statistic_cannot_be_cleared(rng):
    with pytest.warns(UserWarning, match="may use it"):
        jl.jackknife(FRAME.assign(z=GAPS["float"]), lambda f: f.y.mean() + rng.random())


@pytest.mark.parametrize(
    ("wrap", "mean"), [(pl.DataFrame, pl.Series.mean), (pa.table, pc.mean)]
)
def test_gaps_in_polars_and_arrow(wrap, mean):
    frame = wrap({"y": Y, "z": HOLED, "text": GAPS["text"], "nan": GAPS["float"]})
    close(jl.jackknife(frame, lambda f: mean(f["y"])).pseudovalues, Y)
    for name in ("z", "nan"):
        with pytest.raises(ValueError, match=f"row 2, column '{name}', which"):
            jl.jackknife(frame, lambda f, name=name: mean(f[name]))
        with pytest.raises(ValueError, match="missing or infinite value in row 2"):
            jl.jackknife(frame[name], mean)


@pytest.mark.parametrize("groups", ["id", ["id"], FRAME[["id"]]])
def test_groups_may_name_a_column(groups):
    result = jl.jackknife(FRAME, lambda f: f.y.mean(), groups=groups)
    assert result.pseudovalues.round(9).to_dict() == {7: 2, 8: 3.5, 9: 6.5}


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_index("id"),
        pl.DataFrame(FRAME.to_dict("list")),
        pa.table(FRAME.to_dict("list")),
    ],
)
def test_groups_may_name_an_index_or_a_column_of_any_frame(frame):
    result = jl.jackknife((np.array(Y), frame), lambda y, _: y.mean(), groups="id")
    close(result.pseudovalues, [2, 3.5, 6.5])


def test_groups_that_name_no_one_column():
    frame = FRAME.assign(wave=[1, 1, 1, 2, 2, 2], z=GAPS["text"])

    def run(groups):
        return jl.jackknife(frame, lambda f: f.y.mean(), groups=groups)

    with pytest.raises(ValueError, match="No column 'ID'.*'y', 'id'"):
        run("ID")
    with pytest.raises(ValueError, match="groups has a missing .* row 'c'"):
        run("z")
    with pytest.raises(ValueError, match="ngroup") as caught:
        run(["id", "wave"])
    assert run(eval(str(caught.value).partition("groups=")[2].rstrip("."))).df == 3


def needs_the_nine(values, axis=None):
    if np.any(np.max(np.asarray(values), axis=-1) < 9):
        raise ZeroDivisionError("no nine")
    return np.mean(values, axis=axis)


@pytest.mark.parametrize(
    ("options", "deletion"),
    [
        ({}, "row 'f'"),
        ({"vectorized": False}, "row 'f'"),
        ({"workers": 2}, "row 'f'"),
        ({"d": 2}, "rows 'a', 'f'"),
        ({"groups": FRAME["id"]}, "group 9"),
    ],
)
def test_an_error_keeps_its_class_and_names_the_deletion(options, deletion):
    with pytest.raises(ZeroDivisionError, match=f"fails without {deletion}: .*no nine"):
        jl.jackknife(FRAME["y"], needs_the_nine, **options)


def test_other_failures_name_the_row():
    with pytest.raises(KeyError, match="without row 'c'"):
        jl.jackknife(FRAME, lambda f: f.y["c"])
    with pytest.raises(ValueError, match="without row 'a'.*shape must not change"):
        jl.jackknife(FRAME, lambda f: f.y.unique())
    with pytest.raises(ValueError, match="g fails without row 5"):
        jl.ols(np.ones(6), Y).jackknife(lambda b: math.log(b[0] - 3.5))
