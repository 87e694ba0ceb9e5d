"""A fault tree drawn as itself, as a Petri net, and as a block diagram."""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, field

from sojourn.model.fault_tree import Event, FaultTreeModel, Gate
from sojourn_app.editing.durations import time_as_typed
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation.drawing import Drawing, Shape
from sojourn_app.presentation.numbers import rounded

MAX_DRAWN = 4000
MAX_DEPTH = 100  # deeper gates are drawn closed

_WIDTH, _HEIGHT, _GAP = 124.0, 42.0, 12.0
_LEVEL = 122.0
_ROW = 66.0  # of events stacked under a gate
_STACK = _WIDTH + _GAP + 50  # the width of a stack of events, with their symbols
_SIDE_BY_SIDE = 14  # a tree with more leaves stacks them, or it would be too wide to read


@dataclass(frozen=True)
class Page:
    """How to draw a part of a tree for a printed page."""

    uses: Counter[str]  # how often the whole tree uses each gate and event
    most_side_by_side: int
    most_stacked: int  # further events start another stack


@dataclass
class _Use:
    """One appearance of a gate or event. A gate's inputs are drawn under its first appearance only."""

    record: Gate | Event
    parent: str
    is_shared: bool
    inputs: list["_Use"] = field(default_factory=list)
    is_closed: bool = False
    width: float = 0.0
    height: float = 0.0

    def walk(self) -> Iterator["_Use"]:
        yield self
        for each in self.inputs:
            yield from each.walk()


def _unfold(model: FaultTreeModel, repeats: int = 0, uses: Counter[str] | None = None) -> _Use | None:
    """A shared gate is opened again while there are fewer than `repeats` appearances."""
    records: dict[str, Gate | Event] = {g.name: g for g in model.gates} | {e.name: e for e in model.events}
    if model.top not in records:
        return None
    uses = uses or Counter(name for gate in model.gates for name in gate.inputs)
    top = _Use(records[model.top], "", False)
    pending, opened = [(top, 0)], set()
    for use, depth in pending:
        if isinstance(gate := use.record, Gate):
            use.is_closed = (
                gate.collapsed
                or (gate.name in opened and len(pending) >= repeats)
                or depth == MAX_DEPTH
                or len(pending) + len(gate.inputs) > MAX_DRAWN
            )
            if not use.is_closed:
                opened.add(gate.name)
                use.inputs = [_Use(records[name], gate.name, uses[name] > 1) for name in gate.inputs if name in records]
                pending += [(each, depth + 1) for each in use.inputs]
    return top


def _shape(
    use: _Use, kind: str, x: float, y: float, width: float, height: float, text: str = "", tone: str = "plain"
) -> Shape:
    return Shape(kind, x, y, width, height, text, use.record.name, use.parent, tone)


def _box(use: _Use, x: float, y: float) -> Shape:
    return _shape(
        use, "box", x, y, _WIDTH, _HEIGHT, use.record.name, "gate" if isinstance(use.record, Gate) else "plain"
    )


def _symbol(use: _Use, x: float, y: float, struck: Container[str]) -> Shape:
    """`struck` holds the members of common-cause groups."""
    record = use.record
    if isinstance(record, Event):
        kind = {"house": "house", "blank": "diamond", "another model": "model"}.get(record.kind, "circle")
        marks = ("R" if use.is_shared else "") + ("β" if record.name in struck else "")
        return _shape(use, kind, x, y, 26, 26, marks, "event")
    if use.is_closed:
        return _shape(use, "triangle", x, y, 34, 30, "+" if record.collapsed else "", "gate")
    text = f"{record.votes or 'k'}/{len(record.inputs)}" if record.type == "atleast" else record.type.upper()
    return _shape(use, record.type, x, y + 6, 48 if record.type == "imply" else 44, 40, text, "gate")


def figures_of(lookup: Lookup, event: Event) -> str:
    """The lines under an event's symbol."""
    if event.house is not None:
        return str(event.house).lower()
    if event.model is not None:
        return f"model: {event.model}"
    if isinstance(event.probability, str) and lookup.nominal(event.probability) is None:
        return f"p {event.probability}"  # such as a formula in t
    if event.life is not None:
        law = lookup.law(event.life.distribution, event.life.given)
        mean = f"\nmean {time_as_typed(lookup, event.life, float(law.mean), 3)}" if law else ""
        return f"{event.life.distribution.capitalize()} life{mean}"
    unit, probability = lookup.unit_of(event, "failure_rate"), lookup.nominal(event.probability)
    parts = (
        ("MTBF" if unit and unit.dimension == "time" else "λ", lookup.nominal_as_typed(event, "failure_rate", 3)),
        ("τ", "" if event.test_interval else lookup.nominal_as_typed(event, "repair_time", 3)),  # two lines fit
        ("test", lookup.nominal_as_typed(event, "test_interval", 3)),
        ("p", "" if probability is None else rounded(probability, 3)),
    )
    return "\n".join(f"{sign} {text}" for sign, text in parts if text) or "no figures yet"


