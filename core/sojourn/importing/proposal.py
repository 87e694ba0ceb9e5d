"""A whole import, as the window, the command and a script all do it: every table of a file, with what is unclear."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from dataclasses import replace as changed

from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables.table import BadRows, RawTable, list_bad
from sojourn.importing import column_questions, grouping, hierarchy, settings
from sojourn.importing.answers import IGNORE, Answers, Question
from sojourn.importing.checking import check_plan
from sojourn.importing.plan import Plan, fit, guess_plan
from sojourn.importing.reading import Reading
from sojourn.importing.running import Imported, import_table, is_another_plant
from sojourn.importing.tables import tables
from sojourn.importing.targets import PARENT
from sojourn.importing.workspace import PARAMETERS
from sojourn.model.checks import check_structure
from sojourn.model.equipment import EquipmentModel
from sojourn.model.project import Project
from sojourn.model.units import TimeUnit

# What a table refers to comes in before it. The others follow in their own order.
_FIRST = (PARAMETERS, "states", "timers", "transitions", "teams", "stores", "subsystems", "blocks", "tasks", "events")
_USUAL = ("subsystems",)  # of tables that fit a sheet equally well


@dataclass
class Part:
    """One sheet's share of an import."""

    sheet: RawTable
    plan: Plan
    questions: list[Question]
    done: Imported | None = None  # None if the plan cannot be carried out
    error: InputError | None = None
    skipped: BadRows = field(default_factory=dict)  # rows that are left out by design, such as sums


@dataclass
class Proposal:
    """The project as it would be. While a question is open, it follows the likeliest answer."""

    project: Project
    model_index: int
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def told(self, part: Part, lines: Sequence[str]) -> list[str]:
        """With the sheet's name in front, if there are several."""
        return [f"{part.sheet.dialect.sheet}: {line}" if len(self.parts) > 1 else line for line in lines]

    @property
    def left_out(self) -> list[str]:
        lists = ((part, part.skipped | (part.done.bad if part.done else {})) for part in self.parts)
        return [line for part, rows in lists for line in self.told(part, list_bad(rows))]

    @property
    def warnings(self) -> list[str]:
        """What changes the results if it is wrong, or holds them back."""
        return [line for p in self.parts if p.done for line in self.told(p, [*p.done.doubts, *p.done.gaps])]

    @property
    def remarks(self) -> list[str]:
        own = (line for p in self.parts if p.done for line in self.told(p, [*p.done.notes, *p.sheet.notes]))
        return [*self.notes, *own]

    def accepted(self) -> Project:
        """The project, with the rows that were left out in its notes, which every report prints."""
        return with_left_out(self.project, self.parts[0].sheet.name, self.left_out) if self.left_out else self.project


def with_left_out(project: Project, source: str, lines: Sequence[str]) -> Project:
    text = "\n".join([f"From {source}:", *lines])
    return project if text in project.note else replace(project, note=f"{project.note}\n\n{text}".strip())


def propose(
    project: Project,
    model_index: int,
    sheets: Sequence[tuple[RawTable, Answers]],
    *,
    likely: Sequence[str] = (),
    among: Collection[str] | None = None,
    as_new: bool | None = None,
) -> Proposal:
    """`likely` and `among` are those of `guess_plan`. By default another plant's equipment goes into a new model."""
    proposal, planned = Proposal(project, model_index), []
    for sheet, answers in sheets:
        if len(sheets) > 1 and settings.holds_settings(sheet):
            continue
        if answers.table and answers.table not in tables():
            raise InputError(f"There is no table {quoted(answers.table)}.{suggestion(answers.table, tables())}")
        named = (key for key in tables() if key.replace("_", " ") in (sheet.dialect.sheet or "").casefold())
        plan = _guessed(sheet, project.time_unit, [*named, *likely, *_USUAL], answers, among)
        if len(sheets) > 1 and not answers.table and not _is_a_table(sheet, plan):
            proposal.notes.append(f"The sheet {quoted(sheet.dialect.sheet)} fits no table, and is left out.")
            continue
        if not answers.table and plan.table not in likely[:1] and _is_far_fetched(sheet, plan):
            plan = guess_plan(sheet, project.time_unit, table=_USUAL[0])  # which then asks for its figures
        planned.append(check_plan(sheet, plan, answers, project.time_unit))
    if not planned:
        raise InputError("No sheet has the headings of a table that can be imported. Choose one sheet.")
    planned.sort(key=lambda each: _FIRST.index(each.table.key) if each.table.key in _FIRST else len(_FIRST))
    if as_new is None:
        as_new = bool(project.models) and any(
            is_another_plant(project, model_index, each.sheet, each.plan()) for each in planned
        )
    for reading in planned:
        proposal.parts.append(_part(proposal, reading, as_new))
        as_new = as_new and reading.table.home is None  # the later sheets follow into that model
    for sheet, _ in sheets:
        if len(sheets) > 1 and settings.holds_settings(sheet) and proposal.project.models:
            proposal.project, notes = settings.with_settings(proposal.project, proposal.model_index, sheet)
            proposal.notes += notes
    return proposal


