"""Lays out pieces of a block diagram in series and in parallel. It knows nothing of what they stand for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from sojourn_app.presentation.drawing import Drawing, Point, Shape

LEAD = 10.0  # of wire between a junction and what it feeds
_LINE_GAP = 10.0  # on either side of the wire that leads back to the next line
_BRANCH_GAP = 6.0
_MOST_STACKED = 8  # more branches than this stand in several columns, if there is room


@dataclass
class Figure:
    """A rectangle that the flow enters on the left and leaves on the right. Positions count from its top left."""

    width: float
    height: float
    inlet: float  # how far down the flow enters
    outlet: float
    shapes: list[Shape] = field(default_factory=list)
    wires: list[list[Point]] = field(default_factory=list)
    dashed: list[list[Point]] = field(default_factory=list)
    inner: list[tuple["Figure", float, float]] = field(default_factory=list)

    def draw(self, drawing: Drawing, left: float = 0.0, top: float = 0.0) -> None:
        """Its shapes come before those of the figures within it."""
        drawing.shapes += [shape.moved(left, top) for shape in self.shapes]
        drawing.lines += [[(x + left, y + top) for x, y in line] for line in self.wires]
        drawing.dashed += [[(x + left, y + top) for x, y in line] for line in self.dashed]
        for figure, x, y in self.inner:
            figure.draw(drawing, left + x, top + y)


def padded(figure: Figure, side: float, above: float = 0.0, below: float = 0.0) -> Figure:
    """With room around it, and wires across that room."""
    width, inlet, outlet = figure.width + 2 * side, figure.inlet + above, figure.outlet + above
    wires = [[(0.0, inlet), (side, inlet)], [(width - side, outlet), (width, outlet)]]
    return Figure(width, figure.height + above + below, inlet, outlet, wires=wires, inner=[(figure, side, above)])


def levelled(figure: Figure) -> Figure:
    """With a wire back to the height of its inlet, so that a line of such figures does not step down."""
    if figure.outlet == figure.inlet:
        return figure
    turn, width = figure.width + LEAD / 2, figure.width + LEAD
    wire = [(figure.width, figure.outlet), (turn, figure.outlet), (turn, figure.inlet), (width, figure.inlet)]
    return Figure(width, figure.height, figure.inlet, figure.inlet, wires=[wire], inner=[(figure, 0.0, 0.0)])


def in_line(figures: Sequence[Figure]) -> Figure:
    """Each starts at the height at which the one before it ends."""
    placed, x, level = [], 0.0, 0.0
    for figure in figures:
        placed.append((figure, x, level - figure.inlet))
        x, level = x + figure.width, level + figure.outlet - figure.inlet
    top, bottom = min(y for _, _, y in placed), max(y + figure.height for figure, _, y in placed)
    return Figure(x, bottom - top, -top, level - top, inner=[(figure, x, y - top) for figure, x, y in placed])


def in_series(figures: Sequence[Figure], room: float) -> Figure:
    """Wrapped like text where it is wider than `room`, with a wire that leads back between the lines."""
    lines: list[list[Figure]] = [[]]
    used = 0.0
    for figure in figures:
        if lines[-1] and used + figure.width > room:
            lines.append([])
            used = 0.0
        lines[-1].append(figure)
        used += figure.width
    if len(lines) == 1:
        return in_line(figures)
    drawn = [in_line(line) for line in lines]
    whole = Figure(max(line.width for line in drawn) + 2 * LEAD, 0.0, drawn[0].inlet, 0.0)
    wire: list[Point] = [(0.0, whole.inlet)]
    turn, back, top = LEAD / 2, 0.0, 0.0
    for line in drawn:
        if whole.inner:
            wire += [(wire[0][0] + turn, wire[0][1]), (wire[0][0] + turn, back), (turn, back), (turn, top + line.inlet)]
        whole.wires.append([*wire, (LEAD, top + line.inlet)])
        whole.inner.append((line, LEAD, top))
        whole.height, whole.outlet = top + line.height, top + line.outlet
        wire = [(LEAD + line.width, whole.outlet)]
        back, top = whole.height + _LINE_GAP, whole.height + 2 * _LINE_GAP
    whole.wires.append([*wire, (whole.width, whole.outlet)])
    return whole


def in_parallel(figures: Sequence[Figure], room: float, idle: int = 0) -> Figure:
    """Stacked between two headers. The last `idle` branches are joined by dashed wires."""
    branches = [(figure, index >= len(figures) - idle) for index, figure in enumerate(figures)]
    fitting = int(room // (max(figure.width for figure in figures) + 3 * LEAD))
    if len(figures) <= _MOST_STACKED or fitting < 2:
        return _between_headers(branches)
    tall = math.ceil(len(figures) / min(fitting, math.ceil(len(figures) / (_MOST_STACKED / 2))))
    return _in_columns([_stack(branches[start : start + tall]) for start in range(0, len(figures), tall)])


def _stack(branches: Sequence[tuple[Figure, bool]]) -> Figure:
    """Branches one below another, each wired to both edges."""
    stack = Figure(max(figure.width for figure, _ in branches) + 2 * LEAD, -_BRANCH_GAP, 0.0, 0.0)
    for figure, is_idle in branches:
        top = stack.height + _BRANCH_GAP
        inlet, outlet = top + figure.inlet, top + figure.outlet
        wires = stack.dashed if is_idle else stack.wires
        wires += [[(0.0, inlet), (LEAD, inlet)], [(LEAD + figure.width, outlet), (stack.width, outlet)]]
        stack.inner.append((figure, LEAD, top))
        stack.height = top + figure.height
    return stack


def _ends(stack: Figure) -> tuple[list[float], list[float]]:
    return [top + each.inlet for each, _, top in stack.inner], [top + each.outlet for each, _, top in stack.inner]


def _between_headers(branches: Sequence[tuple[Figure, bool]]) -> Figure:
    stack = _stack(branches)
    inlets, outlets = _ends(stack)
    stack.inlet = stack.outlet = (inlets[0] + outlets[-1]) / 2
    for x, levels in ((0.0, [*inlets, stack.inlet]), (stack.width, [*outlets, stack.outlet])):
        stack.wires.append([(x, min(levels)), (x, max(levels))])
    return stack


def _in_columns(stacks: Sequence[Figure]) -> Figure:
    """A header along the top feeds every column, and one along the bottom collects from them."""
    bottom = max(stack.height for stack in stacks) + 2 * LEAD
    whole = Figure(-LEAD, bottom + 2, bottom / 2, bottom / 2)
    for stack in stacks:
        left = whole.width + LEAD
        whole.width = left + stack.width
        inlets, outlets = _ends(stack)
        whole.inner.append((stack, left, LEAD))
        whole.wires += [
            [(0.0, 2.0), (left, 2.0), (left, LEAD + inlets[-1])],
            [(whole.width, LEAD + outlets[0]), (whole.width, bottom)],
        ]
    whole.wires += [
        [(0.0, 2.0), (0.0, whole.inlet)],
        [(stacks[0].width, bottom), (whole.width, bottom), (whole.width, whole.outlet)],
    ]
    return whole
