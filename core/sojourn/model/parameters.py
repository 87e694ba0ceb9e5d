"""Parameters, and the fuzzy numbers and probability distributions that they stand for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model import deviates, headings
from sojourn.model.deviates import Deviate, Family
from sojourn.model.fields import Meaning, meaning_of
from sojourn.model.limits import LARGEST
from sojourn.model.record import Measured

Dimension = Literal["rate", "time"]

# The fields that each distribution needs. Of those in one group, it needs one.
NEEDS: dict[Family, tuple[tuple[str, ...], ...]] = {
    "lognormal": (("mean", "median"), ("error_factor",)),
    "gamma": (("mean",), ("shape",)),
    "normal": (("mean",), ("sd",)),
    "uniform": (("low",), ("high",)),
    "beta": (("alpha",), ("beta",)),
    "histogram": (("edges",), ("weights",)),
}
_OF_DISTRIBUTIONS = tuple(dict.fromkeys(key for needs in NEEDS.values() for group in needs for key in group))
_OF_OTHERS = ("value", "spread", "core", "points", "heights", "confidence", "formula")
NUMBERS = (*_OF_OTHERS, "distribution", *_OF_DISTRIBUTIONS)  # the fields that say what number a parameter is
_IN_ITS_UNIT = ("value", "points", "mean", "median", "sd", "low", "high", "edges")  # the others are pure numbers

MAX_BINS = 1000
MAX_ERROR_FACTOR = 1e6  # handbooks stop at a few hundred
MAX_SHAPE = 1e12


@dataclass(frozen=True)
class FuzzyNumber:
    """Membership rises from a to `left` at b, runs straight to `right` at c, and falls to d."""

    a: float
    b: float
    c: float
    d: float
    left: float = 1.0
    right: float = 1.0
    # The distribution that it outlines, if any. Its tails reach beyond a and d.
    deviate: Deviate | None = field(default=None, kw_only=True)

    @property
    def peak(self) -> float:
        return max(self.left, self.right)

    @property
    def is_fuzzy(self) -> bool:
        return self.a < self.d

    def cut(self, alpha: float) -> tuple[float, float]:
        """The values whose membership is at least α, for α from 0 to the peak."""
        return (
            _flank(alpha, self.a, self.b, self.c, self.left, self.right),
            _flank(alpha, self.d, self.c, self.b, self.right, self.left),
        )


def _flank(alpha: float, foot: float, near: float, far: float, near_top: float, far_top: float) -> float:
    if alpha < near_top:
        return foot + (near - foot) * alpha / near_top
    if far_top <= near_top:
        return near
    return far if alpha >= far_top else near + (far - near) * (alpha - near_top) / (far_top - near_top)


@lru_cache(maxsize=50_000)
def _outline(deviate: Deviate) -> FuzzyNumber:
    a, b, c, d = deviate.quantile(deviates.CORNERS).tolist()
    return FuzzyNumber(a, b, c, d, deviate=deviate)


class Parameter(Measured, frozen=True):
    """A named number that all models share: crisp, fuzzy, a distribution, or a formula of other parameters."""

    name: headings.Name
    value: Annotated[float | None, Meaning("Value", headings=headings.VALUE)] = None
    spread: float | None = None
    core: float | None = None
    points: tuple[float, ...] | None = None
    heights: tuple[float, ...] | None = None
    formula: Annotated[str | None, Meaning("Formula", "number")] = None
    dimension: Dimension | None = None
    note: Annotated[str, Meaning("Note", tip="What it is, and where the figure came from.", headings=headings.NOTE)] = (
        ""
    )
    automatic: bool = False  # made and named by the window to hold one cell's number, which is shown in its place
    distribution: Annotated[Family | None, Meaning("Distribution", since=2)] = None
    mean: Annotated[float | None, Meaning("Mean", since=2)] = None
    median: Annotated[float | None, Meaning("Median", since=2)] = None
    error_factor: Annotated[
        float | None, Meaning("Error factor", tip="The 95th percentile over the median.", since=2)
    ] = None
    shape: Annotated[float | None, Meaning("Shape", since=2)] = None
    sd: Annotated[float | None, Meaning("Standard deviation", since=2)] = None
    # The ends of a uniform distribution. In any other they are optional, and values beyond them count as them.
    low: Annotated[float | None, Meaning("Lowest value", since=2)] = None
    high: Annotated[float | None, Meaning("Highest value", since=2)] = None
    alpha: Annotated[float | None, Meaning("Alpha", since=2)] = None
    beta: Annotated[float | None, Meaning("Beta", since=2)] = None
    edges: Annotated[tuple[float, ...] | None, Meaning("Edges", tip="Of a histogram's bins.", since=2)] = None
    weights: Annotated[tuple[float, ...] | None, Meaning("Weights", tip="One for each bin.", since=2)] = None
    confidence: Annotated[
        bool | None, Meaning("Confidence", tip="The four points are 95% and 50% confidence limits.", since=2)
    ] = None

    @property
    def is_blank(self) -> bool:
        return not self._given(NUMBERS)

    def _given(self, fields: tuple[str, ...]) -> dict[str, Any]:
        return {key: found for key in fields if (found := getattr(self, key)) is not None}

    def scaled(self, scale: Callable[[float], float]) -> Self:
        """The same number in another unit. `scale` multiplies one value by the factor between the units."""
        changed = {
            key: tuple(map(scale, old)) if isinstance(old, tuple) else scale(old)
            for key, old in self._given(_IN_ITS_UNIT).items()
        }
        if self.distribution == "beta" and scale(1.0) != 1:
            raise InputError("A beta distribution is for a share from 0 to 1, so it cannot have a unit.")
        return replace(self, **changed)

    def check(self) -> None:
        """Raises unless the fields make one of the forms of a parameter."""
        numbers = [self.value, self.spread, self.core, *(self.points or ()), *(self.heights or ())]
        given = [number for number in numbers if number is not None]
        if not all(map(math.isfinite, given)):
            raise InputError("Its numbers must be finite.")
        if self.confidence and (len(self.points or ()) != 4 or self.heights):
            raise InputError("Confidence limits are four points, with no heights.")
        if self.distribution is not None:
            self._check_distribution(self.distribution)
        elif stray := self._given(_OF_DISTRIBUTIONS):
            raise InputError(f'Its {_words(next(iter(stray)))} needs a "distribution", such as lognormal.')
        elif self.formula is not None:
            if given:
                raise InputError("It has a formula, so it cannot have a value, spread or points too.")
        elif self.points is not None:
            self._check_points(self.points)
        elif self.heights is not None:
            raise InputError("Heights need four points.")
        elif self.value is None:
            raise InputError("It has no value.")
        elif self.spread is not None and self.spread < 0:
            raise InputError("Its spread cannot be negative.")
        elif self.core is not None and not (self.spread is not None and 0 <= self.core <= self.spread):
            raise InputError("Its core must lie between 0 and its spread.")

    def _check_distribution(self, family: Family) -> None:
        given, needs = self._given((*_OF_OTHERS, *_OF_DISTRIBUTIONS)), NEEDS[family]
        takes = " and ".join("its " + " or ".join(map(_words, group)) for group in needs)
        for key in given:
            if key not in ("low", "high") and not any(key in group for group in needs):
                raise InputError(f"A {family} distribution has no {_words(key)}. It takes {takes}.")
        for group in needs:
            if (count := sum(key in given for key in group)) != 1:
                raise InputError(f"A {family} distribution takes {takes}{', not both' if count else ''}.")
        if not all(abs(n) <= LARGEST for each in given.values() for n in (each if isinstance(each, tuple) else [each])):
            raise InputError(f"Its numbers must be finite, and no larger than {LARGEST:g}.")
        for key in ("median", "shape", "alpha", "beta", *(() if family == "normal" else ("mean",))):
            if given.get(key, 1) <= 0:
                raise InputError(f"The {key} of a {family} distribution must be above 0.")
        for key in ("shape", "alpha", "beta"):
            if not 1 / MAX_SHAPE <= given.get(key, 1) <= MAX_SHAPE:
                raise InputError(f"Its {key} must lie between {1 / MAX_SHAPE:g} and {MAX_SHAPE:g}.")
        if not 1 <= given.get("error_factor", 1) <= MAX_ERROR_FACTOR:
            raise InputError(
                f"Its error factor must lie between 1 and {MAX_ERROR_FACTOR:,.0f}: it is the 95th percentile over "
                "the median."
            )
        if given.get("sd", 0) < 0:
            raise InputError("Its standard deviation cannot be negative.")
        if self.edges is not None and self.weights is not None:
            _check_bins(self.edges, self.weights)
        low, high = given.get("low", -math.inf), given.get("high", math.inf)
        if low > high:
            raise InputError("Its lowest value lies above its highest.")
        if not low <= self.nominal() <= high:
            raise InputError(f"Its mean, {self.nominal():g}, lies outside its lowest and highest values.")

    def _check_points(self, points: tuple[float, ...]) -> None:
        if self.spread is not None or self.core is not None:
            raise InputError("It can have points or a spread, not both.")
        if not 2 <= len(points) <= 4:
            raise InputError(f"It needs 2, 3 or 4 points, not {len(points)}.")
        if list(points) != sorted(points):
            raise InputError("Its points must run from low to high.")
        if self.value is not None and not points[0] <= self.value <= points[-1]:
            raise InputError("Its value lies outside its points.")
        if self.heights is not None:
            if len(points) != 4 or len(self.heights) != 2:
                raise InputError("Heights come as a left and a right one, with four points.")
            if not all(0 < height <= 1 for height in self.heights):
                raise InputError("Its heights must be above 0 and at most 1.")

    def fuzzy(self) -> FuzzyNumber:
        """The number of a checked parameter that has no formula."""
        if self.distribution is not None:
            return _outline(self.deviate())
        if self.points is not None:
            p = self.points
            b, c = (p[0], p[1]) if len(p) == 2 else (p[1], p[-2])
            deviate = deviates.ConfidenceLimits(p) if self.confidence else None
            return FuzzyNumber(p[0], b, c, p[-1], *(self.heights or ()), deviate=deviate)
        assert self.value is not None
        spread, core = self.spread or 0.0, self.core or 0.0
        return FuzzyNumber(*sorted(self.value * (1 + s) for s in (-spread, -core, core, spread)))

    def deviate(self) -> Deviate:
        """The distribution of a checked parameter that has one."""
        given = self._given(_OF_DISTRIBUTIONS)
        found: Deviate
        match self.distribution:
            case "uniform":
                return deviates.Histogram((given["low"], given["high"]), (1.0,))
            case "lognormal":
                sigma = math.log(given["error_factor"]) / deviates.Z_95
                found = deviates.Lognormal(self.median or given["mean"] * math.exp(-(sigma**2) / 2), sigma)
            case "gamma":
                found = deviates.Gamma(given["shape"], given["mean"])
            case "normal":
                found = deviates.Normal(given["mean"], given["sd"])
            case "beta":
                found = deviates.Beta(given["alpha"], given["beta"])
            case _:
                found = deviates.Histogram(given["edges"], given["weights"])
        if self.low is None and self.high is None:
            return found
        return deviates.Held(found, given.get("low", -math.inf), given.get("high", math.inf))

    def nominal(self) -> float:
        if self.value is not None:
            return self.value
        if self.distribution is not None:
            return self.deviate().expected if self.mean is None else self.mean
        number = self.fuzzy()
        low, high = number.cut(number.peak)
        return low + (high - low) / 2


def _words(key: str) -> str:
    return meaning_of(Parameter, key).noun


def _check_bins(edges: tuple[float, ...], weights: tuple[float, ...]) -> None:
    if not 1 <= len(weights) <= MAX_BINS:
        raise InputError(f"A histogram has from 1 to {MAX_BINS:,} bins, not {len(weights):,}.")
    if len(edges) != len(weights) + 1:
        raise InputError(f"A histogram with {len(weights)} weights needs {len(weights) + 1} edges, not {len(edges)}.")
    if any(low >= high for low, high in pairwise(edges)):
        raise InputError("Its edges must run from low to high.")
    if min(weights) < 0 or not 0 < sum(weights) < math.inf:
        raise InputError("Its weights cannot be negative, and one must be above 0.")
