"""Lengths of time that carry their own units: 45 min, 2d 4h, 1h30, 26:15:00, "1 day, 2:00:00" and PT1H30M."""

import math
import re
from collections.abc import Callable

from sojourn.model.units import SECONDS, TimeUnit, convert_time
from sojourn.quantities.numbers import read_number, tidy
from sojourn.quantities.vocabulary import UNIT_WORDS

_LONGEST_TEXT = 100
_PART = re.compile(r"(\d{1,3}(?: \d{3})+|[\d.,]*\d) ?([^\W\d_]+)\.?(?:,? and |, | ?)")
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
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
    parts = _iso_parts(plain, number) or _written_parts(plain, number, clock)
    return math.fsum(convert_time(amount, own, unit) for amount, own in parts) if parts else None


def _iso_parts(text: str, number: Callable[[str], float]) -> _Parts:
    """Only the form with a T, since P2D could be a name."""
    match = _ISO.fullmatch(text) if "t" in text else None
    if match is None:
        return []
    return [(number(amount), unit) for amount, unit in zip(match.groups(), _ISO_UNITS, strict=True) if amount]


def _written_parts(text: str, number: Callable[[str], float], clock: TimeUnit) -> _Parts:
    """Numbers with units that grow ever smaller, and then perhaps a time of the clock."""
    parts: _Parts = []
    position = 0
    while match := _PART.match(text, position):
        last = parts[-1][1] if parts else None
        is_minutes = match[2] == "m" and last in ("day", "hour")  # on its own, m could be months
        unit = "minute" if is_minutes else UNIT_WORDS.get(match[2])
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
        return [*parts, _clock_part(match, "hour" if last else clock)]
    return []


def _clock_part(match: re.Match[str], unit: TimeUnit) -> tuple[float, TimeUnit]:
    second_field = int(match[2]) + float(match[3] or 0) / 60
    return int(match[1]) + second_field / (24 if unit == "day" else 60), unit
