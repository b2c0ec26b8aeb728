"""Tables as people save them."""

import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import statsmodels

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
        *(TEXT.replace(",,", ",.,").replace(",", sep) for sep in [" ", "   ", " \t ", "\t\t"]),
        "  name  Größe   y \r\n   Zoë    1.5  -2\r\n André\t2.25  30\r\n    Bo     NA   4 \r\n",
        TEXT.replace("name,Größe,y", "'name','Größe','y'").replace("Bo", "'Bo'"),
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
        ('y,x\n1,a "b\n2,c\n', {}, ['a "b', "c"]),
        ("x\nRoom 1\nRoom 2\n", {}, ["Room 1", "Room 2"]),
        ("x\n1 234\n2 345\n", {}, [1234, 2345]),
        ("x\tmy y\nDay 1\t3\nDay 2\t4\n", {}, ["Day 1", "Day 2"]),
        ("y,x\nA,size 10 cm\nB,size 12 cm\n", {}, ["size 10 cm", "size 12 cm"]),
        ("x y\n1,5 2,5\n2,5 3\n", {}, [1.5, 2.5]),
        ("x,y\n.5,a\n-.25,b\n.,c\n", {}, [0.5, -0.25, np.nan]),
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
        ("x,y\n1,5%\n2,0.06\n", "line 3 has '0.06'"),
        ("x,y\n1,$5\n2,€6\n", "line 3 has '€6'"),
        ("x,y\n1,<5\n2,6\n", "line 2 has '<5'"),
        ("x;y\n1,5;2\n2,5;3\n3.5;4\n", "line 4 has '3.5'"),
        ("x\ty\n1,234\t1\n2,000\t2\n", "decimal="),
        ("x,y\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 cell"),
        ("x,y\na,2\nb,4\nNew York\n", "Line 4 has 1 cell"),
        ("x,y\n1,2\n3,4\n\n5\n", "Line 5 has 1 cell"),
        ("x y\n1 2\n3\n5 6\n", "Line 3 has 1 cell"),
        ("1 2.5\n2 3.5\n", "header=0"),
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


FROM_R = pd.DataFrame(
    {"x": [1.5, np.nan, 1e5], "g": ['a, "b" c', np.nan, "d"], "t": [True, None, False]},
    index=[1, 2, 5],
).astype({"t": "boolean"})


@pytest.mark.parametrize(
    ("header", "row", "quote"),
    [
        ('"","x","g","t"', "{},{},{},{}", '""'),  # write.csv
        ('"";"x";"g";"t"', "{};{};{};{}", '""'),  # write.csv2
        ('"x" "g" "t"', "{} {} {} {}", '\\"'),  # write.table
        ('"x"\t"g"\t"t"', "{}\t{}\t{}\t{}", '\\"'),
        ('"x","g","t"', "{},{},{},{}", '\\"'),
    ],
)
def test_tables_from_r(read, header, row, quote):
    first = ['"1"', "1,5" if ";" in row else "1.5", f'"a, {quote}b{quote} c"', "TRUE"]
    cells = [first, ['"2"', "NA", "NA", "NA"], ['"5"', "1e+05", '"d"', "FALSE"]]
    content = "\n".join([header, *(row.format(*line) for line in cells), ""])
    pd.testing.assert_frame_equal(read(content), FROM_R)


def test_row_names(read):
    for content in (",x\nFiat,1\nVolvo,2\n", "rownames,x\nFiat,1\nVolvo,2\n"):
        assert read(content).to_dict() == {"x": {"Fiat": 1, "Volvo": 2}}
    assert read("x y\nFiat 1 3\nVolvo 2 4\n").loc["Volvo", "y"] == 4
    for content in (",x\n0.5,1\n1.5,2\n", ",x\n1,1\n1,2\n"):  # these name no rows
        assert list(read(content)) == ["column 1", "x"]


