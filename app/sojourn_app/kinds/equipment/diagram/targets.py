"""What lies at a point of the block diagram, where a dragged part would land, and which part an arrow key leads to."""

import math
from collections.abc import Collection
from typing import NamedTuple

from sojourn.errors import quoted
from sojourn_app.kinds.equipment.arrangement import TOP, Place
from sojourn_app.kinds.equipment.diagram.layout import HEADING
from sojourn_app.kinds.equipment.structure import Side
from sojourn_app.presentation.drawing import Drawing, Shape

_REACH = 70.0  # further than this from every part, a drop does nothing
_PARALLEL_BAND = 0.25  # this share of a part's height, at its top and its bottom, means in parallel
_WORDS: dict[Side, str] = {
    "before": "In series, before",
    "after": "In series, after",
    "above": "In parallel with",
    "below": "In parallel with",
    "inside": "Into",
}


class Drop(NamedTuple):
    target: Place
    side: Side

    @property
    def words(self) -> str:
        return f"{_WORDS[self.side]} {quoted(self.target.name)}"


def place_of(shape: Shape) -> Place:
    return Place(shape.name, shape.parent)


def _distance(shape: Shape, x: float, y: float) -> float:
    return math.hypot(max(abs(x - shape.x) - shape.width / 2, 0), max(abs(y - shape.y) - shape.height / 2, 0))


def is_in_heading(area: Shape, y: float) -> bool:
    return area.kind == "frame" and y < area.y - area.height / 2 + HEADING - 4


class Targets:
    def __init__(self, drawing: Drawing) -> None:
        self.areas = {place_of(shape): shape for shape in drawing.shapes if shape.kind in ("area", "frame")}

    def drop_at(self, x: float, y: float, carried: Collection[str]) -> Drop | None:
        """`carried` names what is dragged and all that it holds. On one of those there is no drop."""
        around = [area for area in self.areas.values() if _distance(area, x, y) == 0]
        if any(area.name in carried for area in around):
            return None
        frame = next((area for area in reversed(around) if area.kind == "frame"), None)
        holder = frame.name if frame else TOP
        members = [area for area in self.areas.values() if area.parent == holder and area.name not in carried]
        nearest = min(members, key=lambda area: _distance(area, x, y), default=None)
        if frame and (nearest is None or is_in_heading(frame, y)):
            return Drop(place_of(frame), "inside")
        if nearest is None or (frame is None and _distance(nearest, x, y) > _REACH):
            return None
        across, down = (x - nearest.x) / nearest.width, (y - nearest.y) / nearest.height
        if abs(across) <= 1 / 2 and abs(down) > 1 / 2 - _PARALLEL_BAND:
            return Drop(place_of(nearest), "above" if down < 0 else "below")
        return Drop(place_of(nearest), "before" if across < 0 else "after")

    def within(self, left: float, top: float, right: float, bottom: float) -> list[Place]:
        """The frames that a band encloses, and the other parts whose middles it covers."""

        def is_caught(area: Shape) -> bool:
            wide, tall = (area.width / 2, area.height / 2) if area.kind == "frame" else (0.0, 0.0)
            return left <= area.x - wide and area.x + wide <= right and top <= area.y - tall and area.y + tall <= bottom

        return [place for place, area in self.areas.items() if is_caught(area)]

    def along(self, place: Place | None, by: int) -> Place | None:
        """The previous or next place as the diagram is read, where a block comes before its members."""
        places = list(self.areas)
        at = places.index(place) + by if place in self.areas else 0
        return places[at] if 0 <= at < len(places) else None

    def over_or_under(self, place: Place, by: int) -> Place | None:
        """The nearest of the same sort, frame or not, above (-1) or below (1)."""
        here = self.areas[place]
        beyond = (
            area
            for area in self.areas.values()
            if area.kind == here.kind and by * (area.y - here.y) >= (area.height + here.height) / 2 - 3
        )
        nearest = min(beyond, key=lambda area: abs(area.y - here.y) + 2 * abs(area.x - here.x), default=None)
        return place_of(nearest) if nearest else None
