"""Reads a table's columns of dates, times and lengths, in hours."""

import math
from collections.abc import Callable, Sequence
from datetime import time

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.dates import CLOCK, Dates, clock_hours, is_date
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Raw, RawTable, list_bad, mostly, text_of
from sojourn.model.units import SECONDS
from sojourn.quantities.headings import time_unit_in
from sojourn.quantities.vocabulary import UNIT_WORDS
from sojourn.records.layout import clock_of, is_clock

_YEAR_2900 = 1000 * 8766.0
# Excel counts a date in days from 1900.
_LIKELY_SERIALS = (20_000, 80_000)  # 1954 to 2119: plain numbers for which that reading is offered
_POSSIBLE_SERIALS = (10_000, 100_000)  # 1927 to 2173: numbers that are read so among dates
_OPEN = {"", "-", "–", "—", "open", "ongoing", "n/a", "na", "null", "none", "still out"}


class Clock:
    """Reads a table's columns of times. A cell that cannot be read is NaN, and its row goes into `bad`."""

    def __init__(self, table: RawTable, header: str, unit: str | None) -> None:
        self.table, self.bad = table, dict(table.bad)
        self.numbers, self._dates, self._header = Numbers(table), Dates(table), header
        self._unit = next((each for each in SECONDS if each == unit), None)
        self.is_dated = unit == "excel" or mostly(table.column(header), is_date) or not table.numbers

    def moment(self, cell: Raw, header: str = "") -> float:
        if not self.is_dated:
            try:
                return self.numbers.hours(
                    cell, self._unit or time_unit_in(header) or time_unit_in(self._header), self._header
                )
            except AmbiguityError as error:
                if error.setting == "time_unit" and _LIKELY_SERIALS[0] < self.numbers.read(cell) < _LIKELY_SERIALS[1]:
                    error.choices["excel"] = "Excel dates"
                raise
        if ":" not in str(cell) and is_number(cell):
            days = self.numbers.read(cell)
            if _POSSIBLE_SERIALS[0] < days < _POSSIBLE_SERIALS[1]:
                return round(days * 86_400) / 3600
        return self._dates.read(cell)

    def bound(self, text: str, side: str) -> float:
        """An end of the observation period."""
        try:
            if not self.is_dated and is_date(text):
                raise InputError("The log's times are plain numbers, so it cannot be a date.")
            return self.moment(text)
        except AmbiguityError:
            raise
        except InputError as error:
            raise InputError(f"The period's {side}: {error}") from None

    def moments(self, header: str, empty: float | None = None) -> Floats:
        found = self.each(header, lambda cell: self.moment(cell, header), empty)
        if beside := clock_of(self.table, header):
            found += self.each(beside, _time_of_day, 0.0)
        return found

    def ends(self, header: str, starts: Floats) -> Floats:
        """A bare time of day is the next such after the start. The year 9999 stands for no end."""
        if self.is_dated and mostly(self.table.column(header), is_clock):
            clock = self.each(header, _time_of_day, math.inf)
            return np.where(np.isinf(clock), clock, starts + np.round(np.nan_to_num(clock, posinf=0) - starts, 6) % 24)
        found = self.moments(header, math.inf)
        return np.where(found > _YEAR_2900, math.inf, found) if self.is_dated else found

    def lengths(self, header: str, empty: float | None = None, cells: Sequence[Raw] | None = None) -> Floats:
        """The next column may hold each row's unit, or the minutes that go with whole hours."""
        unit, table = self._unit or time_unit_in(header) or time_unit_in(self._header), self.table
        place = table.position(header) + 1
        following = table.headers[place] if place < len(table.headers) else ""
        cells = cells or table.column(header)
        if following and mostly(table.column(following), lambda cell: str(cell).casefold() in UNIT_WORDS):
            cells = [
                f"{text_of(c)} {u}" if c != "" else "" for c, u in zip(cells, table.column(following), strict=True)
            ]
        found = self.each(header, lambda cell: self.numbers.hours(cell, unit, header), empty, cells)
        if UNIT_WORDS.get(header.casefold()) == "hour" and UNIT_WORDS.get(following.casefold()) == "minute":
            found += self.each(following, self.numbers.read, 0.0) / 60
        return found

    def each(
        self, header: str, read: Callable[[Raw], float], empty: float | None = None, cells: Sequence[Raw] = ()
    ) -> Floats:
        found = []
        for number, cell in zip(self.table.numbers, cells or self.table.column(header), strict=True):
            try:
                is_empty = isinstance(cell, str) and len(cell) < 10 and cell.casefold() in _OPEN
                if is_empty and empty is None:
                    raise InputError("It is empty.")
                found.append(empty if is_empty else read(cell))
            except AmbiguityError as error:
                raise AmbiguityError(f"Row {number}: {error}", error.setting, error.choices) from None
            except InputError as error:
                self.bad.setdefault(number, f"{quoted(header)}: {error}")
                found.append(math.nan)
        return np.array(found, dtype=float)

    def refuse(self, rows: Sequence[int], cause: str) -> None:
        for row in rows:
            self.bad.setdefault(self.table.numbers[row], cause)

    def sound(self) -> list[int]:
        """The rows that were read. If they are the fewer, the columns have been misunderstood."""
        rows = [row for row, number in enumerate(self.table.numbers) if number not in self.bad]
        if len(rows) < len(self.bad):
            raise InputError("\n".join(["Most rows cannot be read. Check the columns.", *list_bad(self.bad, 5)[:5]]))
        return rows


def _time_of_day(cell: Raw) -> float:
    if match := CLOCK.fullmatch(cell.isoformat() if isinstance(cell, time) else text_of(cell)):
        return clock_hours(match)
    raise InputError(f"{quoted(cell)} is not a time of day.")
