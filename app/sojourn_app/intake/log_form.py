"""The settings of a log: its columns, the period, the filter and the groups."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from sojourn import InputError
from sojourn.files.tables.table import MAX_ROWS, RawTable
from sojourn.model.units import SECONDS
from sojourn.records.groups import Scope
from sojourn.records.layout import KINDS, Layout, guess_layout
from sojourn_app import theme
from sojourn_app.intake.dialog import form
from sojourn_app.marked import Check
from sojourn_app.widgets import Choice, column

_ROLES = {
    "equipment": "Equipment",
    "start": "Start or time",
    "end": "End, or survivors",
    "duration": "Duration",
    "status": "Status",
    "count": "Count",
}
_USED = {"outages": ("end", "duration"), "events": ("status",), "times": ("end", "status", "count")}


class LogForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._table: RawTable | None = None
        self.kind, self.unit = Choice("Layout"), Choice("Numbers are")
        self.roles = {role: Choice(title) for role, title in _ROLES.items()}
        self.since, self.until = QLineEdit(placeholderText="the log’s start"), QLineEdit(placeholderText="its end")
        self.units = QSpinBox(maximum=MAX_ROWS)
        self.units.setSpecialValueText("those in the log")
        self.units.setKeyboardTracking(False)
        self.units.setToolTip("Units that never failed are not in the log, but their running time counts.")
        self.group, self.only, self.value = Choice("Group by"), Choice("Only where"), Choice("is")
        self.meaning, self.twins = Choice("These select"), Check("Keep duplicates without a length")
        self.unit.offer({None: "as headed", **{each: f"{each}s" for each in SECONDS}, "excel": "Excel dates"}, None)
        self.meaning.offer({None: "automatic", "units": "some of the units", "causes": "some of the causes"}, None)
        columns = (self.kind, *self.roles.values(), self.unit)
        self._columns = form(*((each.accessibleName(), each) for each in columns))
        for widget, name in ((self.since, "From"), (self.until, "To"), (self.units, "Units")):
            widget.setAccessibleName(name)
        scope = (self.since, self.until, self.units, self.group, self.only, self.value, self.meaning)
        observed = form(*((each.accessibleName(), each) for each in scope))
        titles = theme.label("Columns", bold=True), theme.label("What was observed", bold=True)
        self.setLayout(column(titles[0], self._columns, titles[1], observed, self.twins, None, gap=4))
        self.setFixedWidth(52 * self.fontMetrics().averageCharWidth())
        self.only.activated.connect(self._list_values)
        self.kind.activated.connect(lambda: self._guess(Layout(self.kind.currentData())))
        for choice in (*columns, self.group, self.only, self.value, self.meaning):
            choice.activated.connect(self.changed)
        for signal in (
            self.since.editingFinished,
            self.until.editingFinished,
            self.units.valueChanged,
            self.twins.toggled,
        ):
            signal.connect(self.changed)

    def show_table(self, table: RawTable) -> None:
        is_same, self._table = self._table is not None and self._table.headers == table.headers, table
        if not is_same:
            headers = {header: header for header in table.headers}
            self.group.offer({None: "equipment", "": "nothing", **headers}, None)
            self.only.offer({"": "(all rows)", **headers}, "")
            self._list_values()
            self._guess(Layout())

    def _guess(self, given: Layout) -> None:
        assert self._table
        try:
            layout = guess_layout(self._table, given)
        except InputError:  # the fit reports it
            layout = replace(given, kind=given.kind or "outages")
        self.kind.offer(KINDS, layout.kind)
        for role, choice in self.roles.items():
            choice.offer({"": "(none)", **{each: each for each in self._table.headers}}, getattr(layout, role))
            self._columns.setRowVisible(choice, role in ("equipment", "start", *_USED[layout.kind or "outages"]))

    def _list_values(self) -> None:
        header = self.only.currentData()
        values = sorted(set(self._table.texts(header)))[:5000] if header and self._table else []
        self.value.offer({value: value or "(empty)" for value in values}, None)
        self.value.setEnabled(bool(values))

    def chosen(self) -> tuple[Layout, Scope]:
        roles = {role: choice.currentData() if not choice.isHidden() else "" for role, choice in self.roles.items()}
        where = {self.only.currentData(): [self.value.currentData()]} if self.value.count() else {}
        units, group, meaning = self.units.value() or None, self.group.currentData(), self.meaning.currentData()
        scope = Scope(self.since.text(), self.until.text(), units, where, group, meaning, self.twins.isChecked())
        return Layout(self.kind.currentData(), time_unit=self.unit.currentData(), **roles), scope
