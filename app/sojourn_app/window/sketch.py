"""A small drawing of a parameter's range or distribution, or of a timer's distribution."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from sojourn.model.deviates import Deviate
from sojourn.model.distributions import Law
from sojourn.model.parameters import FuzzyNumber
from sojourn_app import theme
from sojourn_app.presentation.numbers import rounded

_QUANTILES, _STEPS = 1000, 100


class Sketch(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._outline: list[tuple[float, float]] = []
        self._title = ""
        self.setFixedHeight(80)
        self.hide()

    def show_number(self, name: str, number: FuzzyNumber | None) -> None:
        if number is None or not number.is_fuzzy:
            self.show_outline("", [])
        elif number.deviate is not None:
            self._show_deviate(name, number.deviate, number.a, number.d)
        else:
            self.show_outline(name, [(number.a, 0), (number.b, number.left), (number.c, number.right), (number.d, 0)])

    def _show_deviate(self, name: str, deviate: Deviate, low: float, high: float) -> None:
        """Its density over its central 95%, which is its possible range."""
        shares, values = np.linspace(0.025, 0.975, _QUANTILES), np.linspace(low, high, _STEPS)
        heights = np.diff(np.interp(values, deviate.quantile(shares), shares))
        outline = zip(((values[:-1] + values[1:]) / 2).tolist(), (heights / heights.max()).tolist(), strict=True)
        (_, first), *middle, (_, last) = outline
        self.show_outline(f"{name}: central 95%", [(low, first), *middle, (high, last)])

    def show_law(self, law: Law | None, symbol: str) -> None:
        if law is None or not 0 < law.mean < math.inf:
            self.show_outline("", [])
            return
        with np.errstate(all="ignore"):
            end = 1.15 * float(law.outlasted(np.array(0.02)))
            times = np.linspace(0, end, 120)
            heights = -np.diff(law.survival(times))  # by interval, so that a fixed time shows as a spike
        outline = zip(np.repeat(times, 2)[1:-1].tolist(), np.repeat(heights / heights.max(), 2).tolist(), strict=True)
        self.show_outline(f"mean {rounded(float(law.mean))} {symbol}", list(outline))

    def show_outline(self, title: str, outline: list[tuple[float, float]]) -> None:
        """Points from left to right, with heights from 0 to 1."""
        self._title, self._outline = title, outline
        self.setAccessibleName(f"Shape of {title}")
        self.setVisible(bool(outline))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._outline:
            return
        colours, line = theme.current(), self.fontMetrics().height()
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor(colours.paper))
        text = QRectF(self.rect()).adjusted(6, 2, -6, -2)
        area = text.adjusted(10, line + 3, -10, -line - 2)
        low, high = self._outline[0][0], self._outline[-1][0]
        points = [
            QPointF(area.left() + area.width() * (x - low) / (high - low), area.bottom() - area.height() * y)
            for x, y in [(low, 0), *self._outline, (high, 0)]
        ]
        painter.setPen(QPen(QColor(colours.accent), 1.6))
        painter.setBrush(theme.blend(colours.paper, colours.accent, 0.18))
        painter.drawPolygon(QPolygonF(points))
        painter.setPen(QColor(colours.faint))
        align = Qt.AlignmentFlag
        title = self.fontMetrics().elidedText(self._title, Qt.TextElideMode.ElideRight, int(text.width()))
        painter.drawText(text, align.AlignTop | align.AlignHCenter, title)
        painter.drawText(text, align.AlignBottom | align.AlignLeft, rounded(low))
        painter.drawText(text, align.AlignBottom | align.AlignRight, rounded(high))
