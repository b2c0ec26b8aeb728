"""A statistic gets the types that it would get outside `jackknife`, or the caller is told."""

import copy
import statistics
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import close

import jacklib as jl

pytestmark = pytest.mark.filterwarnings("ignore:The replicates are all equal")

# For each kind of column: its possible cells, and its type in NumPy, pandas, polars, Arrow.
WORDS = ["a", "bb", "10010"]
CODES = pa.dictionary(pa.int8(), pa.string())
KINDS = {
    "Boolean": ([True, False], bool, bool, pl.Boolean, pa.bool_()),
    "nullable Boolean": ([True, False], bool, "boolean", pl.Boolean, pa.bool_()),
    "code": ([10010, 94110, 7], "int32", "int32", pl.Int32, pa.int32()),
    "nullable code": ([10010, 94110, 7], "int64", "Int64", pl.Int64, pa.int64()),
    "large": ([2 * 10**10, 3, -(10**15)], "int64", "int64[pyarrow]", pl.Int64, pa.int64()),
    "long id": ([2**63 + 1, 2**63 + 2, 5], "uint64", "uint64", pl.UInt64, pa.uint64()),
    "categorical": (WORDS, object, pd.CategoricalDtype(WORDS[::-1]), pl.Enum(WORDS), CODES),
    "text": (WORDS, str, "string", pl.String, pa.string()),
}


def contain(container, kind, cells, y):
    """The same two columns, built afresh by each library's own constructors."""
    _, numpy, pandas, polars, arrow = KINDS[kind]
    match container:
        case "arrays":
            return np.array(cells, numpy), np.array(y)
        case "Series":
            return pd.Series(cells, dtype=pandas), pd.Series(y)
        case "pandas arrays":
            return pd.Series(cells, dtype=pandas).array, pd.array(y)
        case "frame":
            return (pd.DataFrame({"c": pd.Series(cells, dtype=pandas), "y": y}),)
        case "polars Series":
            return pl.Series(cells, dtype=polars), pl.Series(y)
        case "polars frame":
            return (pl.DataFrame({"c": pl.Series(cells, dtype=polars), "y": y}),)
        case "Arrow arrays":
            return pa.array(cells, arrow), pa.chunked_array([y[:1], y[1:]])
        case "Arrow table":
            return (pa.table({"c": pa.array(cells, arrow), "y": y}),)
        case "Arrow batch":
            return (pa.record_batch({"c": pa.array(cells, arrow), "y": y}),)
        case "mixed":
            return pl.Series(cells, dtype=polars), np.array(y)


CONTAINERS = ["arrays", "Series", "pandas arrays", "frame", "polars Series", "polars frame"]
CONTAINERS += ["Arrow arrays", "Arrow table", "Arrow batch", "mixed"]


def fingerprint(*arguments):
    """Changes with the containers, the column's type, and every cell's text and place."""
    c, y = arguments if len(arguments) == 2 else (arguments[0]["c"], arguments[0]["y"])
    kind = c.type if isinstance(c, pa.Array | pa.ChunkedArray) else c.dtype
    types = f"{[type(argument) for argument in arguments]} {str(kind)[:2]}"
    codes = np.array([sum(str(cell).encode()) for cell in c])
    return [sum(types.encode()), np.sum(codes * np.asarray(y) * np.arange(1, len(codes) + 1))]


@pytest.mark.parametrize("container", CONTAINERS)
@settings(max_examples=16)
@given(st.sampled_from(list(KINDS)), st.integers(0, 10**6), st.booleans())
def test_estimate_and_replicates_equal_direct_calls(container, kind, seed, grouped):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 7))
    choices = KINDS[kind][0]
    cells = [choices[i] for i in rng.integers(len(choices), size=n)]
    y = rng.normal(size=n).tolist()
    units = np.arange(n) // (2 if grouped else 1)

    data = contain(container, kind, cells, y)
    result = jl.jackknife(data, fingerprint, groups=units if grouped else None)
    assert result.estimate.tolist() == fingerprint(*data)
    assert "(" not in result.method
    for unit, replicate in enumerate(np.asarray(result.replicates)):
        kept = np.flatnonzero(units != unit)
        rest = contain(container, kind, [cells[i] for i in kept], [y[i] for i in kept])
        assert replicate.tolist() == fingerprint(*rest)


