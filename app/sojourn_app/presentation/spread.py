"""The spread of a result with its target, and the table of targets."""

import math

import numpy as np

from sojourn import Estimate, Likely, TargetOutcome
from sojourn.arrays import Floats
from sojourn.model.measures import Measure
from sojourn.sampling.clouds import PERCENTILES
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import uncertainty
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.readings import Figure, Unit, read, read_likely, unit_for
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Table

_CHANCE = "The chance of meeting it, if the inputs’ errors are independent. ± is the error of sampling."
_LEAST_REACH, _REACH = 9, 100  # percentiles on either side that a bell spans; the second over the root of the samples
_LOG_FROM = 30.0  # a spread whose ends are so many times apart is drawn on a log scale
_RANGE_AT, _TOP = -0.07, 1.08  # heights on the chart, on which the curve peaks at 1
_RANGE_COLOUR, _TARGET_COLOUR, _NOMINAL_COLOUR = 2, 1, 7


def _target_on_show(analysis: Analysis) -> TargetOutcome | None:
    focus = analysis.focus
    return next(
        (each for each in analysis.targets if focus and (each.measure, each.time) == (focus.measure, focus.time)), None
    )


def spread(analysis: Analysis) -> Chart | None:
    """The possible range is drawn as soon as it is known, and the curve follows."""
    focus, target = analysis.focus, _target_on_show(analysis)
    if focus is None or not analysis.is_fuzzy or (analysis.variants and not target):  # Membership shows those
        return None
    likely, possible = focus.likely, ends(focus)
    drawn = [focus.value, *(possible or ()), *(likely.percentiles if likely else ())]
    if not all(map(math.isfinite, drawn)) or math.isclose(min(drawn), max(drawn), rel_tol=1e-10):
        return None
    measure, time_unit = Measure.parse(focus.measure), analysis.project.time_unit
    unit = unit_for(measure, analysis)
    least = min([*drawn, *([target.value] if target else [])])
    is_log = unit.name != "%" and least > 0 and max(drawn) > _LOG_FROM * min(drawn)
    lines, bands = [], []
    if likely and likely.lower < likely.upper:
        x, y = _density(likely, is_log=is_log)
        within = [likely.lower, *x[(likely.lower < x) & (x < likely.upper)].tolist(), likely.upper]
        label = f"likely {_with_unit(read_likely(focus, unit), unit)}"
        bands.append(Band(within, [0.0] * len(within), np.interp(within, x, y).tolist(), 0.3, label))
        lines.append(Line(x.tolist(), y.tolist()))
    if possible:
        label = f"possible {_with_unit(read(focus, unit).range, unit)}"
        lines.append(Line(possible, [_RANGE_AT] * 2, label, "marked", _RANGE_COLOUR))
    lines.append(Line([focus.value] * 2, [0, _TOP], "likeliest inputs", "dashed", _NOMINAL_COLOUR))
    if target:
        label = f"target {uncertainty.amount(measure, target.value, time_unit)}"
        lines.append(Line([target.value] * 2, [_RANGE_AT, _TOP], label, "solid", _TARGET_COLOUR))
    title = uncertainty.figure_title(measure, focus.time, time_unit, is_share=unit.name == "%")
    return Chart(
        "spread",
        title,
        unit.header(title),
        "How likely",
        lines,
        bands,
        tip=f"{uncertainty.LIKELY} {uncertainty.POSSIBLE}",
        is_log=is_log,
        y_ticks=[(0.0, " ")],
        numbers=_percentiles(title, likely, unit) if likely else None,
        x_factor=1.0 if is_log else unit.factor,
    )


def _with_unit(text: str, unit: Unit) -> str:
    return text if unit.name == "%" else unit.after(text)


def _density(likely: Likely, *, is_log: bool) -> tuple[Floats, Floats]:
    """Scaled to a peak of 1. Each percentile adds a bell, which is wider where they lie far apart."""
    values = np.array(likely.percentiles)
    along = np.log(values) if is_log else values
    places, last = np.arange(len(along)), len(along) - 1
    reach = max(_LEAST_REACH, round(_REACH / math.sqrt(likely.samples)))  # few samples are smoothed more
    gaps = along[np.minimum(places + reach, last)] - along[np.maximum(places - reach, 0)]
    widths = np.maximum(gaps / 2, np.ptp(along) / len(along) ** 2)
    x = np.union1d(along, np.linspace(along[0], along[-1], len(along)))
    y = (np.exp(-(((x[:, None] - along) / widths) ** 2) / 2) / widths).sum(axis=1)
    x = np.exp(x) if is_log else x
    return np.array([x[0], *x, x[-1]]), np.array([0.0, *(y / y.max()), 0.0])


def _percentiles(title: str, likely: Likely, unit: Unit) -> Table:
    rows: list[list[Cell]] = [
        [round(100 * float(share), 1), value * unit.factor]
        for share, value in zip(PERCENTILES, likely.percentiles, strict=True)
    ]
    return Table("spread", title, ["Chance of less [%]", unit.header(title)], rows, digits=5)


def targets(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = []
    for each in analysis.targets:
        unit = unit_for(Measure.parse(each.measure), analysis)
        rows.append(
            [
                uncertainty.target_title(each, analysis.project.time_unit),
                Figure.of(each.estimate.value, read(each.estimate, unit).value),
                _chance(each.chance, each.error),
                each.error if each.chance is not None else None,
                each.verdict or "",
                _chance(each.in_one_year, each.in_one_year_error),
            ]
        )
    headers = ["Target", "Nominal", "Chance", "Sampling error", "Within the possible range", "In a single year"]
    tips = ["", "The result at the likeliest inputs.", _CHANCE, "", uncertainty.POSSIBLE, uncertainty.LUCK]
    hidden = ["Sampling error", *([] if any(row[-1] is not None for row in rows) else headers[-1:])]
    return Table("targets", "Targets", headers, rows, tips=tips, headings=dict.fromkeys(hidden, "")) if rows else None


def _chance(chance: float | None, error: float) -> Figure | None:
    return None if chance is None else Figure.of(chance, uncertainty.chance_text(chance, error))


def key_to_ranges(analysis: Analysis) -> str:
    """The sentences that stand under a sheet which shows both ranges."""
    return f"{uncertainty.LIKELY} {uncertainty.POSSIBLE}" if analysis.is_fuzzy else ""


def caption(analysis: Analysis) -> str:
    """The answer to the target on show, and what the ranges mean."""
    target = _target_on_show(analysis)
    answer = uncertainty.target_sentence(target, analysis.project.time_unit) if target else ""
    has_luck = analysis.is_fuzzy and not (target and target.years) and any(e.is_sampled for e in analysis.headline)
    key = f"{key_to_ranges(analysis)} {uncertainty.LUCK}" if has_luck else key_to_ranges(analysis)
    return "\n".join(filter(None, (answer, key)))


def how_likely_is_found(found: Estimate) -> str:
    """A sentence for the Method tab."""
    likely = found.likely
    if likely is None:
        return ""
    title = Measure.parse(found.measure).title
    return f"{title}: {likely.found_by}, from {likely.samples:,} sets of inputs; sampling error {likely.error:.0e}."
