"""Compare options."""

from collections.abc import Iterator
from dataclasses import replace

from sojourn import Comparison, Estimate, Project, Study
from sojourn.model.measures import Measure
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of, measure_title


def _lead(first: str, name: str, difference: Estimate, what: str) -> str:
    lower, upper = ends(difference) or (difference.value,) * 2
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
                (differences[column].value, *(ends(differences[column]) or (None, None)))
                if differences
                else (None,) * 3
            )
            rows.append([name, each.measure, each.value, *(ends(each) or (None, None)), *gap])
    headers = ("case", "measure", "value", "lower", "upper", "difference", "difference_lower", "difference_upper")
    return Table("table", f"Differences are from {found.cases[0]}", headers, rows)


def _sheets(project: Project, study: Study, found: Comparison) -> Iterator[Sheet]:
    table = comparison_table(found)
    headers = ("Case", "Measure", "Nominal", "Lowest", "Highest", "Difference", "Its lowest", "Its highest")
    yield replace(
        table, title="Table", headers=headers, rows=[[r[0], axis_of(project, str(r[1])), *r[2:]] for r in table.rows]
    )
    for column, each in enumerate(found.estimates[0]):
        axis = axis_of(project, each.measure, each.time)
        named = [(name, own[column]) for name, own in zip(found.cases[1:], found.differences, strict=True) if own]
        bars = [
            Bar(
                name,
                e.value,
                range=ends(e),
                colour=2 if (e.value > 0) == Measure.parse(e.measure).more_is_better else 4,
                text=f"{e.value:+.4g}",
            )
            for name, e in named
        ]
        if bars:
            yield Chart(f"measure-{column + 1}", f"{axis}: difference from {found.cases[0]}", axis, "", bars=bars)


def _verdict(project: Project, study: Study, found: Comparison) -> str:
    solved = ((name, own[0]) for name, own in zip(found.cases[1:], found.differences, strict=True) if own)
    return " ".join(_lead(found.cases[0], name, difference, measure_title(study)) for name, difference in solved)


KIND = Kind("Compare options", _sheets, _verdict, cases=(2, 6), measures=6)
