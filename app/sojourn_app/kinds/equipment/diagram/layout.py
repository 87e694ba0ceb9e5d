"""A plant as shapes and wires. Each shape has the name of its row or block, and the holder there as its parent.

| Shape | What it is |
|---|---|
| `area`, `frame` | All that belongs to one place: a row or a closed block, and an open block |
| `box`, `closed` | A unit, and a block whose members are not drawn |
| `name`, `title` | A row's name above its units, and a frame's heading |
| `note`, `bypass` | Small print |
| `capacity`, `shared`, `loss` | Tags. The last is empty until the diagram is shaded |
| `open`, `close` | What is clicked to expand or collapse a block |
| `tank`, `dot` | A buffer, and the two ends of the plant |
"""

import math
from typing import NamedTuple

from sojourn.model.equipment import Block, Subsystem
from sojourn.model.plant_checks import MAX_LEVELS
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment.arrangement import Arrangement, Part, Place
from sojourn_app.kinds.equipment.diagram.captions import Captions, percentage
from sojourn_app.kinds.equipment.diagram.figures import LEAD, Figure, in_line, in_parallel, in_series, levelled, padded
from sojourn_app.presentation.drawing import Drawing, Shape

HEADING = 20.0  # the height of a frame's heading
_PLANT_WIDTH = 1180.0  # a line of this length is still readable across a laptop's editor
_SCREEN_SHAPE = 5.0  # about the width of an editor over its height
_LEAST_ROOM = 300.0
_MOST_PLACES = 20_000  # further blocks are drawn closed
_MOST_UNITS = 4  # drawn for one row
_BOX_WIDTH, _WIDEST_BOX, _BOX_HEIGHT = 100.0, 190.0, 36.0
_NOTE, _TAG = 15.0, 13.0  # heights
_LETTER, _SMALL_LETTER = 7.3, 6.2  # generous widths, as the layout has no fonts to measure


class _Units(NamedTuple):
    """The sizes with which a row's units are stacked under its name."""

    height: float
    gap: float
    name_height: float
    least_width: float


_IN_A_LIST = _Units(20.0, 6.0, 32.0, 150.0)
_IN_A_PLANT = _Units(15.0, 4.0, 19.0, _BOX_WIDTH + 3 * LEAD)  # tighter, as trains stack up


def arrangement_of(lookup: Lookup) -> Arrangement:
    return Arrangement(lookup.rows("subsystems"), lookup.rows("blocks"))


def draw(lookup: Lookup, room: float | None = None, *, is_wide: bool = False) -> Drawing:
    """`room` is the width at which a line is broken, if that is not the window's usual one.

    If it `is_wide`, a large plant's sections stand side by side, so that a screen can show it whole.
    """
    plant, drawing = arrangement_of(lookup), Drawing()
    if not plant.top:
        return drawing
    # A list grows in both directions. A plant keeps its width, and is read downwards like a page.
    across = max(9, math.ceil(math.sqrt(4 * len(plant.rows))))
    room = room or (_PLANT_WIDTH if plant.blocks else across * _IN_A_LIST.least_width)
    layout = _Layout(plant, Captions(plant, lookup))
    figures = [layout.figure(Place(name), room, 0) for name in plant.top]
    line = in_series(figures, room)
    if is_wide and plant.blocks and (columns := round(math.sqrt(_SCREEN_SHAPE * line.height / room))) > 1:
        line = in_series(list(map(levelled, figures)), columns * (room + 2 * LEAD))
    whole = padded(line, LEAD / 2)
    whole.shapes += [Shape("dot", 0.0, whole.inlet, 9, 9), Shape("dot", whole.width, whole.outlet, 9, 9)]
    whole.draw(drawing)
    return drawing


def _shape(
    kind: str, place: Place, left: float, top: float, width: float, height: float, text: str = "", tone: str = "plain"
) -> Shape:
    return Shape(kind, left + width / 2, top + height / 2, width, height, text, place.name, place.holder, tone)


def _width_of(small_print: str) -> float:
    return _SMALL_LETTER * len(small_print) + 10


