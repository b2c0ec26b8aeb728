"""Progress bars: on request, or by themselves once the work proves long."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

from tqdm import tqdm

_PATIENCE = 10.0  # seconds


def tracked(
    items: Iterable[Any], total: int | None, task: str, show: bool | None
) -> Iterable[Any]:
    """The items, with a bar if ``show`` is true; if it is None, after ten seconds."""
    if show is None:
        return _tracked_if_slow(iter(items), total, task)
    if show:
        return tqdm(items, total=total, desc=task)
    return items


def _tracked_if_slow(items: Iterator[Any], total: int | None, task: str) -> Iterator[Any]:
    # tqdm's own `delay` would make a bar, and start a thread, for the shortest job too.
    deadline = time.monotonic() + _PATIENCE
    for done, item in enumerate(items, start=1):
        yield item
        if time.monotonic() >= deadline:
            yield from tqdm(items, total=total, desc=task, initial=done)
            return
