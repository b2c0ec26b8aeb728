"""What one cell says: a gap, TRUE or FALSE, a number, or an amount like $1.50."""

import re
import unicodedata

Row = tuple[int, list[str]]  # a line number, counted from 1, and the line's cells

GAPS = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "."})
TRUTHS = {"true": True, "false": False}  # in any case


def _number_pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{grouping} '’\u00a0\u202f][0-9]{{3}})+"
    digits = rf"(?:{grouped}|[0-9]+)(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[-+−]?(?:(?:{digits})(?:e[-+]?[0-9]+)?|inf(?:inity)?)", re.IGNORECASE)


def _plain_pattern(decimal: str) -> re.Pattern[str]:
    """A number as a program writes it, which is no code and has no symbols or grouping."""
    digits = rf"[0-9]{{1,15}}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return re.compile(rf"[-+]?(?!0[0-9])(?:{digits})(?:[eE][-+]?[0-9]+)?")


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}  # by decimal mark
PLAIN = {".": _plain_pattern("."), ",": _plain_pattern(",")}
_EITHER = re.compile("|".join(number.pattern for number in NUMBER.values()), re.IGNORECASE)
AMOUNT = re.compile(rf"[-+(<>$€£¥\s]*(?:{_EITHER.pattern})[-)%$€£¥\s]*", re.IGNORECASE)
_SYMBOLS = re.compile(r"\s?([$€£¥%])\s?")


class Stored(str):
    """A workbook's number. Its decimal mark is a point, whatever the text cells use."""


def clean(cell: str) -> str:
    """Without spaces around it, and with one spelling for each accented letter."""
    return unicodedata.normalize("NFC", cell.strip())


def looks_numeric(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark."""
    return bool(_EITHER.fullmatch(cell))


def is_several_numbers(cell: str) -> bool:
    """Whether spaces part the cell into numbers, for the most part, as in "18.0  8  ?"."""
    parts = cell.split()
    numbers = sum(map(looks_numeric, parts))
    return numbers > max(1, len(parts) / 2) and not looks_numeric(cell)


def is_word(cell: str) -> bool:
    """Whether the cell is neither a gap nor anything like a number."""
    return cell not in GAPS and not AMOUNT.fullmatch(cell)


def symbols(cell: str) -> list[str]:
    """Its currency and per cent signs."""
    return _SYMBOLS.findall(cell)


def bare(cell: str) -> str:
    """Without a currency or per cent sign, and with a minus for an accountant's brackets."""
    cell = _SYMBOLS.sub("", cell)
    if cell.startswith("(") and cell.endswith(")"):
        return f"-{cell[1:-1]}"
    return cell


def marks(cell: str) -> str:
    """The decimal marks with which the cell is a number: none, one, or both as in 1,234."""
    digits = bare(cell)
    return "".join(mark for mark, number in NUMBER.items() if number.fullmatch(digits))


def digits_of(cell: str, decimal: str) -> str:
    """A number without its symbols and the marks that group its thousands."""
    return re.sub(rf"[^-+\w{decimal}]", "", bare(cell).replace("−", "-"))


def value_of(digits: str) -> float:
    return float(digits.replace(",", "."))


def is_code(cell: str) -> bool:
    """As numbers, codes like 007 and very long integers would lose what sets them apart."""
    return bool(re.fullmatch(r"0[0-9]+|[0-9]{16,}", cell))
