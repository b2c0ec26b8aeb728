"""Steps of Python code that run without complaint, but do not mean what they seem to."""

import ast
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from .advice import ARITHMETIC, CONDITIONS, FormulaError
from .integers import holds_integers, is_array

_COMPARISONS = (ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_COMPARING_METHODS = {"eq", "ne", "lt", "le", "gt", "ge", "between", "isin", "map"}
_COMPARING_FUNCTIONS = {"equal", "not_equal", "isin", "in1d"}
_LOGICAL_FUNCTIONS = {"logical_and", "logical_or", "logical_xor", "logical_not"}
_KINDS = {
    "string": "text",
    "boolean": "Boolean",
    "integer": "number",
    "floating": "number",
    "mixed-integer-float": "number",
}


def kind_of(value: Any) -> str:
    """Whether a value, or each entry or key of it, is "text", "Boolean" or "number"."""
    if isinstance(getattr(value, "dtype", None), pd.CategoricalDtype):
        value = value.dtype.categories
    elif isinstance(value, np.ndarray):
        value = value.ravel()
    elif isinstance(value, list | tuple | set | dict | range):
        value = list(value)
    elif not isinstance(value, pd.Series | pd.Index):
        value = [value]
    return _KINDS.get(infer_dtype(value), "other")


def is_zero_or_one(value: Any) -> bool:
    return kind_of(value) in ("Boolean", "number") and bool(np.isin(value, (0, 1)).all())


def _method(node: ast.expr) -> str:
    """The name of the method or NumPy function that the step calls, if it calls one."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        return node.func.attr
    return ""


def _inputs_of(call: Any) -> list[ast.expr]:
    """The arguments, so that np.add(a, b) and a.add(b) look alike."""
    owner = call.func.value
    arguments = [a for a in call.args if not isinstance(a, ast.Starred)]
    return arguments if _is_numpy(owner) else [owner, *arguments]


def _is_numpy(node: ast.expr) -> bool:
    return isinstance(node, ast.Name) and node.id == "np"


def matched_operands(node: Any) -> list[ast.expr]:
    """The operands of a step that makes no sense between text and numbers."""
    if isinstance(node, ast.Compare) and all(isinstance(op, _COMPARISONS) for op in node.ops):
        return [node.left, *node.comparators]
    if isinstance(node, ast.BinOp) and not isinstance(node.left, ast.Constant):
        return [node.left, node.right]
    if isinstance(node, ast.BinOp) and not isinstance(node.op, ast.Mod):  # "%d" % 3 is fine
        return [node.left, node.right]
    if _method(node) in _COMPARING_METHODS | _COMPARING_FUNCTIONS:
        return _inputs_of(node)[:2]
    return []


def conditions_of(node: Any) -> list[ast.expr]:
    """The operands that a step takes as true or false. Any text, even "no", would be true."""
    method = _method(node)
    if method == "where" and _is_numpy(node.func.value):
        return node.args[:1]
    if method in _LOGICAL_FUNCTIONS:
        return _inputs_of(node)
    if method == "astype" and [ast.unparse(a) for a in node.args] in (["bool"], ["'bool'"]):
        return _inputs_of(node)[:1]
    return []


def arithmetic_of(node: Any) -> tuple[Any, list[ast.expr]]:
    """The operator of a step, as its class in `ast`, and its operands."""
    if isinstance(node, ast.BinOp):
        return type(node.op), [node.left, node.right]
    if isinstance(node, ast.UnaryOp):
        return type(node.op), [node.operand]
    if _method(node) == "add":
        return ast.Add, _inputs_of(node)[:2]
    return None, []


@dataclass(frozen=True)
class Doubt:
    """A step may have been meant for another type, to which its first operand is converted."""

    meant: type
    explanation: str


_SUM = Doubt(float, "True + True is True. To count, write 1 * a + b; for 'or', write a | b.")
_MINUS = Doubt(float, "-True is False. For a number, write -1 * a; for 'not', write ~a.")
_NOT = Doubt(bool, "~1 is -2 and ~0 is -1. For 'not', write a == 0.")


def doubt_about(operator: Any, operands: list[Any]) -> Doubt | None:
    """Refuse a step that is surely a slip. Return a doubt if that depends on its use."""
    are_boolean = all(is_array(value) and value.dtype == bool for value in operands)
    if operator is ast.BitXor and not all(map(_is_truth_value, operands)):
        raise FormulaError(f"In code, ^ is no power, but 'either and not both'. {ARITHMETIC}")
    if operator is ast.Sub and are_boolean:
        raise FormulaError("Booleans cannot be subtracted. For numbers, write 1 * a - b.")
    if operator is ast.Add and are_boolean:
        return _SUM
    if operator is ast.USub and are_boolean:
        return _MINUS
    if operator is ast.Invert and holds_integers(operands[0]) and is_zero_or_one(operands[0]):
        return _NOT
    return None


def _is_truth_value(value: Any) -> bool:
    return kind_of(value) == "Boolean" or (np.ndim(value) > 0 and is_zero_or_one(value))


def refuse_missing_brackets(node: ast.expr) -> None:
    """Python reads x > 4 & t as x > (4 & t)."""
    for right in getattr(node, "comparators", []):
        if not isinstance(right, ast.BinOp) or not isinstance(right.op, ast.BitAnd | ast.BitOr):
            continue
        if isinstance(right.left, ast.Constant):
            raise FormulaError(f"In code, & and | come before a comparison. {CONDITIONS}")


def refuse_extra_argument(function: Any, call: ast.Call) -> None:
    """NumPy takes the w of np.maximum(u, v, w) for the place to put the result."""
    if not isinstance(function, np.ufunc) or len(call.args) <= function.nin:
        return
    if any(keyword.arg == "where" for keyword in call.keywords):  # then it is meant
        return
    name = f"np.{function.__name__}"
    if function.nin == 2:
        raise FormulaError(
            f"{name} takes two values. For three, write {name}({name}(u, v), w)."
        )
    advice = " For another base, write log(x) / log(3)." if function is np.log else ""
    raise FormulaError(f"{name} takes one value.{advice}")
