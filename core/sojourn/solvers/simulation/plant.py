"""Prepares one parameter set of a diagram for the simulator."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from sojourn.arrays import Flags, Floats
from sojourn.model.distributions import Law
from sojourn.solvers.simulation.histories import KEEP, START, STOP, Dynamics, SimulatedTimer
from sojourn.solvers.states.diagram import DiagramChain

# The table of a rate that depends on t.
_CELLS = 20_000  # even ones up to the horizon, whose error is far below the simulation's own
_EARLY_SHARES = (1e-60, 0.01)  # of the horizon: more cells in equal ratios, for a hazard that is infinite at 0
_EARLY_CELLS = _CELLS // 4
_LEAST_HORIZON = 1e-200  # stands for 0, so that the cells have a width

_DENSE = 1000  # states up to which the eigenvalues take no more than a second or so
_LEAST_LENGTH = _LEAST_DECAY = 1e-100  # stand for 0 where they are divided by
_EIGENVALUE_ROUNDING = 1e-13  # of the fastest decay: a slower one cannot be told from zero


@dataclass(frozen=True)
class Prepared:
    """What the simulator runs, and what is known of the model beforehand to judge the run by."""

    dynamics: Dynamics
    stay: Floats  # by state: about the longest mean stay; infinite if it is never left
    reached: Flags
    closed: Flags  # states of classes that are never left
    endings: int  # how many of those classes can be reached
    used: Flags  # arrows that can be taken
    memory: Callable[[], float]  # about how long the plant remembers how it started


def _ageing(law: Law) -> Callable[[Floats, Floats], Floats]:
    return lambda now, draw: now + law.outlasted(draw)


def _varying(times: Floats, hazard: Floats) -> Callable[[Floats, Floats], Floats]:
    """Inverts a tabulated cumulative hazard. Nothing happens after the table ends."""
    return lambda now, draw: np.interp(np.interp(now, times, hazard) - np.log(draw), hazard, times, right=np.inf)


def prepare(chain: DiagramChain, point: Floats, absorbing: bool, horizon: float) -> Prepared:
    """If `absorbing`, failed states are never left. Rates that depend on t are tabulated up to the horizon."""
    graph, points = chain.graph, point[None, :]
    inputs, shares = chain.inputs(points), chain.branches(points)[0]
    live = ~(chain.failed & absorbing)[graph.source]
    weight, driver = inputs.rates[0] * live, np.zeros(len(live), dtype=np.intp)
    restart = np.array([each.restart for each in chain.model.transitions], dtype=bool)
    with np.errstate(divide="ignore"):
        wait = 1 / np.bincount(graph.source, weight, minlength=graph.size)
    stay = wait.copy()
    clocks: list[SimulatedTimer] = []
    mean_rates, carried_lengths = weight.copy(), [0.0]

    def add(arrows: list[int], ends: Callable[[Floats, Floats], Floats], length: float) -> None:
        own = np.isin(np.arange(len(live)), arrows) & live
        runs = np.isin(np.arange(graph.size), graph.source[own])
        carried = runs[graph.source] & ~own & ~restart
        after = np.where(runs[graph.target], np.where(carried, KEEP, START), np.where(runs[graph.source], STOP, KEEP))
        clocks.append(SimulatedTimer(ends, runs, after.astype(np.int8)))
        weight[own], driver[own] = shares[own], len(clocks)
        stay[runs] = np.minimum(stay[runs], length)
        mean_rates[own] = shares[own] / max(length, _LEAST_LENGTH)
        kept = carried & live & runs[graph.target]
        loops = csr_array((np.ones(kept.sum()), (graph.source[kept], graph.target[kept])), shape=(graph.size,) * 2)
        if connected_components(loops, connection="strong")[0] < graph.size or loops.diagonal().any():
            carried_lengths.append(length)  # no state's stay limits a timer that runs on round a loop

    for name, laws in chain.laws(points, chain.ageing).items():
        law = laws.at(0)
        add(chain.timer_arrows[name], _ageing(law), law.mean + law.variance / (law.mean or 1.0))
    if len(chain.varying):
        horizon = horizon or _LEAST_HORIZON
        edges = horizon * np.union1d(np.linspace(0, 1, _CELLS + 1), np.geomspace(*_EARLY_SHARES, _EARLY_CELLS))
        rates = chain.varying_rates(points)((edges[1:] + edges[:-1]) / 2)[0]
        for column, arrow in enumerate(chain.varying.tolist()):
            hazard = np.append(0.0, np.cumsum(rates[:, column] * np.diff(edges)))
            if shares[arrow] > 0:
                add([arrow], _varying(edges, hazard), horizon)

    used = weight > 0
    choice = graph.source * (1 + len(clocks)) + driver
    arrows = np.flatnonzero(used)[np.argsort(choice[used], kind="stable")]
    count = np.bincount(choice[used], minlength=graph.size * (1 + len(clocks)))
    first = np.cumsum(count) - count
    climbed = np.cumsum(weight[arrows] / np.bincount(choice, weight, minlength=len(count))[choice[arrows]])
    ladder = climbed - np.append(0.0, climbed)[first[choice[arrows]]]
    dynamics = Dynamics(inputs.initial[0], wait, clocks, first, count, arrows, ladder, graph.target)

    starts = np.flatnonzero(inputs.initial[0])
    source, target = np.append(graph.source[used], [graph.size] * len(starts)), np.append(graph.target[used], starts)
    links = csr_array((np.ones(len(source)), (source, target)), shape=(graph.size + 1,) * 2)
    reached = np.isin(np.arange(graph.size), breadth_first_order(links, graph.size, return_predecessors=False))
    label = connected_components(links, connection="strong")[1]
    closed = ~np.isin(label[:-1], label[source[label[source] != label[target]]])
    endings = len(set(label[:-1][reached & closed]))

    def memory() -> float:
        """From the eigenvalues of the chain with each timer at its mean. Those of the long run are left out."""
        inside = np.flatnonzero(reached & ~(chain.failed & absorbing))
        if not 1 < len(inside) <= _DENSE:
            return max(carried_lengths)
        rates = graph.sparse(mean_rates)
        generator = rates[inside][:, inside].toarray() - np.diag(rates.sum(axis=1)[inside])
        decay = np.sort(-np.linalg.eigvals(generator).real)[1 if absorbing else endings :]
        slowest = max(decay[0], _EIGENVALUE_ROUNDING * decay[-1], _LEAST_DECAY) if len(decay) else np.inf
        return max(*carried_lengths, 1 / float(slowest))

    return Prepared(dynamics, stay, reached, closed, endings, used & reached[graph.source], memory)