def mean_square(*arguments):
    c = arguments[0] if len(arguments) == 2 else arguments[0]["c"]
    squares = pc.multiply(c, c) if isinstance(c, pa.Array | pa.ChunkedArray) else c * c
    return np.asarray(squares).astype(float).mean()


@pytest.mark.parametrize("container", CONTAINERS)
@settings(max_examples=4)
@given(st.lists(st.integers(4 * 10**9, 10**12), min_size=3, max_size=5))
def test_integers_that_overflow_become_floats_with_a_warning(container, cells):
    data = contain(container, "nullable code", cells, [0.5] * len(cells))
    with pytest.warns(UserWarning, match="floats are used for .*overflow"):
        result = jl.jackknife(data, mean_square)
    total = sum(cell**2 for cell in cells)
    close(result.estimate, total / len(cells))
    close(result.replicates, [(total - cell**2) / (len(cells) - 1) for cell in cells])
    assert "floats are used" in result.method


FRAME = pd.DataFrame(
    {
        "zip": [10010, 10010, 94110, 10010, 94110, 10010],
        "gdp": np.array([2, 1, 3, 5, 4, 7]) * 10**10,
        "y": [1.0, 3, 2, 5, 4, 9],
    },
    index=list("abcdef"),
)
Y = FRAME["y"].to_numpy()


def refits(frame, statistic):
    return [statistic(frame.drop(row)) for row in frame.index]


def test_codes_keep_their_digits():
    def statistic(frame):
        return frame.y[frame.zip.astype(str) == "10010"].sum()

    result = jl.jackknife(FRAME, statistic)
    assert result.estimate == 18
    assert result.replicates.tolist() == refits(FRAME, statistic)


@pytest.mark.parametrize("finish", [float, np.sqrt])
def test_one_column_may_be_codes_while_another_overflows(finish):
    def statistic(frame):
        return finish((frame.gdp[frame.zip.astype(str) == "10010"] ** 2).sum())

    with pytest.warns(UserWarning, match="floats are used for column 'gdp'\\."):
        result = jl.jackknife(FRAME, statistic)
    close(result.replicates, refits(FRAME.astype({"gdp": float}), statistic))


@pytest.mark.parametrize("wrap", [pd.DataFrame, pl.DataFrame, pa.table])
def test_codes_keep_their_digits_on_the_way_to_numpy(wrap):
    def share(frame):
        return np.mean(frame["zip"].to_numpy().astype(str) == "10010")

    assert jl.jackknife(wrap(FRAME.to_dict("list")), share).estimate == 4 / 6


def test_masks_and_positions_select_rows():
    mask, series = Y > 2, FRAME["y"]
    result = jl.jackknife((mask, series), lambda m, s: s.iloc[m].mean())
    assert result.estimate == 21 / 4
    close(result.replicates, refits(series, lambda s: s[s > 2].mean()))
    assert jl.jackknife((Y, [0, 1, 1, 0, 0, 0]), lambda v, i: v[i].sum()).estimate == 10


def test_positions_stay_integers_while_amounts_become_floats():
    data = FRAME["gdp"].to_numpy(), np.array([0, 1, 1, 0, 0, 0])
    with pytest.warns(UserWarning, match=r"floats are used for data\[0\]\."):
        close(jl.jackknife(data, lambda v, i: (v[i] ** 2).sum()).estimate, 18e20)


def test_a_mask_stays_a_mask_in_batches():
    result = jl.jackknife((Y > 2, Y), lambda m, v, axis: np.mean(v, axis=axis, where=~m))
    close(result.replicates, refits(FRAME["y"], lambda s: s[s <= 2].mean()))


def test_unsigned_integers_do_not_wrap_round():
    a, b = np.array([[1, 5, 2], [3, 1, 9]], dtype=np.uint32)
    with pytest.warns(UserWarning, match="overflow"):
        close(jl.jackknife((a, b), lambda a, b: (a - b).mean()).estimate, -5 / 3)


