"""The levers of a state diagram, which has no table of equipment.

One failure or repair often has an arrow in each of many states. Arrows are taken for the same thing if they share a
timer, or their rates share their parameters, unless the diagram's shape shows that these serve several things.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from sojourn.model.fields import LeverKind
from sojourn.model.formula import PI, TIME, names_in
from sojourn.model.levers import Lever, cells_of
from sojourn.model.record import Path, Slot, slots

if TYPE_CHECKING:
    from sojourn.model.states import StateModel, Transition

_MOST_NEIGHBOURS = 50  # of a state whose squares are looked for. A diagram that dense is not one of units side by side
_LONGEST_NAME = 40  # letters, up to which a lever's name lists all its states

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


class _Found(NamedTuple):
    lever: Lever
    row: int  # of the arrow that it goes by
    arrows: list["Transition"]


def diagram_levers(model: "StateModel") -> Iterator[Lever]:
    found = _levers(model)
    causes, up = _causes(model, found), {state.name for state in model.states if state.status == "up"}
    for lever, row, arrows in found:
        ended = (causes.get(each.source) for each in arrows if each.target in up and lever.kind == "repair")
        own = causes.get(model.transitions[row].source)
        yield replace(lever, also=tuple(dict.fromkeys(each for each in ended if each and each != own)))


def causes_of_states(model: "StateModel") -> dict[str, str]:
    """For each state that follows from one failure alone: the subject of that failure's lever."""
    return _causes(model, _levers(model))


def _causes(model: "StateModel", found: Sequence[_Found]) -> dict[str, str]:
    claims: defaultdict[str, set[str]] = defaultdict(set)
    for lever, _, arrows in found:
        for arrow in arrows if lever.kind == "failures" else ():
            claims[arrow.target].add(lever.subject if lever.relation == "state" else "")
    causes = {state: subject for state, (subject, *others) in claims.items() if subject and not others}
    # A later stage of the same stop, such as an expert's repair after the fitter's, has the same cause.
    status, sources = {state.name: state.status for state in model.states}, defaultdict(set)
    for arrow in model.transitions:
        sources[arrow.target].add(arrow.source)
    for state, before in sources.items():
        cause, *others = {causes.get(each) if status[each] == status[state] else None for each in before}
        if cause and not others and state not in claims:
            causes[state] = cause
    return causes


def _levers(model: "StateModel") -> list[_Found]:
    arrows, numbers = model.transitions, defaultdict[Path, list[Slot]](list)
    for slot in slots(model):
        if slot.place[0] == "timers" or slot.field.name == "rate":
            numbers[slot.place].append(slot)
    timers = {timer.name: numbers["timers", row] for row, timer in enumerate(model.timers)}
    names = {state.name: state.label or state.name for state in model.states}
    starts = {state.name for state in model.states if state.initial != 0}
    depth = _steps_from(starts, ((arrow.source, arrow.target) for arrow in arrows))

    directions, found = _Directions(model), []
    for rows in _groups(arrows):
        if (kind := directions.of([arrows[row] for row in rows])) is None:
            continue
        # It goes by its arrow nearest to the start, where nothing else is wrong.
        row = min(rows, key=lambda each: depth.get(arrows[each].source, len(depth)))
        first, own = arrows[row], [slot for each in rows for slot in numbers["transitions", each]]
        if cells := cells_of(kind, timers.get(first.timer or "", own)):
            beside = (arrows[each] for each in rows if _ends(kind, arrows[each])[1] == _ends(kind, first)[1])
            states = list(dict.fromkeys(names[_ends(kind, arrow)[0]] for arrow in beside))
            subject = " / ".join(states)
            if len(states) > 1 and len(subject) > _LONGEST_NAME:
                subject = f"{names[_ends(kind, first)[0]]} (and {len(states) - 1} more)"
            found.append(_Found(Lever(kind, subject, cells, "state"), row, [arrows[each] for each in rows]))
    return list(_told_apart(found, arrows))