class _Layout:
    def __init__(self, plant: Arrangement, captions: Captions) -> None:
        self._plant, self._captions = plant, captions
        self._opened: set[str] = set()
        self._standing_by: set[Place] = set()
        self._places = 0

    def figure(self, place: Place, room: float, depth: int, *, is_idle: bool = False) -> Figure:
        """A repeated block shows its members only the first time."""
        part = self._plant.parts[place.name]
        self._places += 1
        if isinstance(part, Subsystem):
            is_single = self._plant.blocks and self._captions.count(part.units) == 1
            figure = self._box(place, part, is_idle) if is_single else self._units(place, part, is_idle)
        elif part.collapsed or part.name in self._opened or depth > MAX_LEVELS or self._places > _MOST_PLACES:
            figure = self._box(place, part, is_idle)
        else:
            self._opened.add(part.name)
            figure = self._frame(place, part, max(room - 6 * LEAD, _LEAST_ROOM), depth, is_idle)
        if part.bypass != 0:
            figure = self._with_bypass(place, part, figure)
        return in_line([figure, self._tank(place, part)]) if part.buffer else figure

    def _facts(self, place: Place, own: list[str]) -> list[str]:
        return [*own, "standby"] if place in self._standing_by else own

    def _tags(self, place: Place, part: Part) -> list[tuple[str, str]]:
        tags = []
        if part.capacity != 1:
            tags.append(("capacity", self._captions.capacity(part)))
        if self._plant.is_shared(place.name):
            tags.append(("shared", "shared"))
        return tags

    def _tag_shapes(self, place: Place, part: Part, left: float, top: float) -> list[Shape]:
        shapes = []
        for kind, text in self._tags(place, part):
            shapes.append(_shape(kind, place, left, top, _width_of(text), _TAG, text))
            left += _width_of(text) + 3
        return shapes

    def _tags_width(self, place: Place, part: Part) -> float:
        return sum(_width_of(text) + 3 for _, text in self._tags(place, part))

    def _box(self, place: Place, part: Part, is_idle: bool) -> Figure:
        """A single unit or a closed block, with its name inside, and its tags on the top edge."""
        is_block = isinstance(part, Block)
        own = self._captions.of_closed(part) if isinstance(part, Block) else self._captions.of_row(part)
        note = ", ".join(self._facts(place, own))
        longest = max(len(part.name) / 2 + 3, *map(len, part.name.split()), 0)
        wide = min(max(_BOX_WIDTH, _LETTER * longest + 10), _WIDEST_BOX)
        wide = max(wide, self._tags_width(place, part) + 44)
        width = max(wide + 2 * LEAD, _width_of(note))
        left, top = (width - wide) / 2, _TAG - 4
        level, bottom = top + _BOX_HEIGHT / 2, top + _BOX_HEIGHT
        figure = Figure(width, bottom + (_NOTE if note else 0), level, level)
        figure.wires = [[(0.0, level), (left, level)], [(left + wide, level), (width, level)]]
        tone = "plain" if is_idle else "gate" if is_block else "event"
        figure.shapes = [
            _shape("area", place, left - 3, 0, wide + 6, figure.height + 2),
            _shape("closed" if is_block else "box", place, left, top, wide, _BOX_HEIGHT, part.name, tone),
            *self._tag_shapes(place, part, left + 4, 0),
            _shape("loss", place, left + wide - 42, 0, 38, _TAG),
        ]
        if note:
            figure.shapes.append(_shape("note", place, 0, bottom + 1, width, _NOTE - 1, note))
        if isinstance(part, Block) and part.collapsed:
            figure.shapes.append(_shape("open", place, left - 6, level - 6, 12, 12))
        return figure

    def _units(self, place: Place, row: Subsystem, is_idle: bool) -> Figure:
        """The units side by side, under the row's name."""
        captions, in_plant = self._captions, bool(self._plant.blocks)
        size = _IN_A_PLANT if in_plant else _IN_A_LIST
        units, running = captions.count(row.units), captions.running_units(row)
        drawn, step = min(units, _MOST_UNITS), size.height + size.gap
        facts = captions.of_row(row)
        if in_plant and drawn < units and running < units:  # its spares are not among the units drawn
            facts.append(f"{units - running} on standby")
        note = ", ".join(self._facts(place, facts))
        width, name_height = size.least_width, size.name_height
        if in_plant:
            width = max(width, min(_LETTER * len(row.name) + 10, _WIDEST_BOX), _width_of(note))
            name_height = name_height if _LETTER * len(row.name) + 10 <= width else _IN_A_LIST.name_height
        left, bottom = (width - _BOX_WIDTH) / 2, name_height + drawn * step
        start, end, level = left - 9, left + _BOX_WIDTH + 9, (name_height + bottom) / 2
        tags = self._tag_shapes(place, row, (width - self._tags_width(place, row)) / 2, bottom + (_NOTE if note else 0))
        figure = Figure(width, bottom + (_NOTE if note or not in_plant else 0) + (_TAG if tags else 0), level, level)
        figure.wires = [[(0.0, level), (start, level)], [(end, level), (width, level)]]
        figure.shapes = [
            _shape("area", place, 3, 0, width - 6, figure.height),
            _shape("name", place, 0, 0, width, name_height, row.name),
            _shape("note", place, 0, bottom, width, _NOTE - 1, note),
            *tags,
        ]
        for unit in range(drawn):
            y, is_spare = name_height + (unit + 0.5) * step, unit >= running
            text = percentage(captions.share(row)) if in_plant or row.share is not None else ""
            if unit == drawn - 1 and units > drawn:
                text, is_spare = f"+ {units - drawn + 1} more", is_spare and running < drawn
            elif is_spare:
                text = "standby" if in_plant else "spare"
            tone = "plain" if is_spare or is_idle else "event"
            figure.wires.append([(start, level), (start, y), (end, y), (end, level)])
            figure.shapes.append(_shape("box", place, left, y - size.height / 2, _BOX_WIDTH, size.height, text, tone))
        figure.shapes.append(_shape("loss", place, left + _BOX_WIDTH - 31, name_height + 3, 38, _TAG))
        return figure

    def _frame(self, place: Place, block: Block, room: float, depth: int, is_idle: bool) -> Figure:
        idle = set(self._captions.idle_members(block))
        self._standing_by.update(Place(name, block.name) for name in idle)
        members = [
            self.figure(Place(name, block.name), room, depth + 1, is_idle=is_idle or name in idle)
            for name in self._plant.members(block.name)
        ]
        if not members:
            inside = Figure(_BOX_WIDTH, _BOX_HEIGHT, _BOX_HEIGHT / 2, _BOX_HEIGHT / 2)
            inside.shapes.append(_shape("note", place, 0, 0, _BOX_WIDTH, _BOX_HEIGHT, "empty"))
        elif block.type == "series":
            inside = in_series(members, room)
        else:
            inside = padded(in_parallel(members, room, len(idle)), LEAD, above=2)
        note = ", ".join(self._facts(place, self._captions.of_block(block)))
        title_width = min(1.1 * _LETTER * len(block.name) + 8, _LEAST_ROOM)
        tags_left = HEADING + title_width
        note_left = tags_left + self._tags_width(place, block)
        wanted = note_left + (_width_of(note) if note else 0) + 44
        has_tags = any(shape.kind in ("capacity", "shared") for member in members for shape in member.shapes)
        frame = padded(
            inside, max(0.0, (wanted - inside.width) / 2), above=HEADING if has_tags else HEADING - 2, below=6
        )
        middle = (HEADING - _TAG) / 2
        frame.shapes = [
            _shape("frame", place, 0, 0, frame.width, frame.height, tone="gate" if block.type == "series" else "plain"),
            _shape("close", place, 5, 4, 12, 12),
            _shape("title", place, HEADING, 0, title_width, HEADING, block.name),
            *self._tag_shapes(place, block, tags_left, middle),
            _shape("note", place, note_left, middle, _width_of(note), _TAG, note),
            _shape("loss", place, frame.width - 42, middle - 1, 38, _TAG),
        ]
        return padded(frame, LEAD / 2)

    def _with_bypass(self, place: Place, part: Part, figure: Figure) -> Figure:
        whole = padded(figure, LEAD, below=_NOTE + 6)
        left, right, low = LEAD / 2, whole.width - LEAD / 2, figure.height + 6
        whole.dashed.append([(left, whole.inlet), (left, low), (right, low), (right, whole.outlet)])
        whole.shapes.append(_shape("bypass", place, 0, low + 1, whole.width, _NOTE - 1, self._captions.bypass(part)))
        return whole

    def _tank(self, place: Place, part: Part) -> Figure:
        text = self._captions.buffer(part)
        wide, tall = max(36.0, _width_of(text)), 42.0
        tank = Figure(wide, tall, tall / 2, tall / 2, [_shape("tank", place, 0, 0, wide, tall, text)])
        return padded(tank, LEAD / 2)
