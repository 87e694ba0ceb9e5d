"""The tabs in which the current model is edited."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from sojourn.model.project import kind_of
from sojourn_app import registry, theme
from sojourn_app.canvas.pane import CanvasPane
from sojourn_app.canvas.view import CanvasView
from sojourn_app.document import Document
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.draft import Instead
from sojourn_app.editing.grids import Grid
from sojourn_app.marked import TabBar
from sojourn_app.notice import Notice
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import action, column, menu_button, row
from sojourn_app.workbench import Pane, Workbench, window_of_kind

_NOTE_MS = 10_000


class Editors(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        parameters = GridPane(document, PARAMETERS)
        self.workbenches = {kind: window_of_kind(kind).workbench(document, parameters) for kind in registry.KINDS}
        self.all_panes = list(dict.fromkeys(pane for each in self.workbenches.values() for pane in each.panes.values()))
        self.tabs = TabBar(documentMode=True, expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Editors")
        self._pages = QStackedWidget()
        self._wanted: set[str] = set()  # the tables that stay without a tab until they have rows or are asked for
        self.more = menu_button("", QMenu(self, toolTipsVisible=True), "plus", "Add this to the plant")
        top = row(self.tabs, self.more, None, gap=0)
        for pane in self.all_panes:
            self._pages.addWidget(pane)
            top.addWidget(pane.tools)
        self.setLayout(column(top, self._pages))
        # The notice floats, because a strip that took up room would move the diagram under the pointer.
        self.notice = Notice()
        self.notice.setParent(self)
        self._expiry = QTimer(self, singleShot=True, interval=_NOTE_MS)
        self._expiry.timeout.connect(lambda: self.notice.say(""))
        self._pages.installEventFilter(self)
        self.tabs.currentChanged.connect(self._turn)
        document.said.connect(self._say)
        document.asked.connect(self._ask)
        document.offered.connect(self._offer)
        document.changed.connect(self.notice.withdraw_offers)
        document.changed.connect(self._offer_tabs)
        document.replaced.connect(self._open_first)
        self.panes: Mapping[str, Pane] = {}  # those that have a tab now
        self._offer_tabs()

    @property
    def workbench(self) -> Workbench:
        return self.workbenches[kind_of(self._document.model)]

    @property
    def tables(self) -> dict[str, GridPane]:
        panes = (pane for pane in self.panes.values() if isinstance(pane, GridPane))
        return {table: pane for pane in panes for table in pane.view.cells.tables}

    @property
    def current(self) -> Pane:
        return list(self.panes.values())[self.tabs.currentIndex()]

    @property
    def canvas(self) -> CanvasView:
        """The picture on show, or else the model's main one."""
        return self.current.editor if isinstance(self.current, CanvasPane) else self.workbench.canvas

    def show_pane(self, name: str) -> None:
        if pane := self.panes.get(name) or self.tables.get(name):
            self._wanted.add(name)
            self._offer_more()
            self.tabs.setCurrentIndex(list(self.panes.values()).index(pane))

    def show_imported(self, table: str) -> None:
        self.show_pane(self.workbench.pane_after_import(table))
        if isinstance(self.current, CanvasPane):
            self.canvas.fit()

    def reveal(self, table: str) -> None:
        """Brings the selected rows of a table into view."""
        current = self.current
        if isinstance(current, CanvasPane) and current.can_draw and table in current.tables:
            current.editor.reveal_selection()
        elif pane := self.tables.get(table):
            self.show_pane(table)
            pane.filter.clear()
            pane.view.scrollTo(pane.view.currentIndex())

    def focus_editor(self) -> None:
        pane = self.current
        (pane.view if isinstance(pane, GridPane) else pane.editor).setFocus(Qt.FocusReason.OtherFocusReason)

    def _offer_tabs(self) -> None:
        if self.workbench.panes is not self.panes:
            self.panes = self.workbench.panes
            with QSignalBlocker(self.tabs):
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for pane in self.panes.values():
                    self.tabs.addTab(pane.title)
            self._turn()
        self._offer_more()

    def _offer_more(self) -> None:
        """A table that few models need waits behind a button."""
        waiting: dict[str, Grid] = {}
        for index, (name, pane) in enumerate(self.panes.items()):
            if isinstance(pane, GridPane) and pane.view.grid.invitation:
                if self._document.lookup.rows(name):
                    self._wanted.add(name)
                if name not in self._wanted:
                    waiting[name] = pane.view.grid
                if self.tabs.isTabVisible(index) == (name in waiting):
                    self.tabs.setTabVisible(index, name not in waiting)
                    self.tabs.updateGeometry()  # Qt would keep the bar's width, and scroll
        opener = self.more.defaultAction()
        menu = cast(QMenu, opener.menu())
        if [each.text() for each in menu.actions()] != [grid.title for grid in waiting.values()]:
            for each in menu.actions():
                menu.removeAction(each)
                each.deleteLater()
            for name, grid in waiting.items():
                menu.addAction(action(menu, grid.title, partial(self._begin, name), tip=theme.tip(grid.invitation)))
            opener.setText(", ".join(grid.title for grid in waiting.values()))
        self.more.setVisible(bool(waiting))

    def _begin(self, table: str) -> None:
        self.show_pane(table)
        view = self.tables[table].view
        view.setFocus()
        view.setCurrentIndex(view.cells.index(0, 0))

    def _open_first(self) -> None:
        self._wanted.clear()
        self.notice.say("")
        self.show_pane(next(name for name, pane in self.panes.items() if isinstance(pane, GridPane) or pane.can_draw))

    def _turn(self) -> None:
        self._pages.setCurrentWidget(self.current)
        for pane in self.all_panes:
            pane.tools.setVisible(pane is self.current)
        if not self.tabs.hasFocus():
            self.focus_editor()

    def _say(self, text: str, is_refusal: bool) -> None:
        self.notice.say(text, "error" if is_refusal else "note")
        self._place_notice()
        self._expiry.start(_NOTE_MS * (3 if is_refusal else 1))

    def _ask(self, question: str) -> None:
        """It stays until the next edit."""
        self.notice.say(question, "warning")
        self._place_notice()
        self._expiry.stop()

    def _offer(self, instead: Instead) -> None:
        self.notice.offer(instead.label, lambda: self._document.edit(instead.label, instead.change))
        self._place_notice()
        if self._expiry.isActive():
            self._expiry.start(3 * _NOTE_MS)

    def _place_notice(self) -> None:
        area = self._pages.geometry()
        height = self.notice.heightForWidth(area.width())
        self.notice.setGeometry(area.left(), area.bottom() + 1 - height, area.width(), height)
        self.notice.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place_notice()
        return False
