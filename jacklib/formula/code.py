"""Run the Python code of a factor, such as np.log(x + 1), one step at a time.

Each step is given copies, so that no code can change the caller's data. Its operands are
looked over first (`pitfalls`), and its integers are kept from overflowing (`integers`).
"""

import ast
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._inputs import PANDAS, shortened
from ..frames import occurring_categories, plain
from . import integers, internals, pitfalls
from .advice import FormulaError, failure_of
from .integers import agree, is_array, is_data
from .pitfalls import Doubt, kind_of
from .variables import Variables, as_python_reads, decoded, name_in_q

Place = tuple[int, int]  # where a step begins and ends in the code

_STEPS = (ast.Attribute, ast.BinOp, ast.Call, ast.Compare, ast.Subscript, ast.UnaryOp)
# Their parts have names of their own, or may not be run at all.
_UNDIVIDED = (ast.Lambda, ast.IfExp, ast.BoolOp, ast.JoinedStr)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_CANNOT_OVERFLOW = (ast.Attribute, ast.Compare, ast.Name, ast.Subscript, ast.UnaryOp)
_TRUTH_IN_WORDS = {"true": True, "false": False}


def as_categories(
    data: Any, *contrasts: Any, levels: Any = None, drop_first: bool = False, **options: Any
) -> Any:
    """C(), for which a value outside the levels is missing, and not the baseline."""
    column = occurring_categories(plain(pd.Series(internals.without_coding(data))))
    if levels is not None:
        column = column.cat.set_categories(levels)
    coding = internals.category_coding(*contrasts, **options)
    if drop_first:
        coding = internals.never_with_baseline(coding)
    return internals.with_coding(column, coding)


FUNCTIONS = {
    **internals.FUNCTIONS,
    "C": as_categories,
    "factor": as_categories,
    "sqrt": np.sqrt,
    "exp10": lambda x: 10.0**x,  # formulaic's is x**10
}


@dataclass
class Memory:
    """What one factor learned from the fitted rows, and must use again for new ones."""

    states: dict[Place, dict[str, Any]] = field(default_factory=dict)  # such as knots
    summaries: dict[Place, Any] = field(default_factory=dict)  # such as x.mean()


def evaluate(code: str, label: str, variables: Variables) -> tuple[Any, Memory]:
    """The value of a factor in the rows that are to be fitted."""
    if code in variables.per_row:
        return variables.per_row[code], Memory()
    run = _Run(code, label, variables, Memory())
    value = run.result()

    def is_changed_by(other: _Run) -> bool:
        try:
            other_value = other.result()
        except FormulaError:  # that reading cannot have been meant
            return False
        if agree(value, other_value) or pd.isna(integers.as_cells(other_value)).any():
            return False
        is_random = not agree(value, _Run(code, label, variables, Memory()).result())
        return not is_random

    for place, doubt in run.doubts.items():
        if is_changed_by(_Run(code, label, variables, Memory(), as_meant=place)):
            raise FormulaError(f"In {shortened(code)}, {doubt.explanation}")
    if _may_see_row_labels(code, variables):
        with_labels = _Run(code, label, variables.with_row_labels(), Memory())
        if is_changed_by(with_labels):
            raise FormulaError(
                f"{shortened(code)} depends on the labels of the rows, which a formula numbers "
                "from 0. Make it a column of the frame first."
            )
    return value, run.memory


def evaluate_again(code: str, label: str, variables: Variables, memory: Memory) -> Any:
    """The value of a factor in other rows, with what it learned from the fitted ones."""
    return _Run(code, label, variables, Memory(memory.states, dict(memory.summaries))).result()


def _may_see_row_labels(code: str, variables: Variables) -> bool:
    """Operators and NumPy's functions cannot, but x[0] or a function of the caller's can."""
    if variables.rows.equals(pd.RangeIndex(len(variables.rows))):
        return False
    for node in ast.walk(ast.parse(code, mode="eval")):
        if isinstance(node, ast.Subscript):
            return True
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") != "np":
            return True
        if isinstance(node, ast.Name) and node.id in variables.constants:
            own = variables.constants[node.id]
            if callable(own) or isinstance(own, PANDAS):
                return True
    return False


def private_copy(value: Any) -> Any:
    is_changeable = isinstance(value, (*PANDAS, pd.Categorical, np.ndarray, list, dict, set))
    is_made_by_formula = internals.coding_of(value) is not None
    return value.copy() if is_changeable and not is_made_by_formula else value