def _is_implication(use: _Use) -> bool:
    return isinstance(use.record, Gate) and use.record.type == "imply"


def _measure(use: _Use, split: Callable[[_Use], tuple[list[_Use], list[_Use]]], tallest: int = MAX_DRAWN) -> float:
    beside, stacked = split(use)
    stacks = math.ceil(len(stacked) / tallest)
    use.width = max(_WIDTH + _GAP, sum(_measure(each, split, tallest) for each in beside) + stacks * _STACK)
    return use.width


def fault_tree(model: FaultTreeModel, figures: Callable[[Event], str], page: Page | None = None) -> Drawing:
    drawing = Drawing()
    if (top := _unfold(model, uses=page.uses if page else None)) is None:
        return drawing
    tallest = page.most_stacked if page else MAX_DRAWN
    struck = {member for cause in model.common_causes for member in cause.members}
    is_large = sum(not use.inputs for use in top.walk()) > (page.most_side_by_side if page else _SIDE_BY_SIDE)

    def split(use: _Use) -> tuple[list[_Use], list[_Use]]:
        leaves = [each for each in use.inputs if not each.inputs and not _is_implication(use)]
        return (
            ([each for each in use.inputs if each.inputs], leaves) if is_large and len(leaves) > 1 else (use.inputs, [])
        )

    def place(use: _Use, left: float, y: float) -> float:
        beside, stacked = split(use)
        stems, bus = [], y + _LEVEL - _HEIGHT / 2 - 12
        start = left
        for first in range(0, len(stacked), tallest):
            stack = stacked[first : first + tallest]
            stems.append(start + 14)
            drawing.lines.append([(stems[-1], bus), (stems[-1], y + _LEVEL + (len(stack) - 1) * _ROW)])
            for row, each in enumerate(stack):
                x, level = start + 24 + _WIDTH / 2, y + _LEVEL + row * _ROW
                drawing.lines.append([(stems[-1], level), (x + _WIDTH / 2 + 12, level)])
                drawing.shapes += [_box(each, x, level), _symbol(each, x + _WIDTH / 2 + 18, level, struck)]
                if isinstance(each.record, Event):
                    drawing.shapes.append(
                        _shape(each, "text", x, level + 30, _WIDTH + 50, 16, figures(each.record).replace("\n", ", "))
                    )
            start += _STACK
        for each in beside:
            stems.append(place(each, start, y + _LEVEL))
            drawing.lines.append([(stems[-1], bus), (stems[-1], y + _LEVEL)])
            start += each.width
        if _is_implication(use):  # the only gate whose inputs have an order
            marks = zip(stems, ("if", "then"), strict=False)
            drawing.shapes += [Shape("text", stem, bus - 9, 40, 16, word) for stem, word in marks]
        x = left + use.width / 2 if stacked or not stems else (stems[0] + stems[-1]) / 2
        drawing.lines.append([(x, y), (x, bus if stems else y + 40)])
        if stems:
            drawing.lines.append([(min(x, *stems), bus), (max(x, *stems), bus)])
        drawing.shapes += [_box(use, x, y), _symbol(use, x, y + 44, struck)]
        if isinstance(use.record, Event):
            drawing.shapes.append(_shape(use, "text", x, y + 76, _WIDTH + _GAP, 32, figures(use.record)))
        return x

    _measure(top, split, tallest)
    place(top, -top.width / 2, 0.0)
    return drawing


