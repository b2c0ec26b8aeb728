"""How rows and terms are named, in the text and in the figures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from reports import unescaped, verdict

from jacklib.book.report import findings, influence, lettering, loading, standard_errors
from jacklib.book.report.names import isolated


def test_a_row_with_most_of_a_variance_is_named_in_the_opening(study_of, panel):
    def opening():
        errors = standard_errors.compare(study_of(panel, groups="firm"))
        return unescaped(findings.does_it_matter(errors))

    assert "holds most" not in opening()
    panel.loc[20, ["x", "y"]] = 4, 15
    whole = smf.ols("y ~ x", panel).fit()
    step = smf.ols("y ~ x", panel.drop(20)).fit().params["x"] - whole.params["x"]
    share = (step / whole.HC3_se["x"]) ** 2
    assert f"For x, row 21 accounts for {share:.0%} of the HC3 variance" in opening()
    assert "the cluster 4 accounts for" in opening()


@pytest.mark.parametrize(
    ("spare", "first"),
    [
        (np.arange(60) * 37 + 1000, "row 1"),
        ([f"${j},000" for j in range(1, 61)], "row 1"),
        (["unknown", *range(-59, 0)], "row 1"),
        ([f"{j:03}" for j in range(95, 155)], "095 (row 1)"),
        ([f"P{j}" for j in range(60)], "P0 (row 1)"),
    ],
)
def test_only_words_and_codes_name_rows(study_of, panel, spare, first):
    assert study_of(panel.assign(spare=spare)).residuals.index[0] == first


@pytest.mark.parametrize(("start", "first"), [(0, "row 1"), (1, "row 1"), (7, "7 (row 1)")])
def test_row_names_that_only_count_are_not_repeated(tmp_path, panel, start, first):
    panel.set_axis(panel.index + start).to_csv(tmp_path / "data.csv")
    assert loading.load(tmp_path / "data.csv", "y ~ x", "", "", {}).residuals.index[0] == first


def test_lists_have_an_end(study_of, rng):
    frame = pd.DataFrame(rng.integers(99, size=(3000, 120))).add_prefix("x").astype(float)
    frame[1000:] = frame[1000:].mask(rng.random((2000, 120)) < 0.1)
    frame.loc[500:999, "x0"] = np.nan
    frame["name"] = [f"{j}{'n' * 300}" for j in frame.index]
    study = study_of(frame, "x0 ~ .")
    said = unescaped(findings.what_was_fitted(study, "x0 ~ ."))
    assert "(row 520) and 480 more" in said and len(said) < 6000
    assert "too many to list: x101," in verdict(study)


@pytest.mark.parametrize(
    ("text", "fenced"),
    [
        ("دخل ~ عمر + x", "<دخل> ~ <عمر> + x"),
        ("אחד, שני דברים", "<אחד>, <שני דברים>"),
        ("مدينة[T.جدة 2]", "<مدينة>[T.<جدة 2>]"),
        ("أحمد (row 3)", "<أحمد> (row 3)"),
        ("شركة (أ)", "<شركة (أ)>"),
        ("a\u2069\u202eb 身長", "ab 身長"),
    ],
)
def test_right_to_left_names_are_isolated(text, fenced):
    assert isolated(text) == fenced.replace("<", "\u2068").replace(">", "\u2069")


@pytest.fixture
def draw(study_of, panel, monkeypatch):
    """Plot the rows, with none but matplotlib's usual font: the texts drawn, and the key."""
    usual = [font for font in fontManager.ttflist if font.name.startswith(("DejaVu", "Last"))]
    monkeypatch.setattr(fontManager, "ttflist", usual)
    lettering._family_with.cache_clear()

    def draw(term, row):
        said = []
        monkeypatch.setattr(lettering, "say", said.append)
        panel["name"] = [row if j == 40 else f"p{j}" for j in panel.index]
        panel.loc[:9, "y"], panel.loc[40, ["x", "y"]] = np.nan, (4, 15)
        study = study_of(panel.rename(columns={"x": term}), f"y ~ `{term}`")
        errors = standard_errors.compare(study)
        influence.of_rows(study, errors).plot_replicates(errors.terms, "row")
        plt.gcf().canvas.draw()
        return {text.get_text() for text in plt.gcf().findobj(Text)}, unescaped(said)

    yield draw
    plt.close("all")
    lettering._family_with.cache_clear()


def test_a_plot_numbers_rows_as_the_text_does(draw):
    texts, key = draw("cost $x^$", "Ann")
    assert {"cost $x^$", "Ann (row 41)"} <= texts and not key
    rows, estimates = plt.gca().lines[-1].get_data()
    assert list(rows) == list(range(11, 61)) and np.asarray(rows)[np.argmin(estimates)] == 41


@pytest.mark.filterwarnings("error")  # as for a missing glyph
@pytest.mark.parametrize("name", ["身長", "عمر", "आयु", "long " * 9 + "name"])
def test_a_name_that_cannot_be_drawn_is_in_a_key(draw, name):
    texts, key = draw(name, name)
    assert {"term 1", "row 41"} <= texts
    assert (
        key == f"In the figure below, row 41 is {isolated(name)}; term 1 is {isolated(name)}."
    )


@pytest.mark.filterwarnings("error")
def test_a_chinese_name_is_drawn_if_a_font_has_it(draw, tmp_path):
    font, glyphs = FontBuilder(1000), [".notdef", "one"]
    font.setupGlyphOrder(glyphs)
    font.setupCharacterMap(dict.fromkeys(map(ord, "身長"), "one"))
    font.setupGlyf({name: TTGlyphPen(None).glyph() for name in glyphs})
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Two Letters", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(tmp_path / "two.ttf")
    fontManager.addfont(tmp_path / "two.ttf")
    texts, key = draw("身長", "Ann")
    assert "身長" in texts and not key
