"""A plant's headline figures, as cards and as a table."""

from collections.abc import Iterator
from dataclasses import dataclass

from sojourn import Estimate
from sojourn.model.units import YEAR
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import words
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.kinds.equipment.results.questions import BAD_YEAR
from sojourn_app.presentation.cards import Card, card_of
from sojourn_app.presentation.readings import PERCENT, Unit, likely_cells
from sojourn_app.presentation.sheets import Cell, Table

_MOST_CARDS = 6  # that fit a small screen


@dataclass(frozen=True)
class _Headline:
    title: str
    covers: str  # the long run, or the period
    estimate: Estimate | None
    unit: Unit
    meaning: str
    digits: int = 3
    card_title: str = ""  # where the usual one would not read well


def headlines(figures: Figures) -> Iterator[_Headline]:
    """The most wanted first."""
    project, year = figures.plant.project, figures.plant.year
    covers, output = "long run" if figures.is_long_run else words.period(figures), figures.average("output")
    meaning = "What the plant makes, as a share of what it would make at full output all the time."
    yield _Headline("Production availability", covers, output, PERCENT, meaning)
    meaning = "The share of the time that the plant runs, at full or reduced output. Planned stops count against it."
    yield _Headline("Availability", covers, figures.average("availability"), PERCENT, meaning)
    if words.has_unknown_unit(project):
        rated = Unit(project.rated_output or 1.0, project.output_unit)
        yield _Headline("Average output", covers, output, rated, "Production availability × the rated output.", 4)
    else:
        meaning = "Production availability × a year at the rated output."
        yield _Headline("Output a year", covers, output, words.yearly_output(project), meaning, 4)
    meaning = f"A bad year: one in ten has a lower production availability, over {words.years_covered(figures)}."
    title, bad_year = "9 years in 10 do better than", figures.percentile(BAD_YEAR)
    on_card = f"{words.years_covered(figures).capitalize()}: 9 in 10 do better than"
    yield _Headline(title, words.years_covered(figures), bad_year, PERCENT, meaning, card_title=on_card)
    meaning = "How often a failure stops the whole plant. Planned stops and derates do not count."
    yield _Headline("Forced stops a year", covers, figures.average("failure_frequency"), Unit(year, ""), meaning)
    if profit := figures.average("profit"):
        unit = words.money(project, profit.value * year)
        meaning = "Revenues less costs, not discounted."
        yield _Headline("Profit a year", covers, profit, Unit(unit.factor * year, unit.name), meaning, 4)
    meaning = "The time with no output at all, planned or not."
    yield _Headline("Downtime a year", covers, figures.average("unavailability"), Unit(YEAR, "h"), meaning)
    if worth := figures.get(figures.present_value_query):
        meaning = "Revenues less costs, discounted to the start."
        yield _Headline("Present value", words.period(figures), worth, words.money(project, worth.value), meaning, 4)


def cards(analysis: Analysis) -> list[Card]:
    found = [_card(each, each.estimate) for each in headlines(figures_of(analysis)) if each.estimate]
    return found[:_MOST_CARDS]


def _card(headline: _Headline, estimate: Estimate) -> Card:
    title = headline.card_title or f"{headline.title}, {headline.covers}"
    return card_of(estimate, title, headline.unit, headline.meaning, headline.digits)


def summary(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = []
    for each in headlines(figures_of(analysis)):
        if found := each.estimate:
            value, *doubt = words.with_doubt(found, each.unit)
            doubt += likely_cells(found, each.unit)
            rows.append(
                [each.title, each.covers, value, each.unit.name, *doubt, "simulated" if found.is_sampled else "exact"]
            )
    headers, rows = words.without_empty_columns(
        ["Figure", "Over", "Value", "Unit", *words.UNCERTAINTY, "Likely from", "Likely to", "Found"], rows
    )
    digits = words.DIGITS if any(each.is_sampled for each in analysis.headline) else None
    return Table("summary", "Summary", headers, rows, digits=digits) if rows else None
