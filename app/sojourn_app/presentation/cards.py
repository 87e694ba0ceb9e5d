"""The headline figures."""

import math
from dataclasses import dataclass, replace

from sojourn import Estimate
from sojourn.model.measures import KINDS, Measure
from sojourn.model.units import SECONDS, SYMBOLS, YEAR, TimeUnit, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import uncertainty
from sojourn_app.presentation.measures import at
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.readings import PERCENT, PLAIN, Unit, read, read_likely, reading, unit_for

_TIP_DIGITS = 6


@dataclass(frozen=True)
class Card:
    measure: str
    title: str
    value: str
    range: str
    tip: str
    interval: str = ""  # of a simulation, as in "± 0.03", where it stands beside the range
    unit: str = ""  # where it follows the interval
    likely: str = ""  # the likely range, which stands beside the possible one
    is_possible_range: bool = False  # whether `range` is that, and not some words
    basis: str = ""  # of a possible range: one of `uncertainty.BASES`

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
    yearly = Unit(convert_time(1, "year", unit), "/yr")
    shown = [_availability(found["availability"], found["unavailability"], title)]
    if with_downtime:
        shown.append(_card(found["unavailability"], "Downtime", Unit(YEAR, "h/yr")))
    if with_unavailability:
        shown.append(_card(found["unavailability"], "Unavailability", PLAIN))

    def add_usual(*names: str) -> None:
        for name in filter(found.__contains__, names):
            own_unit = unit_for(Measure(name), analysis)
            shown.append(_card(found[name], KINDS[name].title, own_unit, 4))

    add_usual("mean_unavailability", "reliability")
    if "failure_rate" in found:
        shown.append(_card(found["failure_rate"], "Failure rate", yearly))
    add_usual("profit", "output")
    if "failure_frequency" in found:
        shown.append(_card(found["failure_frequency"], "Failures", yearly))
    for name in ("mttf" if "mttf" in found else "mtbf", "mttr"):
        if name in found and not math.isnan(found[name].value):
            easy = _easy_unit(found[name].value, unit)
            shown.append(_card(found[name], KINDS[name].title, Unit(convert_time(1, unit, easy), SYMBOLS[easy])))
    return shown[:6]


def _easy_unit(time: float, unit: TimeUnit) -> TimeUnit:
    """The project's unit, unless the time then has more than five digits."""
    larger: tuple[TimeUnit, ...] = ("hour", "year")
    options = [unit, *(each for each in larger if SECONDS[each] > SECONDS[unit])]
    return next(
        (each for each in options if convert_time(time, unit, each) < (1e5 if each != "day" else 1e4)), options[-1]
    )


def basis_of(estimate: Estimate) -> str:
    return "proven" if estimate.is_proven else "simulated" if estimate.is_sampled else "searched"


def with_true_basis(analysis: Analysis, found: list[Card]) -> list[Card]:
    """The methods that only reproduce published ranges neither prove nor search."""
    is_published = analysis.model.view.bounds in ("endpoints", "interval")
    return [replace(card, basis="") for card in found] if is_published else found


def card_of(estimate: Estimate, title: str, unit: Unit, meaning: str, digits: int = 3) -> Card:
    """With the digits that its doubt supports. Its tooltip goes on from the `meaning` to that doubt."""
    shown, tip = read(estimate, unit, digits), [meaning]
    if estimate.is_sampled and estimate.error:
        simulated = reading(estimate.value, None, estimate.error, unit, digits).text
        tip.append(f"At the likeliest inputs it is {simulated}, where ± is the simulation’s 95% interval.")
    elif shown.range:
        tip.append(f"At the likeliest inputs it is {reading(estimate.value, unit=unit, digits=_TIP_DIGITS).value}.")
    if likely := read_likely(estimate, unit, digits):
        tip.append(uncertainty.LIKELY)
    if shown.range:
        tip.append(uncertainty.POSSIBLE)
    card = Card(
        estimate.measure, title, shown.value, shown.range, " ".join(tip), shown.interval, "", likely, bool(shown.range)
    )
    card = replace(card, basis=basis_of(estimate) if shown.range else "")
    if shown.interval and unit.name != "%":  # as in "4860 ± 2 GWh"
        return replace(card, value=shown.number, unit=unit.name)
    return card


def target_cards(analysis: Analysis) -> list[Card]:
    """They stand above the figures of any kind of model."""
    found, unit = [], analysis.project.time_unit
    for each in analysis.targets:
        value, after, words = uncertainty.short_answer(each)
        tip = uncertainty.target_sentence(each, unit)
        found.append(Card("", f"Target: {uncertainty.short_title(each, unit)}", value, words, tip, unit=after))
    return found


def _meaning(estimate: Estimate) -> str:
    return KINDS[estimate.measure].definition + (" This is its long-run value." if estimate.time == "steady" else "")


def _card(estimate: Estimate, title: str, unit: Unit, digits: int = 3) -> Card:
    return card_of(estimate, title, unit, _meaning(estimate), digits)


def _availability(estimate: Estimate, rest: Estimate, title: str) -> Card:
    """Past fourteen nines a number cannot show the gap to 1, so the gap is shown."""
    if 0 < rest.value < 1e-14:
        return Card(estimate.measure, title, f"1 − {rounded(rest.value, 3)}", "", _meaning(estimate))
    return _card(estimate, title, PERCENT)
