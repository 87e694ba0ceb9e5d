"""The outputs that a plant can give."""

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.equipment import WHOLE_WITHIN
from sojourn.solvers.plant.diagrams import diagram_levels
from sojourn.solvers.plant.plant import Plant

LEVEL_DIGITS = 9  # outputs that agree to so many decimals are one level
_MOST = 500  # a plant of many unlike units has thousands of levels, which nobody reads


def possible_outputs(plant: Plant) -> list[float] | None:
    """At the nominal parameters, highest first, or None if there are very many.

    Members are taken as independent, so with repeated members a few of these may never occur.
    """
    hierarchy, numbers = plant.hierarchy, plant.nominal
    found: list[Floats] = []
    for node, members in enumerate(hierarchy.members):
        flows = [found[member] * numbers.capacity[0, member] for member in members]
        if node < hierarchy.row_count:
            levels = _of_row(plant, node)
        elif hierarchy.block(node).type == "series":
            levels = np.concatenate(flows)
            levels = levels[levels <= min(each.max() for each in flows)]
        else:
            levels = np.zeros(1)
            for each in flows:
                if len(levels := _distinct(np.add.outer(levels, each).ravel())) > _MOST:
                    return None
        levels = np.maximum(np.append(levels, 0.0), numbers.bypass[0, node])
        found.append(_distinct(np.append(levels, 1.0) if numbers.buffer_time[0, node] else levels))
        if len(found[-1]) > _MOST:
            return None
    return sorted({round(level, LEVEL_DIGITS) for level in found[-1].tolist()}, reverse=True)


def _of_row(plant: Plant, row: int) -> Floats:
    if row in plant.diagrams:
        return np.asarray(diagram_levels(plant.diagrams[row], plant.space, plant.space.nominal[None, :])[0])
    numbers, at_hand = plant.nominal, np.arange(plant.needed[row], plant.units[row] + 1, dtype=float)
    if plant.model.subsystems[row].degraded is None:
        return np.asarray(numbers.share[0, row] * at_hand)
    lost = 1 - numbers.worn_capacity[0, row]
    return np.concatenate([numbers.share[0, row] * (count - np.arange(count + 1) * lost) for count in at_hand])


def _distinct(levels: Floats) -> Floats:
    """Rounded far below a level's digits, only to merge sums that differ in their last bits."""
    return np.unique(np.where(levels > 1 - WHOLE_WITHIN, 1.0, levels).round(LEVEL_DIGITS + 5))
