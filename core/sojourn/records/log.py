"""Turns the rows of a log into outages, in hours."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import time

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.dates import CLOCK, Dates, clock_hours, is_date
from sojourn.files.tables.numbers import Numbers, is_number, unit_in
from sojourn.files.tables.table import BadRows, Raw, RawTable, list_bad, mostly, text_of
from sojourn.model.units import SECONDS, UNIT_WORDS
from sojourn.records.layout import Layout, clock_of, is_clock
from sojourn.records.vocabulary import is_unclear, meanings

_YEAR_2900 = 1000 * 8766.0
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
                return self.numbers.hours(cell, self._unit or unit_in(header) or unit_in(self._header), self._header)
            except AmbiguityError as error:
                if error.setting == "time_unit" and 20_000 < self.numbers.read(cell) < 80_000:
                    error.choices["excel"] = "Excel dates"
                raise
        if ":" not in str(cell) and is_number(cell) and 10_000 < (days := self.numbers.read(cell)) < 100_000:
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
        unit, table = self._unit or unit_in(header) or unit_in(self._header), self.table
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


@dataclass
class Log:
    """Each outage has its row in the table. An open one ends at infinity. In a list, `ends` is unused."""

    clock: Clock
    units: Sequence[str]  # by row of the table
    rows: list[int]
    starts: Floats
    ends: Floats
    has_repairs: bool = True
    last_seen: dict[str, float] = field(default_factory=dict)  # where a unit has a closing row
    failed: Sequence[bool] = ()  # in a list, by row of the table
    counts: Sequence[float] = ()

    @property
    def bad(self) -> BadRows:
        return self.clock.bad


def read_log(table: RawTable, layout: Layout) -> Log:
    clock = Clock(table, layout.start or "", layout.time_unit)
    units = _names(table.texts(layout.equipment)) if layout.equipment else [""] * len(table.numbers)
    if layout.equipment:
        clock.refuse([row for row, unit in enumerate(units) if not unit], f"{quoted(layout.equipment)} is empty.")
    said = table.texts(layout.status) if layout.status and layout.kind != "outages" else ["failed"] * len(units)
    if layout.status and layout.kind == "events" and clock.is_dated and is_unclear(layout.status, set(said)):
        raise InputError(f"In {quoted(layout.status)}, 1 could be running or failed. Head it “Running” or “Failed”.")
    meant = meanings(layout.status or "", set(said), is_dated=clock.is_dated)
    for row, value in enumerate(said):
        if value not in meant or (layout.kind == "times" and meant[value] == "restored"):
            clock.refuse([row], f"{quoted(value)} is not a status such as failed, restored or censored.")
    if layout.kind == "times":
        # A survivor's time may end in +, or stand in a column of its own.
        cells = table.column(layout.start or "")
        others = table.column(layout.end) if layout.end else cells
        lasted = [str(cell).endswith("+") or cell == "" for cell in cells]
        cells = [c.rstrip("+ ") or other if isinstance(c, str) else c for c, other in zip(cells, others, strict=True)]
        times = clock.lengths(layout.start or "", None, cells)
        counts = clock.each(layout.count, clock.numbers.read) if layout.count else np.ones(len(units))
        clock.refuse(np.flatnonzero(times < 0).tolist(), "The time is negative.")
        clock.refuse(np.flatnonzero((counts < 0) | (counts % 1 > 0)).tolist(), "The count is not a whole number.")
        rows, failed = (
            clock.sound(),
            [meant.get(v) == "failed" and not lives for v, lives in zip(said, lasted, strict=True)],
        )
        return Log(clock, units, rows, times[rows], times[rows], False, {}, failed, counts.tolist())
    starts = clock.moments(layout.start or "")
    if layout.kind == "events":
        log = _paired(clock, units, starts.tolist(), [meant.get(value, "") for value in said], layout)
    else:
        ends = starts
        if layout.end or layout.duration:
            ends = (
                clock.ends(layout.end, starts)
                if layout.end
                else starts + clock.lengths(layout.duration or "", math.inf)
            )
        clock.refuse(np.flatnonzero(ends < starts).tolist(), "It ends before it starts.")
        rows = clock.sound()
        log = Log(clock, units, rows, starts[rows], ends[rows], bool(layout.end or layout.duration))
    return _without_lost_ends(log) if layout.equipment or layout.kind == "events" else log


def _names(texts: list[str]) -> list[str]:
    """Names that differ only in case or spacing are one, spelt as they first were."""
    first: dict[str, str] = {}
    spelt = {text: first.setdefault(" ".join(text.casefold().split()), text) for text in dict.fromkeys(texts)}
    return [spelt[text] for text in texts]


def _paired(clock: Clock, units: Sequence[str], times: list[float], meant: Sequence[str], layout: Layout) -> Log:
    """An end closes the unit's open start whose other cells are the same, or else its latest."""
    table, has_repairs = clock.table, "restored" in meant
    used = [table.column(header) for header in (layout.start, layout.status) if header]
    details = list(zip(units, *(c for c in table.columns if not any(c is each for each in used)), strict=True))
    waiting: dict[str, list[int]] = defaultdict(list)
    spans: dict[int, list[float]] = {}
    last_seen: dict[str, float] = {}
    closed: dict[tuple[object, ...], int] = {}  # the start that each end row closed
    twins: dict[tuple[object, ...], int] = {}
    for row in sorted(clock.sound(), key=lambda row: (times[row], meant[row] != "failed")):
        unit, at, key = units[row], times[row], (times[row], *details[row])
        if meant[row] == "survived":
            last_seen[unit] = at
        elif meant[row] == "failed":
            spans[row] = spans[twins[key]] if key in twins else [at, math.inf if has_repairs else at]
            waiting[unit] += [row] * (has_repairs and key not in twins)
            twins.setdefault(key, row)
        elif key in closed:
            continue
        elif waiting[unit]:
            start = next((each for each in waiting[unit][-50:] if details[each] == details[row]), waiting[unit][-1])
            waiting[unit].remove(start)
            spans[start][1], closed[key] = at, start
        else:
            clock.refuse([row], "It ends an outage that has no start.")
    late = [row for row, (at, _) in spans.items() if at > last_seen.get(units[row], math.inf)]
    clock.refuse(late, "It comes after the row that closes its unit's record.")
    rows = [row for row in clock.sound() if row in spans]
    starts, ends = np.array([spans[row] for row in rows], dtype=float).reshape(-1, 2).T
    return Log(clock, units, rows, starts, ends, has_repairs, last_seen)


def _without_lost_ends(log: Log) -> Log:
    """An outage with no end cannot still be open if a later one of its unit was repaired."""
    repaired: dict[str, float] = {}
    for row, start, end in zip(log.rows, log.starts.tolist(), log.ends.tolist(), strict=True):
        if end < math.inf and start > repaired.get(log.units[row], -math.inf):
            repaired[log.units[row]] = start
    open_ones = np.flatnonzero(np.isinf(log.ends)).tolist()
    lost = [at for at in open_ones if log.starts[at] < repaired.get(log.units[log.rows[at]], -math.inf)]
    log.clock.refuse([log.rows[at] for at in lost], "It has no end, yet its unit fails again later.")
    log.rows = np.delete(np.array(log.rows, dtype=int), lost).tolist()
    log.starts, log.ends = np.delete(log.starts, lost), np.delete(log.ends, lost)
    return log
