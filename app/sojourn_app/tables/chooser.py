"""Decides which of a wide table's columns are on show."""

from functools import partial

from PySide6.QtCore import QObject, QPoint, QSettings, Qt, Signal
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QMenu, QTableView

from sojourn_app import theme
from sojourn_app.tables.model import GridModel

_RATES_SETTING = "show rates"


class ColumnChooser(QObject):
    """Shows the grid's first columns, those in use, and those asked for. Of a rate and its mean time it shows one.

    A column stays once it has been used, so that it does not vanish under the cursor when its last value is deleted.
    """

    changed = Signal()

    def __init__(self, view: QTableView, cells: GridModel) -> None:
        super().__init__(view)
        self._view, self._cells, self._columns = view, cells, cells.grid.columns
        self._mean_time_of = {each.follows: each.title for each in self._columns if each.follows and each.in_own_form}
        self._paired = {*self._mean_time_of, *self._mean_time_of.values()}  # titles
        self._wanted: dict[str, bool] = {}  # by title
        self._shows_rates = bool(QSettings().value(_RATES_SETTING, False, bool))
        self.menu = QMenu("Columns", view)
        self.menu.setToolTipsVisible(True)
        self.menu.aboutToShow.connect(self._fill_menu)
        header = view.horizontalHeader()
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header.customContextMenuRequested.connect(self._pop_up)
        cells.document.changed.connect(self._apply)
        cells.document.replaced.connect(self._start_afresh)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._wanted = dict.fromkeys(self._cells.grid.first_columns, True)
        self._apply()

    def _apply(self) -> None:
        if self._cells.grid not in self._cells.document.grids.values():
            return
        for index, column in enumerate(self._columns):
            if column.title in self._paired:
                is_shown = self._shows_rates != bool(column.follows)
            else:
                if column.title not in self._wanted and self._cells.is_used(index):
                    self._wanted[column.title] = True
                is_shown = self._wanted.get(column.title, False)
            if is_shown == self._view.isColumnHidden(index):
                self._view.setColumnHidden(index, not is_shown)

    def _show(self, index: int, is_wanted: bool) -> None:
        self._wanted[self._columns[index].title] = is_wanted
        self._apply()
        self.changed.emit()
        if is_wanted:
            self._view.scrollTo(self._cells.index(max(self._view.rowAt(0), 0), index))

    def _show_rates(self, shows_rates: bool) -> None:
        self._shows_rates = shows_rates
        QSettings().setValue(_RATES_SETTING, shows_rates)
        self._apply()
        self.changed.emit()

    def _pop_up(self, at: QPoint) -> None:
        self.menu.popup(self._view.horizontalHeader().mapToGlobal(at))

    def _fill_menu(self) -> None:
        self.menu.clear()
        pair = QActionGroup(self.menu)
        for shows_rates, titles in ((False, self._mean_time_of.values()), (True, self._mean_time_of.keys())):
            entry = self.menu.addAction(" and ".join(titles))
            pair.addAction(entry)
            entry.setCheckable(True)
            entry.setChecked(shows_rates == self._shows_rates)
        pair.actions()[-1].toggled.connect(self._show_rates)
        sections: dict[str, list[int]] = {}
        for index, column in enumerate(self._columns):
            if not (column.is_name or column.title in self._paired):
                sections.setdefault(column.section, []).append(index)
        for indexes in sections.values():
            self.menu.addSeparator()
            for index in indexes:
                entry = self.menu.addAction(self._columns[index].short_title or self._columns[index].title)
                entry.setToolTip(theme.tip(self._columns[index].tip))
                entry.setCheckable(True)
                entry.setChecked(not self._view.isColumnHidden(index))
                entry.toggled.connect(partial(self._show, index))
