"""The minimal cut sets of a tree without negation, held in a zero-suppressed diagram and never all listed."""

import heapq
import itertools
import math
from typing import Any

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from sojourn.arrays import TINY, Floats
from sojourn.errors import AccuracyError
from sojourn.solvers.fault_tree import building, memory, narrow
from sojourn.solvers.fault_tree.layers import TRUE, Layers, Weights
from sojourn.watch import Watch

_MAX_STEPS = 20_000_000  # of the search for the heaviest sets: about a minute's work
_SMALL_DIAGRAM = 5000  # nodes, up to which setting up a large cache would take longer than the work
_SMALL_CACHE, _LARGE_CACHE = 1 << 16, 1 << 20  # remembered operations
_SETS_PER_NODE = 32  # nodes that the first manager has room for, for each row of the tree's own diagram
_NODES_PER_REPORT = 5000  # between chances to cancel
_ROUNDING = 1e-9  # in a sum of the weights' logarithms


def _built(diagram: Layers, watch: Watch) -> Layers:
    """In ever larger managers, until one holds it."""
    cache, capacity = _SMALL_CACHE if diagram.rows < _SMALL_DIAGRAM else _LARGE_CACHE, 0
    while capacity < building.MAX_NODES:
        wanted = min(capacity * memory.GROWTH or memory.LEAST_NODES + _SETS_PER_NODE * diagram.rows, building.MAX_NODES)
        least = max(capacity + 1, diagram.rows)
        manager, capacity = memory.new_manager(
            ZBDDManager, wanted, least=least, cache=cache, levels=len(diagram.sources)
        )
        try:
            return _minimal_sets(diagram, manager, watch)
        except DDMemoryError:
            del manager
        except MemoryError:
            raise memory.out_of_memory() from None
    raise building.too_large()


def _minimal_sets(diagram: Layers, manager: ZBDDManager, watch: Watch) -> Layers:
    """For a monotone function, the sets with x are those of f(1) that f(0) lacks (Coudert and Madre, 1992)."""
    manager.add_vars(len(diagram.sources))
    singles = [manager.singleton(level) for level in range(len(diagram.sources))]
    sets = [manager.empty(), manager.base()]
    for start in range(0, len(diagram.table), _NODES_PER_REPORT):
        watch(start / len(diagram.table))
        for level, high, low in diagram.table[start : start + _NODES_PER_REPORT].tolist():
            sets.append(singles[level].make_node(sets[high] - sets[low], sets[low]))
    wanted = [diagram.root, *(source for source in diagram.sources if source >= 0)]
    table, roots = building.read_diagram(manager, [sets[node] for node in wanted])
    root = dict(zip(wanted, roots, strict=True))
    sources = [source if source < 0 else root[source] for source in diagram.sources]
    return Layers(table, sources, roots[0], diagram.events)


def _as_events(weights: Floats, rates: Floats) -> Floats:
    """A set counts whether or not the events outside it occur."""
    return np.array([weights, np.ones_like(weights), rates])


