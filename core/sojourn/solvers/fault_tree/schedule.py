"""Quadrature over time for trees, whose probabilities jump at every proof test."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import AccuracyError
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.inner import InnerCurve
from sojourn.solvers.fault_tree.modes import INSTANT

MAX_NODES = 2_000_000  # times in one quadrature, each of which takes a pass over the diagram
_MAX_TIMES = 20 * MAX_NODES  # events × nodes in the long run: 320 MB
_FIRST_PANEL = 0.5  # of the fastest time scale, within which the probabilities are nearly polynomials
_ORDERS = (7, 11, 20, 40, 100)  # Gauss nodes in a panel, tried in turn; most trees agree on the first two
TOLERANCE = 1e-9  # relative, between two orders: the promised accuracy
INNER_TOLERANCE = 1e-5  # in its place where another solver's curve, with its own noise and bends, is averaged
_NEGLIGIBLE = 1e-290  # that gap is relative to at least this, since less is too close to underflow
_HALVINGS = 80  # of the first panel of a curve, which leave 1e-12 of a Weibull life of shape 0.5 in it
_INNER_HALVINGS = 16  # for an inner model, which is slow to solve and needs only its tolerance
_NARROW = 0.3  # a life whose deviation is a smaller share of its mean needs panels of its own
_SHARES_LEFT = np.array([1 - 1e-12, 1 - 1e-6, 1 - 1e-3, 0.9, 0.5, 0.1, 1e-3, 1e-12])  # at the edges of those
_MOST_CYCLES = 400  # of the longer interval in a common multiple; with more, the phases are as good as independent
_SAME_RATIO = 1e-10  # relative: typed intervals that are in a whole ratio miss it only by rounding


def _refuse() -> AccuracyError:
    return AccuracyError("There are too many proof tests to average over. Ask for a mean up to an earlier time.")


@dataclass(frozen=True)
class Calendar:
    """When the probabilities of a batch jump or bend, and how fast they move. The batch must share those times."""

    interval: Floats  # [mode]
    first: Floats
    duration: Floats  # of its test
    speed: Floats  # [mode, batch]
    starts: Floats  # of curves, which may rise from there like any power of the time
    bends: Floats
    halvings: int = _HALVINGS

    @classmethod
    def of(cls, events: Events) -> "Calendar":
        modes, (duration, starts, bends) = events.modes, _times_of(events)
        speed = modes.rate + np.where(modes.repair < INSTANT, modes.repair, 0.0)
        speed[modes.slow.rows] += modes.slow.failure_rate
        halvings = (
            _INNER_HALVINGS if all(isinstance(each, InnerCurve) for each in events.curves.values()) else _HALVINGS
        )
        return cls(
            modes.interval[:, 0],
            modes.first[:, 0],
            duration[:, 0],
            speed,
            np.unique(starts),
            np.unique(bends),
            halvings,
        )

    def untested(self) -> "Calendar":
        return replace(self, interval=np.zeros_like(self.interval))

    def of_modes(self, own: Flags) -> "Calendar":
        return Calendar(
            self.interval[own], self.first[own], self.duration[own], self.speed[own], np.empty(0), np.empty(0)
        )


def _times_of(events: Events) -> tuple[Floats, Floats, Floats]:
    """The durations of the tests, the starts of the curves and their bends, as [..., batch]."""
    duration = np.zeros_like(events.modes.interval)
    duration[events.modes.slow.rows] = events.modes.slow.duration
    starts, bends = [np.zeros((1 if events.curves else 0, events.batch))], [np.zeros((0, events.batch))]
    for life in events.lives:
        starts.append(life.start.T)
        bends += [(life.start + kink).T for kink in life.law.kinks]
        with np.errstate(all="ignore"):
            if (life.law.variance < (_NARROW * life.law.mean) ** 2).any():
                bends.append((life.start + life.law.outlasted(_SHARES_LEFT)).T)
    return duration, np.vstack(starts), np.vstack(bends)


def alike(events: Events) -> list[list[int]]:
    """The members of the batch, in groups that share a calendar."""
    tested = events.modes.interval.any(axis=1)
    duration, starts, bends = _times_of(events)
    groups = defaultdict(list)
    keys = np.vstack([events.modes.interval[tested], events.modes.first[tested], duration[tested], starts, bends])
    for row, key in enumerate(keys.T):
        groups[key.tobytes()].append(row)
    return list(groups.values())


def panels(calendar: Calendar, marks: Floats, order: int) -> tuple[Floats, Floats, Ints]:
    """Gauss nodes and weights from marks[0] to marks[-1], and for each node the mark that it comes before.

    Panels double in length from the start, from each test and from the start of each life.
    """
    tested = calendar.interval > 0
    start, end = float(marks[0]), float(marks[-1])
    tests = [np.empty(0)]
    for interval, first, duration in np.unique(
        np.c_[calendar.interval, calendar.first, calendar.duration][tested], axis=0
    ):
        if (end - start) / interval * order > MAX_NODES:
            raise _refuse()
        moments = first + interval * np.arange(max(0, math.floor((start - first) / interval)), (end - first) / interval)
        tests += [moments, moments + duration]
    resets = np.unique(np.concatenate(tests))
    edges = [marks, resets, calendar.starts, calendar.bends]
    shortest = float(marks[marks > 0].min(initial=1.0))
    for origins, speed, span in (
        (np.zeros(1), calendar.speed.sum(axis=0).max(), end),
        (resets, calendar.speed[tested].sum(axis=0).max(), calendar.interval.max(initial=0.0)),
        (calendar.starts, 2.0**calendar.halvings / shortest, end),
    ):
        if len(origins) and speed * span > _FIRST_PANEL:
            doublings = np.arange(math.log2(_FIRST_PANEL), math.log2(speed * span))
            edges.append((origins[:, None] + 2.0**doublings / speed).ravel())
    cuts = np.unique(np.concatenate(edges))
    cuts = cuts[(cuts >= start) & (cuts <= end)]
    if len(cuts) * order > MAX_NODES:
        raise _refuse()
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(cuts)[:, None] / 2
    before = np.repeat(np.searchsorted(marks, cuts[1:]), order)
    return (cuts[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel(), before


def long_run(calendar: Calendar, order: int) -> tuple[Floats, Floats]:
    """Times [mode, node] and weights that average over the cycle of tests. Untested modes are at infinity.

    Intervals with a common multiple keep their phases. Others drift through all phases, independently.
    """
    intervals = calendar.interval
    periods: list[tuple[float, list[float]]] = []
    for interval in sorted(set(intervals[intervals > 0].tolist()), reverse=True):
        for index, (period, members) in enumerate(periods):
            ratio = Fraction(period / interval).limit_denominator(_MOST_CYCLES)
            if abs(ratio * interval / period - 1) < _SAME_RATIO:
                periods[index] = (period * ratio.denominator, [*members, interval])
                break
        else:
            periods.append((interval, [interval]))
    times, weights = np.full((len(intervals), 1), np.inf), np.ones(1)
    for period, members in periods:
        own = np.isin(intervals, members)
        start = float(calendar.first[own].max())
        nodes, shares, _ = panels(calendar.of_modes(own), np.array([start, start + period]), order)
        if len(weights) * len(nodes) * len(intervals) > _MAX_TIMES:
            raise _refuse()
        times = np.repeat(times, len(nodes), axis=1)
        times[own], weights = np.tile(nodes, len(weights)), np.outer(weights, shares / period).ravel()
    return times, weights


def converged(
    integral: Callable[[int], Floats], tolerance: float = TOLERANCE, *, is_exact: bool = False
) -> tuple[Floats, float]:
    """Raises the order of the quadrature until two agree; returns the last and their relative gap.

    If it `is_exact`, the order makes no difference.
    """
    before = integral(_ORDERS[0])
    if is_exact:
        return before, 0.0
    for order in _ORDERS[1:]:
        found = integral(order)
        if (gap := float((np.abs(found - before) / (np.abs(found) + _NEGLIGIBLE)).max())) < tolerance:
            return found, gap
        before = found
    raise AccuracyError("The average over time does not converge for this tree.")
