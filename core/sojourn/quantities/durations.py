"""Lengths of time that carry their own units: 45 min, 2d 4h, 1h30, 26:15:00, "1 day, 2:00:00" and PT1H30M."""

import math
import re
from collections.abc import Callable

from sojourn.model.units import SECONDS, TimeUnit, convert_time
from sojourn.quantities.numbers import read_number, tidy
from sojourn.quantities.vocabulary import ALL_UNIT_WORDS, AND_WORDS, any_of

_LONGEST_TEXT = 100
_PART = re.compile(rf"(\d{{1,3}}(?: \d{{3}})+|[\d.,]*\d) ?([^\W\d_]+)(?:\(s\))?\.?(?:,? {any_of(AND_WORDS)} |, | ?)")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([^\W\d_]+)\.?)?")
_DAYS_AND_CLOCK = re.compile(r"(\d{1,6})[.: ]([01]\d|2[0-3]):([0-5]\d):([0-5]\d)")  # 1.02:30:00, as databases write it
_ISO = re.compile(r"p(?:([\d.]+)d)?(?:t(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?")
_ISO_UNITS: tuple[TimeUnit, ...] = ("day", "hour", "minute", "second")

_Parts = list[tuple[float, TimeUnit]]


def read_duration(
    text: str, unit: TimeUnit, *, number: Callable[[str], float] = read_number, clock: TimeUnit = "hour"
) -> float | None:
    """The length in `unit`, or None if the text is not one. A bare number is not.

    `number` reads each number in it, and `clock` is the unit of what stands before a first colon.
    """
    if len(text) > _LONGEST_TEXT:
        return None
    plain = tidy(text).casefold()
    parts = _iso_parts(plain) or _written_parts(plain, number, clock)
    return math.fsum(convert_time(amount, own, unit) for amount, own in parts) if parts else None


def _iso_parts(text: str) -> _Parts:
    """The forms that programs write. Of ISO's only those with a T, since P2D could be a name."""
    match = _ISO.fullmatch(text) if "t" in text else _DAYS_AND_CLOCK.fullmatch(text)
    if match is None:
        return []
    return [(read_number(amount), unit) for amount, unit in zip(match.groups(), _ISO_UNITS, strict=True) if amount]


def _written_parts(text: str, number: Callable[[str], float], clock: TimeUnit) -> _Parts:
    """Numbers with units that grow ever smaller, and then perhaps a time of the clock."""
    parts: _Parts = []
    position = 0
    while match := _PART.match(text, position):
        last = parts[-1][1] if parts else None
        is_minutes = match[2] == "m" and last in ("day", "hour")  # on its own, m could be months
        is_days = match[2] == "j" and re.match(r"\d+ ?[h:]", text[match.end() :])  # on its own, j could be years
        is_minutes |= match[2] == "m" and bool(re.fullmatch(r"\d\d? ?s", text[match.end() :]))
        unit = "minute" if is_minutes else "day" if is_days else ALL_UNIT_WORDS.get(match[2])
        if unit is None or (last and SECONDS[unit] >= SECONDS[last]):
            return []
        parts.append((number(match[1]), unit))
        position = match.end()
    rest, last = text[position:], parts[-1][1] if parts else None
    if not rest:
        return parts
    if last == "hour" and re.fullmatch(r"[0-5]\d", rest):  # 1h30
        return [*parts, (float(rest), "minute")]
    if last in (None, "day") and (match := _CLOCK.fullmatch(rest)):
        named = ALL_UNIT_WORDS.get(match[4]) if match[4] else "hour" if last else clock  # 1:30 h, or 1:30 min
        if named == "hour" or (named == "minute" and not last) or (named == "day" and not match[4]):
            return [*parts, _clock_part(match, named)]
    return []


def _clock_part(match: re.Match[str], unit: TimeUnit) -> tuple[float, TimeUnit]:
    if unit == "minute" and match[3]:  # under mm:ss, what reaches an hour gets a third field
        unit = "hour"
    second_field = int(match[2]) + float((match[3] or "0").replace(",", ".")) / 60
    return int(match[1]) + second_field / (24 if unit == "day" else 60), unit
