"""The book's figure style: a colour-blind-safe palette, one colour per method."""

import base64
import io
from typing import Any, Unpack

import matplotlib.pyplot as plt
from cycler import cycler
from IPython.display import display
from matplotlib.figure import Figure
from matplotlib.text import Text

from .display import say
from .embedding import live_output
from .moved import old_names
from .records import RECORD, Record

__getattr__ = old_names(__name__)

BLACK, GREY, ORANGE, SKY, GREEN = "#222222", "#808080", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PURPLE, INDIGO = "#0072B2", "#D55E00", "#CC79A7", "#332288"
WINE, OLIVE = "#882255", "#999933"

# Markers and dashes repeat what the colours say. Methods that coincide share a colour.
_STYLES = {
    "truth": (BLACK, "", "--"),
    "data": (BLACK, "o", ""),
    "classical": (GREY, "s", "-"),
    "residual": (GREY, "x", ":"),
    "HC0": (SKY, "v", "-"),
    "pairs": (ORANGE, "P", "-"),
    "HC1": (BLUE, "o", "-"),
    "hinkley": (BLUE, "o", "-"),
    "HC2": (GREEN, "D", "-"),
    "wu": (GREEN, "D", "-"),
    "wild": (GREEN, "+", ":"),
    "HC3": (PURPLE, "^", "-"),
    "jackknife": (VERMILION, "X", "-"),
    "balanced": (VERMILION, "X", "-"),
    "delete-d": (OLIVE, "p", "-"),
    "groups": (OLIVE, "h", "-"),
    "trimmed": (INDIGO, "d", "-"),
    "iterated": (WINE, "*", "-"),
}
COLOUR = {method: colour for method, (colour, _, _) in _STYLES.items()}

# A phone shrinks a figure to about 370 px, where 10 pt in 5.6 inches comes to 9 px.
PHONE_WIDTH = 370
plt.rcParams.update(
    {
        "figure.figsize": (5.6, 3.2),
        "figure.constrained_layout.use": True,
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": cycler(color=[BLACK, ORANGE, SKY, GREEN, PURPLE, BLUE, VERMILION]),
        "legend.frameon": False,
        "legend.fontsize": 10,
        "lines.markersize": 4.5,
        "lines.linewidth": 1.4,
    }
)


def style(method: str, **changes: Any) -> dict[str, Any]:
    """Keyword arguments for ``ax.plot`` that mark a method the same way in every figure."""
    return dict(zip(("color", "marker", "linestyle"), _STYLES[method], strict=True)) | changes


def _phone_lettering(fig: Figure) -> float:
    """The size in pixels of a figure's smallest text, on a phone."""
    sizes = [t.get_fontsize() for t in fig.findobj(Text) if t.get_visible() and t.get_text()]
    return round(float(min(sizes, default=10)) / 72 * PHONE_WIDTH / fig.get_figwidth(), 1)


def figure(name: str, caption: str, alt: str, **record: Unpack[Record]) -> None:
    """Show the current figure. The text refers to it as {numref}`name`.

    The ``record`` travels with it to the build.
    """
    image = io.BytesIO()
    plt.gcf().savefig(image, format="png", dpi=200)  # plt.savefig would draw it again
    width = round(110 * plt.gcf().get_figwidth())
    record["phone_lettering"] = _phone_lettering(plt.gcf())
    record["figure"] = {"name": name, "caption": caption, "alt": alt, "width": width}
    plt.close()
    data = {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": alt}
    if "interactive" in record:
        data |= live_output(record["interactive"], data["image/png"], alt, width)
    display(data, metadata={"image/png": {"width": width}, RECORD: record}, raw=True)
    say(f"*Figure.* {caption}", is_caption=True, notebook_only=True)
