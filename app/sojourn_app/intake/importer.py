"""The preview of a table's import."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QPushButton, QTableWidget, QTableWidgetItem, QWidget

from sojourn.files.tables.table import RawTable, list_bad, text_of
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.columns import grids_by_table
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.import_plan import TABLES, Plan, fields_of, guess_plan, guess_unit, units_of
from sojourn_app.editing.importing import Imported, try_import
from sojourn_app.intake.dialog import TableDialog, Work
from sojourn_app.marked import Check
from sojourn_app.presentation.numbers import counted
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, column, row

_SHOWN = 200


class ImportDialog(TableDialog):
    def __init__(self, parent: QWidget, document: Document, path: Path, likely: str = "") -> None:
        super().__init__(parent, document, path, "Import a table")
        self._likely = [likely, *(table for table in TABLES if hasattr(document.model, table)), "parameters"]
        self.plan = Plan("parameters", (), ())
        self._headers: Sequence[str] = ()
        self._found: tuple[Draft, Imported] | None = None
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
        plan = self.plan if is_same else guess_plan(table, self.document.project.time_unit, self._likely)
        if not is_same and not self._likely[0] and plan.table == "subsystems" and "Name" in plan.fields:
            names = set(map(text_of, table.columns[plan.fields.index("Name")]))  # none known: another plant
            self.as_new.setChecked(names.isdisjoint(each.name for each in self.document.lookup.rows(plan.table)))
        self._show_plan(plan)

    def _show_plan(self, plan: Plan) -> None:
        can_add = plan.table != "parameters" and bool(self.document.lookup.rows(plan.table))
        self.as_new.setVisible(can_add)
        self.plan = replace(plan, as_new=can_add and self.as_new.isChecked())
        self.target.offer({table: grids_by_table()[table].title for table in TABLES}, plan.table)
        for at, (field, unit) in enumerate(zip(plan.fields, plan.units, strict=True)):
            self.fields[at].offer({"": "(leave out)", **{each: each for each in fields_of(plan.table)}}, field)
            offered = [*units_of(plan.table, field), unit] if unit else units_of(plan.table, field)
            self.units[at].offer({each: each or "as written" for each in offered}, unit)
            self.units[at].setEnabled(self.units[at].count() > 0)

    def _change_target(self) -> None:
        if self.table:
            self._show_plan(guess_plan(self.table, self.document.project.time_unit, table=self.target.currentData()))
            self.refresh()

    def _change_columns(self) -> None:
        assert self.table
        plan, fields = self.plan, [choice.currentData() for choice in self.fields]
        units = [
            self.units[at].currentData() or ""
            if field == plan.fields[at]
            else guess_unit(self.table, at, plan.table, field, self.document.project.time_unit)
            for at, field in enumerate(fields)
        ]
        self._show_plan(replace(plan, fields=fields, units=units))
        self.refresh()

    def work(self) -> Work:
        project, model, plan = self.document.project, self.document.model_index, self.plan
        return lambda table: try_import(project, model, table, plan)

    def show_found(self, found: tuple[Draft, Imported]) -> None:
        assert self.table
        self._found = draft, done = found
        sheet = grids_by_table()[self.plan.table].sheet(
            Lookup(draft.finish(), draft.model_index), done.rows[:_SHOWN], as_shown=True
        )
        title = f"As it will be: {done.added:,} new, {len(done.rows) - done.added:,} updated"
        self.preview.show_sheet(replace(sheet, title=title))
        unused = [header for header, field in zip(self.table.headers, self.plan.fields, strict=True) if not field]
        left = [f"Columns left out: {', '.join(unused)}. If one matters, choose what it holds."] * bool(unused)
        self.notes.setPlainText("\n".join([*list_bad(done.bad, 200), *done.gaps[:200], *done.notes, *self.table.notes]))
        bad = [f"{counted(len(done.bad), 'row')} cannot be used. The list below says why."] * bool(done.bad)
        if done.gaps:
            bad.append(f"{counted(len(done.gaps), 'cell')} cannot be read, and must be filled in afterwards.")
        self.notice.say(" ".join([*done.doubts, *left, *bad]), "warning" if bad or done.doubts else "note")
        self.confirm.setText(
            f"&Import {counted(len(done.rows), 'row')}" + f", leave out {len(done.bad)}" * bool(done.bad)
        )
        self.confirm.setEnabled(bool(done.rows))

    def _import(self) -> None:
        assert self._found
        made, done = self._found

        def change(draft: Draft) -> None:
            draft.restart(made.finish())
            draft.model_index, draft.selection = made.model_index, {}
            draft.notes += [f"Imported {counted(len(done.rows), 'row')}.", *done.doubts, *done.gaps[:1], *done.notes]

        if refusal := self.document.edit("Import", change):
            self.notice.say(refusal, "error")
        else:
            self.accept()
