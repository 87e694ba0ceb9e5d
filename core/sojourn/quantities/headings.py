"""Finds the unit in a column's heading, wherever its parts stand: "Failures per 10^6 h", "MTBF (h) x 1000"."""

import math
import re
from functools import lru_cache

from sojourn.model.parameters import Dimension
from sojourn.model.units import TimeUnit
from sojourn.quantities.numbers import without_noise
from sojourn.quantities.units import PERCENT, Unit, folded, read_amount
from sojourn.quantities.vocabulary import (
    ALL_UNIT_WORDS,
    COUNTED_WORDS,
    HIGH_WORDS,
    IDLE_WORDS,
    LOW_WORDS,
    MIDDLE_WORDS,
    MULTIPLIERS,
    NAMED_RATES,
    OF_WORDS,
    PER_WORDS,
    TIME_QUALIFIERS,
    TWO_FACED_WORDS,
    UNIT_WORDS,
    WITHIN_WORDS,
    any_of,
)

_TIME_WORD = rf"{any_of(ALL_UNIT_WORDS)}\b"
_PER = rf"(?:/|\b{any_of(PER_WORDS)}\b)"
_THOUSANDS = r"1(?:0{3,}|0{0,2}(?:[ ,.']000)+)(?![\d,.]?\d)"

# Other spellings of multipliers, each with the one that `_MULTIPLIER` knows.
_RESPELLINGS = (
    (r"(?<![\d,.])(?:1[ ,.]?000'?s|'?000s|'000)\b", " thousand "),
    (r"(?:\b|(?<=\bx))10?e([-+]?\d\d?)(?!\d)", r" 10^\1 "),  # 10E-6 is meant as 1E-6
    (r"([(\[]|\bx ?)e([-+]0?[369])(?!\d)", r"\1 10^\2 "),
    (r"(?:\b|(?<=\bx))10\^(?:([-+]?\d\d?)|\(([-+]?\d\d?)\))(?!\d)", r" 10^\1\2 "),
    (rf"(?:\b|(?<=\bx))10(-[369])(?= ?(?:{_PER}|[)\]]|$))", r" 10^\1 "),  # a superscript that lost its place
    (rf"({_PER} ?|[(\[])10([69])(?= ?{_TIME_WORD})", r"\1 10^\2 "),
    (r"(?<=000)(?=[^\W\d_])", " "),
    (r"\bk(?:ilo-?)?(?=(?:hours?|hrs?|h)\b)", " thousand "),
    (r"\b(?:unit|item|component)[- ](?=years?\b|hours?\b)", ""),  # a rate is that of one unit anyway
    (r"% ?/ ?a\b", "%/yr"),
)
# Each has one group, the multiplier. A bare 1000 is none where it may be a name's part: "P-1000", "at 1000 rpm".
_MULTIPLIERS = (
    rf"(?:\bx ?)?(10\^[-+]?\d\d?|\b{any_of(MULTIPLIERS)}\b)\.?",
    rf"(%)(?= ?{_PER})",
    rf"\bx ?({_THOUSANDS}|100?\b)",
    rf"(?<![\w.,-])({_THOUSANDS})(?= {any_of(OF_WORDS)}?{_TIME_WORD})",
    rf"(?:(?<=/)|(?<=/ )|{'|'.join(f'(?<={word} )' for word in PER_WORDS)})({_THOUSANDS})",
    rf"(?<=[(\[])({_THOUSANDS}(?=[)\]])|100?(?= {_TIME_WORD}))",
)
_MULTIPLIER = re.compile("|".join(_MULTIPLIERS))
# As in "Downtime (min/day)" or "hours a year", which is neither a time nor a rate.
_RATIO_OF_TIMES = re.compile(rf"(?<![^\W\d])(?:{any_of(UNIT_WORDS)}|std)\.? ?(?:{_PER}|\ban?\b) ?{_TIME_WORD}")
_EXPLAINED = {
    *ALL_UNIT_WORDS, *PER_WORDS, *WITHIN_WORDS, *COUNTED_WORDS, *TIME_QUALIFIERS, *LOW_WORDS, *MIDDLE_WORDS,
    *HIGH_WORDS, *IDLE_WORDS,
}  # fmt: skip


@lru_cache(1024)  # a log asks for every cell
def unit_in(heading: str, dimension: Dimension | None = None) -> Unit | None:
    """The unit that a heading names, if any. It has no `time` if the heading gives only a multiplier.

    Where the column's `dimension` is known it prevails: "Rate (h)" is per hour, and "MTBF / h" is in hours.
    """
    text, written = _split(heading)
    multipliers = set(map(read_amount, written))
    time, span, is_rate = _time_in(text)
    if dimension is None and time is not None:
        dimension = "rate" if is_rate else "time"
    count = read_amount(span) if dimension == "rate" else 1.0  # "Downtime in 24 h" is in hours
    if time is None:
        named = next((name for name in NAMED_RATES if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)), None)
        if named and dimension != "time":
            (count, time), dimension = NAMED_RATES[named], "rate"
            multipliers -= {count, 1 / count}  # as in "FIT (10^-9)", which says it twice
        elif not multipliers:
            return PERCENT if "%" in text else None
    if dimension == "rate":  # "x 10^6 /h" and "10^-6 /h" both mean per million hours: no rate is a million an hour
        multipliers = {without_noise(max(each, 1 / each)) for each in multipliers}
    return Unit(dimension, time, without_noise(count * math.prod(multipliers)))


