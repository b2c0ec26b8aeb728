"""From a formula and a data frame to X and y, with no row or term dropped in silence.

A formula passes through these files, in this order:

aliases     gives each column a name that is safe in code
terms       reads the terms; `operators` refuses arithmetic that was taken for them
variables   fetches the columns and the caller's own names
code        runs the Python in a term; `integers` and `pitfalls` keep it right
factors     sorts each result into numbers or categories
checks      looks at the terms together: their size, and how they are coded
model       makes X and y, and the same columns for new rows

`advice` and `redundancy` explain a failure. Only `internals` imports formulaic.
"""

from .aliases import mentions, names_column
from .factors import MAX_CATEGORIES
from .model import Model, Term, build_model, formula_matrices, weights_column
from .redundancy import explain_dependence
from .terms import plain_categories, without_category

__all__ = [
    "MAX_CATEGORIES",
    "Model",
    "Term",
    "build_model",
    "explain_dependence",
    "formula_matrices",
    "mentions",
    "names_column",
    "plain_categories",
    "weights_column",
    "without_category",
]
