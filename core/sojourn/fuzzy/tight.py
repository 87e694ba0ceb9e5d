"""The least and greatest result over each box of parameter cuts.

Slopes are surveyed all over the widest box. A parameter whose slope keeps one sign is pinned to the end
that it points to; the others are searched from many starts. The slopes at each answer then confirm the
pins. This is a search and no proof, but every bound is attained by its point.
"""

import itertools
from collections import defaultdict

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.fuzzy.descent import Searches, descend
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import SENSE, Extremes, Problem, costs
from sojourn.watch import Watch

CORNER = "corner, confirmed by slopes"
SEARCH = "search from many starts"

_STARTS = 4
_SCAN = np.linspace(0.0, 1.0, 5)
_NUDGES = np.outer([-1.0, 1.0], 5e-6 / 5.0 ** np.arange(7)).ravel()


def tight(problem: Problem, accuracy: float, watch: Watch) -> Extremes:
    """`accuracy` is the evaluator's relative error."""
    landscape = Landscape(problem, accuracy)
    pending = np.arange(len(problem.queries))
    probes = landscape.between(problem.low[0], problem.high[0], _survey(landscape, problem.evaluator.costly))
    seen, slopes = landscape.slopes(probes, pending, landscape.varies, watch.part(0.0, 0.3))
    level = landscape.noise * _size(seen)[:, :, None]
    rises, falls = (slopes > level).any(axis=0), (slopes < -level).any(axis=0)
    free = np.asarray(rises & falls)
    rising = np.where(rises | falls, rises, np.clip(slopes, -1e290, 1e290).sum(axis=0) >= 0)

    shape = (len(problem.low), 2, len(pending))
    found = Extremes(np.empty(shape), np.empty((*shape, probes.shape[1])), [])
    rest = watch.part(0.3, 1.0)
    while len(pending):
        upper = rising[pending] == np.array([False, True])[:, None, None]
        found.points[:, :, pending] = np.where(upper, problem.high[:, None, None], problem.low[:, None, None])
        if len(searched := pending[free[pending].any(axis=1)]):
            _search(problem, landscape, found, searched, free, rest.part(0.0, 0.6))
        loose = _confirm(problem, landscape, found, pending, ~free, rest.part(0.6 * bool(len(searched)), 0.9))
        # A probe that beats a bound shows a turn that no slope revealed.
        best = costs(seen[None, :, pending], SENSE[:, None, None]).min(axis=1)
        beaten = best < costs(found.values[0][:, pending], SENSE[:, None]) - landscape.noise * _size(best)
        loose |= beaten.any(axis=0)[:, None] & landscape.varies & ~free[pending]
        free[pending] |= loose
        pending, rest = pending[loose.any(axis=1)], rest.part(0.9, 1.0)

    for side in (0, 1):
        cost = costs(seen, SENSE[side])
        better = np.flatnonzero(cost.min(axis=0) < costs(found.values[0, side], SENSE[side]))
        winners = cost.argmin(axis=0)[better]
        found.values[0, side, better], found.points[0, side, better] = seen[winners, better], probes[winners]
    found.how.extend(SEARCH if searched else CORNER for searched in map(np.any, free))
    found.nest()
    return found


def _size(values: Floats) -> Floats:
    return np.abs(np.where(np.isfinite(values), values, 0.0))


