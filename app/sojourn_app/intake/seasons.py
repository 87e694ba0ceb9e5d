"""Season changes, failure rates and output from a series, as parameters."""

from dataclasses import fields, replace
from pathlib import Path

from PySide6.QtWidgets import QPushButton, QWidget

from sojourn import InputError
from sojourn.files.tables.table import RawTable
from sojourn.records.seasons import THRESHOLD, Seasons, Series, fit_seasons, guess_series
from sojourn_app.document import Document
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.estimates import put_parameter
from sojourn_app.intake.dialog import TableDialog, Work, form
from sojourn_app.presentation.numbers import counted, exact
from sojourn_app.presentation.records import seasons_table
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, Field, holder, row


class SeasonsDialog(TableDialog):
    def __init__(self, parent: QWidget, document: Document, path: Path) -> None:
        super().__init__(parent, document, path, "Seasons from a series")
        self.found: Seasons | None = None
        self.roles = {field.name: Choice(field.name.capitalize()) for field in fields(Series)}
        self.threshold, self._threshold = Field("Summer above [°C]", self._set_threshold), THRESHOLD
        self.threshold.show_value(exact(THRESHOLD))
        for choice in self.roles.values():
            choice.activated.connect(self.refresh)
        self.figures = SheetView("Estimates")
        self.confirm, cancel = QPushButton("Use"), QPushButton("Cancel")
        self.confirm.clicked.connect(self._use)
        cancel.clicked.connect(self.reject)
        settings = holder(form(*((each.accessibleName(), each) for each in (*self.roles.values(), self.threshold))))
        settings.setFixedWidth(50 * self.fontMetrics().averageCharWidth())
        self.lay_out(row(settings, self.figures), row(None, self.confirm, cancel), [self.figures, self.confirm])

    def _set_threshold(self, text: str) -> str | None:
        try:
            self._threshold = typed.read_number(text.strip().removesuffix("C").removesuffix("°"))
        except InputError as error:
            self.notice.say(str(error), "error")
            return str(error)
        self.threshold.show_value(exact(self._threshold))
        self.refresh()
        return None

    def show_table(self, table: RawTable) -> None:
        series = guess_series(table)
        for role, choice in self.roles.items():
            choice.offer({"": "(none)", **{header: header for header in table.headers}}, getattr(series, role))

    def work(self) -> Work:
        series = Series(**{role: choice.currentData() for role, choice in self.roles.items()})
        threshold = self._threshold
        return lambda table: fit_seasons(table, series, threshold)

    def show_found(self, found: Seasons) -> None:
        self.found = found
        headers = ["Parameter", "Value", "95% from", "to", "Meaning", "Basis"]
        self.figures.show_sheet(replace(seasons_table(found), headers=headers))
        self.notes.setPlainText("\n".join([f"From {found.source}.", *found.warnings]))
        known = sum(figure.name in self.document.lookup.parameters for figure in found.figures)
        replacing = f", replacing {known}" if known else ""
        self.confirm.setText(f"&Set {counted(len(found.figures), 'parameter')}{replacing}")

    def _use(self) -> None:
        def change(draft: Draft) -> None:
            assert self.found
            for each in self.found.figures:
                put_parameter(
                    draft, each.name, each.estimate, f"{each.meaning}, from {self.found.source}: {each.basis}."
                )

        if refusal := self.document.edit("Use seasons", change):
            self.notice.say(refusal, "error")
        else:
            self.accept()
