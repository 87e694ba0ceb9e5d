"""The first page: a new model, recent files, and the examples."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QBoxLayout,
    QCommandLinkButton,
    QFrame,
    QLabel,
    QPushButton,
    QScrollArea,
    QToolButton,
)

import sojourn
from sojourn_app import theme
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import every_kind
from sojourn_app.widgets import column, holder, row
from sojourn_app.window.files import Files, recent_files
from sojourn_app.workbench import pictures
from sojourn_resources import ICON, OTHERS, PUBLISHED, WHOLE_PLANTS, examples

_PICTURE, _LARGE_PICTURE = QSize(140, 76), QSize(294, 124)  # two small ones stand under a large one


def _picture(project: sojourn.Project, size: QSize) -> QIcon:
    scene = next(iter(pictures(Lookup(project, 0)).values()))
    pixmap = QPixmap(size * 2)
    pixmap.fill(QColor(theme.LIGHT.paper))
    painter = QPainter(pixmap)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    area, source = QRectF(pixmap.rect()).adjusted(12, 12, -12, -12), scene.extent()
    target = QRectF(area.topLeft(), source.size().scaled(area.size(), Qt.AspectRatioMode.KeepAspectRatio))
    target.moveCenter(area.center())
    scene.render(painter, target, source)
    painter.end()
    return QIcon(pixmap)


class Welcome(QScrollArea):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self._files = files
        logo = QLabel()
        logo.setPixmap(QIcon(str(ICON)).pixmap(56, 56))
        about = theme.label("How available is your plant, and how sure can you be?", 1.15, faint=True)
        self.new = {kind.title: QCommandLinkButton(f"New {kind.title}", kind.summary) for kind in every_kind().values()}
        for title, link in self.new.items():
            link.clicked.connect(lambda _=False, title=title: files.new(title))
        self.open = QCommandLinkButton("Open a project…", "Continue with a file that you saved.")
        self.open.clicked.connect(files.choose_and_open)
        self.import_table = QCommandLinkButton("Import a spreadsheet…", "Equipment, rates, or a from/to/rate list.")
        self.import_log = QCommandLinkButton("Start from a log…", "Outages or work orders give each item’s rates.")
        self.tutorial = QCommandLinkButton("Read the tutorial", "A plant, a state diagram and a fault tree.")
        self.tutorial.setMinimumWidth(330)
        self._recent = column()
        self.recent: list[QPushButton] = []
        start = column(
            theme.label("Start", 1.2, bold=True),
            *self.new.values(),
            self.import_table,
            self.import_log,
            self.open,
            theme.label("Recent", 1.2, bold=True),
            self._recent,
            None,
            gap=8,
        )
        self.examples: dict[str, QToolButton] = {}
        self._projects = {name: sojourn.load(path) for name, path in examples().items()}
        gallery = column(
            theme.label("Whole plants, with illustrative numbers", 1.2, bold=True),
            self._gallery(WHOLE_PLANTS, _LARGE_PICTURE),
            theme.label("Published cases", 1.2, bold=True),
            self._gallery(PUBLISHED, _PICTURE),
            theme.label("More examples", 1.2, bold=True),
            row(self._gallery(OTHERS, _PICTURE), self.tutorial, gap=16),
            None,
            gap=8,
        )
        left = holder(start)
        left.setFixedWidth(330)
        page = column(
            None,
            row(logo, column(theme.label("Sojourn", 2.2, bold=True), about), None, gap=14),
            row(left, gallery, gap=36),
            None,
            None,
            gap=28,
        )
        self.setWidget(holder(row(None, page, None, margin=16)))
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        files.recent_changed.connect(self._list_recent)
        self._list_recent()
        self._paint()
        QTimer.singleShot(50, self, self._draw_next)

    def _gallery(self, names: Sequence[str], size: QSize) -> QBoxLayout:
        blank = QPixmap(size)
        blank.fill(Qt.GlobalColor.white)
        for name in names:
            project = self._projects[name]
            button = self.examples[name] = QToolButton()
            button.setText(theme.caption(project.name))
            button.setIconSize(size)
            button.setIcon(QIcon(blank))
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setToolTip(theme.tip(project.note))
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            button.clicked.connect(partial(self._open, examples()[name], True))
        return row(*(self.examples[name] for name in names), None, gap=4)

    def _open(self, path: Path, as_copy: bool, *_: object) -> None:
        self._files.open(path, as_copy=as_copy)

    def _paint(self) -> None:
        for kind in every_kind().values():
            self.new[kind.title].setIcon(theme.icon(kind.icon, theme.current().accent))
        others = {self.open: "folder-open-outline", self.import_table: "import", self.tutorial: "book-open-outline"}
        others[self.import_log] = "clipboard-text-clock-outline"
        for link, name in others.items():
            link.setIcon(theme.icon(name, theme.current().accent))

    def _draw_next(self) -> None:
        """One picture at a time, so that the page shows at once."""
        if name := next((name for name, button in self.examples.items() if not button.property("drawn")), None):
            self.examples[name].setIcon(_picture(self._projects[name], self.examples[name].iconSize()))
            self.examples[name].setProperty("drawn", True)
            QTimer.singleShot(0, self, self._draw_next)

    def _list_recent(self) -> None:
        while (item := self._recent.takeAt(0)) is not None:
            if widget := item.widget():
                widget.deleteLater()
        self.recent = []
        for path in recent_files():
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 300)
            button = QPushButton(theme.caption(name), flat=True)
            button.setStyleSheet("text-align: left; padding: 4px 8px")
            button.setToolTip(theme.tip(str(path)))
            button.clicked.connect(partial(self._open, path, False))
            self.recent.append(button)
            self._recent.addWidget(button)
        if not self.recent:
            self._recent.addWidget(theme.label("Projects that you save are listed here.", faint=True))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.widget() is not None:
            self._paint()