def _ends(kind: LeverKind, arrow: "Transition") -> tuple[str, str]:
    """The worse state, and the better."""
    return (arrow.target, arrow.source) if kind == "failures" else (arrow.source, arrow.target)


def _groups(arrows: Sequence["Transition"]) -> list[list[int]]:
    """The rows of the arrows that stand for each thing that happens."""
    alike: defaultdict[object, list[int]] = defaultdict(list)
    neighbours: defaultdict[str, set[str]] = defaultdict(set)
    for row, arrow in enumerate(arrows):
        parameters = frozenset(names_in(arrow.rate)) - {PI, TIME}
        alike[("timer", arrow.timer) if arrow.timer is not None else parameters or arrow.rate].append(row)
        neighbours[arrow.source].add(arrow.target)
        neighbours[arrow.target].add(arrow.source)
    keys = {row: key for key, rows in alike.items() for row in rows}
    # By two states: what leads from one to the other. Branches are one thing, but two whole arrows are two.
    causes = {(a.source, a.target): (row,) if a.probability == 1 else keys[row] for row, a in enumerate(arrows)}
    groups = []
    for key, rows in alike.items():
        is_named = isinstance(key, frozenset) and not _is_shared([arrows[row] for row in rows], causes)
        groups += [rows] if is_named or isinstance(key, tuple) else _parallel(arrows, rows, neighbours)
    return sorted(groups)


def _is_shared(arrows: Sequence["Transition"], causes: Mapping[tuple[str, str], object]) -> bool:
    """Whether one rate serves two pieces of equipment.

    It does if it leads out of one state in two ways, or back to one state from two that different things led to.
    """
    whole = [arrow for arrow in arrows if arrow.probability == 1]
    if len({(arrow.source, arrow.rate) for arrow in whole}) < len(whole):
        return True
    undone: defaultdict[str, set[object]] = defaultdict(set)
    for arrow in whole:
        if (arrow.target, arrow.source) in causes:
            undone[arrow.target].add(causes[arrow.target, arrow.source])
    return any(len(each) > 1 for each in undone.values())


def _parallel(arrows: Sequence["Transition"], rows: list[int], neighbours: Mapping[str, set[str]]) -> list[list[int]]:
    """Joins the opposite sides of each square, such as "all good → A failed" and "B failed → both failed"."""
    leaving: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        leaving[arrows[row].source].append(row)

    def opposites(arrow: "Transition") -> Iterator[int]:
        corners = neighbours[arrow.source] - {arrow.source, arrow.target}
        ends = neighbours[arrow.target] - {arrow.source, arrow.target}
        for corner in corners if len(corners) <= _MOST_NEIGHBOURS else ():
            yield from (row for row in leaving[corner] if arrows[row].target in ends and arrows[row].target != corner)

    groups, placed = [], set[int]()
    for start in rows:
        if start not in placed:
            placed.add(start)
            group = [start]
            for row in group:
                new = set(opposites(arrows[row])) - placed
                placed |= new
                group += new
            groups.append(sorted(group))
    return groups


def _told_apart(found: list[_Found], arrows: Sequence["Transition"]) -> Iterator[_Found]:
    """Two failures that lead to one state go by their arrows, and if need be by their rows too."""
    states = Counter((lever.kind, lever.subject) for lever, _, _ in found)
    ways = Counter((lever.kind, arrows[row].called) for lever, row, _ in found)
    for each in found:
        lever, row, arrow = each.lever, each.row, arrows[each.row]
        if states[lever.kind, lever.subject] == 1:
            yield each
            continue
        name = f"{arrow.source} → {arrow.target}"
        if ways[lever.kind, arrow.called] > 1:
            name += f" ({arrow.timer or f'row {row + 1}'})"
        yield each._replace(lever=replace(lever, subject=name, relation="arrow"))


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
