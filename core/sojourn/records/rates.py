"""Estimates with their confidence intervals, and the fuzzy numbers that they make."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from sojourn.model.parameters import Dimension, Parameter

OUTER, INNER = 0.95, 0.5


@dataclass(frozen=True)
class Estimated:
    """A value inside its 50% confidence interval, inside its 95% one."""

    value: float
    outer: tuple[float, float]
    inner: tuple[float, float]
    dimension: Dimension | None = None

    @classmethod
    def of(cls, value: float, interval: Callable[[float], tuple[float, float]], unit: Dimension | None) -> "Estimated":
        return cls(value, interval(OUTER), interval(INNER), unit)

    def reciprocal(self) -> "Estimated":
        """The rate of a mean time."""
        (a, d), (b, c) = self.outer, self.inner
        return Estimated(1 / self.value, (1 / d, 1 / a), (1 / c, 1 / b), "rate")

    def parameter(self, name: str, source: str, hours_per_unit: float = 1.0) -> Parameter:
        """A trapezoid: the 95% interval is α = 0 and the 50% interval α = 1."""
        factor = {"rate": hours_per_unit, "time": 1 / hours_per_unit, None: 1.0}[self.dimension]
        value, note = self.value, f"{source} Its range is the 95% confidence interval."
        if value == 0 and self.dimension == "rate":  # a nominal 0 would promise that it never fails
            value = self.inner[1] / 2
            note += " With no event seen, the nominal value is the upper 50% limit."
        numbers = (self.outer[0], self.inner[0], self.inner[1], self.outer[1], value)
        *points, value = (float(f"{number * factor:.5g}") for number in numbers)
        return Parameter(name, value, points=tuple(points), dimension=self.dimension, note=note, confidence=True)


def _gamma_quantile(shape: float, share: float) -> float:
    from scipy.special import gammaincinv  # slow to import

    return float(gammaincinv(shape, share))


def rate(events: int, hours: float) -> Estimated | None:
    """By maximum likelihood, with Garwood's exact Poisson limits. They hold for no events too."""

    def interval(level: float) -> tuple[float, float]:
        lower = _gamma_quantile(events, (1 - level) / 2) if events else 0.0
        return lower / hours, _gamma_quantile(events + 1, (1 + level) / 2) / hours

    return Estimated.of(events / hours, interval, "rate") if hours > 0 else None


def mean_time(events: int, hours: float) -> Estimated | None:
    """Of an exponential time that was seen to end `events` times, with the chi-square limits."""

    def interval(level: float) -> tuple[float, float]:
        lower, upper = (hours / _gamma_quantile(events, (1 + side * level) / 2) for side in (1, -1))
        return lower, upper

    return Estimated.of(hours / events, interval, "time") if events and hours > 0 else None


@dataclass(frozen=True)
class Trend:
    """Laplace's test over all units, each on its own running time. The score is normal if the rate is constant."""

    score: float

    @property
    def p_value(self) -> float:
        return math.erfc(abs(self.score) / math.sqrt(2))

    @property
    def verdict(self) -> str:
        return "none" if self.p_value >= 0.05 else "rising" if self.score > 0 else "falling"
