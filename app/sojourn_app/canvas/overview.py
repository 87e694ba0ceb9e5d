"""Names on a picture that is too small for its own text. As on a map, they keep their size, and the chief ones win."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QTransform

from sojourn_app.canvas.painting import canvas_font, fitted
from sojourn_app.theme import Theme

PIXELS = 11  # of the names' font
_CENTRED = Qt.AlignmentFlag.AlignCenter
_WIDEST, _WIDEST_BELOW, _PADDING = 170.0, 135.0, 3.0  # of a name, in pixels
_CELL = 4  # pixels: the grid on which taken room is marked
_MOST_TRIED, _MOST_SHOWN = 1000, 160  # so that a frame stays quick, and the picture still shows between the names
_NARROWEST = 24.0  # pixels: a lesser part is named only once it is this wide


class Landmark(NamedTuple):
    area: QRectF  # in the scene
    text: str
    is_major: bool = False  # such as a train or a gate: it is named in bold, however small it is
    place: Literal["on", "corner", "below"] = "on"  # of its name. The top left corner suits a frame around other parts
    is_chosen: bool = False


class Sign(NamedTuple):
    area: QRectF  # in the view
    text: str
    landmark: Landmark
    is_inside: bool  # its own part, so that it needs no ground of its own


def place_signs(landmarks: Iterable[Landmark], to_view: QTransform, room: QRectF) -> Iterator[Sign]:
    """A sign for each landmark in turn that would cover no earlier one."""
    taken = np.zeros((int(room.width()) // _CELL + 2, int(room.height()) // _CELL + 2), dtype=bool)
    fonts = {is_bold: QFontMetricsF(canvas_font(PIXELS, bold=is_bold)) for is_bold in (False, True)}
    height, shown = fonts[False].height() + 1, 0
    for _, landmark in zip(range(_MOST_TRIED), landmarks, strict=False):
        area = to_view.mapRect(landmark.area)
        if area.width() < _NARROWEST and not (landmark.is_major or landmark.is_chosen):
            continue
        seen = area.intersected(room)
        spot = area.center()
        if landmark.place == "corner":
            spot = seen.topLeft() + QPointF(_CELL, height / 2)
        elif landmark.place == "below":
            spot.setY(max(area.bottom(), spot.y() + height / 2 + _CELL) + height / 2)
        if seen.isEmpty() or not room.contains(spot) or taken[int(spot.x()) // _CELL, int(spot.y()) // _CELL]:
            continue
        metrics = fonts[landmark.is_major]
        if landmark.place == "below":
            text, size = fitted(landmark.text, canvas_font(PIXELS), _WIDEST_BELOW, 2)
            if text.endswith("…"):  # half a description would only puzzle
                continue
            sign = QRectF(0, 0, size.width() + 2 * _PADDING, size.height())
            spot.setY(spot.y() + (size.height() - height) / 2)
        else:
            text = metrics.elidedText(" ".join(landmark.text[:200].split()), Qt.TextElideMode.ElideMiddle, _WIDEST)
            sign = QRectF(0, 0, metrics.horizontalAdvance(text) + 2 * _PADDING, height)
        if landmark.place == "corner":
            sign.moveTopLeft(seen.topLeft())
        else:
            sign.moveCenter(spot)
        sign.moveLeft(max(0.0, min(sign.left(), room.width() - sign.width())))
        sign.moveTop(max(0.0, min(sign.top(), room.height() - sign.height())))
        left, top, right, bottom = (
            int(edge) // _CELL for edge in (sign.left(), sign.top(), sign.right(), sign.bottom())
        )
        if not (cells := taken[left : right + 1, top : bottom + 1]).any():
            cells[:] = True
            yield Sign(sign, text, landmark, landmark.place == "on" and area.width() > sign.width())
            if (shown := shown + 1) == _MOST_SHOWN:
                return


def paint_signs(painter: QPainter, signs: Iterable[Sign], theme: Theme) -> None:
    """In the view's own pixels."""
    paper = QColor(theme.paper)
    paper.setAlphaF(0.82)
    fonts = {is_bold: canvas_font(PIXELS, bold=is_bold) for is_bold in (False, True)}
    ink, chosen = QColor(theme.ink), QColor(theme.selection)
    for sign in signs:
        if sign.landmark.is_chosen or not sign.is_inside:
            painter.fillRect(sign.area, chosen if sign.landmark.is_chosen else paper)
        painter.setPen(QPen(ink))
        painter.setFont(fonts[sign.landmark.is_major])
        painter.drawText(sign.area, _CENTRED, sign.text)
