"""A distribution in one cell, in words: weibull beta 2.5 eta 7000."""

from msgspec.structs import replace

from sojourn import InputError
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.durations import Duration, RandomTime
from sojourn.model.units import TimeUnit, convert_time
from sojourn.quantities.distributions import read_distribution, write_distribution
from sojourn.quantities.units import Unit
from sojourn_app.editing import parameters
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.typed import write_unit
from sojourn_app.presentation.numbers import rounded

EXAMPLES = {"weibull": "weibull beta 2.5 eta 7000", "lognormal": "lognormal 90 sd 60"}

_DURATION = FieldColumns("", Duration)
_NUMBERS = {field: _DURATION.quantity(field) for each in DISTRIBUTIONS.values() for field in each.fields}


def in_words(lookup: Lookup, duration: Duration, *, short: bool = False) -> str:
    given = {field: _NUMBERS[field].text(lookup, duration, short=short) for field in duration.given}
    return write_distribution(duration.distribution, given)


def typed_unit(lookup: Lookup, duration: RandomTime) -> TimeUnit | None:
    """The unit that a distribution's figures were typed in, unless that is the project's own."""
    return next((found.time for field in duration.given if (found := lookup.unit_of(duration, field))), None)


def time_as_typed(lookup: Lookup, duration: RandomTime, time: float, digits: int = 4) -> str:
    """A time that follows from a distribution, such as its mean, in the unit that its figures were typed in."""
    own = lookup.project.time_unit
    unit = typed_unit(lookup, duration) or own
    count = rounded(convert_time(time, own, unit), digits)
    return f"{count} {write_unit(Unit('time', unit), is_one=count == '1')}"


def read_duration(draft: Draft, text: str, stem: str, old: Duration | None) -> Duration:
    """A range among its numbers goes into a parameter that is named after its field and `stem`."""
    name, given = read_distribution(text)
    for group in DISTRIBUTIONS[name].needs:
        if not any(given.get(field) for field in group):
            example = f", as in “{EXAMPLES[name]}”" if name in EXAMPLES else ""
            raise InputError(f"The {name} distribution also needs its {' or '.join(group)}{example}.")
    duration = replace(Duration(name), **{field: getattr(old, field, None) for field in given})
    for field, typed in given.items():
        duration = parameters.with_quantity(draft, duration, field, typed, f"{field} {stem}", named=True)
    return duration
