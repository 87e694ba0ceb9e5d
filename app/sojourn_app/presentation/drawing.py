"""A picture as plain shapes and lines, for diagrams that lay themselves out."""

from dataclasses import dataclass, field
from typing import NamedTuple

Point = tuple[float, float]

GRID = 10  # what positions on a canvas snap to


class Shape(NamedTuple):
    """A tuple, which is made several times faster than a frozen class: a plant has thousands."""

    kind: str  # names its outline in canvas/symbols.py
    x: float  # the centre
    y: float
    width: float
    height: float
    text: str = ""
    name: str = ""  # what it stands for in the model
    parent: str = ""  # the name of what it hangs under here
    tone: str = "plain"

    def moved(self, right: float, down: float) -> "Shape":
        """Spelled out, as `_replace` takes much longer."""
        x, y = self.x + right, self.y + down
        return Shape(self.kind, x, y, self.width, self.height, self.text, self.name, self.parent, self.tone)


@dataclass
class Drawing:
    shapes: list[Shape] = field(default_factory=list)
    lines: list[list[Point]] = field(default_factory=list)
    dashed: list[list[Point]] = field(default_factory=list)
    arrows: list[list[Point]] = field(default_factory=list)
