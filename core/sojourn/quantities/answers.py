"""Text that is no quantity: yes or no, a list of names, a count, and redundancy such as 2oo3."""

import re

from sojourn.errors import InputError, quoted
from sojourn.quantities.numbers import read_number, tidy

_WHOLE_DUTY = 98  # per cent: three units of 33% make the whole


def read_yes(text: str) -> bool:
    word = text.strip().lower()
    if word not in ("", "n", "no", "false", "0", "y", "yes", "true", "1"):
        raise InputError(f"Type yes or no, not {quoted(text)}.")
    return word in ("y", "yes", "true", "1")


def read_names(text: str) -> tuple[str, ...]:
    """Names may hold commas, so semicolons separate them."""
    return tuple(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))


def read_count(text: str, most: int = 1_000_000) -> int:
    number = read_number(text)
    if not (number.is_integer() and 1 <= number <= most):
        raise InputError(f"Type a whole number from 1 to {most:,}, not {quoted(text)}.")
    return int(number)


def read_redundancy(text: str) -> tuple[int, int] | None:
    """The units and how many are needed, from 2oo3, 2 of 3, 3 x 50%, 2+1 or duty/standby."""
    plain = tidy(text).lower()
    if plain in ("single", "simplex"):
        return 1, 1
    if re.fullmatch(r"duty( ?[/+-] ?duty)*( ?[/+-] ?standby)+", plain):
        return plain.count("duty") + plain.count("standby"), plain.count("duty")
    if match := re.fullmatch(r"([1-9]\d?)(?: duty)? ?\+ ?(\d\d?)(?: standby| spares?)?", plain):
        return int(match[1]) + int(match[2]), int(match[1])
    if match := re.fullmatch(r"(\d{1,3}) ?(?:oo|of|out of) ?(\d{1,3})", plain):
        return int(match[2]), int(match[1])
    if match := re.fullmatch(r"(\d{1,3}) ?[x×] ?([1-9]\d{0,2}(?:[.,]\d+)?) ?%", plain):
        share = read_number(match[2])
        nearest = round(100 / share)
        return int(match[1]), nearest if nearest * share >= _WHOLE_DUTY else nearest + 1
    return None
