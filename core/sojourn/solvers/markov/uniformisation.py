"""p′ = pQ for large chains: a Poisson mixture of sparse products, with a jump ahead once p has settled."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array, csr_array

from sojourn.arrays import EPSILON, Floats
from sojourn.solvers.markov.squaring import Reader
from sojourn.solvers.states.graph import FLOOR, Sparse
from sojourn.watch import Watch

MAX_PRODUCTS = 3_000_000  # more would let rounding reach the ninth digit
_STRIDE = 512.0  # mean jumps in one stride; exp(-512) does not underflow
_MOST_KEPT = 4e7  # numbers
_SETTLED = 1e-10


class _Walk:
    """The distribution and its integral, moved forward in time."""

    def __init__(self, rates: Sparse | csc_array, initial: Floats, integrals: bool) -> None:
        exits = rates @ np.ones(len(initial))
        self.speed = 1.02 * float(exits.max()) or 1.0  # the margin keeps the jumps from cycling
        self.inflow: Sparse = csr_array(rates.T)
        self.stay = 1 - exits / self.speed
        self.live = exits > 0
        self.integrals = integrals
        self.time, self.products = 0.0, 0
        self.now, self.integral = initial, np.zeros_like(initial)

    def stride(self, end: float, stops: Floats, watch: Watch) -> Iterator[tuple[Floats, Floats]]:
        """Moves to `end`, and yields the distribution and integral at each stop on the way.

        Terms are added until the last one is negligible in every state, however improbable.
        """
        means = self.speed * (np.append(stops, end) - self.time)
        ratios = means[:, None] / np.arange(1, int(means[-1] + 40 * math.sqrt(means[-1])) + 400)
        weights = np.cumprod(np.column_stack([np.exp(-means), ratios]), axis=1)
        # The time spent after k jumps is the chance of more than k, summed from its small end.
        stays = np.cumsum(weights[:, :0:-1], axis=1)[:, ::-1] / self.speed
        term, total, integral = self.now, weights[-1, 0] * self.now, self.integral
        kept, added = [term], np.empty_like(term)  # fresh arrays of this size cost more than their arithmetic
        for k in range(1, stays.shape[1]):
            if self.integrals:
                integral = integral + stays[-1, k - 1] * term
            moved = self.inflow @ term
            moved /= self.speed
            moved += np.multiply(self.stay, term, out=added)
            term = moved
            total += np.multiply(weights[-1, k], moved, out=added)
            kept += [term] * bool(len(stops))
            watch()
            if k % 4 == 0 and k > means[-1] and (added <= 1e-14 * (total + FLOOR)).all():
                break
        if len(stops):
            terms = np.array(kept)
            for start in range(0, len(stops), 16):
                watch()
                rows = slice(start, min(start + 16, len(stops)))
                nows = weights[rows, : k + 1] @ terms
                so_far = self.integral + stays[rows, : k + 1] @ terms if self.integrals else nows
                yield from zip(nows / nows.sum(axis=1, keepdims=True), so_far, strict=True)
        self.now, self.integral, self.time, self.products = total / total.sum(), integral, end, self.products + k

    def leak(self) -> tuple[Floats, float]:
        """The flows into absorbing states, and the rate at which they drain the others."""
        flows = np.where(self.live, 0.0, self.inflow @ self.now)
        mass = float(self.now[self.live].sum())
        return flows, float(flows.sum()) / mass if mass else 0.0

    def drift(self, earlier: Floats) -> float:
        """How far the live states are from being a multiple of what they were.

        Transition probabilities are not negative, so each further span of that length adds no more.
        """
        matter = self.live & ((self.now > FLOOR) | (earlier > FLOOR))
        if not matter.any():
            return 0.0
        if not (earlier[matter].all() and self.now[matter].all()):
            return math.inf
        return float(np.ptp(np.log(self.now[matter] / earlier[matter]))) + EPSILON

    def ahead(self, time: float) -> tuple[Floats, Floats]:
        """The distribution and integral at a later time, if the live states keep their proportions."""
        span = time - self.time
        flows, decay = self.leak()
        x = decay * span
        once = span * (-math.expm1(-x) / x if x else 1.0)  # ∫exp(-decay·s)ds over the span, and its integral
        twice = (span - once) / decay if x > 1e-3 else span**2 * (1 / 2 - x / 6 + x**2 / 24 - x**3 / 120)
        return (
            np.where(self.live, self.now * math.exp(-x), self.now + flows * once),
            self.integral + np.where(self.live, self.now * once, self.now * span + flows * twice),
        )


def by_uniformisation(
    rates: Sparse | csc_array,
    initial: Floats,
    times: Floats,
    integrals: bool,
    read: Reader,
    budget: float,
    watch: Watch,
) -> float | None:
    """Reads out each time and returns the relative error, or None after `budget` sparse products."""
    walk = _Walk(rates, initial, integrals)
    last = float(times[-1])
    mark, marked = 0.0, initial
    settled = None
    # Times within a stride share its terms, as far as those fit in memory.
    shared = min(_STRIDE, (_MOST_KEPT / len(initial) - 40) / 2.5)
    index = 0
    while index < len(times):
        if settled is not None or times[index] <= walk.time:
            now, integral = (walk.now, walk.integral) if settled is None else walk.ahead(float(times[index]))
            read(index, now[None, :], integral[None, :])
            index += 1
            continue
        if walk.products > budget:
            return None
        reach = max(index + 1, int(np.searchsorted(times, walk.time + shared / walk.speed, side="right")))
        end = min(float(times[reach - 1]), walk.time + _STRIDE / walk.speed)
        done = max(walk.time / last, walk.products / budget)
        for now, integral in walk.stride(end, times[index : reach - 1], watch.part(done, done)):
            read(index, now[None, :], integral[None, :])
            index += 1
        if walk.time >= 2 * mark and walk.time < last:
            left = last - walk.time
            lives = min(walk.leak()[1] * left, 700.0)  # an error in the decay rate grows with these
            error = walk.drift(marked) * (1 + left / (walk.time - mark)) * (1 + lives)
            settled = error if error <= _SETTLED else None
            mark, marked = walk.time, walk.now
    return EPSILON * (100 + walk.products) + (settled or 0.0)