def test_fractions_are_not_dropped_even_if_the_whole_sample_has_none():
    def through_a_buffer(values):
        buffer = np.zeros_like(values)
        buffer[0] = values.mean()
        return buffer[0]

    close(jl.jackknife(np.array([1, 2, 3, 6]), through_a_buffer).pseudovalues, [1, 2, 3, 6])


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series, pl.Series, pa.array])
def test_a_statistic_written_for_arrays_of_floats_still_runs(wrap):
    def harmonic(values):
        values **= -1
        return len(values) / np.add.reduce(np.asarray(values))

    close(jl.jackknife(wrap([1, 2, 4]), harmonic).estimate, 12 / 7)


def test_the_result_tells_of_a_change_that_lets_the_statistic_run():
    result = jl.jackknife(pl.DataFrame({"a": Y, "b": Y}), lambda rows: rows.mean(axis=0))
    assert "(the data arrive as NumPy arrays)" in repr(result)
    assert "floats are used" in jl.jackknife(np.array([1, 2, 4]), lambda v: sum(v**-1)).method
    assert "double precision" in jl.jackknife(Y.astype(np.float32), np.mean).method


@pytest.mark.parametrize("number", [Fraction, Decimal])
def test_exact_numbers(number):
    values = [number(value) / 4 for value in (1, 2, 3, 6)]
    for data in (values, np.array(values), pd.Series(values)):
        result = jl.jackknife(data, lambda v: sum(v) / len(v))
        close(result.pseudovalues, [0.25, 0.5, 0.75, 1.5])


def test_a_list_that_means_something_else_as_an_array_warns():
    with pytest.warns(UserWarning, match="is 7, .* as given is 3.5: .* arrive as NumPy arrays"):
        jl.jackknife(([1, 2, 3], [4, 5, 6]), lambda a, b: np.mean(a + b))
    close(jl.jackknife([10**10, 1, 2], lambda v: sum(x**2 for x in v)).estimate, 1e20)


def test_matching_by_label_and_widening_warn_where_they_matter():
    with pytest.warns(UserWarning, match="matched by label"):
        jl.jackknife((FRAME["y"], FRAME["y"][::-1]), lambda a, b: a.to_numpy() @ b.to_numpy())
    with pytest.warns(UserWarning, match="double precision"):
        jl.jackknife(np.float32([0.1, 0.1, 0.3]), lambda v: np.mean(v == 0.1))


def test_an_optional_axis_does_not_turn_a_series_into_an_array():
    result = jl.jackknife(FRAME["y"], lambda s, axis=None: s.std(axis=axis))
    close(result.replicates, refits(FRAME["y"], pd.Series.std))
    with pytest.warns(UserWarning, match="arrive as NumPy arrays"):
        jl.jackknife(FRAME["y"], lambda s, axis: s.std(axis=axis))


@pytest.mark.parametrize("wrap", [pl.DataFrame, pa.table])
def test_a_closed_form_names_the_columns_of_any_frame(wrap):
    result = jl.jackknife(wrap(FRAME.to_dict("list")), np.mean)
    close(result.standard_error[["zip", "y"]], FRAME[["zip", "y"]].sem())


def test_a_random_statistic_is_not_taken_for_an_overflow(rng):
    with warnings.catch_warnings(action="error"):
        result = jl.jackknife([1, 2, 3, 6], lambda v: np.mean(v) + rng.random())
    assert result.method == "delete-1 jackknife"


@pytest.mark.parametrize("wrap", [np.array, pd.Series, pl.Series])
@pytest.mark.parametrize(
    ("values", "dtype"), [([20, 90, 45], "i1"), ([1, 5, 9], "u8"), ([4e9, 5e9, 9e9], "i8")]
)
def test_a_random_statistic_does_not_overflow(wrap, values, dtype, rng):
    def jittered(v):
        v = np.asarray(v)
        return (np.mean(v**2) + np.mean(v - 6)) * (1 + 1e-6 * rng.random())

    result = jl.jackknife(wrap(np.array(values, dtype=dtype)), jittered)
    assert result.estimate == pytest.approx(jittered(np.array(values, dtype=float)), rel=1e-5)


