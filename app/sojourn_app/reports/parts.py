"""A report's sections, from which every format is written."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sojourn.model.formula import unused
from sojourn_app.analysis import Analysis
from sojourn_app.canvas.view import Picture
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import laid_out
from sojourn_app.presentation import studies
from sojourn_app.presentation.kind import presentation_of
from sojourn_app.presentation.method import BOUNDS, how_ranges_are_found
from sojourn_app.presentation.sheets import Chart, Sheet, Table
from sojourn_app.reports.contents import Contents, file_stem, input_tables, result_sheets, settings
from sojourn_app.workbench import pictures

_IN_PLAIN_WORDS = {
    BOUNDS["tight"]: "Each range is the best and the worst result that a search found within the inputs’ ranges."
}


@dataclass(frozen=True)
class Part:
    stem: str  # of its files' names
    name: str
    title: str
    inputs: Sequence[Table] = ()
    results: Sequence[Sheet] = ()
    pictures: dict[str, Picture] = field(default_factory=dict)
    verdict: str = ""
    method: str = ""
    shown: Sequence[Table] = ()  # the inputs as the window shows them
    main: Sheet | None = None  # the result that comes before the appendix
    figures: str = ""
    overview: Sequence[Sheet] = ()  # further results that come before the appendix


def about(contents: Contents) -> Table:
    project = contents.project
    notes = [["Project", project.name], ["Time unit", project.time_unit], ["Notes", project.note]]
    return Table("about", "About", ["Item", "Text"], notes + [["Warning", warning] for warning in contents.warnings])


def _standing(analysis: Analysis) -> str:
    first = presentation_of(analysis.model).cards(analysis)[:2]
    titles = (f"{card.title}:" if "," in card.title else card.title for card in first)  # as in "…, 20 years: 92%"
    figures = (
        f"{title} {card.figure}" + (f" ({card.range})" if card.range else "")
        for title, card in zip(titles, first, strict=True)
    )
    return ". ".join(figures) + "."


def parts_of(contents: Contents) -> list[Part]:
    project = laid_out(contents.project)
    told = [row for row, each in enumerate(project.parameters) if each.note or not each.automatic]
    named = PARAMETERS.sheet(Lookup(project, 0), told, as_shown=True)
    parts = [Part("", "", "Parameters and their sources", [PARAMETERS.sheet(Lookup(project, 0))], shown=[named])]
    for analysis in contents.analyses:
        name, lookup = analysis.model.name, Lookup(project, contents.project.models.index(analysis.model))
        stem, drawn = unused(file_stem(name), {p.stem for p in parts}, "-"), pictures(lookup, analysis)
        inputs, shown = (
            [settings(lookup, as_shown=form), *input_tables(lookup, as_shown=form)] for form in (False, True)
        )
        kind = presentation_of(analysis.model)
        results, verdict = result_sheets(analysis), kind.verdict(analysis)
        ranges = how_ranges_are_found(analysis)
        method = f"{analysis.why} {_IN_PLAIN_WORDS.get(ranges, ranges)}".strip() if analysis.is_fuzzy else analysis.why
        charts = {sheet.name: sheet for sheet in results if isinstance(sheet, Chart)}
        main = next((charts[each] for each in kind.leading_charts if each in charts), None)
        by_name = {sheet.name: sheet for sheet in results} | charts  # a chart stands for its table
        overview = [by_name[each] for each in kind.overview if each in by_name]
        title, figures = f"Model “{name}”", _standing(analysis)
        parts.append(Part(stem, name, title, inputs, results, drawn, verdict, method, shown, main, figures, overview))
    for study, outcome in contents.studies:
        stem = unused(f"study-{file_stem(study.name)}", {part.stem for part in parts}, "-")
        sheets, verdict = studies.sheets(project, study, outcome), studies.verdict(project, study, outcome)
        used = {project.model(case.model).name for case in study.cases}
        of = f" of “{used.pop()}”" if len(used) == 1 and len(project.models) > 1 else ""
        parts.append(
            Part(stem, study.name, f"Study “{study.name}”{of}", results=sheets, verdict=verdict, main=sheets[0])
        )
    return parts
