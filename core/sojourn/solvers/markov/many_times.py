"""The distributions of a batch of chains at many unevenly spaced times, such as the nodes of an integral.

For a small chain, exp(Q·2ᵏh) is squared up once. Each time then takes the powers that its binary digits name, and a
series for what is left. As in squaring.py, nothing is subtracted.
"""

import math

import numpy as np

from sojourn.arrays import EPSILON, LARGE_CHUNK, Floats, chunks
from sojourn.solvers.markov.squaring import squarings
from sojourn.solvers.markov.transient import transient
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch

_METHOD = "uniformisation and squaring"
_TERMS = 8  # of the series, as in squaring.py, whose short step is used
_LEAST_TIMES = 10  # with fewer, squaring for each is as quick
_MOST_STATES = 400  # with more, sparse products are quicker
_MOST_SPAN = 1e30  # of the last time over the first: each doubling of that takes one more product


def distributions(graph: Graph, rates: Floats, initial: Floats, times: Floats, watch: Watch) -> tuple[Floats, Quality]:
    """[batch, time, state] at ascending times."""
    found = np.empty((len(rates), len(times), graph.size))
    if len(times) < _LEAST_TIMES or graph.size > _MOST_STATES or times[-1] > _MOST_SPAN * times[times > 0][0]:

        def read(rows: slice, index: int, now: Floats, _: Floats) -> None:
            found[rows, index] = now

        return found, transient(graph, rates, initial, times, False, read, watch)
    fastest, first = graph.fastest(rates) or 1.0, float(times[times > 0][0])
    step = 2.0 ** (math.floor(math.log2(first)) - squarings(fastest, first, graph.size))
    doublings = math.floor(math.log2(times[-1] / step)) + 1
    for rows in chunks(len(rates), graph.size * max(graph.size, len(times)), LARGE_CHUNK):
        jump = graph.dense(rates[rows]) / fastest
        jump += np.eye(graph.size) * np.maximum(1 - jump.sum(axis=2, keepdims=True), 0.0)
        power = _after(np.eye(graph.size), jump, np.full(graph.size, fastest * step))
        now = _after(initial[rows, None], jump, fastest * np.fmod(times, step))
        for digit in range(doublings):
            watch((rows.start + (rows.stop - rows.start) * digit / doublings) / len(rates))
            chosen = np.flatnonzero(np.floor(np.ldexp(times / step, -digit)) % 2)
            now[:, chosen] = now[:, chosen] @ power
            power = _normalised(power @ power)
        found[rows] = now
    return found, Quality(_METHOD, 4 * EPSILON * (graph.size + 4 * doublings))


def _after(starts: Floats, jump: Floats, means: Floats) -> Floats:
    """[batch, start, state] after a Poisson number of jumps, with a small mean for each start."""
    term, weights = starts, np.ones((len(means), 1))
    total = np.zeros((len(jump), len(means), jump.shape[1])) + starts
    for count in range(1, _TERMS + 1):
        term, weights = term @ jump, weights * means[:, None] / count
        total += weights * term
    return _normalised(total)


def _normalised(chances: Floats) -> Floats:
    chances /= (chances @ np.ones(chances.shape[-1]))[..., None]
    return chances
