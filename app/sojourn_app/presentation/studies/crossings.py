"""Break-even."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sojourn import BreakEven, Project, Study, Vary
from sojourn.studies.crossings import Balance
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Sheet, Table
from sojourn_app.presentation.studies.kind import INTERVAL, Kind, axis_of, curve_views
from sojourn_app.presentation.studies.wording import Names, Results, capital

_MOST_CURVES = 8
_MOST_TOLD = 2  # balances in the finding; the table has them all


def _in_words(names: Names, found: BreakEven, balance: Balance) -> str:
    axis, what = found.vary[0], names.varied(found.vary[0])
    whole = f"with {what} anywhere from {names.stretch(axis, axis.low, axis.high)}"
    if balance.crossings:
        first, *later = balance.crossings
        point = names.amount(axis, first.value, first.error)
        text = f"“{first.better_below}” is better with {what} below {point}, and “{first.better_above}” above that."
        for each in later:
            text += f" From {names.amount(axis, each.value, each.error)} up, “{each.better_above}” is better again."
    elif balance.always_better:
        is_clear = balance.errors is None or not (np.abs(balance.difference) <= balance.errors).any()
        tie = "" if is_clear else ", or within the simulation’s error of it,"
        text = f"there is no break-even: “{balance.always_better}” is better{tie} {whole}."
    else:
        tie = "are equal" if balance.errors is None else "differ by less than the simulation’s error"
        text = f"there is no break-even: the two {tie} {whole}."
    if balance.uncertain:
        stretches = " and from ".join(names.stretch(axis, low, high, 3) for low, high in balance.uncertain)
        text += f" Within the inputs’ ranges, either can be better from {stretches}."
    return capital(text) if balance.at is None else f"With {names.setting(found.vary[1:], [balance.at])}, {text}"


def answers(project: Project, study: Study, found: BreakEven) -> list[str]:
    """One for each value of the second range."""
    names = Names(project, study)
    found = _with_titles(names, study, found)
    return [_in_words(names, found, balance) for balance in found.balances]


def _with_titles(names: Names, study: Study, found: BreakEven) -> BreakEven:
    first, second = names.cases(study.cases)
    titles = dict(zip(found.cases, (first, second), strict=True))
    balances = tuple(
        replace(
            each,
            always_better=each.always_better and titles[each.always_better],
            crossings=tuple(
                replace(c, better_below=titles[c.better_below], better_above=titles[c.better_above])
                for c in each.crossings
            ),
        )
        for each in found.balances
    )
    return replace(found, cases=(first, second), balances=balances)


def _numbers(project: Project, study: Study, found: BreakEven, names: Names, results: Results) -> Table:
    is_sampled, rows = found.balances[0].errors is not None, list[list[Cell]]()
    for each in found.balances:
        errors = np.zeros(len(each.x)) if each.errors is None else each.errors
        for x, difference, error in zip(each.x.tolist(), each.difference.tolist(), errors.tolist(), strict=True):
            rows.append([x, results.cell(difference, error, is_change=True), *[each.at] * (len(found.vary) - 1)])
            rows[-1] += [error] * is_sampled
    first, *second = (axis.title for axis in Labels(project).ranges(found.vary))
    gap = f"{axis_of(project, study.measures[0], study.time)}: {found.cases[1]} less {found.cases[0]}"
    headings = dict(zip((first, *second), map(names.heading, found.vary), strict=True)) | {"± simulated": ""}
    return Table("table", "Table", [first, gap, *second, *["± simulated"] * is_sampled], rows, headings=headings)


def _chart(found: BreakEven, names: Names, results: Results, axis: Vary) -> Chart:
    """Over this part of the range."""
    lines, bands, shown = [Line([axis.low, axis.high], [0, 0], style="faint")], [], found.balances[:_MOST_CURVES]
    for colour, each in enumerate(shown):
        label = "nominal" if each.at is None else names.amount(found.vary[1], each.at)
        inside = (axis.low <= each.x) & (each.x <= axis.high)
        x, y = each.x[inside].tolist(), each.difference[inside]
        lines.append(Line(x, y.tolist(), label, colour=colour))
        crossings = (c.value for c in each.crossings if axis.low <= c.value <= axis.high)
        lines += [Line([value], [0.0], style="point", colour=colour) for value in crossings]
        if len(each.band):
            lower, upper = (np.interp(x, each.band_x, side).tolist() for side in each.band.T)
            bands.append(Band(x, lower, upper, 0.18 / len(shown), "possible range" * (not colour), colour))
        if each.errors is not None:
            lower, upper = ((y + side * each.errors[inside]).tolist() for side in (-1, 1))
            bands.append(Band(x, lower, upper, 0.35, INTERVAL * (not colour), colour))
    title = f"“{found.cases[1]}” less “{found.cases[0]}”"
    title += f", by {names.varied(found.vary[1])}" if len(found.vary) > 1 else ""
    across, up, factor = names.heading(axis), results.heading_of_change, results.unit_of_change.factor
    return Chart("difference", title, across, up, lines, bands, is_log=axis.log, y_factor=factor)


def _results(project: Project, study: Study, found: BreakEven) -> Results:
    largest = max(np.nan_to_num(np.abs(each.difference), posinf=0.0).max() for each in found.balances)
    return Results(
        project, study.measures[0], study.time, Names(project, study).typical(study.measures[0], float(largest))
    )


def _sheets(project: Project, study: Study, found: BreakEven) -> Iterator[Sheet]:
    names, results, words = Names(project, study), _results(project, study, found), answers(project, study, found)
    found = _with_titles(names, study, found)
    crossings = [each.value for balance in found.balances for each in balance.crossings]
    near, *whole = curve_views(found.vary[0], found.balances[0].x, crossings)
    yield _chart(found, names, results, near)
    for axis in whole:
        chart = _chart(found, names, results, axis)
        yield replace(chart, name="whole-range", title=f"{chart.title}, over the whole range")
    yield Table(
        "answers",
        "In words",
        ["Answer"],
        [[text] for text in words],
        overview_rows=len(words) if len(words) > _MOST_TOLD else 0,
    )
    yield _numbers(project, study, found, names, results)


def _verdict(project: Project, study: Study, found: BreakEven) -> str:
    words, results = answers(project, study, found), _results(project, study, found)
    text = f"Judged by {results.named}, {words[0][0].lower()}{' '.join(words[:_MOST_TOLD])[1:]}"
    if found.today and math.isfinite(found.today[0]) and not found.vary[0].factor:
        text += f" Today it is {Names(project, study).amount(found.vary[0], found.today[0])}."
    return text + " The table has the other answers." * (len(words) > _MOST_TOLD)


KIND = Kind("Break-even", _sheets, _verdict, cases=(2, 2), steps=(None, 3))
