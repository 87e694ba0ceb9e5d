"""The levers of a fault tree: those of its events, and those of its common causes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from sojourn.model.fields import LeverKind
from sojourn.model.levers import Lever, Scaling, cells_of, levers_by_row
from sojourn.model.record import Path, Slot, slots

if TYPE_CHECKING:
    from sojourn.model.fault_tree import CommonCause, FaultTreeModel


def tree_levers(model: "FaultTreeModel") -> Iterator[Lever]:
    """Events that the top does not depend on are left out.

    The members of a common cause are tested and repaired as a group, since what strikes them all lasts as long as in
    the slowest of them. Their failures can be halved one by one too.
    """
    used = {event.name for event in model.below_top()[1]}
    grouped = {member for cause in model.common_causes for member in cause.members}
    of_events: list[Slot] = []
    of_causes: defaultdict[str | int, list[Slot]] = defaultdict(list)
    for slot in slots(model):
        if slot.place[0] == "events":
            of_events.append(slot)
        elif slot.place[0] == "common_causes":
            of_causes[slot.place[1]].append(slot)

    by_event: defaultdict[str, list[Lever]] = defaultdict(list)
    for lever in levers_by_row(of_events):
        by_event[lever.subject].append(lever)
        if lever.subject in used and (lever.kind == "failures" or lever.subject not in grouped):
            yield lever
    for row, cause in enumerate(model.common_causes):
        if used.isdisjoint(cause.members):
            continue
        if cells := _shares_in_common(cause, of_causes[row]):
            yield Lever("common cause", cause.name, cells)
        together: defaultdict[LeverKind, dict[Path, tuple[Slot, Scaling]]] = defaultdict(dict)
        for lever in (lever for member in cause.members for lever in by_event[member]):
            together[lever.kind].update(lever.cells)
        yield from (Lever(kind, cause.name, cells, "members") for kind, cells in together.items())


def _shares_in_common(cause: "CommonCause", numbers: list[Slot]) -> dict[Path, tuple[Slot, Scaling]]:
    """The members fail as often as before, but fewer of their failures come together."""
    if cause.scheme == "beta":
        return cells_of("common cause", numbers)
    by_level = dict(zip((factor.level for factor in cause.factors), numbers, strict=True))
    if cause.scheme == "MGL":  # whose further factors are shares of the first
        return cells_of("common cause", [by_level[2]])
    alone = by_level.pop(1)
    return cells_of("common cause", by_level.values()) | {alone.path: (alone, "rest times")}
