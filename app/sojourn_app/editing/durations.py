"""A distribution in one cell, in words: weibull beta 2.5 eta 7000."""

from typing import Any

from sojourn import InputError
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.durations import Duration
from sojourn.quantities.distributions import read_distribution, write_distribution
from sojourn_app.editing import parameters
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns
from sojourn_app.editing.grids import Lookup

EXAMPLES = {"weibull": "weibull beta 2.5 eta 7000", "lognormal": "lognormal 90 sd 60"}

_DURATION = FieldColumns("", Duration)
_NUMBERS = {field: _DURATION.quantity(field) for each in DISTRIBUTIONS.values() for field in each.fields}


def in_words(lookup: Lookup, duration: Duration, *, short: bool = False) -> str:
    given = {field: _NUMBERS[field].text(lookup, duration, short=short) for field in duration.given}
    return write_distribution(duration.distribution, given)


def read_duration(draft: Draft, text: str, stem: str, old: Duration | None) -> Duration:
    """A range among its numbers goes into a parameter that is named after its field and `stem`."""
    name, given = read_distribution(text)
    for group in DISTRIBUTIONS[name].needs:
        if not any(given.get(field) for field in group):
            example = f", as in “{EXAMPLES[name]}”" if name in EXAMPLES else ""
            raise InputError(f"The {name} distribution also needs its {' or '.join(group)}{example}.")
    numbers: dict[str, Any] = {
        field: parameters.quantity(
            draft, typed, f"{field} {stem}", _NUMBERS[field].unit, getattr(old, field, None), named=True
        )
        for field, typed in given.items()
    }
    return Duration(name, **numbers)
