"""What can be bought for a fault tree besides its levers: a second unit beside the one that an event stands for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.base import Model
from sojourn.model.fault_tree import FaultTreeModel, Gate
from sojourn.model.formula import unused
from sojourn.model.offers import ONE_MORE, Nominal, Offer, Way
from sojourn.model.record import Path

MAX_TWINS = 20


@dataclass(frozen=True)
class _Twin(Offer):
    """Wherever the event stood, it and its copies must now all occur. They join its common cause, if it has one."""

    ADDS_ROWS: ClassVar[bool] = True

    row: int = 0

    @property
    def paths(self) -> frozenset[Path]:
        return frozenset([("events", self.row)])

    @property
    def ways(self) -> tuple[Way, ...]:
        return ("more",)

    def applied(self, model: Model, way: Way, value: float, nominal: Nominal) -> Model:
        assert isinstance(model, FaultTreeModel)
        if value > MAX_TWINS:
            raise InputError(f"An event can be given up to {MAX_TWINS} more units.")
        event, taken = model.events[self.row], {each.called for each in (*model.gates, *model.events)}
        names = []
        for wanted in (f"all of {event.name}", *[event.name] * int(value)):
            names.append(unused(wanted, taken))
            taken.add(names[-1])
        together, *twins = names
        gates = (
            replace(gate, inputs=tuple(together if name == event.name else name for name in gate.inputs))
            for gate in model.gates
        )
        causes = (
            replace(cause, members=(*cause.members, *twins)) if event.name in cause.members else cause
            for cause in model.common_causes
        )
        return replace(
            model,
            gates=(*gates, Gate(together, "and", inputs=(event.name, *twins))),
            events=(*model.events, *(replace(event, name=name) for name in twins)),
            common_causes=tuple(causes),
        )


def tree_offers(model: FaultTreeModel) -> Iterator[Offer]:
    # The other schemes have a factor for each number of members, which a larger group would lack.
    fixed = {name for cause in model.common_causes if cause.scheme != "beta" for name in cause.members}
    used = {event.name for event in model.below_top()[1]} - fixed
    for row, event in enumerate(model.events):
        if event.name in used and event.kind not in ("house", "another model"):
            yield _Twin(event.name, "unit", "Another unit", "unit", "count", usual=ONE_MORE, row=row)
