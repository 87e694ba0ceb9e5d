"""What page 1 of a report says of one model: how it does, how sure that is, and where it loses."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from sojourn import Estimate
from sojourn.model.measures import KINDS, Measure
from sojourn.model.units import SYMBOLS, YEAR, TimeUnit, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.accounts import adding_up, usual_step
from sojourn_app.presentation.measures import at, ends
from sojourn_app.presentation.numbers import percent
from sojourn_app.presentation.readings import PERCENT, PLAIN, read, reading, unit_for
from sojourn_app.presentation.sheets import Chart, Table
from sojourn_app.presentation.units import Unit, in_few_digits, money

HOURS = Unit(YEAR, "h")  # a year, of a share of the time
FULL_LOAD_HOUR = "A full-load hour is what the plant makes in an hour at full output."
NO_CURRENCY = "currency units"  # stands in for the currency of a project that has none

_LONGEST_IN_HOURS, _LONGEST_IN_DAYS = 1000, 1000  # a longer time is given in the next unit
_FEWEST_STEPS = 5  # of a figure's last digit: rounding would distort a smaller part of it


@dataclass(frozen=True)
class KeyFigure:
    title: str
    estimate: Estimate
    unit: Unit
    meaning: str
    bad_year: float | None = None  # what one year in ten falls below
    shown_as: Callable[[float], str] | None = None  # for a figure that falls as the estimate rises, such as its SIL
    remark: str = ""  # to stand beside its expected value

    @property
    def name(self) -> str:
        """As it reads inside a sentence."""
        return self.title[0].lower() + self.title[1:] if self.title[1:2].islower() else self.title

    def number(self, value: float) -> str:
        """Any value of this figure, with the digits of its estimate."""
        if self.shown_as:
            return self.shown_as(value)
        error = self.estimate.error if self.estimate.is_sampled else 0.0
        if self.unit == PERCENT and value > 0.99 and not (error or read(self.estimate).range):
            return percent(value, 3).removesuffix("%")  # two digits after the nines: 99.81, and not 99.814
        return reading(value, ends(self.estimate), error, self.unit).number

    def text(self, value: float | None = None) -> str:
        """With the unit. By default the value is the estimate's."""
        value = self.estimate.value if value is None else value
        return self.unit.after(self.number(value)) if math.isfinite(value) else self.number(value)

    @property
    def possible(self) -> str:
        """The range without its unit, or nothing."""
        both = ends(self.estimate)
        return self._between(*both) if both and read(self.estimate).range else ""

    @property
    def likely(self) -> str:
        likely = self.estimate.likely
        return self._between(likely.lower, likely.upper) if likely and likely.lower < likely.upper else ""

    def _between(self, lower: float, upper: float) -> str:
        first, last = map(self.number, (upper, lower) if self.shown_as else (lower, upper))
        return first if first == last else f"{first} to {last}"

    @property
    def step(self) -> float:
        """What the last digit shown is worth, so that parts of this figure can be rounded alike."""
        value = self.estimate.value * self.unit.factor
        shown = float(self.number(self.estimate.value).replace("\u202f", "").replace("−", "-"))
        if not shown:
            return 1.0
        steps = (10.0 ** (math.floor(math.log10(abs(shown))) - digits) for digits in range(1, 17))
        return next((step for step in steps if math.isclose(round(value / step) * step, shown, rel_tol=1e-14)), 1.0)

    def can_show(self, amounts: Sequence[float]) -> bool:
        """Whether this figure's digits are enough for these parts of it, which are in its unit."""
        return min(amounts) >= _FEWEST_STEPS * self.step

    def split(self, parts: Sequence[float]) -> list[str]:
        """Parts that add up to this figure, in its unit. If one is too small for its digits, they are percentages."""
        amounts = [part * self.unit.factor for part in parts]
        if self.can_show(amounts):
            # A chart of the same parts has more digits, and must not seem to disagree.
            charted = adding_up(amounts, min(self.step, usual_step(sum(amounts))))
            pairs = zip(adding_up(amounts, self.step)[:-1], charted, strict=False)
            return [("" if each == fine else "about ") + self.unit.after(each) for each, fine in pairs]
        return [f"{each}%" for each in adding_up([100 * part / sum(parts) for part in parts], 1.0)[:-1]]


@dataclass(frozen=True, kw_only=True)
class Brief:
    answer: str  # a sentence on the first figure
    figures: Sequence[KeyFigure]  # the most wanted first
    model: str = ""  # a sentence on what the figures cover, in the plant's words
    loss_title: str = "Where output is lost"
    loss_chart: Chart | None = None
    losses: str = ""  # sentences that account for the loss and the downtime
    gains: str = ""  # a sentence on how the gains of the actions stand to the chart
    bad_year: str = ""  # a sentence that explains it, if the figures have one
    accounts: Sequence[Table] = ()  # that add up to the headline figures. They open the results
    rules: Sequence[str] = ()  # that the figures assume


