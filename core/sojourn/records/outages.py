"""From a log of outages or events to its findings: filtered first, then merged, then summed for each group."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from sojourn.errors import InputError, quoted
from sojourn.files.tables.dates import date_text
from sojourn.files.tables.table import MAX_ROWS
from sojourn.records.clock import Clock
from sojourn.records.columns import Column
from sojourn.records.equipment import unit_names
from sojourn.records.findings import ALL, FIRST_ROWS, Findings, Scope, Understood
from sojourn.records.guesswork import Guess
from sojourn.records.history import Evidence, History, evidence, touching
from sojourn.records.log import (
    Log,
    Window,
    read_events,
    read_outages,
    without_lost_ends,
)
from sojourn.records.merging import Merger, numbered
from sojourn.records.questions import Question
from sojourn.records.screening import Screening, matching_rows
from sojourn.records.statuses import status_meanings
from sojourn.records.vocabulary import Meaning, work_of

UNLISTED = "Units not in the log"  # the name of their group
MAX_PAIRS = 200_000  # of a cause and a unit
_FEW_ZEROS = 0.05  # of the rows: so many durations may just be rounded down
_OTHER_EVENTS = {
    "goes on": "still down",
    "restored": "runs again",
    "entered": "observation begins",
    "survived": "observation ends",
}


class OutageLog:
    """Arrays that are not part of a `Log` go by the rows of the table."""

    def __init__(self, guess: Guess, clock: Clock, scope: Scope) -> None:
        self._guess, self._layout, self._clock, self._scope = guess, guess.layout, clock, scope
        self._names = unit_names(guess.table, guess.layout)
        self._units = numbered(self._names)
        self._meant = self._meanings()
        is_failure = np.array([each.startswith("failed") for each in self._meant], dtype=bool)
        screening = Screening(guess, scope.where, scope.group_by, is_failure)
        self._notes, self.used = screening.notes, screening.used
        self._stops, self._counted = screening.stops, screening.failures & is_failure
        if self._layout.kind == "outages":
            clock.matters = screening.counted
        if self._layout.equipment:
            clock.refuse(
                [row for row, name in enumerate(self._names) if not name], f"{quoted(self._layout.equipment)} is empty."
            )
        self._log = self._read()
        for row in np.flatnonzero(~self._stops).tolist():  # a warning that cannot be read spoils nothing
            clock.bad.pop(guess.table.numbers[row], None)

    def _meanings(self) -> list[Meaning]:
        status = self._guess.role("status")
        if status is None:
            return ["failed"] * len(self._names)
        meant = status_meanings(status.header, status.values, self._layout, is_dated=self._clock.is_dated)
        return [meant[text] for text in status.texts]

    def _read(self) -> Log:
        layout, clock, given = self._layout, self._clock, self._guess.given
        self._counts = clock.counts(layout.count, 1.0)
        if layout.kind == "events":
            log = read_events(clock, layout, self._names, self._meant)
        else:
            log = read_outages(clock, layout, self._notes, may_ask=given.end is None and given.duration is None)
        self._is_readable = np.zeros(len(self._names), dtype=bool)
        self._is_readable[clock.sound()] = True
        self._counted &= self._counts != 0
        self._as_written = log
        log = log.part(self._stops[log.rows])
        return without_lost_ends(log, clock, self._units) if layout.equipment or layout.kind == "events" else log

    def findings(self) -> Findings:
        layout, scope, log = self._layout, self._scope, self._log
        period = self._period()
        logged = list(
            dict.fromkeys(self._names[row] for row in np.flatnonzero(self._is_readable | ~self._stops).tolist())
        )
        logged = [name for name in logged if name or not layout.equipment]
        observed = self._filtered(logged)
        units = len(observed) if scope.units is None else scope.units
        if not units:
            raise InputError("The log has no rows. If nothing failed, give the number of units that were observed.")
        if not max(1, len(observed)) <= units <= MAX_ROWS:
            raise InputError(
                f"The number of units must be from {max(1, len(observed)):,}, as in the log, to {MAX_ROWS:,}."
            )
        fleet = 1 if layout.equipment or not logged else units
        if fleet > 1:
            self._notes.append(
                "With no equipment column, outages are not merged, and times between failures are unknown."
            )
        wanted = set(observed)
        log = log.part(np.array([name in wanted for name in self._names], dtype=bool)[log.rows])
        log = self._without_empty_outages(log)
        merger = Merger(self._guess, self._clock, scope, self._units, log.has_repairs)
        done = merger.merge(log, self._counted, self._counts, is_fleet=fleet > 1)
        failures, stops, duplicates, joined = done.failures, done.stops, done.duplicates, done.joined
        self._notes += merger.notes
        if not scope.until.strip():  # the rows of the last day may now reach further
            period = (period[0], float(stops.ends[np.isfinite(stops.ends)].max(initial=period[1])))
        self.used += [each.header for each in merger.causes]
        pasts = self._histories(observed, failures, stops, period, fleet)
        age = self._age_at(period[0])
        idle = [(age, age + period[1] - period[0])] * (units - len(observed) * fleet)
        groups = self._groups(pasts, idle)
        together = evidence(ALL, pasts, self._counted, idle, log.has_repairs)
        outside = len(failures.rows) - sum(len(past.failures.rows) for past in pasts)
        self._notes += _tallies(together, duplicates, joined, max(outside, 0))
        period_text = " to ".join(map(self._time_text, period))
        table, bad = self._guess.table, self._clock.bad
        return Findings(
            table.name,
            layout,
            period_text,
            scope.chosen,
            together,
            groups,
            duplicates,
            joined,
            bad,
            self._notes,
            self._first_rows(wanted),
            self._other_stops(log, period),
        )

    def _other_stops(self, log: Log, period: Window) -> Counter[str]:
        """How often each unit stood for another reason than a failure, such as planned work."""
        is_within = np.minimum(log.ends, period[1]) > np.maximum(log.starts, period[0])
        return Counter(self._names[row] for row in log.rows[is_within & ~self._counted[log.rows]].tolist())

    def _without_empty_outages(self, log: Log) -> Log:
        """A daily sheet has a down time of 0 for each day on which nothing failed."""
        is_empty = (log.starts == log.ends) & self._counted[log.rows] & bool(self._layout.duration)
        if self._layout.zero_lengths is None and is_empty.sum() > _FEW_ZEROS * self._counted[log.rows].sum():
            text = f"Rows with no down time in {quoted(self._layout.duration)}: {is_empty.sum():,}. Are they failures?"
            raise Question(text, "zero_lengths", {"skip": "No: nothing failed", "count": "Yes, put right at once"})
        if self._layout.zero_lengths != "skip":
            return log
        self._counted[log.rows[is_empty]] = self._stops[log.rows[is_empty]] = False
        return log.part(~is_empty)

    def _time_text(self, hours: float) -> str:
        return "" if math.isinf(hours) else date_text(hours) if self._clock.is_dated else f"{hours:g} h"

    def _age_at(self, hours: float) -> float:
        """Plain numbers are ages. With dates, a unit counts as new when its observation begins."""
        return 0.0 if self._clock.is_dated else max(hours, 0.0)

    def _period(self) -> Window:
        log, scope = self._as_written, self._scope
        bounds = [time for windows in log.windows.values() for window in windows for time in window]
        is_real = self._stops[log.rows] if self._stops[log.rows].any() else np.ones(len(log.rows), dtype=bool)
        times = np.concatenate([log.starts, log.ends[is_real], bounds])
        times = times[np.isfinite(times)]
        if not len(times) and not (scope.since and scope.until):
            raise InputError("The log has no outage, so it needs the start and the end of the observation period.")
        ends = []
        for place, (text, side, otherwise) in enumerate(((scope.since, "start", np.min), (scope.until, "end", np.max))):
            if text.strip():
                ends.append(self._clock.bound(text.strip(), side))
            elif side == "start" and not self._clock.is_dated:
                ends.append(min(0.0, float(times.min())))
            else:
                ends.append(float(otherwise(times)))
                if not any(map(math.isfinite, bounds[place::2])):
                    self._notes.append(
                        f"The period has no given {side}, so the log's own is used. That overstates the rates."
                    )
        if not ends[0] < ends[1] < math.inf:
            raise InputError("The observation period must end after it starts.")
        return ends[0], ends[1]

    def _filtered(self, units: list[str]) -> list[str]:
        """The units that pass the user's filter. A filter on causes takes rows out of the count instead."""
        for header, values in self._scope.where.items():
            chosen = matching_rows(self._guess.table, header, values)
            if self._describes_units(self._guess.column(header)):
                wanted = {self._names[row] for row in np.flatnonzero(chosen).tolist()}
                units = [unit for unit in units if unit in wanted]
            else:
                self._counted &= chosen
        return units

    def _describes_units(self, column: Column) -> bool:
        """A site divides the units. A cause does not: every unit was exposed to it all the time."""
        if column.header in (self._layout.equipment, *(self._layout.within or ())):
            return True
        rows, stated = self._as_written.rows.tolist(), self._scope.groups_are
        is_fixed = len({(self._names[row], column.texts[row]) for row in rows}) == len(
            {self._names[row] for row in rows}
        )
        if stated == "units" and not is_fixed:
            raise InputError(f"{quoted(column.header)} cannot divide the units: one unit has several values in it.")
        is_work = is_fixed and any(work_of(value, is_type=False) for value in column.values)
        is_cause = stated == "causes" if stated else is_work or column.has("failure mode", "work type")
        is_fixed = is_fixed and not is_cause
        meaning = (
            "a property of units, so each value has only its own" if is_fixed else "a cause, so each value has all"
        )
        note = f"{quoted(column.header)} is taken as {meaning} units' running time."
        if note not in self._notes:
            self._notes.append(note)
        return is_fixed

    def _histories(self, units: Sequence[str], failures: Log, stops: Log, period: Window, fleet: int) -> list[History]:
        numbers = dict(zip(self._names, self._units.tolist(), strict=True))

        def by_unit(log: Log) -> dict[str, Log]:
            log = log.part(np.lexsort((log.starts, self._units[log.rows])))
            edges = np.searchsorted(self._units[log.rows], np.arange(len(numbers) + 1))
            return {unit: log.part(slice(edges[numbers[unit]], edges[numbers[unit] + 1])) for unit in units}

        failures_of, stops_of, pasts = by_unit(failures), by_unit(stops), []
        are_own_ages = not (self._clock.is_dated or stops.has_repairs or self._scope.until.strip() or fleet > 1)
        for unit in units:
            for first, last in self._log.windows.get(unit, [(-math.inf, math.inf)]):
                if are_own_ages and math.isinf(last) and len(stops_of[unit].rows):  # seen until its last failure
                    last = float(stops_of[unit].ends[-1])
                since = max(period[0], first)
                own = (since, max(since, min(period[1], last)))
                seen = touching(failures_of[unit], own), touching(stops_of[unit], own)
                if first <= period[1] and last >= period[0]:
                    pasts.append(History(unit, *seen, own, self._age_at(since), fleet))
        return pasts

    def _groups(self, pasts: Sequence[History], idle: Sequence[Window]) -> list[Evidence]:
        layout, counted, has_repairs = self._layout, self._counted, self._log.has_repairs
        by = layout.equipment if self._scope.group_by is None else self._scope.group_by
        if not by:
            return []
        column = self._guess.column(by)
        labels = self._names if column.header == layout.equipment else [text or "(empty)" for text in column.texts]
        if self._describes_units(column):
            label_of = {}
            for name, label in zip(self._names, labels, strict=True):
                if label != "(empty)" or name not in label_of:
                    label_of[name] = label
            members: dict[str, list[History]] = defaultdict(list)
            for past in pasts:
                members[label_of[past.unit]].append(past)
            groups = [evidence(label, each, counted, [], has_repairs) for label, each in members.items()]
            return [*groups, evidence(UNLISTED, [], counted, idle, has_repairs)] if idle else groups
        observed = {past.unit for past in pasts}
        rows = [row for row in self._log.rows.tolist() if counted[row] and self._names[row] in observed]
        names = list(dict.fromkeys(labels[row] for row in rows))
        if len(names) * max(len(pasts), len(rows) // 200) > MAX_PAIRS:
            raise InputError(f"{quoted(by)} has {len(names):,} values, too many to group a log of this size by.")
        tags = np.array(labels, dtype=object)
        return [evidence(name, pasts, counted & (tags == name), idle, has_repairs) for name in names]

    def _first_rows(self, observed: set[str]) -> list[Understood]:
        log = self._as_written.part(self._as_written.rows < FIRST_ROWS)
        spans = dict(zip(log.rows.tolist(), zip(log.starts.tolist(), log.ends.tolist(), strict=True), strict=True))
        found = []
        for row, number in enumerate(self._guess.table.numbers[:FIRST_ROWS]):
            start, end = spans.get(row, (math.inf, math.inf))
            end = end if log.has_repairs else math.inf
            if number in self._clock.bad:
                meaning = f"left out: {self._clock.bad[number]}"
            elif self._meant[row] in _OTHER_EVENTS:
                meaning = _OTHER_EVENTS[self._meant[row]]
            elif self._names[row] not in observed:
                meaning = "filtered out"
            elif self._counted[row] and self._stops[row]:
                meaning = "failure" if self._counts[row] == 1 else f"{self._counts[row]:g} failures"
                meaning += ", still out" if log.has_repairs and math.isinf(end) else ""
            else:
                meaning = "a stop, but no failure" if self._stops[row] else "neither a failure nor a stop"
            hours = round(end - start, 9) if math.isfinite(end) else None
            found.append(
                Understood(number, self._names[row], self._time_text(start), self._time_text(end), hours, meaning)
            )
        return found


def _tallies(together: Evidence, duplicates: int, joined: int, outside: int) -> list[str]:
    repairs, lives = together.repairs, together.lives
    counts = {
        "Duplicates dropped": duplicates,
        "Overlapping outages merged": joined,
        "Outages of no length, which count as failures": np.sum(repairs.times[repairs.ended] == 0),
        "Lives of no length, left out of the distributions": np.sum(lives.times[lives.ended] == 0),
        "Outages outside the period": outside,
        "Outages still open, and so censored": np.sum(~repairs.ended),
    }
    return [f"{what}: {count:,}." for what, count in counts.items() if count]
