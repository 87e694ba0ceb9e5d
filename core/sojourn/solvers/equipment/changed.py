"""A plant's basic measures when one row at a time is changed.

Each measure is linear in every row's distribution. So one pass back through the blocks gives a weight for each state of
each row, and a row's change is those weights times the change of its distribution: exact, however large it is.
"""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.engine import REDUCED, REDUCED_OUTPUT, UP, of_output
from sojourn.solvers.equipment.like_rows import RowGroup, RowStates
from sojourn.solvers.equipment.reading import Plan, Reading
from sojourn.solvers.packing import Packing
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.rewards import FAILED, FREQUENCY

_STEP = 1e-60  # imaginary: its square is lost beside any probability that matters


class Changed(Reading):
    """`packed` holds what the groups do in each of the packing's sets, with the cases of one set after another."""

    def __init__(
        self,
        plant: Plant,
        plan: Plan,
        groups: Sequence[RowGroup],
        states: Sequence[RowStates],
        packed: Sequence[RowStates],
        packing: Packing,
    ) -> None:
        super().__init__(plant, plan, groups, states)
        self._after, self._packing = Reading(plant, plan, groups, packed), packing
        self._moved = [self._since(*pair) for pair in zip(self._running, self._after._running, strict=True)]
        self._more_odds = packing.unpacked(self._since(self._odds, self._after._odds))
        self._known: dict[bytes, list[Floats]] = {}

    def _since(self, before: Floats, after: Floats) -> Floats:
        """[..., set, case]."""
        return np.asarray(after.reshape(*before.shape[:-1], self._packing.sets, -1) - before[..., None, :])

    def after_each(self, measure: Measure) -> Floats:
        """[parameter, case]."""
        while_stopped = 0.0
        if measure == FREQUENCY:
            by_row = self._of_frequency()
        elif measure.name == "F":
            is_asked = np.arange(len(self._odds)) == self._plant.hierarchy.index[str(measure.subject)]
            by_row = self._since(self._failures, self._after._failures) * is_asked[:, None, None]
        elif measure == UP:
            by_row = self._of_unworn()
        elif measure in (REDUCED, REDUCED_OUTPUT):
            outputs = self._network.outputs
            by_row = self._of_output(outputs if measure == REDUCED_OUTPUT else np.sign(outputs)) - self._of_unworn()
        else:
            by_row = self._of_output(of_output(measure, self._network.outputs))
            while_stopped = float(of_output(measure, np.zeros(1))[0])
        # Per unit of running time, stops take the rows' odds.
        before = self.of(measure) / self._runs
        after = before + self._packing.unpacked(by_row) + while_stopped * self._more_odds
        return np.asarray(np.maximum(after, 0.0) / (1 / self._runs + self._more_odds))

    def _weighted(self, weights: Sequence[Floats], *, only_unworn: bool = False) -> Floats:
        """[row, set, case]: each row's weights [level, case] times the change of its distribution."""
        found = np.empty((len(weights), self._packing.sets, len(self._runs)))
        for group, moved in zip(self._groups, self._moved, strict=True):
            by_state = np.array([weights[row][self._plan.merges[row].index] for row in group.rows])
            if only_unworn:
                by_state *= (group.worn == 0)[:, None]
            found[group.rows] = np.einsum("rsc,rsmc->rmc", by_state, moved)
        return found

    def _derivatives(self, worth: Floats) -> list[Floats]:
        if (key := worth.tobytes()) not in self._known:
            self._known[key] = self._network.derivatives(self._chances, worth)
        return self._known[key]

    def _of_output(self, worth: Floats) -> Floats:
        return self._weighted(self._derivatives(worth))

    def _of_unworn(self) -> Floats:
        is_full = np.asarray(self._network.outputs == 1, dtype=float)
        if not self._wearing:
            return self._of_output(is_full)
        return self._weighted(self._network.derivatives(self._unworn_chances, is_full), only_unworn=True)

    def _of_frequency(self) -> Floats:
        """The frequency is how fast failures alone raise the chance of being failed.

        So its weights are how fast they change that chance's weights, which an imaginary step gives without cancelling.
        """
        rows = [self._chances.own[row].astype(complex) for row in range(len(self._falls))]
        can_fall = np.array([merge.levels[0] == 0 for merge in self._plan.merges])
        for own, falls in zip(rows, 1j * _STEP * self._falls * can_fall[:, None], strict=True):
            own[0] += falls
            own[-1] -= falls
        weights = self._network.derivatives(self._network.chances(rows), of_output(FAILED, self._network.outputs))
        decides = np.array([own[0] - own[-1] for own in weights]).real * can_fall[:, None]
        by_falls = decides[:, None] * self._since(self._falls, self._after._falls)
        return np.asarray(by_falls + self._weighted([own.imag / _STEP for own in weights]))