def _survey(landscape: Landscape, costly: bool) -> Floats:
    """Where to probe, as shares of the box: the middle, opposite corners, and points in between."""
    count = int(landscape.varies.sum())
    probes = 4 if costly else int(np.clip(160 // (count + 1), 12, 40))
    design = np.zeros((probes + 3, len(landscape.varies)))
    design[0], design[1] = 0.5, 1.0
    corners = _corners(count, probes // 2)[1:-1]
    design[3:, landscape.varies] = np.vstack([corners, _spread(count, probes - len(corners))])
    return design


def _corners(width: int, most: int) -> Floats:
    """All corners of the unit box, or random opposite pairs. The all-low one is first, the all-high last."""
    if 2**width <= most + 2:
        return np.array(list(itertools.product((0.0, 1.0), repeat=width)))
    half = np.random.default_rng(width).integers(0, 2, (most // 2, width)).astype(float)
    return np.vstack([np.zeros(width), half, 1 - half, np.ones(width)])


def _spread(width: int, count: int) -> Floats:
    """A Latin hypercube."""
    ranks = np.tile(np.arange(count, dtype=float)[:, None], (1, width))
    return np.random.default_rng(width).permuted((ranks + 0.5) / count, axis=0)


def _rows(problem: Problem, found: Extremes, queries: Ints, free: Flags) -> Searches:
    """A search for each level, side and query, in that order."""
    level, side, query = (axis.ravel() for axis in np.indices((len(problem.low), 2, len(queries))))
    at = (level, side, queries[query])
    cost = np.full(len(level), np.inf)
    return Searches(found.points[at], cost, problem.low[level], problem.high[level], free[at[2]], at[2], SENSE[side])


def _confirm(
    problem: Problem, landscape: Landscape, found: Extremes, queries: Ints, pinned: Flags, watch: Watch
) -> Flags:
    """Fills in the values; returns [query, parameter] where a pinned parameter would do better inside."""
    s = _rows(problem, found, queries, pinned)
    # Plain corners lie along a path through the surveyed box, so a few levels of it stand for all.
    level = np.arange(len(s.points)) // (2 * len(queries))
    checked = (level % 4 == 0) | (~s.free & landscape.varies).any(axis=1)
    values, slopes = landscape.paired_slopes(s.points, s.queries, s.free & (s.high > s.low) & checked[:, None], watch)
    found.values[:, :, queries] = values.reshape(-1, 2, len(queries))
    slopes *= s.sense[:, None]
    steep = np.abs(slopes) > landscape.noise * _size(values)[:, None]
    loose = steep & np.where(slopes > 0, s.points > s.low, s.points < s.high)
    return np.asarray(loose.reshape(-1, len(queries), loose.shape[1]).any(axis=0))


def _search(problem: Problem, landscape: Landscape, found: Extremes, queries: Ints, free: Flags, watch: Watch) -> None:
    """Moves the free parameters of each point to their best values."""
    best = _rows(problem, found, queries, free)
    owners, points, cost = _starts(problem, landscape, found, queries, free, watch.part(0.0, 0.3))
    tries = best.take(owners)
    tries.points[:], tries.costs[:] = points, cost
    descend(landscape, tries, watch.part(0.3, 0.85))
    order = np.lexsort((tries.costs, owners))
    winners = order[np.unique(owners[order], return_index=True)[1]]
    best.points[:], best.costs[:] = tries.points[winners], tries.costs[winners]

    # Descent cannot cross a ridge, so scan along each free parameter for a better valley or a far corner.
    rows = np.arange(len(winners))
    last = watch.part(0.85, 0.85)
    for _ in range(10):
        improved = np.zeros(len(winners), dtype=bool)
        for axis in np.flatnonzero(best.free[rows].any(axis=0)):
            these = rows[best.free[rows, axis]]
            trials = np.repeat(best.points[these, None], len(_SCAN), axis=1)
            line = landscape.between(best.low[these, None], best.high[these, None], _SCAN[:, None])
            trials[:, :, axis] = line[:, :, axis]
            improved[these] |= best.try_points(landscape, these, trials, last)
        if not len(rows := np.flatnonzero(improved)):
            break
        again = best.take(rows)
        descend(landscape, again, last)
        best.points[rows], best.costs[rows] = again.points, again.costs
    _polish(landscape, best, last)
    found.points[:, :, queries] = best.points.reshape(len(problem.low), 2, len(queries), -1)


def _polish(landscape: Landscape, s: Searches, watch: Watch) -> None:
    """Differences blur a kink, such as min() makes, so the last steps to one go by values alone."""
    for axis in np.flatnonzero(s.free.any(axis=0)):
        inside = (s.low[:, axis] < s.points[:, axis]) & (s.points[:, axis] < s.high[:, axis])
        rows = np.flatnonzero(s.free[:, axis] & inside)
        for turn in range(20):
            if not len(rows):
                break
            moves = np.outer(_NUDGES if turn else _NUDGES[[3, 10]], np.arange(s.points.shape[1]) == axis)
            trials = landscape.moved(s.points[rows, None], moves, s.low[rows, None], s.high[rows, None])
            rows = rows[s.try_points(landscape, rows, trials, watch)]


def _starts(
    problem: Problem, landscape: Landscape, found: Extremes, queries: Ints, free: Flags, watch: Watch
) -> tuple[Ints, Floats, Floats]:
    """Starts for the searches of `_rows`: each one's row, point and cost.

    They are the best samples that no near neighbour beats, so that they lie in different valleys.
    """
    groups = defaultdict(list)  # queries with the same pins share their samples
    for index, query in enumerate(queries):
        groups[(free[query].tobytes(), (found.points[0, 0, query] * ~free[query]).tobytes())].append(index)
    levels = len(problem.low)
    parts = []
    for done, members in enumerate(groups.values()):
        asked = queries[members]
        axes = free[asked[0]]
        width = int(axes.sum())
        corners, inner = (14, 4 + width) if problem.evaluator.costly else (62, min(6 + 6 * width, 48))
        design = np.vstack([_corners(width, corners), _spread(width, inner)])
        shares = np.zeros((len(design), len(axes)))
        shares[:, axes] = design
        samples = landscape.between(problem.low[:, None, None], problem.high[:, None, None], shares)
        samples = np.where(axes, samples, found.points[:, :, asked[0], None])  # [level, side, sample, parameter]
        values = landscape.values(samples.reshape(-1, len(axes)), asked, watch.step(done, len(groups)))
        cost = costs(values.reshape(levels, 2, len(design), -1), SENSE[:, None, None])

        distance = np.linalg.norm(design[:, None] - design, axis=2)
        neighbours = np.argsort(distance, axis=1, kind="stable")[:, 1 : 2 + min(width, 2)]
        valley = (cost[:, :, :, None] <= cost[:, :, neighbours]).all(axis=3)
        order = np.argsort(np.where(valley, cost, np.inf), axis=2, kind="stable")[:, :, :_STARTS]
        chosen = np.take_along_axis(valley, order, axis=2)
        chosen[:, :, 0] = True
        level, side, rank, member = np.nonzero(chosen)
        sample = order[level, side, rank, member]
        owner = (level * 2 + side) * len(queries) + np.array(members)[member]
        parts.append((owner, samples[level, side, sample], cost[level, side, sample, member]))
    owners, points, start_costs = map(np.concatenate, zip(*parts, strict=True))
    return owners, points, start_costs
