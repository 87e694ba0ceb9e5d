"""Draws a chart, on screen or for export."""

import html
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QFontMetrics, QPen, QPolygonF
from PySide6.QtWidgets import QGraphicsPolygonItem, QToolButton, QWidget

from sojourn_app import theme as themes
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Band, Bar, Boxes, Chart, HeatMap, Line
from sojourn_app.widgets import column

_STYLES = {"dashed": Qt.PenStyle.DashLine, "dotted": Qt.PenStyle.DotLine, "faint": Qt.PenStyle.DashLine}
_FEWEST_SLOTS = 5  # so that a lone bar does not fill the chart
_ABOVE_BARS = 1000
_ROOM_FOR_NOTES = 0.5  # of the chart's width
_KEY_LINE, _KEY_SIGN = 100, 6  # in letters: what one line of the key holds on a page, and what an entry's sign takes


def tick_texts(values: list[float], scale: float, spacing: float) -> list[str]:
    """With the digits that tell neighbouring ticks apart, however close to 1 or to 0 they lie."""
    largest = max(map(abs, values), default=0.0) or 1.0
    place = math.floor(math.log10(spacing) + 1e-9)
    place -= round(spacing / 10.0**place, 6) % 1 != 0
    if 1e-4 <= largest < 1e7:
        return [f"{round(value, -place) + 0.0:.{max(0, -place)}f}" for value in values]
    digits = max(0, math.floor(math.log10(largest)) - place)
    texts = (f"{value:.{digits}e}" if abs(value) > spacing / 100 else "0" for value in values)
    return [text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e") for text in texts]


def _scaled_texts(factor: float) -> Callable[[list[float], float, float], list[str]]:
    return lambda values, scale, spacing: tick_texts([value * factor for value in values], scale, spacing * factor)


class ChartView(QWidget):
    clicked = Signal(float)  # at this x
    opened = Signal(str)  # the user asks for this view, by a bar or by the way back

    def __init__(self, pen_scale: float | None = None) -> None:
        """Pens are sized in pixels, so a higher resolution must widen them. By default it is the screen's."""
        super().__init__()
        self._pen_scale = pen_scale
        self._shown_bars: Sequence[Bar] = ()
        self._bar_texts: list[Any] = []  # kept from one chart to the next
        self._drawn: tuple[Chart, themes.Theme] | None = None
        self._wider = ""  # the view that this chart is a closer look at
        self.widget = pg.PlotWidget(enableMenu=False)
        self.setLayout(column(self.widget))
        self.back = QToolButton(self, autoRaise=True)  # it floats beside the title
        self.back.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.back.setAccessibleName("Back to the wider view")
        self.back.clicked.connect(lambda: self.opened.emit(self._wider))
        self.plot = plot = self.widget.getPlotItem()
        plot.setMouseEnabled(x=False, y=False)
        plot.hideButtons()
        plot.layout.setContentsMargins(6, 4, 18, 4)
        for side in ("left", "bottom"):
            axis = plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.tickStrings = tick_texts
            axis.setStyle(maxTickLevel=0, maxTextLevel=0, hideOverlappingLabels=False)
        plot.getAxis("left").setTickDensity(2.2)
        # The key is a line of text under the title, where it can never cover a curve.
        self._key = pg.LabelItem(justify="center")
        plot.layout.addItem(self._key, 4, 1)
        self.widget.scene().sigMouseClicked.connect(self._click)
        self.widget.scene().sigMouseMoved.connect(self._hover)

    def show_chart(self, chart: Chart, theme: themes.Theme) -> None:
        if chart.heat is None and self._drawn == (chart, theme):
            return  # most stages of a solve change nothing in the chart on show
        self._drawn = None if chart.heat else (chart, theme)
        plot = self.plot
        plot.clear()
        for bar_text in self._bar_texts[len(chart.bars) :]:
            bar_text.hide()
        self._shown_bars, self._wider = chart.bars, chart.back
        self.back.setText(themes.caption(f"◂ {_short(chart.back, 24)}"))
        self.back.adjustSize()
        self.back.setVisible(bool(chart.back))
        self.widget.viewport().unsetCursor()
        plot.setMouseEnabled(x=chart.can_zoom, y=False)
        plot.setLimits(xMin=None, xMax=None)
        plot.showGrid(x=not chart.x_ticks, y=not chart.bars and not chart.can_zoom, alpha=0.12)
        self.widget.setAccessibleName(chart.title)
        self.setToolTip(themes.tip(chart.tip))
        self.widget.setBackground(theme.paper)
        size = f"{themes.font().pointSizeF():.1f}pt"
        plot.setTitle(html.escape(_short(chart.title, 80)) or None, color=theme.ink, size=size, bold=True)
        for side, text, limit in (("bottom", chart.x_label, 80), ("left", chart.y_label, 40)):
            axis = plot.getAxis(side)
            axis.setPen(self._pen(theme.faint, 1))
            axis.setTextPen(theme.ink)
            axis.setLabel(html.escape(_short(text, limit)), color=theme.ink)
        chart = _on_its_scale(chart)
        plot.getAxis("bottom").tickStrings = _log_texts if chart.is_log else _scaled_texts(chart.x_factor)
        y_texts = _scaled_texts(chart.y_factor)
        plot.getAxis("left").tickStrings = _log_texts if chart.heat and chart.heat.is_log else y_texts
        for side, factor in (("bottom", chart.x_factor), ("left", chart.y_factor)):
            plot.getAxis(side).setScale(factor)  # so that the ticks are round in the axis's own unit
        key = [
            ("██", themes.blend(theme.paper, _series(theme, i), 0.75).name(), text) for i, text in enumerate(chart.key)
        ]
        if chart.heat:
            key += self._heat(chart.heat, theme)
        for boxes in chart.boxes:
            key.append(("██", self._boxes(boxes, theme), boxes.label))
        for note in chart.notes:
            written = pg.TextItem(note.text, color=theme.ink, anchor=(0, 0 if note.is_below else 0.85))
            written.setPos(note.x, note.y)
            plot.addItem(written)
        for line in chart.lines:
            colour = self._line(line, theme)
            sign = {"dashed": "╍╍", "faint": "╍╍", "dotted": "┅┅", "point": "●"}.get(line.style, "━━")
            key.append((sign, colour, line.label))
        shade = 0.0
        for band in chart.bands:
            self._band(band, theme)
            shade = band.opacity + (1 - band.opacity) * shade * (band.colour == chart.bands[0].colour)
            key.append(("██", themes.blend(theme.paper, _series(theme, band.colour), shade).name(), band.label))
        lengths = [len(text) for _, _, text in key if text]
        room = next((n for n in range(40, 12, -1) if sum(min(k, n) for k in lengths) <= 90), 12)  # it has one line
        entries = [
            f'<span style="color:{c}">{sign}</span>&nbsp;{html.escape(_short(text, room))}'
            for sign, c, text in key
            if text
        ]
        is_long = sum(min(length, room) + _KEY_SIGN for length in lengths) > _KEY_LINE
        half = (len(entries) + 1) // 2
        rows = [entries[:half], entries[half:]] if is_long and chart.boxes else [entries]
        self._key.setText("<br>".join(" &nbsp; &nbsp; ".join(each) for each in rows), color=theme.ink, size=size)
        self._key.setVisible(any(text for _, _, text in key))
        for label in (self._key, plot.titleLabel):  # long text must not push the plot out of the view
            label.setMinimumWidth(0)
            label._sizeHint[Qt.SizeHint.MinimumSize] = (0, label.itemRect().height())
        if chart.marker is not None:
            plot.addItem(pg.InfiniteLine(chart.marker, pen=self._pen(theme.faint, 1, "dotted")))
        plot.getAxis("bottom").setTicks([list(chart.x_ticks)] if chart.x_ticks else None)
        if chart.bars:
            self._bars(chart.bars, theme)
            return
        xs, ys = _extent(chart)
        if chart.heat:
            xs, ys = _cell_edges(chart.heat.x), _cell_edges(chart.heat.y)
        if chart.is_log and len(round_ones := _log_ticks(*xs)) > 2:
            plot.getAxis("bottom").setTicks([round_ones])
        plot.setXRange(*xs, padding=0.0 if chart.heat else 0.012 if xs[0] == 0 else 0.04)
        if chart.can_zoom:
            plot.setLimits(xMin=xs[0], xMax=xs[1])
        plot.setYRange(*ys, padding=0.0 if chart.heat else 0.05)
        plot.getAxis("left").setTicks([[t for t in chart.y_ticks if ys[0] <= t[0] <= ys[1]]] if chart.y_ticks else None)
        ticks = [text for _, text in chart.y_ticks] or y_texts(list(ys), 1.0, (ys[1] - ys[0]) / 10)
        metrics = QFontMetrics(themes.font())
        plot.getAxis("left").setWidth(max(map(metrics.horizontalAdvance, ticks)) + metrics.height() + 12)

    def _heat(self, heat: HeatMap, theme: themes.Theme) -> list[tuple[str, str, str]]:
        """Draws it, with its least and greatest cells marked, and returns its key. Unsolved cells stay blank."""
        known = np.where(np.isfinite(heat.values), heat.values, np.nan)
        if np.isnan(known).all():
            return []
        (low, high), colours = _limits([known.ravel()]), pg.colormap.get("viridis")
        image = pg.ImageItem(known, levels=(low, high), lut=colours.getLookupTable(nPts=256), axisOrder="col-major")
        (left, right), (bottom, top) = _cell_edges(heat.x), _cell_edges(heat.y)
        image.setRect(left, bottom, right - left, top - bottom)
        self.plot.addItem(image)
        for find, symbol in ((np.nanargmin, "t"), (np.nanargmax, "t1")):
            i, j = divmod(int(find(known)), len(heat.y))
            self.plot.addItem(
                pg.ScatterPlotItem([heat.x[i]], [heat.y[j]], symbol=symbol, size=13, brush="w", pen="k", useCache=False)
            )
        digits = 2 - math.floor(math.log10((high - low) / max(abs(low), abs(high))))  # enough to tell the shades apart
        shades = [
            ("██", colours.map(s, "qcolor").name(), rounded(low + s * (high - low), digits))
            for s in (0.0, 0.25, 0.5, 0.75, 1.0)
        ]
        return [*shades, ("▽", theme.ink, "least"), ("△", theme.ink, "greatest")]

    def _bars(self, bars: Sequence[Bar], theme: themes.Theme) -> None:
        ends = [[b.start, b.end, *(b.range or ()), b.start if b.other is None else b.other] for b in bars]
        low, high = _limits(ends)
        high += 0.3 * (high - low) * any(math.isinf(bar.end) for bar in bars)  # an infinite bar runs past the rest
        # Adding an item to a plot is slow, so all the bars are one item, and so are all the whiskers.
        drawn = [
            (row, *np.clip([bar.start, tip], low, high), themes.blend(theme.paper, _series(theme, shade), 0.75))
            for row, bar in enumerate(bars)
            for tip, shade in ((bar.other, 0), (bar.end, bar.colour))
            if tip is not None
        ]
        rows, starts, tips, colours = map(list, zip(*drawn, strict=True))
        no_pen = QPen(Qt.PenStyle.NoPen)
        self.plot.addItem(
            pg.BarGraphItem(x0=starts, x1=tips, y=-np.array(rows), height=0.66, brushes=colours, pen=no_pen)
        )
        if ranges := {row: bar.range for row, bar in enumerate(bars) if bar.range and bar.range[0] < bar.range[1]}:
            x = np.repeat(np.clip(list(ranges.values()), low, high), 3)
            y = np.concatenate([np.array([0.16, -0.16, 0, 0, 0.16, -0.16]) - row for row in ranges])
            joined = np.tile([1, 1, 1, 1, 1, 0], len(ranges))
            self.plot.addItem(pg.PlotCurveItem(x, y, connect=joined, pen=self._pen(theme.ink, 1)))
        for row, (bar, reach) in enumerate(zip(bars, ends, strict=True)):
            if row == len(self._bar_texts):
                self._bar_texts.append(pg.TextItem(anchor=(0, 0.5)))
                self.plot.getViewBox().addItem(self._bar_texts[row], ignoreBounds=True)
                self._bar_texts[row].setZValue(_ABOVE_BARS)
            text = self._bar_texts[row]
            text.setText(bar.text, color=theme.ink)
            text.setPos(min(max(reach), high), -row)
            text.show()
        labels = [_short(bar.label, 44) for bar in bars]
        axis = self.plot.getAxis("left")
        axis.setTicks([[(-row, label) for row, label in enumerate(labels)]])
        axis.showLabel(False)
        axis.setWidth(max(map(QFontMetrics(themes.font()).horizontalAdvance, labels)) + 14)
        self.plot.setXRange(
            low, high + (0.05 + 0.016 * max(len(bar.text) for bar in bars)) * (high - low), padding=0.02
        )
        spare = max(0, _FEWEST_SLOTS - len(bars)) / 2
        self.plot.setYRange(0.5 - len(bars) - spare, 0.5 + spare, padding=0.01)

    def _boxes(self, boxes: Boxes, theme: themes.Theme) -> str:
        colour = themes.blend(theme.paper, _series(theme, boxes.colour), boxes.strength)
        if boxes.extents:
            left, right, bottom, top = np.array(boxes.extents).T
            pen = self._pen(colour.name(), 1)  # so that a short outage is still a line
            self.plot.addItem(pg.BarGraphItem(x0=left, x1=right, y0=bottom, y1=top, brush=colour, pen=pen))
        return colour.name()

    def _pen(self, colour: str, width: float, style: str = "solid") -> Any:
        return pg.mkPen(
            colour,
            width=width * (self._pen_scale or self.devicePixelRatioF()),
            style=_STYLES.get(style, Qt.PenStyle.SolidLine),
        )

    def _line(self, line: Line, theme: themes.Theme) -> str:
        colour = theme.faint if line.style == "faint" else _series(theme, line.colour)
        pen = self._pen(colour, 1.3 if line.style == "faint" else 2, line.style)
        x, y = np.asarray(line.x, dtype=float), np.asarray(line.y, dtype=float)
        if line.style != "dots":
            self.plot.addItem(pg.PlotCurveItem(x, y, pen=pen, antialias=True, connect="finite"))
        if line.style in ("marked", "point", "dots"):
            self.plot.addItem(
                pg.ScatterPlotItem(
                    x,
                    y,
                    size=11 if line.style == "point" else 5,
                    pen=None,
                    brush=colour,
                    useCache=False,
                    antialias=True,
                )
            )
        return colour

    def _band(self, band: Band, theme: themes.Theme) -> None:
        edges = [*zip(band.x, band.upper, strict=True), *reversed(list(zip(band.x, band.lower, strict=True)))]
        item = QGraphicsPolygonItem(QPolygonF([QPointF(x, y) for x, y in edges if math.isfinite(y)]))
        colour = QColor(_series(theme, band.colour))
        colour.setAlphaF(band.opacity)
        item.setBrush(colour)
        item.setPen(QPen(Qt.PenStyle.NoPen))
        item.setZValue(-1)
        self.widget.setAntialiasing(True)
        for edge in (band.lower, band.upper) if band.is_outlined else ():
            pen = self._pen(_series(theme, band.colour), 1, "dashed")
            self.plot.addItem(pg.PlotCurveItem(np.array(band.x), np.array(edge), pen=pen, antialias=True))
        self.plot.addItem(item)
        if band.heading:
            text = pg.TextItem(band.heading, color=theme.ink, anchor=(0.5, 0))
            text.setPos((band.x[0] + band.x[-1]) / 2, max(band.upper))
            self.plot.addItem(text)

    def _click(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        box = self.plot.getViewBox()
        if view := self._opened_at(event.scenePos()):
            self.opened.emit(view)
        elif box.sceneBoundingRect().contains(event.scenePos()):
            self.clicked.emit(box.mapSceneToView(event.scenePos()).x())

    def _opened_at(self, point: QPointF) -> str:
        """The view that the bar at this height leads to. Its label counts as part of it."""
        row = round(-self.plot.getViewBox().mapSceneToView(point).y())
        return self._shown_bars[row].opens if 0 <= row < len(self._shown_bars) else ""

    def _hover(self, point: QPointF) -> None:
        if self._opened_at(point):
            self.widget.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        else:
            self.widget.viewport().unsetCursor()


def _extent(chart: Chart) -> tuple[tuple[float, float], tuple[float, float]]:
    """The least and greatest x, and y, of its lines, bands and boxes."""
    boxes = np.array([extent for each in chart.boxes for extent in each.extents]).reshape(-1, 4)
    xs = [*(line.x for line in chart.lines), *(band.x for band in chart.bands), boxes[:, :2].ravel()]
    edges = (edge for band in chart.bands for edge in (band.lower, band.upper))
    ys = [*(line.y for line in chart.lines), *edges, boxes[:, 2:].ravel()]
    if chart.can_zoom:  # a timeline, on which each tick is a lane
        ys.append([place + side / 2 for place, _ in chart.y_ticks for side in (-1, 1)])
    left, right = _limits(xs)
    if chart.notes:
        right = max(right, max(note.x for note in chart.notes) + _ROOM_FOR_NOTES * (right - left))
    return (left, right), _limits(ys)


def _log_texts(values: list[float], scale: float, spacing: float) -> list[str]:
    return [rounded(10**value, 3) for value in values]


def _log_ticks(low: float, high: float) -> list[tuple[float, str]]:
    steps = (1, 2, 5) if high - low < 2.5 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 8) or 1)
    places = (power + math.log10(step) for power in powers for step in steps)
    return [(place, rounded(10**place, 3)) for place in places if low <= place <= high]


