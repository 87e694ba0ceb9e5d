"""Percentiles of the output, in memory that does not grow with the number of histories."""

import math

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.simulation.estimates import Z95

_BIN = 1e-3  # a bin spans this share of its lost output, a tenth of the simulation's precision
_LEAST_LOSS = 1e-12  # smaller losses count as none
_BINS = int(-math.log(_LEAST_LOSS) / _BIN) + 2


class Spread:
    """A histogram of the lost output. A bin stands for the mean of what fell into it, so a repeated value is exact."""

    def __init__(self) -> None:
        self._histories = 0
        self._counts, self._sums = np.zeros((2, _BINS))

    def add(self, outputs: Floats) -> None:
        """[history, year], or with one column for the whole of each history."""
        losses = np.clip(1 - outputs.ravel(), 0.0, 1.0)
        bins = np.ceil(-np.log(np.maximum(losses, _LEAST_LOSS)) / _BIN).astype(np.intp)
        self._histories += len(outputs)
        np.add.at(self._counts, bins, 1.0)
        np.add.at(self._sums, bins, losses)

    def percentile(self, percent: float) -> tuple[float, float]:
        """The output that so many fall below, and its 95% half-width from the order statistics around it.

        The years of one history are not independent, so the interval counts only the histories.
        """
        share = percent / 100
        doubt = Z95 * math.sqrt(share * (1 - share) / self._histories) + 1 / self._histories
        below = np.cumsum(self._counts)
        bins = np.searchsorted(below, np.clip([share - doubt, share, share + doubt], 1e-15, 1.0) * below[-1])
        low, value, high = (1 - self._sums[bins] / self._counts[bins]).tolist()
        if low == high and doubt < share < 1 - doubt:
            return value, 0.0
        low, high = (low if share > doubt else 0.0), (high if share < 1 - doubt else 1.0)
        return value, max(value - low, high - value) + _BIN * (1 - value) / 2
