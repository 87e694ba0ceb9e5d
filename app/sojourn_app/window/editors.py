"""The tabs in which the current model is edited."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from sojourn.model.states import StateModel
from sojourn_app.canvas.pane import DiagramPane
from sojourn_app.document import Document
from sojourn_app.editing.columns import PARAMETERS, STATES, TRANSITIONS
from sojourn_app.editing.money import MONEY
from sojourn_app.editing.timers import TIMERS
from sojourn_app.notice import Notice
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import column, row

_NOTE_MS = 10_000


class Editors(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.diagram = DiagramPane(document)
        self.tables = {
            grid.table: GridPane(document, grid) for grid in (STATES, TRANSITIONS, TIMERS, MONEY, PARAMETERS)
        }
        self.panes: dict[str, DiagramPane | GridPane] = {"diagram": self.diagram, **self.tables}
        self.tabs = QTabBar(documentMode=True, expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Editors")
        self._pages = QStackedWidget()
        top = row(self.tabs, None, gap=0)
        for name, pane in self.panes.items():
            self.tabs.addTab(pane.view.grid.title if isinstance(pane, GridPane) else name.capitalize())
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
        document.changed.connect(self._offer_tabs)
        document.replaced.connect(self._open_first)
        self._turn()

    @property
    def current(self) -> DiagramPane | GridPane:
        return list(self.panes.values())[self.tabs.currentIndex()]

    def show_pane(self, name: str) -> None:
        self.tabs.setCurrentIndex(list(self.panes).index(name))

    def reveal(self, table: str) -> None:
        """Brings the selected rows of a table into view."""
        if self.current is self.diagram and self.diagram.can_draw and table in ("states", "transitions"):
            self.diagram.editor.reveal_selection()
        elif table in self.tables:
            self.show_pane(table)
            self.tables[table].filter.clear()
            self.tables[table].view.scrollTo(self.tables[table].view.currentIndex())

    def focus_editor(self) -> None:
        pane = self.current
        (pane.view if isinstance(pane, GridPane) else pane.editor).setFocus(Qt.FocusReason.OtherFocusReason)

    def _offer_tabs(self) -> None:
        for index, name in enumerate(self.panes):
            self.tabs.setTabVisible(index, name == "parameters" or isinstance(self._document.model, StateModel))

    def _open_first(self) -> None:
        self.notice.say("")
        drawn = "diagram" if self.diagram.can_draw else "states"
        self.show_pane(drawn if isinstance(self._document.model, StateModel) else "parameters")

    def _turn(self) -> None:
        self._pages.setCurrentWidget(self.current)
        for pane in self.panes.values():
            pane.tools.setVisible(pane is self.current)
        if not self.tabs.hasFocus():
            self.focus_editor()

    def _say(self, text: str, is_refusal: bool) -> None:
        self.notice.say(text, "error" if is_refusal else "note")
        self._place_notice()
        self._expiry.start(_NOTE_MS * (3 if is_refusal else 1))

    def _place_notice(self) -> None:
        area = self._pages.geometry()
        height = self.notice.heightForWidth(area.width())
        self.notice.setGeometry(area.left(), area.bottom() + 1 - height, area.width(), height)
        self.notice.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place_notice()
        return False
