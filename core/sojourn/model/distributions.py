"""The distributions of timers. A new one needs a class here and an entry in DISTRIBUTIONS."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from sojourn.arrays import Floats


def _special() -> Any:
    from scipy import special  # slow to import

    return special


@dataclass(frozen=True)
class Law(ABC):
    """A distribution. Its fields are numbers, or arrays with an entry for each parameter set."""

    TIMES: ClassVar[tuple[str, ...]] = ("scale",)  # the fields that are times

    @property
    @abstractmethod
    def mean(self) -> Any: ...

    @property
    @abstractmethod
    def variance(self) -> Any: ...

    @abstractmethod
    def survival(self, t: Floats) -> Floats: ...

    @abstractmethod
    def density(self, t: Floats) -> Floats: ...

    @abstractmethod
    def outlasted(self, share: Floats) -> Floats:
        """The time that this share of all runs outlasts."""

    def hazard(self, t: Floats) -> Floats:
        return self.density(t) / self.survival(t)

    def cumulative_hazard(self, t: Floats) -> Floats:
        """Minus the logarithm of the survival. A law overrides it to keep the digits of a tiny chance of failing."""
        return np.asarray(-np.log(self.survival(t)))

    @property
    def end(self) -> Any:
        """The longest possible time."""
        return math.inf

    @property
    def kinks(self) -> tuple[float, ...]:
        """Where the density jumps."""
        return ()

    def mapped(self, change: Callable[[str, Any], Any]) -> Self:
        return type(self)(*(change(field.name, getattr(self, field.name)) for field in fields(self)))

    def in_units_of(self, unit: Any) -> Self:
        return self.mapped(lambda name, values: values / unit if name in self.TIMES else values)

    def at(self, row: int) -> Self:
        """One parameter set's law, free of rounding noise so that equal laws compare equal."""
        return self.mapped(lambda _, values: float(f"{values[row]:.15g}"))


@dataclass(frozen=True)
class Weibull(Law):
    shape: Any
    scale: Any

    @property
    def mean(self) -> Any:
        return self.scale * _special().gamma(1 + 1 / self.shape)

    @property
    def variance(self) -> Any:
        return np.maximum(self.scale**2 * _special().gamma(1 + 2 / self.shape) - self.mean**2, 0.0)

    def survival(self, t: Floats) -> Floats:
        return np.asarray(np.exp(-((t / self.scale) ** self.shape)))

    def hazard(self, t: Floats) -> Floats:
        return np.asarray(self.shape / self.scale * (t / self.scale) ** (self.shape - 1))

    def cumulative_hazard(self, t: Floats) -> Floats:
        return np.asarray((t / self.scale) ** self.shape)

    def density(self, t: Floats) -> Floats:
        alive = self.survival(t)
        return np.where(alive > 0, self.hazard(t) * alive, 0.0)

    def outlasted(self, share: Floats) -> Floats:
        return np.asarray(self.scale * (-np.log(share)) ** (1 / self.shape))


@dataclass(frozen=True)
class Gamma(Law):
    shape: Any
    scale: Any

    @property
    def mean(self) -> Any:
        return self.shape * self.scale

    @property
    def variance(self) -> Any:
        return self.shape * self.scale**2

    def survival(self, t: Floats) -> Floats:
        return np.asarray(_special().gammaincc(self.shape, t / self.scale))

    def density(self, t: Floats) -> Floats:
        special, x = _special(), t / self.scale
        return np.asarray(np.exp(special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)) / self.scale)

    def hazard(self, t: Floats) -> Floats:
        """Far out, density and survival both underflow, and a continued fraction takes over."""
        x, alive = t / self.scale, self.survival(t)
        tail = x + 61 - self.shape
        for k in range(30, 0, -1):
            tail = x + 2 * k - 1 - self.shape - k * (k - self.shape) / tail
        return np.where(alive > 1e-200, self.density(t) / alive, tail / t)

    def cumulative_hazard(self, t: Floats) -> Floats:
        failed = _special().gammainc(self.shape, t / self.scale)
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(self.survival(t)))

    def outlasted(self, share: Floats) -> Floats:
        return np.asarray(self.scale * _special().gammainccinv(self.shape, share))


