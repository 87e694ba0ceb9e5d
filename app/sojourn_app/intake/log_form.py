"""The settings of a log: its columns, the period, the filter and the groups."""

import contextlib
import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLabel, QLineEdit, QPushButton, QScrollArea, QSpinBox

from sojourn import InputError
from sojourn.files.tables.table import MAX_ROWS, RawTable
from sojourn.model.units import SECONDS
from sojourn.records.columns import Column
from sojourn.records.findings import Scope
from sojourn.records.groups import guess_with_scope
from sojourn.records.layout import ALL_ROLES, KINDS, ROLES, Layout
from sojourn.records.preparing import prepared
from sojourn.records.questions import Question
from sojourn.records.statuses import MOST_STATUSES
from sojourn_app import theme
from sojourn_app.intake import log_answers
from sojourn_app.intake.dialog import form
from sojourn_app.intake.log_answers import LogAnswers
from sojourn_app.marked import Check
from sojourn_app.widgets import Choice, column, holder

_MOST_VALUES = 5000  # offered for a filter
_WIDTH = 56  # characters


class LogForm(QScrollArea):
    """The lists show the guess, but only what the user changes or answers is passed on as given."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.table: RawTable | None = None
        self.answers = LogAnswers()
        self._shown = Layout()
        self.kind, self.unit, self.within = Choice("Layout"), Choice("Numbers are"), Choice("Named within")
        self.failed_before = Choice("Found failed")
        self.failed_before.setToolTip("The status of units that had already failed by their time: left-censored.")
        self.roles = {role: Choice(role) for role in ALL_ROLES}
        self.since, self.until = QLineEdit(placeholderText="the log’s start"), QLineEdit(placeholderText="its end")
        self.units = QSpinBox(maximum=MAX_ROWS)
        self.units.setSpecialValueText("those in the log")
        self.units.setKeyboardTracking(False)
        self.units.setToolTip("Units that never failed are not in the log, but their running time counts.")
        self.within.setToolTip("Such as the line, if each line has equipment of the same name.")
        self.group, self.only, self.value = Choice("Group by"), Choice("Only where"), Choice("is")
        self.meaning, self.twins = Choice("These select"), Check("Keep duplicates without a length")
        self.said, self.forget = theme.label(wrap=True), QPushButton("&Forget my answers", autoDefault=False)
        self.unit.offer({None: "as headed", **{each: f"{each}s" for each in SECONDS}, "excel": "Excel dates"}, None)
        self.meaning.offer({None: "automatic", "units": "some of the units", "causes": "some of the causes"}, None)
        equipment, *others = self.roles.values()
        columns = (self.kind, equipment, self.within, *others, self.failed_before, self.unit)
        self._columns = form(*((each.accessibleName(), each) for each in columns))
        for widget, name in ((self.since, "From"), (self.until, "To"), (self.units, "Units")):
            widget.setAccessibleName(name)
        scope = (self.since, self.until, self.units, self.group, self.only, self.value, self.meaning)
        observed = form(*((each.accessibleName(), each) for each in scope))
        titles = theme.label("What was observed", bold=True), theme.label("Columns", bold=True)
        parts = (self.said, self.forget, titles[0], observed, self.twins, titles[1], self._columns, None)
        self.setWidget(holder(column(*parts, gap=4, margin=2)))
        self.setWidgetResizable(True)
        self.setAccessibleName("Settings of the log")
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFixedWidth(_WIDTH * self.fontMetrics().averageCharWidth())
        self._show(Layout(kind="outages"))
        self._connect()

    def _connect(self) -> None:
        self.only.activated.connect(self._list_values)
        self.kind.activated.connect(lambda: self._restart(LogAnswers(Layout(self.kind.currentData()))))
        self.forget.clicked.connect(lambda: self._restart(LogAnswers()))
        for setting, choice in {**self.roles, "time_unit": self.unit}.items():
            choice.activated.connect(functools.partial(self._take_choice, setting, choice))
        self.failed_before.activated.connect(self._take_failed_before)
        self.within.activated.connect(lambda: self.give(within=list(self._withins[self.within.currentIndex()])))
        for choice in (self.group, self.only, self.value, self.meaning):
            choice.activated.connect(self.changed)
        for signal in (
            self.since.editingFinished,
            self.until.editingFinished,
            self.units.valueChanged,
            self.twins.toggled,
        ):
            signal.connect(self.changed)

    def _take_choice(self, setting: str, choice: Choice, *_: object) -> None:
        self.give(**{setting: choice.currentData()})

    def _take_failed_before(self) -> None:
        value = self.failed_before.currentData()
        self.answers.status = self._shown.status or ""
        self.give(failed_before=[value] if value else None)

    def give(self, **settings: Any) -> None:
        """Sets fields of the layout. What was said of one status column does not hold for another."""
        if "status" in settings:
            settings["failed"] = settings["failed_before"] = None
        if "end" in settings and "duration" not in settings and settings["end"]:
            settings["duration"] = None
        if settings.get("duration") and self._shown.kind == "outages" and self.answers.layout.end:
            settings["end"] = None
        self.answers.layout = replace(self.answers.layout, **settings)
        self._guess()
        self.changed.emit()

    def answer(self, question: Question, values: Sequence[str]) -> None:
        """`values` holds one of the choices, or any number if the question takes several."""
        if question.setting == "until":
            self.until.setText(values[0])
            self.give()
        elif question.column and len(values) == len(question.choices):
            self.give(ignore=[*(self.answers.layout.ignore or ()), question.column])
        elif question.column:
            self.answers.where[question.column] = list(values)
            self.give()
        else:
            self.answers.status = self._shown.status or ""
            self.give(**{question.setting: list(values) if question.is_multiple else values[0]})

    def _restart(self, answers: LogAnswers) -> None:
        self.answers = answers
        self.remember()
        self.give()

    def remember(self) -> None:
        if self.table:
            log_answers.remember(self.table, self.answers)
        self.forget.setVisible(not self.answers.is_empty)

    def show_table(self, table: RawTable) -> None:
        with contextlib.suppress(InputError):  # the fit reports it
            table = prepared(table)
        is_same, self.table = self.table is not None and self.table.headers == table.headers, table
        if not is_same:
            headers = {header: header for header in table.headers}
            self.group.offer({None: "equipment", "": "nothing", **headers}, None)
            self.only.offer({"": "(all rows)", **headers}, "")
            self._list_values()
            self.answers = log_answers.recall(table)
        self._guess()

    def _guess(self) -> None:
        given, scope = self.chosen()
        try:
            layout = guess_with_scope(self.table, given, scope).layout if self.table else given
        except InputError:  # the fit reports it
            layout = given
        self._show(layout)

    def _show(self, layout: Layout) -> None:
        self._shown, titles = layout, ROLES[layout.kind or "outages"]
        headers = list(self.table.headers) if self.table else []
        self.kind.offer(KINDS, layout.kind)
        for role, choice in self.roles.items():
            choice.offer({"": "(none)", **{each: each for each in headers}}, getattr(layout, role) or "")
            choice.setAccessibleName(titles.get(role, role))
            label = self._columns.labelForField(choice)
            assert isinstance(label, QLabel)
            label.setText(choice.accessibleName())
            self._columns.setRowVisible(choice, role in titles and self._applies(role))
        self._show_failed_before(layout)
        chosen = tuple(layout.within or ())
        self._withins = list(dict.fromkeys([(), chosen, *((each,) for each in headers)]))
        labels = {at: " and ".join(each) or "(none)" for at, each in enumerate(self._withins)}
        self.within.offer(labels, self._withins.index(chosen))
        self.unit.setCurrentIndex(max(self.unit.findData(self.answers.layout.time_unit), 0))
        self.said.setText("\n".join(self.answers.described()))
        self.said.setVisible(bool(self.said.text()))
        self.forget.setVisible(not self.answers.is_empty)

    def _show_failed_before(self, layout: Layout) -> None:
        statuses: list[str] = []
        if self.table and layout.kind == "times" and layout.status and layout.status in self.table.headers:
            statuses = sorted(set(self.table.texts(layout.status)) - {""})[:MOST_STATUSES]
        chosen = layout.failed_before[0] if layout.failed_before else ""
        self.failed_before.offer({"": "as the status says", **{each: each for each in statuses}}, chosen)
        self._columns.setRowVisible(self.failed_before, bool(statuses))

    def _applies(self, role: str) -> bool:
        """Only a bare date has a time of day beside it."""
        if not role.endswith("_clock"):
            return True
        day = getattr(self._shown, role.removesuffix("_clock"))
        return bool(self.table and day in self.table.headers and Column(self.table, day).is_day)

    def _list_values(self) -> None:
        header = self.only.currentData()
        values = sorted(set(self.table.texts(header)))[:_MOST_VALUES] if header and self.table else []
        self.value.offer({value: value or "(empty)" for value in values}, None)
        self.value.setEnabled(bool(values))

    def chosen(self) -> tuple[Layout, Scope]:
        where = dict(self.answers.where)
        if self.value.count():
            where[self.only.currentData()] = [self.value.currentData()]
        units, group, meaning = self.units.value() or None, self.group.currentData(), self.meaning.currentData()
        scope = Scope(self.since.text(), self.until.text(), units, where, group, meaning, self.twins.isChecked())
        return self.answers.layout, scope
