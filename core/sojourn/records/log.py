"""Turns the rows of a log into outages, in hours."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted
from sojourn.files.tables.table import BadRows, RawTable
from sojourn.records.clock import Clock
from sojourn.records.layout import Layout
from sojourn.records.vocabulary import is_unclear, meanings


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
        return _listed(clock, units, [meant.get(value) == "failed" for value in said], layout)
    starts = clock.moments(layout.start or "")
    if layout.kind == "events":
        log = _paired(clock, units, starts.tolist(), [meant.get(value, "") for value in said], layout)
    else:
        ends = starts
        if layout.end:
            ends = clock.ends(layout.end, starts)
        elif layout.duration:
            ends = starts + clock.lengths(layout.duration, math.inf)
        clock.refuse(np.flatnonzero(ends < starts).tolist(), "It ends before it starts.")
        rows = clock.sound()
        log = Log(clock, units, rows, starts[rows], ends[rows], bool(layout.end or layout.duration))
    return _without_lost_ends(log) if layout.equipment or layout.kind == "events" else log


def _listed(clock: Clock, units: Sequence[str], failed: Sequence[bool], layout: Layout) -> Log:
    """A survivor's time may end in +, or stand in a column of its own."""
    cells = clock.table.column(layout.start or "")
    others = clock.table.column(layout.end) if layout.end else cells
    failed = [said and cell != "" and not str(cell).endswith("+") for said, cell in zip(failed, cells, strict=True)]
    cells = [c.rstrip("+ ") or other if isinstance(c, str) else c for c, other in zip(cells, others, strict=True)]
    times = clock.lengths(layout.start or "", None, cells)
    counts = clock.each(layout.count, clock.numbers.read) if layout.count else np.ones(len(units))
    clock.refuse(np.flatnonzero(times < 0).tolist(), "The time is negative.")
    clock.refuse(np.flatnonzero((counts < 0) | (counts % 1 > 0)).tolist(), "The count is not a whole number.")
    rows = clock.sound()
    return Log(clock, units, rows, times[rows], times[rows], False, {}, failed, counts.tolist())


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
            if has_repairs and key not in twins:
                waiting[unit].append(row)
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
