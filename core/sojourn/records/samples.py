"""Times to failure or to repair, with all that is known of how each was observed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats, Ints

_TURNBULL_STEPS = 2000
_TURNBULL_SETTLED = 1e-7  # change of any share in one step; the plot could not show it


@dataclass(frozen=True)
class Sample:
    times: Floats  # of the failure, by which it had come, or until which the unit survived
    ended: Flags  # False where the time is right-censored
    after: Floats | None = None  # the failure came after this: 0 if left-censored, and `times` if exact
    entered: Floats | None = None  # the age at which the unit came under observation

    @classmethod
    def joined(cls, times: Sequence[Floats], ended: Sequence[Flags]) -> "Sample":
        return cls(np.concatenate([np.empty(0), *times]), np.concatenate([np.empty(0, dtype=bool), *ended]))

    def part(self, chosen: Flags | Ints) -> "Sample":
        after, entered = (None if each is None else each[chosen] for each in (self.after, self.entered))
        return Sample(self.times[chosen], self.ended[chosen], after, entered)

    @property
    def entries(self) -> Floats:
        return np.zeros(len(self.times)) if self.entered is None else self.entered

    @property
    def lowers(self) -> Floats:
        """The last age at which each unit is known to have run."""
        return self.times if self.after is None else np.maximum(self.after, self.entries)

    @property
    def in_interval(self) -> Flags:
        return self.ended & (self.lowers < self.times)

    @property
    def time_seen_running(self) -> float:
        return float(np.sum(self.lowers - self.entries))

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Ended times, each with the share that has failed by then, estimated with no distribution in mind."""
        sample = self.part(self.times > self.entries)
        times, shares = sample._turnbull() if sample.in_interval.any() else sample._kaplan_meier()
        is_drawable = (shares > 0) & (shares < 1 - _TURNBULL_SETTLED)
        return times[is_drawable], shares[is_drawable]

    def _kaplan_meier(self) -> tuple[Floats, Floats]:
        """The middle of each step. A unit is at risk only once it has entered."""
        order = np.lexsort((~self.ended, self.times))
        times, ended = self.times[order], self.ended[order]
        at_risk = np.searchsorted(np.sort(self.entries), times) - np.arange(len(times))
        surviving = np.append(1.0, np.cumprod(1 - ended / at_risk))
        return times[ended], (1 - (surviving[1:] + surviving[:-1]) / 2)[ended]

    def _turnbull(self) -> tuple[Floats, Floats]:
        """Shares each unit out over the times at which it may have failed, until the shares settle (Turnbull, 1976)."""
        times = np.append(np.unique(self.times[self.ended]), np.inf)
        last = np.where(self.ended, np.searchsorted(times, self.times), len(times) - 1)
        first = np.minimum(np.searchsorted(times, self.lowers, "right"), last)
        places = np.column_stack([first, last + 1, np.searchsorted(times, self.entries, "right")])
        (first, past, entry), counts = (found := np.unique(places, axis=0, return_counts=True))[0].T, found[1]
        size, masses = len(times) + 1, np.full(len(times), 1 / len(times))
        for _ in range(_TURNBULL_STEPS):
            below = np.append(0.0, np.cumsum(masses))
            seen = counts / np.maximum(below[past] - below[first], 1e-300)
            unseen = counts / np.maximum(1 - below[entry], 1e-300)  # like units that failed before they could enter
            steps = np.bincount(first, seen, size) - np.bincount(past, seen, size) - np.bincount(entry, unseen, size)
            shared = masses * np.maximum(np.cumsum(steps)[:-1] + unseen.sum(), 0)
            before, masses = masses, shared / shared.sum()
            if np.abs(masses - before).max() < _TURNBULL_SETTLED:
                break
        return times[:-1], np.cumsum(masses)[:-1]
