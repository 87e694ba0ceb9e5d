"""Distributions fitted to right-censored times by maximum likelihood."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import AccuracyError
from sojourn.records.rates import Estimated, mean_time

NO_MAXIMUM = "The likelihood has no clear maximum."


@dataclass(frozen=True)
class Sample:
    times: Floats
    ended: Flags  # False where the time is censored

    @classmethod
    def joined(cls, times: Sequence[Floats], ended: Sequence[Flags]) -> "Sample":
        return cls(np.concatenate([np.empty(0), *times]), np.concatenate([np.empty(0, dtype=bool), *ended]))

    def plotting_positions(self) -> tuple[Floats, Floats]:
        """Each ended time, and the middle of the step that the Kaplan-Meier distribution takes there."""
        order = np.lexsort((~self.ended, self.times))
        order = order[self.times[order] > 0]
        ended = self.ended[order]
        surviving = np.append(1.0, np.cumprod(1 - ended / np.arange(len(order), 0, -1)))
        return self.times[order][ended], (1 - (surviving[1:] + surviving[:-1]) / 2)[ended]


@dataclass(frozen=True)
class Fit:
    distribution: str
    fields: dict[str, Estimated] = field(default_factory=dict)  # named as in a timer
    log_likelihood: float = math.nan
    log_survival: Callable[[Floats], Floats] | None = None
    failure: str = ""  # why there is no fit

    @property
    def aic(self) -> float:
        return 2 * len(self.fields) - 2 * self.log_likelihood


@dataclass(frozen=True)
class _Family:
    """In terms of y, the log of time over scale, and a shape k."""

    log_density: Callable[[Floats, float], Floats]  # of y
    log_survival: Callable[[Floats, float], Floats]
    log_fields: Callable[[float, float], dict[str, float]]  # from the log of the scale, and k


def _special() -> Any:
    from scipy import special  # slow to import

    return special


def _lognormal_fields(place: float, k: float) -> dict[str, float]:
    return {"mean": place + k**-2 / 2, "sd": place + k**-2 + math.log(-math.expm1(-(k**-2))) / 2}


_FAMILIES = {
    "weibull": _Family(
        lambda y, k: math.log(k) + k * y - np.exp(k * y),
        lambda y, k: -np.exp(k * y),
        lambda place, k: {"shape": math.log(k), "scale": place},
    ),
    "lognormal": _Family(
        lambda y, k: math.log(k / math.sqrt(2 * math.pi)) - (k * y) ** 2 / 2,
        lambda y, k: _special().log_ndtr(-k * y),
        _lognormal_fields,
    ),
    "gamma": _Family(  # its scale here is the mean, which is nearly independent of the shape
        lambda y, k: k * (math.log(k) + y - np.exp(y)) - math.lgamma(k),
        lambda y, k: np.log(_special().gammaincc(k, k * np.exp(y))),
        lambda place, k: {"shape": math.log(k), "mean": place},
    ),
}


def fit_distributions(sample: Sample) -> list[Fit]:
    """The best AIC first, and those that failed last. Times of 0, which only the exponential allows, are left out."""
    positive = sample.times > 0
    ended, censored = sample.times[positive & sample.ended], sample.times[positive & ~sample.ended]
    total = float(ended.sum() + censored.sum())
    if (mean := mean_time(len(ended), total)) is None:
        return [Fit(name, failure="No time was seen to end.") for name in ("exponential", *_FAMILIES)]
    fits = [Fit("exponential", {"mean": mean}, -len(ended) * (math.log(mean.value) + 1), lambda t: -t / mean.value)]
    for name in _FAMILIES:
        try:
            with np.errstate(all="ignore"):
                fits.append(_fit(name, ended, censored, mean.value))
        except AccuracyError as error:
            fits.append(Fit(name, failure=str(error)))
        except (ArithmeticError, ValueError):
            fits.append(Fit(name, failure=NO_MAXIMUM))
    return sorted(fits, key=lambda fit: math.inf if fit.failure else fit.aic)


def _fit(name: str, ended: Floats, censored: Floats, mean: float) -> Fit:
    from scipy.optimize import minimize  # slow to import

    family = _FAMILIES[name]
    (seen, weights), (cut, cut_weights) = (np.unique(np.log(each), return_counts=True) for each in (ended, censored))
    if len(ended) < 3 or seen[-1] - seen[0] < 1e-6:
        raise AccuracyError("It needs three ended times, not all the same.")

    def cost(x: Floats) -> float:
        k = math.exp(min(max(x[1], -30), 30))
        total = np.sum(weights * family.log_density(seen - x[0], k))
        total += np.sum(cut_weights * family.log_survival(cut - x[0], k))
        return -float(total) / len(ended) if math.isfinite(total) else 1e300

    start = np.array([math.log(mean), 0.0])
    simplex = start + np.array([[0, 0], [0.5, 0], [0, -0.5]])
    options = {"xatol": 1e-7, "fatol": 1e-11, "maxiter": 1000, "initial_simplex": simplex}
    best = minimize(cost, start, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
    x, k = best.x, math.exp(best.x[1])
    steps = np.diag([1e-3 / (math.sqrt(k) if name == "gamma" else k), 1e-3])
    bend = [[cost(x + a + b) - cost(x + a - b) - cost(x - a + b) + cost(x - a - b) for b in steps] for a in steps]
    information = np.array(bend) * len(ended) / 4  # in units of the steps
    if not best.success or not np.all(np.linalg.eigvalsh(information) > 0):
        raise AccuracyError(NO_MAXIMUM)

    def logs(point: Floats) -> dict[str, float]:
        return family.log_fields(point[0], math.exp(point[1]))

    fields = {}
    for title, value in logs(x).items():
        slope = np.array([logs(x + step)[title] - logs(x - step)[title] for step in steps]) / 2
        fields[title] = wald(title, value, math.sqrt(slope @ np.linalg.solve(information, slope)))
    likelihood = -best.fun * len(ended) - float(weights @ seen)
    return Fit(name, fields, likelihood, lambda t: family.log_survival(np.log(t) - x[0], k))


def wald(title: str, log_value: float, error: float) -> Estimated:
    def interval(level: float) -> tuple[float, float]:
        reach = float(_special().ndtri((1 + level) / 2)) * error
        return math.exp(log_value - reach), math.exp(log_value + reach)

    return Estimated.of(math.exp(log_value), interval, None if title == "shape" else "time")
