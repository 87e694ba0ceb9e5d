"""Combines the range that a rate already has with records, by Bayes' rule.

The range is taken as the central 95% of a gamma distribution, just as a range from records is. With n events in a
time T, its shape a and its rate b become a + n and b + T.
"""

import math

from sojourn.records.rates import INNER, OUTER, Estimated

_SHAPES = (0.05, 1e12)  # from a range over thirty powers of ten, to one that is all but a point


def combined(low: float, high: float, events: int, hours: float) -> Estimated:
    """A rate per hour, from its range. Its value is the mean."""
    from scipy.special import gammaincinv  # slow to import

    shape = _shape(low, high)
    before = float(gammaincinv(shape, (1 + OUTER) / 2)) / high

    def interval(level: float) -> tuple[float, float]:
        lower, upper = (float(gammaincinv(shape + events, (1 + side * level) / 2)) for side in (-1, 1))
        return lower / (before + hours), upper / (before + hours)

    return Estimated((shape + events) / (before + hours), interval(OUTER), interval(INNER), "rate")


def as_mean_time(rate: Estimated) -> Estimated:
    outer, inner = ((1 / upper, 1 / lower) for lower, upper in (rate.outer, rate.inner))
    return Estimated(1 / rate.value, outer, inner, "time")


def _shape(low: float, high: float) -> float:
    """Of the gamma distribution whose interval has this ratio. A range from 0 is taken as an exponential one."""
    from scipy.optimize import brentq
    from scipy.special import gammaincinv

    def excess(log_shape: float) -> float:
        lower, upper = (gammaincinv(math.exp(log_shape), (1 + side * OUTER) / 2) for side in (-1, 1))
        return math.log(upper / lower) - math.log(high / low)

    least, most = map(math.log, _SHAPES)
    if low <= 0 or excess(least) <= 0:
        return 1.0
    return _SHAPES[1] if excess(most) >= 0 else math.exp(brentq(excess, least, most))
