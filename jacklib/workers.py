"""Sharing batches of deletions among processes."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from ._inputs import Array, Indices

_ROUND_ROWS = 2**22  # how many deleted rows' positions are held in memory at once
_LONGEST_CHUNK = 64  # batches sent to a process together; more would stall the progress bar

_LOST_PROCESS = (
    "A worker process ended without a result. In a script, each worker may run the whole "
    'file again, so put the script\'s work under `if __name__ == "__main__":`. If it is '
    "there already, the worker crashed or ran out of memory; workers=1 uses no processes."
)


def shared_out(
    function: Callable[[Indices], Array], tasks: Iterable[Indices], workers: Any
) -> Iterator[Array]:
    """The function of each task, in order, with ``workers`` as in `jackknife`."""
    if callable(workers):
        return _through_map(function, tasks, workers)
    if workers == 1:
        return map(function, tasks)
    if workers == -1:
        workers = os.cpu_count() or 1
    return _in_processes(function, tasks, workers)


def _through_map(
    function: Callable[[Indices], Array], tasks: Iterable[Indices], map_like: Any
) -> Iterator[Array]:
    for some_tasks in _rounds(tasks):
        for part in map_like(function, some_tasks):
            is_future = hasattr(part, "result")  # as from Dask
            yield part.result() if is_future else part


def _in_processes(
    function: Callable[[Indices], Array], tasks: Iterable[Indices], count: int
) -> Iterator[Array]:
    try:
        with ProcessPoolExecutor(count) as pool:
            for some_tasks in _rounds(tasks):
                chunk = min(1 + len(some_tasks) // (8 * count), _LONGEST_CHUNK)
                yield from pool.map(function, some_tasks, chunksize=chunk)
    except (BrokenProcessPool, ConnectionError, EOFError) as error:
        # The last two are how a fork server dies.
        raise BrokenProcessPool(_LOST_PROCESS) from error


def _rounds(tasks: Iterable[Indices]) -> Iterator[list[Indices]]:
    """A pool takes all its tasks at once, and 10,000 halves of a long sample would not fit."""
    some_tasks, rows = [], 0
    for task in tasks:
        some_tasks.append(task)
        rows += task.size
        if rows >= _ROUND_ROWS:
            yield some_tasks
            some_tasks, rows = [], 0
    if some_tasks:
        yield some_tasks
