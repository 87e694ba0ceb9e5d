"""The headline figures."""

import math
from dataclasses import dataclass

from sojourn import Estimate
from sojourn.model.measures import KINDS
from sojourn.model.units import SYMBOLS, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.numbers import figure, percent, rounded, span


@dataclass(frozen=True)
class Card:
    measure: str
    title: str
    value: str
    range: str
    tip: str


def cards(analysis: Analysis) -> list[Card]:
    found = {each.measure: each for each in analysis.headline}
    unit = analysis.project.time_unit
    shown = [
        _availability(found["availability"], found["unavailability"]),
        _card(found["unavailability"], "Downtime", 8760, "h/yr"),
        _card(found["failure_frequency"], "Failures", convert_time(1, "year", unit), "/yr"),
    ]
    for name, symbol in (("mttf", SYMBOLS[unit]), ("mttr", SYMBOLS[unit]), ("output", "")):
        if name in found:
            shown.append(_card(found[name], KINDS[name].title, 1, symbol))
    return shown


def _tip(estimate: Estimate) -> str:
    tip = KINDS[estimate.measure].definition
    if estimate.time == "steady":
        tip += " This is its long-run value."
    if estimate.cuts:
        tip += " The range covers everything that the parameters allow (α = 0)."
    return tip


def _card(estimate: Estimate, title: str, factor: float, unit: str) -> Card:
    cut = estimate.cuts[0] if estimate.cuts and not math.isnan(estimate.value) else None
    value = figure(estimate.value * factor, 3) + f" {unit}" * math.isfinite(estimate.value)
    ends = span(cut.lower * factor, cut.upper * factor, figure, 3) if cut and cut.lower < cut.upper else ""
    return Card(estimate.measure, title, value.strip(), ends, _tip(estimate))


def _availability(estimate: Estimate, rest: Estimate) -> Card:
    """Past fourteen nines a number cannot show the gap to 1, so the gap is shown."""
    if 0 < rest.value < 1e-14:
        return Card(estimate.measure, "Long-run availability", f"1 − {rounded(rest.value, 3)}", "", _tip(estimate))
    cut = estimate.cuts[0] if estimate.cuts else None
    ends = span(cut.lower, cut.upper, percent) if cut and cut.lower < cut.upper else ""
    return Card(estimate.measure, "Long-run availability", percent(estimate.value), ends, _tip(estimate))
