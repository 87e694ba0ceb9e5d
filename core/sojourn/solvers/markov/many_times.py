"""A small chain at many unevenly spaced times, such as the nodes of a quadrature."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from sojourn.arrays import EPSILON, HUGE, LARGE_CHUNK, MEMORY_CHUNK, Floats, chunks
from sojourn.solvers.markov.squaring import jump_matrices, squarings
from sojourn.solvers.markov.transient import transient
from sojourn.solvers.markov.uniformisation import poisson_weights
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch

_EXTRA_TERMS = 17  # beyond the longest path; with at most one jump on average, the next is 1/17!, or 3e-15
_MOST_DEPTH = 170  # events; 1/171! underflows
_SHORT_PATHS = 10  # states up to which a few more terms cost less than the search for the longest path
_LEAST_SPEED = 1e-270  # for a chain with no rates, since the speed is divided by
_LEAST_TIMES = 10  # with fewer, squaring afresh for each is as quick
_MOST_STATES = 400  # with more, sparse products are quicker
_ONE_THREAD = 250_000  # multiplications: BLAS shares more among threads, which on a busy machine is far slower


class Exponentials:
    """exp(St) at many times at once, for a batch of generators S, without any subtraction.

    Each time is a short remainder, taken by uniformisation, plus a sum of powers of two, taken by squaring.
    Nothing may leave `rates` [batch, from, to] but into a state of its own, so that rows can be renormalised.
    `by_squaring` starts afresh for every step between two times, and a quadrature has thousands of different
    ones; docs/methods.md has the measurement.
    """

    def __init__(self, rates: Floats, depth: int) -> None:
        batch, size, _ = rates.shape
        exits = rates.sum(axis=2)
        self._speed = 2.0 ** math.ceil(math.log2(max(float(exits.max()), _LEAST_SPEED)))
        jump = jump_matrices(rates, self._speed)
        self._terms = depth + _EXTRA_TERMS if exits.any() else 1
        powers = [np.broadcast_to(np.eye(size), rates.shape)]
        for _ in range(1, self._terms):
            powers.append(powers[-1] @ jump)
        self._powers = np.stack(powers, axis=1).reshape(batch, self._terms, -1)
        self._shape = (size, size)

    def _poisson(self, means: Floats) -> Floats:
        return poisson_weights(means, self._terms)

    def at(self, times: Floats, watch: Watch, starts: Floats | None = None) -> Floats:
        """[batch, time, from, to]. With distributions [batch, start, state], it is from each of those."""
        batch, size, terms = len(self._powers), self._shape[0], self._powers
        if starts is not None:
            terms = (starts[:, None] @ terms.reshape(batch, -1, size, size)).reshape(batch, self._terms, -1)
        whole, rest = np.divmod(np.minimum(times, HUGE / max(self._speed, 1.0)) * self._speed, 1.0)
        found = (self._poisson(rest) @ terms).reshape(batch, len(times), -1, size)
        step = (self._poisson(np.ones(1)) @ self._powers).reshape(batch, *self._shape)
        while whole.any():
            watch()
            step /= step.sum(axis=2, keepdims=True)
            whole, odd = np.divmod(whole, 2.0)
            chosen = np.flatnonzero(odd)
            at_once = max(_ONE_THREAD // (found.shape[2] * size**2), _LEAST_TIMES)
            for first in range(0, len(chosen), at_once):
                part = chosen[first : first + at_once]
                found[:, part] = (found[:, part].reshape(batch, -1, size) @ step).reshape(batch, len(part), -1, size)
            step = step @ step
        return found

    def integrals(self, times: Floats, weights: Floats, watch: Watch) -> Floats:
        """[batch, row of weights, from, to]: the weighted sums of exp(St) over ascending times."""
        batch, short = len(self._powers), int(np.searchsorted(times, 1 / self._speed))
        total = (weights[:, :short] @ self._poisson(times[:short] * self._speed)) @ self._powers
        times, weights = times[short:], weights[:, short:]
        for part in chunks(len(times), self._powers[:, 0].size, MEMORY_CHUNK):
            total += weights[:, part] @ self.at(times[part], watch).reshape(batch, -1, total.shape[2])
        return total.reshape(batch, len(weights), *self._shape)


def distributions(graph: Graph, rates: Floats, initial: Floats, times: Floats, watch: Watch) -> tuple[Floats, Quality]:
    """[batch, time, state] at ascending times, by whichever way suits their number."""
    found = np.empty((len(rates), len(times), graph.size))
    if len(times) < _LEAST_TIMES or graph.size > _MOST_STATES:

        def read(rows: slice, index: int, now: Floats, _: Floats) -> None:
            found[rows, index] = now

        return found, transient(graph, rates, initial, times, False, read, watch)
    longest = depth(graph)
    parts = list(chunks(len(rates), graph.size * max(graph.size * (longest + _EXTRA_TERMS), len(times)), LARGE_CHUNK))
    for done, rows in enumerate(parts):
        powers = Exponentials(graph.dense(rates[rows]), longest)
        found[rows] = powers.at(times, watch.step(done, len(parts)), initial[rows, None])[:, :, 0]
    doublings = squarings(graph.fastest(rates), float(times[-1]), graph.size)
    return found, Quality("uniformisation and squaring", 4 * EPSILON * (graph.size + 4 * doublings))


def depth(graph: Graph) -> int:
    """The most events that any state needs to reach another. The series must be longer than that."""
    if graph.size <= _SHORT_PATHS:
        return graph.size - 1
    links = csr_array((np.ones(len(graph.source)), (graph.source, graph.target)), shape=(graph.size, graph.size))
    steps = shortest_path(links, unweighted=True)
    return min(int(steps[np.isfinite(steps)].max()), _MOST_DEPTH)
