"""`jacklib lab`: the reader's folder of notebooks, and how JupyterLab shows them."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.request

import nbformat
import pytest
from copies import HEADER, tiny_book
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from jacklib.book import rerun
from jacklib.book.build import lab, layout

LESSON = r"""
# Lines

```{code-cell} ipython3
:tags: [hide-input]

import matplotlib.pyplot as plt
from jacklib.book.interactive import delete_a_point
from jacklib.book.tools import agree, answer_key, figure, say

plt.figure(figsize=(2, 1))
figure("fig-empty", "A picture of {eq}`eq-line`.", "Empty axes.")
say("$$\nc = d\n$$")
```

```{code-cell} ipython3
values = [1, 2, 6]
```

```{code-cell} ipython3
:tags: [hide-input]

delete_a_point(values, "fig-live", "Some values.")
```

After {cite:t}`hinkley`, {prf:ref}`prop-line` explains {numref}`fig-empty`. See {doc}`lines`.

:::{prf:proposition} Straightness
:label: prop-line

If $a +
b = 1$, then

$$
\begin{aligned}
y &= a \\
  &+ bx
\end{aligned}
$$ (eq-line)
:::

:::{prf:proof}
By {eq}`eq-line`,

$$
y = y .
$$
:::

```{code-cell} ipython3
:tags: [checks]

agree("The referee's sum", 1 + 1, 2)
```

Two checks are about the values.

+++ {"tags": ["checks"]}

A word to the referee, on $z$.

```{code-cell} ipython3
:tags: [checks]

total = agree("The referee's total", sum(values), 9)
```

The second needs the first.

```{code-cell} ipython3
:tags: [checks]

print(end=total.evidence[:0])
```

```{code-cell} ipython3
print("The total is", sum(values))
```

```{exercise}
:label: ex-line

What is the answer?
```

```{solution-start} ex-line
:class: dropdown
```

It is forty-two.

```{code-cell} ipython3
print(6 * 7007)
```

```{code-cell} ipython3
:tags: [checks]

answer_key("The answer", 6 * 7)
```

