"""The slopes of a large chain's results by the rates of all its arrows at once, for the cost of about one solve.

An arrow's slope is the time spent in its source, times how much more is still to be earned from its target than from
its source. Slopes only steer a search, so they come from plain sparse factors, and need not keep nine digits.
"""

from typing import Final

import numpy as np
from scipy.sparse import diags_array, eye_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from sojourn.arrays import Floats
from sojourn.solvers.states.graph import Graph
from sojourn.watch import Watch

_ELSEWHERE = 1e-12  # of the long run, which may lie outside the likeliest state's class
_STEPS = 48  # implicit steps to a time. With twice as many beside them, the slopes are good to about 1e-3
_LEAST_FILL: Final = (
    "MMD_AT_PLUS_A"  # the order of states that suits chains, whose arrows mostly come in opposite pairs
)


class NoAdjointError(Exception):
    """The chain can end in several classes, or never ends. Its slopes then come from differences."""


def steady_slopes(graph: Graph, rates: Floats, steady: Floats, rewards: Floats) -> Floats:
    """[arrow, reward], from the rates [arrow], the long run [state] and rewards [state, reward]."""
    matrix, home = graph.sparse(rates), int(steady.argmax())
    others = breadth_first_order(matrix, home, return_predecessors=False)[1:]
    if steady[others].sum() + steady[home] < 1 - _ELSEWHERE:
        raise NoAdjointError
    leaving = (diags_array(matrix.sum(axis=1)) - matrix).tocsr()[others][:, others]
    ahead = np.zeros_like(rewards)  # how much more is earned in all from each state than from the likeliest
    if len(others):
        try:
            ahead[others] = splu(leaving.tocsc(), permc_spec=_LEAST_FILL).solve(rewards[others] - steady @ rewards)
        except RuntimeError:  # singular, by rounding
            raise NoAdjointError from None
    return np.asarray(steady[graph.source, None] * (ahead[graph.target] - ahead[graph.source]))


def timed_slopes(
    graph: Graph, rates: Floats, initial: Floats, rewards: Floats, time: float, is_total: bool, watch: Watch
) -> tuple[Floats, Floats]:
    """For rewards at a time, or their totals up to it: the slopes [arrow, reward], and the occupancy [state]."""
    rough, fine = (_stepped(graph, rates, initial, rewards, time, is_total, n, watch) for n in (_STEPS, 2 * _STEPS))
    return 2 * fine[0] - rough[0], 2 * fine[1] - rough[1]


def _stepped(
    graph: Graph, rates: Floats, initial: Floats, rewards: Floats, time: float, is_total: bool, steps: int, watch: Watch
) -> tuple[Floats, Floats]:
    """The exact slopes of backward Euler, which no stiffness disturbs."""
    matrix, length = graph.sparse(rates), time / steps
    step = eye_array(graph.size) + length * (diags_array(matrix.sum(axis=1)) - matrix)
    factors, states = splu(step.tocsc(), permc_spec=_LEAST_FILL), [initial]
    for _ in range(steps):
        states.append(factors.solve(states[-1], trans="T"))  # type: ignore[call-overload]
    slopes, ahead = np.zeros((len(rates), rewards.shape[1])), np.zeros_like(rewards) if is_total else rewards
    for state in states[:0:-1]:
        watch()
        ahead = factors.solve(ahead + length * rewards if is_total else ahead)
        slopes += length * state[graph.source, None] * (ahead[graph.target] - ahead[graph.source])
    return slopes, length * np.sum(states[1:], axis=0) if is_total else states[-1]
