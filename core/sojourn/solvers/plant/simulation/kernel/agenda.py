"""Finds the next event among thousands at the cost of a few comparisons.

Each inner node of the tree holds the lesser key of its two children. A key is the bits of a time, which sort as the
time does, with the slot's number in place of the last few. So the root names the next slot, the lower slot wins a
tie, and an update is one integer minimum for each level, with no branch for the processor to mispredict.
"""

import math

import numpy as np

from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.world import Agenda

_NEVER = int(np.float64(math.inf).view(np.int64))


@inlined
def schedule(agenda: Agenda, slot: int, time: float) -> None:
    """An infinite time takes the slot's event away."""
    agenda.times[slot] = time
    key = (int(np.float64(time).view(np.int64)) & -agenda.leaves) | slot
    node = agenda.leaves + slot
    agenda.keys[node] = key
    while node > 1:
        rival = agenda.keys[node ^ 1]
        key = rival if rival < key else key
        node >>= 1
        agenda.keys[node] = key


@inlined
def next_slot(agenda: Agenda) -> int:
    return agenda.keys[1] & (agenda.leaves - 1)


@jit
def clear(agenda: Agenda) -> None:
    for node in range(2 * agenda.leaves):
        agenda.keys[node] = _NEVER
    for slot in range(agenda.leaves):
        agenda.times[slot] = math.inf
