"""From a log to the evidence about each group: failures, running time and repairs."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from sojourn.arrays import Flags
from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables.dates import date_text, is_date
from sojourn.files.tables.table import MAX_ROWS, BadRows, RawTable, list_bad, mostly, text_of
from sojourn.model.units import SECONDS
from sojourn.quantities.headings import time_unit_in
from sojourn.records.history import Evidence, History, evidence, history
from sojourn.records.layout import KINDS, Layout, clock_of, guess_layout
from sojourn.records.lifetimes import Sample
from sojourn.records.log import Log, read_log
from sojourn.records.vocabulary import has

MAX_PAIRS = 200_000  # of a cause and a unit
_MOST_LISTED = 12  # columns that a note names
_MOST_CATEGORIES = 30  # a column with more values is free text, not a type of work
ALL = "All together"


@dataclass(frozen=True)
class Scope:
    """What was observed, and how to divide it."""

    since: str = ""  # a date, or a time in the log's unit
    until: str = ""
    units: int | None = None  # with those that never failed
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the values to keep, by column
    group_by: str | None = None  # by default the equipment; "" for no groups
    groups_are: Literal["units", "causes"] | None = None  # what the values of those columns describe
    keep_duplicates: bool = False

    @property
    def chosen(self) -> str:
        return ", ".join(f"{header} = {' or '.join(values)}" for header, values in self.where.items())


@dataclass(frozen=True)
class Findings:
    source: str
    layout: Layout
    period: str
    chosen: str  # the filter, in words
    together: Evidence
    groups: Sequence[Evidence]
    duplicates: int
    merged: int
    bad: BadRows
    notes: Sequence[str]

    @property
    def warnings(self) -> list[str]:
        return [*list_bad(self.bad), *self.notes]


def fit_log(table: RawTable, layout: Layout | None = None, scope: Scope | None = None) -> Findings:
    """Failure and repair evidence in hours, for each group and for all together."""
    layout, scope = guess_layout(table, layout), scope or Scope()
    layout = _with_serials_settled(table, layout, scope)
    log = read_log(table, layout)
    by = layout.equipment if scope.group_by is None else scope.group_by
    labels = log.units if by == layout.equipment else [text or "(empty)" for text in table.texts(by)] if by else []
    notes = [*table.notes, *_reading(table, layout, scope)]
    if layout.kind == "times":
        return _from_list(log, layout, scope, labels if by else [], notes)
    since, until = _period(log, scope, notes)
    logged, rows_of, counted = _observed(log, layout, scope, notes)
    units = len(rows_of) if scope.units is None else scope.units
    if not units:
        raise InputError("The log has no rows. If nothing failed, give the number of units that were observed.")
    if not max(1, len(rows_of)) <= units <= MAX_ROWS:
        raise InputError(f"The number of units must be from {max(1, len(rows_of)):,}, as in the log, to {MAX_ROWS:,}.")
    fleet = 1 if layout.equipment or not logged else units
    if fleet > 1:
        notes.append("With no equipment column, outages are not merged, and times between failures are unknown.")
    rows = np.array(log.rows, dtype=int)
    pasts: dict[str, History] = {}
    for unit, places in rows_of.items():
        period = (since, max(since, min(until, log.last_seen.get(unit, until))))
        pasts[unit] = history(rows[places], log.starts[places], log.ends[places], period, fleet, scope.keep_duplicates)
    idle = [until - since] * (units - len(pasts) * fleet)
    groups = []
    if by and _describes_units(log, by, layout, scope, notes):
        members: dict[str, list[History]] = defaultdict(list)
        for unit, label in dict(zip(log.units, labels, strict=True)).items():
            members[label] += [pasts[unit]] if unit in pasts else []
        groups = [evidence(label, each, counted, [], log.has_repairs) for label, each in members.items() if each]
        groups += [evidence("Units not in the log", [], counted, idle, log.has_repairs)] if idle else []
    elif by:
        names = list(dict.fromkeys(labels[row] for row in log.rows if counted[row] and log.units[row] in pasts))
        if len(names) * max(len(pasts), len(rows) // 200) > MAX_PAIRS:
            raise InputError(f"{quoted(by)} has {len(names):,} values, too many to group a log of this size by.")
        tags = np.array(labels, dtype=object)
        groups = [evidence(n, list(pasts.values()), counted & (tags == n), idle, log.has_repairs) for n in names]
    duplicates, merged = sum(p.duplicates for p in pasts.values()), sum(p.merged for p in pasts.values())
    together = evidence(ALL, list(pasts.values()), counted, idle, log.has_repairs)
    notes += _tallies(together, duplicates, merged, sum(past.outside for past in pasts.values()))
    period_text = " to ".join(date_text(t) if log.clock.is_dated else f"{t:g} h" for t in (since, until))
    return Findings(table.name, layout, period_text, scope.chosen, together, groups, duplicates, merged, log.bad, notes)


def _with_serials_settled(table: RawTable, layout: Layout, scope: Scope) -> Layout:
    """Where the period is given as dates, times such as 45123 are Excel's."""
    start = layout.start or ""
    if layout.time_unit or time_unit_in(start) or not is_date(scope.since.strip() or scope.until.strip()):
        return layout
    is_serial = mostly(table.column(start), lambda cell: re.match(r"[2-7]\d{4}\b", text_of(cell)) is not None)
    return replace(layout, time_unit="excel") if is_serial else layout


