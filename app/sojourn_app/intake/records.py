"""Rates and distributions from a log, and the buttons that put them into the project."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from sojourn.errors import AmbiguityError
from sojourn.files.tables.table import Dialect, RawTable, list_bad
from sojourn.model.formula import name_from, unused
from sojourn.records.groups import Findings, fit_log
from sojourn.records.history import Evidence
from sojourn.records.lifetimes import Fit, fit_distributions
from sojourn.records.questions import Question
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing import estimates
from sojourn_app.editing.draft import Draft
from sojourn_app.intake.applying import ApplyDialog
from sojourn_app.intake.dialog import TableDialog, Work
from sojourn_app.intake.log_form import LogForm
from sojourn_app.intake.value_picker import ValuePicker
from sojourn_app.marked import TabBar
from sojourn_app.presentation import records
from sojourn_app.presentation.numbers import counted
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, column, holder, row
from sojourn_app.worker import Worker

_REMEMBERED = ("decimal", "date_order")  # of the ways in which a file is written
_DIGITS = 4  # of an estimate on screen: even 10,000 failures fix only two
_TIMES = ("Times to failure", "Repair times")


class RecordsDialog(TableDialog):
    export_wanted = Signal(object)

    def __init__(self, parent: QWidget, document: Document, path: Path, dialect: Dialect | None = None) -> None:
        super().__init__(parent, document, path, "Rates from records")
        self.set_dialect(dialect or Dialect())
        self.form = LogForm()
        self.preview, self.picker = SheetView("First rows"), ValuePicker()
        self.question: Question | None = None
        self._answers.addWidget(self.picker)
        self.picker.picked.connect(self._reply)
        self.form.forget.pressed.connect(self._forget_dialect)
        self.found: Findings | None = None
        self.group: Evidence | None = None
        self.fits: Sequence[Fit] = ()
        self.rates, self.ranking, self.plot = SheetView("Rates"), SheetView("Fits"), SheetView("Probability plot")
        self.ranking.table.setSortingEnabled(False)
        self.times = TabBar(expanding=False)
        self.times.setAccessibleName("Which times")
        for title in _TIMES:
            self.times.addTab(title)
        self.fitter = Worker(self)
        self.into = Choice("Parameter to set")
        self.into.setMinimumContentsLength(16)
        self.use, self.timer = QPushButton("&Use the failure rate"), QPushButton("Add as a &timer")
        self.apply = QPushButton("&Apply all to the plant…")
        self.apply.clicked.connect(self._apply)
        self.changed_table = "parameters"  # to show once the dialog closes
        export, close = QPushButton("E&xport…"), QPushButton("Close")
        self.form.changed.connect(self.refresh)
        self.rates.picked.connect(lambda names: self._choose(names[0]))
        self.ranking.picked.connect(lambda names: self._offer_timer(names[0]))
        self.times.currentChanged.connect(lambda: self._choose(self.group.name if self.group else ""))
        self.fitter.produced.connect(self._show_fits)
        self.use.clicked.connect(self._use)
        self.timer.clicked.connect(self._add_timer)
        export.clicked.connect(lambda: self.export_wanted.emit(self.rates.sheet))
        close.clicked.connect(self.accept)
        lower = row(self.ranking, self.plot)
        results = column(self.rates, self.times, lower, gap=2)
        for layout, shares in ((lower, (1, 1)), (results, (2, 0, 3))):
            for index, share in enumerate(shares):
                layout.setStretch(index, share)
        shown, uses = (
            holder(results),
            holder(row(self.use, theme.label("for"), self.into, self.timer, None, export, self.apply)),
        )
        right = column(self.preview, shown, gap=2)
        right.setStretch(0, 3)
        right.setStretch(1, 8)
        self._shown = shown
        self.lay_out(row(self.form, right, gap=12), row(uses, close), [shown, uses])

    def show_table(self, table: RawTable) -> None:
        is_new = self.form.table is None
        self.form.show_table(table)
        for name, value in self.form.answers.dialect.items() if is_new else ():
            if name in _REMEMBERED and self.settings[name].currentData() is None:
                self.settings[name].setCurrentIndex(max(self.settings[name].findData(value), 0))

    def _forget_dialect(self) -> None:
        for name in _REMEMBERED:
            self.settings[name].setCurrentIndex(0)

    def refresh(self) -> None:
        self.picker.hide()
        self.question = None
        super().refresh()

    def _end(self, error: BaseException | None) -> None:
        """While something is unclear, the file's own rows take the place of the results."""
        if isinstance(error, Question):
            self.question = error
        if self.question and self.question.is_multiple:
            super()._end(AmbiguityError(str(error)))
            choices = {
                value: label
                for value, label in self.question.choices.items()
                if value or self.question.setting != "within"
            }
            self.picker.offer(choices, self.question.suggested, may_be_empty=self.question.setting == "within")
        else:
            super()._end(error)
        if error is not None:
            self._shown.hide()
            self.preview.show_sheet(records.as_written(self.form.table) if self.form.table else None)

    def _answer(self, setting: str, value: str, *_: object) -> None:
        if self.question:
            self._reply([value])
        elif setting == "time_unit":
            self.form.give(time_unit=value)
        else:
            super()._answer(setting, value)

    def _reply(self, values: Sequence[str]) -> None:
        if self.question:
            self.form.answer(self.question, values)

    def work(self) -> Work:
        layout, scope = self.form.chosen()
        return lambda table: fit_log(table, layout, scope)

    def show_found(self, found: Findings) -> None:
        self.found = found
        self.form.answers.dialect = {
            name: value for name in _REMEMBERED if (value := self.settings[name].currentData())
        }
        self.form.remember()
        self._shown.show()
        self.preview.show_sheet(records.first_rows(found))
        groups = list(found.groups) if len(found.groups) == 1 else [found.together, *found.groups]
        self.rates.show_sheet(
            replace(records.rates(groups), title=f"Rates, {found.period}".strip(", "), digits=_DIGITS)
        )
        trends = records.trend_warnings(groups)
        self.notes.setPlainText("\n".join([*found.warnings, *trends]))
        if found.bad:
            self.notice.say(f"{counted(len(found.bad), 'row')} cannot be read. The list below says why.", "warning")
        elif trends:
            self.notice.say(trends[0], "warning")
        names = [names[0] for names in self.rates.cells.table.picks]
        self.rates.table.selectRow(names.index(self.group.name) if self.group and self.group.name in names else 0)

    @property
    def _of_repairs(self) -> bool:
        return self.times.currentIndex() == 1

    def _choose(self, name: str) -> None:
        if self.found is None:
            return
        self.group = group = next((each for each in self.found.groups if each.name == name), self.found.together)
        estimate = group.mean_repair_time if self._of_repairs else group.failure_rate
        what = "mean repair time" if self._of_repairs else "failure rate"
        self.use.setText(f"&Use the {what}" + (f" {records.with_interval(estimate)}" if estimate else ""))
        self.use.setEnabled(estimate is not None)
        self._list_parameters()
        self._show_fits(())
        sample = group.repairs if self._of_repairs else group.lives
        self.fitter.start(lambda _: [fit_distributions(sample)])

    def _list_parameters(self) -> None:
        assert self.group
        stem = name_from(f"{'repair_time' if self._of_repairs else 'lam'} {self.group.name.lower()}")
        self._new = unused(stem, self.document.lookup.parameters, "_")
        targets = estimates.targets(self.document.lookup, repairs=self._of_repairs)
        self.into.offer({self._new: "a new parameter", **targets}, self._new)

    def _show_fits(self, fits: Sequence[Fit]) -> None:
        assert self.group
        self.fits, title = fits, f"{self.group.name}: {_TIMES[self._of_repairs].lower()}"
        sample = self.group.repairs if self._of_repairs else self.group.lives
        table = records.fits_table(
            fits, "The lowest AIC fits best", self.group.power_law if fits and not self._of_repairs else None
        )
        self.ranking.show_sheet(table if fits else None, "Fitting…")
        self.plot.show_sheet(records.probability_plot(sample, fits, title), "There are no ended times to plot.")
        self._offer_timer(fits[0].distribution if fits else "")

    def _offer_timer(self, distribution: str) -> None:
        self._fit = next((fit for fit in self.fits if fit.distribution == distribution and not fit.failure), None)
        self.timer.setEnabled(self._fit is not None)
        self.timer.setText(f"Add the {distribution} fit as a &timer" if self._fit else "Add as a &timer")

    def _edit(self, label: str, change: Callable[[Draft, str], str], said: str) -> None:
        assert self.found and self.group
        source, names = records.source(self.found, self.group, repairs=self._of_repairs), []
        file_name, left_out = self.found.source, list_bad(self.found.bad)

        def edit(draft: Draft) -> None:
            names.append(change(draft, source))
            estimates.note_left_out(draft, file_name, left_out)

        refusal = self.document.edit(label, edit)
        self.notice.say(refusal or said.format(names[0]), "error" if refusal else "note")
        self._list_parameters()

    def _use(self) -> None:
        assert self.group
        estimate, name = (
            self.group.mean_repair_time if self._of_repairs else self.group.failure_rate,
            self.into.currentData(),
        )
        if estimate:
            said = "The parameter {} now holds this estimate, with its confidence intervals as its range."
            self._edit("Use estimate", lambda d, source: estimates.use(d, name, self._new, estimate, source), said)

    def _apply(self) -> None:
        assert self.found
        dialog = ApplyDialog(self, self.document, self.found)
        if dialog.exec():
            self.changed_table = dialog.table.key
            self.accept()
        dialog.deleteLater()

    def _add_timer(self) -> None:
        if (fit := self._fit) and self.group:
            name = f"{self.group.name} {'repair' if self._of_repairs else 'life'}"
            said = "Added the timer “{}”. Pick it for a transition."
            self._edit("Add timer", lambda draft, source: estimates.add_timer(draft, name, fit, source), said)

    def done(self, result: int) -> None:
        self.fitter.close()
        super().done(result)
