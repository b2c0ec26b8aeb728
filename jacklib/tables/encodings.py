"""From bytes to text."""

import re

from .._inputs import warn

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]


def decode(raw: bytes, encoding: str | None) -> str:
    """The file's text, without a byte-order mark or the end-of-file mark of DOS."""
    if raw.startswith(_OLD_EXCEL):
        raise ValueError("This is an old or encrypted Excel file. Save it as .xlsx or as CSV.")
    encoding = encoding or _unicode_encoding(raw) or _guess_code_page(raw)
    if encoding == "utf-8" and b"\0" in raw:
        raise _not_text(raw.count(b"\n", 0, raw.index(0)) + 1)
    try:
        text = raw.decode(encoding)
    except (UnicodeDecodeError, LookupError) as error:
        raise ValueError(
            f"Cannot read the file with encoding={encoding!r}: {error}. "
            "Correct the file, or pass another encoding=."
        ) from error
    if "\0" in text:
        raise _not_text(text.count("\n", 0, text.index("\0")) + 1)
    return text.lstrip("\ufeff").rstrip("\x1a")


def _not_text(line: int) -> ValueError:
    return ValueError(
        f"The file is not text, or is damaged: line {line} has a zero byte. "
        "Save it as CSV, .xlsx or .dta, or pass encoding=."
    )


def _unicode_encoding(raw: bytes) -> str | None:
    """The form of Unicode that the file is in, or None if it is in a code page."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if raw.startswith("\ufeff".encode(encoding)):
            return encoding
    if b"\0" not in raw:
        return "utf-8" if _is_mostly_utf8(raw) else None
    if raw.count(0) <= len(raw) / 4:
        return "utf-8"  # not text at all, as `decode` will say
    # UTF-16 without a mark: each ASCII character has a zero in its pair of bytes.
    zeros_come_first = raw[::2].count(0) > raw[1::2].count(0)
    return "utf-16-be" if zeros_come_first else "utf-16-le"


def _is_mostly_utf8(raw: bytes) -> bool:
    """Mostly valid UTF-8 is UTF-8 with a damaged byte, and decoding it will say where."""
    if raw.isascii():
        return True
    valid = raw.decode("utf-8", "ignore")
    accented = len(valid) - len(valid.encode("ascii", "ignore"))
    damaged = len(raw) - len(valid.encode())
    return 2 * damaged <= accented


def _guess_code_page(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    # Numbers say nothing about a code page, so only the words that differ are judged.
    words = re.findall(rb"[A-Za-z\x80-\xff]+", raw[: 2**20])
    sample = b" ".join(word for word in dict.fromkeys(words) if not word.isascii()) or raw
    other_alphabet = re.search(rb"[\x80-\xff]{4}", sample)
    pages = _OTHER_PAGES if other_alphabet else _LATIN_PAGES
    matches = from_bytes(sample, cp_isolation=pages, threshold=1.0)

    encoding = "cp1252"  # the commonest page, which wins a tie
    best = matches.best()
    if best is not None:
        tied = [match for match in matches if match.chaos <= best.chaos]
        if not any(encoding in match.could_be_from_charset for match in tied):
            encoding = best.encoding
    example = sample.split()[0].decode(encoding, "replace")[:40]
    warn(
        f"The file is not Unicode, so its code page was guessed: {encoding}, in which one "
        f"word reads {example!r}. If that is wrong, pass encoding=, such as 'cp1250'."
    )
    return encoding
