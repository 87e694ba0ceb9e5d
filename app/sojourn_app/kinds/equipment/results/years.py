"""A plant year by year, and the spread of one year's output."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from sojourn import Estimate
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import words
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.kinds.equipment.results.losses import CAUSES
from sojourn_app.kinds.equipment.results.questions import BAD_YEAR, PERCENTILES
from sojourn_app.presentation.numbers import percent, rounded
from sojourn_app.presentation.readings import PERCENT, Figure, cells, read
from sojourn_app.presentation.sheets import Band, Boxes, Cell, Chart, Line, Note, Table

_HALF_WIDTH = 0.36  # of a year's column
_DECIMALS = 11  # of a share that is the difference of two totals
_NARROWEST = 0.01  # percentage points of an axis
_MOST_TICKS = 20
# In words, since some industries call the 10th percentile P10 and others P90.
_DO_BETTER = {
    1: "99 years in 100",
    5: "19 years in 20",
    10: "9 years in 10",
    25: "3 years in 4",
    50: "1 year in 2",
    75: "1 year in 4",
    90: "1 year in 10",
}
_ON_CHART = (10, 25, 50, 75, 90)  # the others lie too close to be labelled


def year_ticks(count: int) -> list[tuple[float, str]]:
    step = next(each for each in (1, 2, 5, 10, math.ceil(count / _MOST_TICKS)) if count <= each * _MOST_TICKS)
    return [(year, str(year)) for year in range(step, count + 1, step)]


def stacked(layers: Sequence[tuple[str, int, Sequence[float]]], strength: float = 0.75) -> list[Boxes]:
    """Columns by year from each layer's label, colour and values. Those below 0 stack downwards."""
    above, below = np.zeros((2, len(layers[0][2]))) if layers else (np.empty(0), np.empty(0))
    found = []
    for label, colour, values in layers:
        extents = []
        for index, value in enumerate(values):
            pile, year = above if value > 0 else below, index + 1
            if value:
                bottom, top = sorted((float(pile[index]), float(pile[index]) + value))
                extents.append((year - _HALF_WIDTH, year + _HALF_WIDTH, bottom, top))
                pile[index] += value
        if extents:
            found.append(Boxes(extents, label, colour, strength))
    return found


