"""Finding the table in a file that holds other things too."""

import warnings

import pandas as pd
import pytest
from saved_tables import edit_sheet, save_csv, save_text, save_workbook

import jacklib as jl
from jacklib.tables import workbook

ROWS = [["name", "x", "y"], ["a", 1.5, 2], ["b", 2.5, 3], ["c", 3.5, 5], ["d", 4.5, 8]]
ABOVE = [
    [["Trial"], ["Spring of 2026"]],
    [["Trial, spring"], []],
    [["Prepared by", "Ann"], ["Year", 2026], []],
    [["Trial"], ["Site", "North", "draft"], ["Crop", "oats", "final"], []],
    [["Trial", "spring", "north", "draft"]],
]
BELOW = [
    [["Source: ours"]],
    [[], ["Confidential"]],
    [[], ["Checked by", "Ann"], ["Page one"]],
    [[], ["n =", 4], [], ["All in cm"]],
    [[], [None, None, "Page 1"]],
]


def frame_of(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def read_aloud(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = jl.read_table(path, **options)
    return frame, " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("save", [save_csv, save_workbook])
@pytest.mark.parametrize("indent", [0, 2])
@pytest.mark.parametrize("above", ABOVE)
@pytest.mark.parametrize("below", BELOW)
def test_text_above_and_below_the_table(tmp_path, save, indent, above, below):
    path = save(tmp_path, [*above, *([None] * indent + row for row in ROWS), *below])
    frame, said = read_aloud(path)
    pd.testing.assert_frame_equal(frame, frame_of(ROWS))
    assert frame.attrs["title"].startswith(above[0][0])
    assert frame.attrs["notes"].endswith(below[-1][-1])

    header, footer = len(above) + 1, len(above) + len(ROWS) + 1 + (below[0] == [])
    assert f"footer={footer}" in said
    pd.testing.assert_frame_equal(jl.read_table(path, header=header, footer=footer), frame)


@pytest.mark.parametrize("save", [save_csv, save_workbook])
@pytest.mark.parametrize(
    ("above", "below", "option", "line"),
    [
        ([["Oats", "spring", "north"]], [], "header", 2),
        ([["Oats", 2026, "north"]], [], "header", 2),
        ([["u", "v", "w"], [1, 2, 3], [4, 5, 6], []], [], "header", 5),
        ([], [["Checked", "by", "Ann"]], "footer", 6),
        ([], [[], ["Summary", "of", "all"], ["x", 3.0, 1.3]], "footer", 7),
        ([], [["Total", 12.0, 18], ["Source: ours"]], "footer", 6),
        ([], [["Total", 12.0, 18]], "footer", 6),
    ],
)
def test_a_doubt_names_the_line_that_decides(tmp_path, save, above, below, option, line):
    path = save(tmp_path, [*above, *ROWS, *below])
    try:
        _, said = read_aloud(path)
    except ValueError as error:
        said = str(error)
    assert f"{option}={line}" in said
    frame, _ = read_aloud(path, **{option: line})
    pd.testing.assert_frame_equal(frame, frame_of(ROWS))


def test_a_title_with_a_comma_is_pointed_out_even_if_all_is_text(tmp_path):
    path = save_text(tmp_path, "Oats, spring\nx,y\n1,2\n3,4\n")
    with pytest.raises(ValueError, match="below a title, pass header=2"):
        jl.read_table(path)
    with pytest.warns(UserWarning, match="below a title, pass header=2"):
        jl.read_table(path, text=lambda name: True)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("g,y\na,?\nb,2\nc,3\n\nd,?\n", {"missing": ["?"]}),
        ("g,y\na,1\nb,2\nc,3\n\nd,NA\n", {}),
        ("g,y\na,1\nb,2\nc,3\n\nd,4\n", {}),
        ("g,y\na,1\nb,2\nc,3\nd,\n", {}),
        ("g,y\n\na,1\n\nb,2\n\nc,3\n\nd,\n", {}),
        ("g,y\na,1\nb,2\nc,3\n\nd,\n", {"footer": 0}),
        ("g,y,h\na,,u\nb,2,v\nc,3,w\nd,4,x\n", {}),
        ("g,y,h,note\na,,u,\nb,2,v,\nc,3,w,\nd,4,x,\n", {}),
        ("g,y,note\na,1b,\nb,2,\nc,3,\nd,4,\n", {"text": ["y"]}),
        ("g,y\na,u\nb,2\nc,v\nd,w\n", {}),
    ],
)
def test_rows_of_data_are_not_taken_for_titles_or_notes(tmp_path, text, options):
    assert jl.read_table(save_text(tmp_path, text), **options)["g"].tolist() == list("abcd")


