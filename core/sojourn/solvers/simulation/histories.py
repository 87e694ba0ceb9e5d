"""Many histories of a plant, moved forward side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sojourn.arrays import HUGE, Floats, Ints
from sojourn.watch import Watch

Keys = NDArray[np.uint64]
KEEP, START, STOP = 0, 1, 2

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # the step of SplitMix64's counter
_SAME_MOMENT = 1e-12  # relative: fixed times that add up to the very time asked for have ended by then
_LEAST_STEP_COST = 500  # in events: a step has a fixed cost, however few histories it moves


def uniforms(keys: Keys) -> Floats:
    """SplitMix64 (Steele, Lea and Flood, 2014), in (0, 1).

    Each clock of each history has a stream of its own, so that runs with other parameters stay in step.
    """
    z = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(((z ^ (z >> np.uint64(31))) >> np.uint64(12)).view(np.int64) * 2.0**-52 + 2.0**-53)


@dataclass(frozen=True)
class SimulatedTimer:
    """The clock of an ageing timer, or of a rate that depends on t."""

    ends: Callable[[Floats, Floats], Floats]  # when it ends, from the time now and a uniform number
    runs: NDArray[np.bool_]  # by state
    after: NDArray[np.int8]  # by arrow: KEEP, START or STOP


@dataclass(frozen=True)
class Dynamics:
    """One parameter set. Choice number `state × (1 + clocks) + k` is that of a state's rates (k = 0) or a clock."""

    initial: Floats
    mean_wait: Floats  # by state: for any arrow that has a constant rate
    clocks: Sequence[SimulatedTimer]
    first: Ints  # by choice: where its arrows begin in `arrows`
    count: Ints
    arrows: Ints
    ladder: Floats  # beside `arrows`: the probability of this or an earlier arrow of the choice
    target: Ints


class Histories:
    """`totals` [history, reward] gathers `per_time` [state, reward] and `per_use` [arrow, reward]."""

    def __init__(self, dynamics: Dynamics, count: int, seed: Sequence[int], per_time: Floats, per_use: Floats) -> None:
        self._dynamics, self._per_time, self._per_use = dynamics, per_time, per_use
        random = np.random.default_rng(seed)
        self._keys = random.integers(2**64, size=(count, 2 + len(dynamics.clocks)), dtype=np.uint64).T.copy()
        # Starts are spread evenly, so that they add no noise of their own.
        shares = (np.arange(count) + random.random()) / count
        self.state = np.minimum(
            np.searchsorted(np.cumsum(dynamics.initial), shares, side="right"), len(dynamics.initial) - 1
        )
        self.now = np.zeros(count)
        self.totals = np.zeros((count, per_time.shape[1]))
        self.events = 0
        self._due = np.full((1 + len(dynamics.clocks), count), np.inf)
        self._due[0] = -np.log(uniforms(self._keys[0])) * dynamics.mean_wait[self.state]
        for k, clock in enumerate(dynamics.clocks, 1):
            started = np.flatnonzero(clock.runs[self.state])
            self._due[k, started] = clock.ends(self.now[started], uniforms(self._keys[k, started]))

    def advance(self, until: Floats | float, budget: float, watch: Watch) -> bool:
        """Runs each history to its time, or to its last event if that is infinite. False if the budget ends first."""
        rows = np.arange(len(self.now))
        ends = np.broadcast_to(until, rows.shape)
        while len(rows) and self.events < budget:
            rows = rows[self._run(rows, ends[rows], budget, watch)]
        return not len(rows)

    def _run(self, rows: Ints, until: Floats, budget: float, watch: Watch) -> NDArray[np.bool_]:
        """Steps until half of these histories are done, and says which are not."""
        dynamics = self._dynamics
        state, now, totals = self.state[rows], self.now[rows], self.totals[rows]
        due, keys = np.take(self._due, rows, axis=1), np.take(self._keys, rows, axis=1)
        until = np.minimum(until * (1 + _SAME_MOMENT), HUGE)
        counts = bool(self._per_use.any())
        while True:
            watch()
            soonest, winner = due[0].copy(), np.zeros(len(rows), dtype=np.intp)
            for k in range(1, len(due)):  # of equal times, the first timer wins
                winner = np.where(due[k] < soonest, k, winner)
                np.minimum(soonest, due[k], out=soonest)
            going = soonest <= until
            later = np.where(going, soonest, np.where(until < HUGE, until, now))
            totals += (later - now)[:, None] * np.take(self._per_time, state, axis=0)
            now = later
            moving = np.flatnonzero(going)
            choice = state[moving] * len(due) + winner[moving]
            keys[-1, moving] += _GOLDEN
            draw, spot, count = uniforms(keys[-1, moving]), dynamics.first[choice], dynamics.count[choice]
            while (count > 1).any():  # bisects each history's own ladder
                half = count // 2
                higher = (half > 0) & (draw > dynamics.ladder[spot + half - 1])
                spot, count = spot + higher * half, np.where(higher | (half == 0), count - half, half)
            arrow = dynamics.arrows[spot]
            if counts:
                totals[moving] += np.take(self._per_use, arrow, axis=0)
            state[moving] = entered = dynamics.target[arrow]
            keys[0, moving] += _GOLDEN
            due[0, moving] = now[moving] - np.log(uniforms(keys[0, moving])) * dynamics.mean_wait[entered]
            for k, clock in enumerate(dynamics.clocks, 1):
                action = clock.after[arrow]
                due[k][moving[action == STOP]] = np.inf
                if len(started := moving[action == START]):
                    keys[k][started] += _GOLDEN
                    due[k][started] = clock.ends(now[started], uniforms(keys[k][started]))
            self.events += max(len(moving), _LEAST_STEP_COST)
            if 2 * len(moving) <= len(rows) or self.events >= budget:
                break
        self.state[rows], self.now[rows], self.totals[rows] = state, now, totals
        self._due[:, rows], self._keys[:, rows] = due, keys
        return np.asarray(going)
