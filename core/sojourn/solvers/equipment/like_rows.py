"""Independent rows of one shape, solved as one batch."""

from collections import defaultdict

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.equipment.first_failure import starts
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.row import REPAIR, Row
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.many_times import distributions
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch


class LikeRows:
    """Their distributions are [row, local state, batch, time]."""

    def __init__(self, shape: Row, crews: int, rows: list[int]) -> None:
        self.shape, self.rows = shape, rows
        counts, targets = shape.table
        self.under_repair = np.minimum(shape.failed, crews)
        counts = counts.copy()
        counts[REPAIR] = self.under_repair
        self._moves, sources = np.nonzero(counts)
        self._counts = counts[self._moves, sources]
        self._graph = Graph(len(shape.states), sources, targets[self._moves, sources])
        self._long_run = LongRun(self._graph)
        # [move, local state]: times the move's rate, this gives how often its level falls to 0.
        self.falls = np.asarray(counts * (shape.is_down[targets] & ~shape.is_down), dtype=float)

    def _chain(self, rates: Floats) -> tuple[Floats, Floats]:
        """Its rates and starts, as [batch × row, ...]."""
        own = (rates[:, self.rows][:, :, self._moves] * self._counts).reshape(-1, len(self._moves))
        return own, starts(len(own), self._graph.size)

    def steady(self, rates: Floats, watch: Watch) -> tuple[Floats, Quality]:
        found, quality = self._long_run.distribution(*self._chain(rates), watch)
        return found.reshape(len(rates), len(self.rows), -1, 1).transpose(1, 2, 0, 3), quality

    def at(self, rates: Floats, times: Floats, watch: Watch) -> tuple[Floats, Quality]:
        found, quality = distributions(self._graph, *self._chain(rates), times, watch)
        return found.reshape(len(rates), len(self.rows), len(times), -1).transpose(1, 3, 0, 2), quality

    def frequency(self, events: Floats, states: Floats, rates: Floats) -> Floats:
        """[row, case] from events [move, local state], distributions [row, local state, case] and the plant's rates."""
        return np.asarray(((events @ states) * rates[self.rows, : len(events)]).sum(axis=1))


def like_rows(layout: Layout) -> list[LikeRows]:
    """A team that can run short must serve one row alone."""
    alike = defaultdict(list)
    for index, (row, team) in enumerate(zip(layout.rows, layout.teams, strict=True)):
        alike[row, min(row.units, layout.crews[team])].append(index)
    return [LikeRows(shape, crews, rows) for (shape, crews), rows in alike.items()]
