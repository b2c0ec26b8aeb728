"""Optional progress bars."""

from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def tracked(items: Iterable[Any], total: int | None, task: str, show: bool) -> Iterable[Any]:
    return tqdm(items, total=total, desc=task) if show else items
