"""What can be bought for a plant besides its levers: units, trains, spares, crews, tanks and service intervals."""

from collections.abc import Iterator
from dataclasses import dataclass

from sojourn.model.base import Model
from sojourn.model.equipment import SHARED_CREWS, Block, Buffer, EquipmentModel, Subsystem
from sojourn.model.offers import HALF, ONE_MORE, Nominal, Offer, Way
from sojourn.model.record import Path, Slot, slots, with_changes
from sojourn.model.train_offers import train_offers


@dataclass(frozen=True)
class _Standby(Offer):
    """Adds cold spares to a row whose units all run."""

    def applied(self, model: Model, way: Way, value: float, nominal: Nominal) -> Model:
        return with_changes(super().applied(model, way, value, nominal), {(*self.slots[0].place, "standby"): "cold"})


@dataclass(frozen=True)
class _FirstTank(Offer):
    """A tank where there is none. Like any whose refill time is not given, it refills at once."""

    place: Path = ()

    @property
    def paths(self) -> frozenset[Path]:
        return frozenset([(*self.place, "buffer", "time")])

    @property
    def ways(self) -> tuple[Way, ...]:
        return ("to",)

    def applied(self, model: Model, way: Way, value: float, nominal: Nominal) -> Model:
        return with_changes(model, {(*self.place, "buffer"): Buffer(value)})


def plant_offers(model: EquipmentModel) -> Iterator[Offer]:
    at = {slot.path: (slot,) for slot in slots(model)}
    for index, row in enumerate(model.subsystems):
        if row.model is None:
            # Only the number of units changes: each keeps its share, and as many are needed as before.
            units = at["subsystems", index, "units"]
            yield Offer(row.name, "unit", "Another unit", "unit", "count", units, ONE_MORE)
            if _all_must_run(row):
                yield _Standby(row.name, "standby", "Standby unit", "standby unit", "count", units, ONE_MORE)
            yield from _detours(row, ("subsystems", index), at)
    yield from train_offers(model)
    for index, block in enumerate(model.blocks):
        yield from _detours(block, ("blocks", index), at)
    for index, store in enumerate(model.stores):
        users = tuple(row.name for row in model.subsystems if row.spare == store.name)
        yield Offer(store.name, "spare", "Spare part", "spare", "count", at["stores", index, "stock"], ONE_MORE, users)
    sizes = {team.name: at["teams", index, "size"] for index, team in enumerate(model.teams)}
    for name, size in ({SHARED_CREWS: at[("crews",)]} | sizes if ("crews",) in at else sizes).items():
        rows = [row for row in model.subsystems if (row.team or SHARED_CREWS) == name]
        can_queue = len(rows) > 1 or any(row.units != 1 for row in rows)
        users = tuple(row.name for row in rows if can_queue)
        yield Offer(name, "crew", "Another crew", "crew", "count", size, ONE_MORE, users)
    for index, task in enumerate(model.tasks):
        if every := at.get(("tasks", index, "every")):
            yield Offer(task.name, "interval", "Service interval", "interval", "time", every, HALF, task.on)


def _detours(part: Subsystem | Block, place: Path, at: dict[Path, tuple[Slot]]) -> Iterator[Offer]:
    """The two ways to keep going while a part is out."""
    if time := at.get((*place, "buffer", "time")):
        yield Offer(part.name, "tank", "Larger tank", "tank", "time", time, ("times", 2.0))
    else:
        yield _FirstTank(part.name, "tank", "Tank", "tank", "time", place=place)
    yield Offer(part.name, "bypass", "Bypass", "bypass", "share", at[(*place, "bypass")])


def _all_must_run(row: Subsystem) -> bool:
    """Whether making it a cold row would leave the units that it has as they are."""
    if row.standby == "cold" or row.degraded:
        return False
    if row.share is None:
        return row.units == (row.needed if row.full is None else row.full)
    if isinstance(row.units, str) or isinstance(row.share, str):
        return False
    return (row.units - 1) * row.share < 1