def production(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    output, availability = figures.yearly("year_output"), figures.yearly("year_availability")
    if not output or not availability:
        return None
    years = list(range(1, len(output) + 1))
    lines = [
        Line(years, [100 * each.value for each in output], "production availability", "marked"),
        Line(years, [100 * each.value for each in availability], "availability", "dashed", 2),
    ]
    bands = []
    if all(each.cuts for each in output):
        lower = [100 * each.cuts[0].lower for each in output]
        upper = [100 * min(each.cuts[0].upper, 1) for each in output]
        bands.append(Band(years, lower, upper, 0.13, "range from the inputs"))
    elif output[0].is_sampled:
        lower, upper = ([100 * min(each.value + side * each.error, 1) for each in output] for side in (-1, 1))
        bands.append(Band(years, lower, upper, 0.2, "simulation’s 95% interval"))
    title = f"Production availability, {words.years_covered(figures)}"
    return Chart("years", title, "Year", "Mean of the year [%]", lines, bands, x_ticks=year_ticks(len(years)))


def _lost_by(figures: Figures, cause: str) -> list[float]:
    """In each year, in percent: the steps of the total since the start."""
    totals = [year * each.value for year, each in enumerate(figures.yearly("mean_cause", cause), 1)]
    steps = (later - earlier for earlier, later in itertools.pairwise([0.0, *totals]))
    return [100 * max(round(step, _DECIMALS), 0.0) for step in steps]  # a year without the cause is 0, not rounding


def loss_by_cause(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    boxes = stacked([(label, colour, _lost_by(figures, cause)) for cause, (label, colour) in CAUSES.items()])
    if not boxes:
        return None
    title, ticks = f"Lost output by cause, {words.years_covered(figures)}", year_ticks(len(figures.year_ends))
    return Chart("years-loss", title, "Year", "Lost output [%]", boxes=boxes, x_ticks=ticks)


def table(analysis: Analysis) -> Table | None:
    figures, unit = figures_of(analysis), words.yearly_output(analysis.project)
    columns = [figures.yearly(name) for name in ("year_output", "year_availability", "year_failures")]
    if not all(columns):
        return None
    lost = {f"{label} [%]": values for cause, (label, _) in CAUSES.items() if any(values := _lost_by(figures, cause))}
    rows: list[list[Cell]] = [
        [
            str(index + 1),
            *words.with_doubt(output, PERCENT),
            cells(output, unit)[0],
            cells(availability, PERCENT)[0],
            cells(failures, digits=3)[0],
            *(Figure.of(values[index], rounded(values[index], 3)) for values in lost.values()),
        ]
        for index, (output, availability, failures) in enumerate(zip(*columns, strict=True))
    ]
    headers = ["Year", "Production [%]", *words.UNCERTAINTY, unit.header("Output"), "Availability [%]", "Forced stops"]
    headers, rows = words.without_empty_columns([*headers, *lost], rows)
    return Table("years", "Year by year, with the output lost by each cause", headers, rows, digits=words.DIGITS)


def _percentiles(figures: Figures) -> dict[int, Estimate]:
    return {share: found for share in PERCENTILES if (found := figures.percentile(share))}


def spread(analysis: Analysis) -> Chart | None:
    figures, unit = figures_of(analysis), words.yearly_output(analysis.project)
    if not (found := _percentiles(figures)):
        return None
    lines = [
        Line([100 * each.value for each in found.values()], [100 - share for share in found], style="marked"),
        Line([100 * found[BAD_YEAR].value], [100 - BAD_YEAR], style="point", colour=4),
    ]
    notes = [
        Note(100 * each.value, 100 - share, f" {percent(each.value, 3)}, {read(each, unit, 4).value}")
        for share, each in found.items()
        if share in _ON_CHART
    ]
    return Chart(
        "year-spread",
        f"How one year may turn out, over {words.years_covered(figures)}",
        "Production availability of a single year [%]",
        "",
        lines,
        notes=notes,
        x_ticks=_percent_ticks(min(lines[0].x), max(lines[0].x)),
        y_ticks=[(100 - share, f"{_do_better(share)} than") for share in _ON_CHART],
        numbers=spread_table(analysis),
        tip="All the years of the period count alike, those with an overhaul too.",
    )


def _percent_ticks(low: float, high: float) -> list[tuple[float, str]]:
    """None above 100, though the axis goes on to make room for the notes."""
    width = max(high - low, _NARROWEST)
    step = next(each * 10.0**power for power in range(-3, 2) for each in (1, 2, 5) if each * 10.0**power >= width / 6)
    places = (100 - step * index for index in range(math.floor((100 - high) / step), math.ceil((100 - low) / step) + 1))
    return [(place, f"{place:g}") for place in places]


def _do_better(share: int) -> str:
    return f"{_DO_BETTER[share]} {'does' if _DO_BETTER[share].startswith('1 year') else 'do'} better"


def spread_table(analysis: Analysis) -> Table | None:
    figures, unit = figures_of(analysis), words.yearly_output(analysis.project)
    rows: list[list[Cell]] = [
        [f"{_do_better(share)} than", *words.with_doubt(each, PERCENT), cells(each, unit)[0]]
        for share, each in _percentiles(figures).items()
    ]
    headers = ["Of all the years", "Production [%]", *words.UNCERTAINTY, unit.header("Output")]
    if not rows:
        return None
    title = f"How one year may turn out, over {words.years_covered(figures)}"
    return Table("year-spread", title, *words.without_empty_columns(headers, rows), digits=words.DIGITS)
