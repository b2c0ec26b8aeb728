"""One error for every way in which a binary file can be damaged."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._inputs import shortened


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Around another library's parser, which on damaged bytes may raise almost anything."""
    try:
        yield
    except (MemoryError, Warning):
        raise  # not the file's fault
    except Exception as error:
        reason = shortened(" ".join(str(error).split())) or type(error).__name__
        raise ValueError(
            f"The file is cut off, damaged, or not {kind} ({reason}). "
            "Save or download it again."
        ) from error
