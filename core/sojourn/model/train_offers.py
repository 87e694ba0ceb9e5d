"""Another train: one more member of a parallel block, like one that it has."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.base import Model
from sojourn.model.equipment import Block, EquipmentModel, Task
from sojourn.model.formula import unused
from sojourn.model.offers import ONE_MORE, Nominal, Offer, Way
from sojourn.model.record import Path

MAX_TRAINS = 10


@dataclass(frozen=True)
class _Train(Offer):
    """The copy comes last in its block, which needs as many members as before."""

    ADDS_ROWS: ClassVar[bool] = True

    holder: int = 0  # the parallel block

    @property
    def paths(self) -> frozenset[Path]:
        return frozenset([("blocks", self.holder, "members")])

    @property
    def ways(self) -> tuple[Way, ...]:
        return ("more",)

    def applied(self, model: Model, way: Way, value: float, nominal: Nominal) -> Model:
        assert isinstance(model, EquipmentModel)
        if value > MAX_TRAINS:
            raise InputError(f"A block can be given up to {MAX_TRAINS} more trains.")
        originals = _only_under(model, self.item)
        for turn in range(1, int(value) + 1):
            model = _with_copy(model, originals, self.holder, turn)
        return model


def train_offers(model: EquipmentModel) -> Iterator[Offer]:
    holders = _holders(model)
    for index, block in enumerate(model.blocks):
        for name in block.members if block.type == "parallel" else ():
            if len(holders[name]) == 1:
                yield _Train(name, "train", "Another train like it", "train", "count", usual=ONE_MORE, holder=index)


def _holders(model: EquipmentModel) -> defaultdict[str, set[str]]:
    found = defaultdict(set)
    for block in model.blocks:
        for name in block.members:
            found[name].add(block.name)
    return found


def _only_under(model: EquipmentModel, top: str) -> list[str]:
    """A part and what it holds, but for what also serves elsewhere, such as instrument air, and so the copy too."""
    holders, members = _holders(model), {block.name: block.members for block in model.blocks}
    found = [top]
    for name in found:
        for member in members.get(name, ()):
            if member not in found and holders[member].issubset(found):
                found.append(member)
    return found


def _with_copy(model: EquipmentModel, originals: list[str], holder: int, turn: int) -> EquipmentModel:
    """It has the same crews, stores, planned work and costs of each repair."""
    taken = {each.called for each in (*model.subsystems, *model.blocks, *model.tasks)}
    # The same dates would take both trains out at once, so these tasks are copied too.
    own_tasks = [task for task in model.tasks if task.by == "calendar" and task.on and set(task.on) <= set(originals)]
    copies = {}
    for name in (*originals, *(task.name for task in own_tasks)):
        copies[name] = unused(name, taken)
        taken.add(copies[name])

    def renamed(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(copies.get(name, name) for name in names)

    blocks: list[Block] = list(model.blocks)
    blocks[holder] = replace(blocks[holder], members=(*blocks[holder].members, copies[originals[0]]))
    blocks += (replace(b, name=copies[b.name], members=renamed(b.members)) for b in model.blocks if b.name in copies)
    tasks = [
        task if task in own_tasks else replace(task, on=tuple(dict.fromkeys((*task.on, *renamed(task.on)))))
        for task in model.tasks
    ]
    tasks += (_in_turn(task, copies, turn) for task in own_tasks)
    rows = (replace(row, name=copies[row.name]) for row in model.subsystems if row.name in copies)
    flows = (replace(flow, each=copies[flow.each]) for flow in model.cash_flows if flow.each in copies and flow.each)
    return replace(
        model,
        subsystems=(*model.subsystems, *rows),
        blocks=tuple(blocks),
        tasks=tuple(tasks),
        cash_flows=(*model.cash_flows, *flows),
    )


def _in_turn(task: Task, copies: Mapping[str, str], turn: int) -> Task:
    """It starts when the one before it ends."""
    first = f"({task.every if task.first is None else task.first}) + {turn}*({task.duration})"
    return replace(task, name=copies[task.name], on=tuple(copies[name] for name in task.on), first=first)
