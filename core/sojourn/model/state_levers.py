"""The levers of a state diagram, which has no table of equipment.

The arrows that share a timer, or whose rates share their parameters, are taken for one thing that happens.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from sojourn.model.fields import LeverKind
from sojourn.model.formula import PI, TIME, names_in
from sojourn.model.levers import Lever, cells_of
from sojourn.model.record import Slot, slots

if TYPE_CHECKING:
    from sojourn.model.states import StateModel, Transition

_Key = str | int | frozenset[str]  # of a group of arrows: its timer, its only row, or its parameters

# What an arrow from one status to another is. A planned stop is no failure, but a plant can shorten it.
_BY_STATUS: dict[tuple[str, str], LeverKind] = {
    ("up", "reduced"): "failures",
    ("up", "failed"): "failures",
    ("reduced", "failed"): "failures",
    ("down", "failed"): "failures",
    ("reduced", "up"): "repair",
    ("failed", "up"): "repair",
    ("failed", "reduced"): "repair",
    ("failed", "down"): "repair",
    ("down", "up"): "duration",
    ("down", "reduced"): "duration",
}


def diagram_levers(model: "StateModel") -> Iterator[Lever]:
    arrows: defaultdict[_Key, list[Transition]] = defaultdict(list)
    numbers: defaultdict[_Key, list[Slot]] = defaultdict(list)
    for slot in slots(model):
        table, row = slot.place[:2]
        if table == "timers":
            numbers[model.timers[int(row)].name].append(slot)
        elif table == "transitions" and slot.field.name == "rate":
            key = frozenset(names_in(slot.quantity)) - {PI, TIME} or row
            numbers[key].append(slot)
            arrows[key].append(model.transitions[int(row)])
    for arrow in model.transitions:
        if arrow.timer is not None:
            arrows[arrow.timer].append(arrow)

    directions, found = _Directions(model), []
    names = {state.name: state.label or state.name for state in model.states}
    starts = {state.name for state in model.states if state.initial != 0}
    depth = _steps_from(starts, ((arrow.source, arrow.target) for arrow in model.transitions))
    for key, own in arrows.items():
        kind = directions.of(own)
        if kind and (cells := cells_of(kind, numbers[key])):
            # It goes by its arrow nearest to the start, where nothing else is wrong.
            arrow = min(own, key=lambda each: depth.get(each.source, len(depth)))
            found.append((Lever(kind, names[_state_of(kind, arrow)], cells, "state"), arrow, key))
    yield from _told_apart(found)


def _state_of(kind: LeverKind, arrow: "Transition") -> str:
    return arrow.target if kind == "failures" else arrow.source


def _told_apart(found: list[tuple[Lever, "Transition", _Key]]) -> Iterator[Lever]:
    """Two failures that lead to one state go by their arrows, and if need be by their timers or parameters too."""
    states = Counter((lever.kind, lever.subject) for lever, _, _ in found)
    ways = Counter((lever.kind, arrow.called) for lever, arrow, _ in found)
    for lever, arrow, key in found:
        if states[lever.kind, lever.subject] == 1:
            yield lever
            continue
        name = f"{arrow.source} → {arrow.target}"
        if ways[lever.kind, arrow.called] > 1:
            name += f" ({arrow.timer or arrow.rate})" if not isinstance(key, int) else f" (row {key + 1})"
        yield replace(lever, subject=name, relation="arrow")


class _Directions:
    """Tells failures from repairs."""

    def __init__(self, model: "StateModel") -> None:
        self._status = {state.name: state.status for state in model.states}
        failed = {name for name, status in self._status.items() if status == "failed"}
        backwards = [(arrow.target, arrow.source) for arrow in model.transitions]
        self._to_failure = _steps_from(failed, backwards)
        self._to_recovery = _steps_from(self._status.keys() - failed, backwards)

    def of(self, arrows: Sequence["Transition"]) -> LeverKind | None:
        """What these arrows are, if they agree. A change of status tells most."""
        for tell in (self._by_status, self._by_distance):
            kinds = {kind for arrow in arrows if (kind := tell(arrow))}
            if kinds == {"repair", "duration"}:  # one crew's pace, whether or not the stop counts as a failure
                return "repair"
            if kinds:
                return kinds.pop() if len(kinds) == 1 else None
        return None

    def _by_status(self, arrow: "Transition") -> LeverKind | None:
        return _BY_STATUS.get((self._status[arrow.source], self._status[arrow.target]))

    def _by_distance(self, arrow: "Transition") -> LeverKind | None:
        """Within one status, such as the loss of a spare. The turn of a season brings failure no nearer."""
        status = self._status[arrow.source]
        if status != self._status[arrow.target]:
            return None
        if status == "down":
            return "duration"
        steps = self._to_recovery if status == "failed" else self._to_failure
        before, after = steps.get(arrow.source), steps.get(arrow.target)
        if before is None or after is None or before == after:
            return None
        if status == "failed":
            return "repair" if after < before else None
        return "failures" if after < before else "repair"


def _steps_from(starts: set[str], links: Iterable[tuple[str, str]]) -> dict[str, int]:
    """The fewest links from one of the starts to each state that can be reached."""
    onwards = defaultdict(list)
    for source, target in links:
        onwards[source].append(target)
    steps, reached = dict.fromkeys(starts, 0), list(starts)
    for state in reached:
        for target in onwards[state]:
            if target not in steps:
                steps[target] = steps[state] + 1
                reached.append(target)
    return steps
