"""Quadrature over time for trees, whose probabilities jump at every proof test."""

import math
from fractions import Fraction

import numpy as np

from sojourn.arrays import Floats, Ints
from sojourn.errors import AccuracyError
from sojourn.solvers.fault_tree.tree import Events

MAX_NODES = 2_000_000  # times in one quadrature, each of which takes a pass over the diagram
_MAX_TIMES = 20 * MAX_NODES  # events × nodes in the long run: 320 MB
_FIRST_PANEL = 0.5  # of the fastest time scale, within which the probabilities are nearly polynomials
_MOST_CYCLES = 400  # of the longer interval in a common multiple; with more, the phases are as good as independent
_SAME_RATIO = 1e-10  # relative: typed intervals that are in a whole ratio miss it only by rounding


def _refuse() -> AccuracyError:
    return AccuracyError("There are too many proof tests to average over. Ask for a mean up to an earlier time.")


def panels(events: Events, marks: Floats, order: int) -> tuple[Floats, Floats, Ints]:
    """Gauss nodes and weights from marks[0] to marks[-1], and for each node the mark that it comes before.

    The batch must share its tests. Panels double in length from the start and from each test.
    """
    tested = events.interval[:, 0] > 0
    start, end = float(marks[0]), float(marks[-1])
    tests = [np.empty(0)]
    for interval, first in set(zip(events.interval[tested, 0].tolist(), events.first[tested, 0].tolist(), strict=True)):
        if (end - start) / interval * order > MAX_NODES:
            raise _refuse()
        tests.append(
            first + interval * np.arange(max(0, math.floor((start - first) / interval)), (end - first) / interval)
        )
    resets = np.concatenate(tests)
    edges = [marks, resets]
    total = events.rate + events.repair
    for origins, speed, span in (
        (np.zeros(1), total.sum(axis=0).max(), end),
        (resets, total[tested].sum(axis=0).max(), events.interval.max(initial=0.0)),
    ):
        if speed * span > _FIRST_PANEL:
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


def long_run(events: Events, order: int) -> tuple[Floats, Floats]:
    """Times [event, node] and weights that average over the cycle of tests. Untested events are at infinity.

    Intervals with a common multiple keep their phases. Others drift through all phases, independently.
    """
    intervals = events.interval[:, 0]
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
        start = float(events.first[own].max())
        nodes, shares, _ = panels(
            Events(*(v[own] for v in vars(events).values())), np.array([start, start + period]), order
        )
        if len(weights) * len(nodes) * len(intervals) > _MAX_TIMES:
            raise _refuse()
        times = np.repeat(times, len(nodes), axis=1)
        times[own], weights = np.tile(nodes, len(weights)), np.outer(weights, shares / period).ravel()
    return times, weights
