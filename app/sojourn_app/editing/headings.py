"""Takes a sheet's heading apart: what it names, and which end of a range it is."""

import re
from collections.abc import Sequence

from sojourn.files.tables.table import words
from sojourn.quantities.headings import time_unit_in
from sojourn.quantities.vocabulary import UNIT_WORDS

LOWEST, HIGHEST = "Lowest", "Highest"
_LOW, _HIGH = "low|lower|lowest|minimum", "high|upper|highest|max|maximum"
_MIDDLE = "mean|nominal|typical|best|likeliest|most likely|mid|avg|average"


def bare(header: str) -> str:
    """A heading without its unit."""
    found = words(re.sub(r"[(\[].*|(\bper\b|/|\bin\b).*", "", header, flags=re.IGNORECASE))
    return " ".join(
        word for place, word in enumerate(found) if word != "%" and not (place and time_unit_in(f"x {word}"))
    )


def _without(choices: str, header: str) -> str:
    pattern = rf"(?<![^\W_])({choices})( (bound|limit|estimate))?(?![^\W_])"
    rest = re.sub(pattern, "", header, count=1, flags=re.IGNORECASE)
    return header if rest == header else re.sub(r"\(\s*\)", "", rest).strip()


def end_of(header: str, headers: Sequence[str]) -> tuple[str, str]:
    """The end of a range that a heading names, or "", and the heading without it."""
    for end, choices in ((HIGHEST, _HIGH), (LOWEST, _LOW)):
        if (rest := _without(choices, header)) != header:
            return end, rest
    rest = _without("min", header)  # minutes, unless the same quantity has an upper end in the same unit
    uppers = (_without(_HIGH, each) for each in headers if _without(_HIGH, each) != each)
    if rest != header and any(bare(each) == bare(rest) and time_unit_in(each) == time_unit_in(rest) for each in uppers):
        return LOWEST, rest
    is_stranger = rest != header and time_unit_in(header) != "minute"
    return (LOWEST, rest) if is_stranger else ("", header)


def without_middle(header: str) -> str:
    return _without(_MIDDLE, header)


def is_per_repair(header: str) -> bool:
    """Of a mean downtime: it has a unit of time at most, and is not, say, in hours a year."""
    rest = re.sub(r"(per |/ ?)(failure|repair|event|outage)", "", header.casefold())
    extra = [word for word in words(rest) if word not in bare(header).split() and word != "in"]
    return "/" not in rest and len(extra) <= 1 and all(word in UNIT_WORDS for word in extra)
