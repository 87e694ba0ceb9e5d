"""Reads a table's columns of dates, times and lengths, in hours."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.dates import CLOCK, Dates, clock_hours, is_date
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Raw, RawTable, list_bad, text_of
from sojourn.model.units import SECONDS, TimeUnit
from sojourn.quantities.vocabulary import UNIT_WORDS
from sojourn.records.columns import SAMPLE, Column, is_blank, packed_clock
from sojourn.records.vocabulary import named_unit

# Excel counts a date in days from 1900.
_LIKELY_SERIALS = (20_000, 80_000)  # 1954 to 2119: plain numbers for which that reading is offered
_POSSIBLE_SERIALS = (10_000, 100_000)  # 1927 to 2173: numbers that are read so among dates
NEVER = 1000 * 8766.0  # the year 2900. Databases write 9999 for "no date"
_ROWS_TO_REPEAT, _FEW_DIFFERENT = 5000, 0.8  # with more that differ, looking cells up saves nothing
_TWO_FIELDS = re.compile(r"\d+:\d\d")


def sampled(table: RawTable) -> RawTable:
    """Evenly spaced rows, on which to check a guess quickly."""
    step = len(table.numbers) // SAMPLE + 1
    return replace(table, columns=[cells[::step] for cells in table.columns], numbers=table.numbers[::step])


class Clock:
    """Reads a table's columns of times. A cell that cannot be read is NaN, and its row goes into `bad`.

    `unit` is that of plain numbers. If `fills_gaps`, it is only for columns whose headings name none.
    """

    def __init__(self, table: RawTable, header: str, unit: str | None, *, fills_gaps: bool = False) -> None:
        self.table, self.bad = table, dict(table.bad)
        self.numbers, self._dates, self._header = Numbers(table), Dates(table), header
        self._unit, self._fills_gaps = next((each for each in SECONDS if each == unit), None), fills_gaps
        self.is_dated = unit == "excel" or Column(table, header).is_date or not table.numbers
        self.matters: Flags = np.ones(len(table.numbers), dtype=bool)  # the rows by which `sound` judges the columns

    def unit_of(self, header: str) -> TimeUnit | None:
        return (named_unit(header) or self._unit) if self._fills_gaps else (self._unit or named_unit(header))

    def moment(self, cell: Raw, header: str = "") -> float:
        if not self.is_dated:
            header = header if named_unit(header) else self._header
            try:
                return self.numbers.hours(cell, self.unit_of(header), header)
            except AmbiguityError as error:
                is_plain = error.setting == "time_unit" and is_number(cell)
                if is_plain and _LIKELY_SERIALS[0] < self.numbers.read(cell) < _LIKELY_SERIALS[1]:
                    error.choices["excel"] = "Excel dates"
                raise
        if ":" not in str(cell) and is_number(cell):
            days = self.numbers.read(cell)
            if _POSSIBLE_SERIALS[0] < days < _POSSIBLE_SERIALS[1]:
                return round(days * 86_400) / 3600
            cell = text_of(cell)  # 20250115 in a workbook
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

    def moments(self, header: str, empty: float | None = None, beside: str | None = None) -> Floats:
        """`beside` is the column with the times of day."""
        are_texts = self.is_dated and all(isinstance(cell, str) and ":" in cell for cell in self.table.column(header))
        found = self.each(header, self._dates.read if are_texts else lambda cell: self.moment(cell, header), empty)
        if self.is_dated:
            if empty is None:
                self.refuse(found > NEVER, f"{quoted(header)}: The date is a placeholder.")
            found[found > NEVER] = math.nan if empty is None else empty
        return found + self.times_of_day(beside, 0.0) if beside else found

    def times_of_day(self, header: str, empty: float) -> Floats:
        cells = self.table.column(header)
        if Column(self.table, header).mostly(lambda cell: len(text_of(cell)) > 4 and text_of(cell).isdigit()):
            cells = [text_of(cell).zfill(6) if cell != "" else cell for cell in cells]  # 003000 without its zeros
        return self.each(header, _time_of_day, empty, cells)

    def lengths(
        self, header: str, empty: float | None = None, cells: Sequence[Raw] | None = None, like: str = ""
    ) -> Floats:
        """Another column may hold each row's unit, or the minutes that go with whole hours.

        A heading that names no unit has that of the column `like`.
        """
        heading = like if like and not named_unit(header) else header
        unit, cells = self.unit_of(heading), cells or self.table.column(header)
        if units := self.unit_column(header):
            pairs = list(zip(cells, self.table.texts(units), strict=True))
            joined = {pair: self._with_unit(*pair) for pair in set(pairs)}
            cells = [joined[pair] for pair in pairs]
        elif named_unit(header) == "minute" and ":" not in header:  # 30:00 under "minutes" is half an hour
            cells = [f"{c} min" if isinstance(c, str) and _TWO_FIELDS.fullmatch(c) else c for c in cells]
        found = self.each(header, lambda cell: self.numbers.hours(cell, unit, heading), empty, cells)
        if minutes := self.minutes_column(header):
            extra = self.each(minutes, self.numbers.read, 0.0) / 60
            found = np.where(np.isinf(found) & (extra > 0), 0, found) + extra
        return found

    def _with_unit(self, cell: Raw, unit: str) -> Raw:
        if not (unit and is_number(cell)):
            return cell
        has_exponent = re.search(r"[eE][-+]?\d\d?$", text_of(cell))  # which a duration cannot have
        return f"{self.numbers.read(cell):.12f} {unit}" if has_exponent else f"{text_of(cell)} {unit}"

    def unit_column(self, header: str) -> str | None:
        """The next one, or any that is headed as a unit."""
        place = self.table.position(header)
        columns = [Column(self.table, each) for each in self.table.headers]
        is_open = not named_unit(header)
        possible = columns[place + 1 : place + 2] + [
            each for each in columns if is_open and each.has("unit of measure")
        ]
        return next((each.header for each in possible if each.is_time_units), None)

    def minutes_column(self, header: str) -> str | None:
        following = self.table.headers[self.table.position(header) + 1 :][:1]
        units = [UNIT_WORDS.get(each.casefold()) for each in (header, *following)]
        return following[0] if units == ["hour", "minute"] else None

    def counts(self, header: str | None, empty: float | None = None) -> Floats:
        """Whole numbers. With no column, each row counts once."""
        if not header:
            return np.ones(len(self.table.numbers))
        found = self.each(header, self.numbers.read, empty)
        self.refuse((found < 0) | (found % 1 > 0), "The count is not a whole number.")
        return found

    def each(
        self, header: str, read: Callable[[Raw], float], empty: float | None = None, cells: Sequence[Raw] = ()
    ) -> Floats:
        """Where cells repeat, as days, times of day and durations do, each different one is read once."""
        cells = cells or self.table.column(header)
        first = cells[:_ROWS_TO_REPEAT]
        different = list(dict.fromkeys(cells)) if len(set(first)) < _FEW_DIFFERENT * len(first) else cells
        values: list[float | None] = []
        faults: dict[Raw, str] = {}
        for cell in different:
            try:
                is_empty = is_blank(cell)
                if is_empty and empty is None:
                    raise InputError("It is empty.")
                values.append(empty if is_empty else read(cell))
            except AmbiguityError as error:
                number = self.table.numbers[cells.index(cell)]
                raise AmbiguityError(f"Row {number}: {error}", error.setting, error.choices) from None
            except InputError as error:
                faults[cell] = f"{quoted(header)}: {error}"
                values.append(math.nan)
        for number, cell in zip(self.table.numbers, cells, strict=True) if faults else ():
            if cell in faults:
                self.bad.setdefault(number, faults[cell])
        if different is not cells:
            values = list(map(dict(zip(different, values, strict=True)).get, cells))
        return np.array(values, dtype=float)

    def refuse(self, rows: Sequence[int] | Flags, cause: str) -> None:
        for row in np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows:
            self.bad.setdefault(self.table.numbers[row], cause)

    def sound(self) -> list[int]:
        """The rows that were read. If they are the fewer, the columns have been misunderstood."""
        if not self.bad:
            return list(range(len(self.table.numbers)))
        rows = [row for row, number in enumerate(self.table.numbers) if number not in self.bad]
        if 2 * self.matters[rows].sum() < self.matters.sum() + len(self.table.bad):
            raise InputError("\n".join(["Most rows cannot be read. Check the columns.", *list_bad(self.bad, 5)[:5]]))
        return rows


def _time_of_day(cell: Raw) -> float:
    cell = cell.time() if isinstance(cell, datetime) else cell
    if is_number(cell):
        if (hours := packed_clock(cell)) is not None:
            return hours
    elif match := CLOCK.fullmatch(cell.isoformat() if isinstance(cell, time) else text_of(cell)):
        return clock_hours(match)
    raise InputError(f"{quoted(cell)} is not a time of day.")