def _guessed(
    sheet: RawTable, time_unit: TimeUnit, likely: Sequence[str], answers: Answers, among: Collection[str] | None
) -> Plan:
    """A column that the user has left out has no say in which table it is."""
    kept = [at for at, header in enumerate(sheet.headers) if answers.column.get(header) != IGNORE]
    rest = changed(sheet, headers=[sheet.headers[at] for at in kept], columns=[sheet.columns[at] for at in kept])
    is_cut = not answers.table and 0 < len(kept) < len(sheet.headers)
    table = guess_plan(rest, time_unit, likely, among=among).table if is_cut else answers.table
    return guess_plan(sheet, time_unit, likely, table, among)


def _is_a_table(sheet: RawTable, plan: Plan) -> bool:
    """Whether a sheet among others is one to import: its headings name the rows, and half of its columns."""
    table = tables()[plan.table]
    if sheet.dialect.header_row == 0 or fit(sheet, table, plan.keys) < 2:
        return False
    has_figures = any(key in table.main for key in plan.keys) and any(key in table.repair for key in plan.keys)
    return has_figures or 2 * sum(map(bool, plan.keys)) > len(plan.keys)


def _is_far_fetched(sheet: RawTable, plan: Plan) -> bool:
    """Whether a plan rests on a stray heading or two among many."""
    table = tables()[plan.table]
    has_main = any(key in table.main for key in plan.keys) and fit(sheet, table, plan.keys) > 1
    return sheet.dialect.header_row != 0 and not has_main and 2 * sum(map(bool, plan.keys)) <= len(plan.keys)


def _part(proposal: Proposal, reading: Reading, as_new: bool) -> Part:
    """Imports one sheet into the proposal's project."""
    sheet, skipped = grouping.regrouped(reading)
    home = reading.table.home
    follows = home is not None and any(tables()[each.plan.table].home is home for each in proposal.parts)
    part = Part(
        reading.sheet, changed(reading.plan(), as_new=as_new, follows=follows), reading.questions, skipped=skipped
    )
    try:
        if PARENT.key in part.plan.keys and "name" in part.plan.keys:
            done = _with_blocks(proposal, reading, sheet, part.plan)
        else:
            done = import_table(proposal.project, proposal.model_index, sheet, part.plan)
    except InputError as error:
        part.error = error
        return part
    if done.added and reading.table.rules.lists_parts:
        column_questions.ask_for_missing_figures(reading)
    part.done, part.questions = done, [*reading.questions, *done.questions]
    done.notes += reading.notes
    done.doubts += reading.doubts
    proposal.project, proposal.model_index = done.project, done.model_index
    return part


def _with_blocks(proposal: Proposal, reading: Reading, sheet: RawTable, plan: Plan) -> Imported:
    models = proposal.project.models
    known = models[proposal.model_index] if models and not plan.as_new else None
    equipment, outline, (blocks, blocks_plan) = hierarchy.split(reading, sheet, known)
    done = import_table(proposal.project, proposal.model_index, equipment, plan)
    models, at = done.project.models, done.model_index
    model = models[at]
    assert isinstance(model, EquipmentModel)
    project = replace(done.project, models=(*models[:at], hierarchy.with_outline(model, outline), *models[at + 1 :]))
    check_structure(project)
    more = import_table(project, at, changed(blocks, bad={}), changed(blocks_plan, as_new=False, adds_modes=False))
    done.project, done.bad = more.project, done.bad | more.bad
    done.notes += hierarchy.in_words(done.project.models[at], outline)
    return done


def rival_sheets(proposal: Proposal) -> list[str]:
    """Sheets for one table, which could be two years or two plants as well as two areas of one."""
    for table in tables():
        if len(names := [part.sheet.dialect.sheet or "" for part in proposal.parts if part.plan.table == table]) > 1:
            return names
    return []
