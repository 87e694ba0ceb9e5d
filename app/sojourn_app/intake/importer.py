"""The preview of an import: what each column holds, what is unclear, and the rows as they will be."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import msgspec
from PySide6.QtWidgets import QPushButton, QTableWidget, QTableWidgetItem, QWidget

from sojourn import InputError
from sojourn.errors import AmbiguityError
from sojourn.files.tables.reading import read_tables
from sojourn.files.tables.table import Dialect, RawTable, text_of
from sojourn.importing import totals
from sojourn.importing.answers import IGNORE, Answers
from sojourn.importing.plan import Plan, units_of
from sojourn.importing.proposal import Part, Proposal, propose, rival_sheets
from sojourn.importing.tables import tables
from sojourn.importing.workspace import PARAMETERS
from sojourn.model.kinds import has_table
from sojourn.records.recognising import looks_like_log
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.columns import grids_by_table
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Grid, Lookup
from sojourn_app.intake import memory
from sojourn_app.intake.dialog import TableDialog, Work
from sojourn_app.intake.question import QuestionPanel
from sojourn_app.marked import Check
from sojourn_app.presentation.numbers import counted
from sojourn_app.presentation.sheets import Table
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, column, row

_SHOWN = 200
_MOST_NAMED = 8  # of the columns that are left out
_PURPOSE, _DECIMALS = "import", "decimals of an import"  # under which answers are remembered
_IS_LOG = "is_log"
_LOG_CHOICES = {"log": "Yes: work out failure rates and repair times", "table": "No: import its rows as they are"}


def _has_failure_figures(plan: Plan) -> bool:
    """A list of failure modes may have dates and repeated tags too, but a log has no MTBF or failure rate."""
    mean = tables()[plan.table].means.get(totals.RUNNING.key)
    return mean is not None and not {mean.key, mean.field_key}.isdisjoint(plan.keys)


def _needless_headers(grid: Grid, lookup: Lookup, sheet: Table, plan: Plan) -> Iterator[str]:
    """Of the preview: a rate that the file gives as a mean time, and empty columns that the table would not show."""
    for at, each in enumerate(grid.exported_columns(lookup)):
        is_repeated = f"1/{each.field}" in plan.keys and each.field not in plan.keys
        is_optional = bool(grid.first_columns) and each.title not in grid.first_columns
        has_twin = any(other.follows == each.title and other.in_own_form for other in grid.columns)
        if (is_repeated and has_twin) or (is_optional and not any(cells[at] for cells in sheet.rows)):
            yield sheet.headers[at]


class ImportDialog(TableDialog):
    def __init__(self, parent: QWidget, document: Document, path: Path, likely: str = "") -> None:
        super().__init__(parent, document, path, "Import a table")
        self._grids = {table: grid for table, grid in grids_by_table().items() if table in tables()}
        is_begun = document.model != document.model.blank()
        self._likely = [likely, *(table for table in tables() if is_begun and has_table(document.model, table))]
        self._read_all = functools.lru_cache(1)(functools.partial(read_tables, path))
        self.plan = Plan(PARAMETERS, (), ())
        self._given: dict[tuple[str, ...], Answers] = {}  # by a sheet's headings
        self._recalled: dict[tuple[str, ...], Answers] = {}
        self._before_typing: dict[tuple[str, ...], Answers] | None = None
        self._as_new: bool | None = False if likely else None  # None: if it is another plant
        self._all_sheets: bool | None = False if likely else None  # None: unless two are for one table
        self._found: Proposal | None = None
        self.is_log: bool | None = None  # the user's answer, if the sheet looks like one
        self._asking: Sequence[str] = ()  # the headings of the sheet that the open question is about
        self.target = Choice("Import into")
        self.target.setMinimumContentsLength(14)
        self.target.activated.connect(self._change_target)
        self.as_new, self.all_sheets = Check("As a new model"), Check("With the other sheets")
        self.as_new.clicked.connect(self._change_extent)
        self.all_sheets.clicked.connect(self._change_extent)
        self.all_sheets.hide()
        self.forget = QPushButton("&Ask again", autoDefault=False)
        self.forget.setToolTip("Forgets the answers for files with these headings.")
        self.forget.clicked.connect(self._forget)
        self.forget.hide()
        self.question = QuestionPanel()
        self.question.answered.connect(self._answer_question)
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
        top = row(theme.label("Import into", bold=True), self.target, self.as_new, self.all_sheets, hint, None)
        body = column(self.question, top, self.source, self.preview, gap=6)
        body.setStretch(2, 1)
        body.setStretch(3, 1)
        self.lay_out(body, row(self.forget, None, self.confirm, cancel), [self.question, self.preview, self.confirm])

    def show_table(self, table: RawTable) -> None:
        source, count = self.source, min(_SHOWN, len(table.numbers))
        source.clear()
        source.setRowCount(count + 2)
        source.setColumnCount(len(table.headers))
        source.setHorizontalHeaderLabels(list(table.headers))
        source.setVerticalHeaderLabels(["Holds", "Unit", *map(str, table.numbers[:count])])
        self.fields, self.units = (
            [Choice(f"{header}: {what}") for header in table.headers] for what in ("holds", "unit")
        )
        letter = self.fontMetrics().averageCharWidth()
        for at, cells in enumerate(table.columns):
            wanted = source.horizontalHeader().sectionSizeHint(at)
            source.setColumnWidth(at, min(max(20 * letter + 20, wanted), 50 * letter))
            self.fields[at].activated.connect(functools.partial(self._change_column, at))
            self.units[at].activated.connect(functools.partial(self._change_unit, at))
            for place, choice in enumerate((self.fields[at], self.units[at])):
                source.setCellWidget(place, at, choice)
            for place, cell in enumerate(cells[:count], 2):
                source.setItem(place, at, QTableWidgetItem(text_of(cell)[:200]))
        self._recall(table)
        mark, decimal = memory.recall(_DECIMALS, table.headers).get("decimal"), self.settings["decimal"]
        if mark and self._found is None and decimal.currentData() is None:
            decimal.setCurrentIndex(max(decimal.findData(mark), 0))

    def _recall(self, sheet: RawTable) -> bool:
        """Looks up the answers of last time, once for each sheet. Returns whether it has just found some."""
        key = tuple(sheet.headers)
        if key in self._given:
            return False
        try:
            answers = msgspec.convert(memory.recall(_PURPOSE, key), Answers)
        except msgspec.ValidationError:
            answers = Answers()
        self._given[key] = self._recalled[key] = answers
        return bool(answers.given())

    def _answer_with(self, headers: Sequence[str], answers: Answers) -> None:
        self._given[tuple(headers)] |= answers
        self.refresh()

    def _answer_question(self, answers: Answers) -> None:
        self._before_typing = dict(self._given)
        self._answer_with(self._asking, answers)

    def _change_target(self) -> None:
        if self.table:
            self._given[tuple(self.table.headers)] = Answers(table=self.target.currentData())
            self.refresh()

    def _change_column(self, at: int, *_: object) -> None:
        """The column's unit is worked out afresh, and another that held the same gives way."""
        assert self.table
        header, key = self.table.headers[at], self.fields[at].currentData()
        old = self._given[tuple(self.table.headers)]
        rivals = {
            each: IGNORE for each, held in zip(self.table.headers, self.plan.keys, strict=True) if held == key != ""
        }
        units = {each: unit for each, unit in old.unit.items() if each != header}
        self._given[tuple(self.table.headers)] = replace(old, unit=units)
        self._answer_with(self.table.headers, Answers(self.plan.table, column=rivals | {header: key or IGNORE}))

    def _change_unit(self, at: int, *_: object) -> None:
        assert self.table
        self._answer_with(self.table.headers, Answers(unit={self.table.headers[at]: self.units[at].currentData()}))

    def _change_extent(self) -> None:
        if self.sender() is self.as_new:
            self._as_new = self.as_new.isChecked()
        else:
            self._all_sheets = self.all_sheets.isChecked()
        self.refresh()

    def _forget(self) -> None:
        for headers in self._given:
            memory.remember(_PURPOSE, headers, {})
            memory.remember(_DECIMALS, headers, {})
        self.settings["decimal"].setCurrentIndex(0)
        self._given, self._recalled = dict.fromkeys(self._given, Answers()), {}
        self.refresh()

    def work(self) -> Work:
        given, wants_all, read_all = dict(self._given), self._all_sheets, self._read_all
        chosen = {name: self.settings[name].currentData() for name in ("decimal", "date_order")}
        document = self.document
        proposed = functools.partial(
            propose, document.project, document.model_index, likely=self._likely, among=self._grids, as_new=self._as_new
        )

        def read(shown: RawTable) -> tuple[Proposal | InputError, int]:
            """Also returns how many sheets hold tables."""
            sheets = read_all(Dialect(**chosen)) if shown.sheets else []
            sheets = [shown if each.dialect.sheet == shown.dialect.sheet else each for each in sheets]
            answered = [(each, given.get(tuple(each.headers), Answers())) for each in sheets]
            try:
                if len(sheets) > 1 and wants_all is not False:
                    whole = proposed(answered)
                    if wants_all or (len(whole.parts) > 1 and not rival_sheets(whole)):
                        return whole, len(sheets)
            except InputError:
                pass  # the sheet on show may still come in alone
            try:
                return proposed([(shown, given[tuple(shown.headers)])]), len(sheets)
            except InputError as error:
                return error, len(sheets)

        may_ask = self.is_log is None

        def work(shown: RawTable) -> tuple[Proposal | InputError, int]:
            proposal, sheet_count = read(shown)
            parts = proposal.parts if isinstance(proposal, Proposal) else ()
            if may_ask and not any(_has_failure_figures(part.plan) for part in parts) and looks_like_log(shown):
                raise AmbiguityError(
                    "This looks like a log of outages or work orders. Is it one?", _IS_LOG, _LOG_CHOICES
                )
            return proposal, sheet_count

        return work

    def _answer(self, setting: str, value: str, *_: object) -> None:
        if setting != _IS_LOG:
            super()._answer(setting, value)
            return
        self.is_log = value == "log"
        if self.is_log:
            self.reject()
        else:
            self.refresh()

    def show_found(self, found: tuple[Proposal | InputError, int]) -> None:
        proposal, sheet_count = found
        before_typing, self._before_typing = self._before_typing, None
        is_answered = any(each.given() for each in self._given.values())
        self.forget.setVisible(is_answered or self.settings["decimal"].currentData() is not None)
        if isinstance(proposal, InputError):
            self._given = before_typing or self._given  # a typed answer was refused, and its question stays
            self.confirm.setEnabled(False)
            self._end(proposal)
            return
        if [part for part in proposal.parts if self._recall(part.sheet)]:
            self.refresh()
            return
        is_first, self._found = self._found is None, proposal
        if is_first and all(part.sheet is not self.table for part in proposal.parts):
            largest = max(proposal.parts, key=lambda part: len(part.sheet.headers))
            self._answer("sheet", largest.sheet.dialect.sheet or "")
            return
        self.all_sheets.setVisible(sheet_count > 1)
        self.all_sheets.setChecked(len(proposal.parts) > 1)
        self._show_part(proposal, next((part for part in proposal.parts if part.sheet is self.table), None))
        failed = next((part for part in proposal.parts if part.error), None)
        is_asking = self._show_question(proposal, is_held=bool(failed and isinstance(failed.error, AmbiguityError)))
        self.notes.setPlainText("\n".join([*proposal.left_out, *self._gaps(proposal)[:_SHOWN], *proposal.remarks]))
        imported = [part.done for part in proposal.parts if part.done]
        count = sum(len(done.rows) for done in imported)
        bad = sum(len(done.bad) for done in imported) + sum(len(part.skipped) for part in proposal.parts)
        tables_said = f" in {len(imported)} tables" if len(imported) > 1 else ""
        self.confirm.setText(f"&Import {counted(count, 'row')}{tables_said}{f', leave out {bad}' if bad else ''}")
        self.confirm.setEnabled(bool(count) and not is_asking and not failed)
        if failed and failed.error and not is_asking:
            self._end(failed.error.at(failed.sheet.dialect.sheet or "") if len(proposal.parts) > 1 else failed.error)
        elif not is_asking:
            is_doubtful = any(done.bad or done.gaps or done.doubts for done in imported)
            self.notice.say(" ".join(self._cautions(proposal)), "warning" if is_doubtful else "note")

    def _show_question(self, proposal: Proposal, *, is_held: bool) -> bool:
        """Shows the first that is open, unless one on how the file is written comes first. Returns whether it does."""
        open_ones = [] if is_held else [(part, each) for part in proposal.parts for each in part.questions]
        if not open_ones:
            self.question.ask(None)
            return False
        part, question = open_ones[0]
        self._asking = part.sheet.headers
        lead = f"({len(open_ones)} questions left) " if len(open_ones) > 1 else ""
        self.question.ask(question, lead + proposal.told(part, [""])[0], question.samples(part.sheet))
        return True

    def _show_part(self, proposal: Proposal, part: Part | None) -> None:
        """Of the sheet on show."""
        for choice in (self.target, *self.fields, *self.units):
            choice.setEnabled(part is not None)
        if part is None:
            self.plan = proposal.parts[0].plan
            self.preview.show_sheet(None, "This sheet holds no rows to import. Choose another above.")
            self.as_new.hide()
            return
        self.plan = plan = part.plan
        self.as_new.setVisible(plan.table != PARAMETERS and bool(self.document.lookup.rows(plan.table)))
        self.as_new.setChecked(any(each.plan.as_new for each in proposal.parts))
        self.target.offer({table: grid.title for table, grid in self._grids.items()}, plan.table)
        titles = {key: target.title for key, target in tables()[plan.table].targets.items()}
        for at, (key, unit) in enumerate(zip(plan.keys, plan.units, strict=True)):
            self.fields[at].offer({"": "(leave out)", **titles}, key)
            offered = [*units_of(plan.table, key), unit] if unit else units_of(plan.table, key)
            self.units[at].offer({each: each or "as written" for each in offered}, unit)
            self.units[at].setEnabled(self.units[at].count() > 0)
        if (done := part.done) is None:
            self.preview.show_sheet(None, "")
            return
        lookup = Lookup(proposal.project, done.model_index)
        grid = self._grids[plan.table]
        sheet = grid.sheet(lookup, done.rows[:_SHOWN], as_shown=True)
        hidden = dict.fromkeys(_needless_headers(grid, lookup, sheet, plan), "")
        title = f"As it will be: {done.added:,} new, {len(done.rows) - done.added:,} updated"
        self.preview.show_sheet(replace(sheet, title=title, headings=hidden).for_reading())

    def _gaps(self, proposal: Proposal) -> list[str]:
        return [line for part in proposal.parts if part.done for line in proposal.told(part, part.done.gaps)]

    def _cautions(self, proposal: Proposal) -> Iterator[str]:
        if any(each.given() for each in self._recalled.values()):
            yield "Your answers for the last file with these headings are used again."
        for part in proposal.parts:
            yield from part.done.doubts if part.done else ()
        pairs = (pair for part in proposal.parts for pair in zip(part.sheet.headers, part.plan.keys, strict=True))
        if unused := [header for header, key in pairs if not key]:
            more = f" and {len(unused) - _MOST_NAMED} more" if len(unused) > _MOST_NAMED else ""
            yield f"Columns left out: {', '.join(unused[:_MOST_NAMED])}{more}. If one matters, choose what it holds."
        if bad := sum(len(part.done.bad) for part in proposal.parts if part.done):
            yield f"{counted(bad, 'row')} cannot be used. The list below says why."
        if gaps := self._gaps(proposal):
            yield f"{counted(len(gaps), 'cell')} cannot be read, and must be filled in afterwards."

    def _import(self) -> None:
        assert self._found
        proposal = self._found
        count = sum(len(part.done.rows) for part in proposal.parts if part.done)

        def change(draft: Draft) -> None:
            draft.restart(proposal.accepted())
            draft.model_index, draft.selection = proposal.model_index, {}
            draft.notes += [f"Imported {counted(count, 'row')}.", *proposal.warnings[:2], *proposal.remarks]

        if refusal := self.document.edit("Import", change):
            self.notice.say(refusal, "error")
            return
        for part in proposal.parts:
            memory.remember(_PURPOSE, part.sheet.headers, self._given[tuple(part.sheet.headers)].given())
        if self.table and (mark := self.settings["decimal"].currentData()):
            memory.remember(_DECIMALS, self.table.headers, {"decimal": mark})
        self.accept()
