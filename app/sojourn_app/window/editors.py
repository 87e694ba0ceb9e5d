"""The tabs in which the current model is edited."""

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QStackedWidget, QWidget

from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.states import StateModel
from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.canvas.pane import DiagramPane
from sojourn_app.canvas.tree_pane import DrawingPane, TreePane
from sojourn_app.canvas.view import CanvasView
from sojourn_app.document import Document
from sojourn_app.editing.columns import GRIDS
from sojourn_app.editing.draft import Instead
from sojourn_app.marked import TabBar
from sojourn_app.notice import Notice
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import column, row
from sojourn_app.window.equipment_pane import EquipmentPane

Pane = DiagramPane | DrawingPane | GridPane

_NOTE_MS = 10_000
_TABS: dict[type, tuple[str, ...]] = {
    StateModel: ("diagram", "states", "transitions", "timers", "cash_flows", "parameters"),
    FaultTreeModel: ("tree", "events", "gates", "parameters", "Petri net", "blocks"),
    EquipmentModel: ("subsystems", "cash_flows", "parameters"),
}


class Editors(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.diagram = DiagramPane(document)
        self.equipment = EquipmentPane(document)
        self.tables = {
            table: self.equipment if table == "subsystems" else GridPane(document, grid)
            for table, grid in GRIDS.items()
            if grid.add
        }
        self.panes: dict[str, Pane] = {
            "diagram": self.diagram,
            "tree": TreePane(document),
            **self.tables,
            "Petri net": DrawingPane(DrawingView(document, "petri-net")),
            "blocks": DrawingPane(
                DrawingView(document, "block-diagram", "A tree with NOT or XOR gates has no block diagram.")
            ),
        }
        self.tabs = TabBar(documentMode=True, expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Editors")
        self._pages = QStackedWidget()
        top = row(self.tabs, None, gap=0)
        for pane in self.panes.values():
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
        self._names: tuple[str, ...] = ()
        self._offer_tabs()

    @property
    def current(self) -> Pane:
        return self.panes[self._names[self.tabs.currentIndex()]]

    def show_pane(self, name: str) -> None:
        if name in self._names:
            self.tabs.setCurrentIndex(self._names.index(name))

    @property
    def canvas(self) -> CanvasView:
        """The picture on show, or else the model's main one."""
        if isinstance(self._document.model, EquipmentModel):
            return self.equipment.blocks
        main = (self.panes[name] for name in _TABS[type(self._document.model)])
        return next(
            (pane.editor for pane in (self.current, *main) if not isinstance(pane, GridPane)), self.diagram.editor
        )

    def reveal(self, table: str) -> None:
        """Brings the selected rows of a table into view."""
        is_drawn = not isinstance(self.current, GridPane) and (
            self.current is not self.diagram or self.diagram.can_draw
        )
        if is_drawn and table in ("states", "transitions", "gates", "events"):
            self.canvas.reveal_selection()
        elif table in self.tables:
            self.show_pane(table)
            self.tables[table].filter.clear()
            self.tables[table].view.scrollTo(self.tables[table].view.currentIndex())

    def focus_editor(self) -> None:
        pane = self.current
        (pane.view if isinstance(pane, GridPane) else pane.editor).setFocus(Qt.FocusReason.OtherFocusReason)

    def _offer_tabs(self) -> None:
        if (names := _TABS[type(self._document.model)]) != self._names:
            self._names = names
            with QSignalBlocker(self.tabs):
                while self.tabs.count():
                    self.tabs.removeTab(0)
                for name in names:
                    pane = self.panes[name]
                    self.tabs.addTab(pane.view.grid.title if isinstance(pane, GridPane) else name[0].upper() + name[1:])
            self._turn()

    def _open_first(self) -> None:
        self.notice.say("")
        first = _TABS[type(self._document.model)][0]
        self.show_pane("states" if first == "diagram" and not self.diagram.can_draw else first)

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
