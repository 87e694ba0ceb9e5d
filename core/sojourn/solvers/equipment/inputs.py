"""A plant's numbers in the form that the exact methods use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.equipment.levels import BYPASS, CAPACITY, SHARE, WORN_CAPACITY
from sojourn.solvers.packing import Packing
from sojourn.solvers.plant.diagrams import diagram_levels
from sojourn.solvers.plant.plant import Plant, PlantNumbers


@dataclass(frozen=True)
class Inputs:
    """With a row for each parameter set."""

    points: Floats  # [batch, parameter]
    rates: Floats  # [batch, row, move], for one unit
    at_work: Floats  # [batch, row]: the share of a unit's time out that is repair, and not delay
    sizes: Floats  # [batch, kind of size, node], with the kinds of levels.py
    diagram_levels: Floats  # [batch, state], of the rows that are diagrams, one after another
    amounts: Floats  # [batch, cash flow]
    discount: Floats  # [batch]
    # With this, the first five fields hold its packed sets. Results, and the money, are then for each point by itself
    # and after each parameter's move, as [(1 + parameter) × point].
    packing: Packing | None = None

    @property
    def count(self) -> int:
        """Of the results."""
        return len(self.discount)


def inputs_of(plant: Plant, points: Floats | None = None) -> Inputs:
    """At these points, or the nominal one.

    A delay counts as part of the repair, which is right wherever only the mean time out matters.
    """
    numbers = plant.nominal if points is None else plant.numbers(points)
    points = plant.space.nominal[None, :] if points is None else points
    levels = np.hstack(
        [points[:, :0], *(diagram_levels(each, plant.space, points) for each in plant.diagrams.values())]
    )
    alone, repair = numbers.failure_rate * (1 - numbers.beta), numbers.repair_rate
    at_work = 1 / (1 + repair * numbers.delay)
    rates = [alone, repair * at_work, numbers.wear_rate, numbers.mend_rate]
    rates.append(numbers.failure_rate * numbers.beta)
    calling = [units for units, row in zip(plant.units, plant.model.subsystems, strict=True) if row.start_failure != 0]
    for k in range(max(calling, default=1) - 1):
        reached = alone * numbers.start_failure**k
        rates += [reached * (1 - numbers.start_failure), reached * numbers.start_failure]
    return Inputs(points, np.stack(rates, axis=2), at_work, _sizes(numbers), levels, numbers.amounts, numbers.discount)


def packed_inputs(plant: Plant, packed: Floats) -> Inputs:
    found, count = inputs_of(plant, packed), len(packed) // (1 + plant.packing.sets)
    each = np.tile(np.arange(count), 1 + packed.shape[1])
    return replace(found, amounts=found.amounts[each], discount=found.discount[each], packing=plant.packing)


def _sizes(numbers: PlantNumbers) -> Floats:
    rows = numbers.share.shape[1]
    sizes = np.ones((len(numbers.share), 4, numbers.capacity.shape[1]))
    sizes[:, SHARE, :rows], sizes[:, WORN_CAPACITY, :rows] = numbers.share, numbers.worn_capacity
    sizes[:, CAPACITY], sizes[:, BYPASS] = numbers.capacity, numbers.bypass
    return sizes


def nominal_sizes(plant: Plant) -> Floats:
    return np.asarray(_sizes(plant.nominal)[0])


def _size_formulas(plant: Plant) -> dict[tuple[int, int], str]:
    """By kind of size and node."""
    rows = plant.model.subsystems
    quantities: dict[int, Sequence[object]] = {
        SHARE: [row.share for row in rows],
        WORN_CAPACITY: [row.degraded and row.degraded.capacity for row in rows],
        CAPACITY: [node.capacity for node in plant.hierarchy.nodes],
        BYPASS: [node.bypass for node in plant.hierarchy.nodes],
    }
    return {
        (kind, node): quantity
        for kind, column in quantities.items()
        for node, quantity in enumerate(column)
        if isinstance(quantity, str)
    }


def has_formula_for_size(plant: Plant) -> bool:
    return bool(_size_formulas(plant))


def size_ends(plant: Plant) -> Floats:
    """[least or most, kind of size, node], over the parameters' whole ranges."""
    ends = np.array([nominal_sizes(plant)] * 2)
    for (kind, node), formula in _size_formulas(plant).items():
        ends[:, kind, node] = plant.scope.ends(formula)
    return np.asarray(np.maximum(ends, 0.0))


def alike(keys: Floats) -> list[list[int]]:
    """The rows of a batch in groups with equal keys."""
    groups: dict[bytes, list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key.tobytes(), []).append(row)
    return list(groups.values())
