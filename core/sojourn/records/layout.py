"""What the columns of a log hold, and a guess at it from the headings and cells."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import time
from typing import Literal

from sojourn.errors import InputError
from sojourn.files.tables.dates import CLOCK, is_date
from sojourn.files.tables.numbers import is_number, unit_in
from sojourn.files.tables.table import Raw, RawTable, mostly, words
from sojourn.model.units import TimeUnit

Kind = Literal["outages", "events", "times"]
Meaning = Literal["failed", "restored", "survived"]

KINDS: dict[Kind, str] = {
    "outages": "One row for each outage",
    "events": "Starts and ends on separate rows",
    "times": "A list of times to failure",
}

_WORDS = {
    "equipment": "equipment asset tag unit machine component item engine node server device system vehicle turbine "
    "pump serial name location id",
    "start": "start started failed failure from down begin began occurred tripped stopped reported opened date",
    "end": "end ended restored restoration repaired to until up finish finished completed returned closed resolved",
    "duration": "duration downtime ttr repair down outage length hours minutes days h hrs min",
    "time": "time times life lifetime ttf tbf age hours days",
    "status": "censored censoring censor suspended suspension status event state type failed failure observed",
    "count": "count quantity qty frequency",
    "failed": "start started begin down off trip tripped open opened",
    "restored": "restored repaired up on fixed recovered resolved closed cleared",
    "survived": "end ended censored suspended suspension survived running working alive ok right s c",
    "failure": "fail failed failure fault replacement replaced breakdown dead event f",
}
_YES = {"1": True, "yes": True, "y": True, "true": True, "0": False, "no": False, "n": False, "false": False, "": False}


@dataclass(frozen=True)
class Layout:
    """Columns by their headings. None is still to be guessed, and "" is no column."""

    kind: Kind | None = None
    equipment: str | None = None
    start: str | None = None  # or the time of an event, or the time to failure
    end: str | None = None
    duration: str | None = None
    status: str | None = None  # what the event is, or whether the time is censored
    count: str | None = None  # how many units a row of a list stands for
    time_unit: TimeUnit | Literal["excel"] | None = None  # of plain numbers


def _has(text: str, role: str) -> bool:
    return not set(words(text)).isdisjoint(_WORDS[role].split())


def is_clock(cell: Raw) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and ":" in cell and CLOCK.fullmatch(cell) is not None)


def clock_beside(table: RawTable, header: str) -> str | None:
    """The next column, if it holds the times of day of a column of dates."""
    cells = table.column(header)
    index = next(place for place, each in enumerate(table.columns) if each is cells) + 1
    if index == len(table.headers) or mostly(cells, lambda cell: ":" in str(cell) and "00:00:00" not in str(cell)):
        return None
    following = table.headers[index]
    is_length = not {"duration", "downtime", "repair", "length"}.isdisjoint(words(following))
    return following if mostly(cells, is_date) and mostly(table.columns[index], is_clock) and not is_length else None


def meanings(header: str, values: set[str]) -> dict[str, Meaning]:
    """What the words of a status column say. Those that say nothing known are left out."""
    if all(value.casefold() in _YES for value in values):
        is_inverted = any(word.startswith(("cens", "susp", "surviv", "running")) for word in words(header))
        return {value: "survived" if _YES[value.casefold()] == is_inverted else "failed" for value in values}
    has_starts = any(_has(value, "failed") for value in values)
    found: dict[str, Meaning] = {}
    for value in values:
        if _has(value, "restored") or (has_starts and not {"end", "ended"}.isdisjoint(words(value))):
            found[value] = "restored"
        elif _has(value, "survived") or not {"no", "not"}.isdisjoint(words(value)):
            found[value] = "survived"
        elif _has(value, "failed") or _has(value, "failure"):
            found[value] = "failed"
    return found


def guess_layout(table: RawTable, given: Layout | None = None) -> Layout:
    """Fills in what `given` leaves open."""
    given = given or Layout()
    columns = dict(zip(table.headers, table.columns, strict=True))
    free = [header for header in columns if header not in (getattr(given, f.name) for f in fields(given))]
    dated = [header for header in free if mostly(columns[header], is_date)]
    if not table.numbers:  # a log of units that never failed
        dated = [header for header in free if _has(header, "start") or _has(header, "end")]
    free = [header for header in free if header not in [clock_beside(table, each) for each in dated]]
    numeric = [header for header in free if mostly(columns[header], lambda c: is_number(c) or str(c)[:1].isdigit())]
    numeric = [header for header in numeric if header not in dated]

    def take(field: str, role: str, among: Sequence[str], otherwise: Sequence[str] = ()) -> str:
        if (chosen := getattr(given, field)) is not None:
            return str(chosen)
        named = (header for word in _WORDS[role].split() for header in among if word in words(header))
        found = next((header for header in (*named, *otherwise) if header in free), "")
        if found:
            free.remove(found)
        return found

    def is_status(header: str) -> bool:
        values = set(table.texts(header))
        is_time = unit_in(header) or _has(header, "time") or "start" in words(header)
        return not is_time and 0 < len(values) < 12 and 2 * len(meanings(header, values)) > len(values)

    statuses = [header for header in free if is_status(header) and not _has(header, "count")]
    spans = [header for header in numeric if header not in statuses]
    if dated:
        start = take("start", "start", [h for h in dated if not _has(h, "end")], dated)
        blank = [header for header in free if not any(columns[header])]
        end = take("end", "end", dated + blank, dated if len(dated) == 2 else ())
    else:
        start = take("start", "start", spans) or take("start", "time", spans, [h for h in spans if unit_in(h)])
        start = start or take("start", "time", (), [h for h in spans if not _has(h, "equipment")])
        end = take("end", "end", [header for header in spans if not _has(header, "time") or _has(start, "start")])
    if not start:
        raise InputError("No column of dates or times was found. Name the one that holds the failures' times.")
    lengths = [h for h in spans if {"cost", "running", "operating", "labour", "labor", "man"}.isdisjoint(words(h))]
    duration = take("duration", "duration", lengths if not end and (dated or _has(start, "start")) else ())
    is_paired = bool(end or duration) and given.kind in (None, "outages")
    if dated:  # there a status such as "closed" is the work order's, unless it marks both starts and ends
        statuses = [h for h in statuses if len(set(meanings(h, set(table.texts(h))).values())) > 1]
    status = take("status", "status", *([(), ()] if is_paired else [statuses, statuses]))
    names = [header for header in free if header not in dated and not _has(header, "time")]
    texts = [h for h in names if h not in numeric and not {"description", "cause", "note", "comment"} & set(words(h))]
    equipment = take("equipment", "equipment", [h for h in names if h in texts or words(h) != ["id"]], texts[:1])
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
