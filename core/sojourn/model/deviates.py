"""The probability distributions that a parameter may have. They say how well a number is known.

The distributions of lives and repair times, which say how one failure differs from the next, are in distributions.py.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sojourn.arrays import Floats

Family = Literal["lognormal", "gamma", "normal", "uniform", "beta", "histogram"]

Z_95 = 1.6448536269514722  # the standard normal's 95th percentile, at which an error factor is given


class Deviate(ABC):
    @property
    @abstractmethod
    def expected(self) -> float:
        """The mean."""

    @abstractmethod
    def quantile(self, shares: Floats) -> Floats:
        """The values that these shares of the distribution lie below."""


def _standard_normal(shares: Floats) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri(shares))


@dataclass(frozen=True)
class Lognormal(Deviate):
    median: float
    sigma: float  # the standard deviation of the logarithm

    @property
    def expected(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def quantile(self, shares: Floats) -> Floats:
        return self.median * np.exp(self.sigma * _standard_normal(shares))


@dataclass(frozen=True)
class Gamma(Deviate):
    shape: float
    mean: float

    @property
    def expected(self) -> float:
        return self.mean

    def quantile(self, shares: Floats) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self.shape, shares) * (self.mean / self.shape))


@dataclass(frozen=True)
class Normal(Deviate):
    mean: float
    sd: float

    @property
    def expected(self) -> float:
        return self.mean

    def quantile(self, shares: Floats) -> Floats:
        return self.mean + self.sd * _standard_normal(shares)


@dataclass(frozen=True)
class Beta(Deviate):
    alpha: float
    beta: float

    @property
    def expected(self) -> float:
        return self.alpha / (self.alpha + self.beta)

    def quantile(self, shares: Floats) -> Floats:
        from scipy.special import betaincinv

        return np.asarray(betaincinv(self.alpha, self.beta, shares))


@dataclass(frozen=True)
class Histogram(Deviate):
    """Each bin has its weight's share of the probability, spread evenly. One bin is a uniform distribution."""

    edges: tuple[float, ...]
    weights: tuple[float, ...]

    @property
    def expected(self) -> float:
        edges = np.array(self.edges)
        return float(np.average((edges[:-1] + edges[1:]) / 2, weights=self.weights))

    def quantile(self, shares: Floats) -> Floats:
        below = np.concatenate([[0.0], np.cumsum(self.weights)])
        return np.asarray(np.interp(shares * below[-1], below, self.edges))


@dataclass(frozen=True)
class Held(Deviate):
    """Another distribution, whose values beyond a limit count as that limit. Its stated mean stays the nominal one."""

    inner: Deviate
    low: float
    high: float

    @property
    def expected(self) -> float:
        return self.inner.expected

    def quantile(self, shares: Floats) -> Floats:
        return np.clip(self.inner.quantile(shares), self.low, self.high)
