"""What the tests of the built site share, besides the fixtures in book/conftest.py."""

import functools

import nbformat
from bs4 import BeautifulSoup

from jacklib.book.build import layout

DESKTOP, PHONE = 1280, 375
# The other two notebooks are the front page and the template of a reader's report.
LESSONS = [name for name in layout.notebooks() if name not in ("index", "your-data")]


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def download(html, name, button="source"):
    """The notebook behind a button of a chapter's page."""
    page = parsed(html / "chapters" / f"{name}.html")
    (link,) = page.select(f"a.btn-download-{button}-button")
    return nbformat.read(html / "chapters" / link["href"], as_version=4)
