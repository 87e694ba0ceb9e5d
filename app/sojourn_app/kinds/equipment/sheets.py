"""An equipment list's own results: which subsystems are to blame, and the time at each output."""

import math
from collections.abc import Callable

from sojourn.model.equipment import EquipmentModel
from sojourn.model.measures import STEADY
from sojourn.model.units import YEAR
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.numbers import percent, share_in_words
from sojourn_app.presentation.readings import PERCENT, Figure, Unit, cells, read, read_alone
from sojourn_app.presentation.results import when
from sojourn_app.presentation.shares import MOST_BARS, shares_of
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table

_MOST_BLAMED = 10  # bars in a chart of subsystems
_HOURS = Unit(YEAR, "h")


def described(analysis: Analysis, name: str) -> str:
    assert isinstance(analysis.model, EquipmentModel)
    label = next((each.label for each in analysis.model.subsystems if each.name == name), "")
    return f"{name} {label}".strip()


def blame_chart(name: str) -> Callable[[Analysis], Chart | None]:
    """The subsystems that cause most of the "downtime" or the "loss" of output."""

    def chart(analysis: Analysis) -> Chart | None:
        named = sorted(shares_of(analysis, name), key=lambda pair: -pair[1].value)
        total, unit = sum(e.value for _, e in named), _HOURS if name == "downtime" else PERCENT
        factor = unit.factor
        if not total:
            return None
        bars = []
        for subsystem, each in named[:_MOST_BLAMED]:
            text = f"{read_alone(each, unit).value} ({share_in_words(each.value / total)} of all)"
            bars.append(Bar(described(analysis, subsystem), each.value * factor, range=ends(each, factor), text=text))
        what, axis = (
            ("Downtime", "Downtime [h a year]")
            if name == "downtime"
            else ("Lost output", "Lost output [% of full output]")
        )
        rest = f", first {_MOST_BLAMED} of {len(named)}" if len(named) > _MOST_BLAMED else ""
        return Chart(name, f"{what} by subsystem{when(analysis)}{rest}", axis, "", bars=bars)

    return chart


def blame(analysis: Analysis) -> Table | None:
    down, lost = shares_of(analysis, "downtime"), shares_of(analysis, "loss")
    totals = [sum(each.value for _, each in part) or math.nan for part in (down, lost)]
    rows: list[list[Cell]] = [
        [
            name,
            cells(d, _HOURS, 3)[0],
            d.value / totals[0],
            cells(loss, PERCENT, scaled=False)[0],
            loss.value / totals[1],
        ]
        for (name, d), (_, loss) in zip(down, lost, strict=True)
    ]
    headers = ["Subsystem", "Downtime [h/yr]", "Share of downtime", "Lost output", "Share of lost output"]
    title, percentages = f"Downtime and lost output by subsystem{when(analysis)}", [headers[2], headers[4]]
    return Table("subsystems-blame", title, headers, rows, percentages=percentages, digits=3) if rows else None


def worst_actor(analysis: Analysis) -> str:
    """A sentence on the subsystem that causes most downtime."""
    down = [pair for pair in shares_of(analysis, "downtime") if pair[1].value > 0]
    if not down:
        return ""
    (name, worst), *rest = sorted(down, key=lambda pair: -pair[1].value)
    least = (ends(worst) or (worst.value,))[0]
    rival = next((other for other, each in rest if (ends(each) or (each.value,))[-1] > least), None)
    doubt = f" Its range overlaps that of “{described(analysis, rival)}”." if rival else ""
    share = percent(worst.value / sum(each.value for _, each in down), 3)
    hours = f", or {read(worst, _HOURS).value} a year" if analysis.moment == STEADY else ""
    return f"“{described(analysis, name)}” causes most downtime: {share}{hours}.{doubt}"


def level_chart(analysis: Analysis) -> Chart | None:
    named = shares_of(analysis, "level")[:MOST_BARS]
    bars = [
        Bar(f"{100 * float(level):.4g}% output", 100 * e.value, range=ends(e, 100), text=read(e, PERCENT).value)
        for level, e in named
    ]
    return (
        Chart("output-levels", f"Time at each output{when(analysis)}", "Share of time [%]", "", bars=bars)
        if bars
        else None
    )


def levels(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = [
        [
            Figure.of(float(level), f"{100 * float(level):.4g}%"),
            *cells(e, PERCENT, scaled=False),
            cells(e, _HOURS, 3)[0],
        ]
        for level, e in shares_of(analysis, "level")
    ]
    shares = ["Share of time", "Share, lowest", "Share, highest"]
    title, headers = f"Time at each output{when(analysis)}", ["Output", *shares, "Hours a year"]
    return Table("output-levels", title, headers, rows, percentages=shares) if rows else None
