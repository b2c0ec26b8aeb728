"""What to say of a formula that cannot be used. Nothing here reads another library's words."""

import ast
import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .._inputs import listed, shortened
from .aliases import ALIAS, WORD, quoted, typed

ARITHMETIC = "For arithmetic, write I(x**2), I(1/z) or I(x - z)."
CONDITIONS = "Put each condition in brackets, and join them as in (a == 1) & (x > 4)."
_CATEGORIES = "Write C(g), with a capital C, or C(g, Treatment('b')) to choose the baseline."
_OWN_NAMES = "In Python, pass a name of your own in context=."
_ANY_FUNCTION = f"NumPy's are written np.mean, np.where and so on. {_OWN_NAMES}"
_FUNCTIONS_OF_OTHER_PROGRAMS = {
    "c": _CATEGORIES,
    "as_factor": _CATEGORIES,
    "relevel": _CATEGORIES,
    "i": "Write I(x**2), with a capital I, for arithmetic, and C(g) for categories.",
    "offset": "Subtract an offset from the response, as in y - z ~ x.",
    "ifelse": "Write np.where(x > 4, a, b).",
    "ln": "Write log(x).",
    "ns": "Write cr(x, df=3, constraints='center') for a natural spline.",
}


class FormulaError(ValueError):
    """Why a formula cannot be used. The reason may speak of columns by their aliases."""


class UnreadableError(FormulaError):
    """A fault of spelling, for which the names of the columns may help."""

    def __init__(self, reason: str, unknown: str = "") -> None:
        super().__init__(reason)
        self.unknown = unknown


class FormulaTypeError(TypeError):
    """A term gives values that can be neither numbers nor categories."""


@contextmanager
def explained(formula: str, names: Sequence[str], failure: str = "use") -> Iterator[None]:
    """Give an error the formula, the columns' real names, and any hints."""
    try:
        yield
    except (FormulaError, FormulaTypeError) as error:
        sentences = [typed(str(error), names)]
        if isinstance(error, UnreadableError):
            sentences += _spelling_hints(formula, names, error.unknown)
        kind = TypeError if isinstance(error, TypeError) else ValueError
        opening = f"Cannot {failure} the formula {shortened(formula)!r}:"
        raise kind(" ".join([opening, *sentences])) from error.__cause__


def _spelling_hints(formula: str, names: Sequence[str], unknown: str) -> list[str]:
    columns = f"The columns are {listed(names)}."
    needs_backticks = _unquoted_name(formula, names)
    if needs_backticks:
        return [f"Put the column's name in backticks: `{needs_backticks}`.", columns]
    if re.search(r"\bas\.factor\(", formula):
        return [_CATEGORIES]
    if not unknown and re.search(r"\)\.[^\W\d]", formula):
        return ["Wrap a chain of calls in I(), as in I(x.diff().fillna(0)).", columns]
    if not unknown:
        has_negative_power = re.search(r"(\^|\*\*)\s*-", formula)
        return [ARITHMETIC if has_negative_power else columns]
    if re.search(rf"(?<![\w.]){re.escape(unknown)}\(", formula):
        return [_FUNCTIONS_OF_OTHER_PROGRAMS.get(unknown, _ANY_FUNCTION)]
    if unknown in ("TRUE", "FALSE"):
        return [f"Write {unknown.capitalize()}."]

    by_lower_case = {name.lower(): name for name in names}
    close = difflib.get_close_matches(unknown.lower(), by_lower_case, n=1, cutoff=0.75)
    if close:
        return [columns, f"Did you mean {quoted(by_lower_case[close[0]])}?"]
    return [columns, _OWN_NAMES]


def _unquoted_name(formula: str, names: Sequence[str]) -> str:
    """The longest name of several words, like rain (mm), that was typed without backticks."""
    unquoted = WORD.sub(lambda match: match["word"] or "`", formula)
    found = []
    for name in names:
        is_one_word = re.fullmatch(r"[\w.]*", name) or name.isidentifier()
        loosely = r"\s*".join(map(re.escape, name.split()))
        has_letters = any(map(str.isalpha, name))
        if has_letters and not is_one_word and re.search(rf"(?<!\w){loosely}(?!\w)", unquoted):
            found.append(name)
    return max(found, key=len, default="")


def no_column(name: str) -> FormulaError:
    owner, *attributes = name.split(".")
    if ALIAS.fullmatch(owner) and all(map(str.isidentifier, attributes)):  # as in date.dt.year
        return UnreadableError(
            f"There is no column {name!r}. If that is code, write I({name})."
        )
    return UnreadableError(f"There is no column {name!r}.", name)


def failure_of(code: str, error: Exception) -> FormulaError:
    """The error for a term whose code has raised."""
    nodes = list(ast.walk(ast.parse(code, mode="eval")))
    names = {node.id for node in nodes if isinstance(node, ast.Name)}
    if isinstance(error, NameError) and error.name in names:
        if not re.search(rf"\b{error.name}\(", code):
            return no_column(error.name)
        return UnreadableError(f"There is no function {error.name!r}.", error.name)

    said = shortened(str(error).partition("\n")[0].rstrip("."))
    reason = f"{shortened(code)} fails with {type(error).__name__}: {said}."
    if any(map(_joins_conditions, nodes)):
        reason += f" {CONDITIONS} For 'not', write a == 0."
    if any(isinstance(node, ast.IfExp) for node in nodes):
        reason += " To choose row by row, write np.where(x > 4, a, b)."
    return FormulaError(reason)


def _joins_conditions(node: ast.AST) -> bool:
    is_chain = isinstance(node, ast.Compare) and len(node.ops) > 1
    return is_chain or isinstance(
        node, ast.BitAnd | ast.BitOr | ast.Invert | ast.boolop | ast.Not
    )
