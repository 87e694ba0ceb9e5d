"""Independent rows of one shape, solved as one batch."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.solvers.equipment.first_failure import starts
from sojourn.solvers.equipment.inputs import Inputs
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.row import REPAIR, Row
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.markov.many_times import distributions
from sojourn.solvers.states.graph import Graph, Quality
from sojourn.watch import Watch


class RowStates(NamedTuple):
    """What a group of rows does, left to itself."""

    chances: Floats  # [row, local state, batch, time]
    falls: Floats  # [row, batch, time]: how often its level falls to 0
    failures: Floats  # the same for the failures of its units
    at_work: Floats  # [row, batch, time]: the share of its repairs' time that takes a crew
    quality: Quality

    def of_cases(self, points: Ints, times: Ints) -> "RowStates":
        """With one axis for these cases in place of the batch and the time."""
        chances, falls, failures, at_work = (each[..., points, times] for each in self[:-1])
        return RowStates(chances, falls, failures, at_work, self.quality)


class RowGroup(ABC):
    rows: list[int]
    # By local state: whether it stops the plant, and its numbers of units.
    stops: Flags
    worn: Ints
    failed: Ints
    under_repair: Ints
    waiting: Ints  # for a crew

    @abstractmethod
    def solve(self, inputs: Inputs, times: Floats | None, watch: Watch) -> RowStates:
        """At ascending times, or with None in the long run, as if that were one time."""


class LikeRows(RowGroup):
    def __init__(self, shape: Row, crews: int, rows: list[int]) -> None:
        self.rows, self.stops, self.worn, self.failed = rows, shape.is_down & shape.stops, shape.worn, shape.failed
        self.under_repair = np.minimum(shape.failed, crews)
        self.waiting = shape.failed - self.under_repair
        counts, targets = shape.table
        counts = counts.copy()
        counts[REPAIR] = self.under_repair
        self._moves, sources = np.nonzero(counts)
        self._counts = counts[self._moves, sources]
        self._graph = Graph(len(shape.states), sources, targets[self._moves, sources])
        self._long_run = LongRun(self._graph)
        # [fall or failure, move, local state]: times the move's rate, this gives their frequency.
        self._events = np.array([counts * (shape.is_down[targets] & ~shape.is_down), shape.failures])

    def solve(self, inputs: Inputs, times: Floats | None, watch: Watch) -> RowStates:
        rates = inputs.rates[:, self.rows, : self._events.shape[1]]
        arrows = (rates[:, :, self._moves] * self._counts).reshape(-1, len(self._moves))
        initial = starts(len(arrows), self._graph.size)
        if times is None:
            found, quality = self._long_run.distribution(arrows, initial, watch)
        else:
            found, quality = distributions(self._graph, arrows, initial, times, watch)
        found = found.reshape(*rates.shape[:2], -1, self._graph.size)  # [batch, row, time, local state]
        falls, failures = (np.einsum("brts,brs->rbt", found, rates @ events) for events in self._events)
        at_work = np.broadcast_to(inputs.at_work.T[self.rows, :, None], falls.shape)
        return RowStates(found.transpose(1, 3, 0, 2), falls, failures, at_work, quality)


def like_rows(layout: Layout, left_out: Container[int]) -> list[LikeRows]:
    """A team that can run short must serve one row alone."""
    alike = defaultdict(list)
    for index, (row, team) in enumerate(zip(layout.rows, layout.teams, strict=True)):
        if index not in left_out:
            alike[row, min(row.units, layout.crews[team])].append(index)
    return [LikeRows(shape, crews, rows) for (shape, crews), rows in alike.items()]