@lru_cache(1024)
def time_unit_in(heading: str) -> TimeUnit | None:
    """The unit of time that a heading names, whatever multiplies it."""
    return _time_in(_split(heading)[0])[0]


@lru_cache(1024)
def clock_unit_in(heading: str) -> TimeUnit:
    """What stands before the first colon of a column's times: hours, unless the heading says mm:ss or dd:hh:mm."""
    text = heading.casefold()
    if re.search(r"\b(dd?|days?):h", text):
        return "day"
    return "minute" if re.search(r"(?<![:m])(mm?|min):s", text) else "hour"


@lru_cache(1024)
def unexplained_in(heading: str) -> tuple[str, ...]:
    """The words that stand where a heading has its unit, and are not understood: "MTBF (cycles)", "per km and year"."""
    text = _split(heading)[0]
    if ratio := _RATIO_OF_TIMES.search(text):
        return (ratio[0],)
    for name in sorted(NAMED_RATES, key=len, reverse=True):
        text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", "(year)", text)
    parts = re.findall(r"[(\[][^)\]]*", text)
    if timed := [part for part in parts if _time_in(part)[0] or re.search(rf"{_PER}|^.[\d\W]*\d[\d\W]*$", part)]:
        parts = timed  # beside "(h)", a "(site)" is a remark
    elif _time_in(text)[0]:
        parts = []
    parts += re.findall(rf"(?:{_PER}|\b{any_of(WITHIN_WORDS)}\b).*", re.sub(r"[(\[][^)\]]*", "", text))
    span = _time_in(text)[1]
    said = (word for part in parts for word in re.findall(r"[^\W\d_]+|\d+(?:[.,]\d+)?", part))
    return tuple(word for word in said if word not in _EXPLAINED and word not in ("1", span))


def _split(heading: str) -> tuple[str, list[str]]:
    """The heading in lower case without its multipliers, and those."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", heading))
    for pattern, spelling in _RESPELLINGS:
        text = re.sub(pattern, spelling, text)
    text = " ".join(text.split())
    found = [next(filter(None, match.groups())) for match in _MULTIPLIER.finditer(text)]
    return " ".join(_MULTIPLIER.sub(" ", text).split()), found


def _time_in(text: str) -> tuple[TimeUnit | None, str | None, bool]:
    """The last unit of time, preferring brackets; its count, as in "per 5 years"; and whether it reads as a rate."""
    if text == "min":  # the lower end of a range
        return None, None, False
    for part in (*re.findall(r"[(\[][^)\]]*", text)[::-1], text):
        part = re.sub(r"'s\b|\bor \w\b", "", part)  # "unit's life" and "F or S" are not in seconds
        if _RATIO_OF_TIMES.search(part):
            return None, None, False
        words = list(re.finditer(r"[^\W_]+|%", part))
        for word in reversed(words):
            before = re.sub(rf"\b(?:{any_of(OF_WORDS)}|{any_of(TIME_QUALIFIERS)} )$", "", part[: word.start()])
            per = re.search(rf"(?:(?P<per>{_PER})|\b{any_of(WITHIN_WORDS)}\b) ?(?P<count>\d+(?:[.,]\d+)?)? ?$", before)
            is_doubtful = len(word[0]) == 1 or word[0] == "min"  # these count only at the end, or after "per"
            if word[0] in TWO_FACED_WORDS:
                is_unit = word is words[-1] and _shows_as_unit(word[0], before, per is not None)
            else:
                is_unit = word[0] in UNIT_WORDS and bool(not is_doubtful or word is words[-1] or (per and per["per"]))
            if is_unit:
                return (
                    ALL_UNIT_WORDS[word[0]],
                    per["count"] if per else None,
                    bool(per and (per["per"] or per["count"])),
                )
    return None, None, False


def _shows_as_unit(word: str, before: str, follows_per: bool) -> bool:
    """Whether a word such as "Tag" or "a" is a unit here: it is in "Ausfälle/Tag", but not in "Equipment/Tag"."""
    if before.strip() in ("(", "["):
        return word != "tag"
    if word in ("tag", "a") and before.rstrip().endswith("/"):
        return bool(re.search(rf"(?:^|[(\[\d%]|\b{any_of(COUNTED_WORDS)}|rate) ?/ ?$|[(\[]\w+ ?/ ?$", before))
    return follows_per
