"""Takes a sheet's heading apart: what it names, and which end of a range it is."""

import re
from collections.abc import Sequence
from functools import lru_cache

from sojourn.files.tables.table import words
from sojourn.importing.targets import HIGHEST, LOWEST
from sojourn.importing.vocabulary import COUNTING_WORDS, SAME_AS, SMALL_WORDS
from sojourn.quantities.headings import time_unit_in
from sojourn.quantities.vocabulary import (
    HIGH_WORDS,
    LOW_WORDS,
    MIDDLE_WORDS,
    MULTIPLIERS,
    NAMED_RATES,
    PER_WORDS,
    UNIT_WORDS,
    WITHIN_WORDS,
    any_of,
    without_accents,
)

_LOW, _HIGH, _MIDDLE = any_of(LOW_WORDS), any_of(HIGH_WORDS), any_of(MIDDLE_WORDS)
_UNIT = re.compile(
    rf"[(\[].*|(/|\b{any_of((*PER_WORDS, *WITHIN_WORDS))}\b).*|(?<=\w) [x×]? ?1(0|e|,0|\.0)\S*( \w+)?$|"
    rf"(?<!\w){any_of(NAMED_RATES)}(?!\w)(?!$)|(?<=\w )({any_of(NAMED_RATES)}|{any_of(MULTIPLIERS)})(?!\w)",
    re.IGNORECASE,
)


@lru_cache(4096)  # every heading is tried against every table
def bare(header: str) -> str:
    """A heading in lower case, without its unit, and in the words that the fields declare."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", header)
    said = words(_UNIT.sub("", re.sub(r"^For 100%", "For_100", spaced)))
    if not said and spaced[:1].isalpha() and not time_unit_in(header):  # "In service" begins as "in hours" does
        said = words(spaced)
    first, *rest = said or [""]
    kept = [word for word in (first, *(each for each in rest if each not in UNIT_WORDS)) if word != "%"]
    plain = without_accents(" ".join(word for word in kept if word not in SMALL_WORDS))
    if plain not in SAME_AS and plain and all(word in COUNTING_WORDS for word in plain.split()):
        return " ".join(COUNTING_WORDS[word] for word in plain.split())
    return SAME_AS.get(plain, " ".join(kept))


def _without(choices: str, header: str) -> str:
    pattern = rf"(?<![^\W_])({choices})( (bound|limit|estimate))?(?![^\W_])\.?"
    rest = re.sub(pattern, "", header, count=1, flags=re.IGNORECASE)
    return header if rest == header else re.sub(r"\(\s*\)", "", rest).strip()


def end_of(header: str, headers: Sequence[str]) -> tuple[str, str]:
    """The key of the end of a range that a heading names, or "", and the heading without it."""
    for end, choices in ((HIGHEST, _HIGH), (LOWEST, _LOW)):
        if (rest := _without(choices, header)) != header:
            return end.key, rest
    rest = _without("min", header)
    if rest == header:
        return "", header
    # "min" is minutes, unless the heading has another unit, or the same quantity has an upper end in the same unit.
    uppers = (upper for each in headers if (upper := _without(_HIGH, each)) != each)
    has_upper = any(bare(upper) == bare(rest) and time_unit_in(upper) == time_unit_in(rest) for upper in uppers)
    return (LOWEST.key, rest) if has_upper or time_unit_in(header) != "minute" else ("", header)


def without_middle(header: str) -> str:
    """Without a word such as "mean", which marks the middle of a range."""
    return _without(_MIDDLE, header)


def is_per_repair(header: str) -> bool:
    """Whether a downtime is that of one repair: it has a unit of time at most, and is not, say, in hours a year."""
    rest = re.sub(r"(per |/ ?)(failure|repair|event|outage)", "", header.casefold())
    extra = [word for word in words(rest) if word not in bare(header).split() and word != "in"]
    return "/" not in rest and len(extra) <= 1 and all(word in UNIT_WORDS for word in extra)