```{solution-end}
```
"""
PAGES = {
    "front": "# Front\n",
    "lines": HEADER + LESSON,
    "bibliography": layout.source("bibliography").read_text("utf-8"),
}
SHOWN = [
    "1. Lines",
    "Fig. 1.1 A picture of (1.1).",
    "After Hinkley [1977], Proposition 1.1 explains Fig. 1.1. See Lines.",
    "Proposition 1.1 (Straightness)",
    "Proof. By (1.1),",
    "Checked numerically.",
    "Solution to Exercise 1.1",
    "Jackknifing in unbalanced situations",
]
FOLDED = ["import", "referee", "forty-two", "42042"]
PATIENCE = 60_000  # milliseconds


def edition(words):
    cells = [new_markdown_cell(words, id="0"), new_code_cell("1 + 1", id="1")]
    return {"sums": nbformat.writes(new_notebook(cells=cells))}


def change(path, how):
    notebook = nbformat.read(path, as_version=4)
    how(notebook)
    nbformat.write(notebook, path)


@pytest.mark.parametrize(
    "edit",
    [
        lambda path: change(path, lambda nb: nb.cells[1].update(source="2 + 2")),
        lambda path: change(path, lambda nb: nb.cells.append(new_markdown_cell("Mine"))),
        lambda path: change(path, lambda nb: nb.cells.pop()),
        lambda path: change(path, lambda nb: nb.metadata.clear()),
        lambda path: path.write_bytes(b"\xff half saved"),
    ],
    ids=["rewritten", "added to", "cut", "not ours", "unreadable"],
)
def test_a_rebuild_never_overwrites_an_edited_notebook(tmp_path, edit):
    lab.hand_out(edition("First"), tmp_path)
    edit(mine := tmp_path / "sums.ipynb")
    written = mine.read_bytes()
    for words in ("First", "Second", "Third"):
        message = lab.hand_out(edition(words), tmp_path)
        assert mine.read_bytes() == written and "Kept your sums.ipynb" in message
    (beside,) = set(tmp_path.iterdir()) - {mine}
    assert beside.name in message and "Third" in beside.read_text()

    edit(beside)
    written = beside.read_bytes()
    lab.hand_out(edition("Fourth"), tmp_path)
    assert beside.read_bytes() == written
    assert "Fourth" in (tmp_path / "sums-new-2.ipynb").read_text()


def test_a_notebook_that_was_only_run_follows_the_book(tmp_path):
    lab.hand_out(edition("First"), tmp_path)
    path = tmp_path / "sums.ipynb"
    change(path, lambda nb: nb.cells[1].outputs.append(new_output("stream", text="two")))
    assert "1 up to date" in lab.hand_out(edition("First"), tmp_path)
    assert "two" in path.read_text()
    assert "1 refreshed" in lab.hand_out(edition("Second"), tmp_path)
    assert "Second" in path.read_text() and list(tmp_path.iterdir()) == [path]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """`jacklib lab` on a small book: the book's folder, and what Jupyter says of its server."""
    tmp_path = tmp_path_factory.mktemp("lab")
    book, home = tiny_book(tmp_path / "book", PAGES), tmp_path / "jupyter"
    toc = (book / "_toc.yml").read_text().replace("  chapters:", "  numbered: 1\n  chapters:")
    (book / "_toc.yml").write_text(toc)
    settings = {
        "ServerApp": {"ip": "127.0.0.1", "port": 0, "allow_root": True},
        "LabApp": {
            "news_url": None,
            "extension_manager": "readonly",
            "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        },
    }
    layout.write_if_changed(home / "jupyter_lab_config.json", json.dumps(settings))
    variables = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    variables |= {"GITHUB_SERVER_URL": "https://github.com", "GITHUB_REPOSITORY": "owner/book"}
    variables |= {"GITHUB_SHA": "abc123"}
    with (log := tmp_path / "log").open("w") as stream:
        process = subprocess.Popen(
            [
                sys.executable,
                "-m",
                "jacklib.book",
                "lab",
                "--no-browser",
                "--ServerApp.token=t",
            ],
            cwd=book,
            env=os.environ | variables,
            stdout=stream,
            stderr=stream,
        )
    while "is running at" not in log.read_text():
        assert process.poll() is None, log.read_text()
        time.sleep(0.1)
    told = json.loads(next(home.glob("jpserver-*.json")).read_text())
    assert told["token"] == "t" and "For a clean copy" in log.read_text()
    yield book, told
    urllib.request.urlopen(f"{told['url']}api/shutdown?token={told['token']}", b"").close()
    assert process.wait(60) == 0


def offline_page(browser, told, kind):
    """JupyterLab does without an extension that it cannot load."""
    page = browser.new_page(viewport={"width": 1280, "height": 2800})
    page.route(lambda url: not url.startswith(told["url"]), lambda route: route.abort())
    if kind == "plain":
        page.route(re.compile("/extensions/jupyterlab-myst/"), lambda route: route.abort())
    return page


def wait_for_kernel(page, told, name):
    """Before there is one, Run All only clears the outputs."""
    for _ in range(PATIENCE // 200):
        with urllib.request.urlopen(
            f"{told['url']}api/sessions?token={told['token']}"
        ) as reply:
            kernels = [each["kernel"] for each in json.load(reply) if each["name"] == name]
        if any(each["connections"] and each["execution_state"] == "idle" for each in kernels):
            return
        page.wait_for_timeout(200)
    pytest.fail("The kernel did not start.")


def test_a_notebook_reads_like_its_page_with_and_without_myst(browser, server):
    book, told = server
    assert told["root_dir"] == str(book / "notebooks")
    download = (book / "_build/html/_sources/chapters/lines.ipynb").read_text("utf-8")
    first = nbformat.reads(download, as_version=4).cells[0]
    assert '"git+https://github.com/owner/book@abc123"' in first.source

    for kind, formula in [("myst", ".katex"), ("plain", "mjx-container")]:
        page = offline_page(browser, told, kind)
        page.goto(f"{told['url']}lab/workspaces/{kind}/tree/lines.ipynb?token={told['token']}")
        notebook = page.locator(".jp-Notebook")
        for words in SHOWN:
            expect(notebook).to_contain_text(words, use_inner_text=True, timeout=PATIENCE)
        expect(notebook.locator(f"blockquote {formula}")).to_have_count(2, timeout=PATIENCE)
        expect(notebook.locator(f"{formula}:visible")).to_have_count(4, timeout=PATIENCE)
        expect(notebook.locator("mjx-merror, .katex-error")).to_have_count(0)
        expect(notebook.get_by_role("link", name="Lines", exact=True)).to_be_visible()
        unfold = notebook.get_by_text(re.compile(r"\d cells hidden"))
        expect(unfold).to_be_visible(timeout=PATIENCE)

        text = notebook.inner_text().replace("import check_answer", "")
        assert [words for words in FOLDED if words in text] == []
        assert re.findall(r"\B\(\d+\)|\{[a-z:]+\}|:::|\$", text) == []  # (1) is MyST's number
        statement = notebook.locator("blockquote").text_content()
        assert "(1.1)" in statement and ">" not in statement

        unfold.click()
        expect(notebook.locator("p", has_text="forty-two")).to_be_visible(timeout=PATIENCE)
        notebook.locator(".jp-InputPlaceholder").get_by_text("# The checks").first.click()
        notebook.locator(".jp-OutputPlaceholder .jp-Placeholder-content").first.click()
        expect(notebook.locator("p", has_text="✓ The referee")).to_be_visible(timeout=PATIENCE)
        page.close()


@pytest.mark.parametrize("kind", ["myst", "plain"])
def test_run_all_goes_past_failed_checks_and_leaves_the_rest_folded(browser, server, kind):
    book, told = server
    text = (book / "notebooks" / "lines.ipynb").read_text("utf-8")
    text = text.replace("[1, 2, 6]", "[1, 2, 6, 11]").replace("answer(...", "answer(42")
    (book / "notebooks" / f"{kind}.ipynb").write_text(text, "utf-8")
    page = offline_page(browser, told, kind)
    page.set_default_timeout(PATIENCE)
    page.goto(f"{told['url']}lab/workspaces/{kind}-run/tree/{kind}.ipynb?token={told['token']}")
    wait_for_kernel(page, told, f"{kind}.ipynb")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()

    notebook = page.locator(".jp-Notebook")
    expect(notebook.get_by_text("That is right")).to_be_visible(timeout=2 * PATIENCE)
    expect(notebook.get_by_text("The total is 20")).to_be_visible()
    errors = notebook.locator("[data-mime-type='application/vnd.jupyter.stderr']")
    assert [line.strip() for line in errors.all_inner_texts()] == [rerun.FAILED, rerun.NOT_RUN]
    text = notebook.inner_text().replace("import check_answer", "")
    assert [words for words in FOLDED if words in text] == []
    notebook.get_by_text("No check failed here").click()
    expect(notebook.get_by_text("✓ The referee")).to_be_visible()
    notebook.locator("summary", has_text="About these checks").click()
    expect(notebook.locator("p", has_text="A word to the referee")).to_be_visible()

    figure = notebook.frame_locator("iframe").locator(".live-figure")
    expect(figure.locator("circle.point")).to_have_count(4)
    expect(notebook.get_by_alt_text("Above, 4 values")).to_be_hidden()
    before = figure.inner_text()
    box = figure.locator("circle.point").first.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(figure).not_to_have_text(before, use_inner_text=True)
    page.close()
