"""A warning points at the line of whoever called the library."""

import pytest

from jacklib._inputs import warn


@pytest.mark.parametrize(
    ("package", "is_caller"),
    [
        ("jacklib", False),
        ("jacklib.formula", False),
        ("jacklib.tables", False),
        ("jacklib.book", True),
        ("jacklib.book.report", True),
        ("jacklib_extras", True),
        (None, True),
    ],
)
def test_a_warning_passes_over_the_library_and_its_subpackages(package, is_caller):
    code = compile("warn('doubtful')", "between.py", "exec")
    with pytest.warns(UserWarning, match="doubtful") as caught:
        exec(code, {"__package__": package, "warn": warn})
    assert caught[0].filename == ("between.py" if is_caller else __file__)
