"""LaTeX for the kit's expressions, in the book's notation."""

import re
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from ..display import say
from .coefficients import factors
from .rewriting import Terms
from .symbols import OPERATORS, TOTALS, is_matrix

LINE = 52  # characters, roughly as printed


class _Printer(LatexPrinter):
    def _print_Symbol(self, expr: Any, style: str = "plain") -> str:
        return (
            expr.name if "\\" in expr.name or "{" in expr.name else super()._print_Symbol(expr)
        )

    _print_MatrixSymbol = _print_Symbol

    def _raised(self, base: Any, exponent: str) -> str:
        text = self._print(base)
        simple = isinstance(base, sp.Symbol | sp.MatrixSymbol) and "^" not in text
        return f"{text}^{{{exponent}}}" if simple else rf"\left({text}\right)^{{{exponent}}}"

    def _print_Transpose(self, expr: Any) -> str:
        return self._raised(expr.arg, r"\top")

    def _print_MatPow(self, expr: Any) -> str:
        return self._raised(expr.base, str(expr.exp))

    _print_Inverse = _print_MatPow

    def _print_Identity(self, expr: Any) -> str:
        return "I"

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        return sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())

    def _print_ZeroMatrix(self, expr: Any) -> str:
        return "0"

    def _print_MatMul(self, expr: Any) -> str:
        scalars = sp.Mul(*(arg for arg in expr.args if not is_matrix(arg)))
        word = tuple(arg for arg in expr.args if is_matrix(arg) and arg != sp.Identity(1))
        return _term(scalars, word).removeprefix("+ ")

    def _print_MatAdd(self, expr: Any) -> str:
        parts = sorted(map(self._print, expr.args), key=lambda p: (p[0] == "-", len(p)))
        return " + ".join(parts).replace("+ -", "-")

    def _print_Function(self, expr: Any, exp: str | None = None) -> str:
        if not isinstance(expr, OPERATORS):
            return super()._print_Function(expr, exp)
        inner = self._print(expr.args[0])
        if isinstance(expr, TOTALS):
            text = rf"\textstyle\sum_{expr.args[1]}\displaystyle\left[{inner}\right]"
        else:
            text = rf"\mathrm{{E}}\left[{inner}\right]"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    _print_MatrixTotal = _print_MatrixExpect = _print_Function
    _print_ScalarTotal = _print_ScalarExpect = _print_Function


def latex(expr: Any) -> str:
    """The LaTeX of any SymPy expression."""
    text = _Printer({"mat_delim": "(", "mat_str": "matrix"}).doprint(expr)
    return re.sub(r"\\textstyle(\\sum_\w)\\displaystyle", r"\1", text)


def _term(coefficient: Any, word: tuple[Any, ...]) -> str:
    """One signed term, with its scalar as a single fraction."""

    def side(number: int, pairs: list[tuple[Any, Any]], alone: bool) -> str:
        pairs = sorted(pairs, key=lambda pair: (isinstance(pair[0], OPERATORS), pair[0].is_Add))
        bare = alone and number == 1 and len(pairs) == 1
        texts = [
            rf"\left({latex(base)}\right)" if base.is_Add and power == 1 and not bare
            else latex(sp.Pow(base, power, evaluate=False) if power != 1 else base)
            for base, power in pairs
        ]  # fmt: skip
        return " ".join([str(number)] * (number != 1) + texts)

    number, pairs = factors(coefficient)
    below = side(number.q, [(b, -e) for b, e in pairs if e.is_negative], True)
    alone = bool(below) or (not word and number > 0)
    above = side(abs(number.p), [(b, e) for b, e in pairs if not e.is_negative], alone)
    scalar = rf"\frac{{{above or 1}}}{{{below}}}" if below else above
    letters = [rf"\left({latex(m)}\right)" if m.is_MatAdd else latex(m) for m in word]
    text = r"\,".join(filter(None, [scalar, " ".join(letters)])) or "1"
    return f"{'-' if number < 0 else '+'} {text}"


def _width(text: str) -> int:
    return len(
        re.sub(
            r"\\(left|right|frac|hat|mathrm|top|,)|[{}^_ ]",
            "",
            re.sub(r"\\(sum|beta|sigma|Sigma)", "s", text),
        )
    )


def terms_latex(terms: Terms, square: bool) -> str:
    """A normal form after an equals sign, broken into lines that fit the page."""
    lines = [""]
    for word, coefficient in sorted(terms.items(), key=lambda term: len(term[0])):
        text = _term(coefficient, word or ((sp.Identity(2),) if square else ()))
        if lines[-1] and _width(lines[-1] + text) > LINE:
            lines.append("")
        lines[-1] += f" {text}"
    body = r" \\ &\quad ".join(lines).strip().removeprefix("+ ") or "0"
    return rf"\begin{{aligned}} &= {body} \end{{aligned}}" if len(lines) > 1 else f"= {body}"


def equation(*sides: Any) -> None:
    """Show expressions joined by equals signs. A string is LaTeX."""
    say(f"$$\n{' = '.join(s if isinstance(s, str) else latex(s) for s in sides)}\n$$")
