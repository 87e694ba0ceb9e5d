"""The titles of measures, and their ranges."""

from sojourn import Estimate
from sojourn.model.measures import Measure
from sojourn.model.units import SYMBOLS, TimeUnit
from sojourn_app.presentation.numbers import rounded, unit_of, with_unit


def at(time: float | str | None, unit: TimeUnit) -> str:
    """To follow a title."""
    if isinstance(time, float):
        return f" at {rounded(time, 6)} {SYMBOLS[unit]}"
    return " in the long run" if time else ""


def title_of(measure: str, time: float | str | None, unit: TimeUnit) -> str:
    """With its time and its unit."""
    parsed = Measure.parse(measure)
    when = "" if parsed.kind.timing == "none" else at(time, unit)
    return with_unit(parsed.title + when, unit_of(parsed, unit))


def ends(estimate: Estimate, factor: float = 1.0) -> tuple[float, float] | None:
    """Its widest range, if it has one."""
    return (estimate.cuts[0].lower * factor, estimate.cuts[0].upper * factor) if estimate.cuts else None
