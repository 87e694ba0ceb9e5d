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
CORNERS = np.array([0.025, 0.25, 0.75, 0.975])  # a distribution's central 95% is its cut at α = 0, and 50% at α = 1
_SHARES_IN_A_MEAN = 10_000  # where it has no closed form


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
class ConfidenceLimits(Deviate):
    """The distribution that has an estimate's 95% and 50% confidence limits as its quantiles at `CORNERS`.

    It is straight between them on lognormal paper, and goes straight on beyond them. With no event seen the lower
    limits are 0, which has no logarithm, so the paper is then normal.
    """

    limits: tuple[float, ...]

    @property
    def expected(self) -> float:
        return float(self.quantile((np.arange(_SHARES_IN_A_MEAN) + 0.5) / _SHARES_IN_A_MEAN).mean())

    def quantile(self, shares: Floats) -> Floats:
        is_positive = self.limits[0] > 0
        heights = np.log(self.limits) if is_positive else np.array(self.limits)
        knots, scores = _standard_normal(CORNERS), _standard_normal(shares)
        piece = np.searchsorted(knots[1:-1], scores)
        found = heights[piece] + (np.diff(heights) / np.diff(knots))[piece] * (scores - knots[piece])
        if is_positive:
            return np.asarray(np.exp(found))
        return np.asarray(np.maximum(found, 0.0) if self.limits[0] == 0 else found)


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
