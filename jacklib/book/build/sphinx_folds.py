"""Sphinx: what lies between {fold-start} and {fold-end} becomes a native <details>.

The two marks stand in different cells, so a fold can hold code cells and their outputs.
"""

from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.transforms import SphinxTransform
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective


class Fold(nodes.General, nodes.Element):
    """Its first child is the summary."""


class Summary(nodes.General, nodes.TextElement):
    pass


class End(nodes.Invisible, nodes.Element):
    pass


class FoldStart(SphinxDirective):
    """The argument is the kind of fold, and the content is its summary.

    ``opened-by`` lists the anchors whose links should unfold it. The PDF has nothing of a
    fold but its summary, and that only if it is marked ``printed``.
    """

    required_arguments = 1
    has_content = True
    option_spec: ClassVar[Any] = {"opened-by": directives.unchanged, "printed": directives.flag}

    def run(self) -> list[nodes.Node]:
        text, messages = self.state.inline_text(" ".join(self.content), self.lineno)
        fold = Fold("", Summary("", "", *text), classes=self.arguments)
        fold["opened_by"] = self.options.get("opened-by", "")
        fold["printed"] = "printed" in self.options
        self.set_source_info(fold)
        return [fold, *messages]


class FoldEnd(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        return [End()]


class FillFolds(SphinxTransform):
    default_priority = 20  # after sphinx-exercise has gathered each solution

    def apply(self, **kwargs: Any) -> None:
        for fold in list(self.document.findall(Fold)):
            siblings, start = fold.parent.children, fold.parent.index(fold) + 1
            ends = (
                j for j in range(start, len(siblings)) if isinstance(siblings[j], End | Fold)
            )
            end = next(ends, None)
            if end is None or isinstance(siblings[end], Fold):
                logging.getLogger(__name__).warning(
                    "A cell tagged `checks` holds a heading, or the start or end of a "
                    "solution. End the cell with +++ before it.",
                    location=fold,
                )
                continue
            inside = siblings[start:end]
            del siblings[start:end]
            fold.extend(inside)
        for mark in list(self.document.findall(End)):
            mark.parent.remove(mark)


def _summaries_alone_in_print(app: Any, doctree: Any, page: str) -> None:
    if app.builder.format != "latex":
        return
    for fold in list(doctree.findall(Fold)):
        if fold["printed"]:
            fold.replace_self(nodes.paragraph("", "", *fold[0].children))
        else:
            fold.parent.remove(fold)


def _open_details(writer: Any, fold: Fold) -> None:
    opened_by = {"data-opened-by": fold["opened_by"]} if fold["opened_by"] else {}
    writer.body.append(writer.starttag(fold, "details", CLASS="fold", **opened_by))


def _writing(markup: str) -> Any:
    return lambda writer, node: writer.body.append(markup)


def setup(app: Any) -> None:
    app.add_node(Fold, html=(_open_details, _writing("</div></details>\n")))
    end_of_summary = '</span></summary>\n<div class="fold-body">\n'
    app.add_node(Summary, html=(_writing("<summary><span>"), _writing(end_of_summary)))
    app.add_directive("fold-start", FoldStart)
    app.add_directive("fold-end", FoldEnd)
    app.add_transform(FillFolds)
    app.connect("doctree-resolved", _summaries_alone_in_print)
