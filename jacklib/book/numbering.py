"""The book's numbers in a notebook's outputs: its figures, and what their captions refer to.

A downloaded notebook calls `keep_numbers` first, so that a rerun does not lose them.
"""

import re
from collections.abc import Mapping
from typing import Any

from IPython import get_ipython

from .records import record_of

CAPTION = "*Figure.*"
DISPLAYED = re.compile(r"(?ms)^\$\$\n(.+?)\n\$\$$")
WHOLE_DISPLAY = re.compile(r"\\begin\{(equation|align|alignat|gather|multline)\*?\}")


def displayed(tex: str) -> str:
    """A formula on one line, starred, or the MyST extension would number it in its own way."""
    tex = " ".join(re.sub(r"(?<!\\)%.*", "", tex).split())
    if not WHOLE_DISPLAY.match(tex):
        tex = rf"\begin{{equation*}} {tex} \end{{equation*}}"
    return f"$$ {tex} $$"


class Numbering:
    """Rewrites outputs, taken in order.

    ``numbers`` maps a figure's name to its number, and a MyST role to its text on the page.
    """

    def __init__(self, numbers: Mapping[str, str]) -> None:
        self.numbers = numbers
        self.caption = CAPTION

    def rewrite(self, output: Any) -> None:
        record, data = record_of(output), output.get("data", {})
        if figure := record.get("figure"):
            live = (
                " *(interactive once the notebook has run)*" if "interactive" in record else ""
            )
            self.caption = f"**{self.numbers.get(figure['name'], 'Figure.')}**{live}"
        if text := data.get("text/markdown"):
            if text.startswith(CAPTION):
                text = self.caption + text.removeprefix(CAPTION)
            for role in filter(lambda key: key.startswith("{"), self.numbers):
                text = text.replace(role, self.numbers[role])
            data["text/markdown"] = DISPLAYED.sub(lambda found: displayed(found[1]), text)

    def __call__(self, message: Any) -> Any:
        self.rewrite(message["content"])
        return message


def keep_numbers(numbers: Mapping[str, str]) -> None:
    """Number what this kernel shows from now on. Outside Jupyter it does nothing."""
    publisher = getattr(get_ipython(), "display_pub", None)
    if publisher is not None and hasattr(publisher, "register_hook"):
        publisher.register_hook(Numbering(numbers))
