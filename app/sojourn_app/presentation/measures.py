"""The titles of measures, and their ranges."""

import math

from sojourn import Estimate
from sojourn.model.measures import Measure
from sojourn.model.units import SYMBOLS, TimeUnit, convert_time
from sojourn_app.presentation.numbers import counted, rounded, unit_of, with_unit


def at(time: float | str | None, unit: TimeUnit) -> str:
    """To follow a title."""
    if isinstance(time, float):
        return f" at {rounded(time, 6)} {SYMBOLS[unit]}"
    return " in the long run" if time else ""


def covering(measure: Measure, time: float | str | None, unit: TimeUnit) -> str:
    """As `at`, but an average or a total is "over 20 years"."""
    if not isinstance(time, float) or not measure.accumulates or measure.kind.is_yearly:
        return at(time, unit)
    years = convert_time(time, unit, "year")
    if years >= 1 and math.isclose(years, round(years)):
        return f" over {counted(round(years), 'year')}"
    return f" over {rounded(time, 6)} {SYMBOLS[unit]}"


def title_of(measure: str, time: float | str | None, unit: TimeUnit) -> str:
    """With its time and its unit."""
    parsed = Measure.parse(measure)
    when = "" if parsed.kind.timing == "none" else at(time, unit)
    return with_unit(parsed.title + when, unit_of(parsed, unit))


def ends(estimate: Estimate, factor: float = 1.0) -> tuple[float, float] | None:
    """Its widest range, if it has one."""
    return (estimate.cuts[0].lower * factor, estimate.cuts[0].upper * factor) if estimate.cuts else None
