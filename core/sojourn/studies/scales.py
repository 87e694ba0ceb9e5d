"""How a search steps through a range that may span many decades."""

import math
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.study import Vary

_WIDE = 20  # a range whose ends are further apart than this factor has few even steps in its low decades
_DECADES = 7  # how far below its larger end a range that reaches zero is looked into


@dataclass(frozen=True)
class Scale:
    """A share of 0 is a range's low end, and 1 its high end.

    Across a wide range, equal shares are equal ratios. From 0 to 87,600 hours, an interval of 500 hours then gets as
    much care as one of 50,000. The inverse hyperbolic sine does that, and unlike the logarithm it also reaches zero.
    """

    axis: Vary

    @property
    def _unit(self) -> float | None:
        """Below this size the steps are even. None if they are even throughout."""
        low, high = self.axis.low, self.axis.high
        least, most = 0.0 if low <= 0 <= high else min(abs(low), abs(high)), max(abs(low), abs(high))
        return (least / _WIDE or most * 10.0**-_DECADES) if most > _WIDE * least and low < high else None

    def values(self, shares: Floats) -> Floats:
        low, high, unit = self.axis.low, self.axis.high, self._unit
        if unit is None:
            found = low + (high - low) * shares
        else:
            start, end = math.asinh(low / unit), math.asinh(high / unit)
            found = unit * np.sinh(start + (end - start) * shares)
        return np.where(shares <= 0, low, np.where(shares >= 1, high, np.clip(found, low, high)))

    def evenly(self, fractions: Floats) -> Floats:
        """The shares of the values that lie these fractions of the way in even steps."""
        low, high, unit = self.axis.low, self.axis.high, self._unit
        if unit is None:
            return fractions
        start, end = math.asinh(low / unit), math.asinh(high / unit)
        shares = (np.arcsinh((low + (high - low) * fractions) / unit) - start) / (end - start)
        return np.where((fractions > 0) & (fractions < 1), shares, fractions)

    def grid(self, count: int) -> Floats:
        """The shares of so many even steps, and for a wide range of as many even ratios too."""
        steps = np.linspace(0, 1, count)
        return np.union1d(steps, self.evenly(steps))
