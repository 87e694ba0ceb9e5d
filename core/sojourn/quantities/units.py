"""Units such as "days", "1000 h", "per million hours" and "%/yr"."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from sojourn.errors import InputError, quoted
from sojourn.model.parameters import Dimension
from sojourn.model.units import TimeUnit, convert_time
from sojourn.quantities.numbers import NUMBER, read_number, tidy, without_noise
from sojourn.quantities.vocabulary import (
    ALL_UNIT_WORDS,
    COUNTED_WORDS,
    MULTIPLIERS,
    NAMED_RATES,
    OF_WORDS,
    PER_WORDS,
    TIME_QUALIFIERS,
    UNIT_WORDS,
    WITHIN_WORDS,
    any_of,
)

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_MULTIPLIER_WORD = any_of(MULTIPLIERS)
_AMOUNT = rf"(?:(?:10\^[-+]?\d\d?|{NUMBER})(?: ?{_MULTIPLIER_WORD}\.?)?|{_MULTIPLIER_WORD}\.?)"
_TIME_WORD = rf"{any_of(OF_WORDS)}?(?:{any_of(TIME_QUALIFIERS)} )?(?P<word>{any_of(ALL_UNIT_WORDS)})\.?"
_TIME = re.compile(rf"(?:(?:x ?)?(?P<count>{_AMOUNT}) ?)?{_TIME_WORD}")
_RATE = re.compile(
    rf"(?:(?:x ?)?(?P<events>{_AMOUNT}|%) ?)?(?:{any_of(COUNTED_WORDS)} ?)?"
    rf"(?:/|{any_of((*PER_WORDS, *WITHIN_WORDS))} ) ?(?P<count>{_AMOUNT})? ?{_TIME_WORD}"
)
_COUNT_NAMES = {1e6: "million", 1e9: "billion"}
_LARGEST_POWER = 30  # of ten in a multiplier: beyond any real unit, and far from overflow


@dataclass(frozen=True)
class Unit:
    """A span of `count` times `time`, or for a rate, once in that span.

    With no `time` it is a bare multiplier: a percentage has the count 0.01.
    """

    dimension: Dimension | None = None
    time: TimeUnit | None = None
    count: float = 1.0

    def factor(self, time_unit: TimeUnit) -> float:
        """What turns a number in this unit into one in a project's."""
        if self.time is None:
            return self.count
        if self.dimension == "rate":
            return convert_time(1, time_unit, self.time) / self.count
        return convert_time(self.count, self.time, time_unit)

    def __str__(self) -> str:
        """Its name, which `read_unit` reads back."""
        if self.time is None:
            return "%" if self == PERCENT else "" if self.count == 1 else f"x {self.count:.15g}"
        count = _COUNT_NAMES.get(self.count, f"{self.count:.15g}")
        span = self.time if self.count == 1 else f"{count} {self.time}s"
        return f"per {span}" if self.dimension == "rate" else span


PLAIN = Unit()
PERCENT = Unit(count=0.01)


def folded(text: str) -> str:
    """In lower case, with 10⁶ as 10^6, × as x, and h⁻¹ as /h."""
    plain = re.sub("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), tidy(text))
    plain = plain.casefold().replace("×", "x").replace("**", "^")
    return re.sub(rf"\b({any_of(UNIT_WORDS)}|(?:a|an)(?=\^)) ?\^?-1\b", r"/\1", plain)


@lru_cache(1024)  # a sheet asks for the same few in every row
def read_unit(text: str) -> Unit | None:
    """The unit that the whole of a text is, or None. An empty text is `PLAIN`."""
    plain = folded(text)
    if plain in ("", "%"):
        return PERCENT if plain else PLAIN
    if plain in NAMED_RATES:
        count, time = NAMED_RATES[plain]
        return Unit("rate", time, count)
    if match := _TIME.fullmatch(plain):
        return Unit("time", ALL_UNIT_WORDS[match["word"]], read_amount(match["count"]))
    if match := _RATE.fullmatch(plain):
        count = read_amount(match["count"]) / read_amount(match["events"])
        return Unit("rate", ALL_UNIT_WORDS[match["word"]], without_noise(count))
    return None


def read_amount(text: str | None) -> float:
    """A multiplier: 1000, 10^-6, 5 million or %. None is 1."""
    if text is None:
        return 1.0
    if text == "%":
        return PERCENT.count
    text = text.removesuffix(".")
    word = re.search(f"{_MULTIPLIER_WORD}$", text)
    digits = (text[: word.start()].strip() if word else text).replace("10^", "1e") or "1"
    if re.fullmatch(r"\d+([,.]000)+", digits):  # nobody writes "per 1.000 h" for "per h"
        digits = re.sub("[,.]", "", digits)
    amount = read_number(digits) * (MULTIPLIERS[word[0]] if word else 1)
    if amount <= 0 or abs(math.log10(amount)) > _LARGEST_POWER:
        raise InputError(f"A unit cannot be multiplied by {quoted(text)}.")
    return amount
