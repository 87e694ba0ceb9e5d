"""The tabs in which the current model is edited."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from sojourn.model.project import kind_of
from sojourn_app import registry
from sojourn_app.canvas.pane import CanvasPane
from sojourn_app.canvas.view import CanvasView
from sojourn_app.document import Document
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.draft import Instead
from sojourn_app.marked import TabBar
from sojourn_app.notice import Notice
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import column, row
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
        top = row(self.tabs, None, gap=0)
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
        document.offered.connect(self._offer)
        document.changed.connect(self.notice.button.hide)
        document.changed.connect(self._offer_tabs)
        document.replaced.connect(self._open_first)
        self.panes: Mapping[str, Pane] = {}  # those that have a tab now
        self._offer_tabs()

    @property
    def workbench(self) -> Workbench:
        return self.workbenches[kind_of(self._document.model)]

    @property
    def tables(self) -> dict[str, GridPane]:
        return {table: pane for table, pane in self.panes.items() if isinstance(pane, GridPane)}

    @property
    def current(self) -> Pane:
        return list(self.panes.values())[self.tabs.currentIndex()]

    @property
    def canvas(self) -> CanvasView:
        """The picture on show, or else the model's main one."""
        return self.current.editor if isinstance(self.current, CanvasPane) else self.workbench.canvas

    def show_pane(self, name: str) -> None:
        if name in self.panes:
            self.tabs.setCurrentIndex(list(self.panes).index(name))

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

    def _open_first(self) -> None:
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

    def _offer(self, instead: Instead) -> None:
        self.notice.offer(instead.label, lambda: self._document.edit(instead.label, instead.change))
        self._place_notice()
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