@dataclass(frozen=True)
class Lognormal(Law):
    sigma: Any
    scale: Any  # the median

    @property
    def mean(self) -> Any:
        return self.scale * np.exp(self.sigma**2 / 2)

    @property
    def variance(self) -> Any:
        return self.mean**2 * np.expm1(self.sigma**2)

    def survival(self, t: Floats) -> Floats:
        return np.asarray(_special().ndtr(-np.log(t / self.scale) / self.sigma))

    def density(self, t: Floats) -> Floats:
        z = np.log(t / self.scale) / self.sigma
        return np.where(t > 0, np.exp(-(z**2) / 2) / (t * self.sigma * math.sqrt(2 * math.pi)), 0.0)

    def hazard(self, t: Floats) -> Floats:
        z = np.log(t / self.scale) / self.sigma
        return np.where(t > 0, math.sqrt(2 / math.pi) / (_special().erfcx(z / math.sqrt(2)) * t * self.sigma), 0.0)

    def cumulative_hazard(self, t: Floats) -> Floats:
        return np.asarray(-_special().log_ndtr(-np.log(t / self.scale) / self.sigma))

    def outlasted(self, share: Floats) -> Floats:
        return np.asarray(self.scale * np.exp(-self.sigma * _special().ndtri(share)))


@dataclass(frozen=True)
class Uniform(Law):
    """With equal ends it is a fixed time, whose whole probability lies at `end` and none in the density."""

    TIMES = ("low", "high")

    low: Any
    high: Any

    @property
    def mean(self) -> Any:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> Any:
        return (self.high - self.low) ** 2 / 12

    @property
    def end(self) -> Any:
        return self.high

    @property
    def kinks(self) -> tuple[float, ...]:
        return self.low, self.high

    def survival(self, t: Floats) -> Floats:
        return np.where(t >= self.high, 0.0, np.where(t <= self.low, 1.0, (self.high - t) / (self.high - self.low)))

    def density(self, t: Floats) -> Floats:
        return np.where((t >= self.low) & (t < self.high), np.divide(1, self.high - self.low), 0.0)

    def outlasted(self, share: Floats) -> Floats:
        return np.asarray(self.high - share * (self.high - self.low))


Values = Mapping[str, Any]


@dataclass(frozen=True)
class Distribution:
    needs: tuple[tuple[str, ...], ...]  # exactly one field from each group
    build: Callable[[Values], Law]
    typical: Mapping[str, float]  # fields to start from; times are multiples of the mean
    memoryless_at: float | None = None  # the shape that makes it exponential

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(field for group in self.needs for field in group)


def _weibull(given: Values) -> Law:
    shape = given["shape"]
    return Weibull(shape, given["scale"] if "scale" in given else given["mean"] / _special().gamma(1 + 1 / shape))


def _exponential(given: Values) -> Law:
    mean = given["mean"] if "mean" in given else 1 / given["rate"]
    return Weibull(np.ones_like(mean), mean)


def _rayleigh(given: Values) -> Law:
    return _weibull({"shape": np.full_like(next(iter(given.values())), 2.0), **given})


def _gamma(given: Values) -> Law:
    return Gamma(given["shape"], given["scale"] if "scale" in given else given["mean"] / given["shape"])


def _lognormal(given: Values) -> Law:
    spread = np.log1p((given["sd"] / given["mean"]) ** 2)
    return Lognormal(np.sqrt(spread), given["mean"] * np.exp(-spread / 2))


DISTRIBUTIONS = {
    "exponential": Distribution((("mean", "rate"),), _exponential, {"mean": 1}),
    "weibull": Distribution((("shape",), ("mean", "scale")), _weibull, {"shape": 2, "mean": 1}, memoryless_at=1),
    "gamma": Distribution((("shape",), ("mean", "scale")), _gamma, {"shape": 2, "mean": 1}, memoryless_at=1),
    "rayleigh": Distribution((("mean", "scale"),), _rayleigh, {"mean": 1}),
    "lognormal": Distribution((("mean",), ("sd",)), _lognormal, {"mean": 1, "sd": 0.5}),
    "uniform": Distribution((("low",), ("high",)), lambda v: Uniform(v["low"], v["high"]), {"low": 0.5, "high": 1.5}),
    "fixed": Distribution((("value",),), lambda v: Uniform(v["value"], v["value"]), {"value": 1}),
}


def build(distribution: str, given: Values) -> Law:
    with np.errstate(divide="ignore"):
        return DISTRIBUTIONS[distribution].build(given)
