"""The columns for a unit's life and repair: a mean time, its rate, or a distribution in words."""

import dataclasses
from functools import partial

from sojourn.model.distributions import Law
from sojourn.model.durations import Duration
from sojourn.model.equipment import Subsystem
from sojourn.model.record import Quantity
from sojourn.quantities.distributions import is_distribution
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.durations import EXAMPLES, in_words, read_duration
from sojourn_app.editing.field_columns import FieldColumns, with_value
from sojourn_app.editing.grids import Column, Lookup
from sojourn_app.editing.plausible import LIFE, REPAIR, Plausible
from sojourn_app.kinds.equipment.parts import ROWS

_ROW = FieldColumns(ROWS, Subsystem)


def life_law(lookup: Lookup, row: Subsystem) -> Law | None:
    return lookup.law(row.life.distribution, row.life.given) if row.life else None


def _mean_hours(lookup: Lookup, duration: Duration | None, rate: Quantity | None) -> float | None:
    if duration and (law := lookup.law(duration.distribution, duration.given)):
        return lookup.hours(float(law.mean))
    nominal = lookup.nominal(rate)
    return lookup.hours(nominal and 1 / nominal)


def _plausible(part: str, lookup: Lookup, row: Subsystem) -> Plausible:
    if part == "life":
        return LIFE.longer_than(_mean_hours(lookup, row.repair, row.repair_rate), "its repair")
    return REPAIR.shorter_than(_mean_hours(lookup, row.life, row.failure_rate), "the time between failures")


def _set_distribution(draft: Draft, row: int, part: str, rate: str, text: str) -> None:
    """`part` is the row's life or its repair, and `rate` is the field whose place that takes."""
    record = draft.rows(ROWS)[row]
    duration = read_duration(draft, text, f"{part} {record.name}", getattr(record, part))
    draft.put(ROWS, row, **{part: duration, rate: None})


def _or_distribution(column: Column, part: str, rate: str) -> Column:
    """A column of rates or mean times that also takes and shows a distribution. Only the mean time exports that."""

    def write(draft: Draft, row: int, text: str) -> None:
        if is_distribution(text) and text.strip() not in draft.names("parameters"):
            _set_distribution(draft, row, part, rate, text)
        elif column.write:
            draft.put(ROWS, row, **{part: None})
            column.write(draft, row, text)

    def shown(lookup: Lookup, record: Subsystem, *, short: bool = False) -> str:
        duration = getattr(record, part)
        return in_words(lookup, duration, short=short) if duration else column.text(lookup, record, short=short)

    return dataclasses.replace(
        column,
        read=shown if column.follows else column.read,
        write=write,
        typed=shown,
        short=lambda lookup, record: shown(lookup, record, short=True),
    )


def _pair(rate: str, part: str, prefix: str, time_hint: str, rate_hint: str) -> tuple[Column, Column]:
    plain = _ROW.quantity(
        rate, rate_hint, stem=lambda row: f"{prefix} {row.name}", named=True, section="As rates", is_used=None
    )
    plain = dataclasses.replace(with_value(plain), plausible=partial(_plausible, part))
    return _or_distribution(_ROW.mean_time(plain, time_hint), part, rate), _or_distribution(plain, part, rate)


MTBF, FAILURE_RATE = _pair(
    "failure_rate",
    "life",
    "lam",
    "Mean running time of one unit between failures: 2000, 2 yr or 2000 ± 20%. For equipment that wears out, type its "
    f"life: {EXAMPLES['weibull']}.",
    "Type 1e-4, 2 /yr or 1e-4 ± 15%, or fill in the MTBF.",
)
REPAIR_TIME, REPAIR_RATE = _pair(
    "repair_rate",
    "repair",
    "mu",
    f"Mean time to repair one unit: 8, 2 d or 8 ± 25%. With its scatter: {EXAMPLES['lognormal']}.",
    "Or fill in the repair time.",
)
