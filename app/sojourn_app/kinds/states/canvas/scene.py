"""A picture of a state model, for the editor and for export."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Literal

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsItem

from sojourn.model.problems import Problem
from sojourn.model.states import State, StateModel, Timer, Transition
from sojourn.model.timing import Timing
from sojourn_app import theme as themes
from sojourn_app.canvas.overview import Landmark
from sojourn_app.canvas.painting import point
from sojourn_app.canvas.view import Picture
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Selection
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.states.canvas.items import ArrowItem, ArrowLook, LabelItem, StateItem, StateLook
from sojourn_app.kinds.states.canvas.routing import place_labels, route
from sojourn_app.kinds.states.columns import rate_text
from sojourn_app.kinds.states.layout import is_drawable
from sojourn_app.kinds.states.timers import on_the_diagram
from sojourn_app.presentation.numbers import rounded

Labels = Literal["names", "values", "both"]

_LIVE_ARROWS = 60  # up to this many, dragging a state rearranges every arrow and label


class DiagramScene(Picture):
    """Items are listed by their rows in the model. Python must hold them, or they vanish."""

    def __init__(self) -> None:
        super().__init__()
        self.states: list[StateItem] = []
        self.arrows: list[ArrowItem] = []
        self.labels: list[LabelItem] = []
        self.theme = themes.LIGHT
        self._ends: list[tuple[int, int]] = []
        self._geometry: object = None

    def show_model(
        self,
        lookup: Lookup,
        theme: themes.Theme,
        labels: Labels = "names",
        problems: Sequence[Problem] = (),
        probabilities: Sequence[float] | None = None,
    ) -> None:
        """Items whose look is unchanged stay. Empty `probabilities` are wanted, but not known yet."""
        model = lookup.shown
        if not isinstance(model, StateModel) or not is_drawable(model):
            model = StateModel("")
        faults = {(p.table, p.row): p for p in reversed(problems) if p.model == model.name}
        before: set[QGraphicsItem] = {*self.states, *self.arrows, *self.labels}
        same = theme is self.theme
        old_states = {item.look: item for item in self.states if same}
        old_arrows = {(i, a.look): (a, self.labels[i]) for i, a in enumerate(self.arrows) if same}
        self.theme, self.states, self.arrows, self.labels = theme, [], [], []
        self.setBackgroundBrush(QColor(theme.paper))
        running = Timing(model).entered_running()
        for row, state in enumerate(model.states):
            fault = faults.get(("states", row))
            share = None if probabilities is None else probabilities[row] if row < len(probabilities) else math.nan
            look = StateLook(
                state.name,
                state.status,
                state.label,
                state.initial != 0,
                state.name in running,
                share,
                bool(fault and fault.blocks),
            )
            item = old_states.get(look) or StateItem(look, theme)
            item.setPos(state.x or 0.0, state.y or 0.0)
            item.setToolTip(themes.tip(fault.message if fault else _about(state, running.get(state.name, ()))))
            self.states.append(item)
        timers = {timer.name: timer for timer in model.timers}
        for row, transition in enumerate(model.transitions):
            timer = timers.get(transition.timer or "")
            fault = faults.get(("transitions", row))
            drawn = ArrowLook(
                _label(lookup, transition, timer, labels),
                fault is not None,
                transition.timer is not None,
                transition.probability != 1,
            )
            arrow, label = old_arrows.get((row, drawn)) or (ArrowItem(drawn, theme), LabelItem(drawn, theme))
            about = f"{transition.source} → {transition.target}\n{_label(lookup, transition, timer, 'both')}"
            label.setToolTip(themes.tip(fault.message if fault else about))
            self.arrows.append(arrow)
            self.labels.append(label)
        after: list[QGraphicsItem] = [*self.states, *self.arrows, *self.labels]
        for gone in before.difference(after):
            self.removeItem(gone)
        for new in after:
            if new not in before:
                self.addItem(new)
                self._geometry = None
        rows = {state.name: row for row, state in enumerate(model.states)}
        self._ends = [(rows[t.source], rows[t.target]) for t in model.transitions]
        self._arrange()

    def uncut(self) -> list[QRectF]:
        items: list[StateItem | LabelItem] = [*self.states, *self.labels]
        return [item.rect.translated(item.pos()) for item in items]

    def drag(self, places: Mapping[int, QPointF]) -> None:
        """Shows states at other places, without any change to the model."""
        for row, place in places.items():
            self.states[row].setPos(place)
        if len(self.arrows) <= _LIVE_ARROWS:
            self._arrange()
        else:
            self._arrange([row for row, ends in enumerate(self._ends) if not places.keys().isdisjoint(ends)])

    def _arrange(self, only: list[int] | None = None) -> None:
        boxes = [item.box for item in self.states]
        geometry = (boxes, self._ends, only)
        if geometry == self._geometry:
            return
        self._geometry = geometry
        rows = range(len(self.arrows)) if only is None else only
        curves = route(boxes, [self._ends[row] for row in rows])
        halves = [complex(self.labels[row].rect.right(), self.labels[row].rect.bottom()) for row in rows]
        for row, curve, centre in zip(rows, curves, place_labels(boxes, curves, halves), strict=True):
            self.arrows[row].follow(curve)
            self.labels[row].setPos(point(centre))

    def show_selection(self, selection: Selection) -> None:
        for row, item in enumerate(self.states):
            item.chosen = row in selection.get("states", ())
        for row, (arrow, label) in enumerate(zip(self.arrows, self.labels, strict=True)):
            arrow.chosen = label.chosen = row in selection.get("transitions", ())
        self.update()

    def landmarks(self, area: QRectF) -> list[Landmark]:
        """The selected states, the start, and those with the most arrows. Then descriptions, where there is room."""
        arrows = Counter(row for ends in self._ends for row in ends)
        order = sorted(enumerate(self.states), key=lambda at: (not at[1].chosen, not at[1].look.starts, -arrows[at[0]]))
        placed = [(item, item.rect.translated(item.pos())) for _, item in order]
        names = [Landmark(rect, item.look.name, is_major=True, is_chosen=item.chosen) for item, rect in placed]
        notes = [Landmark(rect, item.look.description, place="below") for item, rect in placed if item.look.description]
        return names + notes

    def state_at(self, place: QPointF, margin: float = 0.0, *, but: int | None = None) -> int | None:
        for row, item in reversed(list(enumerate(self.states))):
            if row != but and item.rect.adjusted(-margin, -margin, margin, margin).contains(place - item.pos()):
                return row
        return None

    def transition_at(self, place: QPointF) -> int | None:
        for items in (self.labels, self.arrows):
            for row, item in enumerate(items):
                if item.sceneBoundingRect().contains(place) and item.contains(item.mapFromScene(place)):
                    return row
        return None

    def within(self, area: QRectF) -> Selection:
        def touched(items: Sequence[StateItem | LabelItem]) -> frozenset[int]:
            return frozenset(row for row, item in enumerate(items) if area.intersects(item.rect.translated(item.pos())))

        return {"states": touched(self.states), "transitions": touched(self.labels)}


def diagram_scene(
    lookup: Lookup, labels: Labels = "names", probabilities: Sequence[float] | None = None
) -> DiagramScene:
    """The diagram on white, to export."""
    scene = DiagramScene()
    scene.show_model(lookup, themes.LIGHT, labels, probabilities=probabilities)
    return scene


def _about(state: State, running: Collection[str]) -> str:
    carried = (
        running and f"Double outline: {', '.join(sorted(running))} can be running already on entry (non-regenerative)."
    )
    return "\n".join(str(line) for line in (f"{state.name} ({state.status})", state.label, carried) if line)


def _label(lookup: Lookup, transition: Transition, timer: Timer | None, labels: Labels) -> str:
    if transition.timer is not None:
        name, value = f"◷ {transition.timer}", f"◷ {on_the_diagram(lookup, timer)}" if timer else ""
        name = "" if timer and timer.automatic else name
    elif transition.rate is None:
        return "rate?"
    else:
        name = transition.rate if isinstance(transition.rate, str) else ""
        value = rate_text(lookup, transition, short=True)
        if value and not lookup.mean_time(transition.rate) and not lookup.unit_of(transition, "rate"):
            number, sign, spread = value.partition(" ±")
            value = f"{number} /{lookup.symbol}{sign}{spread}"
        name = "" if value and lookup.is_automatic(name) else name
    text = "\n".join(filter(None, {"names": [name or value], "values": [value or name], "both": [name, value]}[labels]))
    if transition.probability != 1:
        share = typed.write_quantity(transition.probability, short=True)
        share = lookup.as_rate(share, short=True) if lookup.is_automatic(share) else share
        share = f"({share})" if any(sign in share[1:] for sign in "+-") else share
        nominal = lookup.nominal(transition.probability)
        text += f"\n× {rounded(nominal) if nominal is not None and (labels == 'values' or len(share) > 18) else share}"
    return text
