"""An analysis as tables and charts. A sheet that the analysis has nothing for is None."""

import math
from collections.abc import Sequence

from sojourn import Estimate
from sojourn.model.measures import STEADY, Measure
from sojourn.model.units import SYMBOLS
from sojourn_app.analysis import Analysis, Variant
from sojourn_app.presentation.measures import at, ends
from sojourn_app.presentation.numbers import rounded, unit_of, with_unit
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Table


def when(analysis: Analysis) -> str:
    """The time of the probabilities and shares, to follow a title."""
    return at("steady" if analysis.moment == STEADY else analysis.moment, analysis.project.time_unit)


def _axis(analysis: Analysis, focus: Estimate | None = None) -> str:
    """Of the followed measure, or of its focus, which for a plant may be its average over the study period."""
    measure = Measure.parse(focus.measure) if focus else analysis.measure
    return with_unit(measure.title, unit_of(measure, analysis.project.time_unit))


def _time_axis(analysis: Analysis) -> str:
    return with_unit("Time", SYMBOLS[analysis.project.time_unit])


def _times(curve: list[Estimate]) -> list[float]:
    return [float(each.time or 0.0) for each in curve]


def summary(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for estimate in analysis.headline:
        measure = Measure.parse(estimate.measure)
        unit = unit_of(measure, analysis.project.time_unit).replace("/", "per ")
        title = measure.title + at(estimate.time, analysis.project.time_unit)
        rows.append(
            [
                title,
                unit,
                estimate.value,
                *(ends(estimate) or (None, None)),
                estimate.centroid,
                estimate.error,
                estimate.method,
            ]
        )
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
    return Table("summary", "Summary", headers, rows, rough=["Error"])


def over_time(analysis: Analysis, earlier: Analysis | None = None) -> Chart | None:
    """`earlier` adds a faint line, so that the effect of the last edit shows when the axis moves with it."""
    if not (curve := list(analysis.curve)):
        return None
    x, title = _times(curve), f"{analysis.measure.title} over time"
    if analysis.variants:
        lines, bands = [], []
        for colour, variant in enumerate(v for v in analysis.variants if v.curve):
            lines.append(Line(x, [each.value for each in variant.curve], variant.label, colour=colour))
            if variant.curve[0].cuts:
                cuts = [each.cuts[0] for each in variant.curve]
                lower, upper = [cut.lower for cut in cuts], [cut.upper for cut in cuts]
                bands.append(Band(x, lower, upper, 0.05, colour=colour, is_outlined=True))
        lines += _exact(analysis)
        if bands:
            title += ", with full ranges (α = 0)"
        return Chart("over-time", title, _time_axis(analysis), _axis(analysis), lines, bands, analysis.model.view.time)
    lines = [Line(x, [each.value for each in curve], "nominal")]
    lines += _exact(analysis)
    if earlier and earlier.measure == analysis.measure and _times(list(earlier.curve)) == x:
        before = [each.value for each in earlier.curve]
        if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(before, lines[0].y, strict=True)):
            lines.append(Line(x, before, "before the change", "faint"))
    bands = []
    levels = curve[0].cuts
    for index, cut in enumerate(levels):
        lower, upper = [e.cuts[index].lower for e in curve], [e.cuts[index].upper for e in curve]
        if not all(math.isclose(a, b, rel_tol=1e-14) for a, b in zip(lower, upper, strict=True)):
            label = f"α = {cut.alpha:g}" if index in (0, len(levels) // 2, len(levels) - 2) else ""
            label = f"full range ({label})" if index == 0 else label
            bands.append(Band(x, lower, upper, 0.13 if index == 0 else 0.065, label))
    if not bands and curve[0].is_sampled:
        bands.append(
            Band(x, [e.value - e.error for e in curve], [e.value + e.error for e in curve], 0.2, "95% interval")
        )
    marker = analysis.model.view.time
    return Chart("over-time", title, _time_axis(analysis), _axis(analysis), lines, bands, marker)


def _exact(analysis: Analysis) -> list[Line]:
    curve = list(analysis.exact_curve)
    return [Line(_times(curve), [each.value for each in curve], "exact", "dotted", 4)] if curve else []


def _cases(analysis: Analysis) -> Sequence[Variant]:
    """What is shown side by side, or else the model as it is."""
    return analysis.variants or [Variant("", analysis.focus, analysis.curve)]


def _ranged(analysis: Analysis) -> list[tuple[str, Estimate]]:
    return [(case.label, case.focus) for case in _cases(analysis) if case.focus and case.focus.cuts]


def over_time_table(analysis: Analysis) -> Table | None:
    if not analysis.curve:
        return None
    headers, rows = [_time_axis(analysis)], [[each.time] for each in analysis.curve]
    for case in (case for case in _cases(analysis) if case.curve):
        prefix = f"{case.label}: " if case.label else ""
        headers.append(prefix + _axis(analysis))
        headers += [f"{prefix}{side} (α = {cut.alpha:g})" for cut in case.curve[0].cuts for side in ("Lower", "Upper")]
        for row, each in zip(rows, case.curve, strict=True):
            row += [each.value, *(end for cut in each.cuts for end in (cut.lower, cut.upper))]
    return Table("over-time", f"{analysis.measure.title} over time", headers, rows)


def membership(analysis: Analysis) -> Chart | None:
    ranged = _ranged(analysis)
    if not ranged or not all(math.isfinite(cut.upper) for _, focus in ranged for cut in focus.cuts):
        return None
    lines, bands = [], []
    for colour, (label, focus) in enumerate(ranged):
        x = [cut.lower for cut in focus.cuts] + [cut.upper for cut in reversed(focus.cuts)]
        y = [cut.alpha for cut in (*focus.cuts, *reversed(focus.cuts))]
        lines.append(Line(x, y, label or "membership", "marked", colour))
        bands.append(Band(x, [0] * len(x), y, 0.15 / len(ranged), colour=colour))
    if len({each.value for _, each in ranged}) == 1:
        lines.append(Line([focus.value] * 2, [0, max(y)], f"nominal {rounded(focus.value, 6)}", "dashed", 7))
    if len(ranged) == 1 and focus.centroid is not None:
        lines.append(Line([focus.centroid] * 2, [0, max(y)], f"centroid {rounded(focus.centroid, 6)}", "dotted", 1))
    title = Measure.parse(focus.measure).title + at(focus.time, analysis.project.time_unit)
    return Chart("membership", title, _axis(analysis, focus), "Membership α", lines, bands)


def _by_case(analysis: Analysis, name: str, title: str, headers: list[str], rows: list[list[Cell]]) -> Table | None:
    """Rows begin with their case, which is dropped unless there are several."""
    skip = 0 if analysis.variants else 1
    return Table(name, title, ["Case", *headers][skip:], [row[skip:] for row in rows]) if rows else None


def alpha_cuts(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = [
        [label, cut.alpha, cut.lower, cut.upper, focus.value, focus.centroid, focus.found_by]
        for label, focus in _ranged(analysis)
        for cut in focus.cuts
    ]
    title = _axis(analysis, analysis.focus) + at(
        analysis.focus.time if analysis.focus else None, analysis.project.time_unit
    )
    return _by_case(analysis, "alpha-cuts", title, ["α", "Lower", "Upper", "Nominal", "Centroid", "Found by"], rows)


def behind_bounds(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = [
        [label, cut.alpha, name, value, cut.upper_at[name]]
        for label, focus in _ranged(analysis)
        for cut in focus.cuts
        for name, value in cut.lower_at.items()
    ]
    headers = ["α", "Parameter", "At the lower bound", "At the upper bound"]
    return _by_case(analysis, "behind-bounds", "Parameter values behind each bound", headers, rows)
