"""Means and 95% intervals from independent histories."""

import numpy as np

from sojourn.arrays import Flags, Floats

PRECISION = 0.01  # the half-width to aim at, as a share of the value; a tenth of it would take 100 times as long
Z95 = 1.96  # standard errors on either side of a 95% interval
FEW_SEEN = 2  # widens an interval that rests on few events, since the normal one is then too narrow
NONE_SEEN = 3.0  # with no event seen, its expected number is below this at 95% confidence
_ROUNDING = 1e-10  # relative: histories that differ by less have only added up their times differently


class Tally:
    """Sums of samples [history, column], taken about the first one so that rounding stays small."""

    def __init__(self) -> None:
        self.count = 0
        self._origin = self._sum = self._squares = self._different = np.zeros(0)

    def add(self, samples: Floats) -> None:
        if not self.count:
            self._origin = np.median(samples, axis=0)
            self._sum, self._squares, self._different = np.zeros((3, samples.shape[1]))
        offsets = samples - self._origin
        offsets[np.abs(offsets) <= _ROUNDING * np.abs(self._origin)] = 0.0
        self.count += len(samples)
        self._sum += offsets.sum(axis=0)
        self._squares += np.square(offsets).sum(axis=0)
        self._different += np.count_nonzero(offsets, axis=0)

    @property
    def mean(self) -> Floats:
        return self._origin + self._sum / self.count

    @property
    def is_constant(self) -> Flags:
        return np.asarray(self._different == 0)

    @property
    def half_width(self) -> Floats:
        """Widened where few histories differ from the rest, since the normal interval is then too narrow."""
        variance = np.maximum(self._squares - self._sum**2 / self.count, 0.0) / max(self.count - 1, 1)
        return np.asarray(Z95 * np.sqrt(variance / self.count) * (1 + FEW_SEEN / np.maximum(self._different, 1)))

    def is_precise(self, whole: Floats, possible: Flags) -> Flags:
        """Whether each interval is within 1% of the mean, and of what the mean lacks of `whole`."""
        size = np.minimum(np.abs(self.mean), np.abs(whole - self.mean))
        return np.where(self.is_constant, ~possible, self.half_width <= PRECISION * size)
