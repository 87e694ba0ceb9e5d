"""Writes a sheet's rows into a table. A known row is updated, and any other is added."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.table import BadRows, Raw, RawTable, text_of
from sojourn.importing import modes, totals
from sojourn.importing.answers import Question
from sojourn.importing.cells import Cell
from sojourn.importing.marks import mark_in
from sojourn.importing.plan import Plan, doubts
from sojourn.importing.rows import RowReader
from sojourn.importing.rules import Row, counted
from sojourn.importing.tables import tables
from sojourn.importing.targets import UNCERTAINTY, Target
from sojourn.importing.workspace import Workspace
from sojourn.importing.writing import with_field
from sojourn.model.checks import check_structure, problems
from sojourn.model.formula import unused
from sojourn.model.kinds import has_table
from sojourn.model.project import Project

MAX_IMPORTED = 20_000
_MOST_ATTEMPTS = 10  # each leaves out the rows that the one before found bad
_MOST_WARNINGS = 2  # of the model's own, repeated among the doubts


@dataclass
class Imported:
    """The project with the sheet in it, and all that the user should know before accepting it."""

    project: Project
    model_index: int
    added: int = 0
    rows: list[int] = field(default_factory=list)  # of the table, for each of the sheet's rows that came in
    numbers: list[int] = field(default_factory=list)  # of those rows in the file
    bad: BadRows = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)  # cells that are left to be filled in
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # guesses that change the results if they are wrong
    questions: list[Question] = field(default_factory=list)  # that only the rows raise


def import_table(project: Project, model_index: int, sheet: RawTable, plan: Plan) -> Imported:
    """Imports the sound rows into the model at this index, or into a new one if that lacks the table.

    A bad row may be half written when it is found, so the work then starts again without it.
    """
    if len(sheet.numbers) > MAX_IMPORTED:
        raise InputError(f"The sheet has {len(sheet.numbers):,} rows; the limit for a table is {MAX_IMPORTED:,}.")
    plan.check()
    known = set(problems(project))
    project, model_index, where = _destination(project, model_index, plan)
    bad = dict(sheet.bad)
    for _ in range(_MOST_ATTEMPTS):
        done = _Attempt(Workspace(project, model_index, plan.answers), sheet, plan).run(bad)
        new = [] if done.bad else [each for each in problems(done.project) if each not in known]
        own = [each for each in new if each.table == plan.table]
        numbers: dict[int | None, int] = dict(zip(done.rows, done.numbers, strict=True))
        done.bad |= {numbers[p.row]: p.message for p in own if p.severity == "error" and p.row in numbers}
        if not done.bad:
            check_structure(done.project)
            done.bad, done.notes = bad, [*(() if plan.follows else where), *done.notes]
            if tables()[plan.table].rules.is_whole_plant:
                done.notes += [each.message for each in own if each.severity == "unfinished"][:_MOST_WARNINGS]
                done.doubts += [each.message for each in own if each.severity == "warning"][:_MOST_WARNINGS]
            return done
        bad |= done.bad
    raise InputError(f"Row {min(done.bad)}: {done.bad[min(done.bad)]}")


def is_another_plant(project: Project, model_index: int, sheet: RawTable, plan: Plan) -> bool:
    """Whether a sheet lists a whole plant, and has no name in common with the model at this index."""
    if not tables()[plan.table].rules.is_whole_plant or "name" not in plan.keys:
        return False
    names = set(map(text_of, sheet.columns[plan.keys.index("name")]))
    return names.isdisjoint(row.name for row in getattr(project.models[model_index], plan.table, ()))


def _destination(project: Project, index: int, plan: Plan) -> tuple[Project, int, list[str]]:
    """The project with a model that has the plan's table, that model's index, and a note of which it is."""
    home = tables()[plan.table].home
    if home is None:
        return project, index, []
    models = list(project.models)
    current = models[index] if models else None
    is_blank = current is not None and current == current.blank()
    if current is not None and has_table(current, plan.table):
        if not plan.as_new:
            return project, index, [] if is_blank else [f"It goes into the open model, {quoted(current.name)}."]
        home = type(current)
    if is_blank:
        del models[index]
    new = replace(home.blank(), name=unused(home.blank().name, {model.name for model in models}))
    return replace(project, models=(*models, new)), len(models), [f"It goes into a new model, {quoted(new.name)}."]


class _Attempt:
    def __init__(self, work: Workspace, sheet: RawTable, plan: Plan) -> None:
        self.work, self.sheet, self.plan, self.table = work, sheet, plan, tables()[plan.table]
        self.reader = RowReader(work, sheet, plan)
        columns = {key: cells for key, cells in zip(plan.keys, sheet.columns, strict=True) if key}
        self.rules = self.table.rules(work, self.table.key, self.table.record, columns)
        self.done = Imported(work.finish(), work.model_index)

    def run(self, skipped: Collection[int]) -> Imported:
        work, done = self.work, self.done
        if not self.plan.is_checked:
            work.doubts += doubts(self.sheet, self.plan, work.time_unit)
        if totals.RUNNING.key in self.plan.keys:
            work.notes.append(totals.NOTE)
        for number, rows in self._items().items():
            try:
                if number not in skipped:
                    self._row(number, *modes.joined(work, self.table, [self.reader.read(cells) for cells in rows]))
            except AmbiguityError as error:
                raise error.at(f"Row {number}") from None
            except InputError as error:
                done.bad[number] = str(error)
        self.rules.finish(done.rows)
        if blank := self.rules.writer.figures.still_blank:
            work.notes.append(f"It adds {counted(len(blank), 'parameter')}, with no value yet.")
        done.project, done.questions = work.finish(), work.questions
        done.notes, done.doubts = list(dict.fromkeys(work.notes)), list(dict.fromkeys(work.doubts))
        return done

    def _items(self) -> dict[int, list[Sequence[Raw]]]:
        """The rows of each item, by the number of its first. Only an item with failure modes has several."""
        items: dict[int, list[Sequence[Raw]]] = {}
        firsts: dict[Raw, int] = {}
        for number, cells in zip(self.sheet.numbers, zip(*self.sheet.columns, strict=True), strict=True):
            name = cells[self.plan.keys.index("name")] if self.plan.adds_modes else ""
            items.setdefault(firsts.setdefault(name, number) if name else number, []).append(cells)
        return items

    def _row(self, number: int, row: Row, marks: dict[str, str]) -> None:
        targets, records = self.table.targets, self.work.rows(self.table.key)
        self.rules.prepare(row)
        count = len(records)
        index = self.rules.find(number, row)
        is_new = index >= count
        filled = {targets[key].field_key for key, cell in row.items() if cell}
        for target in targets.values():
            if target.key not in row or not (target.path or self._writes_spread(target)):
                continue
            try:
                records[index] = self._written(records[index], target, row, filled, is_new)
            except InputError as error:
                cause = "It is not a number." if error.code == "unknown-parameter" else str(error)
                if not self._may_wait(target, is_new):
                    raise error.at(quoted(target.title)) from None
                records[index] = self._with_gap(
                    number, records[index], target, f"{quoted(row[target.key].text)}. {cause}"
                )
        for key, text in marks.items():
            target, mark = targets[key], mark_in(text)
            if (
                mark
                and target.path
                and target.field_key not in filled
                and self.rules.misses(records[index], target.field_key, mark)
            ):
                if not self._may_wait(target, is_new):
                    raise InputError(f"{quoted(target.title)}: {quoted(text)} is no figure.")
                records[index] = self._with_gap(number, records[index], target, f"{quoted(text)}.")
                filled.add(target.field_key)
        if is_new:
            self.done.added += 1
        self.done.rows.append(index)
        self.done.numbers.append(number)

    def _writes_spread(self, target: Target) -> bool:
        """A parameter holds its own spread. Elsewhere that is already in the cells of the figures."""
        return target is UNCERTAINTY and self.table.home is None

    def _written(self, record: Any, target: Target, row: Row, filled: Collection[str], is_new: bool) -> Any:
        """Of several forms of one field, the field's own prevails. The others then give its parameter's value."""
        cell = row[target.key]
        if not cell and (is_new or target.form != "own" or (target.path and target.field_key in filled)):
            return record
        if target.form != "own" and (own := row.get(target.field_key)):
            self.rules.writer.figures.give_value(own.text, target, cell)
            return record
        if target.form == "own" and cell and any(row.get(other) for other in target.other_forms):
            row[target.key] = Cell(cell.text, cell.unit, cell.spread, may_name=True)
        return self.rules.write(record, target, row, filled)

    def _may_wait(self, target: Target, is_new: bool) -> bool:
        """Whether a row comes in though this cell cannot be read. A known row rather keeps what it has."""
        return is_new and self.rules.lists_parts and target.content == "quantity"

    def _with_gap(self, number: int, record: Any, target: Target, said: str) -> Any:
        """Where an empty field would have a meaning, a parameter with no value holds the results back."""
        stays_empty = target.field_key in self.rules.needs_figure
        stand_in = None if stays_empty else self.rules.writer.figures.placeholder(record, target)
        where = f"Row {number}, {quoted(record.called)}"
        self.done.gaps.append(f"{where}: {target.title} is left to fill in. The sheet gives {said}")
        return with_field(record, target.path, stand_in)
