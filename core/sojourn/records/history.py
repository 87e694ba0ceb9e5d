"""One unit's running and down times within the observation period, and their sum over units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.records.lifetimes import Fit, Sample, fit_distributions
from sojourn.records.rates import Estimated, Trend, mean_time, rate
from sojourn.records.recurrence import Recurrences


@dataclass(frozen=True)
class History:
    """Merged outages that touch the period, each with the row that began it."""

    rows: Ints
    starts: Floats
    ends: Floats
    period: tuple[float, float]
    fleet: int  # above 1, the outages of so many units that cannot be told apart
    duplicates: int
    merged: int
    outside: int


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
        return rate(self.failures, self.up_time)

    @property
    def mean_repair_time(self) -> Estimated | None:
        return mean_time(self.completed_repairs, self.down_time)

    @property
    def repair_rate(self) -> Estimated | None:
        if (mean := self.mean_repair_time) is None:
            return rate(0, self.down_time)
        (a, d), (b, c) = mean.outer, mean.inner
        return Estimated(1 / mean.value, (1 / d, 1 / a), (1 / c, 1 / b), "rate")


def history(rows: Ints, starts: Floats, ends: Floats, period: tuple[float, float], fleet: int, keep: bool) -> History:
    """With `keep`, repeated rows that have no length count as so many failures."""
    order = np.lexsort((ends, starts))
    rows, starts, ends = rows[order], starts[order], ends[order]
    is_twin, is_new = np.zeros(len(rows), dtype=bool), np.ones(len(rows), dtype=bool)
    is_twin[1:] = (starts[1:] == starts[:-1]) & (ends[1:] == ends[:-1]) & (not keep)
    if fleet == 1:
        reach = np.maximum.accumulate(ends)[:-1]
        is_new[1:] = (starts[1:] > reach) | (keep & (starts[1:] == reach) & (starts[:-1] == reach))
    first = np.flatnonzero(is_new & ~is_twin)
    total, twins = len(rows), int(is_twin.sum())
    rows, starts, ends = rows[first], starts[first], np.maximum.reduceat(ends, first) if total else ends
    inside = (starts <= period[1]) & ((ends > period[0]) | (starts >= period[0]))
    tallies = (twins, total - twins - len(first), int(np.sum(~inside)))
    return History(rows[inside], starts[inside], ends[inside], period, fleet, *tallies)


def evidence(name: str, pasts: Sequence[History], counted: Flags, idle: Sequence[float], has_repairs: bool) -> Evidence:
    """An outage whose row is not `counted` is no failure, but is no running time either. It censors a life."""
    lives, failed = [np.array(idle, dtype=float)], [np.zeros(len(idle), dtype=bool)]
    repairs, done = [], []
    failures = completed = 0
    up_time, down_time = math.fsum(idle), 0.0
    failure_ages, own_spans, spans = [np.empty(0)], [np.empty(0)], list(idle)
    for past in pasts:
        (since, until), ours = past.period, counted[past.rows]
        starts, ends = np.maximum(past.starts, since), np.minimum(past.ends, until)
        begun, finished, down = ours & (past.starts >= since), past.ends <= until, ends - starts
        running = past.fleet * (until - since) - float(down.sum())
        failures, completed = failures + int(begun.sum()), completed + int(np.sum(ours & finished))
        up_time, down_time = up_time + running, down_time + float(down[ours].sum())
        repairs.append(down[begun])
        done.append(finished[begun])
        if past.fleet == 1:
            lives.append(np.append(starts, until) - np.append(since, ends))
            failed.append(np.append(begun, False))
        ages, span = (np.cumsum(lives[-1][:-1]), running) if past.fleet == 1 else (starts - since, until - since)
        failure_ages.append(ages[begun])
        own_spans.append(np.full(int(begun.sum()), span))
        spans += [span] * past.fleet
    units = len(idle) + sum(past.fleet for past in pasts)
    every = np.concatenate(failure_ages)
    recurrences = Recurrences(every, np.concatenate(own_spans), np.ones(len(every), dtype=bool), np.array(spans))
    mended = Sample.joined(repairs, done) if has_repairs else Sample.joined([], [])
    return Evidence(
        name,
        units,
        failures,
        up_time,
        Sample.joined(lives, failed),
        completed * has_repairs,
        down_time,
        mended,
        recurrences,
    )
