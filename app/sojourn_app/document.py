"""The open project, its history and its selection. Every edit goes through `Document.edit`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from msgspec import structs
from PySide6.QtCore import QObject, Signal

from sojourn import InputError, Project
from sojourn.model.checks import check_structure, problems
from sojourn.model.nesting import with_inner
from sojourn.model.problems import Problem
from sojourn.model.project import Model
from sojourn_app.editing import models, purchases
from sojourn_app.editing.automatic import drop_unused
from sojourn_app.editing.columns import grids_of
from sojourn_app.editing.draft import Draft, Selection
from sojourn_app.editing.entering import ask_about_bare_numbers
from sojourn_app.editing.grids import Grid, Lookup
from sojourn_app.editing.kind import editing_of, laid_out

MAX_HISTORY = 10_000


@dataclass(frozen=True)
class _Step:
    label: str
    project: Project
    problems: Sequence[Problem]
    model: int  # the model that was edited, and the one shown before the edit
    earlier_model: int


def essence(project: Project, model: Model) -> object:
    """What a model's results depend on. Moving a state or collapsing a branch does not change it."""
    basis = project.time_unit, project.rated_output, project.output_unit, project.currency, project.study_period
    return basis, project.parameters, [editing_of(each).without_layout(each) for each in with_inner(project, [model])]


class Document(QObject):
    changed = Signal()  # the project, or which of its models is shown
    replaced = Signal()  # another project or model is shown; follows `changed`
    selected = Signal()
    saved = Signal()
    said = Signal(str, bool)  # a note for the user, and whether it is a refusal
    asked = Signal(str)  # a question that holds nobody up; its answers are offered
    offered = Signal(object)  # an Instead that goes with the last note, and holds until the next change

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.model_index = 0
        self.selection: Selection = {}
        self.open(models.new_project(), None)

    def open(self, project: Project, path: Path | None, fingerprint: str = "", *, is_saved: bool = True) -> None:
        """`fingerprint` is of the file as it was read, to notice when someone else has changed it."""
        if not project.models:
            project = structs.replace(project, models=models.new_project().models)
        project = laid_out(project)
        self.path, self.fingerprint = path, fingerprint
        self._saved = project if is_saved else None
        self._steps = [_Step("", project, problems(project), 0, 0)]
        self._at = 0
        self._show(0, {}, replaced=True)

    def mark_saved(self, path: Path, fingerprint: str = "") -> None:
        self.path, self.fingerprint, self._saved = path, fingerprint, self.project
        self.saved.emit()

    @property
    def project(self) -> Project:
        return self._steps[self._at].project

    @property
    def problems(self) -> Sequence[Problem]:
        return self._steps[self._at].problems

    @property
    def model(self) -> Model:
        return self.project.models[self.model_index]

    @property
    def is_modified(self) -> bool:
        return self.project is not self._saved and self.project != self._saved

    @property
    def undo_label(self) -> str:
        return self._steps[self._at].label if self._at else ""

    @property
    def redo_label(self) -> str:
        return self._steps[self._at + 1].label if self._at + 1 < len(self._steps) else ""

    def records(self, grid: Grid) -> Sequence[Any]:
        """The rows that a grid shows. It has none while a model of another kind is shown."""
        return self.lookup.rows(grid.table) if grid in self.grids.values() else ()

    def draft(self) -> Draft:
        return Draft(self.project, self.model_index)

    def edit(self, label: str, change: Callable[[Draft], object], *, joins: Project | None = None) -> str | None:
        """Makes one undo step, or returns why the change is refused and leaves everything as it was.

        If the project is still `joins`, the change becomes part of the step that made it: drawing a state
        and typing its name are undone together.
        """
        draft = self.draft()
        try:
            change(draft)
            ask_about_bare_numbers(draft)
            drop_unused(draft, self.selection)
            purchases.follow_equipment(self.project, draft)
            project = laid_out(draft.finish())
            check_structure(project)
            found = problems(project)
            self._refuse_new_errors(found)
        except InputError as error:
            self._refuse(str(error), draft)
            return str(error)
        if project != self.project:
            step = _Step(label, project, found, draft.model_index, self.model_index)
            if joins is self.project and self._at:
                step = replace(step, label=self.undo_label)
                self._at -= 1
            self._steps = [*self._steps[: self._at + 1][-MAX_HISTORY:], step]
            self._at = len(self._steps) - 1
            self._show(draft.model_index, self.selection if draft.selection is None else draft.selection)
        notes = list(dict.fromkeys(draft.notes))[:3]
        if draft.is_asking:  # last, so that its answers follow it
            self.asked.emit(" ".join([*notes[1:], notes[0]]))
        else:
            self.said.emit(" ".join(notes), False)
        for offer in filter(
            None, [*draft.answers, draft.instead] if draft.is_asking else [draft.instead, *draft.answers]
        ):
            self.offered.emit(offer)
        return None

    def _refuse(self, reason: str, draft: Draft) -> None:
        """One bare number may have been refused only for its unit, and the likely ones are then offered."""
        is_known = [each.row < len(self.lookup.rows(each.table)) for each in draft.entered] == [True]
        answers = draft.answers if draft.is_asking and is_known else []
        self.said.emit(f"{reason} Did you mean:" if answers else reason, True)
        for answer in answers:
            self.offered.emit(answer)

    def undo(self) -> None:
        if self.undo_label:
            self._travel(self._at - 1, self._steps[self._at].earlier_model)

    def redo(self) -> None:
        if self.redo_label:
            self._travel(self._at + 1, self._steps[self._at + 1].model)

    def show_model(self, index: int) -> None:
        if index != self.model_index:
            self._show(index, {})

    def show_inner(self, name: str | None) -> bool:
        """Shows the model that a row stands for, and says whether there is one."""
        index = next((at for at, model in enumerate(self.project.models) if model.name == name), None)
        if index is not None:
            self.show_model(index)
        return index is not None

    def select(self, selection: Selection) -> None:
        selection = {table: rows for table, rows in selection.items() if rows}
        if selection != self.selection:
            self.selection = selection
            self.selected.emit()

    def _refuse_new_errors(self, found: Sequence[Problem]) -> None:
        """Counted, not compared: a file may be opened with errors, and a rename rewords them."""
        before, after = ([p for p in each if p.severity == "error"] for each in (self.problems, found))
        if len(after) > len(before):
            raise InputError(next((p for p in after if p not in before), after[0]).message)

    def _travel(self, to: int, model: int) -> None:
        sizes = {table: len(self.lookup.rows(table)) for table in self.selection}
        self._at = to
        after = Lookup(self.project, model)
        kept = model == self.model_index and all(len(after.rows(t)) == size for t, size in sizes.items())
        self.said.emit("", False)
        self._show(model, self.selection if kept else {})

    def _show(self, model: int, selection: Selection, *, replaced: bool = False) -> None:
        replaced = replaced or model != self.model_index
        self.model_index = model
        self.selection = selection
        self.lookup = Lookup(self.project, model)
        self.grids = grids_of(self.model)
        self.changed.emit()
        if replaced:
            self.replaced.emit()
        self.selected.emit()
