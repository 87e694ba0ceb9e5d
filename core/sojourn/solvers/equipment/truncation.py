"""A bound on the error from leaving out the states with the most faults.

The cut chain and the whole one differ only when a move is blocked. Over time, the error in a probability
is below the expected number of blocked moves. In the long run it is below their rate, times the mean
times in which the two states on either side of the move return to all good.
"""

import math
from itertools import accumulate

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.equipment.layout import MAX_STATES, Layout
from sojourn.solvers.equipment.row import COMMON, FAIL, MEND, REPAIR, WEAR

_NEVER = 1e200  # a time that is as good as infinite, and keeps the sums from overflowing
MAX_CELLS = 120_000_000  # states × rows, which the memory grows with
_FIRST_COUNT = 3  # faults: with thousands of rows no more fit, and counting further would be slow


def most_states(layout: Layout) -> int:
    return min(MAX_STATES, MAX_CELLS // len(layout.rows))


def can_be_cut(layout: Layout) -> bool:
    """The bounds here are for rows in series that share one team, and whose spares always start."""
    is_series = all(len(section.rows) == 1 and section.can_fail for section in layout.sections)
    return is_series and len(set(layout.teams)) == 1 and not any(row.can_fail_to_start for row in layout.rows)


def states_by_cut(layout: Layout, until_failure: bool) -> list[int]:
    """The number of states with up to 0, 1, 2, ... faults, as far as they fit and one further."""
    most, limit = _FIRST_COUNT, most_states(layout)
    while True:
        sizes = list(accumulate(layout.sizes(until_failure=until_failure, most_faults=most)))
        if sizes[-1] > limit or most >= layout.units:
            return sizes[: 1 + sum(size <= limit for size in sizes)]
        most *= 2


def jump(layout: Layout) -> int:
    """The most faults that one move adds."""
    return max(row.units if row.has_common_cause else 1 for row in layout.rows)


def pushes(layout: Layout, rates: Floats) -> tuple[float, float]:
    """Upper limits on the rate of single new faults, and of common causes, from rates [row, move]."""
    single = sum(row.running * own[WEAR if row.wears else FAIL] for row, own in zip(layout.rows, rates, strict=True))
    return float(single), float(rates[:, COMMON].sum())


def return_time(layout: Layout, rates: Floats, faults: int) -> float:
    """An upper limit on the mean time from any state with so many faults to all good."""
    units = np.array([row.units for row in layout.rows])
    running = np.array([row.running for row in layout.rows])
    wears = np.array([row.wears for row in layout.rows])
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
    crews, least_step = layout.crews[layout.teams[0]], 1 / slowest if layout.stops == "yes" else 0.0
    for k in range(int(units.sum()), 0, -1):
        step = min(max((1 + push * step) / (min(k, crews) * slowest), least_step), _NEVER)
        if k <= faults:
            total += step
    return min(best, total)
