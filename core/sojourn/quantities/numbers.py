"""Numbers with a decimal point or a decimal comma, and with or without grouped digits."""

import math
import re
from collections.abc import Callable
from typing import Literal

from sojourn.errors import InputError, quoted

DecimalMark = Literal["point", "comma"]

# Finds where a number stands in a longer text. `read_number` then decides whether it is one.
NUMBER = r"[-+]?(?:\d{1,3}(?: \d{3})+(?:[.,]\d+)?|[.,]?\d(?:[\d.,]*\d)?\.?)(?:[eE][-+]?\d+)?"


def _spelling(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+(?:[{decimal}]\d*)?"
    ungrouped = rf"(?:\d+(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{grouped}|{ungrouped})")


_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {"point": _spelling(".", ","), "comma": _spelling(",", ".")}
_EITHER_SPELLING = re.compile("|".join(spelling.pattern for spelling in _SPELLINGS.values()))
_SIMPLE = re.compile(r"[0-9]{1,15}(?:\.(?![0-9]{3}$)[0-9]+)?")  # most cells of a long log: 12 or 12.5, but not 1.234


def tidy(text: str) -> str:
    """With single plain spaces, and the keyboard's minus and apostrophe."""
    return " ".join(text.replace("−", "-").replace("’", "'").split())


def spells_number(text: str) -> bool:
    return _EITHER_SPELLING.fullmatch(text if text.isascii() else tidy(text)) is not None


def marks_that_fit(text: str) -> list[DecimalMark]:
    """The decimal marks with which a text is a number: none for a word, one for 0,5, and both for 7 or 1,234."""
    plain = text if text.isascii() else tidy(text)
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(plain)]


def _mark_when_typed(text: str) -> DecimalMark:
    if "," in text:
        raise InputError(
            f"{quoted(text)} could mean {text.replace(',', '')} or {text.replace(',', '.')}. Type one of those."
        )
    return "point"


def read_number(text: str, choose_mark: Callable[[str], DecimalMark] = _mark_when_typed) -> float:
    """`choose_mark` settles a number with two readings, such as 1,234. By default it refuses that and reads 1.234."""
    if _SIMPLE.fullmatch(text):
        return float(text)
    plain = tidy(text)
    marks = marks_that_fit(plain)
    if not marks:
        raise InputError(f"{quoted(text)} is not a number.")
    has_two_readings = len(marks) > 1 and ("," in plain or "." in plain)
    mark = choose_mark(plain) if has_two_readings else marks[0]
    digits = plain.replace(",", "") if mark == "point" else plain.replace(".", "").replace(",", ".")
    value = float(digits.replace(" ", "").replace("'", ""))
    if math.isinf(value):
        raise InputError(f"The number {quoted(text)} is too large.")
    return value


def without_noise(value: float) -> float:
    """To 15 digits, which drops the rounding error of a conversion: 0.1 days are 2.4 hours, not 2.4000000000000004."""
    return float(f"{value:.15g}")
