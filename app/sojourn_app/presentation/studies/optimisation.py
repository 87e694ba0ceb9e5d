"""Find the best values."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sojourn import Optimum, Project, Study, Vary
from sojourn.studies.optimisation import Curve
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Sheet, Table
from sojourn_app.presentation.studies.kind import INTERVAL, Kind, axis_of, curve_views
from sojourn_app.presentation.studies.wording import Names, Results

_MARKED = 30  # a curve of fewer points shows each
_FAR_OFF = 8  # a result so many times further from the best than the median one would flatten the rest of the chart
_ROUNDING = 1e-9  # relative: a smaller gain over today is none


def _chart(study: Study, found: Optimum, index: int, axis: Vary, names: Names, results: Results) -> Chart:
    """Over this part of one range."""
    curve: Curve = found.curves[index]
    best, inside = list(found.values.values())[index], (axis.low <= curve.x) & (curve.x <= axis.high)
    gaps = np.abs(curve.values - found.value)
    if len(curve.x) >= _MARKED:
        near = curve.x[inside & (gaps <= _FAR_OFF * np.nanmedian(gaps[inside]))]
        inside &= (near.min(initial=best) <= curve.x) & (curve.x <= near.max(initial=best))
    x, y = curve.x[inside].tolist(), curve.values[inside]
    lines = [
        Line(x, np.where(curve.meets_limit[inside], y, np.nan).tolist(), "", "marked" if len(x) < _MARKED else "solid")
    ]
    if study.limit and not curve.meets_limit[inside].all():
        lines.insert(0, Line(x, y.tolist(), "misses the limit", "faint"))
    lines.append(Line([best], [found.value], f"best: {names.amount(axis, best)}", "point", 2))
    if len(found.today) == 1 and axis.low <= found.today[0] <= axis.high and math.isfinite(found.value_today):
        lines.append(Line(found.today, [found.value_today], f"today: {names.amount(axis, found.today[0])}", "point", 1))
    errors = curve.errors[inside]
    bands = [Band(x, (y - errors).tolist(), (y + errors).tolist(), 0.25, INTERVAL)] if errors.any() else []
    title = f"{results.measure.title} around the best value"
    title += f" of {names.varied(axis)}" * (len(found.curves) > 1) + ", in the worst case" * study.worst_case
    across, factor = names.heading(axis), results.unit.factor
    return Chart(f"curve-{index + 1}", title, across, results.heading, lines, bands, is_log=axis.log, y_factor=factor)


def _table(project: Project, study: Study, found: Optimum, results: Results) -> Table:
    today: list[Cell] = [*found.today] or [None] * len(found.values)
    labels = Labels(project).ranges(study.vary) if found.values else ()
    rows: list[list[Cell]] = [[a.title, x, now] for a, x, now in zip(labels, found.values.values(), today, strict=True)]
    cells = (results.cell(each, found.error) for each in (found.value, found.value_today))
    rows.append([axis_of(project, study.measures[0], study.time), *cells])
    if limit := study.limit:
        title = f"{axis_of(project, limit.measure, study.time)}, {limit.side} {limit.value:g}"
        rows.append([title, found.limited, None])
    title = f"{study.goal.capitalize()} {results.title}" + ", in the worst case" * study.worst_case
    return Table("best", title, ["Name", "Value", "Today"], rows, headings={"Value": "Best"}, digits=5)


def _sheets(project: Project, study: Study, found: Optimum) -> Iterator[Sheet]:
    names, results = Names(project, study), Results(project, study.measures[0], study.time, found.value)
    wider = []
    for index, (axis, curve, best) in enumerate(zip(study.vary, found.curves, found.values.values(), strict=False)):
        if len(curve.x) > 1 and math.isfinite(found.value):
            near, *whole = curve_views(axis, curve.x, [best])
            yield _chart(study, found, index, near, names, results)
            wider += [_chart(study, found, index, each, names, results) for each in whole]
    yield _table(project, study, found, results)
    for chart in wider:
        title = chart.title.replace("around the best value", "over the whole range", 1)
        yield replace(chart, name=f"{chart.name}-whole", title=title)


def _verdict(project: Project, study: Study, found: Optimum) -> str:
    names, results = Names(project, study), Results(project, study.measures[0], study.time, found.value)
    keeping = ""
    if (limit := study.limit) and found.limited is not None:
        limited = Results(project, limit.measure, study.time, limit.value)
        keeping = f"the {limited.title} {limit.side} {limited.unit.after(f'{limit.value * limited.unit.factor:.10g}')}"
        if not found.values:
            return f"No values in these ranges keep {keeping}. The nearest is {limited.value(found.limited)}."
        keeping = f", keeping {keeping}"
    value = results.value(found.value, found.error) + " in the worst case" * study.worst_case
    if len(study.vary) == 1 and any(warning.code == "flat" for warning in found.warnings):
        return f"No value of {names.varied(study.vary[0])} is better than another: the {results.named} is {value}."
    extreme = "highest" if study.goal == "maximise" else "lowest"
    setting = names.setting(study.vary, found.values.values())
    today = _against_today(study, found, names, results)
    return f"The {results.named} is {extreme}, {value}, with {setting}{keeping}.{today}"


def _against_today(study: Study, found: Optimum, names: Names, results: Results) -> str:
    gain, error = results.gain(found.value - found.value_today), math.sqrt(2) * found.error
    if not math.isfinite(gain):
        return ""
    is_one = len(study.vary) == 1 and not study.vary[0].factor
    today = f"today’s {names.amount(study.vary[0], found.today[0])}" if is_one else "today"
    if abs(gain) <= error + _ROUNDING * abs(found.value):
        return f" That is no better than {today}{', within the simulation’s error' * bool(error)}."
    return f" Against {today}, that {results.yardstick(gain).effect(gain, error)}."


KIND = Kind("Find the best values", _sheets, _verdict, steps=(None,) * 6, has_goal=True, decision=_verdict)
