"""The unit that a rate or a time was typed in, which is kept so that it can be shown that way again.

A record's `shown_in` names only units, as in "failure_rate: per year; delay: day". What is shown is always worked out
from the number itself, so the two cannot disagree. A unit that cannot be read, or does not suit its field, is ignored.
"""

from typing import TypeVar

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.fields import fields_of
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import Measured
from sojourn.model.units import SECONDS, TimeUnit, convert_time
from sojourn.quantities.numbers import without_noise
from sojourn.quantities.units import Unit, read_unit

M = TypeVar("M", bound=Measured)

VALUE = "value"  # the field that stands for all of a parameter's numbers


def kept_unit(record: Measured, field: str = VALUE) -> Unit | None:
    """The unit that a record names for one of its fields."""
    try:
        unit = read_unit(record.unit_names.get(field, "")) if record.shown_in else None
    except InputError:
        return None
    return _showable(unit)


def with_unit(record: M, field: str, unit: Unit | None) -> M:
    """A copy that names this unit for the field, or none."""
    if unit is None and not record.shown_in:
        return record
    names = record.unit_names | {field: str(unit or "")}
    return replace(record, shown_in="; ".join(f"{each}: {name}" for each, name in sorted(names.items()) if name))


def calendar_unit(time: float, time_unit: TimeUnit) -> Unit:
    """Years, months, weeks or days if the time is a whole number of those, as planners speak of it."""
    is_round = time % 100 == 0  # 3000 running hours are not thought of as 125 days
    choices: tuple[TimeUnit, ...] = ("year",) if is_round else ("year", "month", "week", "day")
    for larger in choices:
        count = without_noise(convert_time(time, time_unit, larger))
        if count >= 1 and count.is_integer() and SECONDS[larger] > SECONDS[time_unit]:
            return Unit("time", larger)
    return Unit("time", time_unit)


def _usual_units(record: Measured, field: str, time_unit: TimeUnit) -> tuple[Unit, ...]:
    """Those that a field's number is shown in anyway. The first is that of its own column."""
    meaning, number = fields_of(record.__class__)[field].meaning, getattr(record, field)
    if meaning.dimension not in ("rate", "time") or not isinstance(number, float | int):
        return ()
    if meaning.reads_as == "calendar time":
        return (calendar_unit(number, time_unit),)
    own = Unit("rate" if meaning.dimension == "rate" else "time", time_unit)
    return (own, Unit("time", time_unit)) if meaning.reads_as == "rate or mean time" else (own,)


def unit_of(record: Measured, field: str, time_unit: TimeUnit) -> Unit | None:
    """The unit to show a field's plain number in. None if it is simply shown in the project's."""
    usual = _usual_units(record, field, time_unit)
    if not usual:
        return None
    return kept_unit(record, field) or (None if usual[0].time == time_unit else usual[0])


def remember(record: M, field: str, unit: Unit | None, time_unit: TimeUnit) -> M:
    """Keeps the unit that a field's plain number was typed in, unless it would be shown so anyway."""
    unit = _showable(unit)
    usual = _usual_units(record, field, time_unit)
    for other in record.unit_names:  # a new figure may have taken the place of others
        if not isinstance(getattr(record, other, None), float | int):
            record = with_unit(record, other, None)
    return with_unit(record, field, unit if usual and unit not in usual else None)


def remember_in_parameter(parameter: Parameter, unit: Unit | None, time_unit: TimeUnit) -> Parameter:
    """The same for a parameter. The unit may be a rate's though the parameter is its mean time, and the reverse."""
    unit = _showable(unit)
    is_needed = parameter.formula is None and unit != Unit(parameter.dimension, time_unit)
    return with_unit(parameter, VALUE, unit if is_needed and parameter.dimension else None)


def _showable(unit: Unit | None) -> Unit | None:
    """A column may be in thousands of hours, but "5 1000 h" is no way to write a time."""
    if unit is None or unit.dimension is None:
        return None
    return Unit("time", unit.time) if unit.dimension == "time" else unit


def as_dimension(unit: Unit, dimension: Dimension) -> Unit:
    """The unit itself, or that of the reciprocal: years for a rate per year."""
    return unit if unit.dimension == dimension else Unit(dimension, unit.time)
