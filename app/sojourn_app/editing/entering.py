"""Types text into a cell, and asks about a number with no unit that was probably meant in another.

Such a number is taken in the unit of its column's heading, so that nobody is held up. If it is implausible there, or
replaces one that was shown in another unit, the likely readings are offered.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from sojourn import InputError
from sojourn.model.durations import Duration
from sojourn.model.fields import meaning_of
from sojourn.model.parameters import Dimension, Parameter
from sojourn.quantities.deviates import name_and_value
from sojourn.quantities.distributions import is_distribution, read_distribution, write_distribution
from sojourn.quantities.units import PLAIN, Unit
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft, Entered, Instead
from sojourn_app.editing.grids import Column, Lookup
from sojourn_app.editing.plausible import ANY_TIME, Plausible
from sojourn_app.presentation.numbers import counted

_MOST_READINGS = 3  # buttons beside the question
_MOST_CHECKED = 5000  # cells of one paste
_TYPICAL_TIMES = ("mean", "scale", "value", "high")  # of a distribution: those that say how long it roughly is
_USUAL_UNITS: dict[Dimension, tuple[Unit, ...]] = {
    "time": tuple(Unit("time", each) for each in ("year", "month", "day", "hour", "week", "minute")),
    "rate": (Unit("rate", "year"), Unit("rate", "hour"), Unit("rate", "hour", 1e6), Unit("rate", "day")),
}


class _Doubt(NamedTuple):
    entered: Entered
    field: str  # of a distribution, or "" for a cell of one number
    number: Parameter  # as it was typed
    question: str
    readings: Sequence[Unit]


def enter(draft: Draft, column: Column, table: str, row: int, text: str, old: str) -> None:
    """What every editor does with typed text. `old` is what the cell showed."""
    assert column.write
    column.write(draft, row, text)
    if column.unit or column.plausible:
        draft.entered.append(Entered(column, table, row, text, old))


def ask_about_bare_numbers(draft: Draft) -> None:
    """Puts a question about the first doubtful number into the draft. An answer also goes to others of its column."""
    if not draft.entered:
        return
    lookup = Lookup(draft.finish(), draft.model_index)
    doubts = [doubt for each in draft.entered[:_MOST_CHECKED] for doubt in _doubts(lookup, each)]
    if not doubts:
        return
    first = doubts[0]
    alike = [each for each in doubts if each.entered.column is first.entered.column]
    others = len({each.entered.row for each in alike}) - 1
    more = f" The answer also goes for {counted(others, 'more row')}." if others else ""
    draft.notes.insert(0, f"{first.question}{' Did you mean:' if first.readings and not more else more}")
    draft.answers = [
        Instead(_written(first.number, unit, short=True), partial(_read_again, alike, unit)) for unit in first.readings
    ]
    draft.is_asking = True


def _doubts(lookup: Lookup, entered: Entered) -> Iterator[_Doubt]:
    column, time_unit = entered.column, lookup.project.time_unit
    old, record = _parts(entered.old), lookup.rows(entered.table)[entered.row]
    for field, text in _parts(entered.text).items():
        found, taken = _read(lookup, text), _taken_in(lookup, column, record, field)
        if found is None or taken is None or found.unit != PLAIN or text == old.get(field):
            continue
        if (number := found.parameter).nominal() <= 0:
            continue
        is_typical = column.plausible and (not field or field in _TYPICAL_TIMES)
        plausible = column.plausible(lookup, record) if column.plausible and is_typical else ANY_TIME
        before = _read(lookup, old.get(field) or (old.get("", "") if field in _TYPICAL_TIMES else ""))
        shown = before.unit if before and before.dimension and before.unit != taken else None
        objection = plausible.objection(_hours(number, taken), time_unit)
        if not (shown or objection):
            continue
        question = f"“{text}” has no unit, so it is taken as {_written(number, taken, short=True)}."
        question += f" {objection}" if objection else f" Before, it was in {_unit_in_words(shown)}."
        likely = [*([shown] if shown else []), *(_likely(number, taken, plausible, field) if objection else [])]
        yield _Doubt(entered, field, number, question, list(dict.fromkeys(likely))[:_MOST_READINGS])


def _taken_in(lookup: Lookup, column: Column, record: Any, field: str) -> Unit | None:
    """The unit of a bare number in a cell, or in this field of its distribution. None if that is no rate or time."""
    if column.bare_unit:
        return column.bare_unit(lookup, record)
    dimension = meaning_of(Duration, field).dimension if field else column.unit
    return Unit(dimension, lookup.project.time_unit) if dimension in ("rate", "time") else None


def _unit_in_words(unit: Unit | None) -> str:
    return f"{unit}s" if unit and unit.dimension == "time" else f"events {unit}"


def _likely(number: Parameter, taken: Unit, plausible: Plausible, field: str) -> Iterator[Unit]:
    """First the other form, as a mean time is often typed for a rate. Then the same form in other units."""
    assert taken.dimension
    other = Unit("time" if taken.dimension == "rate" else "rate", taken.time)
    tried = [*([] if field else [other]), *_USUAL_UNITS[taken.dimension]]
    return (unit for unit in tried if plausible.is_usual(_hours(number, unit)))


def _hours(number: Parameter, unit: Unit) -> float:
    """The time that a number means in this unit; for a rate, the mean time."""
    value = number.nominal() * unit.factor("hour")
    return value if unit.dimension == "time" else 1 / value if value else math.inf


def _parts(text: str) -> dict[str, str]:
    """The text of each number in a cell: by field for a distribution, and otherwise under ""."""
    try:
        return read_distribution(text)[1] if is_distribution(text) else {"": name_and_value(text)[1]}
    except InputError:
        return {}


def _read(lookup: Lookup, text: str) -> typed.Typed | None:
    """None unless it is a number, with or without a range."""
    try:
        found = typed.read(text, lookup.project.time_unit, lookup.parameters, positive=True) if text else None
    except InputError:
        return None
    return found if found and found.parameter.formula is None else None


def _written(number: Parameter, unit: Unit, *, short: bool = False) -> str:
    is_one = typed.write_value(number, short=short) == "1"
    return typed.write_with_unit(number, typed.write_unit(unit, is_one=is_one), short=short)


def _read_again(doubts: Sequence[_Doubt], unit: Unit, draft: Draft) -> None:
    texts: dict[Entered, str] = {}
    for doubt in doubts:
        text, written = texts.get(doubt.entered, doubt.entered.text), _written(doubt.number, unit)
        if doubt.field:
            name, given = read_distribution(text)
            texts[doubt.entered] = write_distribution(name, given | {doubt.field: written})
        else:
            name, _ = name_and_value(text)
            texts[doubt.entered] = f"{name} = {written}" if name else written
    for entered, text in texts.items():
        entered.column.write(draft, entered.row, text)
