"""Tables as people save them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import jacklib as jl

TEXT = "name,Größe,y\nZoë,1.5,-2\nAndré,2.25,30\nBo,,4\n"
FRAME = pd.DataFrame(
    {"name": ["Zoë", "André", "Bo"], "Größe": [1.5, 2.25, np.nan], "y": [-2, 30, 4]}
)
SEMICOLONS = TEXT.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return jl.read_table(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(name)
            for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
        ),
        *(TEXT.replace("\n", end) for end in ["\r\n", "\r", "\n\n", ",\n", "\n,,\n", "\r\r\n"]),
        *(TEXT.replace(",", sep) for sep in [";", "\t", "|", " , ", "\u00a0,"]),
        *(
            title + TEXT
            for title in ["Trial 3\n", "Trial 3,,\n,,\n", "Trial, spring\n", "a, b, 2026\n\n"]
        ),
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "Spring trial, north field\n" + SEMICOLONS,
        SEMICOLONS.replace(";", "\t").encode("utf-16"),
        TEXT.replace("1.5", '"1,5"').replace("2.25", '"2,25"'),
        TEXT.replace(",,", ",NA,").replace("-", "−").replace("ë", "e\u0308"),
    ],
)
def test_every_form_gives_the_same_frame(read, content):
    pd.testing.assert_frame_equal(read(content), FRAME)


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1252", ["Größe", "Zoë", "André"]),
        ("cp1251", ["город", "Москва", "Новосибирск"]),
        ("cp1256", ["المدينة", "الموصل", "بغداد"]),
    ],
)
def test_a_code_page_is_guessed_aloud(read, page, words):
    content = "{},y\n{},1\n{},2\n".format(*words).encode(page)
    with pytest.warns(UserWarning, match=f"{page}.*encoding="):
        assert read(content)[words[0]].tolist() == words[1:]
    assert read(content, encoding=page)[words[0]].tolist() == words[1:]


def test_workbooks(tmp_path):
    path, book = tmp_path / "table.xlsx", openpyxl.Workbook()
    for row in [["Trial 3"], [], list(FRAME), *FRAME.replace(np.nan, None).to_numpy().tolist()]:
        book.active.append(row)
    book.save(path)
    pd.testing.assert_frame_equal(jl.read_table(path), FRAME)
    assert jl.read_table(path).attrs["title"] == "Trial 3"
    with pytest.raises(ValueError, match="unpacks to"):
        jl.read_table(path, max_bytes=path.stat().st_size)

    for row in [["y"], [1], [2], ["=A2+A3"]]:
        (book["Other"] if "Other" in book else book.create_sheet("Other")).append(row)
    book.save(path)
    with pytest.raises(ValueError, match="sheet="):
        jl.read_table(path)
    with pytest.raises(ValueError, match="line 4 has '=A2"):
        jl.read_table(path, sheet="Other")


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        ("x\n1,5\n2,25\n", {}, [1.5, 2.25]),
        ("x;y\n1.234,5;1\n2.000;2\n", {}, [1234.5, 2000]),
        ('x,y\n"1,234.5",1\n1e-3,2\n', {}, [1234.5, 0.001]),
        ("x;y\n1 234,5;1\n2;2\n", {}, [1234.5, 2]),
        ("x,y\n1.234,1\n2.000,2\n", {}, [1.234, 2]),
        ("x\ty\n1,234\t1\n2,000\t2\n", {"decimal": "."}, [1234, 2000]),
        ("x,y\n007,1\n7,2\n", {}, ["007", "7"]),
        (
            "x,y\n12345678901234567,1\n12345678901234568,2\n",
            {},
            ["12345678901234567", "12345678901234568"],
        ),
        ("x,y\n1.2.2026,1\n2026-02-01,2\n", {}, ["1.2.2026", "2026-02-01"]),
        ("x,y\n1,1\n2b,2\n", {"text": ["x"]}, ["1", "2b"]),
        ("x,y\n1,1\n-999,2\n", {"missing": [-999]}, [1, np.nan]),
        ("u,v\nx,y\n1,2\n", {"header": 2}, [1]),
        (",x\n0,5\n1,6\n", {}, [5, 6]),
        ("x,y,\n1,2\n3,4\n", {}, [1, 3]),
        ('x,y\n"a,\nb",1\n=1+1,2\n', {}, ["a,\nb", "=1+1"]),
    ],
)
def test_values(read, content, options, values):
    pd.testing.assert_series_equal(read(content, **options)["x"], pd.Series(values, name="x"))


def test_a_file_without_names(read):
    assert read("1,2\n3,4\n", header=0).to_dict("list") == {
        "column 1": [1, 3],
        "column 2": [2, 4],
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("x,y\n1,2\n\n3,4O\n5,6\n", "Column 'y' .* line 4 has '4O'"),
        ("x,y\nkg,cm\n1,2\n3,4\n", "line 2 has 'kg'"),
        ("x,y\n1,5%\n2,6%\n", "line 2 has '5%'"),
        ("x;y\n1,5;2\n2,5;3\n3.5;4\n", "line 4 has '3.5'"),
        ("x\ty\n1,234\t1\n2,000\t2\n", "decimal="),
        ("x,y\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 cell"),
        ("x,y\n1,2\n3,4\nSource: ours\n", "Line 4 has 1 cell"),
        ("x,y,note\n1,2\n3,4\n", "header="),
        ("1,2\n3,4\n", "header=0"),
        ("a,b;c\nd,e;f\n", "sep="),
        ("x,x\n1,2\n", "named 'x'"),
        ('x,y\n1,"a\n2,b\n3,c\n', "line 2 is never closed"),
        ("x,y\n", "no rows"),
        (TEXT.encode() + b"\xff,1,2\n", "byte 0xff"),
        ("\n\n", "no data"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 99)), "encoding="),
        (b"PK\x03\x04 broken", "workbook"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("x;y\n1,234;1\n", "decimal="),
        ("x,y\nNA,1\nFR,2\n", "missing="),
        ("a,1\nb,2\n", "header="),
        ("x,y\na,1\nb,2\nTotal,3\n", "Line 4 says 'total'"),
    ],
)
def test_a_guess_names_the_option_that_decides(read, content, option):
    with pytest.warns(UserWarning, match=option):
        read(content)


def test_size_limit_and_absent_file(read, tmp_path):
    with pytest.raises(ValueError, match="max_bytes=10"):
        read(TEXT, max_bytes=10)
    with pytest.raises(TypeError, match="max_bytes must be a whole number"):
        read(TEXT, max_bytes="1e9")
    with pytest.raises(ValueError, match="no sheet 'Data'"):
        read(TEXT, sheet="Data")
    with pytest.raises(FileNotFoundError, match="no file"):
        jl.read_table(tmp_path / "absent.csv")
