"""A report as plain data: headings, paragraphs, tables and pictures. The PDF and the Word file both show it.

Lengths are in pixels of 1/96 inch, as on a screen.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from sojourn_app.presentation.sheets import Chart


class Size(NamedTuple):
    width: float
    height: float


PIXELS_PER_INCH = 96
PAPER = Size(794, 1123)  # A4
MARGIN, BOTTOM_MARGIN = 56, 66
PORTRAIT = Size(PAPER.width - 2 * MARGIN, PAPER.height - MARGIN - BOTTOM_MARGIN)  # inside the margins
LANDSCAPE = Size(PAPER.height - 2 * MARGIN, PAPER.width - MARGIN - BOTTOM_MARGIN)
LOGO_ROOM = Size(170, 56)
SHORT_TABLE = 12  # rows: one that has no more is kept on one page
DEEPEST_LISTED = 2  # the level of the headings that the contents go down to

_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=[hd]\b)")  # no line starts with the h of "620 h"


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2, 3]
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["body", "answer", "note", "bullet", "numbered"] = "body"
    lead: str = ""  # in bold, before the text
    keeps_next: bool = False  # on its page, such as the chart that it is about


@dataclass(frozen=True)
class TextTable:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_numeric: Sequence[bool]  # by column: those that are stand to the right
    has_total: bool = False  # in its last row
    is_headline: bool = False  # its first row is set large


@dataclass(frozen=True)
class Figure:
    chart: Chart
    height: float


@dataclass(frozen=True)
class Plate:
    """A diagram, or one tile of it."""

    title: str
    picture: Any  # a `canvas.view.Picture`, which only the writers look into
    area: tuple[float, float, float, float]  # the left, top, width and height of the part that is shown
    scale: float
    is_landscape: bool = False
    note: str = ""

    @property
    def size(self) -> Size:
        return Size(self.area[2] * self.scale, self.area[3] * self.scale)


@dataclass(frozen=True)
class ListOfContents:
    """Each writer fills it in from the headings, as only it knows their pages."""


Block = Heading | Paragraph | TextTable | Figure | Plate | ListOfContents


@dataclass(frozen=True)
class Report:
    title: str
    author: str
    byline: str  # under the title
    footer: str  # on every page, beside its number
    logo: bytes | None  # a PNG file
    front: Sequence[Block]  # the rest of page 1, if it is a page of its own
    body: Sequence[Block]

    @property
    def listed(self) -> list[Heading]:
        """The headings that the contents list."""
        return [block for block in self.body if isinstance(block, Heading) and block.level <= DEEPEST_LISTED]


def printable(text: str) -> str:
    """Control characters become spaces: Word refuses a file that has them, and a PDF would show boxes."""
    text = _BEFORE_UNIT.sub("\u00a0", _UNPRINTABLE.sub(" ", text))
    return text.replace("\u202f", "\u00a0")  # many fonts lack the narrow space


def clipped(text: str, most: int) -> str:
    """On one line, and cut after a sentence or else a word if it is longer than so many characters."""
    text = re.sub(r"[ \t\r\n]+", " ", text).strip()
    if len(text) <= most:
        return text
    sentences, stop, _ = text[:most].rpartition(". ")
    if stop and len(sentences) > most / 3:
        return f"{sentences}. …"
    words = text[:most].rpartition(" ")[0]
    return (words if len(words) > most / 2 else text[:most]) + "…"


def column_widths(least: Sequence[float], natural: Sequence[float], room: float) -> list[float]:
    """Shares the room among columns. With its `natural` width a column needs no line breaks, and with its `least` one
    no breaks inside a word."""
    if sum(natural) <= room:
        return [width + (room - sum(natural)) / len(natural) for width in natural]
    if sum(least) >= room:
        return [width * room / sum(least) for width in least]
    # The columns that lack least are served first, so that short entries stay on one line beside a long text.
    widths, spare = list(least), room - sum(least)
    by_need = sorted(range(len(least)), key=lambda column: natural[column] - least[column])
    for served, column in enumerate(by_need):
        extra = min(natural[column] - least[column], spare / (len(least) - served))
        widths[column], spare = widths[column] + extra, spare - extra
    return widths
