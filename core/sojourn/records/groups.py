"""From a table of records to the evidence about each group: failures, running time and repairs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sojourn.errors import quoted
from sojourn.files.tables.dates import is_date
from sojourn.files.tables.table import RawTable, text_of
from sojourn.model.units import SECONDS
from sojourn.records.clock import Clock
from sojourn.records.columns import Column
from sojourn.records.findings import ALL as ALL
from sojourn.records.findings import Findings as Findings
from sojourn.records.findings import Scope as Scope
from sojourn.records.guessing import EXCEL_SERIAL, guess_layout
from sojourn.records.guesswork import Guess
from sojourn.records.layout import KINDS, ROLES, Layout
from sojourn.records.life_tables import from_lives, from_totals
from sojourn.records.outages import OutageLog
from sojourn.records.preparing import prepared
from sojourn.records.vocabulary import named_unit

_MOST_LISTED = 12  # columns that a note names


def fit_log(table: RawTable, layout: Layout | None = None, scope: Scope | None = None) -> Findings:
    """Failure and repair evidence in hours, for each group and for all together.

    Whatever could change the answer and is not understood raises an AmbiguityError.
    """
    scope = scope or Scope()
    guess = guess_with_scope(prepared(table), layout or Layout(), scope)
    if guess.questions:
        raise guess.questions[0]
    clock, used = _clock(guess), [scope.group_by or "", *scope.where]
    if guess.layout.kind == "totals":
        found = from_totals(guess, clock, scope)
    elif guess.layout.kind in ("times", "service"):
        found = from_lives(guess, clock, scope)
    else:
        log = OutageLog(guess, clock, scope)
        found, used = log.findings(), used + log.used
    return replace(found, notes=[*guess.table.notes, *_reading(guess, clock, used), *guess.notes, *found.notes])


def guess_with_scope(table: RawTable, given: Layout, scope: Scope) -> Guess:
    """Where the period is given as dates, times such as 45123 are Excel's."""
    if scope.groups_are == "causes" and given.within is None:
        given = replace(given, within=())
    columns = [Column(table, header) for header in table.headers]
    if (
        not given.time_unit
        and is_date(scope.since.strip() or scope.until.strip())
        and not any(c.is_date for c in columns)
    ):
        times = [each for each in columns if each.has("start", "date", "installed") or each.header == given.start]
        times = [each for each in times if not named_unit(each.header)]
        if any(each.mostly(lambda cell: bool(EXCEL_SERIAL.fullmatch(text_of(cell)))) for each in times):
            given = replace(given, time_unit="excel")
    return guess_layout(table, given)


def _clock(guess: Guess) -> Clock:
    """A unit that is given for a column that names none leaves the other columns their own."""
    layout = guess.layout
    plain = [column for role in ("start", "duration") if (column := guess.role(role)) and column.is_number]
    fills_gaps = any(not named_unit(each.header) for each in plain)
    return Clock(guess.table, layout.start or "", layout.time_unit, fills_gaps=fills_gaps)


def _reading(guess: Guess, clock: Clock, used: Sequence[str]) -> Iterator[str]:
    """What was taken from the file, and what was not, so that a wrong guess shows."""
    layout, parts = guess.layout, []
    used = [guess.column(header).header for header in used if header]
    for role, title in ROLES[layout.kind or "outages"].items():
        if column := guess.role(role):
            places = layout.within or () if role == "equipment" else ()
            part = f"{title.lower()} {' and '.join(map(quoted, [*places, column.header]))}"
            if role in ("start", "duration") and column.is_number:
                beside = clock.unit_column(column.header)
                unit = clock.unit_of(column.header)
                used += filter(None, (beside, clock.minutes_column(column.header)))
                part += f" in the units of {quoted(beside)}" if beside else f" in {unit}s" if unit in SECONDS else ""
            parts.append(part)
    yield f"Read as {KINDS[layout.kind or 'outages'].lower()}: {'; '.join(parts)}."
    if rest := [header for header in guess.table.headers if header not in (*used, *layout.named_columns())]:
        more = ", …" if len(rest) > _MOST_LISTED else ""
        yield f"Other columns: {', '.join(map(quoted, rest[:_MOST_LISTED]))}{more}."
