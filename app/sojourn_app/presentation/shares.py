"""Where the time and the money go: groups, visits, the breakdown of profit, and the check by simulation."""

import math
from collections.abc import Callable

from sojourn import Estimate
from sojourn.model.measures import STEADY, Measure
from sojourn.model.states import StateModel
from sojourn.model.units import SYMBOLS, YEAR, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.measures import ends, title_of
from sojourn_app.presentation.numbers import percent, rounded, with_unit
from sojourn_app.presentation.results import when
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table

_MOST_BARS = 14


def _named(analysis: Analysis, *names: str) -> list[tuple[str, Estimate]]:
    parsed = ((Measure.parse(each.measure), each) for each in analysis.shares)
    return [(measure.subject or measure.title, each) for measure, each in parsed if measure.name in names]


def groups(analysis: Analysis) -> Table | None:
    year = convert_time(1, "year", analysis.project.time_unit)
    rows: list[list[Cell]] = []
    for name, what, factor, yearly, unit in (
        ("P", "share of time", 1, YEAR, "hours"),
        ("F", "per year", year, year, "times"),
    ):
        for group, each in _named(analysis, name):
            span = ends(each, factor) or (None, None)
            rows.append([group, what, each.value * factor, *span, f"{rounded(each.value * yearly)} {unit}"])
    headers = ["Group", "Measure", "Nominal", "Lowest", "Highest", "In a year"]
    return Table("groups", f"Time and visits by group{when(analysis)}", headers, rows) if rows else None


def group_chart(analysis: Analysis) -> Chart | None:
    named = _named(analysis, "P")[:_MOST_BARS]
    bars = [Bar(name, 100 * each.value, range=ends(each, 100), text=percent(each.value, 3)) for name, each in named]
    return (
        Chart("groups", f"Share of time by group{when(analysis)}", "Share of time [%]", "", bars=bars) if bars else None
    )


def money(analysis: Analysis) -> Table | None:
    unit, year = analysis.project.time_unit, convert_time(1, "year", analysis.project.time_unit)
    rows: list[list[Cell]] = [
        [name, e.value, *(ends(e) or (None, None)), e.value * year] for name, e in _named(analysis, "cash", "profit")
    ]
    headers = ["Cash flow", f"Per {unit}", "Lowest", "Highest", "Per year"]
    return Table("money", f"Profit and its parts{when(analysis)}", headers, rows) if rows else None


def money_chart(analysis: Analysis) -> Chart | None:
    flows = sorted(_named(analysis, "cash"), key=lambda pair: -abs(pair[1].value))[: _MOST_BARS - 1]
    bars = [
        Bar(
            name,
            e.value,
            range=ends(e),
            colour=0 if e.measure == "profit" else 2 if e.value >= 0 else 4,
            text=rounded(e.value),
        )
        for name, e in (*flows, *_named(analysis, "profit"))
    ]
    axis = f"Money per {analysis.project.time_unit}"
    return Chart("money", f"Profit and its parts{when(analysis)}", axis, "", bars=bars) if bars else None


def _described(analysis: Analysis, name: str) -> str:
    label = next((each.label for each in getattr(analysis.model, "subsystems", ()) if each.name == name), "")
    return f"{name} {label}".strip()


def blame_chart(name: str) -> Callable[[Analysis], Chart | None]:
    """The subsystems that cause most of the "downtime" or the "loss" of output."""

    def chart(analysis: Analysis) -> Chart | None:
        named = sorted(_named(analysis, name), key=lambda pair: -pair[1].value)
        total, (factor, unit) = sum(e.value for _, e in named), (YEAR, " h") if name == "downtime" else (100, "%")
        if not total:
            return None
        bars = []
        for subsystem, each in named[:10]:
            text = f"{rounded(each.value * factor, 3)}{unit} ({percent(each.value / total, 3)} of all)"
            bars.append(Bar(_described(analysis, subsystem), each.value * factor, range=ends(each, factor), text=text))
        what, axis = ("Downtime", "Hours a year") if name == "downtime" else ("Lost output", "Percent of full output")
        rest = f", first 10 of {len(named)}" * (len(named) > 10)
        return Chart(name, f"{what} by subsystem{when(analysis)}{rest}", axis, "", bars=bars)

    return chart


