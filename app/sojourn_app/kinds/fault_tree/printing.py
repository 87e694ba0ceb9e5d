"""A tree on paper. A large one becomes several small trees, joined by transfer triangles, that each fit a page."""

import itertools
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial

from msgspec.structs import replace
from PySide6.QtCore import QSizeF

from sojourn.model.fault_tree import FaultTreeModel
from sojourn_app import theme
from sojourn_app.analysis import Analysis
from sojourn_app.canvas.symbols import SymbolScene
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.fault_tree.drawings import Page, fault_tree, figures_of
from sojourn_app.presentation.drawing import Drawing
from sojourn_app.workbench import Paper, Printed

_LEAF_WIDTH, _LEAF_HEIGHT, _ABOVE_STACK = 140, 66, 290  # the last is room for two levels of gates
_SMALLEST_TEXT = 11  # in pixels: that of the figures under an event
_MARGINS = 44  # that a picture adds around its shapes
_MOST_PARTS = 99  # more than a report shows, and a triangle has room for two digits
_TRANSFER = "A triangle has the number of the part in which its gate is drawn. The other parts are in the appendix."


def printed(lookup: Lookup, _analysis: Analysis, paper: Paper) -> Iterator[Printed]:
    return (each._replace(smallest_text=_SMALLEST_TEXT) for each in _parts(lookup, paper.for_text(_SMALLEST_TEXT)))


def _parts(lookup: Lookup, paper: Paper) -> Iterator[Printed]:
    model = lookup.shown
    assert isinstance(model, FaultTreeModel)
    for room in paper:
        drawing, closed = _Branches(lookup, model, room).grown(model.top)
        if not closed and _fits(drawing, room):
            yield Printed(f"Fault tree of “{model.name}”", _scene(drawing))
            return
    branches, tops, drawings = _Branches(lookup, model, paper.upright), [model.top], []
    for top in itertools.islice(tops, _MOST_PARTS):
        drawing, closed = branches.grown(top)
        drawings.append(drawing)
        tops += closed
    parts = {gate: tops.index(top) + 1 for gate, top in branches.opened_under.items()}
    for number, (top, drawing) in enumerate(zip(tops, drawings, strict=False), 1):
        drawing.shapes = [
            shape._replace(text=str(parts.get(shape.name, ""))) if shape.kind == "triangle" else shape
            for shape in drawing.shapes
        ]
        title = f"Fault tree of “{model.name}”" + (f", part {number}: “{top}”" if len(tops) > 1 else "")
        yield Printed(title, _scene(drawing), _TRANSFER if number == 1 < len(tops) else "", is_detail=number > 1)


class _Branches:
    def __init__(self, lookup: Lookup, model: FaultTreeModel, room: QSizeF) -> None:
        self._model, self._room, self._figures = model, room, cache(partial(figures_of, lookup))
        self._gates = {gate.name: replace(gate, collapsed=False) for gate in model.gates}
        self._events = {event.name: event for event in model.events}
        self._placed = {model.top}  # the gates that are open in some drawing, or wait for one of their own
        self.opened_under: dict[str, str] = {}  # by gate: the top of the drawing that shows its inputs
        self._page = Page(
            Counter(name for gate in model.gates for name in gate.inputs),
            int((room.width() - _MARGINS) // _LEAF_WIDTH),
            int((room.height() - _ABOVE_STACK) // _LEAF_HEIGHT),
        )

    def grown(self, top: str) -> tuple[Drawing, list[str]]:
        """Opens gates from this one down while the drawing fits. Also returns those that need a page of their own."""
        opened = [top] if top in self._gates else []
        drawing, closed = self._draw(top, opened), []
        for gate in opened:
            for name in self._gates[gate].inputs:
                if name not in self._gates or name in self._placed:
                    continue
                self._placed.add(name)
                if _fits(trial := self._draw(top, [*opened, name]), self._room):
                    drawing = trial
                    opened.append(name)
                else:
                    closed.append(name)
        self.opened_under |= dict.fromkeys(opened, top)
        return drawing, closed

    def _draw(self, top: str, opened: list[str]) -> Drawing:
        """From only the records that it shows, as a large tree takes thousands of trials."""
        names = dict.fromkeys([top, *(name for gate in opened for name in self._gates[gate].inputs)])
        gates = (self._gates[name] for name in names if name in self._gates)
        part = replace(
            self._model,
            top=top,
            gates=tuple(gate if gate.name in opened else replace(gate, collapsed=True) for gate in gates),
            events=tuple(self._events[name] for name in names if name in self._events),
        )
        return fault_tree(part, self._figures, self._page)


def _fits(drawing: Drawing, room: QSizeF) -> bool:
    shapes = drawing.shapes
    across = max(s.x + s.width / 2 for s in shapes) - min(s.x - s.width / 2 for s in shapes)
    down = max(s.y + s.height / 2 for s in shapes) - min(s.y - s.height / 2 for s in shapes)
    return across + _MARGINS <= room.width() and down + _MARGINS <= room.height()


def _scene(drawing: Drawing) -> SymbolScene:
    scene = SymbolScene()
    scene.show_drawing(drawing, theme.LIGHT)
    return scene
