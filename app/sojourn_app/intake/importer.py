"""The preview of a table's import."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QPushButton, QTableWidget, QTableWidgetItem, QWidget

from sojourn.files.tables.table import RawTable, list_bad, text_of
from sojourn.importing.plan import Plan, guess_plan, guess_unit, units_of
from sojourn.importing.running import Imported, import_table, is_another_plant
from sojourn.importing.tables import tables
from sojourn.importing.workspace import PARAMETERS
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.columns import grids_by_table
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.intake.dialog import TableDialog, Work
from sojourn_app.marked import Check
from sojourn_app.presentation.numbers import counted
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, column, row

_SHOWN = 200


class ImportDialog(TableDialog):
    def __init__(self, parent: QWidget, document: Document, path: Path, likely: str = "") -> None:
        super().__init__(parent, document, path, "Import a table")
        self._grids = {table: grid for table, grid in grids_by_table().items() if table in tables()}
        self._likely = [likely, *(table for table in tables() if hasattr(document.model, table)), PARAMETERS]
        self.plan = Plan(PARAMETERS, (), ())
        self._headers: Sequence[str] = ()
        self._found: Imported | None = None
        self.target = Choice("Import into")
        self.target.setMinimumContentsLength(14)
        self.target.activated.connect(self._change_target)
        self.as_new = Check("As a new model")
        self.as_new.clicked.connect(self._change_columns)
        self.source = QTableWidget()
        self.source.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.source.setTabKeyNavigation(False)
        self.source.setAccessibleName("The file")
        self.fields: list[Choice] = []
        self.units: list[Choice] = []
        self.preview = SheetView("Preview")
        self.confirm, cancel = QPushButton("Import"), QPushButton("Cancel")
        self.confirm.clicked.connect(self._import)
        cancel.clicked.connect(self.reject)
        hint = theme.label("Check what each column holds, and its unit.", faint=True)
        body = column(
            row(theme.label("Import into", bold=True), self.target, self.as_new, hint, None),
            self.source,
            self.preview,
            gap=6,
        )
        body.setStretch(1, 1)
        body.setStretch(2, 1)
        self.lay_out(body, row(None, self.confirm, cancel), [self.preview, self.confirm])

    def show_table(self, table: RawTable) -> None:
        source, count = self.source, min(_SHOWN, len(table.numbers))
        is_same, self._headers = self._headers == table.headers, table.headers
        source.clear()
        source.setRowCount(count + 2)
        source.setColumnCount(len(table.headers))
        source.setHorizontalHeaderLabels(list(table.headers))
        source.setVerticalHeaderLabels(["Holds", "Unit", *map(str, table.numbers[:count])])
        self.fields, self.units = (
            [Choice(f"{header}: {what}") for header in table.headers] for what in ("holds", "unit")
        )
        for at, cells in enumerate(table.columns):
            letter = self.fontMetrics().averageCharWidth()
            source.setColumnWidth(
                at, min(max(20 * letter + 20, source.horizontalHeader().sectionSizeHint(at)), 50 * letter)
            )
            for place, choice in enumerate((self.fields[at], self.units[at])):
                source.setCellWidget(place, at, choice)
                choice.activated.connect(self._change_columns)
            for place, cell in enumerate(cells[:count], 2):
                source.setItem(place, at, QTableWidgetItem(text_of(cell)[:200]))
        project, plan = self.document.project, self.plan
        if not is_same:
            plan = guess_plan(table, project.time_unit, self._likely, among=self._grids)
            if not self._likely[0]:
                self.as_new.setChecked(is_another_plant(project, self.document.model_index, table, plan))
        self._show_plan(plan)

    def _show_plan(self, plan: Plan) -> None:
        can_add = plan.table != PARAMETERS and bool(self.document.lookup.rows(plan.table))
        self.as_new.setVisible(can_add)
        self.plan = replace(plan, as_new=can_add and self.as_new.isChecked())
        self.target.offer({table: grid.title for table, grid in self._grids.items()}, plan.table)
        titles = {key: target.title for key, target in tables()[plan.table].targets.items()}
        for at, (key, unit) in enumerate(zip(plan.keys, plan.units, strict=True)):
            self.fields[at].offer({"": "(leave out)", **titles}, key)
            offered = [*units_of(plan.table, key), unit] if unit else units_of(plan.table, key)
            self.units[at].offer({each: each or "as written" for each in offered}, unit)
            self.units[at].setEnabled(self.units[at].count() > 0)

    def _change_target(self) -> None:
        if self.table:
            self._show_plan(guess_plan(self.table, self.document.project.time_unit, table=self.target.currentData()))
            self.refresh()

    def _change_columns(self) -> None:
        assert self.table
        plan, keys = self.plan, [choice.currentData() for choice in self.fields]
        units = [
            self.units[at].currentData() or ""
            if key == plan.keys[at]
            else guess_unit(self.table, at, plan.table, key, self.document.project.time_unit)
            for at, key in enumerate(keys)
        ]
        self._show_plan(replace(plan, keys=keys, units=units))
        self.refresh()

    def work(self) -> Work:
        project, model, plan = self.document.project, self.document.model_index, self.plan
        return lambda table: import_table(project, model, table, plan)

    def show_found(self, done: Imported) -> None:
        assert self.table
        self._found = done
        lookup = Lookup(done.project, done.model_index)
        sheet = self._grids[self.plan.table].sheet(lookup, done.rows[:_SHOWN], as_shown=True)
        title = f"As it will be: {done.added:,} new, {len(done.rows) - done.added:,} updated"
        self.preview.show_sheet(replace(sheet, title=title))
        listed = [*list_bad(done.bad, _SHOWN), *done.gaps[:_SHOWN], *done.notes, *self.table.notes]
        self.notes.setPlainText("\n".join(listed))
        self.notice.say(" ".join(self._cautions(done)), "warning" if done.bad or done.gaps or done.doubts else "note")
        left_out = f", leave out {len(done.bad)}" if done.bad else ""
        self.confirm.setText(f"&Import {counted(len(done.rows), 'row')}{left_out}")
        self.confirm.setEnabled(bool(done.rows))

    def _cautions(self, done: Imported) -> Iterator[str]:
        yield from done.doubts
        if unused := [header for header, key in zip(self._headers, self.plan.keys, strict=True) if not key]:
            yield f"Columns left out: {', '.join(unused)}. If one matters, choose what it holds."
        if done.bad:
            yield f"{counted(len(done.bad), 'row')} cannot be used. The list below says why."
        if done.gaps:
            yield f"{counted(len(done.gaps), 'cell')} cannot be read, and must be filled in afterwards."

    def _import(self) -> None:
        assert self._found
        done = self._found

        def change(draft: Draft) -> None:
            draft.restart(done.project)
            draft.model_index, draft.selection = done.model_index, {}
            draft.notes += [f"Imported {counted(len(done.rows), 'row')}.", *done.doubts, *done.gaps[:1], *done.notes]

        if refusal := self.document.edit("Import", change):
            self.notice.say(refusal, "error")
        else:
            self.accept()