def blame(analysis: Analysis) -> Table | None:
    down, lost = _named(analysis, "downtime"), _named(analysis, "loss")
    totals = [sum(each.value for _, each in part) or math.nan for part in (down, lost)]
    rows: list[list[Cell]] = [
        [name, d.value * YEAR, d.value / totals[0], loss.value, loss.value / totals[1]]
        for (name, d), (_, loss) in zip(down, lost, strict=True)
    ]
    headers = ["Subsystem", "Downtime [h/yr]", "Share of downtime", "Lost output", "Share of lost output"]
    return (
        Table("subsystems-blame", f"Downtime and lost output by subsystem{when(analysis)}", headers, rows)
        if rows
        else None
    )


def worst_actor(analysis: Analysis) -> str:
    """In a sentence, for an equipment list or a fault tree."""
    if down := [pair for pair in _named(analysis, "downtime") if pair[1].value > 0]:
        (name, worst), *rest = sorted(down, key=lambda pair: -pair[1].value)
        least = (ends(worst) or (worst.value,))[0]
        rival = next((other for other, each in rest if (ends(each) or (each.value,))[-1] > least), None)
        doubt = f" Its range overlaps that of “{_described(analysis, rival)}”." if rival else ""
        share = percent(worst.value / sum(each.value for _, each in down), 3)
        hours = f", or {rounded(worst.value * YEAR, 3)} h a year" * (analysis.moment == STEADY)
        return f"“{_described(analysis, name)}” causes most downtime: {share}{hours}.{doubt}"
    if analysis.cut_sets and analysis.cut_sets.listed:
        first = analysis.cut_sets.listed[0]
        events = " with ".join(f"“{name}”" for name in first.events)
        return f"The largest share of the unavailability comes from {events}: about {percent(first.share, 3)}."
    return ""


def level_chart(analysis: Analysis) -> Chart | None:
    named = _named(analysis, "level")[:_MOST_BARS]
    bars = [
        Bar(f"{100 * float(level):.4g}% output", 100 * e.value, range=ends(e, 100), text=percent(e.value, 3))
        for level, e in named
    ]
    return (
        Chart("output-levels", f"Time at each output{when(analysis)}", "Share of time [%]", "", bars=bars)
        if bars
        else None
    )


def levels(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = [
        [float(level), e.value, *(ends(e) or (None, None)), e.value * YEAR] for level, e in _named(analysis, "level")
    ]
    headers = ["Output", "Share of time", "Share, lowest", "Share, highest", "Hours a year"]
    return Table("output-levels", f"Time at each output{when(analysis)}", headers, rows) if rows else None


def kernel(analysis: Analysis) -> Table | None:
    model = analysis.model
    if not analysis.kernel or not isinstance(model, StateModel):
        return None
    rows: list[list[Cell]] = [
        [model.states[source].name, "(none)" if target is None else model.states[target].name, share, mean]
        for source, target, share, mean in analysis.kernel
    ]
    headers = [
        "From",
        "Next regeneration",
        "Probability",
        with_unit("Mean sojourn", SYMBOLS[analysis.project.time_unit]),
    ]
    return Table("kernel", "Kernel between regeneration points, at nominal values", headers, rows)


def cross_check(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = []
    for ours, simulated in analysis.checked:
        if math.isnan(ours.value):
            continue
        gap, room = abs(ours.value - simulated.value), simulated.error + ours.error
        verdict = (
            "agrees" if ours.value == simulated.value or gap <= room else "close" if gap <= 2 * room else "DIFFERS"
        )
        verdict = "too rare to simulate well" if "limit" in simulated.method and verdict != "agrees" else verdict
        title = title_of(ours.measure, ours.time, analysis.project.time_unit)
        rows.append([title, ours.value, simulated.value, float(f"{simulated.error:.2g}"), verdict])
    headers = ["Measure", "Solver", "Simulation", "± (95%)", "Verdict"]
    return Table("cross-check", "Check by simulation, at nominal values", headers, rows) if rows else None
