"""Changes in a measure as a plant manager counts them: in output, hours or money a year."""

import math
from dataclasses import dataclass

from sojourn import Project
from sojourn.model.measures import Measure
from sojourn.model.units import SYMBOLS, YEAR, convert_time
from sojourn_app.presentation import units
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.readings import reading

_DIGITS = 3  # inputs are seldom known better
_WHOLE = 1 + 1e-9


@dataclass(frozen=True)
class Yardstick:
    """A change is multiplied by the factor and followed by the unit, as in "12.4 GWh of output a year"."""

    factor: float
    unit: str  # such as "GWh"
    what: str  # such as "output"
    is_yearly: bool
    verbs: tuple[str, str] = ("gains", "loses")  # for a change for the better, and for the worse

    @property
    def short_unit(self) -> str:
        return f"{self.unit} a year".strip() if self.is_yearly else self.unit

    @property
    def heading(self) -> str:
        """Of a column or an axis of gains, as in "Output gained [GWh a year]"."""
        done = {"gains": "gained", "saves": "saved", "avoids": "avoided"}[self.verbs[0]]
        title = f"{self.what[0].upper()}{self.what[1:]} {done}"
        return f"{title} [{self.short_unit}]" if self.short_unit else title

    def number(self, change: float, error: float = 0.0) -> str:
        return with_error(change * self.factor, error * self.factor)

    def span(self, lower: float, upper: float) -> str:
        lower, upper = lower * self.factor, upper * self.factor
        digits = next((d for d in range(_DIGITS, 12) if f"{lower:.{d}g}" != f"{upper:.{d}g}"), _DIGITS)
        return f"{with_error(lower, 0.0, digits)} to {with_error(upper, 0.0, digits)}"

    def short(self, change: float, error: float = 0.0) -> str:
        """As in "12.4 ± 0.3 GWh a year"."""
        return f"{self.number(change, error)} {self.short_unit}".strip()

    def amount(self, change: float, error: float = 0.0) -> str:
        """As in "12.4 ± 0.3 GWh of output a year"."""
        joint = "" if self.verbs[0] == "avoids" else "of" if self.what in ("output", "downtime") else "in"
        words = (self.number(change, error), self.unit, joint, self.what, "a year" * self.is_yearly)
        return " ".join(filter(None, words))

    def effect(self, gain: float, error: float = 0.0) -> str:
        """As in "saves 31 h of downtime a year"."""
        if not self.unit and not self.is_yearly:
            is_higher = (gain >= 0) == (self.verbs[0] == "gains")
            return f"{'raises' if is_higher else 'lowers'} the {self.what} by {self.number(abs(gain), error)}"
        return f"{self.verbs[1 if gain < 0 else 0]} {self.amount(abs(gain), error)}"


def with_error(value: float, error: float, digits: int = _DIGITS) -> str:
    """To so many digits, or to those that a simulation's error leaves standing, as in "45.7 ± 0.7"."""
    if error > 0 and math.isfinite(value + error):
        shown = reading(float(value), None, float(error), digits=digits)
        return _with_minus(f"{shown.number} {shown.interval}")
    return _with_minus(rounded(_significant(value, digits), digits))


def _with_minus(text: str) -> str:
    return f"−{text[1:]}" if text.startswith("-") else text


def _significant(value: float, digits: int) -> float:
    return value if 0.99 < value < 1 else float(f"{value:.{digits}g}")


def money_yardstick(project: Project, largest: float) -> Yardstick:
    """For profit per unit of time, up to this much."""
    year = convert_time(1, "year", project.time_unit)
    multiple = units.money(project, largest * year)
    return Yardstick(year * multiple.factor, multiple.name, "profit", True)


def yardstick_of(project: Project, name: str, value: float, largest: float, *, is_repaired: bool = True) -> Yardstick:
    """For changes up to `largest` in a measure that now has this value."""
    measure, year = Measure.parse(name), convert_time(1, "year", project.time_unit)
    base, unit, title = measure.base.name, measure.kind.unit, measure.title[0].lower() + measure.title[1:]
    verbs = ("gains", "loses") if measure.more_is_better else ("saves", "adds")
    if base in ("availability", "unavailability") and is_repaired:
        return Yardstick(YEAR, "h", "downtime", True, ("saves", "adds"))
    if base == "reliability":
        return Yardstick(100.0, "points", title, False)
    # Capacities are shares of full output, unless someone has typed them in MW or t/h.
    if unit == "output" and value <= _WHOLE:
        output = units.yearly_loss(project)
        return Yardstick(output.factor, output.name, "output", True)
    if unit == "money rate":
        return money_yardstick(project, largest)
    if unit == "money":
        multiple = units.money(project, largest)
        return Yardstick(multiple.factor, multiple.name, title, False)
    if measure.name == "failure_frequency":
        return Yardstick(year, "", "failures", True, ("avoids", "adds"))
    symbol = SYMBOLS[project.time_unit]
    return Yardstick(
        1.0, {"time": symbol, "rate": f"per {symbol}", "output": project.output_unit}.get(unit, ""), title, False, verbs
    )


def basis(project: Project, measure: str, time: float | str | None) -> str:
    """The time that a result covers, as in "over 20 years", or nothing if the measure has no time."""
    if time is None or isinstance(time, str):
        return "in the long run" if Measure.parse(measure).kind.timing != "none" else ""
    kind, years = Measure.parse(measure).kind, convert_time(time, project.time_unit, "year")
    span = f"{rounded(time, 6)} {SYMBOLS[project.time_unit]}"
    if years >= 1 and math.isclose(years, round(years)):
        span = "1 year" if round(years) == 1 else f"{round(years)} years"
    return f"over {span}" if kind.timing == "t" and not kind.is_yearly else f"after {span}"
