"""A table comes back the same from every format, and by the fast and the careful path."""

import random
import warnings

import numpy as np
import pandas as pd
import pytest
from saved_tables import save_csv, save_stata, save_text, save_workbook

import jacklib as jl
from jacklib.tables import bulk

LONG = 320  # rows, enough for the fast path


@pytest.fixture
def paths(monkeypatch):
    """Switches the fast path off and on, and counts the files that it reads."""

    class Paths:
        careful = False
        fast_reads = 0

    read_in_bulk = bulk.read_in_bulk

    def watched(*arguments):
        if Paths.careful:
            raise bulk.NeedsCare
        table = read_in_bulk(*arguments)
        Paths.fast_reads += 1
        return table

    monkeypatch.setattr(bulk, "read_in_bulk", watched)
    return Paths


def generated_table(r):
    """The values to save, with -99.9 or None for a gap, and the frame that they stand for."""
    kinds = {
        "count": lambda: r.randint(-999, 10**9),
        "measure": lambda: float(f"{r.gauss(0, 1) * 10.0 ** r.randint(-6, 6):.12g}"),
        "single": lambda: r.randint(-4000, 4000) / 16 + 1 / 32,  # exact in single precision
        "truth": lambda: r.random() < 0.5,
        "label": lambda: r.choice(["a", "Zoë", "b, c", 'say "d"', "two\nlines", "e; f"]),
        "code": lambda: f"{r.randint(0, 99):04}",
    }
    saved, expected = {}, {}
    for name in ["measure", *r.sample(sorted(kinds.keys() - {"measure"}), 3)]:
        values = [kinds[name]() for _ in range(LONG)]
        gaps = r.sample(range(LONG), 0 if name == "measure" else r.choice([0, 0, 1, 30]))
        mark = r.choice([None, -99.9]) if name in ("count", "single") else None
        saved[name] = [mark if i in gaps else value for i, value in enumerate(values)]
        dtype = "boolean" if name == "truth" and gaps else None
        with_gaps = [np.nan if i in gaps else value for i, value in enumerate(values)]
        expected[name] = pd.Series(with_gaps, dtype=dtype)
    return saved, pd.DataFrame(expected)


def for_stata(saved):
    """Stata has no Booleans, and its empty string is a gap."""
    frame = pd.DataFrame(saved)
    for name in {"truth", "label", "code"} & saved.keys():
        frame[name] = ["" if value is None else str(value) for value in saved[name]]
    return frame.astype({"single": "float32"} if "single" in saved else {})


@pytest.mark.parametrize("seed", range(8))
def test_every_format_and_path_gives_the_table_that_was_saved(tmp_path, paths, seed):
    r = random.Random(seed)
    saved, expected = generated_table(r)
    rows = [list(saved), *zip(*saved.values(), strict=True)]
    text = save_csv(tmp_path, rows, r.choice(",;\t"))
    stata = save_stata(tmp_path, for_stata(saved), r.choice([114, 117, 118]))
    for path in (text, save_workbook(tmp_path, rows), stata, text):
        frame = jl.read_table(path, missing=["-99.9"])
        pd.testing.assert_frame_equal(frame, expected, check_exact=True)
        paths.careful = True
    assert paths.fast_reads == 1


