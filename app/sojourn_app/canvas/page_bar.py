"""A scroll bar for a picture that is read downwards like a page."""

from PySide6.QtCore import QEvent, QObject, QPointF, QSignalBlocker, Qt
from PySide6.QtWidgets import QScrollBar

from sojourn_app.canvas.view import CanvasView


class PageBar(QScrollBar):
    """The view's own bars span an endless canvas. This one spans the picture, and floats so as to take no room."""

    def __init__(self, view: CanvasView) -> None:
        super().__init__(Qt.Orientation.Vertical, view)
        self._view = view
        self.setAccessibleName("Scroll the diagram")
        self.resize(self.sizeHint())
        self.hide()
        self.valueChanged.connect(self._scroll)
        view.verticalScrollBar().valueChanged.connect(self.follow)
        view.verticalScrollBar().rangeChanged.connect(self.follow)  # as the zoom changes
        view.viewport().installEventFilter(self)

    def _top(self) -> float:
        return self._view.to_scene(QPointF()).y()

    def follow(self) -> None:
        view = self._view
        if view.scene() is None:  # a closing window drops the scene first, which moves the view's bars
            return
        whole, page = view.scene().itemsBoundingRect(), view.viewport().height() / view.zoom
        with QSignalBlocker(self):
            self.setRange(round(whole.top()), round(whole.bottom() - page))
            self.setPageStep(round(page))
            self.setSingleStep(round(page / 8))
            self.setValue(round(self._top()))
        self.setGeometry(view.width() - self.width(), 0, self.width(), view.height())
        self.setVisible(whole.height() > page)

    def _scroll(self, top: int) -> None:
        self._view.shift(QPointF(0, top - self._top()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.follow()
        return False