def _observed(log: Log, layout: Layout, scope: Scope, notes: list[str]) -> tuple[int, dict[str, list[int]], Flags]:
    """How many units the log has, the outages of each that passes the filter, and the rows that count as failures."""
    rows_of: dict[str, list[int]] = {log.units[row]: [] for row in log.clock.sound()}
    for place, row in enumerate(log.rows):
        rows_of[log.units[row]].append(place)
    logged, counted = len(rows_of), np.ones(len(log.units), dtype=bool)
    for header, values in scope.where.items():
        chosen = _matches(log.clock.table, header, values)
        if _describes_units(log, header, layout, scope, notes):
            wanted = {unit for unit, is_chosen in zip(log.units, chosen, strict=True) if is_chosen}
            rows_of = {unit: places for unit, places in rows_of.items() if unit in wanted}
        else:
            counted &= chosen
    return logged, rows_of, counted


def _tallies(together: Evidence, duplicates: int, merged: int, outside: int) -> list[str]:
    repairs, lives = together.repairs, together.lives
    counts = {
        "Duplicates dropped": duplicates,
        "Overlapping outages merged": merged,
        "Outages of no length, which count as failures": np.sum(repairs.times[repairs.ended] == 0),
        "Lives of no length, left out of the distributions": np.sum(lives.times[lives.ended] == 0),
        "Outages outside the period": outside,
        "Outages still open, and so censored": np.sum(~repairs.ended),
    }
    return [f"{what}: {count:,}." for what, count in counts.items() if count]


def _reading(table: RawTable, layout: Layout, scope: Scope) -> Iterator[str]:
    """What was taken from the file, and what was not, so that a wrong guess shows."""
    roles = {r: getattr(layout, r) for r in ("equipment", "start", "end", "duration", "status", "count")}
    titles = {} if layout.kind == "outages" else {"start": "time", "end": "survivors"}
    listed = ", ".join(f"{titles.get(role, role)} {quoted(header)}" for role, header in roles.items() if header)
    unit = layout.time_unit or time_unit_in(layout.duration or "") or time_unit_in(layout.start or "")
    plain = f" Plain numbers are {unit}s." if unit in SECONDS else ""
    yield f"Read as {KINDS[layout.kind or 'outages'].lower()}: {listed}.{plain}"
    used = [
        *roles.values(),
        *(clock_of(table, h) for h in (layout.start, layout.end) if h),
        scope.group_by,
        *scope.where,
    ]
    rest = [h for h in table.headers if h.casefold() not in [each.casefold() for each in used if each]]
    if rest:
        more = ", …" if len(rest) > _MOST_LISTED else ""
        yield f"Other columns: {', '.join(map(quoted, rest[:_MOST_LISTED]))}{more}."
    for header in rest:
        values = set(table.texts(header))
        if len(values) < _MOST_CATEGORIES and (planned := sorted(value for value in values if has(value, "planned"))):
            yield f"Rows with {quoted(planned[0])} in {quoted(header)} count as failures. Filter on it if they are not."


