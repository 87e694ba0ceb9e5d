"""Cuts a picture that is too large for a page into tiles, through as few of its shapes as can be."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from PySide6.QtCore import QRectF, QSizeF

from sojourn.arrays import Floats

_CLEARANCE = 3.0  # between a shape and a cut
_LEAST_FILLED, _USUAL_OVERLAP, _MOST_OVERLAP = 0.6, 0.1, 0.3  # of a tile


def tiles(whole: QRectF, shapes: Sequence[QRectF], most: QSizeF) -> list[QRectF]:
    """Row by row, without those that hold no shape. Tiles overlap, so that a small shape is whole in one of them."""
    left, top, right, bottom = np.array([shape.getCoords() for shape in shapes]).reshape(-1, 4).T
    columns = list(_spans(whole.left(), whole.right(), most.width(), left, right))
    return [
        QRectF(x, y, end_x - x, end_y - y)
        for y, end_y in _spans(whole.top(), whole.bottom(), most.height(), top, bottom)
        for x, end_x in columns
        if np.any((left < end_x) & (right > x) & (top < end_y) & (bottom > y))
    ] or [whole]


def _spans(start: float, end: float, most: float, lows: Floats, highs: Floats) -> Iterator[tuple[float, float]]:
    while end - start > most:
        gaps = np.unique(highs + _CLEARANCE)
        further = math.ceil((end - start) / most) - 1  # tiles: an early cut must not make them more
        earliest = max(start + _LEAST_FILLED * most, end - further * most * (1 - _USUAL_OVERLAP))
        late = gaps[(gaps > earliest) & (gaps <= start + most)].tolist()
        cut = min([*late, start + most], key=lambda at: (np.count_nonzero((lows < at) & (highs > at)), -at))
        yield start, cut
        is_repeated = (lows < cut) & (highs > cut) & (lows > cut - _MOST_OVERLAP * most)
        start = float(lows[is_repeated].min(initial=cut + _CLEARANCE)) - _CLEARANCE
    yield start, end
