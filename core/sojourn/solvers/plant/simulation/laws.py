"""Distributions in the forms that the kernel draws from. One that has no closed form there becomes a table."""

from collections.abc import Callable, Hashable
from functools import lru_cache

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError
from sojourn.model.distributions import Law, Lognormal, Uniform, Weibull
from sojourn.solvers.plant.plant import Laws
from sojourn.solvers.plant.simulation import world
from sojourn.solvers.plant.simulation.world import MAX_TABLES, TABLE_POINTS

KernelLaw = tuple[int, int, float, float]  # the fields of world.Law

_LOG_HAZARDS = np.linspace(world.TABLE_START, world.TABLE_END, TABLE_POINTS)
_DIGITS = 12  # laws whose shapes agree to so many share a table
_MIDLIFE_POINTS = 6000  # of the trapezoid rule, which is then good to about 1e-5
_LAST_SHARE = 1e-30  # of all lives: the tail beyond it adds nothing to a mean


def by_row(groups: list[Laws]) -> dict[int, Law]:
    """Each row's law at the first parameter set of a batch."""
    found = {}
    for group in groups:
        for place, row in enumerate(group.rows):
            found[row] = group.law.mapped(lambda _, values, place=place: float(values[0, place]))  # type: ignore[misc]
    return found


def at_rate(rate: float) -> KernelLaw:
    return world.EXPONENTIAL, 0, 1 / rate if rate else np.inf, 1.0


class Tables:
    """Gathers the tables of one plant."""

    def __init__(self) -> None:
        self.values: list[Floats] = []
        self._places: dict[Hashable, int] = {}

    def law(self, law: Law) -> KernelLaw:
        if isinstance(law, Weibull):
            return world.EXPONENTIAL if law.shape == 1 else world.WEIBULL, 0, law.scale, 1 / law.shape
        if isinstance(law, Uniform):
            return world.UNIFORM, 0, law.high, law.high - law.low
        if isinstance(law, Lognormal):  # one table of the normal distribution serves them all
            return world.TABULATED, self._place(_table, Lognormal(1.0, 1.0)), law.scale, law.sigma
        return world.TABULATED, self._place(_table, shape_of(law)), float(law.mean), 1.0

    def rest_of(self, law: Law) -> KernelLaw:
        """What is left of a life at a moment picked at random, long after the start."""
        return world.TABULATED, self._place(_midlife_table, shape_of(law)), float(law.mean), 1.0

    def _place(self, tabulate: Callable[[Law], Floats], law: Law) -> int:
        if (tabulate, law) not in self._places:
            if len(self.values) == MAX_TABLES:
                raise InputError(f"The plant's distributions have more than {MAX_TABLES:,} different shapes.")
            self._places[tabulate, law] = len(self.values) * TABLE_POINTS
            self.values.append(tabulate(law))
        return self._places[tabulate, law]


def shape_of(law: Law) -> Law:
    """The same law with a mean of 1."""
    return law.in_units_of(law.mean).mapped(lambda _, value: float(f"{value:.{_DIGITS}g}"))


@lru_cache(maxsize=MAX_TABLES)
def _table(law: Law) -> Floats:
    return _evened(np.log(np.maximum(law.outlasted(np.exp(-np.exp(_LOG_HAZARDS))), np.finfo(float).tiny)))


def log_hazards() -> Floats:
    """The log of the hazard that each of evenly spaced uniform numbers draws. The two ends are infinite and unused."""
    return np.pad(_evened(np.log(-np.log(np.arange(1, world.CELLS) / world.CELLS))), 1)


def _evened(points: Floats) -> Floats:
    """Moves a table's points a little, so that the straight lines between them are right on average.

    A drawn time is then within about 1e-4 of the true one, and the mean of many within 1e-6.
    """
    return points - np.pad(np.diff(points, 2), 1) / 12


@lru_cache(maxsize=MAX_TABLES)
def _midlife_table(law: Law) -> Floats:
    """The chance that more than t is left is the area under the survival curve beyond t, over the mean."""
    evenly = np.geomspace(np.exp(world.TABLE_START - 1), law.outlasted(np.array(_LAST_SHARE)), _MIDLIFE_POINTS)
    times = np.union1d(evenly, np.exp(_table(law)).clip(evenly[0], evenly[-1]))
    survival = law.survival(times)
    areas = np.concatenate([times[:1], np.diff(times) * (survival[1:] + survival[:-1]) / 2])
    areas /= areas.sum()
    passed, left = np.cumsum(areas)[:-1], np.cumsum(areas[::-1])[::-1][1:]
    hazards = np.where(passed < 0.5, -np.log1p(-np.minimum(passed, 0.5)), -np.log(left + np.finfo(float).tiny))
    return np.asarray(np.interp(_LOG_HAZARDS, np.log(hazards), np.log(times[:-1])))
