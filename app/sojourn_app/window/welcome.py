"""The first page: a new model, recent files, and the examples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import (
    QCommandLinkButton,
    QFrame,
    QGridLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QToolButton,
)

import sojourn
from sojourn_app import theme
from sojourn_app.canvas.scene import DiagramScene
from sojourn_app.editing.grids import Lookup
from sojourn_app.widgets import column, holder, row
from sojourn_app.window.files import Files, recent_files
from sojourn_resources import ICON, examples

_PICTURE = QSize(250, 130)


def _picture(project: sojourn.Project) -> QIcon:
    scene = DiagramScene()
    scene.show_model(Lookup(project, 0), theme.current())
    pixmap = QPixmap(_PICTURE * 2)
    pixmap.fill(QColor(theme.current().paper))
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
        self.new = QCommandLinkButton("New state diagram", "Draw the states of a plant and type its rates.")
        self.new.clicked.connect(files.new)
        self.open = QCommandLinkButton("Open a project…", "Continue with a file that you saved.")
        self.open.clicked.connect(files.choose_and_open)
        self._recent = column()
        self.recent: list[QPushButton] = []
        start = column(
            theme.label("Start", 1.2, bold=True),
            self.new,
            self.open,
            theme.label("Recent", 1.2, bold=True),
            self._recent,
            None,
            gap=8,
        )
        gallery = QGridLayout()
        self.examples: dict[str, QToolButton] = {}
        self._projects = {name: sojourn.load(path) for name, path in examples().items()}
        for index, (name, path) in enumerate(examples().items()):
            project = self._projects[name]
            button = self.examples[name] = QToolButton()
            button.setText(theme.caption(project.name))
            button.setIconSize(_PICTURE)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            button.setToolTip(theme.tip(project.note))
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            button.clicked.connect(partial(self._open, path, True))
            gallery.addWidget(button, *divmod(index, 3))
        left = holder(start)
        left.setFixedWidth(330)
        page = column(
            None,
            row(logo, column(theme.label("Sojourn", 2.2, bold=True), about), None, gap=14),
            row(left, column(theme.label("Examples", 1.2, bold=True), gallery, None, gap=8), gap=36),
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

    def _open(self, path: Path, as_copy: bool, *_: object) -> None:
        self._files.open(path, as_copy=as_copy)

    def _paint(self) -> None:
        self.new.setIcon(theme.icon("graph-outline", theme.current().accent))
        self.open.setIcon(theme.icon("folder-open-outline", theme.current().accent))
        for name, button in self.examples.items():
            button.setIcon(_picture(self._projects[name]))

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
