"""The least and greatest result over each box of parameter cuts.

A parameter whose slope has one sign all over the widest box is *pinned*: each bound takes it at the end of
its cut that the slope points to. Availability falls with a failure rate, so its lower bound takes the highest
rate. The other parameters are *free*, and are searched from many starts.

A survey can miss a change of sign, so each pin is then checked: by the slope at the answer, by trying values
across a wide range, and for a ratio or a sum of money by trying the other end of a narrow one.
A parameter that would do better elsewhere is freed, and the search runs again.
This is a search and no proof, but every bound is attained by its point.
"""

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.fuzzy import designs
from sojourn.fuzzy.descent import Searches
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.multistart import scan, search, searches_for
from sojourn.fuzzy.problem import SENSE, BoundsProblem, Extremes, costs
from sojourn.watch import Watch

CORNER = "searched: a corner, confirmed by slopes"
SEARCH = "searched from many starts"
_STEEPEST = 1e290  # slopes are cut off here, so that their sum cannot overflow
# These are seldom a balance of opposite effects, so the slopes' word is taken for a narrow range.
_STEADILY_CHANGING = ("availability", "unavailability", "reliability", "mttf", "output")
_FADING = 0.15  # of a slope's greatest size
_CHECK_EVERY = 5  # levels: plain corners lie along a path through the surveyed box, so a few stand for all


def tight(problem: BoundsProblem, watch: Watch) -> Extremes:
    landscape = Landscape(problem)
    pending = np.arange(len(problem.queries))
    probes = landscape.between(problem.low[0], problem.high[0], designs.survey(landscape.varies, landscape.costly))
    seen, slopes = landscape.slopes(probes, pending, landscape.varies, watch.part(0.0, 0.25))
    level = landscape.noise * _size(seen)[:, :, None]
    rises, falls = (slopes > level).any(axis=0), (slopes < -level).any(axis=0)
    free = np.asarray(rises & falls)
    rising = np.where(rises | falls, rises, np.clip(slopes, -_STEEPEST, _STEEPEST).sum(axis=0) >= 0)
    # A slope that nearly vanishes somewhere may change its sign where no survey has looked.
    is_doubtful = (np.abs(slopes).min(axis=0) < _FADING * np.abs(slopes).max(axis=0)).any(axis=1)
    can_dip = is_doubtful | [query.measure.base.name not in _STEADILY_CHANGING for query in problem.queries]
    if landscape.is_wide.any() and not landscape.costly:
        samples = landscape.between(problem.low[0], problem.high[0], designs.faces(landscape.varies))
        probes, seen = (
            np.vstack([probes, samples]),
            np.vstack([seen, landscape.values(samples, pending, watch.part(0.25, 0.3))]),
        )
    sampled = costs(seen, SENSE[:, None, None])
    # The best point known in the widest box, by side and query.
    hints = Extremes(SENSE[:, None] * sampled.min(axis=1), probes[sampled.argmin(axis=1)], [])

    shape = (len(problem.low), 2, len(pending))
    found = Extremes(np.empty(shape), np.empty((*shape, probes.shape[1])), [])
    rest = watch.part(0.3, 1.0)
    while len(pending):
        upper = rising[pending] == np.array([False, True])[:, None, None]
        found.points[:, :, pending] = np.where(upper, problem.high[:, None, None], problem.low[:, None, None])
        searching = 0.0  # its share of the progress
        if len(searched := pending[free[pending].any(axis=1)]):
            searching = 0.6
            search(problem, landscape, found, searched, free, hints.points, rest.part(0.0, searching))
        loose = _check_pins(problem, landscape, found, pending, ~free, can_dip, hints, rest.part(searching, 0.9))
        free[pending] |= loose
        pending, rest = pending[loose.any(axis=1)], rest.part(0.9, 1.0)

    better = costs(hints.values, SENSE[:, None]) < costs(found.values[0], SENSE[:, None])
    found.values[0][better], found.points[0][better] = hints.values[better], hints.points[better]
    found.how.extend(SEARCH if searched else CORNER for searched in map(np.any, free))
    found.nest()
    return found


def _size(values: Floats) -> Floats:
    return np.abs(np.where(np.isfinite(values), values, 0.0))


def _better_at_other_end(landscape: Landscape, s: Searches, margin: Floats, watch: Watch) -> Flags:
    """[row, parameter]. A result can fall away from a corner and still end higher, even across a narrow range.

    The mean repair time does so: quicker repair of one row shortens its outages, but also lets longer ones weigh more.
    """
    axes = np.flatnonzero((s.free & ~landscape.is_wide).any(axis=0))  # wide ranges get a whole scan
    better = np.zeros(s.points.shape, dtype=bool)
    if len(axes):
        is_moved = np.arange(s.points.shape[1]) == axes[:, None]
        trials = np.where(is_moved, np.where(s.points > s.low, s.low, s.high)[:, None], s.points[:, None])
        found = costs(landscape.paired_values(trials, s.queries, watch), s.sense[:, None])
        better[:, axes] = (found < (s.costs - margin)[:, None]) & s.free[:, axes]
    return better


def _check_pins(
    problem: BoundsProblem,
    landscape: Landscape,
    found: Extremes,
    queries: Ints,
    pinned: Flags,
    can_dip: Flags,
    hints: Extremes,
    watch: Watch,
) -> Flags:
    """Fills in the values; returns [query, parameter] where a pinned parameter would do better elsewhere."""
    s = searches_for(problem, found, queries, pinned & landscape.varies)
    level = np.arange(len(s.points)) // (2 * len(queries))
    sampled = level % _CHECK_EVERY == 0
    checked = sampled | (~s.free & landscape.varies).any(axis=1)
    values, slopes = landscape.paired_slopes(s.points, s.queries, s.free & (s.high > s.low) & checked[:, None], watch)
    found.values[:, :, queries] = values.reshape(-1, 2, len(queries))
    slopes *= s.sense[:, None]
    margin = landscape.noise * _size(values)
    loose = (np.abs(slopes) > margin[:, None]) & np.where(slopes > 0, s.points > s.low, s.points < s.high)

    # Across a wide range a result can dip and recover, with the same slope at both ends.
    s.costs[:] = before = costs(values, s.sense)
    if len(rows := np.flatnonzero(can_dip[s.queries] & (level == 0 if landscape.costly else sampled))):
        loose[rows] |= _better_at_other_end(landscape, s.take(rows), margin[rows], watch.held_at(1.0))
    for axis in np.flatnonzero(landscape.is_wide).tolist():
        rows = np.flatnonzero(s.free[:, axis] & (level == 0 if landscape.costly else sampled))
        scan(landscape, s, rows, axis, watch.held_at(1.0))
        loose[:, axis] |= s.costs < before - margin
        before = s.costs.copy()
    widest = slice(2 * len(queries))
    known = costs(hints.values[:, queries], SENSE[:, None]).ravel()
    loose[widest] |= (known < s.costs[widest] - margin[widest])[:, None] & s.free[widest]
    for row in np.flatnonzero(s.costs[widest] < known):
        at = (row // len(queries), s.queries[row])
        hints.values[at], hints.points[at] = s.sense[row] * s.costs[row], s.points[row]
    return np.asarray(loose.reshape(-1, len(queries), loose.shape[1]).any(axis=0))
