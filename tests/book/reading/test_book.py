"""What the build read of the book, and that it would have noticed a slip."""

import re
from collections import defaultdict

import alterations
import pytest
from built_site import LESSONS, parsed

from jacklib.book.build import audit, layout
from jacklib.book.reading import pencil
from jacklib.book.reading.results import saved_results
from jacklib.book.reading.tex import Unreadable
from jacklib.book.records import records_of


@pytest.mark.parametrize("chapter", LESSONS)
def test_a_slip_in_any_formula_that_was_read_is_refused(notebooks, chapter):
    results = audit.results_of({chapter: notebooks[chapter]})
    for label, settled in saved_results(notebooks[chapter]).items():
        kinds, accepted = defaultdict(set), []
        for kind, link, wrong, refused in alterations.trials(settled):
            kinds[link].add(kind)
            accepted += [] if refused else [wrong]
        assert accepted == [], label
        assert kinds.keys() == set(results[label]["read"]), label


@pytest.mark.parametrize("chapter", LESSONS)
def test_a_slip_in_any_pencil_step_that_was_tried_is_noticed(notebooks, chapter):
    def is_noticed(wrong, source):
        try:
            return not pencil.is_true(wrong, 0, source)
        except Unreadable:
            return False

    records = records_of(notebooks[chapter].cells)
    untried = {step for each in records for step in each.get("untried", {})}
    for settled in saved_results(notebooks[chapter]).values():
        with settled.opened() as source:
            for display, (chain, *_) in pencil.with_relations(settled.pencil).items():
                if display not in untried:
                    slips = (
                        w for k, w in alterations.altered(chain, 0, source) if k != "relations"
                    )
                    assert any(is_noticed(wrong, source) for wrong in slips), display


def test_a_panel_says_how_its_box_was_read(html):
    page = parsed(html / "chapters" / "leave-one-out.html")
    (settled,) = (each for each in page.select(".settled") if "Claim H1," in each.get_text())
    condition, formula = (item.get_text() for item in settled.select("li"))
    assert "ensures the condition" in condition and "“the leave-one-out formula”" in formula


def test_the_counts(notebooks):
    proofs = [claim for claim in audit.collect(notebooks) if claim.get("evidence") == "proof"]
    assert len(proofs) >= 61 and sum(not claim["unread"] for claim in proofs) >= 50
    assert sum(result["steps_tried"] for result in audit.results_of(notebooks).values()) >= 50


def test_every_proof_has_a_formula_in_its_box_that_says_what_was_proved(notebooks):
    results = audit.results_of(notebooks)
    assert [at for at, r in results.items() if r["evidence"] == "proof" and not r["tied"]] == []


def test_every_numbered_result_and_every_statement_was_read(notebooks):
    texts = (layout.source(chapter).read_text("utf-8") for chapter in notebooks)
    boxed = {at for text in texts for at in re.findall(r"\{prf:\w+\}.*\n:label: (\S+)", text)}
    assert {at for at, r in audit.results_of(notebooks).items() if "read" in r} == boxed
    statements = [claim for claim in audit.collect(notebooks) if claim["kind"] == "statement"]
    assert all(isinstance(c[key], list) for c in statements for key in ("read", "unread"))
