"""One row of a plant as a small chain: its own states and moves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.solvers.equipment.levels import whole

FAIL, REPAIR, WEAR, MEND, COMMON = range(5)
# After those come two moves for each k from 0. A unit fails and so do k of the spares that are called, but then one
# starts; or a unit fails and so do all k + 1 spares that are left.
FIRST_CALL = 5
TRICKLE = 1e-200  # the level of a row that counts as running but yields nothing


@dataclass(frozen=True)
class Row:
    """The shape of a row. A local state is its numbers of worn and failed units; 0 is all good."""

    units: int
    needed: int
    running: int  # the most units that run at once; the others are cold spares
    wears: bool
    runs_when_worn: bool  # whether worn units alone keep its level above 0
    has_common_cause: bool
    can_fail_to_start: bool
    stops: bool  # whether its failure is sure to stop the plant, and so its own other units

    @property
    def spare(self) -> int:
        return self.units - self.needed

    @property
    def move_count(self) -> int:
        return FIRST_CALL + (2 * (self.units - self.running) if self.can_fail_to_start else 0)

    def _moves(self, worn: int, failed: int) -> list[tuple[int, int, int]]:
        """For each move: how many units can make it, and the local state that it leads to."""
        good = self.units - worn - failed
        runs = not self.stops or failed <= self.spare
        exposed = (worn if self.wears else good) if runs else 0  # the units that can fail
        moves = [
            (min(exposed, self.running), worn - 1 if self.wears else worn, failed + 1),
            (failed, worn, failed - 1),
            (good if runs and self.wears else 0, worn + 1, failed),
            (worn if runs else 0, worn - 1, failed),
            (1 if self.has_common_cause and exposed else 0, 0, failed + exposed),
        ]
        if self.can_fail_to_start and (waiting := exposed - self.running) > 0:
            moves[FAIL] = (0, worn, failed)
            for k in range(waiting):
                moves += [
                    (self.running, 0, failed + 1 + k),
                    (self.running if k + 1 == waiting else 0, 0, failed + 2 + k),
                ]
        return moves + [(0, worn, failed)] * (self.move_count - len(moves))

    @cached_property
    def states(self) -> list[tuple[int, int]]:
        found, seen = [(0, 0)], {(0, 0)}
        for state in found:
            new = {(worn, failed) for count, worn, failed in self._moves(*state) if count} - seen
            seen |= new
            found += sorted(new)
        return found

    @cached_property
    def table(self) -> tuple[Ints, Ints]:
        """[move, local state]: how many units can make the move, and where it leads."""
        number = {state: index for index, state in enumerate(self.states)}
        moves = [
            [(count, number.get((worn, failed), 0)) for count, worn, failed in self._moves(*s)] for s in self.states
        ]
        counts, targets = np.array(moves, dtype=np.intp).T
        return counts, targets

    @cached_property
    def worn(self) -> Ints:
        return np.array([worn for worn, _ in self.states], dtype=np.intp)

    @cached_property
    def failed(self) -> Ints:
        return np.array([failed for _, failed in self.states], dtype=np.intp)

    @cached_property
    def most_failed(self) -> int:
        return int(self.failed.max())

    @cached_property
    def is_down(self) -> Flags:
        """By local state: whether its level is 0, before any bypass."""
        is_worn_out = (self.worn + self.failed == self.units) & (not self.runs_when_worn)
        return np.asarray((self.failed > self.spare) | is_worn_out)

    @cached_property
    def failures(self) -> Floats:
        """[move, local state]: times the move's rate, this gives the frequency of unit failures."""
        counts, targets = self.table
        return np.asarray(counts * np.maximum(self.failed[targets] - self.failed, 0), dtype=float)

    def levels(self, share: float, worn_capacity: float) -> Floats:
        """By local state, before any bypass."""
        level = whole(share * (self.units - self.worn - self.failed + self.worn * worn_capacity))
        return np.where(self.is_down, 0.0, np.maximum(level, TRICKLE))


def cause_share(cause: str, worn: Ints, failed: Ints, waiting: Ints, worn_capacity: float) -> Floats:
    """The part of a row's blame that goes to a cause, where `waiting` of the failed units have no crew."""
    lacking = failed + worn * (1 - worn_capacity)
    if cause == "capacity":
        return np.asarray(lacking == 0, dtype=float)
    part = waiting if cause == "crew" else lacking - waiting
    return np.asarray(part / np.where(lacking > 0, lacking, 1.0))