def _matches(table: RawTable, header: str, values: Sequence[str]) -> list[bool]:
    texts = [text.casefold() for text in table.texts(header)]
    for value in values:
        if value.strip().casefold() not in texts:
            hint = suggestion(value, dict.fromkeys(table.texts(header)))
            raise InputError(f"No row has {quoted(value)} in {quoted(header)}.{hint}")
    wanted = {value.strip().casefold() for value in values}
    return [text in wanted for text in texts]


def _describes_units(log: Log, header: str, layout: Layout, scope: Scope, notes: list[str]) -> bool:
    """A site divides the units. A cause does not: every unit was exposed to it all the time."""
    table = log.clock.table
    if layout.equipment and table.column(header) is table.column(layout.equipment):
        return True
    texts = table.texts(header)
    is_fixed = len({(log.units[row], texts[row]) for row in log.rows}) == len({log.units[row] for row in log.rows})
    if scope.groups_are == "units" and not is_fixed:
        raise InputError(f"{quoted(header)} cannot divide the units: one unit has several values in it.")
    is_fixed = is_fixed and scope.groups_are != "causes"
    meaning = "a property of units, so each value has only its own" if is_fixed else "a cause, so each value has all"
    notes.append(f"{quoted(header)} is taken as {meaning} units' running time.")
    return is_fixed


def _period(log: Log, scope: Scope, notes: list[str]) -> tuple[float, float]:
    times = np.concatenate([log.starts, log.ends[np.isfinite(log.ends)], list(log.last_seen.values())])
    if not len(times) and not (scope.since and scope.until):
        raise InputError("The log has no outage, so it needs the start and the end of the observation period.")
    ends = []
    for text, side, otherwise in ((scope.since, "start", np.min), (scope.until, "end", np.max)):
        if text.strip():
            ends.append(log.clock.bound(text.strip(), side))
        elif side == "start" and not log.clock.is_dated:
            ends.append(min(0.0, float(times.min())))
        else:
            ends.append(float(otherwise(times)))
            if side == "start" or not log.last_seen:
                notes.append(f"The period has no given {side}, so the log's own is used. That overstates the rates.")
    if not ends[0] < ends[1] < math.inf:
        raise InputError("The observation period must end after it starts.")
    return ends[0], ends[1]


def _from_list(log: Log, layout: Layout, scope: Scope, labels: Sequence[str], notes: list[str]) -> Findings:
    if scope.since or scope.until or scope.units:
        notes.append("A list of times has no period or number of units. List survivors as censored rows.")
    table, rows = log.clock.table, np.array(log.rows, dtype=int)
    counts, failed = np.array(log.counts)[rows], np.array(log.failed, dtype=bool)[rows]
    wanted = np.ones(len(rows), dtype=bool)
    for header, values in scope.where.items():
        wanted &= np.array(_matches(table, header, values), dtype=bool)[rows]
    counts = counts * wanted
    if counts.sum() > MAX_ROWS:
        raise InputError(f"The counts add up to more than the limit of {MAX_ROWS:,}.")

    is_summary = has(layout.start or "", "exposure") and has(layout.count or "", "tally")
    if is_summary:
        notes.append("Each row is a total running time with its number of failures.")

    def gathered(name: str, places: Sequence[int]) -> Evidence:
        if is_summary:
            at = [place for place in places if wanted[place]]
            return Evidence(name, len(at), int(counts[at].sum()), float(log.starts[at].sum()), Sample.joined([], []))
        chosen = np.repeat(np.array(places, dtype=int), counts[list(places)].astype(int))
        lives = Sample(log.starts[chosen], failed[chosen])
        return Evidence(name, len(chosen), int(lives.ended.sum()), float(lives.times.sum()), lives)

    members = defaultdict(list)
    for place in np.flatnonzero(wanted).tolist() if labels else ():
        members[labels[rows[place]]].append(place)
    # Serial numbers make no groups.
    is_one_each = scope.group_by is None and not is_summary and len(members) == len(rows)
    groups = [] if is_one_each else [gathered(name, places) for name, places in members.items()]
    return Findings(table.name, layout, "", scope.chosen, gathered(ALL, range(len(rows))), groups, 0, 0, log.bad, notes)
