"""What a report holds. Gathering it needs no Qt, so it can run in the worker."""

import contextlib
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from msgspec import structs

from sojourn import InputError, Project, SojournError, Study, run_study
from sojourn.errors import quoted
from sojourn.files.names import safe_file_name
from sojourn.model.checks import problems
from sojourn.model.measures import STEADY
from sojourn.model.nesting import with_inner
from sojourn.model.problems import raise_if_blocked
from sojourn.model.project import Model
from sojourn.model.report_settings import ReportSettings
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.options import Options
from sojourn.studies.saved import Outcome
from sojourn.watch import Watch
from sojourn_app.analysis import Analysis, Run, analyse
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.editing.kind import editing_of
from sojourn_app.presentation.accounts import listed
from sojourn_app.presentation.brief import NO_CURRENCY
from sojourn_app.presentation.kind import tabs_of
from sojourn_app.presentation.sheets import Cell, Sheet, Table
from sojourn_app.reports.first_steps import Step, best_actions

DEFAULT_DPI = 200
PATIENCE = 30.0  # seconds for each stage of a model's slow ranges: the headline's, the curve's, the likely ones
_OWN_UNIT = re.compile(r"\d ?(per |/?(s|min|h|d|wk|mo|yr|FIT|(second|minute|hour|day|week|month|year)s?)\b)")
_MOST_NAMED = 3  # models or studies, before a warning that they share
DPI_RANGE = (48, 1200)
FORMATS = {
    "pdf": "PDF document",
    "docx": "Word document",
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
    appendix: bool = True  # whether the PDF and the Word file have the appendices that the project asks for
    project_folder: Path | None = None  # where a logo is looked for

    @property
    def has_document(self) -> bool:
        return not {"pdf", "docx"}.isdisjoint(self.formats)


@dataclass(frozen=True)
class Contents:
    project: Project
    analyses: list[Analysis]
    warnings: list[str]
    studies: list[tuple[Study, Outcome]]
    actions: Sequence[Step] | None = None  # for the leading model. None if they were not worked out
    long_runs: Mapping[str, Analysis] = field(default_factory=dict)  # by the model's name: see `as_headlined`

    @property
    def leading(self) -> Analysis:
        """The one that page 1 is about: the first that is not a part of another."""
        inner = {each.name for analysis in self.analyses for each in with_inner(self.project, [analysis.model])[1:]}
        return next(analysis for analysis in self.analyses if analysis.model.name not in inner)

    def as_headlined(self, analysis: Analysis) -> Analysis:
        """With its shares for the time of its headline figures, so that the ones add up to the others.

        The window may show the shares at some moment beside a headline for the long run.
        """
        return self.long_runs.get(analysis.model.name, analysis)


def gather(
    project: Project, watch: Watch, name: str | None = None, patience: float = PATIENCE, *, with_actions: bool = True
) -> Contents:
    """Solves one model, or all. Unless none is left, one that is unfinished is left out."""
    models = project.models if name is None and project.models else (project.model(name),)
    wanted = [s for s in project.studies if name is None or name in (case.model for case in s.cases)]
    with_actions = with_actions and "summary" in (project.report or ReportSettings()).sections
    steps = len(models) + len(wanted) + with_actions
    analyses, left_out, long_runs = [], [], {}
    warnings: list[tuple[str, str, str]] = []  # each text, after the noun and the name of what it is about
    for index, model in enumerate(models):
        found = problems(project, [model])
        raise_if_blocked(problem for problem in found if problem.severity == "error")
        if reason := next((p.message for p in found if p.blocks), None):
            left_out.append(f"Model {quoted(model.name)} is left out: {reason}")
            continue
        analysis = _within(project, model, watch.step(index, steps), patience)
        if analysis.waiting:
            text = f"Ranges that take more than {patience:g} s are left out."
            text += (
                " The headline figures have theirs."
                if analysis.headline[0].cuts and analysis.headline[0].likely
                else ""
            )
            warnings.append(("model", model.name, text))
        if analysis.moment != STEADY and analysis.headline[0].time == "steady":
            long_runs[model.name] = _in_the_long_run(analysis, watch.held_at((index + 1) / steps))
        analyses.append(analysis)
        warnings += [("model", model.name, warning) for warning in analysis.warnings]
    if not analyses:
        raise InputError("\n".join(left_out))
    done, remarks = [], {remark for each in analyses for remark in each.remarks}  # these stand under the method
    for index, study in enumerate(wanted, len(models)):
        try:
            outcome = run_study(project, study, executor="auto", progress=watch.step(index, steps))
        except SojournError as error:
            left_out.append(f"Study {quoted(study.name)} is left out: {error}")
        else:
            done.append((study, outcome))
            warnings += [("study", study.name, warning) for warning in outcome.warnings if warning not in remarks]
    contents, actions = Contents(project, analyses, [], done, long_runs=long_runs), None
    if with_actions:
        try:
            actions = best_actions(with_some_currency(project), contents.leading.model, watch.step(steps - 1, steps))
        except SojournError as error:
            left_out.append(f"The actions that gain most are left out: {error}")
    return replace(contents, warnings=left_out + _each_once(warnings, len(models)), actions=actions)


def _each_once(warnings: Iterable[tuple[str, str, str]], model_count: int) -> list[str]:
    """A study repeats the warnings of its model, so studies are named only where no model is."""
    sources: dict[str, dict[str, dict[str, None]]] = {}
    for noun, name, text in warnings:
        sources.setdefault(text, {}).setdefault(noun, {})[quoted(name)] = None
    found = []
    for text, by_noun in sources.items():
        noun, names = next(iter(by_noun.items()))
        plural = {"model": "models", "study": "studies"}[noun]
        if noun == "model" and model_count == 1:
            found.append(str(text))
        elif len(names) > _MOST_NAMED:
            found.append(f"{len(names):,} {plural}: {text}")
        else:
            found.append(f"{(plural if len(names) > 1 else noun).capitalize()} {listed(list(names))}: {text}")
    return found


def _in_the_long_run(analysis: Analysis, watch: Watch) -> Analysis:
    model = structs.replace(analysis.model, view=structs.replace(analysis.model.view, time=None))
    stages = analyse(analysis.project, model, watch, patient=False)
    steady = next(stage for stage in stages if stage.focus or stage.complete)  # the shares come with the focus
    return replace(analysis, moment=steady.moment, shares=steady.shares, own=steady.own)


def _within(project: Project, model: Model, watch: Watch, seconds: float) -> Analysis:
    """With the slow ranges too if they come in time: on a large plant they can take hours."""
    *_, analysis = analyse(project, model, watch.part(0.0, 0.5), patient=False)
    if analysis.waiting:
        limit = _Limit(watch.part(0.5, 0.9), seconds)
        with contextlib.suppress(TimeoutError):
            for stage in analyse(project, model, limit.watch, patient=True):
                limit.restart()
                if stage.complete or (stage.headline and stage.headline[0].cuts):
                    analysis = replace(stage, waiting=not stage.complete)
    if not analysis.complete:  # the likely ranges come last, but page 1 needs them more than a curve needs its band
        with contextlib.suppress(TimeoutError):
            options = Options(model.view.bounds, model.view.method, runs=model.view.runs)
            run = Run(project, model, compile_model(project, model, options), options, True)
            run.warnings += [*analysis.warnings, *analysis.remarks]
            found = run.with_chances(analysis, _Limit(watch.part(0.9, 1.0), seconds).watch)
            analysis = replace(run.with_warnings(found), waiting=True)
    return analysis


class _Limit:
    """Its watch raises TimeoutError once the time is up."""

    def __init__(self, watch: Watch, seconds: float) -> None:
        self._watch, self._seconds, self.watch = watch, seconds, Watch(self._check)
        self.restart()

    def restart(self) -> None:
        self._started, self._started_cpu = time.monotonic(), time.process_time()

    def _check(self, fraction: float) -> None:
        self._watch(fraction)
        # By the clock alone, a report would lose its ranges whenever the computer is busy with something else.
        if min(time.monotonic() - self._started, time.process_time() - self._started_cpu) > self._seconds:
            raise TimeoutError


def with_settings(project: Project, chosen: ReportSettings) -> Project:
    """The usual settings are not kept, so that they do not make the file one that an earlier Sojourn cannot open."""
    return structs.replace(project, report=None if chosen == ReportSettings() else chosen)


def with_some_currency(project: Project) -> Project:
    """So that a sum of money is never a bare number."""
    return project if project.currency else structs.replace(project, currency=NO_CURRENCY)


def file_stem(text: str) -> str:
    """A name that is safe in any folder on any system."""
    return safe_file_name(re.sub(r"\W+", "-", text.lower())[:50].strip("-") or "model")


def input_tables(lookup: Lookup, *, as_shown: bool = False) -> list[Table]:
    grids = (grid for grid in editing_of(lookup.shown).tables if lookup.rows(grid.table))
    return [for_reading(grid, lookup) if as_shown else grid.sheet(lookup) for grid in grids]


def for_reading(grid: Grid, lookup: Lookup, order: Iterable[int] | None = None) -> Table:
    """A page is narrow, so columns that repeat another, or hold only their default, are dropped."""
    sheet, columns = grid.sheet(lookup, order, as_shown=True), grid.exported_columns(lookup)
    cells = {column.title: [row[at] for row in sheet.rows] for at, column in enumerate(columns)}
    dropped = {column.title for column in columns if set(cells[column.title]) == {column.usual}}
    for column in columns if grid.drops_repeats else ():
        if column.follows and list(map(bool, cells[column.title])) == list(map(bool, cells[column.follows])):
            dropped.add(column.follows)
    rates = [cells[column.title] for column in columns if column.unit == "rate" and column.title not in dropped]
    dropped |= {column.title for column in columns if column.unit == "time" and cells[column.title] in rates}
    kept = [at for at, column in enumerate(columns) if column.title not in dropped]
    return replace(
        sheet,
        headers=[_header(columns[at], sheet.headers[at], cells[columns[at].title]) for at in kept],
        rows=[[row[at] for at in kept] for row in sheet.rows],
    )


def _header(column: Column, header: str, cells: Sequence[Cell]) -> str:
    """Figures are shown in the unit that they were typed in, which the header must not contradict."""
    figures = [cell for cell in map(str, cells) if re.search(r"\b\d", cell)]
    with_units = sum(bool(_OWN_UNIT.search(cell)) for cell in figures)
    if not (column.unit and with_units and header.endswith("]")):
        return header
    return column.title if with_units == len(figures) else f"{header[:-1]}, unless stated]"


def settings(lookup: Lookup, *, as_shown: bool = False) -> Table:
    """The model's own fields, such as its crews. `as_shown` leaves out what says nothing to a reader."""
    model, rows = lookup.shown, []
    for column in editing_of(model).settings.columns:
        if column.is_name or (column.applies and not column.applies(model)):
            continue
        text = column.text(lookup, model, short=as_shown) or column.if_empty
        is_telling = column.is_printed and (column.text(lookup, model) or text) != column.usual
        if text and (is_telling or not as_shown):
            rows.append([column.title, text])
    return Table("settings", "Settings", ["Setting", "Value"], rows)


def result_sheets(analysis: Analysis) -> list[Sheet]:
    found = (make(analysis) for tab in tabs_of(analysis.project, analysis.model) for make in tab.views.values())
    return [sheet for sheet in found if sheet is not None]
