"""From the distributions of independent members' levels to that of their block, and blame the other way.

A distribution is [level, case], over ascending levels. Results are sums of products, with nothing subtracted, so small
probabilities keep their digits. A distribution may add up to less than 1.

Blame travels as a weight [level, case]: a node's blame is the sum over its levels of probability × weight. That is a
reverse pass through the same products, and differs from their derivative only in how it divides the weight.
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from sojourn.arrays import Floats, Ints
from sojourn.solvers.equipment.levels import SAME_WITHIN, whole

MOST_SUMS = 400_000  # that are formed when one more member joins a parallel block: a few hundredths of a second
MOST_CELLS = 10_000_000  # numbers that one case takes in the whole plant: a tenth of a second, and 80 MB
_TIE_EXPONENT = 40  # the rule that splits ties may be wrong by exp(-40), which is below rounding


class TooManyLevelsError(Exception):
    pass


def others(factors: Floats) -> Floats:
    """For each entry of the first axis, the product of all the others."""
    found = np.ones_like(factors)
    np.cumprod(factors[:-1], axis=0, out=found[1:])
    found[:-1] *= np.cumprod(factors[:0:-1], axis=0)[::-1]
    return found


class Merge:
    """Brings equal levels together. If they have counts, those must be equal too."""

    def __init__(self, levels: Floats, counts: Ints | None = None) -> None:
        self._order = np.argsort(levels, kind="stable") if counts is None else np.lexsort((levels, counts))
        ordered = levels[self._order]
        is_new = np.append(True, ordered[1:] > ordered[:-1] * (1 + SAME_WITHIN))
        if counts is not None:
            is_new[1:] |= np.diff(counts[self._order]) > 0
        self._starts = np.flatnonzero(is_new)
        self.firsts = self._order[self._starts]  # one entry of each merged level
        self.levels: Floats = levels[self.firsts]
        self.index = np.empty(len(levels), dtype=np.intp)  # where each entry goes
        self.index[self._order] = np.cumsum(is_new) - 1

    def add(self, chances: Floats) -> Floats:
        return np.add.reduceat(chances[self._order], self._starts, axis=0)


@cache
def _lots(count: int) -> list[tuple[float, float]]:
    """Gauss nodes and weights from 0 to 1. With n members, n/2 are exact, and m are within about exp(-4m²/n)."""
    enough = math.ceil(math.sqrt(_TIE_EXPONENT * count / 4))
    nodes, weights = np.polynomial.legendre.leggauss(min((count + 1) // 2, enough))
    return list(zip(((nodes + 1) / 2).tolist(), (weights / 2).tolist(), strict=True))


class Series:
    """`flows` holds each member's levels times its capacity."""

    def __init__(self, flows: Sequence[Floats], bypass: float) -> None:
        distinct = Merge(np.concatenate(flows))
        ends = np.cumsum([len(each) for each in flows])
        # No flow beyond the weakest member's best can be the least, so those share one last place.
        self._count = int(distinct.index[ends - 1].min()) + 1
        self._places = np.minimum(distinct.index, self._count)
        self._owners = np.repeat(np.arange(len(flows)), np.diff(ends, prepend=0))
        self._ends = ends
        self._result = Merge(np.maximum(whole(distinct.levels[: self._count]), bypass))
        self.levels, self.cells = self._result.levels, len(flows) * (self._count + 1)

    def _at_and_above(self, members: Sequence[Floats]) -> tuple[Floats, Floats]:
        """[member, flow, case]: the chances of giving just that flow, and of giving more."""
        chances = np.concatenate(members)
        at = np.zeros((len(members), self._count + 1, chances.shape[1]), dtype=chances.dtype)
        cells = self._owners * (self._count + 1) + self._places
        starts = np.flatnonzero(np.diff(cells, prepend=-1))
        at.reshape(-1, chances.shape[1])[cells[starts]] = np.add.reduceat(chances, starts, axis=0)
        return at[:, :-1], np.cumsum(at[:, :0:-1], axis=1)[:, ::-1]

    def chances(self, members: Sequence[Floats]) -> Floats:
        """Summed over which member is the first to give the least flow."""
        at, above = self._at_and_above(members)
        first = at.copy()
        first[1:] *= np.cumprod(above[:-1], axis=0)
        first[:-1] *= np.cumprod((at + above)[:0:-1], axis=0)[::-1]
        return self._result.add(first.sum(axis=0))

    def falling(self, zero: Floats, positive: Floats, falling: Floats) -> Floats:
        """How often it falls to 0, from each member's chances of being at 0 and above, and how often that falls."""
        return np.asarray((falling * others(positive)).sum(axis=0))

    def derivatives(self, members: Sequence[Floats], weight: Floats) -> list[Floats]:
        """Of the weighted sum of its chances, by each member's: a flow is the least, or another member gives less."""
        at, above = self._at_and_above(members)
        weight, no_less = weight[self._result.index], others(at + above)
        found = np.zeros((len(members), self._count + 1, weight.shape[1]), dtype=np.result_type(at, weight))
        found[:, :-1] = weight * no_less
        found[:, 1:] += np.cumsum(weight * (no_less - others(above)), axis=1)
        return np.split(found[self._owners, self._places], self._ends[:-1])

    def weights(self, members: Sequence[Floats], weight: Floats) -> list[Floats]:
        """If each member draws a lot from 0 to 1 to break ties, it is to blame with ∫ Π (above + at × lot) over the
        others.
        """
        at, above = self._at_and_above(members)
        weight = weight[self._result.index]
        found = np.zeros((len(members), self._count + 1, weight.shape[1]))
        found[:, :-1] = others(above) * weight
        can_tie = np.asarray(at.any(axis=2))
        for flow in np.flatnonzero((can_tie.sum(axis=0) > 1) & weight.any(axis=1)).tolist():
            tied = can_tie[:, flow]
            own, over = at[tied, flow], above[tied, flow]
            wins = sum(part * others(over + own * lot) for lot, part in _lots(len(own)))
            found[tied, flow] = wins * above[~tied, flow].prod(axis=0) * weight[flow]
        return np.split(found[self._owners, self._places], self._ends[:-1])