CARS = """\
18.0   8   307.0      3504.      12.0   1\t"chevrolet malibu"
15.0   8   350.0      3693.      11.5   1\t"buick skylark 320"
25.0   4   ?          2046.      19.0   2\t"plymouth 'cuda 340"
"""


@pytest.mark.parametrize("names", ["", "a b c d e f name\n", "a  b  c  d  e  f\tname\n"])
def test_numbers_parted_by_spaces_then_a_tab_and_a_quoted_name(tmp_path, names):
    path = save_text(tmp_path, names + CARS)
    frame = jl.read_table(path, header=None if names else 0, missing=["?"])
    expected = pd.read_csv(path, sep=r"\s+", header=0 if names else None, na_values="?")
    assert frame.shape == (3, 7)
    pd.testing.assert_frame_equal(frame, expected.set_axis(frame.columns, axis=1))


def test_such_a_file_without_names_says_so(tmp_path):
    with pytest.warns(UserWarning, match="header=0"):
        jl.read_table(save_text(tmp_path, CARS), missing=["?"])
    with pytest.warns(UserWarning, match="sep=' '.*quote"):
        jl.read_table(save_text(tmp_path, CARS.replace('"', "")))


def test_a_tab_still_parts_a_column_of_several_numbers(tmp_path):
    frame = jl.read_table(save_text(tmp_path, "place\ty\n1.5 2.5\t1\n3.5 4.5\t2\n"))
    assert frame.to_dict("list") == {"place": ["1.5 2.5", "3.5 4.5"], "y": [1, 2]}


def test_a_sheet_of_words_beside_the_data(tmp_path):
    path = save_workbook(tmp_path, [["Read me"], ["All in cm"]], Data=ROWS, Blank=[])
    with pytest.warns(UserWarning, match="'Data' was read.*sheet=, from 'Sheet', 'Data'"):
        pd.testing.assert_frame_equal(jl.read_table(path), frame_of(ROWS))
    assert list(jl.read_table(path, sheet="Sheet")) == ["Read me"]
    with pytest.raises(ValueError, match="no sheet 'data'.*'Data'"):
        jl.read_table(path, sheet="data")


def test_empty_formatted_cells_are_passed_over(tmp_path, monkeypatch):
    def empty_rows(lines):
        return "".join(f'<row r="{i}" ht="9"><c r="A{i}" s="0"/></row>' for i in lines)

    path = save_workbook(tmp_path, ROWS)
    note = '<row r="5000"><c r="A5000" t="inlineStr"><is><t>Note: cm</t></is></c></row>'
    more = empty_rows(range(6, 5000)) + note + empty_rows(range(5001, 9000))
    edit_sheet(path, "</sheetData>", more + "</sheetData>")
    edit_sheet(path, '</row><row r="3"', '<c r="XFD2" s="0"/></row><row r="3"')
    seen, cell_text = [], workbook._cell_text
    monkeypatch.setattr(workbook, "_cell_text", lambda *c: seen.append(c) or cell_text(*c))
    with pytest.warns(UserWarning, match="From line 5000 on"):
        pd.testing.assert_frame_equal(jl.read_table(path), frame_of(ROWS))
    assert len(seen) == 3 * len(ROWS) + 1