COLUMNS = [
    lambda r: str(r.randint(-99, 99)),
    lambda r: repr(r.gauss(0, 1) * 10.0 ** r.randint(-9, 9)),
    lambda r: f"{r.uniform(1, 9):.3f}",
    lambda r: r.choice(["1.5", "", "NA", "2"]),
    lambda r: r.choice(["a", "b c", '"d, e"', "e\u0308 ", "", "TRUE", '"f 01"']),
    lambda r: f"{r.randint(0, 999):03}",
    lambda r: r.choice(["TRUE", "FALSE", "true", "False"]),
    lambda r: r.choice(["TRUE", "FALSE", "", "NA"]),
    lambda r: "",
]
ODD_CELLS = [
    *["007", " 08", '"09"', "1" * 17, "1" * 400, "1e300", "1e999", "-inf", "Infinity", "NAN"],
    *["-nan", "NA", " NA ", ".", "", "\u00a0", "True", "1_0", "0x1", "1e", "1d2", "+3", "-0"],
    *["5 ", '"1,234"', '"1,5"', "1.234", "1.234.567", "1 234", "−1", "$5", "-9", "-9.0", "٣"],
    *['"a\nb"', '"a\n\nb"', '"1\n"', '"open', 'a"b', '""'],
]
ODD_LINES = [
    *["", "", " ", ";;", ";;;;", '"";"";""', "NA;NA;NA", "\u00a0", "1", "1;2;3;4;5", "x;y;z"],
    *["Some words;;", "\nSome words", "\nChecked;by;Ann", "\nn =;5;", "Total;1;2", "Note: a"],
    *['Note: "a\nb"', "\n".join(["Some words;;"] * 120)],
]
OPTIONS = [{}, {}, {}, {"text": ["x"]}, {"missing": [-9]}, {"missing": ["a"]}]
OPTIONS += [{"header": 0}, {"footer": 0}, {"footer": LONG}, {"footer": 250}, {"decimal": ","}]


def untidy_text(r):
    sep = r.choice(",,,;\t")
    kinds = r.choices(COLUMNS, k=3)
    rows = [[kind(r) for kind in kinds] for _ in range(LONG)]
    for _ in range(r.choice([0, 0, 1, 2])):
        row = r.choice([5, 210, 210, r.randrange(200, LONG), -1])
        rows[row][r.randrange(3)] = r.choice(ODD_CELLS)
    names = r.choice(["x;y;z", "x;y;z", "x;y;", ";x;y"]).replace(";", sep)
    lines = [r.choice(["", "Trial"]), names, *map(sep.join, rows)]
    for _ in range(r.choice([0, 1, 1, 2])):
        place = r.choice([5, 210, LONG - 5, LONG + 9, LONG + 9])
        lines.insert(place, r.choice(ODD_LINES).replace(";", sep))
    text = r.choice(["\n", "\n", "\r\n", "\r\n", "\r"]).join(lines) + r.choice(["", "\n"])
    return text.replace(".", ",") if sep == ";" else text


def outcome(path, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frame = jl.read_table(path, **options)
        except ValueError as error:
            return str(error)
    table = frame.astype(object).where(frame.notna(), "gap").to_dict("split")
    return table, frame.dtypes.tolist(), frame.attrs, [str(w.message) for w in caught]


def test_the_paths_agree_on_untidy_files(tmp_path, paths):
    for seed in range(100):
        r = random.Random(seed)
        path = save_text(tmp_path, untidy_text(r))
        options = r.choice(OPTIONS)
        paths.careful = False
        fast = outcome(path, options)
        paths.careful = True
        assert fast == outcome(path, options), seed
    assert paths.fast_reads > 25


@pytest.mark.filterwarnings("ignore:From line", "ignore:Line .* says")
@pytest.mark.parametrize(
    ("place", "lines", "options"),
    [
        (210, "", {}),
        (210, " ,,", {}),
        (210, "-9,-9.0,a", {"missing": [-9]}),
        (999, "\nSource: ours", {}),
        (999, "1,2,Total", {}),
        (999, "Checked,by,Ann", {"footer": LONG + 2}),
        (999, ",,\n" * 1000, {}),
    ],
)
def test_a_little_untidiness_does_not_cost_the_fast_path(
    tmp_path, paths, place, lines, options
):
    rows = [f"{i},{i / 4},a" for i in range(LONG)]
    rows.insert(place, lines)
    frame = jl.read_table(save_text(tmp_path, "\n".join(["x,y,g", *rows])), **options)
    assert frame["x"].dropna().tolist()[:LONG] == list(range(LONG))
    assert paths.fast_reads == 1


def test_the_fast_path_names_the_line_of_a_stray_cell(tmp_path, paths):
    rows = [f'{i},"a\nb","1,200.5"' for i in range(LONG)]
    rows[250] = "1,a,?"
    with pytest.raises(ValueError, match=r"line 502 has '\?'"):
        jl.read_table(save_text(tmp_path, "\n".join(["x,g,y", *rows])))
    assert paths.fast_reads == 1
