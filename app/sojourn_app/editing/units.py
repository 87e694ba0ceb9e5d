"""Shows a rate or a time in the unit that it was typed in, and keeps those units when the project's changes."""

import math
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from sojourn import InputError, Project
from sojourn.model.dimensions import dimensions
from sojourn.model.fields import Meaning, part_fields, quantity_fields
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import Measured, R
from sojourn.model.units import TimeUnit, convert_time
from sojourn.quantities.shown import as_dimension, calendar_unit, kept_unit, remember, remember_in_parameter
from sojourn.quantities.units import Unit
from sojourn_app.editing import typed

_DIGITS = 13  # a number went through a conversion and perhaps a reciprocal, whose rounding must not show


def _tidy(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def expressed(number: Parameter, held: Dimension, unit: Unit, time_unit: TimeUnit) -> tuple[Parameter, Unit]:
    """A rate or time of the project as a number of this unit. One with no reciprocal, such as 0, keeps its form."""
    if unit.dimension != held:
        try:
            number.check()
            number = _with_spread_again(typed.reciprocal(number))
        except InputError:
            unit = as_dimension(unit, held)
    factor = unit.factor(time_unit)
    return number.scaled(lambda value: _tidy(value / factor)), unit


def _with_spread_again(number: Parameter) -> Parameter:
    """The reciprocal of 8 ± 25% is kept as three points, and theirs is 8 ± 25% again."""
    match number.points, number.value:
        case (low, middle, high), value if value == middle and math.isclose(middle - low, high - middle):
            return Parameter("", middle, float(f"{high / middle - 1:.{_DIGITS - 3}g}"))
    return number


def write_in(number: Parameter, held: Dimension, unit: Unit, time_unit: TimeUnit, *, short: bool = False) -> str:
    """As in "4 per year ± 20%". Unless `short`, typing it back gives the same number."""
    shown, unit = expressed(number, held, unit, time_unit)
    is_one = typed.write_value(shown, short=short) == "1"
    return typed.write_with_unit(shown, typed.write_unit(unit, is_one=is_one), short=short)


def keeping_units(project: Project, converted: Project) -> Project:
    """The project that was `converted` to another unit of time, with every figure still shown as it was."""
    old, new = project.time_unit, converted.time_unit
    known, unchanged = dimensions(converted), {parameter.name: parameter for parameter in project.parameters}

    def kept(record: Measured) -> Measured:
        if isinstance(record, Parameter):
            if record == unchanged.get(record.name):
                return record
            record = replace(record, dimension=known.get(record.name))
            return remember_in_parameter(record, kept_unit(record) or Unit(record.dimension, old), new)
        for field in quantity_fields(type(record)):
            number, dimension = getattr(record, field.name), field.meaning.dimension
            if dimension in ("rate", "time") and isinstance(number, float | int) and number:
                unit = kept_unit(record, field.name) or _bare_unit(number, field.meaning, old, new)
                record = remember(record, field.name, unit, new)
        return record

    return _mapped(converted, kept)


def _bare_unit(number: float, meaning: Meaning, typed_in: TimeUnit, now: TimeUnit) -> Unit:
    """The unit that a number with none of its own was shown in, before it was converted."""
    if meaning.reads_as == "rate or mean time":
        return _likelier_form(number, typed_in, now)
    if meaning.reads_as == "calendar time":
        return calendar_unit(_tidy(convert_time(number, now, typed_in)), typed_in)
    return Unit("rate" if meaning.dimension == "rate" else "time", typed_in)


def _likelier_form(rate: float, typed_in: TimeUnit, now: TimeUnit) -> Unit:
    """A bare number may have been typed as a rate or as a mean time. The one with fewer digits is taken."""
    rate /= Unit("rate", typed_in).factor(now)
    as_rate, as_time = (len(f"{_tidy(each):.{_DIGITS}e}".partition("e")[0].rstrip("0")) for each in (rate, 1 / rate))
    return Unit("rate" if as_rate < as_time else "time", typed_in)


def without_units(project: Project) -> Project:
    """With every figure shown in the project's unit."""
    return _mapped(project, lambda record: replace(record, shown_in=""))


def _mapped(record: R, change: Callable[[Measured], Any]) -> R:
    parts: dict[str, Any] = {}
    for field in part_fields(type(record)):
        if isinstance(part := getattr(record, field.name), tuple):
            parts[field.name] = tuple(_mapped(row, change) for row in part)
        elif part is not None:
            parts[field.name] = _mapped(part, change)
    record = replace(record, **parts)
    return change(record) if isinstance(record, Measured) else record
