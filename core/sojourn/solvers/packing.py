"""Moves of single parameters, packed into a few parameter sets.

Parameters that change different parts of a model can be moved in the same set, since each part's change can be read
by itself. So 500 rows with a failure and a repair rate each need two sets, and not a thousand.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.solvers.uses import Parts
from sojourn.watch import Watch

# From packed points to results [(1 + parameter) × point, query]: by themselves, and after each parameter's move.
Solve = Callable[[Floats], Floats | None]
Plainly = Callable[[Floats, Floats], tuple[Floats, Floats]]  # `Evaluator.changes` for some points and targets


class Packing:
    def __init__(self, parts: Sequence[Parts]) -> None:
        """`parts` is what each parameter changes."""
        self.is_local: Flags = np.array([own is not None for own in parts], dtype=bool)
        self.is_alone: Flags = np.array([own is not None and len(own) <= 1 for own in parts], dtype=bool)
        taken: defaultdict[int, set[int]] = defaultdict(set)  # by part: the sets in which it is changed
        self._set_of = np.full(len(parts), -1)
        entries = []
        for parameter, own in enumerate(parts):
            if own:
                used = set().union(*(taken[part] for part in own))
                self._set_of[parameter] = free = next(each for each in range(len(used) + 1) if each not in used)
                for part in own:
                    taken[part].add(free)
                    entries.append((parameter, free, part))
        self._parameters, self._sets, self._parts = np.array(entries, dtype=np.intp).reshape(-1, 3).T
        self.sets = int(self._set_of.max(initial=-1)) + 1

    def _packs(self, *, is_small: bool) -> Flags:
        """The parameters whose moves it serves. The changes of several parts add up only for a small move."""
        return self.is_local if is_small else self.is_alone

    def _packed(self, points: Floats, targets: Floats) -> Floats:
        """[(1 + sets) × point, parameter]: the points themselves come first."""
        moved = np.where(self._set_of == np.arange(self.sets)[:, None, None], targets, points)
        return np.vstack([points, *moved])

    def unpacked(self, changes: Floats) -> Floats:
        """[parameter, ...] from each part's change in each set, as [part, set, ...]."""
        found = np.zeros((len(self._set_of), *changes.shape[2:]))
        np.add.at(found, self._parameters, changes[self._parts, self._sets])
        return found

    def changes(
        self, points: Floats, targets: Floats, solve: Solve, plainly: Plainly, *, is_small: bool
    ) -> tuple[Floats, Floats]:
        """As `Evaluator.changes`. What is not packed, or what `solve` declines, is done `plainly`."""
        is_packed = self._packs(is_small=is_small) & (targets != points)
        solved = solve(self._packed(points, np.where(is_packed, targets, points))) if is_packed.any() else None
        if solved is None:
            return plainly(points, targets)
        solved = solved.reshape(1 + points.shape[1], len(points), -1)
        with np.errstate(invalid="ignore"):
            found = np.where(is_packed[:, None], np.moveaxis(solved[1:] - solved[0], 0, 2), 0.0)
        if ((others := np.where(is_packed, points, targets)) != points).any():
            found += plainly(points, others)[1]
        return solved[0], found


def in_batches(
    batches: Sequence[Sequence[int]], work: Callable[[list[int], Watch], tuple[Floats, Floats]], watch: Watch
) -> tuple[Floats, Floats]:
    """Values and changes for all points, from those for each batch of them."""
    parts = [work(list(rows), watch.step(done, len(batches))) for done, rows in enumerate(batches)]
    order = np.argsort(np.concatenate(batches))
    return np.concatenate([part[0] for part in parts])[order], np.concatenate([part[1] for part in parts])[order]
