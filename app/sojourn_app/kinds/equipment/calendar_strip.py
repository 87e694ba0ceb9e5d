"""The table of planned work, above a strip that shows when it falls."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSplitter, QToolTip, QWidget

from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.kinds.equipment import maintenance
from sojourn_app.kinds.equipment.maintenance import MAINTENANCE, Lane
from sojourn_app.kinds.equipment.parts import TASKS
from sojourn_app.tables.pane import GridPane

_MARGIN = 8  # all in pixels
_WIDEST_NAME = 200
_THINNEST_MARK = 2  # so that an hour's work shows among years
_CLOSEST_MARKS = 4  # any closer, and they are drawn as one band
_CLOSEST_TICKS = 48
_MOST_LANES = 500


class CalendarStrip(QWidget):
    """One lane for each task. A click selects it."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.lanes: list[Lane] = []
        self.years = 1.0
        self._left = 0  # where year 0 is drawn
        self._step = self.fontMetrics().height() + 6  # the height of a lane, and of the axis above them
        self.setAccessibleName("Calendar of the planned work")
        document.changed.connect(self._refresh)
        document.selected.connect(self.update)

    def _refresh(self) -> None:
        self.lanes = maintenance.lanes(self._document.lookup)[:_MOST_LANES]
        self.years = maintenance.years_shown(self._document.lookup, self.lanes)
        self.setMinimumHeight(self._step * (len(self.lanes) + 1) + _MARGIN)
        self.update()

    def _x(self, year: float) -> float:
        return self._left + (self.width() - 2 * _MARGIN - self._left) * min(year / self.years, 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, colours, metrics = QPainter(self), theme.current(), self.fontMetrics()
        painter.fillRect(self.rect(), QColor(colours.paper))
        painter.setPen(QColor(colours.faint))
        if not self.lanes:
            text = "The calendar shows here once a task has its interval and duration."
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)
            return
        names = max(metrics.horizontalAdvance(text) for text in ("Years from now", *(e.name for e in self.lanes)))
        self._left = min(names, _WIDEST_NAME) + 3 * _MARGIN
        chosen = self._document.selection.get(TASKS, ())
        for at, lane in enumerate(self.lanes, 1):
            if lane.row in chosen:
                painter.fillRect(0, at * self._step, self.width(), self._step, QColor(colours.selection))
        self._paint_axis(painter)
        painter.setPen(QColor(colours.ink))
        for at, lane in enumerate(self.lanes, 1):
            area = QRectF(_MARGIN, at * self._step, self._left - 2 * _MARGIN, self._step)
            name = metrics.elidedText(lane.name, Qt.TextElideMode.ElideRight, int(area.width()))
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, name)
            self._paint_lane(painter, lane, area.top())

    def _paint_axis(self, painter: QPainter) -> None:
        colours, bottom = theme.current(), self._step * (len(self.lanes) + 1)
        painter.drawText(QRectF(_MARGIN, 0, self._left, self._step), Qt.AlignmentFlag.AlignVCenter, "Years from now")
        least = self.years * _CLOSEST_TICKS / max(self._x(self.years) - self._left, _CLOSEST_TICKS)
        least = max(least, min(1, self.years / 2))  # whole years, where there are several
        decade = 10 ** math.floor(math.log10(least))
        tick = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        for year in (tick * count for count in range(math.floor(self.years / tick) + 1)):
            x = self._x(year)
            painter.setPen(QColor(colours.line))
            painter.drawLine(QPointF(x, self._step), QPointF(x, bottom))
            painter.setPen(QColor(colours.faint))
            area = QRectF(x - _CLOSEST_TICKS / 2, 0, _CLOSEST_TICKS, self._step)
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, f"{year:g}")

    def _paint_lane(self, painter: QPainter, lane: Lane, top: float) -> None:
        """Work by age has low, grey marks, as its dates are rough."""
        colours, count = theme.current(), lane.count(self.years)
        colour = QColor(colours.faint if lane.is_by_age else colours.accent)
        inset = self._step / (3 if lane.is_by_age else 6)
        if count * _CLOSEST_MARKS > self._x(self.years) - self._left:
            colour.setAlphaF(0.5)
            spans = [(lane.first, self.years)]
        else:
            starts = (lane.first + each * lane.period for each in range(count))
            spans = [(start, start + lane.duration) for start in starts]
        for start, end in spans:
            width = max(self._x(end) - self._x(start), _THINNEST_MARK)
            painter.fillRect(QRectF(self._x(start), top + inset, width, self._step - 2 * inset), colour)

    def _lane_at(self, y: float) -> Lane | None:
        at = int(y // self._step) - 1
        return self.lanes[at] if 0 <= at < len(self.lanes) else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if lane := self._lane_at(event.position().y()):
            self._document.select({TASKS: frozenset([lane.row])})

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (lane := self._lane_at(event.pos().y())):
            QToolTip.showText(event.globalPos(), theme.tip(f"{lane.name}: {lane.words}."), self)
            return True
        return super().event(event)


class MaintenancePane(GridPane):
    def __init__(self, document: Document) -> None:
        super().__init__(document, MAINTENANCE)
        self.strip = CalendarStrip(document)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setWidget(self.strip)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.view)
        splitter.addWidget(scroller)
        splitter.setSizes([200, 170])
        if layout := self.layout():
            layout.addWidget(splitter)
