"""Compare options."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sojourn import Comparison, Estimate, Project, Study
from sojourn.model.measures import Measure
from sojourn.model.units import YEAR
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.numbers import rounded, span, unit_of
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of, is_downtime, measure_title

_PRODUCTION = "mean_output"  # a plant's production availability, whose changes people count in points


def comparison_table(found: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for name, estimates, differences in zip(found.cases, found.estimates, ((), *found.differences), strict=True):
        for column, each in enumerate(estimates):
            gap = (
                (differences[column].value, *(ends(differences[column]) or (None, None)))
                if differences
                else (None,) * 3
            )
            rows.append([name, each.measure, each.value, *(ends(each) or (None, None)), *gap])
    headers = ("case", "measure", "value", "lower", "upper", "difference", "difference_lower", "difference_upper")
    return Table("table", f"Differences are from {found.cases[0]}", headers, rows)


def _named(project: Project, study: Study, found: Comparison) -> Comparison:
    return replace(found, cases=tuple(Labels(project).cases(study.cases)))


def _factor(estimate: Estimate, project: Project) -> float:
    """From a difference to what is shown of it. A change of availability is shown as downtime saved."""
    is_share = project.rated_output is not None  # without one, an output may be in MW
    if estimate.measure == _PRODUCTION and is_share:
        return 100.0
    if not is_downtime(estimate.measure, estimate.time):
        return 1.0
    return YEAR if Measure.parse(estimate.measure).more_is_better else -YEAR


def _gain(difference: Estimate) -> float:
    return difference.value if Measure.parse(difference.measure).more_is_better else -difference.value


def _range(difference: Estimate, factor: float) -> tuple[float, float]:
    lower, upper = sorted(ends(difference, factor) or (difference.value * factor,) * 2)
    return lower, upper


def _figure(difference: Estimate, factor: float) -> str:
    """With its range, as the text stands at the whisker's end."""
    value, (lower, upper) = difference.value * factor, _range(difference, factor)
    signed = f"+{rounded(value, 3)}" if value > 0 else rounded(value, 3)
    return f"{signed} ({span(lower, upper, digits=3)})" if lower < upper else signed


def _sheets(project: Project, study: Study, found: Comparison) -> Iterator[Sheet]:
    found = _named(project, study, found)
    for column, each in enumerate(found.estimates[0]):
        axis, factor = axis_of(project, each.measure, each.time), _factor(each, project)
        named = [(name, own[column]) for name, own in zip(found.cases[1:], found.differences, strict=True) if own]
        named.sort(key=lambda each: (math.isnan(each[1].value), -_gain(each[1])))
        bars = [
            Bar(
                name,
                e.value * factor,
                range=_range(e, factor),
                colour=2 if _gain(e) > 0 else 4,
                text=_figure(e, factor),
            )
            for name, e in named
        ]
        axis = f"Difference in {axis[0].lower()}{axis[1:]}" if factor == 1 else "Downtime saved [h/yr]"
        if each.measure == _PRODUCTION and factor != 1:
            axis = "Production gained [points]"
        if bars:
            yield Chart(f"measure-{column + 1}", f"{axis}, against “{found.cases[0]}”", axis, "", bars=bars)
    table = comparison_table(found)
    headers = (
        "Case",
        "Measure",
        "Nominal",
        "Lowest",
        "Highest",
        "Difference",
        "Lowest difference",
        "Highest difference",
    )
    rows = [[row[0], axis_of(project, str(row[1]), study.time), *row[2:]] for row in table.rows]
    yield replace(table, title="Table", headers=headers, rows=rows)


def _lead(project: Project, study: Study, name: str, difference: Estimate, size: float) -> str:
    factor, (lower, upper) = _factor(difference, project), _range(difference, 1.0)
    if math.isnan(difference.value):
        return f"“{name}” cannot be compared, as the {measure_title(study)} is infinite in both or does not exist."
    if max(-lower, upper) <= (1e-12 * size if math.isfinite(size) else 0.0):
        return f"“{name}” has the same {measure_title(study)}."
    shown = difference.value * factor
    if factor == 1:
        amount = f"{rounded(abs(shown))} {unit_of(Measure.parse(difference.measure), project.time_unit)}".strip()
        effect = f"has {amount} {'more' if shown > 0 else 'less'} {measure_title(study)}"
    elif difference.measure == _PRODUCTION:
        effect = f"{'gains' if shown > 0 else 'loses'} {rounded(abs(shown), 3)} points of production availability"
    else:
        effect = f"{'saves' if shown > 0 else 'adds'} {rounded(abs(shown), 3)} h of downtime a year"
    if lower < upper:
        within = span(*_range(difference, math.copysign(factor, difference.value)), digits=3)
        effect += f" ({within}{', so either can be ahead' * (lower < 0 < upper)})"
    return f"“{name}” {effect}."


def _verdict(project: Project, study: Study, found: Comparison) -> str:
    first, *others = _named(project, study, found).cases
    solved = [(name, own[0]) for name, own in zip(others, found.differences, strict=True) if own]
    solved.sort(key=lambda each: (math.isnan(each[1].value), -_gain(each[1])))
    if not solved:
        return ""
    base = found.estimates[0][0]
    size = abs(
        min(base.value, 1 - base.value) if Measure.parse(base.measure).kind.unit == "probability" else base.value
    )
    best = f"“{solved[0][0] if _gain(solved[0][1]) > 1e-12 * size else first}” is best at the nominal values. " * (
        len(solved) > 1
    )
    return f"{best}Against “{first}”, " + " ".join(_lead(project, study, *each, size) for each in solved)


KIND = Kind("Compare options", _sheets, _verdict, cases=(2, 6), measures=6)
