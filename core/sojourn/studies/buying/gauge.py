"""What a purchase is judged by: its gain, and what that is worth."""

import math
from dataclasses import dataclass
from typing import Literal

from sojourn.errors import InputError
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.project import Model, Project
from sojourn.model.record import Slot, slots
from sojourn.model.units import YEAR, convert_time

# A year's gain in hours of full output, hours of downtime, money or failures; or else in the measure's own unit.
GainUnit = Literal["output", "hours", "money", "failures", "own"]

USUAL_YEARS = 10.0  # over which money is counted in a project with no study period

# By measure: the unit of its gain, what is solved for the long run, and what for the time up to a date. The
# unavailability stands in for the availability, as its differences keep their digits.
_YEARLY: dict[str, tuple[GainUnit, str, str]] = {
    "output": ("output", "output", "mean_output"),
    "availability": ("hours", "unavailability", "mean_unavailability"),
    "unavailability": ("hours", "unavailability", "mean_unavailability"),
    "profit": ("money", "profit", "total_profit"),
    "failure_frequency": ("failures", "failure_frequency", "failures"),
}


@dataclass(frozen=True)
class Reading:
    """A result, and the factor that makes a gain of its rise."""

    query: Query
    factor: float


def unit_of_gain(measure: Measure) -> GainUnit:
    if measure.kind.is_yearly or measure.base.name not in _YEARLY:
        return "own"
    return _YEARLY[measure.base.name][0]


def reading_of(project: Project, measure: Measure, time: float) -> Reading:
    """What has a gain a year is averaged from the start to the time."""
    if (unit := unit_of_gain(measure)) == "own":
        query = Query(measure, STEADY if measure.kind.timing == "none" else time)
        return Reading(query, 1.0 if measure.more_is_better else -1.0)
    if time == 0:
        raise InputError("Gains are averaged from the start to a time, which must be above 0.")
    _, steady, timed = _YEARLY[measure.base.name]
    solved = Measure(steady if time == STEADY else timed)
    factor = YEAR if unit in ("output", "hours") else convert_time(1, "year", project.time_unit)
    if solved.kind.total_of:
        factor /= time
    return Reading(Query(solved, time), factor if solved.more_is_better else -factor)


def has_cash_flows(model: Model) -> bool:
    return any(slot.role == "money" and slot.row for slot in slots(model))


def discount_slot(model: Model) -> Slot | None:
    """The model's discount rate a year, if its kind has one."""
    return next((slot for slot in slots(model) if slot.role == "money" and slot.dimension == "share"), None)


def usual_years(project: Project) -> float:
    return convert_time(project.study_period, project.time_unit, "year") if project.study_period else USUAL_YEARS


def annuity(years: float, discount_rate: float) -> float:
    """What 1 a year, paid evenly over so many years, is worth today."""
    pace = math.log1p(discount_rate)
    return -math.expm1(-pace * years) / pace if pace else years
