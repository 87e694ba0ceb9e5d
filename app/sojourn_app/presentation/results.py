"""An analysis as tables and charts. A sheet that the analysis has nothing for is None."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from sojourn import Estimate
from sojourn.model.measures import STEADY, Measure
from sojourn.model.units import SYMBOLS, convert_time
from sojourn_app.analysis import Analysis, Variant
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.measures import at, covering, ends
from sojourn_app.presentation.numbers import in_words, rounded, unit_of, with_unit
from sojourn_app.presentation.readings import Figure, Unit, cells, likely_cells, reading, unit_for
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Table

_FINE_STEPS, _FINE_DIGITS = 200, 6
_MEMBERSHIP = (
    "How possible each value is. At α = 0 the shape spans everything that your rough inputs allow, and at α = 1 only "
    "what their likeliest values give. The centroid is the centre of its area."
)
_FEWEST_YEARS, _MOST_YEARS = 3, 10_000
_SIDES = {"Lower": "Lowest", "Upper": "Highest"}
_CUT_HEADINGS = _SIDES | {
    "Nominal": "At the likeliest inputs",
    "Found by": "",  # Method says so
    "Parameter": "Input",
    "At the lower bound": "For the lowest result",
    "At the upper bound": "For the highest result",
}


def when(analysis: Analysis) -> str:
    """The time of the probabilities and shares, to follow a title."""
    return at("steady" if analysis.moment == STEADY else analysis.moment, analysis.project.time_unit)


def _axis(analysis: Analysis, focus: Estimate | None = None) -> str:
    """Of the followed measure, or of its focus, which for a plant may be its average over the study period."""
    measure = Measure.parse(focus.measure) if focus else analysis.measure
    return with_unit(measure.title, unit_of(measure, analysis.project.time_unit))


def _read_axis(analysis: Analysis, focus: Estimate | None = None) -> tuple[str, Unit]:
    """As `_axis`, but in the unit that people read."""
    measure = Measure.parse(focus.measure) if focus else analysis.measure
    unit = unit_for(measure, analysis)
    return with_unit(measure.title, unit.name), unit


def _finely(value: float, estimate: Estimate, unit: Unit) -> Figure:
    """For a table whose neighbouring cells differ by a small part of the estimate's range."""
    low, high = ends(estimate) or (value, value)
    error = (high - low) / _FINE_STEPS or (estimate.error if estimate.is_sampled else 0.0)
    return Figure.of(value, reading(value, None, error, unit, _FINE_DIGITS).number)


def _time_axis(analysis: Analysis) -> str:
    return with_unit("Time", SYMBOLS[analysis.project.time_unit])


def time_scale(analysis: Analysis, end: float) -> tuple[str, list[tuple[float, str]]]:
    """The label of a time axis, and its ticks if it is long enough to be read in years."""
    year = convert_time(1, "year", analysis.project.time_unit)
    if year == 1 or end < _FEWEST_YEARS * year or end > _MOST_YEARS * year:
        return _time_axis(analysis), []
    step = next(each * 10**power for power in range(4) for each in (1, 2, 5) if end / year <= 10 * each * 10**power)
    return "Time [years]", [(count * year, str(count)) for count in range(0, math.floor(end / year + 1e-9) + 1, step)]


def _times(curve: list[Estimate]) -> list[float]:
    return [float(each.time or 0.0) for each in curve]


