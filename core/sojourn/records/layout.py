"""What the columns of a log hold, and a guess at it from the headings and cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import time
from typing import Literal

from sojourn.errors import InputError
from sojourn.files.tables.dates import CLOCK, is_date
from sojourn.files.tables.numbers import is_number
from sojourn.files.tables.table import Raw, RawTable, mostly, words
from sojourn.model.units import TimeUnit
from sojourn.quantities.headings import time_unit_in
from sojourn.records.vocabulary import WORDS, has, meanings, names

Kind = Literal["outages", "events", "times"]

KINDS: dict[Kind, str] = {
    "outages": "One row for each outage",
    "events": "Starts and ends on separate rows",
    "times": "A list of times to failure",
}


_HAS_TIME = re.compile(r"[ T](?!00:00:00)(\d\d?[:.]\d\d|\d{4}$(?<=\d{8} \d{4}))")


@dataclass(frozen=True)
class Layout:
    """Columns by their headings. None is still to be guessed, and "" is no column."""

    kind: Kind | None = None
    equipment: str | None = None
    start: str | None = None  # or the time of an event, or the time to failure
    end: str | None = None  # in a list, the survivors' times
    duration: str | None = None
    status: str | None = None  # what the event is, or whether the time is censored
    count: str | None = None  # how many units a row of a list stands for
    time_unit: TimeUnit | Literal["excel"] | None = None  # of plain numbers


def is_clock(cell: Raw) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and ":" in cell and CLOCK.fullmatch(cell) is not None)


def clock_of(table: RawTable, header: str) -> str | None:
    """The column with the times of day for a column of bare dates: the one named like it, or else the next."""
    if not is_day(table, header):
        return None
    after = table.position(header) + 1
    clocks = [h for h in table.headers if _is_time_of_day(table, h)]
    own = set(words(header)) - {"date", "day"}
    alike = [h for h in clocks if set(words(h)) - {"time"} == own]
    starting = [h for h in clocks if has(h, "start")] if not own else []
    return next(iter(alike + starting + [h for h in table.headers[after : after + 1] if h in clocks]), None)


def is_day(table: RawTable, header: str) -> bool:
    """Whether a column holds dates with no time of day."""
    cells = table.column(header)
    return mostly(cells, is_date) and not mostly(cells, lambda c: _HAS_TIME.search(str(c)) is not None)


def _is_time_of_day(table: RawTable, header: str) -> bool:
    is_length = not {"duration", "downtime", "repair", "length"}.isdisjoint(words(header))
    return mostly(table.column(header), is_clock) and not is_length


def guess_layout(table: RawTable, given: Layout | None = None) -> Layout:
    """Fills in what `given` leaves open."""
    given = given or Layout()
    columns = dict(zip(table.headers, table.columns, strict=True))
    taken = {str(getattr(given, f.name)).casefold() for f in fields(given)}
    free = sorted((h for h in columns if h.casefold() not in taken), key=lambda header: has(header, "planned"))
    dated = [header for header in columns if mostly(columns[header], is_date)]
    if not table.numbers:  # a log of units that never failed
        dated = [header for header in free if has(header, "start") or has(header, "end")]
    beside = {clock_of(table, each) for each in dated}
    free = [header for header in free if header not in beside]

    def take(field: str, role: str, among: Sequence[str], otherwise: Sequence[str] = ()) -> str:
        if (chosen := getattr(given, field)) is not None:
            return str(chosen)
        named = (h for word in WORDS[role].split() for h in free if h in among and names(h, word))
        found = next((header for header in (*named, *otherwise) if header in free), "")
        if found:
            free.remove(found)
        return found

    def is_status(header: str) -> bool:
        values = set(table.texts(header))
        if (
            len(values) > 11
            or time_unit_in(header)
            or has(header, "time")
            or has(header, "count")
            or "start" in words(header)
        ):
            return False
        meant = meanings(header, values, is_dated=bool(dated))
        # Beside dates, a status such as "closed" is the work order's, unless it marks both starts and ends.
        return 2 * len(meant) > len(values) > 0 and (not dated or len(set(meant.values())) > 1)

    statuses = [header for header in free if is_status(header)]
    numeric = [h for h in free if h not in dated and mostly(columns[h], lambda c: is_number(c) or str(c)[:1].isdigit())]
    spans = [h for h in numeric if h not in statuses and not has(h, "count")]
    lengths = [h for h in spans if {"cost", "running", "operating", "labour", "labor", "man"}.isdisjoint(words(h))]
    if dated:
        start = take("start", "start", [h for h in dated if not has(h, "end")], dated)
        clocks = [header for header in spans if _is_time_of_day(table, header) and has(header, "end")]
        duration = take("duration", "duration", [h for h in lengths if h not in clocks])
        is_rough = is_day(table, start) and not clock_of(table, start)
        ends = dated + clocks + [header for header in free if not any(columns[header])]
        end = take("end", "end", *([(), ()] if duration and is_rough else [ends, dated if len(dated) == 2 else ()]))
        duration = "" if end and given.duration is None else duration
        is_paired = bool(end or duration)
    else:
        lives = [h for h in spans if not {"since", "between", "life", "ttf", "tbf"}.isdisjoint(words(h))]
        plain = [h for h in spans if time_unit_in(h)] + [h for h in spans if not has(h, "equipment")]
        start = (
            take("start", "start", lives, lives) or take("start", "start", spans) or take("start", "time", spans, plain)
        )
        survivors = [header for header in free if has(header, "censored") and header in spans]
        is_clocked = has(start, "start") and start not in lives and not survivors and " to " not in start.casefold()
        end = take("end", "end", spans if is_clocked else (), survivors)
        duration = take("duration", "duration", lengths if is_clocked and not end else ())
        is_paired = bool(end or duration) and not survivors
    if not start:
        raise InputError("No column of dates or times was found. Name the one that holds the failures' times.")
    is_paired = is_paired and given.kind in (None, "outages")
    status = take("status", "status", *([(), ()] if is_paired else [statuses, statuses]))
    labels = [header for header in free if header not in dated and not has(header, "time")]
    texts = [h for h in labels if h not in numeric and not {"description", "cause", "note", "comment"} & set(words(h))]
    equipment = take("equipment", "equipment", [h for h in labels if h in texts or words(h) != ["id"]], texts[:1])
    found = replace(given, equipment=equipment, start=start, end=end, duration=duration, status=status)
    kind = given.kind or ("outages" if is_paired else _kind(table, found))
    return replace(found, kind=kind, count=take("count", "count", numeric if kind == "times" else ()))


def _kind(table: RawTable, layout: Layout) -> Kind:
    """Ages at repeated failures show by each unit's one closing row."""
    if mostly(table.column(layout.start or ""), is_date):
        return "events" if layout.status else "outages"
    if not layout.status:
        return "times"
    meant = meanings(layout.status, set(said := table.texts(layout.status)))
    if "restored" in meant.values():
        return "events"
    units = table.texts(layout.equipment) if layout.equipment else []
    closed = [unit for unit, value in zip(units, said, strict=False) if meant.get(value) == "survived"]
    return "events" if 1 < len(closed) == len(set(closed)) == len(set(units)) < len(units) else "times"
