"""A bound on the error from leaving out the states with the most faults.

The cut chain and the whole one differ only when a move is blocked. Over time, the error in a probability
is below the expected number of blocked moves. In the long run it is below their rate, times the mean
times in which the two states on either side of the move return to all good.
"""

import math

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.equipment.plant import COMMON, FAIL, MEND, REPAIR, WEAR, Layout

_NEVER = 1e200  # a time that is as good as infinite, and keeps the sums from overflowing


def jump(layout: Layout) -> int:
    """The most faults that one move adds."""
    return max(block.units if block.has_common_cause else 1 for block in layout.blocks)


def pushes(layout: Layout, rates: Floats) -> tuple[float, float]:
    """Upper limits on the rate of single new faults, and of common causes, from rates [subsystem, move]."""
    single = sum(
        (block.full if block.is_cold else block.units) * own[WEAR if block.wears else FAIL]
        for block, own in zip(layout.blocks, rates, strict=True)
    )
    return float(single), float(rates[:, COMMON].sum())


def return_time(layout: Layout, rates: Floats, faults: int) -> float:
    """An upper limit on the mean time from any state with so many faults to all good."""
    units = np.array([block.units for block in layout.blocks])
    running = np.array([block.full if block.is_cold else block.units for block in layout.blocks])
    wears = np.array([block.wears for block in layout.blocks])
    fail, repair, wear, mend, common = (rates[:, move] for move in (FAIL, REPAIR, WEAR, MEND, COMMON))
    with np.errstate(all="ignore"):
        # Pending work falls by at least 1 in each unit of time, and grows by at most the load.
        failed = 1 / repair
        worn = (1 + (fail + common) * failed) / (mend + fail + common)
        load = np.where(wears, units * wear * worn, (running * fail + units * common) * failed).sum()
        heaviest = np.where(wears, np.maximum(worn, failed), failed).max()
    best = float(faults * heaviest / (1 - load)) if load < 1 else math.inf
    if wears.any() or common.any() or not repair.all():
        return best
    # Otherwise the number of faults stays below a birth-death process, which can use several crews.
    push, slowest, step, total = pushes(layout, rates)[0], float(repair.min()), 0.0, 0.0
    for k in range(int(units.sum()), 0, -1):
        step = min(max((1 + push * step) / (min(k, layout.crews) * slowest), layout.stops / slowest), _NEVER)
        if k <= faults:
            total += step
    return min(best, total)