def profit_figure(analysis: Analysis, profit: Estimate) -> KeyFigure:
    """From a profit per unit of time."""
    year = convert_time(1, "year", analysis.project.time_unit)
    unit = money(analysis.project, profit.value * year)
    name = unit.name if analysis.project.currency else f"{unit.name} {NO_CURRENCY}".strip()
    shown = in_few_digits(Unit(unit.factor * year, name), profit.value)
    return KeyFigure("Profit a year", profit, shown, "Revenues less costs, not discounted.")


def time_figure(title: str, estimate: Estimate, time_unit: TimeUnit) -> KeyFigure:
    """In hours, days or years, whichever reads best."""
    unit: TimeUnit = "year"
    if convert_time(estimate.value, time_unit, "hour") < _LONGEST_IN_HOURS:
        unit = "hour"
    elif convert_time(estimate.value, time_unit, "day") < _LONGEST_IN_DAYS:
        unit = "day"
    shown = Unit(convert_time(1, time_unit, unit), {"day": "days", "year": "years"}.get(unit, SYMBOLS[unit]))
    return KeyFigure(title, estimate, shown, KINDS[estimate.measure].definition)


def headline_of(analysis: Analysis) -> dict[str, Estimate]:
    """By measure, without those that do not exist."""
    return {each.measure: each for each in analysis.headline if not math.isnan(each.value)}


def when(analysis: Analysis) -> str:
    """The time of the headline figures, to open a sentence: "In the long run" or "At 168 h"."""
    text = at(headline_of(analysis)["availability"].time, analysis.project.time_unit).strip()
    return text[:1].upper() + text[1:]


def usual_figures(analysis: Analysis) -> Iterator[KeyFigure]:
    project, found = analysis.project, headline_of(analysis)
    year, time = Unit(convert_time(1, "year", project.time_unit), ""), found["availability"].time
    meaning = "The share of the time that the plant runs, at full or reduced output."
    if time != "steady":
        meaning = f"The chance that the plant runs{at(time, project.time_unit)}, at full or reduced output."
    is_rounded_up = found["availability"].value == 1 and found["unavailability"].value > 0
    almost = (lambda _value: "almost 100") if is_rounded_up else None
    yield KeyFigure("Availability", found["availability"], PERCENT, meaning, shown_as=almost)
    if time == "steady":
        meaning = "The time with no output at all, whether or not a failure is the cause."
        yield KeyFigure("Downtime a year", found["unavailability"], HOURS, meaning)
    else:
        yield KeyFigure("Unavailability", found["unavailability"], PLAIN, "The chance that it does not run then.")
    if output := found.get("output"):
        unit = unit_for(Measure("output"), analysis)
        if unit == PERCENT:
            yield KeyFigure("Production availability", output, unit, "What it makes, as a share of its full output.")
        else:
            yield KeyFigure("Average output", output, unit, "In the unit of the model’s capacities, stops included.")
    if profit := found.get("profit"):
        yield profit_figure(analysis, profit)
    if failures := found.get("failure_frequency") or found.get("failure_rate"):
        yield KeyFigure("Failures a year", failures, year, "How often the plant as a whole fails.")
    if reliability := found.get("reliability"):
        title = f"Chance of no failure{at(reliability.time, project.time_unit).replace(' at ', ' in ')}"
        yield KeyFigure(title, reliability, PERCENT, KINDS["reliability"].definition)
    for name, title in (("mttr", "Mean time to repair"), ("mttf", "Mean time to first failure")):
        if name in found:
            yield time_figure(title, found[name], project.time_unit)


def usual_answer(analysis: Analysis, figures: Sequence[KeyFigure]) -> str:
    availability, rest = figures[:2]
    if availability.estimate.time == "steady":
        return f"In the long run the plant runs {availability.text()} of the time, and is down {rest.text()} a year."
    return f"{when(analysis)} the chance that the plant runs is {availability.text()}."


def without_a_long_run(brief: Brief) -> Brief:
    """A plant that ends failed for good is best told by how long it lasts. Any other brief stays as it is."""
    first = brief.figures[0].estimate
    life = next((each for each in brief.figures if each.estimate.measure == "mttf"), None)
    if (first.measure, first.time, first.value) != ("availability", "steady", 0) or not life or not life.estimate.value:
        return brief
    answer = f"The plant first fails after {life.text()} on average. In the end it stays down for good."
    return replace(brief, answer=answer, figures=[life])


def usual_brief(analysis: Analysis) -> Brief:
    """For a kind that cannot say where it loses."""
    figures = list(usual_figures(analysis))
    return Brief(answer=usual_answer(analysis, figures), figures=figures)
