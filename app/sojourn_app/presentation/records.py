"""Estimates from records as sheets."""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import quoted
from sojourn.files.tables.table import RawTable, text_of
from sojourn.records.findings import FIRST_ROWS, Findings
from sojourn.records.history import Evidence
from sojourn.records.lifetimes import Fit, Sample
from sojourn.records.rates import Estimated
from sojourn.records.seasons import Seasons
from sojourn_app.presentation.numbers import counted, rounded, span
from sojourn_app.presentation.sheets import Cell, Chart, Line, Table

COLUMNS = {
    "equipment": "Group",
    "failures": "Failures",
    "up_time": "Up [h]",
    "failure_rate": "Failure rate [per h]",
    "mean_repair_time": "Mean repair [h]",
    "failure_rate_lower": "Rate, 95% from",
    "failure_rate_upper": "Rate, to",
    "mean_repair_time_lower": "Repair, 95% from",
    "mean_repair_time_upper": "Repair, to",
    "repair_rate": "Repair rate [per h]",
    "repair_rate_lower": "Repair rate, 95% from",
    "repair_rate_upper": "Repair rate, to",
    "units": "Units",
    "trend": "Trend",
    "trend_p": "Its p-value",
    "mtbf": "MTBF [h]",
}
# People read these first. The order of COLUMNS is the command line's contract.
_FIRST = ("equipment", "failures", "up_time", "mtbf", "mean_repair_time", "failure_rate")
_MOST_POINTS = 400


def _numbers(estimate: Estimated | None) -> tuple[Cell, Cell, Cell]:
    return (estimate.value, *estimate.outer) if estimate else (None, None, None)


def rates(groups: Sequence[Evidence], *, titled: bool = True) -> Table:
    rows: list[list[Cell]] = []
    for each in groups:
        (rate, *rate_ends), (mean, *mean_ends) = _numbers(each.failure_rate), _numbers(each.mean_repair_time)
        trend = (each.trend.verdict, each.trend.p_value) if each.trend else (None, None)
        mtbf = each.up_time / each.failures if each.failures else None
        counts = (each.name, each.failures, each.up_time)
        rows.append(
            [*counts, rate, mean, *rate_ends, *mean_ends, *_numbers(each.repair_rate), each.units, *trend, mtbf]
        )
    order = [list(COLUMNS).index(name) for name in dict.fromkeys((*_FIRST * titled, *COLUMNS))]
    headers = list(COLUMNS.values() if titled else COLUMNS)
    return Table(
        "rates",
        "Rates",
        [headers[at] for at in order],
        [[row[at] for at in order] for row in rows],
        [[g.name] for g in groups],
    )


def first_rows(found: Findings) -> Table:
    is_log = found.layout.kind in ("outages", "events")
    times = ["Start", "End", "Down [h]"] if is_log else ["From age", "To age", "Time [h]"]
    rows: list[list[Cell]] = [
        [each.number, each.equipment, each.start, each.end, each.hours, each.meaning] for each in found.first_rows
    ]
    return Table(
        "first-rows", "The first rows, as they were understood", ["Row", "Equipment", *times, "Counts as"], rows
    )


def as_written(table: RawTable) -> Table:
    rows: list[list[Cell]] = [
        [number, *(text_of(cells[row]) for cells in table.columns)]
        for row, number in enumerate(table.numbers[:FIRST_ROWS])
    ]
    return Table("first-rows", "The first rows, as they are written", ["Row", *table.headers], rows)


def trend_warnings(groups: Sequence[Evidence]) -> list[str]:
    changing = [(each.name, each.trend) for each in groups if each.trend and each.trend.verdict != "none"]
    return [
        f"The failure rate of {quoted(name)} is {trend.verdict} (Laplace test, p = {trend.p_value:.2g}). "
        "A constant rate, or one distribution for all its lives, may mislead."
        for name, trend in changing[:5]
    ] + [f"{len(changing) - 5} more groups have a trend."] * (len(changing) > 5)


def source(found: Findings, group: Evidence, *, repairs: bool) -> str:
    seen = (
        f"{counted(group.completed_repairs, 'repair')} in {rounded(group.down_time)} h down"
        if repairs
        else f"{counted(group.failures, 'failure')} in {rounded(group.up_time)} h up"
    )
    return f"From {', '.join(filter(None, (found.source, found.period, found.chosen, group.name)))}: {seen}."


def with_interval(estimate: Estimated) -> str:
    unit = {"rate": " /h", "time": " h", None: ""}[estimate.dimension]
    return f"{rounded(estimate.value)}{unit} ({span(*estimate.outer, digits=3)})"


def fits_table(fits: Sequence[Fit], title: str, power_law: Fit | None = None) -> Table:
    """The power law describes other data than the lives, so its AIC cannot be compared and is not shown."""
    rows: list[list[Cell]] = []
    picks = []
    for fit in fits:
        lines = [f"{field} {with_interval(each)}" for field, each in fit.fields.items()] or [fit.failure]
        rows.append([fit.distribution, round(fit.aic, 1), lines[0]])
        rows += [[None, None, line] for line in lines[1:]]
        picks += [[fit.distribution]] * len(lines)
    for place, (field, each) in enumerate(power_law.fields.items() if power_law else ()):
        rows.append([("power law, if repairs", "do not renew")[place], None, f"{field} {with_interval(each)}"])
        picks.append(["power law"])
    return Table("fits", title, ["Distribution", "AIC", "Fit (95% interval)"], rows, picks)


def probability_plot(sample: Sample, fits: Sequence[Fit], title: str) -> Chart | None:
    """On Weibull paper, where a Weibull or exponential distribution is a straight line."""
    times, shares = sample.plotting_positions()
    if not len(times):
        return None
    ranks = np.geomspace(1, len(times), _MOST_POINTS).round().astype(int) - 1
    shown = np.unique(np.concatenate([ranks, len(times) - 1 - ranks]))
    heights = np.log(-np.log1p(-shares[shown]))
    lines = [Line(times[shown].tolist(), heights.tolist(), "", "dots", colour=7)]
    grid = np.geomspace(times[0] / 1.3, times[-1] * 1.3, 120)
    for fit in fits:
        if fit.log_survival:
            with np.errstate(all="ignore"):
                curve: Floats = np.log(-fit.log_survival(grid))
            curve[(curve < heights.min() - 0.7) | (curve > heights.max() + 0.7)] = np.nan
            colour = ("exponential", "weibull", "lognormal", "gamma").index(fit.distribution)
            lines.append(
                Line(grid.tolist(), curve.tolist(), fit.distribution, "solid" if fit is fits[0] else "dashed", colour)
            )
    percents = (0.001, 0.01, 0.1, 1, 10, 50, 99.9)
    ticks = [(float(np.log(-np.log1p(-each / 100))), f"{each:g}%") for each in percents]
    return Chart("probability-plot", title, "Time [h]", "Ended by then", lines, is_log=True, y_ticks=ticks)


def seasons_table(found: Seasons) -> Table:
    rows: list[list[Cell]] = [
        [each.name, each.estimate.value, *each.estimate.outer, each.meaning, each.basis] for each in found.figures
    ]
    return Table(
        "seasons", "Seasons (rates per hour)", ["parameter", "value", "lower", "upper", "meaning", "basis"], rows
    )
