"""From a formula and a data frame to X and y, with no row or term dropped in silence."""

from .model import MAX_CATEGORIES, formula_matrices, mentions

__all__ = ["MAX_CATEGORIES", "formula_matrices", "mentions"]
