"""The headline figures."""

import math
from dataclasses import dataclass

from sojourn import Cut, Estimate
from sojourn.model.measures import KINDS
from sojourn.model.units import SECONDS, SYMBOLS, YEAR, TimeUnit, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.measures import at
from sojourn_app.presentation.numbers import figure, percent, percent_span, rounded, span


@dataclass(frozen=True)
class Card:
    measure: str
    title: str
    value: str
    range: str
    tip: str
    interval: str = ""  # of a simulation, as in "± 0.03", where it stands beside the range
    unit: str = ""  # where it follows the interval

    @property
    def figure(self) -> str:
        return " ".join(filter(None, (self.value, self.interval, self.unit)))


def cards(analysis: Analysis) -> list[Card]:
    """The usual cards: downtime for the long run, and unavailability at a time."""
    is_steady = next(each.time for each in analysis.headline if each.measure == "availability") == "steady"
    return chosen_cards(analysis, with_downtime=is_steady, with_unavailability=not is_steady)


def chosen_cards(analysis: Analysis, *, with_downtime: bool, with_unavailability: bool) -> list[Card]:
    """At most six, so that they fit a small screen."""
    found = {each.measure: each for each in analysis.headline}
    unit, time = analysis.project.time_unit, found["availability"].time
    title = "Long-run availability" if time == "steady" else "Availability" + at(time, unit)
    shown = [_availability(found["availability"], found["unavailability"], title)]
    if with_downtime:
        shown.append(_card(found["unavailability"], "Downtime", YEAR, "h/yr"))
    if with_unavailability:
        shown.append(_card(found["unavailability"], "Unavailability", 1, ""))
    for name in ("mean_unavailability", "reliability"):
        if name in found:
            shown.append(_card(found[name], KINDS[name].title, 1, "", 4))
    if "failure_rate" in found:
        shown.append(_card(found["failure_rate"], "Failure rate", convert_time(1, "year", unit), "/yr"))
    for name, symbol in (("profit", "/" + SYMBOLS[unit]), ("output", "")):
        if name in found:
            shown.append(_card(found[name], KINDS[name].title, 1, symbol, 4))
    if "failure_frequency" in found:
        shown.append(_card(found["failure_frequency"], "Failures", convert_time(1, "year", unit), "/yr"))
    for name in ("mttf" if "mttf" in found else "mtbf", "mttr"):
        if name in found and not math.isnan(found[name].value):
            easy = _easy_unit(found[name].value, unit)
            shown.append(_card(found[name], KINDS[name].title, convert_time(1, unit, easy), SYMBOLS[easy]))
    return shown[:6]


def _easy_unit(time: float, unit: TimeUnit) -> TimeUnit:
    """The project's unit, unless the time then has more than five digits."""
    larger: tuple[TimeUnit, ...] = ("hour", "year")
    options = [unit, *(each for each in larger if SECONDS[each] > SECONDS[unit])]
    return next(
        (each for each in options if convert_time(time, unit, each) < (1e5 if each != "day" else 1e4)), options[-1]
    )


def _tip(estimate: Estimate) -> str:
    tip = KINDS[estimate.measure].definition
    if estimate.time == "steady":
        tip += " This is its long-run value."
    if estimate.cuts:
        tip += " The range covers everything that the parameters allow (α = 0)."
    return tip


def _sampled(estimate: Estimate, factor: float) -> str:
    return f"± {estimate.error * factor:.2g} simulated" if estimate.is_sampled and estimate.error else ""


def _is_wide(cut: Cut) -> bool:
    """Wider than rounding."""
    return not math.isclose(cut.lower, cut.upper, rel_tol=1e-10)


def _card(estimate: Estimate, title: str, factor: float, unit: str, digits: int = 3) -> Card:
    cut = estimate.cuts[0] if estimate.cuts and not math.isnan(estimate.value) else None
    value = figure(estimate.value * factor, digits) + (f" {unit}" if math.isfinite(estimate.value) else "")
    ends = span(cut.lower * factor, cut.upper * factor, figure, digits) if cut and _is_wide(cut) else ""
    return Card(estimate.measure, title, value.strip(), ends or _sampled(estimate, factor), _tip(estimate))


def _availability(estimate: Estimate, rest: Estimate, title: str) -> Card:
    """Past fourteen nines a number cannot show the gap to 1, so the gap is shown."""
    if 0 < rest.value < 1e-14:
        return Card(estimate.measure, title, f"1 − {rounded(rest.value, 3)}", "", _tip(estimate))
    cut = estimate.cuts[0] if estimate.cuts else None
    ends = percent_span(cut.lower, cut.upper) if cut and cut.lower < cut.upper else ""
    return Card(estimate.measure, title, percent(estimate.value), ends or _sampled(estimate, 100), _tip(estimate))
