"""Turns the rows of a log into outages, in hours."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import InputError
from sojourn.files.tables.table import MAX_ROWS
from sojourn.records.clock import NEVER, Clock
from sojourn.records.layout import Layout
from sojourn.records.spans import outage_ends
from sojourn.records.vocabulary import Meaning, says

Window = tuple[float, float]  # from when to when a unit was observed; infinite where the log does not say

_MOST_OPEN = 50  # starts of one unit among which an end looks for its own
_AT_ONE_TIME = {"entered": 0, "failed": 1, "paused": 1, "restored": 2, "survived": 3}  # the order of events


@dataclass(frozen=True)
class Log:
    """Each outage has its row in the table. An open one ends at infinity."""

    rows: Ints
    starts: Floats
    ends: Floats
    has_repairs: bool
    windows: dict[str, list[Window]] = field(default_factory=dict)  # of the units whose own rows give them

    def part(self, chosen: Flags | Ints | slice) -> "Log":
        return Log(self.rows[chosen], self.starts[chosen], self.ends[chosen], self.has_repairs, self.windows)


def read_outages(clock: Clock, layout: Layout, notes: list[str], *, may_ask: bool) -> Log:
    starts = clock.moments(layout.start or "", beside=layout.start_clock)
    ends = outage_ends(clock, layout, starts, notes, may_ask=may_ask)
    clock.refuse(ends < starts, "It ends before it starts.")
    clock.refuse(np.isfinite(ends) & (ends > NEVER) & clock.is_dated, "Its duration is longer than any outage.")
    rows = np.array(clock.sound(), dtype=int)
    return Log(rows, starts[rows], ends[rows], bool(layout.end or layout.duration))


def read_events(clock: Clock, layout: Layout, units: Sequence[str], meant: Sequence[Meaning]) -> Log:
    """An end closes the unit's open start whose other cells are the same, or else its latest.

    A state such as "running" closes them all, and may be repeated.
    """
    table, has_repairs = clock.table, "restored" in meant
    times = clock.moments(layout.start or "", beside=layout.start_clock).tolist()
    said = table.texts(layout.status) if layout.status else [""] * len(units)
    are_states = not any(says(value, "finish", "closed", "restored") for value in set(said))
    used = [table.column(header) for header in (layout.start, layout.start_clock, layout.status) if header]
    details = list(zip(units, *(c for c in table.columns if not any(c is each for each in used)), strict=True))
    waiting: dict[str, list[int]] = defaultdict(list)
    spans: dict[int, list[float]] = {}
    marks: dict[str, dict[str, list[float]]] = defaultdict(lambda: {"entered": [], "survived": []})
    closed: set[tuple[object, ...]] = set()
    twins: dict[tuple[object, ...], int] = {}
    for row in sorted(clock.sound(), key=lambda row: (times[row], _AT_ONE_TIME.get(meant[row], 1))):
        unit, at, key = units[row], times[row], (times[row], *details[row])
        if meant[row] in ("entered", "survived"):
            marks[unit][meant[row]].append(at)
        elif meant[row] == "goes on":
            continue
        elif meant[row] != "restored":
            spans[row] = spans[twins[key]] if key in twins else [at, math.inf if has_repairs else at]
            if has_repairs and key not in twins:
                waiting[unit].append(row)
            twins.setdefault(key, row)
        elif are_states:
            for start in waiting.pop(unit, ()):
                spans[start][1] = at
        elif key in closed:
            continue
        elif open_ones := waiting[unit]:
            start = next((each for each in open_ones[-_MOST_OPEN:] if details[each] == details[row]), open_ones[-1])
            open_ones.remove(start)
            spans[start][1] = at
            closed.add(key)
        elif not says(said[row], "well"):
            clock.refuse([row], "It ends an outage that has no start.")
    windows = {unit: _windows(each["entered"], each["survived"]) for unit, each in marks.items()}
    unseen = [
        row
        for row, (at, _) in spans.items()
        if units[row] in windows and not any(a <= at <= b for a, b in windows[units[row]])
    ]
    clock.refuse(unseen, "It lies outside the rows that open and close its unit's record.")
    rows = np.array([row for row in clock.sound() if row in spans], dtype=int)
    starts, ends = np.array([spans[row] for row in rows], dtype=float).reshape(-1, 2).T
    return Log(rows, starts, ends, has_repairs, windows)


def _windows(entries: Sequence[float], exits: Sequence[float]) -> list[Window]:
    if entries and len(exits) == len(entries) - 1:
        exits = [*exits, math.inf]
    if len(entries) == len(exits) and all(a <= b for a, b in zip(entries, exits, strict=True)):
        return list(zip(entries, exits, strict=True))
    return [(min(entries, default=-math.inf), max(exits, default=math.inf))]


def without_lost_ends(log: Log, clock: Clock, units: Ints) -> Log:
    """An outage with no end cannot still be open if a later one of its unit was repaired. `units` is by row."""
    is_open, owners = np.isinf(log.ends), units[log.rows]
    repaired = np.full(units.max(initial=0) + 1, -math.inf)
    np.maximum.at(repaired, owners[~is_open], log.starts[~is_open])
    is_lost = is_open & (log.starts < repaired[owners])
    clock.refuse(log.rows[is_lost].tolist(), "It has no end, yet its unit fails again later.")
    return log.part(~is_lost)


def one_for_each_failure(log: Log, counts: Floats) -> Log:
    """The failures of a row with a count share its down time equally, one after the other. `counts` is by row."""
    if counts[log.rows].sum() > MAX_ROWS:
        raise InputError(f"The counts add up to more than the limit of {MAX_ROWS:,}.")
    copies = np.maximum(counts[log.rows], 1).astype(int)
    sources = np.repeat(np.arange(len(copies)), copies)
    places = np.arange(len(sources)) - (np.cumsum(copies) - copies)[sources]
    log = log.part(sources)
    shares = (log.ends - log.starts) / copies[sources]
    starts = log.starts + places * np.nan_to_num(shares, posinf=0)
    return replace(log, starts=starts, ends=starts + shares)


def laid_end_to_end(log: Log, units: Ints) -> Log:
    """Outages that have a day but no time would all start at midnight, and so seem to overlap."""
    log = log.part(np.lexsort((log.ends, log.starts, units[log.rows])))
    follows = (np.diff(log.starts) == 0) & (np.diff(units[log.rows]) == 0) & np.isfinite(log.ends[:-1])
    starts, ends = log.starts.copy(), log.ends.copy()
    for at in (np.flatnonzero(follows) + 1).tolist():
        starts[at], ends[at] = ends[at - 1], ends[at - 1] + (log.ends[at] - log.starts[at])
    return replace(log, starts=starts, ends=ends)