def test_na_in_text_follows_the_numeric_columns_and_says_so(read):
    content = "g,y\nNA,1\nFR,NA\nDE,2\n"
    with pytest.warns(UserWarning, match=r"as a gap.*text=\['g'\]"):
        assert read(content)["g"].isna().tolist() == [True, False, False]
    assert read(content, text=["g"])["g"][0] == "NA"
    with pytest.warns(UserWarning, match="as a label.*missing="):
        assert read('"g","y"\n"NA",1\n"FR",2\n')["g"][0] == "NA"


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["$1.50", '"$1,200.25"', "-$3", "($2)"], [1.5, 1200.25, -3, -2]),
        (["12%", "7.5 %", ""], [12, 7.5, np.nan]),
        (["3", "(2.1)"], [3, -2.1]),
        (['"1,50 €"', '"1.200,25 €"'], [1.5, 1200.25]),
    ],
)
def test_money_and_per_cents_are_numbers_with_a_note(read, cells, values):
    with pytest.warns(UserWarning, match="was read as .*text="):
        frame = read("g,x\n" + "".join(f"a,{cell}\n" for cell in cells))
    np.testing.assert_array_equal(frame["x"], values)


@pytest.mark.parametrize(
    "notes",
    [
        "Source: ours",
        "```",
        "\nAll in cm\n1 = tall",
        ",,\nAll in cm,,",
        "Note: cm, kg, 2026, rounded",
    ],
)
def test_notes_below_the_table(read, notes):
    with pytest.warns(UserWarning, match="taken as notes"):
        frame = read(TEXT + notes)
    pd.testing.assert_frame_equal(frame, FRAME)
    assert frame.attrs["notes"].split()[-1] == notes.strip(",").split()[-1]


def test_a_workbooks_numbers_and_calculated_blanks(tmp_path):
    book = openpyxl.Workbook()
    for row in [["x", "y"], [1.125, 1], [2.375, '=IF(A3>2,"",1)'], ["8,7", 3], [-9.5, 4]]:
        book.active.append(row)
    book.save(tmp_path / "draft.xlsx")
    path = tmp_path / "table.xlsx"
    with zipfile.ZipFile(tmp_path / "draft.xlsx") as draft, zipfile.ZipFile(path, "w") as saved:
        for name in draft.namelist():  # Excel marks a formula whose result is text
            saved.writestr(name, draft.read(name).replace(b'r="B3"', b'r="B3" t="str"'))
    for options in ({}, {"decimal": ","}):
        frame = jl.read_table(path, missing=[-9.5], **options)
        np.testing.assert_array_equal(frame.T, [[1.125, 2.375, 8.7, np.nan], [1, np.nan, 3, 4]])


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    saved = FRAME.assign(size=np.int8([1, 2, 1]), age=np.int8([30, 99, 40]), g=["a", "", "b"])
    labels = {"size": {1: "small", 2: "large"}, "age": {99: "refused"}}
    saved = saved.rename(columns={"Größe": "x"})
    saved.to_stata(tmp_path / "t.dta", write_index=False, version=version, value_labels=labels)
    frame = jl.read_table(tmp_path / "t.dta", missing=[99])
    pd.testing.assert_frame_equal(frame[["name", "x", "y"]], saved[["name", "x", "y"]])
    assert list(frame["size"].cat.categories) == ["small", "large"]
    np.testing.assert_array_equal(frame["age"], [30, np.nan, 40])
    assert frame["g"].isna().tolist() == [False, True, False]


SHIPPED = sorted(Path(statsmodels.__file__).parent.glob("datasets/*/*.csv"))


@pytest.mark.filterwarnings("ignore:Line 1 was taken as the header")  # years, in fertility.csv
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_the_data_sets_of_statsmodels(path):
    sep = {"anes96": "\t", "modechoice": ";", "spector": " ", "E6_jmulti": " "}.get(path.stem)
    nameless = path.stem == "E6_jmulti"
    frame = jl.read_table(path, header=0 if nameless else None)
    expected = pd.read_csv(path, sep=sep or ",", header=None if nameless else 0)
    assert nameless or list(frame) == [name.strip("' ") for name in expected]
    expected = expected.replace(" +$", "", regex=True).set_axis(frame.columns, axis=1)
    pd.testing.assert_frame_equal(frame, expected)
