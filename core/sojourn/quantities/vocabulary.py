"""The words that units are made of, in lower case. The parsers hold no word of a unit themselves."""

import re
from collections.abc import Iterable

from sojourn.model.units import TimeUnit

_TIME_WORDS: dict[str, dict[TimeUnit, str]] = {
    "English": {
        "second": "s sec secs second seconds",
        "minute": "min mins minute minutes",
        "hour": "h hr hrs hour hours",
        "day": "d day days",
        "week": "wk wks week weeks",
        "month": "mo month months",
        "year": "y yr yrs year years annum",
    },
}
UNIT_WORDS: dict[str, TimeUnit] = {
    word: unit
    for language in _TIME_WORDS.values()
    for unit, spellings in language.items()
    for word in spellings.split()
}
MULTIPLIERS = {"thousand": 1e3, "thousands": 1e3, "million": 1e6, "millions": 1e6, "billion": 1e9, "billions": 1e9}
PER_WORDS = ("per",)
WITHIN_WORDS = ("in",)  # "1 in 10 years" is a rate, but "MTBF in years" is a time
COUNTED_WORDS = ("failure", "failures", "repair", "repairs", "times")  # may stand before "per"

# Rates with a name of their own: once in so many of a unit of time.
NAMED_RATES: dict[str, tuple[float, TimeUnit]] = {
    "fit": (1e9, "hour"),
    "fpmh": (1e6, "hour"),
    "p.a.": (1, "year"),
    "p.a": (1, "year"),
    "1/a": (1, "year"),
}


def any_of(words: Iterable[str]) -> str:
    """A pattern that matches one of the words, trying the longest first."""
    return f"(?:{'|'.join(map(re.escape, sorted(words, key=len, reverse=True)))})"
