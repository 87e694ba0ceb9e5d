"""What each basic measure is worth in each state of a plant's chain."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.engine import REDUCED, REDUCED_OUTPUT, UP, of_output
from sojourn.solvers.equipment.inputs import alike, nominal_sizes
from sojourn.solvers.equipment.layout import links_of
from sojourn.solvers.equipment.levels import SHARE, WORN_CAPACITY, Levels
from sojourn.solvers.equipment.row import cause_share
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.rewards import FAILED, FREQUENCY

FAULTS = "faults"
_OF_STATES_ALONE = (FAULTS, FAILED.name, "level", "busy", "queue")


def with_faults(count: int) -> Measure:
    """The probability of running with at least so many units that are not good. It bounds what a cut leaves out."""
    return Measure(FAULTS, str(count))


class ChainRewards:
    """Rates come by kind of arrow, and sizes as [kind of size, node]."""

    def __init__(self, plant: Plant, structure: Structure) -> None:
        self._plant, self._structure = plant, structure
        self._levels = lru_cache(maxsize=2)(self._find_levels)  # for the nominal sizes, and the batch's

    def of(self, measure: Measure, kind_rates: Floats, sizes: Floats) -> Floats:
        """One parameter set's reward [state]."""
        structure, subject = self._structure, str(measure.subject)
        if measure.name == FAULTS:
            running = (structure.faults >= int(subject)) & ~structure.is_stopped
            return np.pad(running.astype(np.float64), (0, int(structure.until_failure)))
        if structure.until_failure:  # the last state is failed, and all others count as up
            is_last = np.arange(structure.size) == structure.size - 1
            return np.asarray(is_last if measure == FAILED else ~is_last, dtype=float)
        if measure == FAILED:
            return structure.is_down.astype(float)
        if measure == FREQUENCY:
            rates = kind_rates[structure.failing_kinds]
            return np.bincount(structure.failing_sources, rates, structure.size).astype(float)
        if measure.name == "F":
            return structure.unit_failures(self._plant.hierarchy.index[subject], kind_rates)
        if measure.name in ("busy", "queue"):
            return self._of_team(measure.name, self._plant.team_names.index(subject))
        # Levels are named by their nominal outputs.
        return self._of_levels(measure, nominal_sizes(self._plant) if measure.name == "level" else sizes)

    def _of_team(self, name: str, team: int) -> Floats:
        structure, total = self._structure, np.zeros(self._structure.size)
        for row, under_repair in enumerate(structure.under_repair()):
            if structure.layout.teams[row] == team:
                failed = structure.layout.rows[row].failed[structure.local(row)]
                total += under_repair if name == "busy" else failed - under_repair
        return total

    def _of_levels(self, measure: Measure, sizes: Floats) -> Floats:
        levels = self._levels(sizes.tobytes())
        output = levels.output
        if measure in (UP, REDUCED, REDUCED_OUTPUT):
            is_up = (output == 1) & ~self._has_worn
            chosen = is_up if measure == UP else ~is_up & (output > 0)
            return np.asarray(chosen * output if measure == REDUCED_OUTPUT else chosen.astype(float))
        if measure.name == "cause":
            return self._cause_share(str(measure.subject), levels, sizes) * (1 - output)
        reward = of_output(measure, output)
        if measure.name in ("downtime", "loss"):
            return reward * levels.blame_share(self._plant.hierarchy.index[str(measure.subject)])
        return reward

    def _cause_share(self, cause: str, levels: Levels, sizes: Floats) -> Floats:
        structure, total = self._structure, np.zeros(self._structure.size)
        for index, (row, under_repair) in enumerate(zip(structure.layout.rows, structure.under_repair(), strict=True)):
            local = structure.local(index)
            worn, failed = row.worn[local], row.failed[local]
            part = cause_share(cause, worn, failed, failed - under_repair, sizes[WORN_CAPACITY, index])
            total += part * levels.blame_share(index)
        return total

    def shared(self, measure: Measure, kind_rates: Floats, sizes: Floats) -> Iterator[tuple[list[int], Floats]]:
        """The rows of a batch that have the same reward, each time with that reward."""
        if measure == FREQUENCY:
            depends_on = kind_rates[:, self._failing_kinds]
        elif measure.name == "F":
            row = self._plant.hierarchy.index[str(measure.subject)]
            depends_on = kind_rates[:, [kind[0] == row for kind in self._structure.kinds]]
        else:
            depends_on = sizes[:, :0] if measure.name in _OF_STATES_ALONE or self._structure.until_failure else sizes
        for rows in alike(depends_on):
            yield rows, self.of(measure, kind_rates[rows[0]], sizes[rows[0]])

    def earned(self, states: Floats, measures: Sequence[Measure], kind_rates: Floats, sizes: Floats) -> Floats:
        """[batch, ..., measure] from distributions [batch or 1, ..., state]."""
        found = np.empty((len(kind_rates), *states.shape[1:-1], len(measures)))
        for column, measure in enumerate(measures):
            for rows, reward in self.shared(measure, kind_rates, sizes):
                found[rows, ..., column] = (states[rows] if len(states) > 1 else states) @ reward
        return found

    def _find_levels(self, key: bytes) -> Levels:
        structure, sizes = self._structure, np.frombuffer(key).reshape(-1, len(self._plant.hierarchy.nodes))

        def of_row(row: int) -> Floats:
            levels = structure.layout.rows[row].levels(sizes[SHARE, row], sizes[WORN_CAPACITY, row])
            return levels.take(structure.local(row))

        return Levels(links_of(self._plant), sizes, of_row)

    @cached_property
    def _has_worn(self) -> Flags:
        found = np.zeros(self._structure.size, dtype=bool)
        for index, row in enumerate(self._structure.layout.rows):
            if row.wears:
                found |= (row.worn > 0)[self._structure.local(index)]
        return found

    @cached_property
    def _failing_kinds(self) -> list[int]:
        return np.flatnonzero(np.bincount(self._structure.failing_kinds)).tolist()
