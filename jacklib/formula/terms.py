"""From the text of a formula to its terms. No column's alias can pass for code."""

import re
from typing import Any

from formulaic import Formula, parser

ALIAS = re.compile(r"_column_(\d+)_")
WORD = re.compile(
    r"""`(?P<quoted>[^`]*)` | \bQ\(\s*(["'])(?P<q>.*?)\2 | "[^"]*" | '[^']*'
    | (?P<word>[\w.]+) (?P<not_a_value>(?=\s*(?:\(|=(?!=))))?""",
    re.VERBOSE,
)
_ARITHMETIC = "For arithmetic, write I(x**2), I(1/z) or I(x - z)."


def aliased(formula: str, names: list[str]) -> str:
    """The formula with an alias for each column. In C(x), a column named C is not meant."""
    aliases = {name: f"_column_{j}_" for j, name in enumerate(names)}

    def alias(match: re.Match[str]) -> str:
        if (name := match["q"] or match["quoted"]) in aliases:
            return f"Q('{aliases[name]}'" if match["q"] else aliases[name]
        word = name = match["word"] or ""
        if name not in aliases or match["not_a_value"] is not None:
            owners = (n for n in aliases if word.startswith(f"{n}.") and n != "np")
            name = max(owners, key=len, default="")  # as in x.abs()
        return aliases[name] + word[len(name) :] if name.strip("0123456789.") else match[0]

    return WORD.sub(alias, formula)


def spelled(text: str, names: list[str]) -> str:
    """The reverse of `aliased`. A name gets backticks only inside code."""
    quoted = [name if name.isidentifier() else f"`{name}`" for name in names]
    text = re.sub(rf"(?<![^:']){ALIAS.pattern}(?![^:'[])", lambda m: names[int(m[1])], text)
    return ALIAS.sub(lambda m: quoted[int(m[1])], text)


def parse(text: str, n_columns: int) -> Any:
    """Formulaic's reading of an aliased formula. The response is arithmetic, as in R."""
    tokens = list(parser.algos.tokenize(text))
    tildes = [t for t in tokens if t.kind is t.Kind.OPERATOR and "~" in t.token]
    if len(tildes) != 1 or not text[: (at := text.index("~", tildes[0].source_start))].strip():
        raise SyntaxError('It needs one numeric response, as in "y ~ x".')
    others = [alias for j in range(n_columns) if (alias := f"_column_{j}_") not in text[:at]]
    dot = {"__formulaic_variables_available__": others, "__formulaic_variables_used_lhs__": []}
    single = tokens[1] is tildes[0] or re.fullmatch(r"[\w:\s]+", text[:at])
    text = text if single else f"I({text[:at]}) {text[at:]}"
    _refuse_idle_operators(parser.DefaultFormulaParser().get_ast(text), dot)
    return Formula.from_spec(text, context=dot)


def _refuse_idle_operators(tree: Any, dot: dict[str, Any]) -> None:
    """Operators act on sets of terms, so x*x would be x, 1/z would be z, and x - z, x."""
    pending = [(side, True) for side in tree.args]
    for node, outermost in pending:
        if not hasattr(node, "args"):
            number = node.kind is node.Kind.VALUE and node.token != "1"
            if number or re.search(r" \^ [-\d]", node.token):  # Python's ^ is no power
                raise SyntaxError(f"{node.token} cannot be a term. {_ARITHMETIC}")
        elif (sign := node.operator.symbol) == "|":
            raise SyntaxError("There is no operator |. For fixed effects, add C(column).")
        else:
            parts = node.args[:1] if sign in ("**", "^") else node.args
            pending += [(p, outermost and sign in "+-" and p is parts[0]) for p in parts]
            sets = [set(part.to_terms(context=dot)) for part in parts if sign != "+"]
            if sign == "-" and sets[-1].difference(*sets[:-1], ["1"] if outermost else []):
                raise SyntaxError(f"A minus removes a term that is not there. {_ARITHMETIC}")
            given = set().union(*sets)
            if sign not in "+-." and ("1" in given or given >= set(node.to_terms(context=dot))):
                raise SyntaxError(f"In a formula, {sign} only crosses terms. {_ARITHMETIC}")
