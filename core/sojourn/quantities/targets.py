"""A target in words: "availability at least 97%", "mttf >= 2 yr" or "reliability at 1000 h at least 0.9"."""

import re

from sojourn.errors import InputError, quoted
from sojourn.model.measures import Measure
from sojourn.model.targets import Side, Target
from sojourn.model.units import TimeUnit, convert_time
from sojourn.quantities.numbers import tidy, without_noise
from sojourn.quantities.reading import read_quantity, read_time

_SIDES: dict[str, Side] = {
    **dict.fromkeys(("at least", "above", "over", "more than", ">=", "≥", ">"), "at least"),
    **dict.fromkeys(("at most", "below", "under", "less than", "<=", "≤", "<"), "at most"),
}
_TARGET = re.compile(
    rf"(?P<measure>\w+(?:\(.+\))?)(?: at (?P<before>[\d.].*?))? ?(?P<side>{'|'.join(_SIDES)}) ?"
    r"(?P<value>.+?)(?: at (?P<after>[\d.].*))?",
    re.IGNORECASE,
)
_SIDE_AND_VALUE = re.compile(rf"(?P<side>{'|'.join(_SIDES)})? ?(?P<value>.*)", re.IGNORECASE)
_TIME_A_YEAR = re.compile(r"(?P<time>.+?) ?(?:/|per |a )(?:yr|year|y|a)", re.IGNORECASE)
_WANTED = {"time": "time", "rate": "rate", "money rate": "rate"}  # the dimension that goes with a measure's unit
_LONGEST = 1000  # characters


def read_target(text: str, time_unit: TimeUnit) -> Target:
    match = _TARGET.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST else None
    if match is None or (match["before"] and match["after"]):
        raise InputError(
            f"{quoted(text)} is no target. Type one such as “availability at least 97%” or "
            "“unavailability at 8760 h at most 1e-3”."
        )
    measure, when = Measure.parse(match["measure"]), match["before"] or match["after"]
    if when and measure.kind.timing == "none":
        raise InputError(f"{measure} does not change with time, so its target has none.")
    value = read_target_value(match["value"], measure, time_unit)
    return Target(str(measure), value, _SIDES[match["side"].lower()], read_time(when, time_unit) if when else None)


def read_target_for(text: str, measure: Measure, time: float | None, time_unit: TimeUnit) -> Target:
    """From "at least 97%", or from "97%" alone, which is on the side that is good for this measure."""
    match = _SIDE_AND_VALUE.fullmatch(" ".join(text.split()))
    assert match
    usual: Side = "at least" if measure.more_is_better else "at most"
    side = _SIDES[match["side"].lower()] if match["side"] else usual
    return Target(str(measure), read_target_value(match["value"], measure, time_unit), side, time)


def read_target_value(text: str, measure: Measure, time_unit: TimeUnit) -> float:
    """In the project's unit. A share of the time may be given as so many hours a year."""
    unit = measure.kind.unit
    yearly = _TIME_A_YEAR.fullmatch(tidy(text)) if unit == "probability" else None
    if yearly and read_quantity(yearly["time"], time_unit).dimension == "time":
        text = repr(read_time(yearly["time"], time_unit) / convert_time(1, "year", time_unit))
    found = read_quantity(text, time_unit)
    if (value := found.parameter.value) is None or not found.is_plain:
        raise InputError(f"A target is one number, such as 97% or 2 yr, not {quoted(text)}.")
    if found.dimension not in (None, _WANTED.get(unit)):
        raise InputError(f"{quoted(text)} is a {found.dimension}, which does not suit {measure.title.lower()}.")
    if unit == "probability" and not 0 <= value <= 1:
        raise InputError(f"A target for {measure.title.lower()} lies from 0 to 100%. Type it as 97% or as 0.97.")
    return without_noise(value)
