"""A state diagram on paper. Its states are drawn closer together where that saves cutting it into sheets."""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QSizeF

from sojourn.model.states import StateModel
from sojourn_app.analysis import Analysis
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.states.canvas.scene import DiagramScene, diagram_scene
from sojourn_app.workbench import Paper, Printed

_SMALLEST_TEXT = 12  # in pixels: that of a state's description
_CLOSEST = 0.55  # of the distances that the user chose
_OVERLAP = 0.15  # of a sheet, that the next one may repeat
_SPARE = 30  # for labels at the edge, which move a little with their arrows
_KEY = "Green states are up, yellow ones run at reduced output, grey ones are down, and red ones are failed."


def printed(lookup: Lookup, _analysis: Analysis, paper: Paper) -> Iterator[Printed]:
    scene = _fitted(lookup, paper.for_text(_SMALLEST_TEXT))
    yield Printed(f"State diagram of “{lookup.shown.name}”", scene, _KEY, smallest_text=_SMALLEST_TEXT)


def _fitted(lookup: Lookup, paper: Paper) -> DiagramScene:
    scene, (width, height) = diagram_scene(lookup), (paper.on_its_side.width(), paper.on_its_side.height())
    size = scene.extent().size()
    if scene.is_empty or any(size.boundedTo(room) == size for room in paper):
        return scene
    two = 2 - _OVERLAP
    for room in (paper.on_its_side, QSizeF(two * width, height), QSizeF(two * width, two * height)):
        if size.boundedTo(room) == size:
            break
        closer = _drawn_closer(lookup, size - room + QSizeF(_SPARE, _SPARE))
        if closer and _collisions(closer) <= _collisions(scene):
            return closer
    return scene


def _drawn_closer(lookup: Lookup, excess: QSizeF) -> DiagramScene | None:
    """Smaller by this much, or None if the states would come too close."""
    model = lookup.shown
    assert isinstance(model, StateModel)
    places = np.array([(state.x or 0.0, state.y or 0.0) for state in model.states])
    spans = np.maximum(np.ptp(places, axis=0), 1.0)
    factors = np.minimum(1 - np.array([excess.width(), excess.height()]) / spans, 1.0)
    if factors.min() < _CLOSEST:
        return None
    moved = zip(model.states, (places * factors).tolist(), strict=True)
    closer = replace(model, states=tuple(replace(state, x=x, y=y) for state, (x, y) in moved))
    models = tuple(closer if each is model else each for each in lookup.project.models)
    return diagram_scene(Lookup(replace(lookup.project, models=models), lookup.model))


def _collisions(scene: DiagramScene) -> int:
    """How many states and labels overlap."""
    left, top, right, bottom = np.array([area.getCoords() for area in scene.uncut()]).T
    overlaps = (left[:, None] < right) & (right[:, None] > left) & (top[:, None] < bottom) & (bottom[:, None] > top)
    return int(np.triu(overlaps, 1).sum())
