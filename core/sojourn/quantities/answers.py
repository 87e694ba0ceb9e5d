"""Text that is no quantity: yes or no, a list of names, and a count."""

from sojourn.errors import InputError, quoted
from sojourn.quantities.numbers import read_number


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
