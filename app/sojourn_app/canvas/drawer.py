"""Turns a model into a picture of plain shapes, for the window and for reports."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sojourn.model.project import kind_of
from sojourn_app import theme
from sojourn_app.canvas.symbols import SymbolScene
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation.drawing import Drawing


@dataclass(frozen=True)
class Drawer:
    name: str  # of the picture, for its file
    kind: str  # of the models that it draws
    tables: Sequence[str]  # whose rows the shapes stand for, by name
    draw: Callable[[Any, Lookup], Drawing]

    def can_draw(self, lookup: Lookup) -> bool:
        """A view lives on, hidden, while a model of another kind is shown."""
        return kind_of(lookup.shown) == self.kind

    def scene(self, lookup: Lookup) -> SymbolScene:
        """The picture on white, to export."""
        scene = SymbolScene()
        scene.show_drawing(self.draw(lookup.shown, lookup), theme.LIGHT)
        return scene
