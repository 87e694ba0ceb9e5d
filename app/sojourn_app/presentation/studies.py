"""The outcomes of studies as charts and tables, the main one first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sojourn import BreakEven, Comparison, Estimate, Optimum, Project, Ranking, Sweep
from sojourn.model.measures import Measure
from sojourn.model.study import Study
from sojourn.model.units import SYMBOLS
from sojourn.studies.cases import title_of
from sojourn.studies.crossings import Balance
from sojourn.studies.saved import Outcome
from sojourn_app.presentation.numbers import percent, rounded, span, unit_of, with_unit
from sojourn_app.presentation.sheets import Band, Bar, Cell, Chart, HeatMap, Line, Sheet, Table

_MOST_BARS = 20


def _axis(project: Project, name: str, time: float | str | None = None) -> str:
    measure = Measure.parse(name)
    when = (
        f" at {rounded(time, 6)} {SYMBOLS[project.time_unit]}"
        if isinstance(time, float) and measure.kind.timing != "none"
        else ""
    )
    return with_unit(measure.title + when, unit_of(measure, project.time_unit))


def sheets(project: Project, study: Study, outcome: Outcome) -> list[Sheet]:
    axis = _axis(project, study.measures[0], study.time)
    match outcome:
        case Ranking():
            return list(_ranking(outcome, axis))
        case Sweep():
            difference = " less ".join(title_of(project, case) for case in study.cases[::-1]) * (len(study.cases) == 2)
            return [*_sweep_charts(project, outcome, difference), _sweep_table(project, outcome, difference)]
        case Comparison():
            return list(_comparison(project, outcome))
        case BreakEven():
            return [_balance_chart(outcome, axis), break_even_table(outcome), _balance_numbers(outcome, axis)]
        case Optimum():
            return [
                optimum_table(
                    outcome, f"{study.goal.capitalize()} {axis}" + ", in the worst case" * study.worst_case, study
                )
            ]


def verdict(project: Project, study: Study, outcome: Outcome) -> str:
    """The answer in a sentence or two."""
    what = Measure.parse(study.measures[0]).title
    match outcome:
        case Ranking():
            first = outcome.influences[0]
            widest = max(outcome.influences, key=lambda row: np.nan_to_num(row.narrowing))
            data = f" Better data would pay most for {widest.parameter}." * (widest.narrowing > 0)
            return f"{first.parameter} matters most: 1% more of it changes {what} by {first.elasticity:+.3g}%.{data}"
        case Sweep():
            column = outcome.values[:, 0]
            if np.isnan(column).all():
                return ""
            least, most = (
                f"{rounded(column[row], 7)} at "
                + ", ".join(f"{a.title} = {x:.6g}" for a, x in zip(outcome.vary, outcome.points[row], strict=True))
                for row in (np.nanargmin(column), np.nanargmax(column))
            )
            return f"{what}{' difference' * (len(study.cases) == 2)}: least {least}; greatest {most}."
        case Comparison():
            return " ".join(
                _lead(outcome.cases[0], name, found[0], what)
                for name, found in zip(outcome.cases[1:], outcome.differences, strict=True)
                if found
            )
        case BreakEven():
            return " ".join(_in_words(outcome, balance) for balance in outcome.balances[:2]) + " …" * (
                len(outcome.balances) > 2
            )
        case Optimum():
            best = ", ".join(f"{name} = {rounded(value, 6)}" for name, value in outcome.values.items())
            return (
                f"The best is {best}, with {what} {rounded(outcome.value, 8)}." if best else "No values meet the limit."
            )


def ranking_table(found: Ranking) -> Table:
    fields = ("parameter", "derivative", "elasticity", "value", "low", "high", "at_low", "at_high", "narrowing", "note")
    rows = [[getattr(row, field) for field in fields] for row in found.influences]
    return Table("table", f"Influence on {found.measure} = {rounded(found.value, 7)}", fields, rows)


def _ranking(found: Ranking, axis: str) -> Iterator[Sheet]:
    known = [row for row in found.influences if not math.isnan(row.elasticity)][:_MOST_BARS]
    bars = [Bar(r.parameter, r.elasticity, colour=int(r.elasticity < 0), text=f"{r.elasticity:+.3g}") for r in known]
    yield Chart("elasticity", "Elasticity", f"% change in {axis.partition(' [')[0]} for 1% more", "", bars=bars)
    swings = sorted(
        (r for r in found.influences if not math.isnan(r.at_high - r.at_low)), key=lambda r: -abs(r.at_high - r.at_low)
    )
    bars = [
        Bar(r.parameter, r.at_high, found.value, colour=1, text=span(r.low, r.high, digits=3), other=r.at_low)
        for r in swings[:_MOST_BARS]
    ]
    yield Chart(
        "tornado", "Tornado over each parameter’s range", axis, "", bars=bars, key=("at its low end", "at its high end")
    )
    fuzzy = sorted((row for row in found.influences if row.narrowing >= 0), key=lambda row: -row.narrowing)
    if fuzzy and found.width > 0:
        bars = [
            Bar(r.parameter, 100 * r.narrowing / found.width, colour=2, text=percent(r.narrowing / found.width, 3))
            for r in fuzzy[:_MOST_BARS]
        ]
        yield Chart(
            "uncertainty",
            "Where better data would pay",
            "How much narrower the result gets if this is known exactly [%]",
            "",
            bars=bars,
        )
    table = ranking_table(found)
    headers = (
        "Parameter",
        "Derivative",
        "Elasticity",
        "Value",
        "Low",
        "High",
        "Result at low",
        "Result at high",
        "Narrowing",
        "Note",
    )
    yield replace(table, title="Table", headers=headers)


def _sweep_charts(project: Project, found: Sweep, difference: str) -> Iterator[Chart]:
    first, x = found.vary[0], found.vary[0].values().tolist()
    seconds = found.vary[1].values().tolist() if len(found.vary) > 1 else [math.nan]
    values = found.values.reshape(len(x), len(seconds), -1)
    bounds = found.bounds.reshape(*values.shape, -1)
    titles = [_axis(project, *column) for column in found.columns]
    suffix = f": {difference}" * bool(difference)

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
                        "range (α = 0)" * (len(series) == 1),
                        colour,
                        len(series) > 1,
                    )
                )
        return Chart(name, title + suffix, first.title, axis, lines, bands, is_log=first.log)

    if len(found.vary) == 1 and len(titles) > 1:
        alike = len({Measure.parse(name).kind.unit for name, _ in found.columns}) == 1
        scales = [
            1.0 if alike else float(np.nanmax(np.abs(np.append(values[..., c], 1e-300)))) for c in range(len(titles))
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


def _sweep_table(project: Project, found: Sweep, difference: str) -> Table:
    headers = [axis.title for axis in found.vary]
    for column in found.columns:
        headers += [
            _axis(project, *column) + f", {difference}" * bool(difference),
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


def _ends(estimate: Estimate) -> tuple[float, float] | None:
    return (estimate.cuts[0].lower, estimate.cuts[0].upper) if estimate.cuts else None


def _lead(first: str, name: str, difference: Estimate, what: str) -> str:
    lower, upper = _ends(difference) or (difference.value,) * 2
    if lower == upper == 0:
        return f"“{name}” and “{first}” have the same {what}."
    sure = (
        "" if lower == upper else " Either can be ahead." if lower < 0 < upper else " That holds over all the ranges."
    )
    way = "more" if difference.value > 0 else "less"
    return f"“{name}” has {rounded(abs(difference.value))} {way} {what} than “{first}”.{sure}"


def comparison_table(found: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for name, estimates, differences in zip(found.cases, found.estimates, ((), *found.differences), strict=True):
        for column, each in enumerate(estimates):
            gap = (
                (differences[column].value, *(_ends(differences[column]) or (None, None)))
                if differences
                else (None,) * 3
            )
            rows.append([name, each.measure, each.value, *(_ends(each) or (None, None)), *gap])
    headers = ("case", "measure", "value", "lower", "upper", "difference", "difference_lower", "difference_upper")
    return Table("table", f"Differences are from {found.cases[0]}", headers, rows)


def _comparison(project: Project, found: Comparison) -> Iterator[Sheet]:
    table = comparison_table(found)
    headers = ("Case", "Measure", "Nominal", "Lowest", "Highest", "Difference", "Its lowest", "Its highest")
    yield replace(
        table, title="Table", headers=headers, rows=[[r[0], _axis(project, str(r[1])), *r[2:]] for r in table.rows]
    )
    for column, each in enumerate(found.estimates[0]):
        axis = _axis(project, each.measure, each.time)
        named = [(name, own[column]) for name, own in zip(found.cases[1:], found.differences, strict=True) if own]
        bars = [
            Bar(
                name,
                e.value,
                range=_ends(e),
                colour=2 if (e.value > 0) == Measure.parse(e.measure).more_is_better else 4,
                text=f"{e.value:+.4g}",
            )
            for name, e in named
        ]
        if bars:
            yield Chart(f"measure-{column + 1}", f"{axis}: difference from {found.cases[0]}", axis, "", bars=bars)


def _in_words(found: BreakEven, balance: Balance) -> str:
    name = found.vary[0].title
    parts = [f"“{c.better_above}” pays when {name} is above {rounded(c.value, 5)}" for c in balance.crossings]
    if not parts:
        parts = [
            f"no crossing: “{balance.always_better}” is better throughout"
            if balance.always_better
            else "no crossing: they are equal"
        ]
    doubt = "".join(f" Either can be better from {span(a, b)}." for a, b in balance.uncertain)
    text = ("" if balance.at is None else f"at {found.vary[1].title} = {balance.at:.4g}, ") + ", then ".join(parts)
    return f"{text[0].upper()}{text[1:]}.{doubt}"


def break_even_table(found: BreakEven) -> Table:
    rows = [[_in_words(found, balance)] for balance in found.balances]
    return Table("answers", "In words", ["Answer"], rows)


def _balance_numbers(found: BreakEven, axis: str) -> Table:
    rows: list[list[Cell]] = [
        [x, difference, *([balance.at] * (len(found.vary) - 1))]
        for balance in found.balances
        for x, difference in zip(balance.x.tolist(), balance.difference.tolist(), strict=True)
    ]
    return Table(
        "table",
        "Table",
        [found.vary[0].title, f"{axis}: {found.cases[1]} less {found.cases[0]}", *(a.title for a in found.vary[1:])],
        rows,
    )


def _balance_chart(found: BreakEven, axis: str) -> Chart:
    ends, lines, bands = [found.vary[0].low, found.vary[0].high], [], []
    for colour, each in enumerate(found.balances[:8]):
        label = "nominal" if each.at is None else f"{found.vary[1].title} = {each.at:.4g}"
        lines.append(Line(each.x.tolist(), each.difference.tolist(), label, colour=colour))
        lines += [Line([crossing.value], [0.0], style="point", colour=colour) for crossing in each.crossings]
        if len(each.band):
            bands.append(Band(each.band_x.tolist(), *each.band.T.tolist(), 0.18 / len(found.balances), colour=colour))  # type: ignore[call-arg, misc]
    title = f"“{found.cases[1]}” less “{found.cases[0]}”"
    return Chart("difference", title, found.vary[0].title, axis, [Line(ends, [0, 0], style="faint"), *lines], bands)


def optimum_table(found: Optimum, title: str, study: Study) -> Table:
    rows: list[list[Cell]] = [[name, value] for name, value in found.values.items()]
    rows.append([found.measure, found.value])
    if study.limit:
        rows.append([f"{study.limit.measure} ({study.limit.side} {study.limit.value:g})", found.limited])
    return Table("best", title, ["Name", "Value"], rows)
