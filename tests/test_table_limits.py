"""Damaged files, files too large to read, and messages that must have an end."""

import random
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from saved_tables import edit_sheet, save_csv, save_stata, save_text, save_workbook

import jacklib as jl
from jacklib import progress
from jacklib.tables import options

FRAME = pd.DataFrame({"x": [1.5, 2.5, 4.0], "g": np.int8([0, 1, 0]), "name": ["a", "b", "c"]})
ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]


def saved(folder, kind):
    if kind == "xlsx":
        return save_workbook(folder, ROWS)
    return save_stata(folder, FRAME, kind, g={0: "control", 1: "treated"})


def read_or_refuse(path, content):
    """The frame, or None if there is a ValueError that names the file and has an end."""
    path.write_bytes(content)
    try:
        return jl.read_table(path)
    except ValueError as error:
        assert type(error) is ValueError
        assert str(error).startswith(str(path))
        assert len(str(error)) < len(str(path)) + 1200
        return None


@pytest.mark.parametrize("kind", ["xlsx", 114, 117, 118])
def test_a_file_that_is_cut_off_is_refused(tmp_path, kind):
    path = saved(tmp_path, kind)
    whole = path.read_bytes()
    for size in [*range(12), *range(12, len(whole), 97), *range(len(whole) - 70, len(whole))]:
        assert read_or_refuse(path, whole[:size]) is None, size


@pytest.mark.filterwarnings("ignore")  # pandas', about text that it cannot decode
@pytest.mark.parametrize("kind", ["xlsx", 114, 117, 118])
def test_damaged_bytes_give_a_frame_or_a_refusal(tmp_path, kind):
    path = saved(tmp_path, kind)
    whole, intact = path.read_bytes(), jl.read_table(path)
    refusals = 0
    for r in map(random.Random, range(40)):
        damaged = bytearray(whole)
        for _ in range(3):
            damaged[r.randrange(r.choice([300, len(whole)]))] = r.randrange(256)
        frame = read_or_refuse(path, damaged)
        refusals += frame is None
        if kind == "xlsx" and frame is not None:  # a Stata file has no checksums
            pd.testing.assert_frame_equal(frame, intact)
    assert refusals > 2


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<v>1.5</v>", "<v>1.5.</v>"),
        ("<v>1.5</v>", "<v>1.5"),
        ('r="A2" t="n"><v>1.5', 'r="A2" t="s"><v>99'),
        ('<row r="4"', '<row r="99999999999"'),
        ("</sheetData>", ""),
    ],
)
def test_a_sheet_that_was_written_wrongly(tmp_path, old, new):
    path = saved(tmp_path, "xlsx")
    edit_sheet(path, old, new)
    with pytest.raises(ValueError, match="table.xlsx: .*damaged"):
        jl.read_table(path)


def test_files_that_hold_no_table(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("data.csv", "x\n1\n")
    for path, message in [
        (tmp_path / "data.zip", "Unpack it"),
        (save_stata(tmp_path, FRAME[["x"]][:0]), "no rows"),
        (save_workbook(tmp_path, [], Other=[]), "no data"),
        (save_text(tmp_path, "x,y\n1,2\n3,4\0\n"), "line 3 has a zero byte"),
    ]:
        with pytest.raises(ValueError, match=f"{re.escape(path.name)}: .*{message}"):
            jl.read_table(path)


def test_a_stray_cell_cannot_blow_up_a_sheet(tmp_path):
    path = save_workbook(tmp_path, [["x"], *([i] for i in range(2000))])
    far = '<c r="XFD1" t="inlineStr"><is><t>oops</t></is></c>'
    edit_sheet(path, '</row><row r="2"', far + '</row><row r="2"')
    with pytest.raises(ValueError, match="limits are 5,000,000 and 25,000,000.*stray"):
        jl.read_table(path)


@pytest.mark.parametrize("shape", [(101, 1), (9, 60)])
def test_the_limits_of_the_careful_path_grow_with_max_bytes(tmp_path, monkeypatch, shape):
    monkeypatch.setattr(options, "MAX_BYTES", 2000)
    path = save_csv(tmp_path, np.ones(shape, int))
    with pytest.raises(ValueError, match="limits are 100 and 500.*max_bytes="):
        jl.read_table(path, header=0, max_bytes=2000)
    assert jl.read_table(path, header=0, max_bytes=4000).shape == shape


@pytest.mark.parametrize("save", [save_csv, save_workbook])
def test_long_work_shows_progress(tmp_path, monkeypatch, capsys, save):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    assert jl.read_table(save(tmp_path, ROWS)).shape == (3, 3)
    assert re.search("(?s)Reading rows.*Reading columns", capsys.readouterr().err)


def test_a_line_longer_than_a_cell_may_be(tmp_path):
    names = [f"{'x' * 700}{j}" for j in range(200)]
    assert list(jl.read_table(save_csv(tmp_path, [names, range(200)]))) == names


def test_messages_and_warnings_have_an_end(tmp_path):
    path = save_csv(tmp_path, [[f"g{j}" for j in range(300)], ["a"] * 300, ["NA"] * 300])
    with pytest.warns(UserWarning) as caught:
        jl.read_table(path)
    assert len(caught) == 11
    assert "290 more" in str(caught[-1].message)
    with pytest.raises(ValueError, match=r"'g0'.* and \d+ more\.$"):
        jl.read_table(path, text=["h"])

    for rows in ([["n" * 9000], [1], ["?" * 9000], [2]], [["n" * 9000] * 2, [1, 2]]):
        path = save_csv(tmp_path, rows)
        assert read_or_refuse(path, path.read_bytes()) is None