class Parallel:
    """Members join one at a time. The state so far is the sum of their flows, and how many are above 0.

    Blame needs the whole sum. Without it, sums from 1 up are merged, which leaves far fewer.
    """

    def __init__(
        self, levels: Sequence[Floats], capacities: Sequence[float], needed: int, bypass: float, blames: bool
    ) -> None:
        self._members, self._capacities, self._needed = levels, capacities, needed
        self._steps: list[Merge] = []
        sums, counts, self.cells = np.zeros(1), np.zeros(1, dtype=np.intp), 0
        for own, capacity in zip(levels, capacities, strict=True):
            self.cells += len(sums) * len(own)
            if len(sums) * len(own) > MOST_SUMS or self.cells > MOST_CELLS:
                raise TooManyLevelsError
            sums = np.add.outer(sums, capacity * own).ravel()
            counts = np.minimum(np.add.outer(counts, own > 0).ravel(), needed)
            self._steps.append(step := Merge(sums if blames else np.minimum(sums, 1.0), counts))
            sums, counts = step.levels, counts[step.firsts]
        self._sums = sums
        self._result = Merge(np.maximum(np.where(counts < needed, 0.0, whole(sums)), bypass))
        self.levels = self._result.levels

    def _so_far(self, members: Sequence[Floats]) -> list[Floats]:
        found = [np.ones((1, members[0].shape[1]))]
        for step, own in zip(self._steps, members, strict=True):
            found.append(step.add((found[-1][:, None] * own).reshape(-1, own.shape[1])))
        return found

    def chances(self, members: Sequence[Floats]) -> Floats:
        return self._result.add(self._so_far(members)[-1])

    def falling(self, zero: Floats, positive: Floats, falling: Floats) -> Floats:
        """As `Series.falling`. A member's fall counts when one fewer than the needed are above 0 beside it."""
        if self._needed == 1:
            return np.asarray((falling * others(zero)).sum(axis=0))
        so_far = np.zeros((2, self._needed, zero.shape[1]))  # by the count above 0: its chance, and the falls beside it
        so_far[0, 0] = 1.0
        for own_zero, own_positive, own_falling in zip(zero, positive, falling, strict=True):
            later = so_far * own_zero
            later[:, 1:] += so_far[:, :-1] * own_positive
            later[1] += so_far[0] * own_falling
            so_far = later
        return np.asarray(so_far[1, -1])

    def derivatives(self, members: Sequence[Floats], weight: Floats) -> list[Floats]:
        """As `Series.derivatives`."""
        found, so_far, weight = [], self._so_far(members), weight[self._result.index]
        for place in reversed(range(len(members))):
            pairs = weight[self._steps[place].index].reshape(-1, *members[place].shape)
            found.append((pairs * so_far[place][:, None]).sum(axis=0))
            weight = (pairs * members[place]).sum(axis=1)
        return found[::-1]

    def weights(self, members: Sequence[Floats], weight: Floats) -> list[Floats]:
        """What the members lack together follows from their sum, so each sum has a weight per unit of lack."""
        total, weight = sum(self._capacities), weight[self._result.index]
        lacks = (self._sums < total * (1 - SAME_WITHIN))[:, None]
        per_lack = weight * lacks / np.where(lacks, total - self._sums[:, None], 1.0)
        are_full = np.array([own[levels == 1].sum(axis=0) for own, levels in zip(members, self._members, strict=True)])
        per_capacity = others(are_full) * (weight * ~lacks).sum(axis=0) / total
        found, so_far = [], self._so_far(members)
        for place in reversed(range(len(members))):
            own, levels = members[place], self._members[place][:, None]
            pairs = per_lack[self._steps[place].index].reshape(-1, *own.shape)
            lacking = (pairs * so_far[place][:, None]).sum(axis=0) * (1 - levels)
            found.append(self._capacities[place] * np.where(levels == 1, per_capacity[place], lacking))
            per_lack = (pairs * own).sum(axis=1)
        return found[::-1]