class CutSetDiagram:
    def __init__(self, diagram: Layers, watch: Watch) -> None:
        self._layers = _built(diagram, watch)
        self._top = diagram.events + self._layers.root

    def _fold(self, events: Floats, none: float, one: float, times: np.ufunc, plus: np.ufunc) -> Floats:
        """For each node, the `plus` over its sets of the `times` over their events' values."""
        values = self._layers.start(events[:, None], none, one)[:, 0]
        for rows, variable, high, low in self._layers.steps:
            values[rows] = plus(times(values[variable], values[high]), values[low])
        return values

    def count(self) -> int:
        values = np.ones(self._layers.rows, dtype=object)  # Python's integers, as counts pass 2^64
        values[self._layers.events] = 0
        for rows, variable, high, low in self._layers.steps:
            values[rows] = values[variable] * values[high] + values[low]
        return int(values[self._top])

    def sums(self, weights: Floats, rates: Floats, watch: Watch) -> Floats:
        """[2, batch]: the sum over sets of the product of the weights [event, batch], and its rate of change."""
        if self._layers.is_narrow(weights.shape[1]):
            return narrow.tops(self._layers.nodes, self._top, _as_events(weights, rates), is_sets=True)[::2]
        found = np.empty((2, weights.shape[1]))
        for part in self._layers.parts(weights.shape[1], watch):
            total, change = self._sums(weights[:, part], rates[:, part])
            found[:, part] = total[self._top], change[self._top]
        return found

    def _sums(self, weights: Floats, rates: Floats) -> tuple[Floats, Floats]:
        total, change = self._layers.start(weights, 0.0, 1.0), self._layers.start(rates, 0.0, 0.0)
        for rows, variable, high, low in self._layers.steps:
            above = total[high]
            change[rows] = change[variable] * above + total[variable] * change[high] + change[low]
            total[rows] = total[variable] * above + total[low]
        return total, change

    def weights(self, weights: Floats, rates: Floats) -> tuple[Floats, Weights]:
        """What `sums` gives, and its derivatives by the events' weights, as `Layers.weights` has them."""
        if self._layers.is_narrow(weights.shape[1]):
            found, each = narrow.weights(self._layers.nodes, self._top, _as_events(weights, rates), is_sets=True)
            return found[::2], Weights(*each)
        total, change = self._sums(weights, rates)
        reach = np.zeros((self._layers.rows, 2, weights.shape[1]))
        reach[self._top, 0] = 1.0
        for rows, variable, high, low in reversed(self._layers.steps):
            own = reach[rows]
            reach[variable] += (own * total[high][:, None]).sum(axis=0)
            reach[variable, 1] += (own[:, 0] * change[high]).sum(axis=0)
            to_high = own * total[variable]
            to_high[:, 1] += own[:, 0] * change[variable]
            np.add.at(reach, high, to_high)
            np.add.at(reach, low, own)
        return np.array([total[self._top], change[self._top]]), Weights(*reach[: len(weights)].swapaxes(0, 1))

    def shares(self, weights: Floats) -> tuple[float, Floats]:
        """The sum over all sets of the product of the weights, and over the sets that hold each event."""
        sums, own = self.weights(weights[:, None], np.zeros((len(weights), 1)))
        return float(sums[0, 0]), own.decides[:, 0] * weights

    def heaviest(self, weights: Floats, count: int, order: float, watch: Watch) -> list[list[int]]:
        """Up to `count` sets of at most `order` events, by falling product of weights, in a best-first search."""
        layers, base = self._layers, self._layers.events
        cost = self._fold(-np.log(np.maximum(weights, TINY)), math.inf, 0.0, np.add, np.minimum).tolist()
        size = self._fold(np.ones(base), math.inf, 0.0, np.add, np.minimum).tolist()
        found: list[list[int]] = []
        tie, steps = itertools.count(0, -1), 0
        # Each entry: its least cost and size, the nodes still to decide, and the events so far, as linked lists.
        queue: list[tuple[float, int, float, Any, Any]] = [
            (cost[self._top], 0, size[self._top], (self._top, None), None)
        ]
        while queue and len(found) < count:
            watch(len(found) / count)
            promised, _, least, open_nodes, chosen = heapq.heappop(queue)
            total = promised
            while open_nodes is not None and least <= order and total < math.inf:
                steps += 1
                row, open_nodes = open_nodes
                if row < base:
                    chosen = (row, chosen)
                elif row > base + TRUE:
                    level, high, low = layers.table[row - base - 2].tolist()
                    source, high, low = layers.sources[level], base + high, base + low
                    variable = -1 - source if source < 0 else base + source
                    options = sorted(
                        (total + (extra - cost[row]), least + (more - size[row]), index, nodes)
                        for index, (extra, more, nodes) in enumerate(
                            [
                                (
                                    cost[variable] + cost[high],
                                    size[variable] + size[high],
                                    (variable, (high, open_nodes)),
                                ),
                                (cost[low], size[low], (low, open_nodes)),
                            ]
                        )
                        if more < math.inf and least + (more - size[row]) <= order
                    )
                    for other, others_least, _, nodes in options[1:]:
                        heapq.heappush(queue, (other, next(tie), others_least, nodes, chosen))
                    total, least, _, open_nodes = options[0]
            if steps > _MAX_STEPS:
                raise AccuracyError("The cut sets cannot be ranked within that limit on their order. Raise it.")
            if open_nodes is None and total > promised + _ROUNDING:  # the limit on order forced a lighter set
                heapq.heappush(queue, (total, next(tie), least, None, chosen))
            elif open_nodes is None:
                found.append([])
                while chosen is not None:
                    event, chosen = chosen
                    found[-1].append(event)
        return found
