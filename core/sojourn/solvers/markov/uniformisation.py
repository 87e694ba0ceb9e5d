"""p′ = pQ for large chains, by uniformisation (Jensen, 1953).

The chain is made to jump at one steady speed, with some jumps going nowhere. The distribution at a time is
then a Poisson mixture of the distributions after 0, 1, 2, ... jumps, each of which takes one sparse product.
Once the distribution keeps its shape, the rest of the way is a formula.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csc_array, csr_array

from sojourn.arrays import EPSILON, Floats, chunks
from sojourn.solvers.markov.squaring import Reader
from sojourn.solvers.states.graph import FLOOR, Sparse
from sojourn.watch import Watch

METHOD = "sparse uniformisation"
MAX_PRODUCTS = 3_000_000  # more would let rounding reach the ninth digit
_SPEED_MARGIN = 1.02  # over the fastest exit: some jumps then go nowhere, which keeps them from cycling
_STRIDE = 512.0  # mean jumps in one stride; exp(-512) does not underflow
_MOST_ADJOINT_JUMPS = 600  # the adjoint takes one stride, and exp(-600) does not underflow either
_MOST_KEPT = 4e7  # numbers held as the terms of one stride: 320 MB
_TERMS_PER_JUMP, _EXTRA_TERMS = 2.5, 40  # about how many terms a stride takes, to plan that memory
_DEEP_TAIL = (40, 400)  # terms past the mean, as standard deviations plus a count, whose weights reach underflow
_SHORT_TAIL = (6, 14)  # the same for slopes, where leaving out 1e-9 of the weight does no harm
_NEGLIGIBLE_TERM = 1e-14  # of a state's probability
_CHECK_EVERY = 4  # terms; the check costs as much as a term
_STOPS_AT_ONCE = 16  # times read out by one matrix product, which takes a distribution's memory for each
_SETTLED = 1e-10  # the relative error that jumping ahead may add: a tenth of the promised accuracy
_MOST_DECAYS = 700.0  # mean lives, after which the survivors underflow and an error in their rate is moot
_SERIES_BELOW = 1e-3  # decay × span under which a difference would cancel, and four terms of its series are exact
_BASE_ROUNDINGS = 100  # in the weights and the final sums, beside one for each product


def poisson_weights(means: Floats, count: int) -> Floats:
    """The chances [mean, count] of 0, 1, 2, ... jumps."""
    ratios = np.empty((count, len(means)))
    ratios[0] = np.exp(-means)
    ratios[1:] = means / np.arange(1, count)[:, None]
    return np.asarray(np.cumprod(ratios, axis=0).T, dtype=float)


def _terms(mean: float, tail: tuple[int, int]) -> int:
    deviations, extra = tail
    return int(mean + deviations * math.sqrt(mean)) + extra


class Jumps:
    """A chain that jumps at one speed in every state, from its off-diagonal rates [from, to]."""

    def __init__(self, rates: Sparse | csc_array) -> None:
        exits = rates @ np.ones(rates.shape[0])
        self.speed = _SPEED_MARGIN * float(exits.max()) or 1.0
        self.inflow: Sparse = csr_array(rates.T)
        self.live = exits > 0
        self._stay = 1 - exits / self.speed
        self._scratch = np.empty_like(self._stay)  # fresh arrays of this size cost more than their arithmetic

    def forward(self, distribution: Floats) -> Floats:
        """The distribution one jump later."""
        moved: Floats = self.inflow @ distribution
        moved /= self.speed
        moved += np.multiply(self._stay, distribution, out=self._scratch)
        return moved

    def backward(self, reward: Floats) -> Floats:
        """From each state, the mean reward of the state that one jump leads to."""
        return np.asarray(reward @ self.inflow / self.speed + self._stay * reward)

    def can_run_backward(self, time: float) -> bool:
        """Whether `adjoints` reaches this time without underflow, and its terms fit in memory."""
        mean = self.speed * time
        return mean <= _MOST_ADJOINT_JUMPS and _terms(mean, _SHORT_TAIL) * len(self._stay) <= _MOST_KEPT

    def adjoints(
        self, initial: Floats, time: float, rewards: Sequence[Floats], watch: Watch
    ) -> Iterator[tuple[Floats, Floats]]:
        """For each reward at a time, the arrays `before` and `after` [state, term] that give all its slopes.

        The slope by the rate of an arrow is before[source] · (after[target] − after[source]).
        """
        mean = self.speed * time
        weights = poisson_weights(np.array([mean]), _terms(mean, _SHORT_TAIL))[0] / self.speed
        terms = np.empty((len(weights), len(initial)))
        terms[0] = initial
        for k in range(1, len(terms)):
            watch()
            terms[k] = self.forward(terms[k - 1])
        before = np.ascontiguousarray(terms.T)
        for reward in rewards:
            terms[-1] = 0.0  # their memory is free again
            for k in reversed(range(len(terms) - 1)):
                watch()
                terms[k] = weights[k + 1] * reward + self.backward(terms[k + 1])
            yield before, np.ascontiguousarray(terms.T)


class _Walk:
    """The distribution and its integral, moved forward in time."""

    def __init__(self, jumps: Jumps, initial: Floats, integrals: bool) -> None:
        self.jumps, self.integrals = jumps, integrals
        self.time, self.products = 0.0, 0
        self.now, self.integral = initial, np.zeros_like(initial)

    def stride(self, end: float, stops: Floats, watch: Watch) -> Iterator[tuple[Floats, Floats]]:
        """Moves to `end`, and yields the distribution and integral at each stop on the way.

        Terms are added until the last one is negligible in every state, however improbable.
        """
        means = self.jumps.speed * (np.append(stops, end) - self.time)
        weights = poisson_weights(means, _terms(means[-1], _DEEP_TAIL))
        # The time spent after k jumps is the chance of more than k, summed from its small end.
        stays = np.cumsum(weights[:, :0:-1], axis=1)[:, ::-1] / self.jumps.speed
        term, total, integral = self.now, weights[-1, 0] * self.now, self.integral
        kept, added = [term], np.empty_like(term)
        for k in range(1, stays.shape[1]):
            if self.integrals:
                integral = integral + stays[-1, k - 1] * term
            term = self.jumps.forward(term)
            total += np.multiply(weights[-1, k], term, out=added)
            if len(stops):
                kept.append(term)
            watch()
            if k % _CHECK_EVERY == 0 and k > means[-1] and (added <= _NEGLIGIBLE_TERM * (total + FLOOR)).all():
                break
        if len(stops):
            terms = np.array(kept)
            for rows in chunks(len(stops), 1, _STOPS_AT_ONCE):
                watch()
                nows = weights[rows, : k + 1] @ terms
                so_far = self.integral + stays[rows, : k + 1] @ terms if self.integrals else nows
                yield from zip(nows / nows.sum(axis=1, keepdims=True), so_far, strict=True)
        self.now, self.integral, self.time, self.products = total / total.sum(), integral, end, self.products + k

    def leak(self) -> tuple[Floats, float]:
        """The flows into absorbing states, and the rate at which they drain the others."""
        flows = np.where(self.jumps.live, 0.0, self.jumps.inflow @ self.now)
        mass = float(self.now[self.jumps.live].sum())
        return flows, float(flows.sum()) / mass if mass else 0.0

    def drift(self, earlier: Floats) -> float:
        """How far the live states are from being a multiple of what they were.

        Transition probabilities are not negative, so each further span of that length adds no more.
        """
        matter = self.jumps.live & ((self.now > FLOOR) | (earlier > FLOOR))
        if not matter.any():
            return 0.0
        if not (earlier[matter].all() and self.now[matter].all()):
            return math.inf
        return float(np.ptp(np.log(self.now[matter] / earlier[matter]))) + EPSILON

    def ahead(self, time: float) -> tuple[Floats, Floats]:
        """The distribution and integral at a later time, if the live states keep their proportions."""
        span, live = time - self.time, self.jumps.live
        flows, decay = self.leak()
        x = decay * span
        once = span * (-math.expm1(-x) / x if x else 1.0)  # ∫exp(-decay·s)ds over the span, and its integral
        twice = (span - once) / decay if x > _SERIES_BELOW else span**2 * (1 / 2 - x / 6 + x**2 / 24 - x**3 / 120)
        return (
            np.where(live, self.now * math.exp(-x), self.now + flows * once),
            self.integral + np.where(live, self.now * once, self.now * span + flows * twice),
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
    jumps = Jumps(rates)
    walk = _Walk(jumps, initial, integrals)
    last = float(times[-1])
    mark, marked = 0.0, initial  # the time and distribution that the next drift is measured from
    settled = None  # the error of jumping ahead, once that is small enough
    # Times within a stride share its terms, as far as those fit in memory.
    shared = min(_STRIDE, (_MOST_KEPT / len(initial) - _EXTRA_TERMS) / _TERMS_PER_JUMP)
    index = 0
    while index < len(times):
        if settled is not None or times[index] <= walk.time:
            now, integral = (walk.now, walk.integral) if settled is None else walk.ahead(float(times[index]))
            read(index, now[None, :], integral[None, :])
            index += 1
            continue
        if walk.products > budget:
            return None
        reach = max(index + 1, int(np.searchsorted(times, walk.time + shared / jumps.speed, side="right")))
        end = min(float(times[reach - 1]), walk.time + _STRIDE / jumps.speed)
        done = max(walk.time / last, walk.products / budget)
        for now, integral in walk.stride(end, times[index : reach - 1], watch.held_at(done)):
            read(index, now[None, :], integral[None, :])
            index += 1
        if walk.time >= 2 * mark and walk.time < last:
            left = last - walk.time
            lives = min(walk.leak()[1] * left, _MOST_DECAYS)  # an error in the decay rate grows with these
            error = walk.drift(marked) * (1 + left / (walk.time - mark)) * (1 + lives)
            settled = error if error <= _SETTLED else None
            mark, marked = walk.time, walk.now
    return EPSILON * (_BASE_ROUNDINGS + walk.products) + (settled or 0.0)
