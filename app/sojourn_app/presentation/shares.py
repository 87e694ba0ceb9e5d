"""The parts of a result, the breakdown of profit, and the check by simulation."""

import math

from sojourn import Estimate
from sojourn.model.measures import Measure
from sojourn.model.units import convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.measures import ends, title_of
from sojourn_app.presentation.numbers import with_unit
from sojourn_app.presentation.readings import Unit, cells, read, unit_for
from sojourn_app.presentation.results import when
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table

MOST_BARS = 14


def shares_of(analysis: Analysis, *names: str) -> list[tuple[str, Estimate]]:
    """The parts of the breakdown that are one of these measures, each with its subject or title."""
    parsed = ((Measure.parse(each.measure), each) for each in analysis.shares)
    return [(measure.subject or measure.title, each) for measure, each in parsed if measure.name in names]


def money(analysis: Analysis) -> Table | None:
    unit, year = analysis.project.time_unit, convert_time(1, "year", analysis.project.time_unit)
    rate = unit_for(Measure("profit"), analysis)
    rows: list[list[Cell]] = [
        [name, *cells(each, rate, scaled=False), cells(each, Unit(year, analysis.project.currency))[0]]
        for name, each in shares_of(analysis, "cash", "profit")
    ]
    headers = ["Cash flow", f"Per {unit}", "Lowest", "Highest", "Per year"]
    headings = {"Per year": with_unit("Per year", analysis.project.currency)}
    return Table("money", f"Profit and its parts{when(analysis)}", headers, rows, headings=headings) if rows else None


def money_chart(analysis: Analysis) -> Chart | None:
    rate = unit_for(Measure("profit"), analysis)
    flows = sorted(shares_of(analysis, "cash"), key=lambda pair: -abs(pair[1].value))[: MOST_BARS - 1]
    bars = [
        Bar(
            name,
            e.value,
            range=ends(e),
            colour=0 if e.measure == "profit" else 2 if e.value >= 0 else 4,
            text=read(e, rate, 4).value,
        )
        for name, e in (*flows, *shares_of(analysis, "profit"))
    ]
    axis = f"{analysis.project.currency or 'Money'} per {analysis.project.time_unit}"
    return Chart("money", f"Profit and its parts{when(analysis)}", axis, "", bars=bars) if bars else None


def cross_check(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = []
    for ours, simulated in analysis.checked:
        if math.isnan(ours.value):
            continue
        gap, room = abs(ours.value - simulated.value), simulated.error + ours.error
        verdict = (
            "agrees" if ours.value == simulated.value or gap <= room else "close" if gap <= 2 * room else "DIFFERS"
        )
        verdict = "too rare to simulate well" if simulated.may_be_a_limit and verdict != "agrees" else verdict
        title = title_of(ours.measure, ours.time, analysis.project.time_unit)
        rows.append([title, ours.value, simulated.value, float(f"{simulated.error:.2g}"), verdict])
    headers = ["Measure", "Solver", "Simulation", "± (95%)", "Verdict"]
    return (
        Table("cross-check", "Check by simulation, at the likeliest inputs", headers, rows, digits=5) if rows else None
    )
