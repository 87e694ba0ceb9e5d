"""Sets of parameter values, from independently scrambled Sobol sequences."""

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.parameters import FuzzyNumber
from sojourn.model.space import ParameterSpace

SCRAMBLINGS = 8  # their disagreement gives the sampling error
_BITS = 20  # of each share. More would slow the scrambling of thousands of parameters, and reach only one in a million


def quantile(number: FuzzyNumber, shares: Floats) -> Floats:
    """The values that these shares of a parameter lie below. A fuzzy outline, scaled to area 1, is its density."""
    if number.deviate is not None:
        return number.deviate.quantile(shares)
    corners, heights = np.array([number.a, number.b, number.c, number.d]), np.array([0, number.left, number.right, 0])
    widths, starts, ends = np.diff(corners), heights[:-1], heights[1:]
    areas = widths * (starts + ends) / 2
    below = np.cumsum(areas)
    piece = np.minimum(np.searchsorted(below, shares * below[-1]), 2)
    area = np.maximum(shares * below[-1] - (below - areas)[piece], 0.0) / widths[piece]
    start, rise = starts[piece], (ends - starts)[piece]
    # The root of start·x + rise·x²/2 = area, in the form that also holds on a flat top.
    across = 2 * area / (start + np.sqrt(np.maximum(start**2 + 2 * rise * area, 0.0)))
    return np.asarray(np.clip(corners[piece] + widths[piece] * across, number.a, number.d))


class SobolDraws:
    """Each scrambling is an endless list of draws, and each draw has a value for every uncertain parameter."""

    def __init__(self, space: ParameterSpace, seed: int) -> None:
        from scipy.stats.qmc import Sobol  # slow to import

        self._space = space
        self.columns = [column for column, number in enumerate(space.numbers) if number.is_fuzzy]
        self.numbers = [space.numbers[column] for column in self.columns]
        streams = np.random.default_rng(seed).spawn(SCRAMBLINGS)
        self._sequences = [Sobol(len(self.columns), bits=_BITS, seed=stream) for stream in streams]

    def block(self, start: int, stop: int) -> Floats:
        """These draws of every scrambling, as [scrambling, draw, uncertain parameter]."""
        shares = np.empty((len(self.columns), SCRAMBLINGS, stop - start))
        for index, sequence in enumerate(self._sequences):
            sequence.reset()
            if start:
                sequence.fast_forward(start)
            shares[:, index] = sequence.random(stop - start).T + 0.5**_BITS / 2  # never 0, whose quantile is infinite
        for own, number in zip(shares, self.numbers, strict=True):
            own[:] = quantile(number, own)
        return shares.transpose(1, 2, 0)

    def points(self, draws: Floats) -> Floats:
        """Rows of draws as points of the space, with the exact parameters filled in."""
        points = np.tile(self._space.nominal, (len(draws), 1))
        points[:, self.columns] = draws
        return points
