"""Distributions fitted to censored and truncated times by maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError
from sojourn.records.rates import Estimated, mean_time
from sojourn.records.samples import Sample as Sample

NO_MAXIMUM = "The likelihood has no clear maximum."
_SMALL_SHARE = 1e-3
_FEWEST_FOR_SHAPE = 3  # ended times
_WIDEST_ERROR = 10  # of a field's logarithm: beyond it the data say nothing of the field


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


def _gamma_log_survival(y: Floats, k: float) -> Floats:
    """Near 1 it comes from the other tail, which keeps the digits of a narrow early interval."""
    x = k * np.exp(y)
    found: Floats = np.log(_special().gammaincc(k, x))
    is_early = found > -_SMALL_SHARE
    found[is_early] = np.log1p(-_special().gammainc(k, x[is_early]))
    return found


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
        _gamma_log_survival,
        lambda place, k: {"shape": math.log(k), "mean": place},
    ),
}


def fit_distributions(sample: Sample) -> list[Fit]:
    """The best AIC first, and those that failed last. Times of 0, which only the exponential allows, are left out."""
    sample = sample.part(sample.times > 0)
    exponential = fit_exponential(sample)
    if exponential.failure:
        return [Fit(name, failure=exponential.failure) for name in ("exponential", *_FAMILIES)]
    fits = [exponential]
    for name in _FAMILIES:
        try:
            with np.errstate(all="ignore"):
                fits.append(_fit(name, sample, exponential.fields["mean"].value))
        except AccuracyError as error:
            fits.append(Fit(name, failure=str(error)))
        except (ArithmeticError, ValueError):
            fits.append(Fit(name, failure=NO_MAXIMUM))
    return sorted(fits, key=lambda fit: math.inf if fit.failure else fit.aic)


def fit_exponential(sample: Sample) -> Fit:
    """In closed form with exact limits, unless some failures are only known to lie in intervals."""
    ended, known = int(sample.ended.sum()), sample.time_seen_running
    widths = (sample.times - sample.lowers)[sample.in_interval]
    if not ended:
        return Fit("exponential", failure="No time was seen to end.")
    if known <= 0:
        return Fit("exponential", failure="No unit was seen to run for any time.")
    exact = ended - len(widths)
    if len(widths):
        from scipy.optimize import brentq  # slow to import

        def slope(log_mean: float) -> float:
            relative = widths / math.exp(log_mean)
            return (
                known / math.exp(log_mean) - exact - float(np.sum(relative * np.exp(-relative) / -np.expm1(-relative)))
            )

        # The mean lies between those with every failure at the start of its interval, and at the end.
        log_mean = float(
            brentq(slope, math.log(known / ended / 2), math.log(2 * (known + widths.sum()) / ended), xtol=1e-14)
        )
        relative = widths / math.exp(log_mean)
        information = exact + float(np.sum(relative**2 * np.exp(-relative) / np.expm1(-relative) ** 2))
        mean = wald("mean", log_mean, min(1 / math.sqrt(information or 1e-300), _WIDEST_ERROR))
    else:
        found = mean_time(ended, known)
        assert found
        mean = found
    likelihood = (
        -exact * math.log(mean.value) - known / mean.value + float(np.sum(np.log(-np.expm1(-widths / mean.value))))
    )
    return Fit("exponential", {"mean": mean}, likelihood, lambda t: -t / mean.value)


def _fit(name: str, sample: Sample, mean: float) -> Fit:
    """An exact time gives its density, an interval its probability, and a survivor its chance of surviving.

    A unit that entered late is known to have survived until then, so that chance divides its term.
    """
    from scipy.optimize import minimize  # slow to import

    family, within, ended = _FAMILIES[name], sample.in_interval, int(sample.ended.sum())
    seen, weights = np.unique(np.log(sample.times[sample.ended & ~within]), return_counts=True)
    cut, cut_weights = np.unique(np.log(sample.times[~sample.ended]), return_counts=True)
    late, late_weights = np.unique(np.log(sample.entries[sample.entries > 0]), return_counts=True)
    bounds = np.log(np.column_stack([sample.lowers[within], sample.times[within]]))
    spans, span_weights = np.unique(bounds, axis=0, return_counts=True)
    if ended < _FEWEST_FOR_SHAPE or np.ptp(np.concatenate([seen, spans[:, 1]])) < 1e-6:
        raise AccuracyError("It needs three ended times, not all the same.")

    def cost(x: Floats) -> float:
        k = math.exp(min(max(x[1], -30), 30))
        total = np.sum(weights * family.log_density(seen - x[0], k))
        total += np.sum(cut_weights * family.log_survival(cut - x[0], k))
        if len(late):
            total -= np.sum(late_weights * family.log_survival(late - x[0], k))
        if len(spans):
            before, after = family.log_survival(spans.T - x[0], k)
            total += np.sum(span_weights * (before + np.log(-np.expm1(after - before))))
        return -float(total) / ended if math.isfinite(total) else 1e300

    start = np.array([math.log(mean), 0.0])
    simplex = start + np.array([[0, 0], [0.5, 0], [0, -0.5]])
    options = {"xatol": 1e-7, "fatol": 1e-11, "maxiter": 1000, "initial_simplex": simplex}
    best = minimize(cost, start, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
    x, k = best.x, math.exp(best.x[1])
    steps = np.diag([1e-3 / (math.sqrt(k) if name == "gamma" else k), 1e-3])
    bend = [[cost(x + a + b) - cost(x + a - b) - cost(x - a + b) + cost(x - a - b) for b in steps] for a in steps]
    information = np.array(bend) * ended / 4  # in units of the steps
    if not best.success or not np.all(np.linalg.eigvalsh(information) > 0):
        raise AccuracyError(NO_MAXIMUM)

    def logs(point: Floats) -> dict[str, float]:
        return family.log_fields(point[0], math.exp(point[1]))

    fields = {}
    for title, value in logs(x).items():
        slope = np.array([logs(x + step)[title] - logs(x - step)[title] for step in steps]) / 2
        error = math.sqrt(slope @ np.linalg.solve(information, slope))
        if error > _WIDEST_ERROR and (len(late) or len(spans)):  # a ridge, which rounding made look like a peak
            raise AccuracyError(NO_MAXIMUM)
        fields[title] = wald(title, value, error)
    likelihood = -best.fun * ended - float(weights @ seen)
    return Fit(name, fields, likelihood, lambda t: family.log_survival(np.log(t) - x[0], k))


def wald(title: str, log_value: float, error: float) -> Estimated:
    def interval(level: float) -> tuple[float, float]:
        reach = float(_special().ndtri((1 + level) / 2)) * error
        return math.exp(log_value - reach), math.exp(log_value + reach)

    return Estimated.of(math.exp(log_value), interval, None if title == "shape" else "time")
