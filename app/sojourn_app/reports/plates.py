"""Fits diagrams to pages, so that their smallest text can still be read: upright, on its side, or in tiles."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QRectF, QSizeF

from sojourn_app.analysis import Analysis
from sojourn_app.canvas.tiling import tiles
from sojourn_app.canvas.view import Picture
from sojourn_app.editing.grids import Lookup
from sojourn_app.reports.blocks import LANDSCAPE, PIXELS_PER_INCH, PORTRAIT, Plate, Size, clipped
from sojourn_app.reports.composing import Diagrams
from sojourn_app.workbench import SMALLEST_TEXT, Paper, Printed, printed

LEAST_POINTS = 6.0  # the size of the smallest text of a diagram on paper
MOST_PLATES = 60  # for one model
_POINTS_PER_INCH = 72
_LARGEST_SCALE = 0.95  # at which a diagram's names are as large as the report's text
_FOR_HEADINGS = 135  # of a page's height: two headings, the caption and a note
_SHEETS = "The sheets join from left to right. A box that one cuts through is whole on another."
_LONGEST_TITLE, _LONGEST_NOTE = 90, 220


def _room(is_landscape: bool) -> Size:
    width, height = LANDSCAPE if is_landscape else PORTRAIT
    return Size(width, height - _FOR_HEADINGS)


def _largest(is_landscape: bool, smallest_text: int = SMALLEST_TEXT) -> QSizeF:
    """The most of a picture that one page shows."""
    return QSizeF(*_room(is_landscape)) * smallest_text / (LEAST_POINTS / _POINTS_PER_INCH * PIXELS_PER_INCH)


def diagrams_of(lookup: Lookup, analysis: Analysis) -> Diagrams:
    main: list[Plate] = []
    details: list[Plate] = []
    for each in printed(lookup, analysis, Paper(_largest(is_landscape=False), _largest(is_landscape=True))):
        (details if each.is_detail else main).extend(plates_of(each))
        if len(main) + len(details) > MOST_PLATES:
            break
    is_cut_short = len(main) + len(details) > MOST_PLATES
    return Diagrams(main[:MOST_PLATES], details[: max(MOST_PLATES - len(main), 0)], is_cut_short)


def plates_of(printed: Printed) -> Iterator[Plate]:
    title, picture = clipped(printed.title, _LONGEST_TITLE), printed.picture
    is_landscape, parts = _fewest_tiles(picture, printed.smallest_text)
    room = _room(is_landscape)
    scale = min(_LARGEST_SCALE, *(min(room.width / tile.width(), room.height / tile.height()) for tile in parts))
    lefts, tops = (sorted({edge(tile) for tile in parts}) for edge in (QRectF.left, QRectF.top))
    note = f"{clipped(printed.note, _LONGEST_NOTE)} {_SHEETS if len(lefts) > 1 else ''}".strip()
    for number, tile in enumerate(parts, 1):
        place = f", sheet {number} of {len(parts)}" if len(parts) > 1 else ""
        if len(lefts) > 1 and len(tops) > 1:
            place += f" (row {tops.index(tile.top()) + 1}, column {lefts.index(tile.left()) + 1})"
        area = (tile.left(), tile.top(), tile.width(), tile.height())
        yield Plate(title + place, picture, area, scale, is_landscape, note if number == 1 else "")


def _fewest_tiles(picture: Picture, smallest_text: int) -> tuple[bool, list[QRectF]]:
    """Whether the pages lie on their side, and their parts of the picture. Lines are read across, so a picture is cut
    that way only if it must be."""

    def cost(is_landscape: bool) -> tuple[int, int]:
        whole, page = picture.extent(), _largest(is_landscape, smallest_text)
        across, down = math.ceil(whole.width() / page.width()), math.ceil(whole.height() / page.height())
        return (across * down * across, is_landscape)

    is_landscape = min((False, True), key=cost)
    return is_landscape, tiles(picture.extent(), picture.uncut(), _largest(is_landscape, smallest_text))
