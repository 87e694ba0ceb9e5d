"""Dates in a table's cells, as hours since Excel's day 0."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.table import Raw, RawTable
from sojourn.quantities.vocabulary import without_accents

EPOCH = datetime(1899, 12, 30)

_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
)
_MONTHS = {
    without_accents(name)[:size]: number
    for names in _NAMES
    for number, name in enumerate(names.split(), 1)
    for size in (3, 4, len(name))
} | {"mrz": 3}
del _MONTHS["jui"]  # June or July
_TIME = (
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)
CLOCK = re.compile(_TIME, re.IGNORECASE)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?P<a>\d{4}|\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?(?P<mark>\. ?| de |[-/ ])"
    r"(?P<b>\d\d?|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
    rf"(?:\.-|[.,] ?| de |[-/ ])(?P<c>\d{{4}}|\d\d?)(?:(?:t|,? +|, at | at ){_TIME})?",
    re.IGNORECASE,
)


_COMPACT = re.compile(r"(19|20)\d\d[01]\d[0-3]\d([ T]\d{4}(\d\d)?)?")


def is_date(cell: Raw) -> bool:
    if isinstance(cell, str) and _COMPACT.fullmatch(cell):
        return True
    return isinstance(cell, date) or (isinstance(cell, str) and _DATE.fullmatch(" ".join(cell.split())) is not None)


def date_text(hours: float) -> str:
    return f"{EPOCH + timedelta(minutes=round(hours * 60)):%Y-%m-%d %H:%M}"


def clock_hours(match: re.Match[str]) -> float:
    hour, minute, second = int(match["hour"]), int(match["minute"] or 0), (match["second"] or "0").replace(",", ".")
    if minute > 59 or float(second) >= 61 or hour + minute / 60 > 24 or (match["half"] and hour > 12):
        raise InputError(f"{quoted(match.string)} has no such time of day.")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    zone = (match["zone"] or "z").replace(":", "")
    offset = int(zone[:3]) + int(zone[0] + (zone[3:] or "0")) / 60 if zone[0] in "+-" else 0.0
    return hour + minute / 60 + float(second) / 3600 - offset


class Dates:
    """03/04/2025 is read as the table's other dates show, and otherwise asked about. Times with a zone become UTC."""

    def __init__(self, table: RawTable) -> None:
        self._table = table
        self._days: dict[str, float] = {}
        self._clocks: dict[str, float] = {}

    def read(self, cell: Raw) -> float:
        """A log repeats its days and its times of day, so each is worked out once."""
        if not isinstance(cell, str):
            return self._read(cell)
        day, _, clock = cell.partition(" ")
        if day in self._days and clock in self._clocks:
            return (self._days[day] + self._clocks[clock]) / 3600
        found = self._read(cell)
        if clock and (match := CLOCK.fullmatch(clock)):
            self._clocks[clock] = seconds = round(clock_hours(match) * 3600, 2)
            self._days[day] = 86_400.0 * round((found - seconds / 3600) / 24)
        return found

    def _read(self, cell: Raw) -> float:
        if isinstance(cell, str) and (cell[4:5] == "-" or _COMPACT.fullmatch(cell)):
            try:
                moment = datetime.fromisoformat(cell)
                cell = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
            except (ValueError, OverflowError):
                pass
        if isinstance(cell, datetime):
            seconds = (cell - EPOCH).total_seconds()
            return (round(seconds, 2) if cell.microsecond else seconds) / 3600
        if isinstance(cell, date):
            return 24.0 * (cell - EPOCH.date()).days
        if not (match := _DATE.fullmatch(" ".join(str(cell).split()))):
            raise InputError(f"{quoted(cell)} is not a date such as 2025-04-20 08:00.")
        a, b, c = match.group("a", "b", "c")
        if len(a) == 4 and a.isdigit():
            year, month, day = a, b, c
        elif b.isalpha() or (a.isdigit() and self._is_day_first(match)):
            day, month, year = a, b, c
        else:
            month, day, year = a, b, c
        try:
            century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
            found = date(int(year) + century, _MONTHS.get(without_accents(month.lower())) or int(month), int(day))
        except ValueError:
            raise InputError(f"There is no such date as {quoted(cell)}.") from None
        hours = 24.0 * (found - EPOCH.date()).days + (clock_hours(match) if match["hour"] else 0.0)
        return round(hours * 3600, 2) / 3600

    def _is_day_first(self, match: re.Match[str]) -> bool:
        if self._table.dialect.date_order or len(self._orders_seen) == 1:
            return (
                self._table.dialect.date_order == "dmy"
                if self._table.dialect.date_order
                else "dmy" in self._orders_seen
            )
        a, b = int(match["a"]), int(match["b"])
        if a == b or (not self._orders_seen and (match["mark"][0] == "." or max(a, b) > 12)):
            return b <= 12
        cause = "The table has dates in both orders" if self._orders_seen else "No date in the table shows the order"
        choices = {"dmy": "Day, then month", "mdy": "Month, then day"}
        raise AmbiguityError(f"{cause}: is {quoted(match.string)} day or month first?", "date_order", choices)

    @cached_property
    def _orders_seen(self) -> set[str]:
        seen, start = set(), re.compile(r"(?:[A-Za-z]+,? )?(\d\d?)[-/. ]+(\d\d?)[-/. ]+\d\d")
        for cells in self._table.columns:
            for text in (
                {cell[: 10 if cell[:1].isdigit() else 22] for cell in cells if isinstance(cell, str)}
                if any(map(is_date, cells[:200]))
                else ()
            ):
                if (match := start.match(text)) and (int(match[1]) > 12) != (int(match[2]) > 12):
                    seen.add("dmy" if int(match[1]) > 12 else "mdy")
        return seen
