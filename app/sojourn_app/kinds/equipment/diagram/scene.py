"""Paints the shapes of `layout.py`, and the key to their shading."""

from collections.abc import Collection, Iterator
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen

from sojourn_app import theme as themes
from sojourn_app.canvas.overview import Landmark
from sojourn_app.canvas.painting import canvas_font, fitted
from sojourn_app.canvas.symbols import DETAILED, SymbolScene, rect_of
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment.arrangement import TOP, Place
from sojourn_app.kinds.equipment.diagram import layout
from sojourn_app.kinds.equipment.diagram.shading import Scale, Shading, in_brief
from sojourn_app.kinds.equipment.diagram.targets import Targets, place_of
from sojourn_app.presentation.drawing import Drawing, Shape

KEY_HEIGHT = 22
_KEY_TITLE = "Share of lost output"
_LONGEST_ENTRY = 150
_FEWEST_PIXELS = 90  # across an inner block, for an overview to name it
_HEAT = (0.0, 0.12, 0.26, 0.4, 0.54)  # how far each shade goes from the paper to red; ink stays readable on all
_SHARED_COLOURS = (3, 5, 0, 6, 2)  # of the theme's series, without those of the selection and of faults
_CENTRED = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextDontClip)
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextDontClip)
_FOOT = int(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom) | int(Qt.TextFlag.TextDontClip)


def _heat(theme: themes.Theme, index: int) -> QColor:
    return themes.blend(theme.paper, theme.error, _HEAT[index])


@lru_cache(maxsize=20_000)
def _wrapped(text: str, pixels: int, width: float, lines: int, bold: bool = False) -> str:
    """What does not fit is left out of the last line's middle, as like equipment differs in how its names end."""
    font = canvas_font(pixels, bold=bold)
    whole = fitted(text, font, width / 1.08, lines)[0].split("\n")[:-1]
    rest = " ".join(text.split()[len(" ".join(whole).split()) :])
    return "\n".join([*whole, QFontMetricsF(font).elidedText(rest, Qt.TextElideMode.ElideMiddle, width)])