@pytest.mark.parametrize("values", [[2, 4, 6, 8, 10], [4, 2, 4, 7, 3, 4], [1, 2, 3]])
def test_fractions_are_not_dropped_even_if_one_deletion_has_none(values):
    close(jl.jackknife(values, statistics.mean).pseudovalues, values)


def test_arrays_of_booleans_in_arithmetic_are_counted():
    a, b = Y > 1, Y > 2
    with pytest.warns(UserWarning, match=r"Booleans are counted.*a \| b"):
        result = jl.jackknife((a, b), lambda a, b: np.mean(a + b))
    close(result.pseudovalues, 1 * (Y > 1) + (Y > 2))
    close(jl.jackknife((a, b), lambda a, b: np.mean(a | b)).pseudovalues, 1 * (Y > 1))


def test_a_mask_that_is_also_a_number_stays_a_mask():
    def scaled(mask, series):
        return series[mask].mean() * np.corrcoef(mask, series)[0, 1]

    result = jl.jackknife((Y > 2, FRAME["y"]), scaled)
    close(result.replicates, refits(FRAME["y"], lambda s: scaled(s.to_numpy() > 2, s)))


def test_boolean_dummies_give_the_normal_equations():
    dummies = np.repeat(np.eye(2, dtype=bool), 3, axis=0)
    with pytest.warns(UserWarning, match="Booleans are counted"):
        result = jl.jackknife((dummies, Y), lambda X, y: np.linalg.solve(X.T @ X, X.T @ y))
    close(result.estimate, [Y[:3].mean(), Y[3:].mean()])


def test_times_and_text_arrive_as_they_are():
    days = np.array(["2020-01-01", "2020-01-03", "2020-01-08"], dtype="datetime64[D]")
    span = jl.jackknife(days, lambda v: np.ptp(v) / np.timedelta64(1, "D"))
    assert span.replicates.tolist() == [5, 7, 2]
    assert jl.jackknife(list("aab"), lambda v: len(set(v))).replicates.tolist() == [2, 2, 1]
    with pytest.raises(TypeError, match="row 1 is '3'"):
        jl.jackknife([1, "3", 2], sum)


def test_arrays_that_hold_both_numbers_and_text():
    frame = FRAME[["y"]].assign(g=list("aabbcc"))
    expected = refits(frame, lambda f: f.y[f.g == "a"].sum())
    close(
        jl.jackknife(frame.to_numpy(), lambda a: a[a[:, 1] == "a", 0].sum()).replicates,
        expected,
    )
    close(
        jl.jackknife(frame.to_records(), lambda a: a["y"][a["g"] == "a"].sum()).replicates,
        expected,
    )
    holed = frame.replace(2.0, np.nan)
    for data in (holed.to_numpy(), holed.to_records()):
        with pytest.raises(ValueError, match="missing or infinite value in row 2"):
            jl.jackknife(data, len)


def test_a_statistic_changes_neither_the_data_nor_the_next_replicate():
    def vandal(frame):
        value = frame["y"].sum() + sum(map(len, frame["tags"])) + frame["zip"].sum()
        frame["tags"].iloc[0].append("more")
        frame.iloc[0, 0] = 0
        frame.index.name = "renamed"
        del frame["y"]
        return value

    frame = FRAME.assign(tags=[["a"] for _ in Y])
    before = copy.deepcopy(frame.to_dict())
    result = jl.jackknife(frame, vandal)
    assert frame.to_dict() == before and frame.index.name is None
    close(result.estimate - result.replicates, FRAME["y"] + FRAME["zip"] + 1)


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series, pd.array, pl.Series])
def test_a_statistic_may_write_to_any_column(wrap):
    def vandal(values):
        total = sum(values)
        values[values.index[0] if isinstance(values, pd.Series) else 0] = 100
        return total

    data = wrap([1, 2, 3, 6])
    assert list(jl.jackknife(data, vandal).replicates) == [11, 10, 9, 6]
    assert list(data) == [1, 2, 3, 6]
