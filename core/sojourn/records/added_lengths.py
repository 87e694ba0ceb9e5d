"""Lengths of outages that a log spreads over several columns."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.numbers import Numbers
from sojourn.files.tables.table import Raw, RawTable
from sojourn.model.formula import unused
from sojourn.quantities.headings import unit_in
from sojourn.quantities.vocabulary import ALL_UNIT_WORDS
from sojourn.records.columns import Column, is_blank
from sojourn.records.vocabulary import named_unit, plain

SUM = "Sum of the durations (h)"  # the heading of the column that is offered
_MINUTES_IN_HOUR, _HOURS_IN_DAY = 60, 24


def with_lengths_added(table: RawTable) -> RawTable:
    return _with_sum_offered(_with_minutes_joined(table))


def _with_minutes_joined(table: RawTable) -> RawTable:
    """One length of time in columns side by side, such as "Down hours" and "Down minutes", perhaps after days."""
    columns = [Column(table, header) for header in table.headers]
    for hours, minutes in pairwise(columns):
        if not _are_hours_and_minutes(hours, minutes):
            continue
        parts, before = [hours, minutes], columns[max(hours.position - 1, 0)]
        if named_unit(before.header) == "day" and _subject(before) == _subject(hours) and before.is_whole:
            if max(hours.numbers) >= _HOURS_IN_DAY or before.has("calendar part"):
                continue
            parts.insert(0, before)
        lengths = [
            " ".join(f"{text} {named_unit(part.header)}" for part, text in zip(parts, texts, strict=True) if text)
            for texts in zip(*(part.texts for part in parts), strict=True)
        ]
        headers, cells, place = list(table.headers), list(table.columns), slice(parts[0].position, minutes.position + 1)
        headers[place], cells[place] = [hours.header], [lengths]
        note = f"{' and '.join(quoted(part.header) for part in parts)} are read as one length of time."
        return replace(table, headers=headers, columns=cells, notes=[*table.notes, note])
    return table


def _subject(column: Column) -> list[str]:
    """The words of its heading, without the unit."""
    return [word for word in plain(column.header).split() if word not in ALL_UNIT_WORDS]


def _are_hours_and_minutes(hours: Column, minutes: Column) -> bool:
    """A column that gives the whole length again in minutes reaches 60 where the other has an hour or more."""
    if (named_unit(hours.header), named_unit(minutes.header)) != ("hour", "minute"):
        return False
    is_length = hours.has("duration") if _subject(hours) else not hours.has("calendar part")
    is_clock = hours.has("start", "end") and not hours.has("outage")
    if _subject(hours) != _subject(minutes) or not is_length or is_clock or not (hours.is_whole and minutes.is_whole):
        return False
    return max(minutes.numbers, default=0) < _MINUTES_IN_HOUR and max(hours.numbers, default=0) > 1


def _with_sum_offered(table: RawTable) -> RawTable:
    """Adds a column with the sum of a wait and a repair, or of the crafts' down times. It is then asked about."""
    columns = [Column(table, header) for header in table.headers]
    timed = [each for each in columns if named_unit(each.header) and not each.has("planned", "life", "mean")]
    waits = [each for each in timed if each.has("waiting") and each.is_number]
    lengths = [each for each in timed if each.has("duration") and not each.has("other figure") and each not in waits]
    lengths = [each for each in lengths if each.is_number]
    is_wait_apart = bool(waits) and len(lengths) == 1 and not lengths[0].has("outage")
    if not (is_wait_apart or _take_turns(lengths)) or not any(
        each.is_date and each.has("date", "start") for each in columns
    ):
        return table
    parts = [*waits, *lengths] if is_wait_apart else lengths
    numbers, factors = Numbers(table), [_hours_in_unit(each) for each in parts]

    def total(cells: Sequence[Raw]) -> Raw:
        filled = [(cell, factor) for cell, factor in zip(cells, factors, strict=True) if not is_blank(cell)]
        try:
            return sum(numbers.read(cell) * factor for cell, factor in filled) if filled else ""
        except AmbiguityError:
            raise
        except InputError:  # it spoils only its own row
            return "#N/A"

    header, sums = unused(SUM, table.headers), list(map(total, zip(*(each.cells for each in parts), strict=True)))
    note = f"{quoted(header)} adds up {' and '.join(quoted(each.header) for each in parts)}."
    return replace(table, headers=[*table.headers, header], columns=[*table.columns, sums], notes=[*table.notes, note])


def _hours_in_unit(column: Column) -> float:
    unit = unit_in(column.header, "time")
    assert unit is not None
    return unit.factor("hour")


def _take_turns(columns: Sequence[Column]) -> bool:
    """Whether most rows fill only one of several columns."""
    if len(columns) < 2:
        return False
    rows = zip(*(each.texts for each in columns), strict=True)
    filled = [sum(bool(text.strip("0.,-")) for text in row) for row in rows]
    return 2 * filled.count(1) > len(filled) - filled.count(0)
