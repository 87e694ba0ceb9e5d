"""An analysis as tables and charts. A sheet that the analysis has nothing for is None."""

import math

from sojourn import Estimate
from sojourn.model.measures import Measure
from sojourn.model.states import StateModel
from sojourn.model.units import SYMBOLS
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.numbers import rounded, unit_of, with_unit
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Table


def _at(analysis: Analysis, time: float | str | None) -> str:
    if isinstance(time, float):
        return f" at {rounded(time, 6)} {SYMBOLS[analysis.project.time_unit]}"
    return " in the long run" if time else ""


def _axis(analysis: Analysis) -> str:
    return with_unit(analysis.measure.title, unit_of(analysis.measure, analysis.project.time_unit))


def _time_axis(analysis: Analysis) -> str:
    return with_unit("Time", SYMBOLS[analysis.project.time_unit])


def _times(curve: list[Estimate]) -> list[float]:
    return [float(each.time or 0.0) for each in curve]


def summary(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for estimate in analysis.headline:
        measure = Measure.parse(estimate.measure)
        ends = [estimate.cuts[0].lower, estimate.cuts[0].upper] if estimate.cuts else [None, None]
        unit = unit_of(measure, analysis.project.time_unit).replace("/", "per ")
        title = measure.title + _at(analysis, estimate.time)
        rows.append([title, unit, estimate.value, *ends, estimate.centroid, estimate.error, estimate.method])
    headers = [
        "Measure",
        "Unit",
        "Nominal",
        "Lowest (α = 0)",
        "Highest (α = 0)",
        "Centroid",
        "Error",
        "Method",
    ]
    return Table("summary", "Summary", headers, rows)


def over_time(analysis: Analysis, earlier: Analysis | None = None) -> Chart | None:
    """`earlier` adds a faint line, so that the effect of the last edit shows when the axis moves with it."""
    if not (curve := list(analysis.curve)):
        return None
    x = _times(curve)
    lines = [Line(x, [each.value for each in curve], "nominal")]
    if earlier and earlier.measure == analysis.measure and _times(list(earlier.curve)) == x:
        before = [each.value for each in earlier.curve]
        if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(before, lines[0].y, strict=True)):
            lines.append(Line(x, before, "before the last change", "faint"))
    bands = []
    cuts = curve[0].cuts
    for index, cut in enumerate(cuts):
        lower, upper = [e.cuts[index].lower for e in curve], [e.cuts[index].upper for e in curve]
        if not all(math.isclose(a, b, rel_tol=1e-14) for a, b in zip(lower, upper, strict=True)):
            label = f"α = {cut.alpha:g}" if index in (0, len(cuts) // 2, len(cuts) - 2) else ""
            bands.append(Band(x, lower, upper, 0.13 if index == 0 else 0.065, label))
    marker = analysis.model.view.time
    title = f"{analysis.measure.title} over time"
    return Chart("over-time", title, _time_axis(analysis), _axis(analysis), lines, bands, marker)


def over_time_table(analysis: Analysis) -> Table | None:
    if not (curve := analysis.curve):
        return None
    ends = [f"{side} (α = {cut.alpha:g})" for cut in curve[0].cuts for side in ("Lower", "Upper")]
    rows = [[e.time, e.value, *(end for cut in e.cuts for end in (cut.lower, cut.upper))] for e in curve]
    title = f"{analysis.measure.title} over time"
    return Table("over-time", title, [_time_axis(analysis), _axis(analysis), *ends], rows)


def membership(analysis: Analysis) -> Chart | None:
    focus = analysis.focus
    if focus is None or not focus.cuts or not all(math.isfinite(cut.upper) for cut in focus.cuts):
        return None
    x = [cut.lower for cut in focus.cuts] + [cut.upper for cut in reversed(focus.cuts)]
    y = [cut.alpha for cut in (*focus.cuts, *reversed(focus.cuts))]
    lines = [
        Line(x, y, "membership", "marked"),
        Line([focus.value] * 2, [0, max(y)], f"nominal {rounded(focus.value, 6)}", "dashed", 1),
    ]
    if focus.centroid is not None:
        lines.append(Line([focus.centroid] * 2, [0, max(y)], f"centroid {rounded(focus.centroid, 6)}", "dotted", 2))
    title = analysis.measure.title + _at(analysis, focus.time)
    return Chart("membership", title, _axis(analysis), "Membership α", lines, [Band(x, [0] * len(x), y, 0.15)])


def alpha_cuts(analysis: Analysis) -> Table | None:
    focus = analysis.focus
    if focus is None or not focus.cuts:
        return None
    rows: list[list[Cell]] = [
        [cut.alpha, cut.lower, cut.upper, focus.value, focus.centroid, focus.found_by] for cut in focus.cuts
    ]
    title = f"{_axis(analysis)}{_at(analysis, focus.time)}"
    return Table("alpha-cuts", title, ["α", "Lower", "Upper", "Nominal", "Centroid", "Found by"], rows)


def behind_bounds(analysis: Analysis) -> Table | None:
    focus = analysis.focus
    if focus is None or not focus.cuts:
        return None
    rows: list[list[Cell]] = [
        [cut.alpha, name, value, cut.upper_at[name]] for cut in focus.cuts for name, value in cut.lower_at.items()
    ]
    headers = ["α", "Parameter", "At the lower bound", "At the upper bound"]
    return Table("behind-bounds", "Parameter values behind each bound", headers, rows)


def state_probabilities(analysis: Analysis) -> Table | None:
    model = analysis.model
    if not isinstance(model, StateModel) or not analysis.probabilities:
        return None
    *shares, never = analysis.probabilities
    named = [(state.name, state.status, share) for state, share in zip(model.states, shares, strict=True)]
    named += [("(never starts)", "failed", never)] * (never > 0)
    steady = model.view.time is None
    rows: list[list[Cell]] = [[*row, *[row[2] * 8760] * steady] for row in named]
    title = f"State probabilities{_at(analysis, 'steady' if steady else model.view.time)}, at nominal values"
    return Table("state-probabilities", title, ["State", "Status", "Probability", *["Hours a year"] * steady], rows)
