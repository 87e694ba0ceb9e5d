"""Vary a parameter."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sojourn import Project, Study, Sweep
from sojourn.arrays import Floats
from sojourn.solvers.evaluator import is_sampled
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.sheets import Band, Cell, Chart, HeatMap, Line, Sheet, Table
from sojourn_app.presentation.studies.kind import INTERVAL, Kind, axis_of
from sojourn_app.presentation.studies.wording import Names, Results, capital
from sojourn_app.presentation.units import Unit

_MOST_CURVES = 8
_MARKED = 12  # a curve of fewer points shows each
_ROUNDING = 1e-12  # relative: results that differ by less are the same


@dataclass(frozen=True)
class _Told:
    """A sweep with the words for it."""

    found: Sweep
    names: Names
    results: list[Results]  # by column
    errors: Floats  # [point, column]: a simulation's, and else 0
    cases: Sequence[str]  # the two whose difference it is, or none

    def unit(self, column: int) -> Unit:
        return self.results[column].unit_of_change if self.cases else self.results[column].unit

    def heading(self, column: int) -> str:
        return self.results[column].heading_of_change if self.cases else self.results[column].heading


def _told(project: Project, study: Study, found: Sweep) -> _Told:
    names = Names(project, study)
    cases = names.cases(study.cases) if len(study.cases) == 2 else []
    largest = np.nan_to_num(np.abs(found.values), posinf=0.0).max(axis=0).tolist()
    results = [
        Results(project, measure, time, names.typical(measure, size) if cases else size)
        for (measure, time), size in zip(found.columns, largest, strict=True)
    ]
    errors = np.nan_to_num(found.errors) * [is_sampled(method) for method in found.methods]
    return _Told(found, names, results, errors, cases)


def _charts(told: _Told) -> Iterator[Chart]:
    found, names = told.found, told.names
    first, x = found.vary[0], found.vary[0].values().tolist()
    seconds = found.vary[1].values().tolist() if len(found.vary) > 1 else [math.nan]
    values, errors = (each.reshape(len(x), len(seconds), -1) for each in (found.values, told.errors))
    bounds = found.bounds.reshape(*values.shape, -1)
    headings = [told.heading(column) for column in range(len(found.columns))]
    suffix = f": {told.cases[1]} less {told.cases[0]}" if told.cases else ""

    def curves(name: str, title: str, axis: Unit, series: Sequence[tuple[str, int, int, float]]) -> Chart:
        lines, bands, is_alone = [], [], len(series) == 1
        for colour, (label, second, column, scale) in enumerate(series):
            y, error = values[:, second, column] / scale, errors[:, second, column] / scale
            lines.append(Line(x, y.tolist(), label, "marked" if len(x) < _MARKED else "solid", colour))
            if found.alphas and (bounds[:, second, column, 0] < bounds[:, second, column, 1]).any():
                lower, upper = (bounds[:, second, column, :2] / scale).T.tolist()
                label = "possible range" * is_alone
                bands.append(Band(x, lower, upper, 0.2 / len(series), label, colour, is_outlined=not is_alone))
            if error.any():
                bands.append(Band(x, (y - error).tolist(), (y + error).tolist(), 0.35, INTERVAL * (not colour), colour))
        across = names.heading(first)
        return Chart(name, title + suffix, across, axis.name, lines, bands, is_log=first.log, y_factor=axis.factor)

    if len(found.vary) == 1 and len(headings) > 1:
        units = {(each.measure.kind.unit, told.unit(column)) for column, each in enumerate(told.results)}
        sizes = np.abs(np.nan_to_num(values, posinf=0.0)).max(axis=(0, 1)).tolist()
        scales = [1.0 if len(units) == 1 else size or 1.0 for size in sizes]
        unit = told.unit(0)
        axis = Unit(unit.factor, unit.header("Value")) if len(units) == 1 else Unit(1, "Share of its greatest value")
        series = [(each.measure.title, 0, column, scales[column]) for column, each in enumerate(told.results)]
        yield curves("together", "All measures", axis, series)
    for column, heading in enumerate(headings):
        name, factor = f"measure-{column + 1}", told.unit(column).factor
        if len(seconds) <= _MOST_CURVES:
            labels = [names.amount(found.vary[1], second) for second in seconds] if len(found.vary) > 1 else ["nominal"]
            title = f"{heading}, by {names.varied(found.vary[1])}" if len(found.vary) > 1 else heading
            series = [(label, second, column, 1.0) for second, label in enumerate(labels)]
            yield curves(name, title, Unit(factor, heading), series)
        if len(seconds) > 1 and len(x) > 1:
            heat = HeatMap(x, seconds, values[:, :, column] * factor, found.vary[1].log)
            axes = map(names.heading, found.vary)
            yield Chart(
                f"{name}-map", f"{heading}{suffix}, as a map", next(axes), next(axes), heat=heat, is_log=first.log
            )


def _table(project: Project, study: Study, told: _Told) -> Table:
    found, labels = told.found, Labels(project)
    headers = [axis.title for axis in labels.ranges(found.vary)]
    headings = dict(zip(headers, map(told.names.heading, found.vary), strict=True))
    difference = f", {' less '.join(labels.cases(study.cases)[::-1])}" if told.cases else ""
    for (measure, time), results in zip(found.columns, told.results, strict=True):
        headers += [title := axis_of(project, measure, time) + difference, *("Lowest", "Highest") * len(found.alphas)]
        headings[title] = capital(results.named) + difference
    # The shown figures carry their ± already. An export has it in columns of its own.
    sampled = np.flatnonzero(told.errors.any(axis=0)).tolist()
    margins = [f"± simulated, {told.results[column].title}" for column in sampled]
    headers += ["Not solved because", *margins]
    headings |= dict.fromkeys(margins, "")
    if not (found.bounds[..., 0] < found.bounds[..., 1]).any():
        headings |= {"Lowest": "", "Highest": ""}
    if not found.failures:
        headings["Not solved because"] = ""
    rows = []
    for row, point in enumerate(found.points.tolist()):
        cells: list[Cell] = [*point]
        for column, results in enumerate(told.results):
            cell = partial(results.cell, is_change=bool(told.cases))
            cells.append(cell(float(found.values[row, column]), told.errors[row, column]))
            cells += map(cell, found.bounds[row, column].ravel().tolist())
        rows.append([*cells, found.failures.get(row, ""), *told.errors[row, sampled].tolist()])
    return Table("table", "Table", headers, rows, headings=headings, digits=5)


def _sheets(project: Project, study: Study, found: Sweep) -> list[Sheet]:
    told = _told(project, study, found)
    return [*_charts(told), _table(project, study, told)]


def _verdict(project: Project, study: Study, found: Sweep) -> str:
    told = _told(project, study, found)
    values, errors, results, names = found.values[:, 0], told.errors[:, 0], told.results[0], told.names
    if not len(solved := np.flatnonzero(~np.isnan(values))):
        return ""
    gains = values if results.measure.more_is_better else -values
    best, worst = int(np.nanargmax(gains)), int(np.nanargmin(gains))

    def at(row: int) -> str:
        return names.setting(found.vary, found.points[row].tolist())

    def value(row: int) -> str:
        return results.value(values[row], errors[row])

    if told.cases:
        yardstick = results.yardstick(float(np.nanmax(np.abs(values))))
        ends = (f"{yardstick.effect(gains[row], errors[row])} with {at(row)}" for row in (best, worst))
        return f"Against “{told.cases[0]}”, “{told.cases[1]}” at best {next(ends)}. At worst it {next(ends)}."
    doubt, spread = errors[best] + errors[worst], gains[best] - gains[worst] if best != worst else 0.0
    if not spread > doubt + _ROUNDING * min(abs(values[best]), abs(values[worst])):
        beyond = " beyond the simulation’s error" if doubt else ""
        return f"The {results.named} is {value(best)}, and does not change{beyond} over this range."
    yardstick = results.yardstick(spread)
    stake = yardstick.amount(spread, math.hypot(errors[best], errors[worst]))
    stake = f" The difference is {stake}." if yardstick.is_yearly and math.isfinite(spread) else ""
    first, last = int(solved[0]), int(solved[-1])
    if len(found.vary) == 1 and {best, worst} == {first, last}:
        axis, verb = found.vary[0], "raises" if values[last] > values[first] else "lowers"
        change = f"Raising {names.varied(axis)} from {names.stretch(axis, *found.points[[first, last], 0])}"
        return f"{change} {verb} the {results.named} from {value(first)} to {value(last)}.{stake}"
    top, bottom = (f"{value(row)}, with {at(row)}" for row in (best, worst))
    return f"The {results.named} is best, {top}. It is worst, {bottom}.{stake}"


KIND = Kind("Vary a parameter", _sheets, _verdict, cases=(1, 2), measures=6, steps=(21, 5))
