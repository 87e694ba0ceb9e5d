"""Equipment that is repaired and not renewed: Laplace's test for a trend, and the power-law process."""

import math
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.records.lifetimes import NO_MAXIMUM, Fit, wald
from sojourn.records.rates import Trend

_FEWEST_FOR_TREND = 4
_FEWEST_FOR_POWER_LAW = 3
_SHAPES = (0.01, 200.0)  # beyond these the failures all come at once, and no process describes them


@dataclass(frozen=True)
class Recurrences:
    """Failures on each unit's own running time, in hours. A window is the ages between which a unit was observed."""

    ages: Floats  # at each failure
    own_windows: Floats  # for each failure, a row with the start and the end of its window
    is_free: Flags  # False for a failure that itself set the start or the end of the observation
    windows: Floats  # all of them, with those of units that never failed

    def trend(self) -> Trend | None:
        """Laplace's test. At a constant rate the ages are uniform over their windows.

        A failure that ends the observation is at its end by definition, and is left out: the failure-truncated form.
        """
        entries, exits = self.own_windows[self.is_free].T
        ages, spans = self.ages[self.is_free] - entries, exits - entries
        variance = float(np.sum(spans**2)) / 12
        if len(self.ages) < _FEWEST_FOR_TREND or not variance:
            return None
        return Trend(float(np.sum(ages - spans / 2)) / math.sqrt(variance))

    def power_law(self) -> Fit:
        """The process with (t / scale) ^ shape failures expected by age t, by maximum likelihood (Crow's model).

        It is a Weibull life whose repairs remove no age. Failures at age 0, which it cannot have, are left out.
        """
        from scipy.optimize import brentq  # slow to import

        ages = self.ages[self.ages > 0]
        if len(ages) < _FEWEST_FOR_POWER_LAW or not np.any(np.diff(self.windows) > 0):
            return Fit("weibull", failure="It needs three failures.")
        longest, count = float(self.windows.max()), len(ages)
        signs = np.broadcast_to([-1.0, 1.0], self.windows.shape)[self.windows > 0]  # failures before entry are unseen
        log_bounds = np.log(self.windows[self.windows > 0] / longest)  # at most 0, so that no power overflows
        mean_log_age = float(np.mean(np.log(ages / longest)))

        def shares(shape: float) -> Floats:
            """Each bound's part of the expected failures."""
            expected = signs * np.exp(shape * log_bounds)
            return np.asarray(expected / expected.sum())

        def slope(shape: float) -> float:
            """Of the log-likelihood per failure, with the scale at its best."""
            return 1 / shape + mean_log_age - float(shares(shape) @ log_bounds)

        if not slope(_SHAPES[0]) > 0 > slope(_SHAPES[1]):
            return Fit("weibull", failure=NO_MAXIMUM)
        shape = float(brentq(slope, *_SHAPES, xtol=1e-13))
        log_scale = math.log(float(signs @ np.exp(shape * log_bounds)) / count) / shape
        reach = shape * (log_bounds - log_scale)
        first, second = float(shares(shape) @ reach), float(shares(shape) @ reach**2)
        information = count * np.array([[1 + second, -shape * first], [-shape * first, shape**2]])  # of the logs
        errors = np.sqrt(np.diag(np.linalg.inv(information)))
        log_scale_hours = log_scale + math.log(longest)
        fields = {
            "shape": wald("shape", math.log(shape), errors[0]),
            "scale": wald("scale", log_scale_hours, errors[1]),
        }
        likelihood = count * (math.log(shape) - log_scale_hours + (shape - 1) * (mean_log_age - log_scale) - 1)
        return Fit("weibull", fields, likelihood, lambda t: -((t / fields["scale"].value) ** shape))