class _Run(ast.NodeTransformer):
    """One run of a factor's code, from the inside out.

    A step that gives data is replaced, in the tree, by a name for its result. One that gives
    something half done, like x.groupby(g), stays there as a part of the next step.
    The doubtful step at the place ``as_meant``, if any, is taken in its other sense.
    """

    def __init__(
        self,
        code: str,
        label: str,
        variables: Variables,
        memory: Memory,
        as_meant: Place | None = None,
    ) -> None:
        self.code = code
        self.label = label
        self.variables = variables
        self.memory = memory
        self.as_meant = as_meant
        self.doubts: dict[Place, Doubt] = {}
        given = variables.constants | variables.per_row
        self.values = {as_python_reads(name): given[name] for name in given}
        self.n_results = 0

    def result(self) -> Any:
        tree = ast.parse(self.code, mode="eval").body
        try:
            with np.errstate(all="ignore"):  # the row of a log(0) or the like is named later
                return self._carefully(self.visit(tree))
        except FormulaError:
            raise
        except Exception as error:
            raise failure_of(self.code, error) from error

    def visit(self, node: Any) -> Any:
        if isinstance(node, _UNDIVIDED + _COMPREHENSIONS):
            return node
        if not isinstance(node, _STEPS):
            return self.generic_visit(node)
        place = (node.col_offset, node.end_col_offset or 0)
        if place in self.memory.summaries:
            return self._name_for(self.memory.summaries[place])
        quoted = name_in_q(node)
        if quoted is not None:
            return ast.Name(quoted, ast.Load())

        pitfalls.refuse_missing_brackets(node)
        self.generic_visit(node)
        self._match_text_and_numbers(node)
        self._note_doubt(node, place)
        value = self._call(node, place) if isinstance(node, ast.Call) else self._carefully(node)
        if not is_data(value):
            return node
        if self._is_summary(value):
            self.memory.summaries[place] = private_copy(value)
        for name in _names_in(node):
            if name.startswith("_result_"):
                del self.values[name]  # a long sum would otherwise keep every partial sum
        return self._name_for(value)

    def _name_for(self, value: Any) -> ast.Name:
        self.n_results += 1
        name = f"_result_{self.n_results}_"
        self.values[name] = value
        return ast.Name(name, ast.Load())

    def _is_summary(self, value: Any) -> bool:
        value = internals.without_coding(value)
        if is_array(value):
            return value.shape[:1] != (len(self.variables.rows),)
        return pd.api.types.is_scalar(value)

    # Taking a step

    def _take(self, node: ast.expr, convert: integers.Conversion = integers.unchanged) -> Any:
        namespace = dict(FUNCTIONS)
        for name in _names_in(node) & self.values.keys():
            namespace[name] = private_copy(convert(self.values[name]))
        expression = ast.fix_missing_locations(ast.Expression(node))
        return eval(compile(expression, "<formula>", "eval"), namespace)

    def _look_at(self, node: ast.expr) -> Any:
        """An operand's value, which is not to be changed or handed on."""
        if isinstance(node, ast.Name) and node.id in self.values:
            return self.values[node.id]
        return self._take(node)

    def _carefully(self, node: ast.expr) -> Any:
        inputs = [self.values[name] for name in _names_in(node) & self.values.keys()]
        if isinstance(node, _CANNOT_OVERFLOW) or not any(
            map(integers.has_limited_range, inputs)
        ):
            return self._take(node)
        return integers.without_overflow(lambda convert: self._take(node, convert), self.label)

    def _call(self, node: ast.Call, place: Place) -> Any:
        function = self._look_at(node.func)
        pitfalls.refuse_extra_argument(function, node)
        if function is as_categories or function is FUNCTIONS["I"]:
            return self._take(node)
        if not internals.learns_from_data(function):
            return self._carefully(node)
        state = self.memory.states.setdefault(place, {})
        node.func = self._name_for(_with_state(function, state))
        return self._take(node)

    # Looking before a step

    def _match_text_and_numbers(self, node: ast.expr) -> None:
        for condition in pitfalls.conditions_of(node):
            if kind_of(self._look_at(condition)) == "text":
                self._use_codes(condition)

        operands = pitfalls.matched_operands(node)
        kinds = [kind_of(self._look_at(operand)) for operand in operands]
        if "text" not in kinds or not {"number", "Boolean"} & set(kinds):
            return
        for operand in (o for o, kind in zip(operands, kinds, strict=True) if kind == "text"):
            if isinstance(self._look_at(operand), pd.Series | np.ndarray | pd.Categorical):
                self._use_codes(operand)
            elif isinstance(node, ast.BinOp):
                continue  # as in ["a"] * 3; with a column it fails by itself
            elif "Boolean" not in kinds or not _read_as_truth(operand):
                raise FormulaError(
                    f"{shortened(self.code)} compares numbers or Booleans with text, which "
                    "they never equal. Leave out the quotes, as in x == 1 or t == True."
                )

    def _use_codes(self, operand: Any) -> None:
        """Put Stata's codes in place of their labels. Other text is no number."""
        text = self._look_at(operand)
        name = getattr(operand, "id", "")
        if name in self.variables.codes:
            operand.id = self._name_for(decoded(text, self.variables.codes[name])).id
            return
        subject = name if name in self.variables.per_row else "g"
        example = shortened(str(np.ravel(text)[0]))
        raise FormulaError(
            f"{shortened(self.code)} takes text, such as {example!r}, for a number or a "
            f"Boolean. Compare it with text, as in ({subject} == {example!r})."
        )

    def _note_doubt(self, node: ast.expr, place: Place) -> None:
        operator, operands = pitfalls.arithmetic_of(node)
        if not operands:
            return
        values = [self._look_at(operand) for operand in operands]
        doubt = pitfalls.doubt_about(operator, values)
        if doubt is None or not isinstance(operands[0], ast.Name):
            return
        self.doubts[place] = doubt
        if place == self.as_meant:
            operands[0].id = self._name_for(values[0].astype(doubt.meant)).id


def _names_in(node: ast.expr) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def _with_state(function: Any, state: dict[str, Any]) -> Callable[..., Any]:
    """Splines, polynomials and scales work on numbers, so floats always suit them."""

    def call(data: Any, *arguments: Any, **options: Any) -> Any:
        return function(integers.in_floats(data), *arguments, _state=state, **options)

    return call


def _read_as_truth(operand: ast.expr) -> bool:
    """Turn 'TRUE' into True, if all the text is such: a file's TRUE was once read as text."""
    constants = [part for part in ast.walk(operand) if isinstance(part, ast.Constant)]
    words = [constant for constant in constants if isinstance(constant.value, str)]
    if not words or any(str(word.value).lower() not in _TRUTH_IN_WORDS for word in words):
        return False
    for word in words:
        word.value = _TRUTH_IN_WORDS[str(word.value).lower()]
    return True
