"""p′ = pQ for large chains: a Poisson mixture of sparse products, with a jump ahead once p has settled."""

import math

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.special import exprel, pdtrc

from sojourn.arrays import EPSILON, Floats
from sojourn.solvers.markov.squaring import Reader
from sojourn.solvers.states.graph import FLOOR, Sparse
from sojourn.watch import Watch

MAX_PRODUCTS = 3_000_000  # more would let rounding reach the ninth digit
_STRIDE = 512.0  # mean jumps in one stride; exp(-512) does not underflow
_SETTLED = 1e-10


class _Walk:
    """The distribution and its integral, moved forward in time."""

    def __init__(self, rates: Sparse, initial: Floats, integrals: bool) -> None:
        exits = rates.sum(axis=1)
        self.speed = 1.02 * float(exits.max()) or 1.0  # the margin keeps the jumps from cycling
        self.inflow = rates.T.tocsr()
        self.jump: Sparse = csr_array(self.inflow / self.speed + diags_array(1 - exits / self.speed))
        self.live = exits > 0
        self.integrals = integrals
        self.time, self.products = 0.0, 0
        self.now, self.integral = initial, np.zeros_like(initial)

    def stride(self, end: float, watch: Watch) -> None:
        """Adds terms until the last one is negligible in every state, however improbable."""
        mean = self.speed * (end - self.time)
        term, weight = self.now, math.exp(-mean)
        total = weight * term
        k = 0
        while True:
            if self.integrals:
                self.integral = self.integral + (pdtrc(k, mean) / self.speed) * term
            k += 1
            term = self.jump @ term
            weight *= mean / k
            added = weight * term
            total += added
            if k % 4 == 0:
                watch()
                if k > mean and (added <= 1e-17 * total + 1e-17 * FLOOR).all():
                    break
        self.now, self.time, self.products = total / total.sum(), end, self.products + k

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
        once = span * float(exprel(-x))  # ∫exp(-decay·s)ds over the span, and its integral
        twice = (span - once) / decay if x > 1e-3 else span**2 * (1 / 2 - x / 6 + x**2 / 24 - x**3 / 120)
        return (
            np.where(self.live, self.now * math.exp(-x), self.now + flows * once),
            self.integral + np.where(self.live, self.now * once, self.now * span + flows * twice),
        )


def by_uniformisation(
    rates: Sparse, initial: Floats, times: Floats, integrals: bool, read: Reader, budget: float, watch: Watch
) -> float | None:
    """Reads out each time and returns the relative error, or None after `budget` sparse products."""
    walk = _Walk(rates, initial, integrals)
    last = float(times[-1])
    mark, marked = 0.0, initial
    settled = None
    for index, time in enumerate(times.tolist()):
        while settled is None and walk.time < time:
            if walk.products > budget:
                return None
            done = max(walk.time / last, walk.products / budget)
            walk.stride(min(time, walk.time + _STRIDE / walk.speed), watch.part(done, done))
            if walk.time >= 2 * mark and walk.time < last:
                left = last - walk.time
                lives = min(walk.leak()[1] * left, 700.0)  # an error in the decay rate grows with these
                error = walk.drift(marked) * (1 + left / (walk.time - mark)) * (1 + lives)
                settled = error if error <= _SETTLED else None
                mark, marked = walk.time, walk.now
        now, integral = (walk.now, walk.integral) if settled is None else walk.ahead(time)
        read(index, now[None, :], integral[None, :])
    return EPSILON * (100 + walk.products) + (settled or 0.0)
