"""From the text of a formula to its terms, and back. No data are read."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from .advice import ARITHMETIC, FormulaError, explained, no_column
from .aliases import ALIAS, WORD, alias_of, aliased, marked_column, positions_in, typed
from .internals import Product, read_sides, tildes_in, tokens_of
from .operators import OperatorCheck


@dataclass(frozen=True)
class Parsed:
    """A formula's terms, in which columns go by their aliases. ``left`` is as it was typed."""

    names: Sequence[str]
    left: str
    response: list[Product]
    terms: list[Product]
    operators: OperatorCheck

    def written(self, terms: Sequence[Product]) -> str:
        """A formula with the same response and these terms."""
        parts = [self.written_term(term) for term in terms if term]
        if () not in terms:
            parts.insert(0, "0")
        return f"{typed(self.left, self.names)} ~ {' + '.join(parts) or '1'}"

    def written_term(self, term: Product) -> str:
        return typed(":".join(map(_as_one_factor, term)), self.names)


def _as_one_factor(code: str) -> str:
    """Code like a + b needs its braces again."""
    if code.isidentifier():
        return code if code.isascii() else f"`{code}`"
    is_one_token = len(tokens_of(_with_brackets_escaped(code))) == 1
    is_one_call = is_one_token and code[0].isidentifier() and code[-1] in ")]"
    return code if is_one_call else f"{{{code}}}"


def factors_in(terms: Iterable[Product]) -> list[str]:
    return list(dict.fromkeys(code for term in terms for code in term))


def read_formula(
    formula: str, names: Sequence[str], own_names: Collection[str] = (), absorb: Any = None
) -> Parsed:
    """``names`` are the columns, and ``own_names`` those of the caller's context."""
    left_out = [j for j, name in enumerate(names) if absorb is not None and name == str(absorb)]
    return read_aliased(aliased(formula, names), names, own_names, left_out)


def read_aliased(
    text: str, names: Sequence[str], own_names: Collection[str], left_out: Sequence[int] = ()
) -> Parsed:
    """The response is arithmetic, as in R. A dot leaves out its columns, and ``left_out``."""
    text = _with_brackets_escaped(_with_own_names_quoted(text, own_names))
    tildes = tildes_in(text)
    if len(tildes) != 1 or not text[: tildes[0]].strip():
        raise FormulaError('It needs one numeric response, as in "y ~ x".')
    left, right = text[: tildes[0]].strip(), text[tildes[0] :]

    not_in_dot = {alias_of(j) for j in (*positions_in(left), *left_out)}
    dot = [alias for alias in map(alias_of, range(len(names))) if alias not in not_in_dot]
    has_dot = any(match["word"] == "." for match in WORD.finditer(right))
    check = OperatorCheck(removable=not_in_dot if has_dot else ())
    is_one_term = len(tokens_of(left)) == 1 or re.fullmatch(r"[\w:\s]+", left)
    response = left if is_one_term else f"I({left})"
    sides = read_sides(f"{response} {right}", dot, check)

    if sides.literals:
        raise FormulaError(f"{min(sides.literals)} cannot be a term. {ARITHMETIC}")
    for name in factors_in(sides.left + sides.right):
        if name in sides.names and not ALIAS.fullmatch(name) and name not in own_names:
            raise no_column(name)
    return Parsed(names, left, _unquoted(sides.left), _unquoted(sides.right), check)


def _with_own_names_quoted(text: str, own_names: Collection[str]) -> str:
    """Refuse a quoted name that is nobody's. Formulaic needs quotes round combining marks."""

    def checked(match: re.Match[str]) -> str:
        word = match["word"] or ""
        has_marks = word.isidentifier() and not re.fullmatch(r"\w+", word)
        if has_marks and match["not_a_value"] is None:
            name = word
        elif match["quoted"] is not None:
            name = match["quoted"]
        else:
            return match[0]
        if name not in own_names or not name.isidentifier():
            raise no_column(name)
        return f"`{name}`"

    return WORD.sub(checked, text)


def _with_brackets_escaped(text: str) -> str:
    """Formulaic would look for the partner of a bracket in quotes, as in g == '(0, 9]'."""

    def escaped(match: re.Match[str]) -> str:
        found = match[0]
        is_text = found[0] in "'\"" and "\\" not in found
        has_prefix = text[match.start() - 1 : match.start()].isalpha()  # as in r'(a)'
        if not is_text or has_prefix:
            return found
        return re.sub(r"[][()]", lambda bracket: f"\\x{ord(bracket[0]):x}", found)

    return WORD.sub(escaped, text)


def _unquoted(terms: list[Product]) -> list[Product]:
    """Python has no backticks, and those that are left stand round plain names."""

    def unquoted(code: str) -> str:
        return WORD.sub(lambda match: match["quoted"] or match[0], code)

    return [tuple(map(unquoted, term)) for term in terms]


def plain_categories(formula: str, columns: Iterable[Any]) -> list[str]:
    """The columns for which C(column) is a term, and is part of no other term."""
    parsed = _read_alone(formula, columns)
    crossed = set(factors_in(term for term in parsed.terms if len(term) > 1))
    alone = [code for code in factors_in(parsed.terms) if code not in crossed]
    positions = dict.fromkeys(map(marked_column, alone))
    return [parsed.names[j] for j in positions if j is not None]


def without_category(formula: str, columns: Iterable[Any], column: str) -> str:
    """The formula without the term C(column), and with any dot or star written out."""
    parsed = _read_alone(formula, columns)
    position = parsed.names.index(column)
    kept = [t for t in parsed.terms if len(t) != 1 or marked_column(t[0]) != position]
    return parsed.written(kept)


def _read_alone(formula: str, columns: Iterable[Any]) -> Parsed:
    names = [str(column) for column in columns]
    with explained(formula, names):
        return read_formula(formula, names)
