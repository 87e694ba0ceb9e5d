"""Find the best values."""

from sojourn import Optimum, Project, Study
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Cell, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of, measure_title


def _sheets(project: Project, study: Study, found: Optimum) -> list[Sheet]:
    axis = axis_of(project, study.measures[0], study.time)
    rows: list[list[Cell]] = [[Labels(project).of(name), value] for name, value in found.values.items()]
    rows.append([axis, found.value])
    if limit := study.limit:
        rows.append([f"{axis_of(project, limit.measure, study.time)}, {limit.side} {limit.value:g}", found.limited])
    title = f"{study.goal.capitalize()} {measure_title(study)}" + ", in the worst case" * study.worst_case
    return [Table("best", title, ["Name", "Value"], rows)]


def _verdict(project: Project, study: Study, found: Optimum) -> str:
    if not found.values:
        return "No values meet the limit."
    best = ", ".join(f"{Labels(project).of(name)} = {rounded(value, 6)}" for name, value in found.values.items())
    return f"The best is {best}, with {measure_title(study)} {rounded(found.value, 8)}."


KIND = Kind("Find the best values", _sheets, _verdict, steps=(None,) * 6, has_goal=True)
