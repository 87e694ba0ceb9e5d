"""Vary a parameter."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sojourn import Project, Study, Sweep
from sojourn.model.measures import Measure
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Band, Chart, HeatMap, Line, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of


def _charts(project: Project, found: Sweep, difference: str) -> Iterator[Chart]:
    first, x = found.vary[0], found.vary[0].values().tolist()
    seconds = found.vary[1].values().tolist() if len(found.vary) > 1 else [math.nan]
    values = found.values.reshape(len(x), len(seconds), -1)
    bounds = found.bounds.reshape(*values.shape, -1)
    titles = [axis_of(project, *column) for column in found.columns]
    suffix = f": {difference}" if difference else ""

    def curves(name: str, title: str, axis: str, series: Sequence[tuple[str, int, int, float]]) -> Chart:
        lines, bands = [], []
        for colour, (label, second, column, scale) in enumerate(series):
            lines.append(
                Line(
                    x, (values[:, second, column] / scale).tolist(), label, "marked" if len(x) < 12 else "solid", colour
                )
            )
            if found.alphas and (bounds[:, second, column, 0] < bounds[:, second, column, 1]).any():
                lower, upper = (bounds[:, second, column, :2] / scale).T.tolist()
                bands.append(
                    Band(
                        x,
                        lower,
                        upper,
                        0.2 / len(series),
                        "range (α = 0)" if len(series) == 1 else "",
                        colour,
                        len(series) > 1,
                    )
                )
        return Chart(name, title + suffix, first.title, axis, lines, bands, is_log=first.log)

    if len(found.vary) == 1 and len(titles) > 1:
        alike = len({Measure.parse(name).kind.unit for name, _ in found.columns}) == 1
        scales = [
            1.0 if alike else float(np.abs(np.nan_to_num(values[..., c], posinf=0.0)).max() or 1.0)
            for c in range(len(titles))
        ]
        series = [(title, 0, column, scale) for column, (title, scale) in enumerate(zip(titles, scales, strict=True))]
        yield curves("together", "All measures", "Value" if alike else "Share of its greatest value", series)
    for column, title in enumerate(titles):
        name = f"measure-{column + 1}"
        if len(seconds) <= 8:
            labels = [
                f"{found.vary[-1].title} = {second:.4g}" if len(found.vary) > 1 else "nominal" for second in seconds
            ]
            yield curves(name, title, title, [(label, second, column, 1.0) for second, label in enumerate(labels)])
        if len(seconds) > 1 and len(x) > 1:
            heat = HeatMap(x, seconds, values[:, :, column], found.vary[1].log)
            yield Chart(
                f"{name}-map", f"Map of {title}{suffix}", first.title, found.vary[1].title, heat=heat, is_log=first.log
            )


def _table(project: Project, found: Sweep, difference: str) -> Table:
    headers = [axis.title for axis in found.vary]
    for column in found.columns:
        headers += [
            axis_of(project, *column) + (f", {difference}" if difference else ""),
            *("Lowest", "Highest") * len(found.alphas),
        ]
    numbers = np.concatenate([found.values[:, :, None], found.bounds.reshape(*found.values.shape, -1)], axis=2)
    cells = np.hstack([found.points, numbers.reshape(len(found.points), -1)]).tolist()
    return Table(
        "table",
        "Table",
        [*headers, "Not solved because"],
        [[*row, found.failures.get(i, "")] for i, row in enumerate(cells)],
    )


def _sheets(project: Project, study: Study, found: Sweep) -> list[Sheet]:
    labels = Labels(project)
    found = replace(found, vary=labels.ranges(found.vary))
    difference = " less ".join(labels.cases(study.cases)[::-1]) if len(study.cases) == 2 else ""
    return [*_charts(project, found, difference), _table(project, found, difference)]


def _verdict(project: Project, study: Study, found: Sweep) -> str:
    column, vary = found.values[:, 0], Labels(project).ranges(found.vary)
    if np.isnan(column).all():
        return ""
    least, most = (
        f"{rounded(column[row], 7)} at "
        + ", ".join(f"{a.title} = {x:.6g}" for a, x in zip(vary, found.points[row], strict=True))
        for row in (np.nanargmin(column), np.nanargmax(column))
    )
    what = Measure.parse(study.measures[0]).title + (" difference" if len(study.cases) == 2 else "")
    return f"{what}: least {least}; greatest {most}."


KIND = Kind("Vary a parameter", _sheets, _verdict, cases=(1, 2), measures=6, steps=(21, 5))