class PlantScene(SymbolScene):
    def __init__(self) -> None:
        super().__init__()
        self.targets = Targets(self.drawing)
        self.shading: Shading | None = None
        self._scale = Scale(1.0)
        self.chosen_places: Collection[Place] = ()  # of the `chosen` names, whose other places are lit more faintly
        self._shared: dict[str, QColor] = {}
        self._fills: dict[str, QColor] = {}
        self._fonts: dict[str, QFont] = {}
        self._zoom = 1.0  # of what is being painted

    def show_drawing(self, drawing: Drawing, theme: themes.Theme) -> None:
        super().show_drawing(drawing, theme)
        self.targets = Targets(drawing)
        self.show_shading(self.shading)
        names = dict.fromkeys(shape.name for shape in drawing.shapes if shape.kind == "shared")
        colours = [QColor(theme.series[index]) for index in _SHARED_COLOURS]
        self._shared = {name: colours[index % len(colours)] for index, name in enumerate(names)}
        self._fills = {
            "plain": QColor(theme.paper),
            "gate": themes.blend(theme.paper, theme.accent, 0.13),
            "event": QColor(theme.statuses["up"][0]),
        }
        self._fonts = {
            "small": canvas_font(11),
            "tag": canvas_font(10, bold=True),
            "box": canvas_font(12),
            "name": canvas_font(13),
            "title": canvas_font(12, bold=True),
        }

    def show_shading(self, shading: Shading | None) -> None:
        self.shading, shares = shading, shading.shares if shading else {}
        boxes = (area for area in self.targets.areas.values() if area.kind == "area")
        self._scale = Scale(max((shares.get(box.name, 0.0) for box in boxes), default=1.0))
        self.update()

    def key(self) -> list[tuple[int | None, str, float]]:
        """Each entry's shade, if it has a swatch, its text and its width."""
        if self.shading is None:
            return []
        metrics, planned = QFontMetricsF(canvas_font(11)), self.shading.planned[:_LONGEST_ENTRY]
        entries: list[tuple[int | None, str]] = [(None, _KEY_TITLE), *enumerate(self._scale.key), (None, planned)]
        return [
            (shade, text, metrics.horizontalAdvance(text) + (12 if shade is None else 28)) for shade, text in entries
        ]

    def paint_key(self, painter: QPainter, corner: QPointF) -> None:
        painter.setFont(canvas_font(11))
        x, y = corner.x(), corner.y()
        for shade, text, width in self.key():
            if shade is not None:
                painter.setPen(QPen(QColor(self.theme.faint), 1))
                painter.setBrush(_heat(self.theme, shade))
                painter.drawRect(QRectF(x, y + KEY_HEIGHT / 2 - 6, 14, 12))
            painter.setPen(QColor(self.theme.ink))
            painter.drawText(QRectF(x + (0 if shade is None else 18), y, width, KEY_HEIGHT), _LEFT, text)
            x += width

    def shape_at(self, place: QPointF) -> Shape | None:
        """The innermost and smallest."""
        return next((shape for shape in reversed(self.shapes_in(QRectF(place, place))) if shape.name), None)

    def landmarks(self, area: QRectF) -> Iterator[Landmark]:
        """What is selected, then the blocks from the outside in, and then the equipment that loses most."""
        shares = self.shading.shares if self.shading else {}
        parts = [shape for shape in self.shapes_in(area) if shape.kind in ("frame", "area")]
        parts = [part for part in parts if self._is_named_in_overview(part)]
        parts.sort(
            key=lambda part: (
                part.name not in self.chosen,
                -part.width * (part.kind == "frame"),
                -shares.get(part.name, 0.0),
            )
        )
        for part in parts:
            is_frame = part.kind == "frame"
            yield Landmark(rect_of(part), part.name, is_frame, "corner" if is_frame else "on", part.name in self.chosen)

    def _is_named_in_overview(self, part: Shape) -> bool:
        """An inner block waits until its name would leave most of it to be seen."""
        if part.kind != "frame" or part.parent == TOP or part.name in self.chosen:
            return True
        return part.width * self._zoom > _FEWEST_PIXELS

    def paint(self, painter: QPainter, exposed: QRectF) -> None:
        self._zoom = painter.worldTransform().m11()
        is_legible = not self.is_overview
        exposed = exposed.adjusted(-12, -12, 12, 12)
        shapes = self.shapes_in(exposed)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, self._zoom > DETAILED)
        for shape in shapes:
            if shape.kind == "frame":
                self._frame(painter, shape)
        self.paint_lines(painter, exposed)
        painters = {"box": self._box, "closed": self._box, "tank": self._tank, "dot": self._dot, "key": self._key}
        if is_legible:
            painters |= dict.fromkeys(("name", "title", "note", "bypass"), self._text)
            painters |= dict.fromkeys(("capacity", "shared", "loss"), self._tag)
            painters |= dict.fromkeys(("open", "close"), self._toggle)
        for shape in shapes:
            if paint := painters.get(shape.kind):
                paint(painter, shape)

    def _outline(self, shape: Shape, usual: QColor, width: float) -> QPen:
        if shape.name in self.chosen:
            style = Qt.PenStyle.SolidLine if place_of(shape) in self.chosen_places else Qt.PenStyle.DotLine
            return QPen(QColor(self.theme.series[1]), max(2.6, 1.5 / self._zoom), style)
        if shape.name in self.faulty:
            return QPen(QColor(self.theme.error), 1.2, Qt.PenStyle.DashLine)
        if shape.name in self._shared:
            return QPen(self._shared[shape.name], 2)
        return QPen(usual, width if self._zoom > DETAILED else 0)

    def _frame(self, painter: QPainter, shape: Shape) -> None:
        theme = self.theme
        painter.setPen(self._outline(shape, themes.blend(theme.paper, theme.faint, 0.45), 1))
        painter.setBrush(
            themes.blend(theme.paper, theme.accent, 0.07) if shape.tone == "gate" else QColor(theme.stripe)
        )
        painter.drawRoundedRect(rect_of(shape), 6, 6)

    def _fill(self, shape: Shape) -> QColor:
        if self.shading and shape.name in self.shading.shares:
            return _heat(self.theme, self._scale.shade(self.shading.shares[shape.name]))
        if shape.name in self.chosen:
            return themes.blend(self.theme.paper, self.theme.series[1], 0.22)
        return self._fills[shape.tone]

    def _box(self, painter: QPainter, shape: Shape) -> None:
        area = rect_of(shape)
        painter.setPen(self._outline(shape, QColor(self.theme.faint), 1.4))
        painter.setBrush(self._fill(shape))
        if self._zoom <= DETAILED:
            painter.drawRect(area)
            return
        if shape.kind == "closed":  # a pile, as it holds more
            painter.drawRoundedRect(area.translated(3, -3), 3, 3)
        painter.drawRoundedRect(area, 3, 3)
        if shape.text and not self.is_overview:
            is_name = shape.text == shape.name and shape.height > 30
            painter.setPen(QColor(self.theme.ink))
            painter.setFont(self._fonts["box" if is_name else "small"])
            text = _wrapped(shape.text, 12, shape.width - 6, 2) if is_name else shape.text
            painter.drawText(area.translated(0, 1 if is_name else 0), _CENTRED, text)

    def _text(self, painter: QPainter, shape: Shape) -> None:
        painter.setPen(QColor(self.theme.ink))
        if shape.kind in ("note", "bypass"):
            painter.setFont(self._fonts["small"])
            painter.drawText(rect_of(shape), _CENTRED, shape.text)
        elif shape.kind == "title":
            painter.setFont(self._fonts["title"])
            painter.drawText(rect_of(shape), _LEFT, _wrapped(shape.text, 12, shape.width, 1, bold=True))
        else:
            lines = int(shape.height // 16)
            painter.setFont(self._fonts["name" if lines > 1 else "box"])
            text = _wrapped(shape.text, 13 if lines > 1 else 12, shape.width - 4, lines)
            painter.drawText(rect_of(shape).translated(0, -1), _FOOT, text)

    def _tag(self, painter: QPainter, shape: Shape) -> None:
        theme = self.theme
        text, fill, ink, edge = shape.text, QColor(theme.paper), QColor(theme.accent), QColor(theme.accent)
        if shape.kind == "shared":
            fill, ink, edge = self._shared[shape.name], QColor(theme.paper), self._shared[shape.name]
        elif shape.kind == "loss":
            share = self.shading.shares.get(shape.name, 0.0) if self.shading else 0.0
            if (shade := self._scale.shade(share)) == 0:  # figures for the palest would only crowd the others
                return
            text, fill, ink, edge = in_brief(share), _heat(theme, shade), QColor(theme.ink), QColor(theme.error)
        painter.setPen(QPen(edge, 1))
        painter.setBrush(fill)
        radius = 2 if shape.kind == "loss" else shape.height / 2
        painter.drawRoundedRect(rect_of(shape), radius, radius)
        painter.setPen(ink)
        painter.setFont(self._fonts["tag"])
        painter.drawText(rect_of(shape), _CENTRED, text)

    def _toggle(self, painter: QPainter, shape: Shape) -> None:
        painter.setPen(QPen(QColor(self.theme.faint), 1.2))
        painter.setBrush(QColor(self.theme.paper))
        painter.drawRoundedRect(rect_of(shape), 2, 2)
        painter.drawLine(QLineF(shape.x - 3, shape.y, shape.x + 3, shape.y))
        if shape.kind == "open":
            painter.drawLine(QLineF(shape.x, shape.y - 3, shape.x, shape.y + 3))

    def _tank(self, painter: QPainter, shape: Shape) -> None:
        area = rect_of(shape)
        lid, foot = area.adjusted(0, 0, 0, 10 - shape.height), area.adjusted(0, shape.height - 10, 0, 0)
        body = QPainterPath(QPointF(lid.left(), lid.center().y()))
        body.arcTo(foot, 180, 180)
        body.lineTo(lid.right(), lid.center().y())
        painter.setPen(QPen(QColor(self.theme.faint), 1.4))
        painter.setBrush(themes.blend(self.theme.paper, self.theme.accent, 0.22))
        painter.drawPath(body)
        painter.setBrush(QColor(self.theme.paper))
        painter.drawEllipse(lid)
        if not self.is_overview:
            painter.setPen(QColor(self.theme.ink))
            painter.setFont(self._fonts["small"])
            painter.drawText(area.translated(0, 4), _CENTRED, shape.text)

    def _dot(self, painter: QPainter, shape: Shape) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.theme.ink))
        painter.drawEllipse(rect_of(shape))

    def _key(self, painter: QPainter, shape: Shape) -> None:
        self.paint_key(painter, rect_of(shape).topLeft())


def on_paper(lookup: Lookup, shading: Shading | None, room: float | None = None) -> PlantScene:
    """The picture on white, to export. It has its key beneath it, where the window has a strip for that."""
    drawing, scene = layout.draw(lookup, room), PlantScene()
    scene.show_drawing(drawing, themes.LIGHT)
    scene.show_shading(shading)
    if shading and drawing.shapes:
        width, bottom = sum(width for _, _, width in scene.key()), scene.itemsBoundingRect().bottom()
        drawing.shapes.append(Shape("key", width / 2, bottom + KEY_HEIGHT / 2, width, KEY_HEIGHT))
        scene.show_drawing(drawing, themes.LIGHT)
    return scene
