"""A report's tables and pictures, by model and study, as they go into the workbook and into files of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sojourn.model.formula import unused
from sojourn_app.canvas.view import Picture
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import laid_out
from sojourn_app.presentation import studies
from sojourn_app.presentation.sheets import Sheet, Table
from sojourn_app.reports.contents import Contents, file_stem, input_tables, result_sheets, settings
from sojourn_app.workbench import pictures


@dataclass(frozen=True)
class Part:
    stem: str  # of its files' names
    name: str
    sheets: Sequence[Sheet]
    pictures: dict[str, Picture] = field(default_factory=dict)


def about(contents: Contents) -> Table:
    project = contents.project
    notes = [["Project", project.name], ["Time unit", project.time_unit], ["Notes", project.note]]
    return Table("about", "About", ["Item", "Text"], notes + [["Warning", warning] for warning in contents.warnings])


def parts_of(contents: Contents) -> list[Part]:
    project = laid_out(contents.project)
    parts = [Part("", "", [PARAMETERS.sheet(Lookup(project, 0))])]
    for analysis in contents.analyses:
        name, lookup = analysis.model.name, Lookup(project, contents.project.models.index(analysis.model))
        stem = unused(file_stem(name), {part.stem for part in parts}, "-")
        sheets = [settings(lookup), *input_tables(lookup), *result_sheets(analysis)]
        parts.append(Part(stem, name, sheets, pictures(lookup, analysis)))
    for study, outcome in contents.studies:
        stem = unused(f"study-{file_stem(study.name)}", {part.stem for part in parts}, "-")
        parts.append(Part(stem, study.name, studies.sheets(project, study, outcome)))
    return parts
