"""Turns the histories of one run into values with 95% intervals, and says when they are precise enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.solvers.plant.simulation.forms import Form, Formulary
from sojourn.solvers.plant.simulation.percentiles import Spread
from sojourn.solvers.simulation.estimates import FEW_SEEN, NONE_SEEN, PRECISION, Z95, Tally

_ROUNDING = 1e-9  # a share this close to 0 or 1 in every history is 0 or 1


@dataclass(frozen=True)
class Figure:
    """How one query is read off the histories: the mean of a form, unless the other fields say otherwise."""

    forms: tuple[Form, ...]
    whole: float = math.inf  # for a share, 1: its precision then also goes by what it lacks of that
    stake: float = 0.0  # by how much one event could change a history's value; 0 if it cannot vary
    untouched: float = math.nan  # its value if the plant never fails; if that is all that is seen, it gets a limit
    group: str = ""  # the parts of one whole need only be as precise as the largest of them
    is_ratio: bool = False  # the mean of the first form over that of the second, which counts failures
    percent: float | None = None  # this percentile of all its forms together


@dataclass(frozen=True)
class Standing:
    values: Floats
    errors: Floats
    is_unseen: Flags  # whether something that can happen never did, so that the value or the error is a limit
    shortfall: float  # the widest interval over its target, so at most 1 when all are precise


class Figures:
    def __init__(self, figures: Sequence[Figure], deciding: int) -> None:
        """The first `deciding` figures must become precise. The rest only come along."""
        self._figures, self._deciding = figures, deciding
        self.formulary = Formulary([form for figure in figures for form in figure.forms])
        self._firsts = np.cumsum([0, *(len(figure.forms) for figure in figures[:-1])])
        self._tally = Tally()
        self._ratios = {index: _Ratio() for index, figure in enumerate(figures) if figure.is_ratio}
        self._spreads = {index: Spread() for index, figure in enumerate(figures) if figure.percent is not None}
        self._whole, self._stakes, self._untouched = np.array([(f.whole, f.stake, f.untouched) for f in figures]).T
        groups = [figure.group or f"alone {index}" for index, figure in enumerate(figures)]
        self._groups = np.unique(groups, return_inverse=True)[1]

    def add(self, found: Floats) -> None:
        """[history, reading]."""
        samples = self.formulary.values(found)
        self._tally.add(samples[:, self._firsts])
        gatherers: dict[int, _Ratio | Spread] = {**self._ratios, **self._spreads}
        for index, gatherer in gatherers.items():
            first = self._firsts[index]
            gatherer.add(samples[:, first : first + len(self._figures[index].forms)])

    def standing(self) -> Standing:
        tally = self._tally
        limits = NONE_SEEN / tally.count * self._stakes
        values, errors = tally.mean.copy(), np.where(tally.is_constant, limits, tally.half_width)
        is_at_end = (np.abs(values) < _ROUNDING * self._stakes) | (np.abs(self._whole - values) < _ROUNDING)
        is_unseen = tally.is_constant & is_at_end & (self._stakes > 0)
        is_limit = is_unseen & (np.abs(values - self._untouched) < _ROUNDING)
        values = np.where(is_limit, np.abs(self._untouched - np.minimum(limits, self._whole)), values)
        # A value at its bad end, such as the availability during an overhaul, is no sign of anything unseen.
        is_certain = is_unseen & ~is_limit & ~np.isnan(self._untouched)
        errors[is_certain], is_unseen[is_certain] = 0.0, False
        for index, ratio in self._ratios.items():
            values[index], errors[index], is_unseen[index] = ratio.estimate(self._stakes[index])
        for index, spread in self._spreads.items():
            values[index], errors[index] = spread.percentile(self._figures[index].percent or 0.0)
            is_unseen[index] = False

        with np.errstate(invalid="ignore", divide="ignore"):
            sizes = np.nan_to_num(np.minimum(np.abs(values), np.abs(self._whole - values)))
            largest = np.zeros(len(sizes))
            np.maximum.at(largest, self._groups, sizes)
            shortfalls = np.where(errors > 0, errors / (PRECISION * largest[self._groups]), 0.0)
        return Standing(values, errors, is_unseen & (shortfalls > 1), float(shortfalls[: self._deciding].max()))


class _Ratio:
    """Something for each failure, such as the time failed or the time run. Its error is by the delta method."""

    def __init__(self) -> None:
        self._count = self._with_failures = 0
        self._sums, self._products = np.zeros(2), np.zeros((2, 2))

    def add(self, samples: Floats) -> None:
        self._count += len(samples)
        self._with_failures += int(np.count_nonzero(samples[:, 1]))
        self._sums += samples.sum(axis=0)
        self._products += samples.T @ samples

    def estimate(self, stake: float) -> tuple[float, float, bool]:
        """The value, its half-width, and whether it is only a lower limit. `stake` is what one failure counts."""
        above, below = self._sums.tolist()
        if not below:
            if not above:
                return math.nan, stake, stake > 0
            if not stake:
                return math.inf, 0.0, False
            limit = above / (NONE_SEEN * stake)
            return limit, limit, True
        if self._with_failures == 1 and self._count > 1:  # one sample has no spread, which must not pass for certainty
            return above / below, FEW_SEEN * above / below, False
        weights = np.array([1.0, -above / below])
        squares = max(float(weights @ self._products @ weights), 0.0) * self._count / max(self._count - 1, 1)
        return above / below, Z95 * math.sqrt(squares) / below * (1 + FEW_SEEN / self._with_failures), False
