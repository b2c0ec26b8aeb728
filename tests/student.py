"""What a student does to a chapter's notebook: skips cells, and changes data and sizes."""

import copy
import os
import re
import tempfile

import nbclient
from nbformat.v4 import new_code_cell

from jacklib.book.build import layout, tuning

# An invitation is a comment whose last line is the code to try.
INVITATION = re.compile(r"(?m)^( *# Try this:.*\n(?: *#.*\n)*? *)# (.*)$(?!\n *#)")
# Every data set loses a fifth of its rows, Alaska among them. The rest are shuffled, keep
# their labels, and have one value changed.
OTHER_DATA = """\
def _alter_the_data_sets():
    import jacklib.datasets

    load = jacklib.datasets.load

    def altered(name):
        frame = load(name)
        frame = frame[frame.index % 5 != 1].sample(frac=1, random_state=1)
        column = frame.select_dtypes("number").columns[-1]
        frame.loc[frame[column].idxmax(), column] += 1
        return frame

    jacklib.datasets.load = altered

_alter_the_data_sets()
"""
EVERY_ARRAY_CAN_BE_CHANGED = """\
_locked = [
    name
    for name, value in list(globals().items())
    if name[0] != "_" and type(value).__name__ == "ndarray" and not value.flags.writeable
]
assert not _locked, f"read-only: {_locked}"
"""


def tags(cell):
    return set(cell.metadata.get("tags", []))


def is_check(cell):
    return "checks" in tags(cell) and "parameters" not in tags(cell)


def is_visible(cell):
    folded = {"checks", "hide-input", "solution", "set-up"}
    return "parameters" in tags(cell) or not folded & tags(cell)


def code(notebook, wanted=lambda cell: True):
    return [cell for cell in notebook.cells if cell.cell_type == "code" and wanted(cell)]


def lesson(notebook):
    return code(notebook, lambda cell: not is_check(cell))


def run(notebook, cells, first="", last=""):
    """Run All on a copy that has only these cells, between two of our own."""
    ours = [new_code_cell(source) for source in (first, last)]
    rerun = copy.deepcopy(notebook)
    rerun.cells = [ours[0], *copy.deepcopy(cells), ours[1]]
    environment = os.environ | tuning.KERNEL_ENVIRONMENT | layout.search_path()
    with tempfile.TemporaryDirectory() as folder:
        client = nbclient.NotebookClient(
            rerun,
            kernel_name="python3",
            timeout=300,
            coalesce_streams=True,
            shutdown_kernel="immediate",
            resources={"metadata": {"path": folder}},
            extra_arguments=[
                "--log-level=CRITICAL",
                f"--IPKernelApp.code_to_run={tuning.COLLECT_SELDOM}",
            ],
        )
        client.execute(env=environment)
    rerun.cells = rerun.cells[1:-1]
    return rerun


def experiments(notebook):
    """For each invitation, its line of code, and the cells with that line uncommented."""
    for place, cell in enumerate(code(notebook)):
        for found in INVITATION.finditer(cell.source):
            cells = copy.deepcopy(code(notebook))
            before, after = cell.source[: found.start()], cell.source[found.end() :]
            cells[place].source = before + found[1] + found[2] + after
            yield found[2], cells


def shown(cells):
    """What each cell puts before a reader: its text and its pictures."""

    def content(output):
        data = output.get("data", {})
        picture = hash(data.get("image/png"))
        return output.get("text") or data.get("text/markdown", data.get("text/plain")), picture

    return [[content(output) for output in cell.outputs] for cell in cells]


def warnings_in(cells):
    return [o.text for cell in cells for o in cell.outputs if o.get("name") == "stderr"]
