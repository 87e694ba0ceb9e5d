"""A section is a part that the plant cannot run without, and that shares no row with the rest.

Each row of a plain list is one. So are two feed trains side by side, or a whole bridge.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.solvers.equipment.levels import SHARE, WORN_CAPACITY, Levels, Link
from sojourn.solvers.equipment.row import REPAIR, Row

_COUNTED = 5000  # states up to which those that run are counted one by one, in about a millisecond


@dataclass(frozen=True)
class Section:
    """Its shape, with nodes numbered within it. Its states are all combinations of its rows' local states."""

    rows: tuple[Row, ...]
    links: tuple[Link, ...]
    sizes: tuple[tuple[float, ...], ...]  # only as far as they decide what runs and what is failed

    @cached_property
    def size(self) -> int:
        return math.prod(len(row.states) for row in self.rows)

    @cached_property
    def counts(self) -> tuple[int, int]:
        """How many states run, and how many more are down. All those of a large section are taken to run."""
        down = int(self.is_down.sum()) if self.size <= _COUNTED or len(self.rows) == 1 else 0
        return self.size - down, down

    def _stride(self, place: int) -> int:
        return math.prod(len(row.states) for row in self.rows[:place])

    @cached_property
    def local(self) -> list[Ints]:
        """Each row's local state, by state."""
        states = np.arange(self.size, dtype=np.int32)
        found = []
        for place, row in enumerate(self.rows):
            count = len(row.states)
            found.append((states // self._stride(place) % count).astype(np.min_scalar_type(count)))
        return found

    def _levels(self) -> Levels:
        sizes = np.array(self.sizes)

        def of_row(place: int) -> Floats:
            return self.rows[place].levels(sizes[SHARE, place], sizes[WORN_CAPACITY, place])[self.local[place]]

        return Levels(self.links, sizes, of_row)

    @cached_property
    def can_fail(self) -> bool:
        """Whether it is down with every row at level 0, which bypasses can prevent."""
        return bool(Levels(self.links, np.array(self.sizes), lambda _: np.zeros(1)).output[0] == 0)

    @cached_property
    def is_down(self) -> Flags:
        return np.asarray(self._levels().output == 0)

    @cached_property
    def on_duty(self) -> Flags:
        return self._levels().on_duty()

    @cached_property
    def causing_stop(self) -> Flags:
        return self._levels().causing_stop()

    @cached_property
    def faults(self) -> Ints:
        """By state: the units that are not good."""
        return np.asarray(sum((row.worn + row.failed)[own] for row, own in zip(self.rows, self.local, strict=True)))

    @cached_property
    def depth(self) -> Ints:
        """By state: a number that every move changes."""
        steps = (row.worn + (1 + row.wears) * row.failed for row in self.rows)
        return np.asarray(sum(step[own] for step, own in zip(steps, self.local, strict=True)))

    def table(self, place: int, move: int) -> tuple[Ints, Ints]:
        """By state: how many units of a row can make a move, and the state that it leads to."""
        local = self.local[place].astype(np.intp)
        counts, targets = (table[move].take(local) for table in self.rows[place].table)
        if move != REPAIR:
            counts = counts * self.on_duty[place]
        return counts, np.arange(self.size) + (targets - local) * self._stride(place)
