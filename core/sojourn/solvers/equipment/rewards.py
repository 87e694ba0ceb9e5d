"""What each basic measure is worth in each state of an equipment list's chain."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.engine import REDUCED, UP
from sojourn.solvers.equipment.plant import LEVEL_DIGITS, EquipmentList
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.rewards import FAILED, FREQUENCY

FAULTS = "faults"


def with_faults(count: int) -> Measure:
    """The probability of running with at least so many units that are not good. It bounds what a cut leaves out."""
    return Measure(FAULTS, str(count))


class ListRewards:
    """Rates come by kind of arrow, and capacities by subsystem."""

    def __init__(self, equipment: EquipmentList, structure: Structure) -> None:
        self._list, self._structure = equipment, structure
        self._bottlenecks = lru_cache(maxsize=2)(self._find_bottlenecks)  # the nominal capacities, and the batch's

    def of(self, measure: Measure, kind_rates: Floats, capacities: Floats) -> Floats:
        """One parameter set's reward [state]."""
        structure = self._structure
        if measure.name == FAULTS:
            running = (structure.faults >= int(str(measure.subject))) & ~(structure.is_down & structure.layout.stops)
            return np.pad(running.astype(np.float64), (0, int(structure.until_failure)))
        if structure.until_failure:  # the last state is failed, and all others count as up
            is_last = np.arange(structure.size) == structure.size - 1
            return np.asarray(is_last if measure == FAILED else ~is_last, dtype=float)
        if measure == FAILED:
            return structure.is_down.astype(float)
        if measure == REDUCED:
            return self._is_reduced.astype(float)
        if measure == UP:
            return (~structure.is_down & ~self._is_reduced).astype(float)
        if measure == FREQUENCY:
            rates = kind_rates[structure.failing_kinds]
            return np.bincount(structure.failing_sources, rates, structure.size).astype(float)
        return self._of_output(measure, capacities)

    def _of_output(self, measure: Measure, capacities: Floats) -> Floats:
        structure, subject = self._structure, str(measure.subject)
        if measure.name == "level":  # levels are named by their nominal outputs
            capacities = self._list.nominal.capacities[0]
        least, ties = self._bottlenecks(tuple(capacities.tolist()))
        output = np.maximum(least, 0.0)
        if measure.name == "output":
            return output
        if measure.name == "level":
            return np.asarray(output.round(LEVEL_DIGITS) == self._list.levels[subject], dtype=float)
        row = self._list.rows[subject]
        blamed = structure.layout.blocks[row].output(capacities[row])[structure.local[row]] == least
        lost = structure.is_down if measure.name == "downtime" else 1 - output
        return np.asarray(blamed / np.maximum(ties, 1) * lost)

    def shared(self, measure: Measure, kind_rates: Floats, capacities: Floats) -> Iterator[tuple[list[int], Floats]]:
        """The rows of a batch that have the same reward, each time with that reward."""
        if measure == FREQUENCY:
            depends_on = kind_rates[:, self._failing_kinds]
        elif measure.name in ("output", "loss"):
            depends_on = capacities
        else:
            depends_on = capacities[:, :0]
        groups: dict[bytes, list[int]] = {}
        for row, key in enumerate(depends_on):
            groups.setdefault(key.tobytes(), []).append(row)
        for rows in groups.values():
            yield rows, self.of(measure, kind_rates[rows[0]], capacities[rows[0]])

    def earned(self, states: Floats, measures: Sequence[Measure], kind_rates: Floats, capacities: Floats) -> Floats:
        """[batch, ..., measure] from distributions [batch or 1, ..., state]."""
        found = np.empty((len(kind_rates), *states.shape[1:-1], len(measures)))
        for column, measure in enumerate(measures):
            for rows, reward in self.shared(measure, kind_rates, capacities):
                found[rows, ..., column] = (states[rows] if len(states) > 1 else states) @ reward
        return found

    def _find_bottlenecks(self, capacities: tuple[float, ...]) -> tuple[Floats, Floats]:
        """Each state's least subsystem output, and how many subsystems share that blame."""
        structure = self._structure
        least, ties = np.ones(structure.size), np.zeros(structure.size)
        for block, capacity, local in zip(structure.layout.blocks, capacities, structure.local, strict=True):
            own = block.output(capacity)[local]
            ties = np.where(own < least, 1.0, ties + (own == least))
            np.minimum(least, own, out=least)
        return least, ties

    @cached_property
    def _is_reduced(self) -> Flags:
        structure = self._structure
        reduced = np.zeros(structure.size, dtype=bool)
        for block, local in zip(structure.layout.blocks, structure.local, strict=True):
            if (block.is_reduced & ~block.is_down).any():
                reduced |= block.is_reduced[local]
        return reduced & ~structure.is_down

    @cached_property
    def _failing_kinds(self) -> list[int]:
        return np.flatnonzero(np.bincount(self._structure.failing_kinds)).tolist()
