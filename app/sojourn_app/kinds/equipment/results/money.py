"""A plant's costs and revenues year by year, with their present value."""

import itertools
import math

from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import words
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.kinds.equipment.results.years import stacked, year_ticks
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.readings import read
from sojourn_app.presentation.sheets import Cell, Chart, Line, Table

_COLOURS, _OTHERS = (0, 1, 3, 5, 4), 7  # of the largest flows, and of the rest together
_PALE = 0.5  # so that lines show on the columns


def _flows(figures: Figures) -> dict[str, list[float]]:
    """By year, the largest flow first."""
    names = dict.fromkeys(flow.name for flow in figures.model.cash_flows)
    found = {name: [each.value for each in years] for name in names if (years := figures.yearly("year_cash", name))}
    return dict(sorted(found.items(), key=lambda pair: -abs(sum(pair[1]))))


def _layers(figures: Figures, flows: dict[str, list[float]], factor: float) -> list[tuple[str, int, list[float]]]:
    """A flow has the same colour in every chart."""
    colours = dict(zip(_flows(figures), _COLOURS, strict=False))
    layers = [(name, colours[name], values) for name, values in flows.items() if name in colours]
    if rest := {name: values for name, values in flows.items() if name not in colours}:
        name = f"{len(rest)} others" if len(rest) > 1 else next(iter(rest))
        layers.append((name, _OTHERS, [sum(year) for year in zip(*rest.values(), strict=True)]))
    return [(name, colour, [value * factor for value in values]) for name, colour, values in layers]


def _present_value(figures: Figures) -> str:
    worth = figures.get(figures.present_value_query)
    if worth is None:
        return ""
    rate = math.expm1(figures.plant.nominal.discount[0] * figures.plant.year)
    text = read(worth, words.money(figures.plant.project, worth.value), 4).value
    return f"present value {text} over {words.period(figures)} at {rounded(100 * rate, 3)}%"


def costs(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    paid = {name: values for name, values in _flows(figures).items() if sum(values) < 0}
    if not paid:
        return None
    unit = words.money(analysis.project, min(map(sum, zip(*paid.values(), strict=True))))
    title, ticks = f"Cost by year, {words.years_covered(figures)}", year_ticks(len(figures.year_ends))
    return Chart(
        "costs",
        title,
        "Year",
        unit.header("Cost"),
        boxes=stacked(_layers(figures, paid, -unit.factor), _PALE),
        x_ticks=ticks,
    )


def cash_flow(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    flows, profit = _flows(figures), figures.yearly("year_profit")
    if not flows or not profit:
        return None
    unit = words.money(analysis.project, max(abs(value) for values in flows.values() for value in values))
    years = list(range(1, len(profit) + 1))
    lines = [
        Line(years, [each.value * unit.factor for each in profit], "net", "marked", 2),
        Line(years, [each * unit.factor for each in _discounted(figures)], "discounted", "dashed", 6),
    ]
    return Chart(
        "cash-flow",
        f"Cash flow: {_present_value(figures)}",
        "Year",
        unit.name or "Money",
        lines if figures.model.discount_rate else lines[:1],
        boxes=stacked(_layers(figures, flows, unit.factor), _PALE),
        x_ticks=year_ticks(len(years)),
    )


def _discounted(figures: Figures) -> list[float]:
    """What each year adds to the present value."""
    totals = [each.value for each in figures.yearly("present_value")]
    return [later - earlier for earlier, later in itertools.pairwise([0.0, *totals])]


def table(analysis: Analysis) -> Table | None:
    figures = figures_of(analysis)
    flows, profit = _flows(figures), figures.yearly("year_profit")
    if not flows or not profit:
        return None
    columns = [*flows.values(), [each.value for each in profit], _discounted(figures)]
    unit = words.money(analysis.project, max(abs(value) for values in columns for value in values))
    rows: list[list[Cell]] = [
        [str(index + 1), *(values[index] * unit.factor for values in columns), words.interval(net, unit.factor)]
        for index, net in enumerate(profit)
    ]
    rows.append(["All", *(sum(values) * unit.factor for values in columns), None])
    headers, rows = words.without_empty_columns(["Year", *flows, "Net", "Present value", "± on net (95%)"], rows)
    title = f"{unit.header('Cash flow by year')}: {_present_value(figures)}"
    return Table("cash-flow", title, headers, rows, digits=3)
