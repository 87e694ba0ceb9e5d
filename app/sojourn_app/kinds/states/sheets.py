"""A state diagram's own results: the probabilities of states and groups, and the kernel."""

from sojourn.model.measures import STEADY
from sojourn.model.units import SYMBOLS, YEAR, convert_time
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.states.analysis import diagram_of, state_results
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.numbers import share_in_words, with_unit
from sojourn_app.presentation.readings import PERCENT, Unit, cells, read
from sojourn_app.presentation.results import when
from sojourn_app.presentation.shares import MOST_BARS, shares_of
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table

_MOST_STATES = 10  # bars in a chart
_FAILED, _DOWN = 4, 7  # the red and the grey of those statuses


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
    if any(labels := [state.label for state in diagram_of(analysis).states]):
        headers.append("Description")
        rows = [[*row, label] for row, label in zip(rows, [*labels, ""], strict=False)]
    title = f"Time in each state{when(analysis)}" + (", at the likeliest inputs" if analysis.is_fuzzy else "")
    headings = {"Probability": "Share of the time"} if analysis.moment == STEADY else {}
    return Table("state-probabilities", title, headers, rows, percentages=["Probability"], digits=4, headings=headings)


def downtime_chart(analysis: Analysis) -> Chart | None:
    """The states in which the plant stands still, the longest first."""
    shares = zip(diagram_of(analysis).states, state_results(analysis).probabilities, strict=False)
    stopped = [(state, share) for state, share in shares if state.status in ("down", "failed") and share > 0]
    if not stopped:
        return None
    stopped.sort(key=lambda pair: -pair[1])
    total, unit = sum(share for _, share in stopped), Unit(YEAR, "h a year") if analysis.moment == STEADY else PERCENT
    bars = [
        Bar(
            f"{state.name} {state.label}".strip(),
            share * unit.factor,
            colour=_FAILED if state.status == "failed" else _DOWN,
            text=f"{unit.text(share)} {state.status}, {share_in_words(share / total)} of all",
        )
        for state, share in stopped[:_MOST_STATES]
    ]
    rest = f", first {_MOST_STATES} of {len(stopped)}" if len(stopped) > _MOST_STATES else ""
    axis = unit.header("Downtime" if analysis.moment == STEADY else "Probability")
    return Chart("downtime-by-state", f"Downtime by state{when(analysis)}{rest}", axis, "", bars=bars)


def groups(analysis: Analysis) -> Table | None:
    year = convert_time(1, "year", analysis.project.time_unit)
    rows: list[list[Cell]] = []
    for group, each in shares_of(analysis, "P"):
        rows.append(
            [group, "share of time", *cells(each, PERCENT, scaled=False), read(each, Unit(YEAR, "hours")).value]
        )
    for group, each in shares_of(analysis, "F"):
        rows.append([group, "per year", *cells(each, Unit(year, "")), read(each, Unit(year, "times")).value])
    headers = ["Group", "Measure", "Nominal", "Lowest", "Highest", "In a year"]
    return (
        Table("groups", f"Time and visits by group{when(analysis)}", headers, rows, headings={"Nominal": "Value"})
        if rows
        else None
    )


def group_chart(analysis: Analysis) -> Chart | None:
    named = shares_of(analysis, "P")[:MOST_BARS]
    bars = [Bar(name, 100 * each.value, range=ends(each, 100), text=read(each, PERCENT).value) for name, each in named]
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
    return Table("kernel", "Kernel between regeneration points, at the likeliest inputs", headers, rows)
