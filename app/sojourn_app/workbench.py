"""What a kind of model declares about its part of the window, in `kinds/<kind>/window.py`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QSizeF
from PySide6.QtGui import QAction

from sojourn.model.project import kind_of
from sojourn_app import registry
from sojourn_app.analysis import Analysis
from sojourn_app.canvas.pane import CanvasPane
from sojourn_app.canvas.view import CanvasView, Picture
from sojourn_app.document import Document
from sojourn_app.editing.grids import Lookup
from sojourn_app.tables.pane import GridPane

Pane = CanvasPane | GridPane

SMALLEST_TEXT = 10  # in pixels, of any picture


@dataclass(frozen=True, kw_only=True)
class Workbench:
    """The editors of one kind of model in one window. Its actions are enabled while such a model is shown."""

    panes: Mapping[str, Pane]  # the tabs in order. A table's pane goes by the name of its table
    canvas: CanvasView  # the main picture, which is zoomed and exported while a table is on show
    view_actions: Sequence[QAction] = ()
    model_actions: Sequence[QAction] = ()
    pane_after_import: Callable[[str], str] = lambda table: table
    show_results: Callable[[Analysis | None], None] = lambda _analysis: None  # None while they are out of date


class Paper(NamedTuple):
    """The most of a picture that can be read on one page of a report, if it has text of the smallest size."""

    upright: QSizeF
    on_its_side: QSizeF

    def for_text(self, smallest: int) -> "Paper":
        """For a picture whose smallest text has this size. The larger that is, the more the picture may be shrunk."""
        return Paper(self.upright * smallest / SMALLEST_TEXT, self.on_its_side * smallest / SMALLEST_TEXT)


class Printed(NamedTuple):
    """A picture for a report. One that is larger than the paper is cut into tiles."""

    title: str
    picture: Picture
    note: str = ""  # on how to read it
    is_detail: bool = False  # it goes into the appendix
    smallest_text: int = SMALLEST_TEXT


@dataclass(frozen=True, kw_only=True)
class KindWindow:
    workbench: Callable[[Document, GridPane], Workbench]  # it is given the pane of parameters, which all kinds share
    pictures: Callable[[Lookup, Analysis | None], Mapping[str, Picture]]  # on white and by name, the main one first
    printed: Callable[[Lookup, Analysis, Paper], Iterable[Printed]] | None = None  # if that is not just the main one


def window_of_kind(kind: str) -> KindWindow:
    return registry.load(kind, "window", KindWindow)


def pictures(lookup: Lookup, analysis: Analysis | None = None) -> dict[str, Picture]:
    """Those of a model's pictures that show anything."""
    found = window_of_kind(kind_of(lookup.shown)).pictures(lookup, analysis)
    return {name: picture for name, picture in found.items() if not picture.is_empty}


def printed(lookup: Lookup, analysis: Analysis, paper: Paper) -> Iterator[Printed]:
    """The pictures of a model that its report shows."""
    if own := window_of_kind(kind_of(lookup.shown)).printed:
        yield from (each for each in own(lookup, analysis, paper) if not each.picture.is_empty)
    elif main := next(iter(pictures(lookup, analysis).values()), None):
        yield Printed(f"Diagram of “{lookup.shown.name}”", main)
