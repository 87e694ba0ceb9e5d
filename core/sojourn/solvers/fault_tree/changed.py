"""A tree's measures when one event at a time is changed.

The top's probability and frequency are linear in each event's. So one pass down the diagram gives every event's weight,
and its change is that weight times its own change: exact, however large that is.
"""

from collections.abc import Callable, Sequence

import numpy as np

from sojourn.arrays import MEMORY_CHUNK, Floats, Ints, chunks
from sojourn.model.measures import Query
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.layers import Weights
from sojourn.solvers.fault_tree.moments import Moments
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.solvers.packing import Packing
from sojourn.watch import Watch

_ORDER = 20  # Gauss nodes in a panel: the third that the averages themselves try, and nearly all settle on the second


def by_event(weights: Weights, down: Floats, frequency: Floats) -> Floats:
    """[event, set, probability or frequency, case]: the top's changes, from the events' [event, 1 + set, case]."""
    more_down, more_often = down[:, 1:] - down[:, :1], frequency[:, 1:] - frequency[:, :1]
    decides, follows = weights.decides[:, None], weights.follows[:, None]
    return np.stack([decides * more_down, follows * more_down + decides * more_often], axis=2)


class Changed(Moments):
    """Its events are those of packed points. Its tables are for each point by itself, and then after each move."""

    def __init__(self, tree: Tree, packing: Packing) -> None:
        super().__init__(tree)
        self._packing = packing

    def after_each(self, packed: Floats, queries: Sequence[Query], watch: Watch) -> Floats:
        return self._alike(self._tree.inputs(packed, watch), queries, watch)[0]

    def _converged(
        self, integral: Callable[[int], Floats], tolerance: float, *, is_exact: bool
    ) -> tuple[Floats, float]:
        return integral(_ORDER), 0.0

    def _now(self, events: Events, times: Floats, with_rate: bool, watch: Watch) -> Floats:
        return self._summed(events, times, np.ones(len(times)), np.arange(len(times)), len(times), watch)

    def _totals(self, events: Events, marks: Floats, order: int, with_rate: bool, watch: Watch) -> Floats:
        nodes, weights, before = schedule.panels(schedule.Calendar.of(events), marks, order)
        return np.cumsum(self._summed(events, nodes, weights, before, len(marks), watch), axis=2)

    def _steady(self, events: Events, order: int, with_rate: bool, watch: Watch) -> Floats:
        times, weights = schedule.long_run(schedule.Calendar.of(events), order)
        return self._summed(events, times, weights, np.zeros(len(weights), dtype=np.intp), 1, watch)[:, :, 0]

    def _summed(self, events: Events, times: Floats, weights: Floats, bins: Ints, count: int, watch: Watch) -> Floats:
        """[part, (1 + parameter) × point, bin]: the weighted sums over the times that fall in each bin."""
        sets, diagram = self._packing.sets, self._tree.diagram(watch)
        points = events.batch // (1 + sets)
        before, changes = np.zeros((3, points, count)), np.zeros((events.count, sets, 2, points, count))
        for part in chunks(
            len(weights), max(len(events.modes.rate) * events.batch, diagram.rows * points), MEMORY_CHUNK
        ):
            watch()
            down, up, often = (np.reshape(each, (events.count, 1 + sets, -1)) for each in self._at(events, times, part))
            top, own = diagram.weights(down[:, 0], up[:, 0], often[:, 0])
            spread = weights[part, None] * (bins[part, None] == np.arange(count))
            before += top.reshape(3, points, -1) @ spread
            changes += by_event(own, down, often).reshape(*changes.shape[:-1], -1) @ spread
        more_down, more_often = self._packing.unpacked(changes).swapaxes(0, 1)
        after = before[:, None] + np.array([more_down, -more_down, more_often])
        found: Floats = np.maximum(np.concatenate([before[:, None], after], axis=1), 0.0)
        return found.reshape(3, found.shape[1] * points, count)

    @staticmethod
    def _at(events: Events, times: Floats, part: slice) -> tuple[Floats, Floats, Floats]:
        down, up, frequency = events.at(times[..., part], with_frequency=True)
        return down, up, np.nan_to_num(np.asarray(frequency, dtype=float), posinf=0.0)