def summary(analysis: Analysis) -> Table:
    rows: list[list[Cell]] = []
    for estimate in analysis.headline:
        measure = Measure.parse(estimate.measure)
        unit = in_words(unit_of(measure, analysis.project.time_unit, analysis.project.currency))
        title = measure.title + at(estimate.time, analysis.project.time_unit)
        rows.append(
            [
                title,
                unit,
                *cells(estimate, unit_for(measure, analysis), scaled=False),
                estimate.centroid,
                estimate.error,
                estimate.method,
                *likely_cells(estimate, unit_for(measure, analysis), scaled=False),
                estimate.likely.error if estimate.likely else None,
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
        "Likely from",
        "Likely to",
        "Sampling error",
    ]
    has_ranges = any(estimate.cuts for estimate in analysis.headline)
    # The cells name their units, and Method has the rest.
    headings = dict.fromkeys(headers[1:], "") | {"Nominal": "Value"}
    if has_ranges:
        headings |= {"Nominal": "At the likeliest inputs", "Lowest (α = 0)": "Lowest", "Highest (α = 0)": "Highest"}
    if any(estimate.likely for estimate in analysis.headline):
        headings |= {"Lowest (α = 0)": "Possible from", "Highest (α = 0)": "Possible to"} if has_ranges else {}
        headings |= {"Likely from": "Likely from", "Likely to": "Likely to"}
    return Table("summary", "Summary", headers, rows, rough=["Error"], headings=headings)


def over_time(analysis: Analysis, earlier: Analysis | None = None) -> Chart | None:
    """`earlier` adds a faint line, so that the effect of the last edit shows when the axis moves with it."""
    if not (curve := list(analysis.curve)):
        return None
    x, title = _times(curve), f"{analysis.measure.title} over time"
    axis, unit = _read_axis(analysis)
    time_axis, ticks = time_scale(analysis, x[-1])
    chart = partial(Chart, "over-time", x_ticks=ticks, marker=analysis.model.view.time, y_factor=unit.factor)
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
            title += ", with the range of each"
        return chart(title, time_axis, axis, lines, bands)
    lines = [Line(x, [each.value for each in curve], "likeliest inputs" if analysis.is_fuzzy else "")]
    lines += _exact(analysis)
    if earlier and earlier.measure == analysis.measure and _times(list(earlier.curve)) == x:
        before = [each.value for each in earlier.curve]
        if not all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(before, lines[0].y, strict=True)):
            lines.append(Line(x, before, "before the change", "faint"))
    bands = []
    levels = curve[0].cuts
    for index in range(len(levels)):
        lower, upper = [e.cuts[index].lower for e in curve], [e.cuts[index].upper for e in curve]
        if not all(math.isclose(a, b, rel_tol=1e-14) for a, b in zip(lower, upper, strict=True)):
            label = {len(levels) - 2: "darker: nearer the likeliest", 0: "possible range"}.get(index, "")
            bands.append(Band(x, lower, upper, 0.13 if index == 0 else 0.065, label))
    if not bands and curve[0].is_sampled:
        bands.append(
            Band(
                x,
                [e.value - e.error for e in curve],
                [e.value + e.error for e in curve],
                0.2,
                "simulation’s 95% interval",
            )
        )
    if len(lines) > 1 and not lines[0].label:
        lines[0] = replace(lines[0], label="result")
    return chart(title, time_axis, axis, lines, bands)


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
    (axis, unit), headings = _read_axis(analysis), {}
    for case in (case for case in _cases(analysis) if case.curve):
        prefix = f"{case.label}: " if case.label else ""
        headers.append(prefix + _axis(analysis))
        headings[headers[-1]] = prefix + axis
        for cut, side in itertools.product(case.curve[0].cuts, _SIDES):
            headers.append(f"{prefix}{side} (α = {cut.alpha:g})")
            headings[headers[-1]] = prefix + with_unit(_SIDES[side], unit.name) if cut.alpha == 0 else ""
        for row, each in zip(rows, case.curve, strict=True):
            value, *widest = cells(each, unit, _FINE_DIGITS)
            exact = [each.value, *(end for cut in each.cuts for end in (cut.lower, cut.upper))]
            shown = [cell.text for cell in (value, *widest) if isinstance(cell, Figure)]
            row += [*map(Figure.of, exact, shown), *exact[len(shown) :]]
    return Table("over-time", f"{analysis.measure.title} over time", headers, rows, digits=5, headings=headings)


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
    axis, unit = _read_axis(analysis, focus)
    if len({each.value for _, each in ranged}) == 1:
        label = f"at the likeliest inputs {unit.after(_finely(focus.value, focus, unit).text)}"
        lines.append(Line([focus.value] * 2, [0, max(y)], label, "dashed", 7))
    if len(ranged) == 1 and focus.centroid is not None:
        label = f"centroid {unit.after(_finely(focus.centroid, focus, unit).text)}"
        lines.append(Line([focus.centroid] * 2, [0, max(y)], label, "dotted", 1))
    measure = Measure.parse(focus.measure)
    title = measure.title + covering(measure, focus.time, analysis.project.time_unit)
    return Chart("membership", title, axis, "How possible (α)", lines, bands, tip=_MEMBERSHIP, x_factor=unit.factor)


def _by_case(analysis: Analysis, name: str, title: str, headers: list[str], rows: list[list[Cell]]) -> Table | None:
    """Rows begin with their case, which is dropped unless there are several."""
    skip = 0 if analysis.variants else 1
    headers, rows = ["Case", *headers][skip:], [row[skip:] for row in rows]
    return Table(name, title, headers, rows, digits=_FINE_DIGITS - 1, headings=_CUT_HEADINGS) if rows else None


def alpha_cuts(analysis: Analysis) -> Table | None:
    _, unit = _read_axis(analysis, analysis.focus)
    rows: list[list[Cell]] = []
    for label, focus in _ranged(analysis):
        for cut in focus.cuts:
            numbers = (cut.lower, cut.upper, focus.value, focus.centroid)
            shown = (None if number is None else _finely(number, focus, unit) for number in numbers)
            rows.append([label, cut.alpha, *shown, focus.found_by])
    measure = Measure.parse(analysis.focus.measure) if analysis.focus else analysis.measure
    moment = covering(measure, analysis.focus.time if analysis.focus else None, analysis.project.time_unit)
    title = with_unit(measure.title + moment, unit.name)
    return _by_case(analysis, "alpha-cuts", title, ["α", "Lower", "Upper", "Nominal", "Centroid", "Found by"], rows)


def behind_bounds(analysis: Analysis) -> Table | None:
    labels = Labels(analysis.project)

    def with_its_unit(name: str, value: float) -> Figure:
        return Figure.of(value, rounded(value, 4) + labels.unit(name))

    rows: list[list[Cell]] = [
        [label, cut.alpha, name, with_its_unit(name, value), with_its_unit(name, cut.upper_at[name]), labels.of(name)]
        for label, focus in _ranged(analysis)
        for cut in focus.cuts
        for name, value in cut.lower_at.items()
    ]
    headers = ["α", "Parameter", "At the lower bound", "At the upper bound", "Meaning"]
    if all(row[2] == row[-1] for row in rows):  # no name is one that the program made up
        headers, rows = headers[:-1], [row[:-1] for row in rows]
    return _by_case(analysis, "behind-bounds", "The inputs that give each end of the range", headers, rows)
