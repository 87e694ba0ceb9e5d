"""What a plant can act on, by equipment: the numbers that one improvement changes together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.durations import RandomTime
from sojourn.model.fields import LeverKind, Role
from sojourn.model.record import Path, Slot

if TYPE_CHECKING:
    from sojourn.model.scope import Scope

# How a number follows the factor on its lever, which is 1 today, a half for an improvement and 0 for perfection.
Scaling = Literal["times", "over", "rest times"]  # the last: what it lacks of 1 is multiplied

_BY_ROLE: dict[Role | None, LeverKind] = {"failure": "failures", "repair": "repair"}
_OF_TIMES: tuple[LeverKind, ...] = ("repair", "mending", "delay", "lead time", "duration", "test interval")


@dataclass(frozen=True)
class Lever:
    kind: LeverKind
    subject: str  # the name of the equipment, the task or the store; in a diagram, of a state
    cells: Mapping[Path, tuple[Slot, Scaling]]
    # The numbers are the subject's own, or those of all its members; or in a diagram, those of the arrows into or out
    # of a state, or of the arrow that is named.
    relation: Literal["own", "members", "state", "arrow"] = "own"
    also: tuple[str, ...] = ()  # of a repair in a diagram: the subjects of the other failures that it ends

    def ages(self, scope: "Scope") -> bool:
        """Whether it stretches a time that is not exponential. Twice such a life is not just half the failures."""
        for record in {slot.record for slot, _ in self.cells.values() if isinstance(slot.record, RandomTime)}:
            name = getattr(record, "distribution", "")
            shape = DISTRIBUTIONS[name].memoryless_at
            if name != "exponential" and (shape is None or scope.ends(record.given["shape"]) != (shape, shape)):
                return True
        return False


def kind_of_lever(slot: Slot) -> LeverKind | None:
    """As the field declares, or else by its role. All the times of a distribution stretch together."""
    if isinstance(slot.record, RandomTime):
        return _BY_ROLE.get(slot.within[-1].meaning.role) if slot.within else None
    return slot.field.meaning.lever or _BY_ROLE.get(slot.role)


def cells_of(kind: LeverKind, slots: Iterable[Slot]) -> dict[Path, tuple[Slot, Scaling]]:
    """Fewer failures are lower rates but longer times, and for shorter times it is the other way round."""
    inverted = "rate" if kind in _OF_TIMES else "time"
    scaled = (slot for slot in slots if slot.quantity != 0 and slot.role != "shape")
    return {slot.path: (slot, "over" if slot.dimension == inverted else "times") for slot in scaled}


def levers_by_row(slots: Iterable[Slot]) -> Iterator[Lever]:
    """One for each kind that a row of a table has, in the file's order."""
    groups: defaultdict[tuple[Path, str, LeverKind], list[Slot]] = defaultdict(list)
    for slot in slots:
        if slot.row is not None and (kind := kind_of_lever(slot)):
            groups[slot.place[:2], slot.row.called, kind].append(slot)
    for (_, name, kind), members in groups.items():
        if cells := cells_of(kind, members):
            yield Lever(kind, name, cells)
