"""One unit's running and down times within the observation period, and their sum over units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sojourn.arrays import Flags, Ints
from sojourn.records.lifetimes import Fit, fit_distributions, fit_exponential
from sojourn.records.log import Log, Window
from sojourn.records.rates import Estimated, Trend, mean_time, rate
from sojourn.records.recurrence import Recurrences
from sojourn.records.samples import Sample

_NOISE = 1e-8  # hours: start + duration may miss the next start by a rounding error


@dataclass(frozen=True)
class History:
    """A unit's failures and stops that touch a period. Each failure lies within a stop, and stops do not overlap."""

    unit: str
    failures: Log
    stops: Log
    period: Window
    age: float  # at the start of the period
    fleet: int  # above 1, the outages of so many units that cannot be told apart


@dataclass(frozen=True)
class Evidence:
    """Times are in hours."""

    name: str
    units: int
    failures: int
    up_time: float
    lives: Sample
    completed_repairs: int = 0
    down_time: float = 0.0
    repairs: Sample = field(default_factory=lambda: Sample.joined([], []))
    recurrences: Recurrences | None = None  # None for lives that end at the first failure

    @property
    def trend(self) -> Trend | None:
        return self.recurrences.trend() if self.recurrences else None

    @property
    def power_law(self) -> Fit | None:
        """The Weibull life of a plant's row with `restoration` 0. None where the records cannot give one."""
        fit = self.recurrences.power_law() if self.recurrences else None
        return fit if fit and not fit.failure else None

    def life_fits(self) -> list[Fit]:
        """Distributions of the time to failure where a repair makes a unit as new, the best first."""
        return fit_distributions(self.lives)

    def repair_fits(self) -> list[Fit]:
        """Distributions of the repair time, the best first."""
        return fit_distributions(self.repairs)

    @property
    def failure_rate(self) -> Estimated | None:
        if self.lives.in_interval.any():  # the running time is not known, so Poisson's limits would be too narrow
            mean = fit_exponential(self.lives).fields.get("mean")
            return mean.reciprocal() if mean else None
        return rate(self.failures, self.up_time)

    @property
    def mean_repair_time(self) -> Estimated | None:
        return mean_time(self.completed_repairs, self.down_time)

    @property
    def repair_rate(self) -> Estimated | None:
        if (mean := self.mean_repair_time) is None:
            return rate(0, self.down_time)
        return mean.reciprocal()


def merged(log: Log, keys: Ints) -> Log:
    """Outages with one key that overlap or touch become one, which keeps the row that began it. Sorted by key."""
    if not len(keys):
        return log
    order = np.lexsort((log.ends, log.starts, keys))
    log, keys = log.part(order), np.cumsum(np.append(0, np.diff(keys[order]) != 0))
    # Ranks, raised for each key above all before it, let one running maximum serve every key.
    times, ranks = np.unique(np.concatenate([log.starts, log.ends + _NOISE]), return_inverse=True)
    starts, ends = ranks.reshape(2, -1) + keys * len(times)
    first = np.flatnonzero(np.append(True, starts[1:] > np.maximum.accumulate(ends)[:-1]))
    return Log(log.rows[first], log.starts[first], np.maximum.reduceat(log.ends, first), log.has_repairs, log.windows)


def touching(log: Log, period: Window) -> Log:
    return log.part((log.starts <= period[1]) & ((log.ends > period[0]) | (log.starts >= period[0])))


def evidence(
    name: str, pasts: Sequence[History], counted: Flags, idle: Sequence[Window], has_repairs: bool
) -> Evidence:
    """A stop with no `counted` row is no failure, but is no running time either. It censors a life.

    `idle` has the ages between which each unit that is not in the log was observed.
    """
    idle_times = [last - first for first, last in idle]
    lives, failed = [np.array(idle_times, dtype=float)], [np.zeros(len(idle), dtype=bool)]
    repairs, done = [], []
    ages, own_windows, are_free = [np.empty(0)], [np.empty((0, 2))], [np.empty(0, dtype=bool)]
    windows = list(idle)
    failures = completed = 0
    up_time, down_time = math.fsum(idle_times), 0.0
    for past in pasts:
        (since, until), ours = past.period, past.failures.part(counted[past.failures.rows])
        begun, finished = ours.starts >= since, ours.ends <= until
        down = np.minimum(ours.ends, until) - np.maximum(ours.starts, since)
        stop_starts, stop_ends = np.maximum(past.stops.starts, since), np.minimum(past.stops.ends, until)
        running = past.fleet * (until - since) - float(np.sum(stop_ends - stop_starts))
        failures, completed = failures + int(begun.sum()), completed + int(finished.sum())
        up_time, down_time = up_time + running, down_time + float(down.sum())
        repairs.append(down[begun])
        done.append(finished[begun])
        starts = ours.starts[begun]
        if past.fleet == 1:
            runs = np.append(stop_starts, until) - np.append(since, stop_ends)
            stops = np.searchsorted(stop_starts, starts, "right") - 1
            ended = np.bincount(stops, minlength=len(runs)) > 0
            together = len(stops) - int(ended.sum())  # a second failure within one stop has a life of no length
            lives += [runs, np.zeros(together)]
            failed += [ended, np.ones(together, dtype=bool)]
            at, span, is_last = np.cumsum(runs)[stops], running, stop_ends[stops] >= until
        else:
            at, span, is_last = starts - since, until - since, ours.ends[begun] >= until
        ages.append(past.age + at)
        own_windows.append(np.tile([past.age, past.age + span], (len(at), 1)))
        are_free.append((starts > since) & ~is_last)
        windows += [(past.age, past.age + span)] * past.fleet
    units = len(idle) + sum({past.unit: past.fleet for past in pasts}.values())
    recurrences = Recurrences(
        np.concatenate(ages), np.concatenate(own_windows), np.concatenate(are_free), np.array(windows).reshape(-1, 2)
    )
    mended = Sample.joined(repairs, done) if has_repairs else Sample.joined([], [])
    completed = completed if has_repairs else 0
    return Evidence(
        name, units, failures, up_time, Sample.joined(lives, failed), completed, down_time, mended, recurrences
    )
