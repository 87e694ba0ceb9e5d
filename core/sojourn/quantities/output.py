"""A plant's rated output: a number and any unit, such as 600 MW or 40 t/h."""

import re

from sojourn.errors import InputError, quoted
from sojourn.model.limits import LARGEST
from sojourn.quantities.numbers import NUMBER, read_number, tidy

_RATED = re.compile(rf"(?P<number>{NUMBER}) ?(?P<unit>[^\W\d_][^±]*|)")


def read_rated_output(text: str) -> tuple[float, str]:
    """The number, and the unit as it was typed. That is empty if there is none."""
    match = _RATED.fullmatch(tidy(text))
    if match is None or match["unit"].startswith("to ") or not 0 < read_number(match["number"]) <= LARGEST:
        raise InputError(f"Type one number above zero and its unit, such as 600 MW or 40 t/h, not {quoted(text)}.")
    return read_number(match["number"]), match["unit"]
