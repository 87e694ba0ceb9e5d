"""A simpler plant that is solved exactly, and tells which way hundreds of rates move a simulated one's results.

Its rows are independent and keep only their mean lives and repair times. It has no planned work, stores or buffers.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Ints
from sojourn.model.equipment import EquipmentModel, Subsystem
from sojourn.model.measures import Measure, Query
from sojourn.model.money import CashFlow
from sojourn.model.record import Record, Slot
from sojourn.model.space import ParameterSpace
from sojourn.model.trends import MAY_TURN
from sojourn.solvers.evaluator import Likeness
from sojourn.solvers.plant.directions import gain
from sojourn.solvers.plant.exact import ExactMethods
from sojourn.solvers.plant.plant import Plant

_BY_ITSELF = ("failure_frequency", "mtbf", "mttr", "level", "P")  # as do the measures of a row or a block
_OF_A_PART = ("loss", "downtime", "F")


def likeness(plant: Plant, space: ParameterSpace, queries: Sequence[Query]) -> Likeness:
    simple = Plant(plant.project, _simplified(plant.model))
    evaluator = ExactMethods(simple).as_if_independent()
    return Likeness(
        evaluator,
        [_counterpart(query.measure.base, simple) if evaluator else None for query in queries],
        plant.uses.directions(space, _gain),
        plant.uses.directions(space, lambda _, slot: 0.0 if isinstance(slot.row, CashFlow) else 1.0) == 0,
        _sorts(plant, space),
    )


def _sorts(plant: Plant, space: ParameterSpace) -> Ints:
    """By what the simpler plant leaves out of a row's outages. A parameter of several rows is a sort by itself."""
    hierarchy, numbers = plant.hierarchy, dict[object, int]()

    @cache
    def tanks(node: int) -> frozenset[int]:
        own = frozenset([node] if hierarchy.nodes[node].buffer else [])
        return own.union(*map(tanks, hierarchy.holders[node]))

    rows = plant.uses.parts(space, lambda _, slot: [int(slot.place[1])] if isinstance(slot.row, Subsystem) else None)
    of_repair = plant.uses.directions(space, lambda _, slot: float(slot.role == "repair")) != 0
    sorts: list[object] = list(range(len(rows)))
    for parameter, own in enumerate(rows):
        if own is not None and len(own) == 1:
            (row,) = own
            sorts[parameter] = (bool(of_repair[parameter]), plant.model.subsystems[row].spare, tanks(row))
    return np.array([numbers.setdefault(sort, len(numbers)) for sort in sorts], dtype=np.intp)


def _gain(_: Record, slot: Slot) -> float:
    if isinstance(slot.row, CashFlow):
        return 1.0
    if not isinstance(slot.row, Subsystem):
        return MAY_TURN
    if slot.field.name in ("beta", "start_failure"):
        return -1.0
    if slot.field.name == "mean":  # whatever it does to the distribution's form
        return 1.0 if slot.record is slot.row.life else -1.0
    return gain(slot.row, slot)


def _simplified(model: EquipmentModel) -> EquipmentModel:
    rows = tuple(replace(row, team=None, spare=None, buffer=None, restoration=1.0) for row in model.subsystems)
    blocks = tuple(replace(block, buffer=None, standby="active") for block in model.blocks)
    return EquipmentModel(name=model.name, subsystems=rows, blocks=blocks, stops_when_failed=False)


def _counterpart(measure: Measure, simple: Plant) -> Query | None:
    """None for a result that gets better or worse with every row, or that the simpler plant lacks."""
    if measure.name in _OF_A_PART:
        return Query(measure) if measure.subject in simple.hierarchy.index else None
    return Query(measure) if measure.name in _BY_ITSELF and measure.subject != "down" else None