def petri_net(model: FaultTreeModel) -> Drawing:
    """A place for each event and gate, one transition for an AND, and one for each input of an OR.

    A vote counts its inputs in a place of its own. A place that is drawn twice is one place, marked R.
    """
    drawing = Drawing()
    if (top := _unfold(model)) is None:
        return drawing

    def place(use: _Use, left: float, y: float) -> float:
        kind = use.record.type if isinstance(use.record, Gate) else ""
        below, xs = y + (210 if kind == "atleast" else 130), []
        for each in use.inputs:
            xs.append(place(each, left, below))
            left += each.width
        x = (xs[0] + xs[-1]) / 2 if xs else left + use.width / 2
        goal = y
        if kind == "atleast" and xs and isinstance(use.record, Gate):
            goal = y + 90
            drawing.shapes += [_shape(use, "bar", x, y + 45, 44, 6), _shape(use, "circle", x, goal, 22, 22)]
            drawing.shapes.append(
                _shape(use, "text", x + 42, y + 64, 70, 16, f"weight {use.record.votes or use.record.k}")
            )
            drawing.arrows += [[(x, goal - 11), (x, y + 48)], [(x, y + 42), (x, y + 16)]]
        bar = below - 62
        has_bar_each = kind in ("or", "atleast", "nand", "imply")
        for index, start in enumerate(xs):
            at = start if has_bar_each else x + 36 * ((index + 0.5) / len(xs) - 0.5)
            if kind in ("not", "nand", "nor") or (kind == "imply" and index == 0):  # an inhibitor arc
                drawing.lines.append([(start, below - 16), (at, bar + 8)])
                drawing.shapes.append(_shape(use, "circle", at, bar + 8, 9, 9))
            else:
                drawing.arrows.append([(start, below - 16), (at, bar + 3)])
        for at in xs if has_bar_each or not xs else [x]:
            drawing.shapes.append(_shape(use, "bar", at, bar, 44, 6))
            way = complex(at - x, bar - goal) / abs(complex(at - x, bar - goal)) * (17 if goal == y else 12)
            drawing.arrows.append([(at, bar - 3), (x + way.real, goal + way.imag)])
        if xs and (guard := {"xor": "odd number", "iff": "both or neither"}.get(kind)):
            drawing.shapes.append(_shape(use, "text", x + 80, bar, 110, 16, guard))
        mark = "R" if use.is_shared else "+" if use.is_closed else ""
        drawing.shapes.append(_shape(use, "circle", x, y, 32, 32, mark, "gate" if kind else "event"))
        spot = (x + 22 + _WIDTH / 2, y - 12, "left") if xs else (x, y + 36, "text")
        drawing.shapes.append(_shape(use, spot[2], spot[0], spot[1], _WIDTH, 34, use.record.name))
        return x

    _measure(top, lambda use: (use.inputs, []))
    place(top, -top.width / 2, 0.0)
    return drawing


def block_diagram(model: FaultTreeModel) -> Drawing:
    """The ways for the plant to work: an OR gate's inputs stand in series, and an AND gate's in parallel."""
    drawing = Drawing()
    if model.has_negation or (top := _unfold(model, repeats=80)) is None:
        return drawing

    def in_series(use: _Use) -> bool:
        return isinstance(use.record, Gate) and use.record.type == "or"

    def vote(use: _Use) -> str:
        gate = use.record
        return (
            f"{len(gate.inputs) - gate.votes + 1 if gate.votes else '?'}/{len(gate.inputs)}"
            if isinstance(gate, Gate) and gate.k
            else ""
        )

    def measure(use: _Use) -> None:
        for each in use.inputs:
            measure(each)
        widths, heights = [each.width for each in use.inputs], [each.height for each in use.inputs]
        if not use.inputs:
            use.width, use.height = _WIDTH + 28, _HEIGHT + 16
        elif in_series(use):
            use.width, use.height = sum(widths), max(heights)
        else:
            use.width, use.height = max(widths) + 28 + (36 if vote(use) else 0), sum(heights)

    def place(use: _Use, left: float, y: float) -> None:
        right = left + use.width
        if not use.inputs:
            drawing.lines.append([(left, y), (right, y)])
            text = use.record.name + (" (R)" if use.is_shared else "")
            drawing.shapes.append(
                _shape(
                    use,
                    "box",
                    (left + right) / 2,
                    y,
                    _WIDTH,
                    _HEIGHT,
                    text,
                    "gate" if isinstance(use.record, Gate) else "event",
                )
            )
        elif in_series(use):
            for each in use.inputs:
                place(each, left, y)
                left += each.width
        else:
            start, end, top = left + 14, right - 14 - (18 if vote(use) else 0), y - use.height / 2
            drawing.lines += [[(left, y), (start, y)], [(end, y), (right, y)]]
            for each in use.inputs:
                level, top = top + each.height / 2, top + each.height
                drawing.lines += [[(start, y), (start, level)], [(start + each.width, level), (end, level), (end, y)]]
                place(each, start, level)
            if vote(use):
                drawing.shapes.append(_shape(use, "circle", end, y, 34, 34, vote(use), "gate"))

    measure(top)
    place(top, -top.width / 2, 0.0)
    drawing.shapes += [Shape("dot", side * top.width / 2, 0.0, 9, 9) for side in (-1, 1)]
    return drawing
