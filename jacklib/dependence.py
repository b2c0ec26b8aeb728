"""Finding the columns of a design that add nothing to those before them.

All the work is on R of X = QR, which has the lengths and angles of X in only k rows.
"""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ._inputs import Array, name_of

ALIASED_ABOVE = 1e13  # at this condition number, columns differ by little but rounding
_NO_SHARE = 1e-7  # a column with less than this of the largest share is in no combination


def condition_number(R: Array) -> float:
    """Of columns that were scaled to length one, and may since have been shortened."""
    singular_values = np.linalg.svd(R, compute_uv=False)
    with np.errstate(divide="ignore", over="ignore"):
        return float(max(singular_values[0], 1) / singular_values[-1])


class DependentColumns(ValueError):
    """Some columns of X are combinations of others. A formula turns this into advice.

    ``columns`` are the labels of X, and ``absorbed`` names the absorbed column, if any.
    """

    def __init__(self, R: Array, columns: pd.Index | None, absorbed: Any = None) -> None:
        super().__init__(R, columns, absorbed)
        self._R = R
        self.columns = columns
        self.absorbed = absorbed

    def __str__(self) -> str:
        first, *others = self.positions
        column = name_of("column", first, self.columns)
        if self.absorbed is not None and not self.partners[first]:
            problem = f"does not vary within the levels of {self.absorbed!r}"
        elif self.absorbed is not None:
            problem = (
                f"is a linear combination of the levels of {self.absorbed!r} and the columns "
                "before it"
            )
        else:
            problem = "is zero or a linear combination of the columns before it"
        message = (
            f"In X, {column} {problem}, to within rounding. Drop it; if it is a power or has "
            "a large offset, centre the variable first."
        )
        if others:
            message += f" Drop {name_of('column', others, self.columns)} too."
        return message

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    @property
    def positions(self) -> list[int]:
        """The columns that are combinations of those before them. The rest can be fitted."""
        return list(self.partners)

    @cached_property
    def partners(self) -> dict[int, list[int]]:
        """For each of those, the columns that make it up."""
        return _dependent(self._R)


def _dependent(R: Array) -> dict[int, list[int]]:
    """Each dependent column of a triangular matrix, with those that make it up."""
    tolerance = max(float(np.linalg.norm(R, 2)), 1) / ALIASED_ABOVE
    # If no column is that close to the others, one is within a factor √k of it.
    return _sweep(R, tolerance) or _sweep(R, tolerance * np.sqrt(len(R) + 1))


def _sweep(R: Array, tolerance: float) -> dict[int, list[int]]:
    """Householder's QR, which passes over each column that is in the span of those kept."""
    R = R.copy()
    inverse = np.zeros(R.shape)  # of the triangle that the kept columns form
    kept: list[int] = []
    dependent = {}
    for j in range(R.shape[1]):
        rank = len(kept)
        shares = inverse[:rank, :rank] @ R[:rank, j]
        distance = np.linalg.norm(R[rank : j + 1, j])
        if distance <= tolerance * np.sqrt(1 + shares @ shares):
            matter = np.abs(shares) > _NO_SHARE * np.abs(shares).max(initial=_NO_SHARE)
            dependent[j] = [kept[i] for i in np.flatnonzero(matter)]
            continue
        _reflect(R[rank : j + 1, j:])
        inverse[:rank, rank] = -shares / R[rank, j]
        inverse[rank, rank] = 1 / R[rank, j]
        kept.append(j)
    return dependent


def _reflect(block: Array) -> None:
    """Reflect the columns in place, so that the first is zero below its first entry."""
    normal = block[:, 0].copy()
    normal[0] += np.copysign(np.linalg.norm(normal), normal[0])
    block -= np.outer(normal, 2 / (normal @ normal) * (normal @ block))
