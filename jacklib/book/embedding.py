"""An interactive figure as a notebook's output. It holds its scripts, and needs no network."""

import html
from pathlib import Path

from .records import InteractiveRecord

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the book's text inside the package; a clone keeps it beside it.
_TEXT = _PACKAGE / "text" if (_PACKAGE / "text").is_dir() else _PACKAGE.parent
STATIC = _TEXT / "chapters" / "static"

# A frame keeps the figure's arrow keys from Jupyter, and Jupyter's styles from the figure.
# It takes the still's place only once it has drawn, so that stays where scripts are barred.
OUTPUT = """\
<div style="max-width: 720px">\
<img src="data:image/png;base64,{still}" alt="{alt}" width="{width}">\
<iframe title="{alt}" style="display: block; width: 100%; height: 0; border: 0" \
srcdoc="{page}"></iframe></div>"""
PAGE = """\
<!doctype html><meta charset="utf-8">
<style>
body {{ margin: 0; color: #222; background: white; font-family: system-ui, sans-serif; }}
{styles}
body .live-figure {{ margin: 0; }}
</style>
{mount}
<script>
{scripts}
const mount = document.body.firstElementChild;
new ResizeObserver(() => {{
  if (!mount.children.length || !mount.offsetHeight || !frameElement) return;
  frameElement.style.height = `${{mount.offsetHeight + 1}}px`;
  frameElement.previousElementSibling.style.display = "none";
}}).observe(mount);
</script>"""


def live_output(
    interactive: InteractiveRecord, still: str, alt: str, width: int
) -> dict[str, str]:
    """With a script that is not the book's, which only a site can supply, it stays a still."""
    scripts = [STATIC / name for name in interactive["scripts"]]
    if not all(map(Path.exists, scripts)):
        return {}
    page = PAGE.format(
        styles=(STATIC / "interactive.css").read_text("utf-8"),
        mount=interactive["html"],
        scripts="\n".join(path.read_text("utf-8") for path in scripts),
    )
    output = OUTPUT.format(
        still=still, alt=html.escape(alt), width=width, page=html.escape(page)
    )
    return {"text/html": output}