def _on_its_scale(chart: Chart) -> Chart:
    """Log scales are drawn as plain ones of the logarithms."""
    if chart.heat:
        x, y = (
            np.log10(v).tolist() if is_log else v
            for v, is_log in ((chart.heat.x, chart.is_log), (chart.heat.y, chart.heat.is_log))
        )
        return replace(chart, heat=replace(chart.heat, x=x, y=y))
    if not chart.is_log:
        return chart
    lines = [replace(line, x=np.log10(line.x).tolist()) for line in chart.lines]
    return replace(chart, lines=lines, bands=[replace(band, x=np.log10(band.x).tolist()) for band in chart.bands])


def _cell_edges(centres: Sequence[float]) -> tuple[float, float]:
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 or 0.5
    return centres[0] - half, centres[-1] + half


def _series(theme: themes.Theme, index: int) -> str:
    return theme.series[index % len(theme.series)]


def _short(text: str, limit: int) -> str:
    """Cut in the middle, since a label's end often tells it from the others."""
    return text if len(text) <= limit else f"{text[: limit // 2]}…{text[limit // 2 + 1 - limit :]}"


def _limits(series: list[Any]) -> tuple[float, float]:
    """A flat curve gets some room, so that rounding noise is not magnified into a shape."""
    values = np.concatenate([np.asarray(each, dtype=float) for each in series] or [np.empty(0)])
    values = values[np.isfinite(values)]
    if not len(values):
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-12 * max(abs(low), abs(high)) + 1e-250:
        return low - (0.01 * abs(low) or 1.0), high + (0.01 * abs(high) or 1.0)
    return low, high
