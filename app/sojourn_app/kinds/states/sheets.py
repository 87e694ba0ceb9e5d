"""A state diagram's own results: the probabilities of states and groups, and the kernel."""

from sojourn.model.measures import STEADY
from sojourn.model.units import SYMBOLS, YEAR, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.states.analysis import diagram_of, state_results
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.numbers import percent, rounded, with_unit
from sojourn_app.presentation.results import when
from sojourn_app.presentation.shares import MOST_BARS, shares_of
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table


def state_probabilities(analysis: Analysis) -> Table | None:
    if not (probabilities := state_results(analysis).probabilities):
        return None
    *shares, never = probabilities
    named = [
        (state.name, state.status, share) for state, share in zip(diagram_of(analysis).states, shares, strict=True)
    ]
    if never > 0:
        named.append(("(never starts)", "failed", never))
    headers = ["State", "Status", "Probability"]
    rows: list[list[Cell]] = [list(row) for row in named]
    if analysis.moment == STEADY:
        headers.append("Hours a year")
        rows = [[name, status, share, share * YEAR] for name, status, share in named]
    return Table("state-probabilities", f"State probabilities{when(analysis)}, at nominal values", headers, rows)


def groups(analysis: Analysis) -> Table | None:
    year = convert_time(1, "year", analysis.project.time_unit)
    rows: list[list[Cell]] = []
    for name, what, factor, yearly, unit in (
        ("P", "share of time", 1, YEAR, "hours"),
        ("F", "per year", year, year, "times"),
    ):
        for group, each in shares_of(analysis, name):
            span = ends(each, factor) or (None, None)
            rows.append([group, what, each.value * factor, *span, f"{rounded(each.value * yearly)} {unit}"])
    headers = ["Group", "Measure", "Nominal", "Lowest", "Highest", "In a year"]
    return Table("groups", f"Time and visits by group{when(analysis)}", headers, rows) if rows else None


def group_chart(analysis: Analysis) -> Chart | None:
    named = shares_of(analysis, "P")[:MOST_BARS]
    bars = [Bar(name, 100 * each.value, range=ends(each, 100), text=percent(each.value, 3)) for name, each in named]
    return (
        Chart("groups", f"Share of time by group{when(analysis)}", "Share of time [%]", "", bars=bars) if bars else None
    )


def kernel(analysis: Analysis) -> Table | None:
    model, steps = diagram_of(analysis), state_results(analysis).kernel
    if not steps:
        return None
    rows: list[list[Cell]] = [
        [model.states[source].name, "(none)" if target is None else model.states[target].name, share, mean]
        for source, target, share, mean in steps
    ]
    headers = [
        "From",
        "Next regeneration",
        "Probability",
        with_unit("Mean sojourn", SYMBOLS[analysis.project.time_unit]),
    ]
    return Table("kernel", "Kernel between regeneration points, at nominal values", headers, rows)
