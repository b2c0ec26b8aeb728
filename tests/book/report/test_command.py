"""The command's options, messages and progress, and the saving of its page."""

import errno
import os
import re
import threading
from types import SimpleNamespace

import pytest

from jacklib.book.build.audit import BuildError
from jacklib.book.report import loading, page, progress
from jacklib.book.report.messages import for_make
from jacklib.book.report.options import read_options


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *[(sep, {"sep": "\t"}) for sep in (r"sep=\t", r"sep='\t'", r"sep=\\t", "sep=\t")],
        (r"missing=\N,-9 missing=?", {"missing": ["\\N", "-9", "?"]}),
        (r"text=a\,b,c sheet=My\ sheet", {"text": ["a,b", "c"], "sheet": "My sheet"}),
        ("sep=' ' decimal=,", {"sep": " ", "decimal": ","}),
        ("footer=9 max_bytes=200,000,000", {"footer": 9, "max_bytes": 200_000_000}),
    ],
)
def test_the_options_for_reading(text, options):
    assert read_options(text) == options


def test_an_option_needs_a_value():
    with pytest.raises(ValueError, match="'sheet' is not name=value"):
        read_options("sheet=My sheet")


@pytest.mark.parametrize("stray", ["?", "don't know", "lost, sorry", "\\N"])
def test_the_option_that_a_message_offers_works(study_of, panel, stray):
    panel["x"] = [*panel["x"][:30], stray, *panel["x"][31:]]
    with pytest.raises(ValueError) as error:
        study_of(panel)
    offered = re.search("pass (missing=.*) if it marks", for_make(str(error.value)))[1]
    assert list(study_of(panel, **read_options(offered)).dropped.index) == ["row 31"]


@pytest.mark.parametrize(
    ("formula", "hint"),
    [
        ("y ~ c(state)", "with a capital C"),
        ("y ~ rain (mm)", "`rain (mm)`"),
        ("y ~ log(state)", "in row 1, row 2"),
        ("y ~ log(state)", "Only a positive number has a logarithm"),
        ("y ~ knot", "There is no column 'knot'"),
        ("y ~ mean(x)", "np.mean"),
        ("y ~ lag(x)", "make it a column first"),
        ("y ~ x + I(2 * x)", "The term 'I(2 * x)' is zero or a linear combination"),
        ("y ~ I(x * 1e200):I(z * 1e200)", "too large to compute"),
    ],
)
def test_a_message_offers_only_what_the_command_has(study_of, panel, formula, hint):
    with pytest.raises(ValueError, match=re.escape(hint)) as error:
        study_of(panel.assign(**{"rain (mm)": panel["z"]}), formula)
    assert not re.search(r"context|dropna|In Python|frame|\bX\b", str(error.value))


def test_a_title_with_a_comma_is_suspected(tmp_path, panel):
    file = tmp_path / "data.csv"
    file.write_text("Yields, spring\n" + panel[["x", "y"]].to_csv(index=False))
    with pytest.raises(ValueError, match="header=2"):
        loading.load(file, "y ~ x", "", "", {})
    assert len(loading.load(file, "y ~ x", "", "", {"header": 2}).residuals) == 60


def test_a_list_of_columns_has_an_end(study_of, panel):
    wide = panel.iloc[:3, [0] * 500].set_axis([f"v{j}" for j in range(500)], axis=1)
    with pytest.raises(ValueError, match="'v19' and 480 more.$"):
        study_of(wide, "v0 ~ v1", "class")


def test_long_work_tells_its_step(monkeypatch):
    told = threading.Event()

    def listen(line, flush):
        if line.endswith("s  Fitting ..."):
            told.set()

    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(progress, "print", listen, raising=False)
    with progress.shown():
        progress.begin("Fitting")
        assert told.wait(60)


@pytest.fixture
def write(monkeypatch):
    """Write a page that has only its title."""
    monkeypatch.setattr(page, "_run", lambda parameters: SimpleNamespace(cells=[]))
    return lambda out: page.write("data.csv", "y ~ x", "", "", {}, out)


def test_the_old_page_survives_a_full_disk(write, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "page.html"
    out.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(BuildError, match=re.escape(f"Cannot write {out}: No space left")):
        write(out)
    assert out.read_text() == "old" and list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize("name", ["folder.html", "file/page.html"])
def test_a_page_that_cannot_be_there_is_named(write, tmp_path, name):
    (tmp_path / "folder.html").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(BuildError, match=re.escape(f"Cannot write {tmp_path / name}")):
        write(tmp_path / name)


@pytest.mark.skipif(os.name == "nt", reason="links and modes")
def test_a_private_page_behind_a_link_stays_so(write, tmp_path):
    real, link = tmp_path / "real.html", tmp_path / "link.html"
    real.touch(0o600)
    link.symlink_to(real)
    write(link)
    assert link.is_symlink() and "data.csv" in real.read_text()
    assert real.stat().st_mode & 0o777 == 0o600
