"""Where a chain ends up from its initial distribution, and how long it takes to get there."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from sojourn.arrays import EPSILON, LARGE_CHUNK, Flags, Floats, Ints, chunks
from sojourn.errors import AccuracyError
from sojourn.solvers.markov.elimination import eliminate_dense, eliminate_sparse
from sojourn.solvers.markov.gauss_seidel import AGREED_ERROR, gauss_seidel
from sojourn.solvers.markov.gauss_seidel import METHOD as GAUSS_SEIDEL
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch

_SMALL = 250  # states up to which a batch of dense matrices is the fastest
_LARGE = 1500  # states from which a few sweeps are worth trying first
_FIRST_SWEEPS = 150  # a well-knit chain settles in these, for less than its elimination would cost
_LAST_SWEEPS = 20_000  # for a chain that cannot be eliminated, before it is refused
_ERROR_PER_STATE = 8 * EPSILON  # relative: the elimination never subtracts, so its roundings only add up
_LEAST_SHARE = 1e-290  # of time at the restart, which is one over the mean time; less is too close to underflow
_MOST_PATTERNS = 64  # of zero rates whose classes are remembered, so that a long search does not hoard memory
_ELIMINATION = "GTH elimination"
_EXACT = Quality(_ELIMINATION, EPSILON)


def stationary(graph: Graph, rates: Floats, watch: Watch) -> tuple[Floats, Quality]:
    """Long-run distributions [batch, state] of an irreducible chain."""
    found = np.empty((len(rates), graph.size))
    quality = Quality(_ELIMINATION, _ERROR_PER_STATE * graph.size)
    if graph.size <= _SMALL:
        for part in chunks(len(rates), graph.size**2, LARGE_CHUNK):
            found[part] = eliminate_dense(graph.dense(rates[part]), watch)
        return found, quality
    for row in range(len(rates)):
        matrix, step = graph.sparse(rates[row]), watch.step(row, len(rates))
        swept = gauss_seidel(matrix, _FIRST_SWEEPS, step) if graph.size > _LARGE else None
        eliminated = eliminate_sparse(matrix, step) if swept is None else None
        if swept is None and eliminated is None:
            swept = gauss_seidel(matrix, _LAST_SWEEPS, step)
            if swept is None:
                raise AccuracyError(
                    f"The long run of these {graph.size:,} states cannot be solved to 9 digits: they are too "
                    "closely knit to eliminate, and iteration does not converge. Merge similar states."
                )
        if swept is not None:
            quality = Quality(GAUSS_SEIDEL, AGREED_ERROR)
        found[row] = eliminated if swept is None else swept
    return found, quality


class _Classes:
    """The closed classes and the passing states that one pattern of positive rates and starts can reach."""

    def __init__(self, graph: Graph, arrows: Flags, starts: Flags) -> None:
        size, first = graph.size, np.flatnonzero(starts)
        source = np.concatenate([graph.source[arrows], np.full(len(first), size)])
        target = np.concatenate([graph.target[arrows], first])
        links = csr_array((np.ones(len(source)), (source, target)), shape=(size + 1, size + 1))
        # Breadth-first numbering also suits the sweeps and the elimination.
        reached = breadth_first_order(links, size, return_predecessors=False)[1:].astype(np.intp)
        self.label = connected_components(links, connection="strong")[1][:size]
        leaks = np.zeros(size + 1, dtype=bool)
        crossing = arrows & (self.label[graph.source] != self.label[graph.target])
        leaks[self.label[graph.source[crossing]]] = True
        self.passing, self.closed = reached[leaks[self.label[reached]]], reached[~leaks[self.label[reached]]]

        # Sending every exit from the passing states back to the start, through a hub numbered 0, makes
        # one irreducible chain whose distribution is proportional to the times spent in them.
        number = np.zeros(size, dtype=np.intp)
        number[self.passing] = 1 + np.arange(len(self.passing))
        self.inner = np.flatnonzero(arrows & (number[graph.source] > 0))
        self.entries = first[number[first] > 0]
        self.renewed = Graph(
            len(self.passing) + 1,
            np.concatenate([number[graph.source[self.inner]], np.zeros(len(self.entries), dtype=np.intp)]),
            np.concatenate([number[graph.target[self.inner]], number[self.entries]]),
        )
        self.exits = self.inner[number[graph.target[self.inner]] == 0]
        self.exit_numbers = number[graph.source[self.exits]]

        self.cycles: list[tuple[Ints, Ints, Graph]] = []  # the closed classes of two or more states
        for label in np.flatnonzero(np.bincount(self.label[self.closed]) > 1):
            members = self.closed[self.label[self.closed] == label]
            number[members] = np.arange(len(members))
            own = np.flatnonzero(arrows & (self.label[graph.source] == label))
            cycle = Graph(len(members), number[graph.source[own]], number[graph.target[own]])
            self.cycles.append((members, own, cycle))

    def renewal(self, rates: Floats, initial: Floats, watch: Watch) -> tuple[Floats, Quality]:
        """Shares of time [batch, hub and passing states] in the chain that starts again whenever it ends."""
        return stationary(self.renewed, np.hstack([rates[:, self.inner], initial[:, self.entries]]), watch)


class LongRun:
    """Solves any chain, reducible or not. A rate of zero removes its arrow and may change the classes."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._known: dict[bytes, _Classes] = {}

    def distribution(self, rates: Floats, initial: Floats, watch: Watch) -> tuple[Floats, Quality]:
        """Each closed class's own distribution, weighted by the probability of ending in it."""
        found, quality = np.zeros_like(initial), _EXACT
        for rows, classes in self._patterns(rates, initial):
            these, start = rates[rows], initial[rows]
            share = np.zeros_like(start)
            share[:, classes.closed] = start[:, classes.closed]
            passing = start[:, classes.passing].sum(axis=1, keepdims=True)
            if len(np.unique(classes.label[classes.closed])) == 1:
                share[:, classes.closed[:1]] += passing
            elif len(classes.passing):
                times, step = classes.renewal(these, start, watch)
                flows = times[:, classes.exit_numbers] * these[:, classes.exits]
                if not (total := flows.sum(axis=1, keepdims=True)).all():
                    raise AccuracyError("The plant reaches its final states too slowly for the arithmetic.")
                np.add.at(share.T, self._graph.target[classes.exits], (passing * (flows / total)).T)
                quality = quality.then(step)
            worst = _EXACT
            for members, own, cycle in classes.cycles:
                inside, step = stationary(cycle, these[:, own], watch)
                share[:, members] = inside * share[:, members].sum(axis=1, keepdims=True)
                worst = max(worst, step, key=lambda each: each.error)
            found[rows], quality = share, quality.then(worst)
        return found, quality

    def time_to(self, sink: int, rates: Floats, initial: Floats, watch: Watch) -> tuple[Floats, Quality]:
        """Mean time to reach an absorbing state: infinite if the chain may end anywhere else."""
        found, quality = np.zeros(len(rates)), _EXACT
        for rows, classes in self._patterns(rates, initial):
            if (classes.closed != sink).any():
                found[rows] = np.inf
            elif len(classes.passing):
                times, step = classes.renewal(rates[rows], initial[rows], watch)
                if (times[:, 0] < _LEAST_SHARE).any():
                    raise AccuracyError("The mean time to failure is above 1e290, beyond the arithmetic.")
                found[rows], quality = times[:, 1:].sum(axis=1) / times[:, 0], quality.then(step)
        return found, quality

    def _patterns(self, rates: Floats, initial: Floats) -> Iterator[tuple[Ints, _Classes]]:
        """The rows of the batch that have the same zero rates and starts, each time with their classes."""
        positive = np.hstack([rates, initial]) > 0
        pending = np.arange(len(rates))
        while len(pending):
            pattern = positive[pending[0]]
            same = (positive[pending] == pattern).all(axis=1)
            if (key := pattern.tobytes()) not in self._known:
                if len(self._known) > _MOST_PATTERNS:
                    self._known.clear()
                self._known[key] = _Classes(self._graph, *np.split(pattern, [rates.shape[1]]))
            yield pending[same], self._known[key]
            pending = pending[~same]
