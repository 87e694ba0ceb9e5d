"""A report's sections, from which every format is written."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sojourn.model.formula import unused
from sojourn_app.canvas.drawings import pictures
from sojourn_app.canvas.view import Picture
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.layout import place_missing
from sojourn_app.presentation import studies
from sojourn_app.presentation.sheets import Sheet, Table
from sojourn_app.reports.contents import Contents, file_stem, input_tables, result_sheets


@dataclass(frozen=True)
class Part:
    stem: str  # of its files' names
    name: str
    title: str
    inputs: Sequence[Table] = ()
    results: Sequence[Sheet] = ()
    pictures: dict[str, Picture] = field(default_factory=dict)
    verdict: str = ""


def about(contents: Contents) -> Table:
    project = contents.project
    notes = [["Project", project.name], ["Time unit", project.time_unit], ["Notes", project.note]]
    return Table("about", "About", ["Item", "Text"], notes + [["Warning", warning] for warning in contents.warnings])


def parts_of(contents: Contents) -> list[Part]:
    project = place_missing(contents.project)
    parts = [Part("", "", "Inputs and their sources", [PARAMETERS.sheet(Lookup(project, 0))])]
    for analysis in contents.analyses:
        name, lookup = analysis.model.name, Lookup(project, contents.project.models.index(analysis.model))
        stem, drawn = unused(file_stem(name), {p.stem for p in parts}, "-"), pictures(lookup, analysis.probabilities)
        parts.append(Part(stem, name, f"Model “{name}”", input_tables(lookup), result_sheets(analysis), drawn))
    for study, outcome in contents.studies:
        stem = unused(f"study-{file_stem(study.name)}", {part.stem for part in parts}, "-")
        sheets, verdict = studies.sheets(project, study, outcome), studies.verdict(project, study, outcome)
        parts.append(Part(stem, study.name, f"Study “{study.name}”", results=sheets, verdict=verdict))
    return parts
