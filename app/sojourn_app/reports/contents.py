"""What a report holds. Gathering it needs no Qt, so it can run in the worker."""

import contextlib
import re
import time
from dataclasses import dataclass, replace

from sojourn import InputError, Project, SojournError, Study, run_study
from sojourn.errors import quoted
from sojourn.files.names import safe_file_name
from sojourn.model.checks import problems
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Model
from sojourn.studies.saved import Outcome
from sojourn.watch import Watch
from sojourn_app.analysis import Analysis, analyse
from sojourn_app.editing.grids import Grid, Lookup
from sojourn_app.editing.kind import editing_of
from sojourn_app.presentation.kind import tabs_of
from sojourn_app.presentation.sheets import Sheet, Table

DEFAULT_DPI = 200
PATIENCE = 30.0  # seconds for each model's slow ranges
DPI_RANGE = (48, 1200)
FORMATS = {
    "pdf": "PDF document",
    "xlsx": "Excel workbook",
    "csv": "CSV table",
    "png": "PNG picture",
    "svg": "SVG drawing",
}


@dataclass(frozen=True)
class Style:
    formats: tuple[str, ...] = tuple(FORMATS)
    dpi: int = DEFAULT_DPI
    separator: str = ","
    decimal: str = "."
    appendix: bool = True  # whether the PDF goes on to every result and the method


@dataclass(frozen=True)
class Contents:
    project: Project
    analyses: list[Analysis]
    warnings: list[str]
    studies: list[tuple[Study, Outcome]]


def gather(project: Project, watch: Watch, name: str | None = None, patience: float = PATIENCE) -> Contents:
    """Solves one model, or all. Unless none is left, one that is unfinished is left out."""
    models = project.models if name is None and project.models else (project.model(name),)
    wanted = [s for s in project.studies if name is None or name in (case.model for case in s.cases)]
    analyses, warnings, left_out = [], [], []
    for index, model in enumerate(models):
        found = problems(project, [model])
        raise_if_blocked(problem for problem in found if problem.severity == "error")
        if reason := next((p.message for p in found if p.blocks), None):
            left_out.append(f"Model {quoted(model.name)} is left out: {reason}")
            continue
        analysis = _within(project, model, watch.step(index, len(models) + len(wanted)), patience)
        if analysis.waiting:
            left_out.append(f"Model {quoted(model.name)}: Ranges that take more than {patience:g} s are left out.")
        analyses.append(analysis)
        warnings += [f"Model {quoted(model.name)}: {warning}" for warning in analysis.warnings]
    if not analyses:
        raise InputError("\n".join(left_out))
    done = []
    for index, study in enumerate(wanted, len(models)):
        try:
            outcome = run_study(project, study, executor="auto", progress=watch.step(index, len(models) + len(wanted)))
        except SojournError as error:
            left_out.append(f"Study {quoted(study.name)} is left out: {error}")
        else:
            done.append((study, outcome))
            warnings += [f"Study {quoted(study.name)}: {warning}" for warning in outcome.warnings]
    return Contents(project, analyses, left_out + warnings, done)


def _within(project: Project, model: Model, watch: Watch, seconds: float) -> Analysis:
    """With the slow ranges too if they come in time: on a large plant they can take hours."""
    *_, analysis = analyse(project, model, watch.part(0.0, 0.5), patient=False)
    deadline = time.monotonic() + seconds

    def check(fraction: float) -> None:
        watch(0.5 + fraction / 2)
        if time.monotonic() > deadline:
            raise TimeoutError

    if analysis.waiting:
        with contextlib.suppress(TimeoutError):
            for stage in analyse(project, model, Watch(check), patient=True):
                if stage.complete or (stage.headline and stage.headline[0].cuts):
                    analysis = replace(stage, waiting=not stage.complete)
    return analysis


def file_stem(text: str) -> str:
    """A name that is safe in any folder on any system."""
    return safe_file_name(re.sub(r"\W+", "-", text.lower())[:50].strip("-") or "model")


def input_tables(lookup: Lookup, *, as_shown: bool = False) -> list[Table]:
    grids = (grid for grid in editing_of(lookup.shown).tables if lookup.rows(grid.table))
    return [_for_reading(grid, lookup) if as_shown else grid.sheet(lookup) for grid in grids]


def _for_reading(grid: Grid, lookup: Lookup) -> Table:
    """A page is narrow, so columns that repeat another, or hold only their default, are dropped."""
    sheet, columns = grid.sheet(lookup, as_shown=True), grid.exported_columns(lookup)
    cells = {column.title: [row[at] for row in sheet.rows] for at, column in enumerate(columns)}
    dropped = {column.title for column in columns if set(cells[column.title]) == {column.usual}}
    for column in columns if grid.drops_repeats else ():
        if column.follows and list(map(bool, cells[column.title])) == list(map(bool, cells[column.follows])):
            dropped.add(column.follows)
    kept = [at for at, column in enumerate(columns) if column.title not in dropped]
    return replace(
        sheet, headers=[sheet.headers[at] for at in kept], rows=[[row[at] for at in kept] for row in sheet.rows]
    )


def settings(lookup: Lookup, *, as_shown: bool = False) -> Table:
    """The model's own fields, such as its crews. `as_shown` leaves out what says nothing to a reader."""
    model, rows = lookup.shown, []
    for column in editing_of(model).settings.columns:
        if column.is_name or (column.applies and not column.applies(model)):
            continue
        text = column.text(lookup, model) or column.if_empty
        is_telling = column.is_printed and text != column.usual
        if text and (is_telling or not as_shown):
            rows.append([column.title, text])
    return Table("settings", "Settings", ["Setting", "Value"], rows)


def result_sheets(analysis: Analysis) -> list[Sheet]:
    found = (make(analysis) for tab in tabs_of(analysis.project, analysis.model) for make in tab.views.values())
    return [sheet for sheet in found if sheet is not None]
