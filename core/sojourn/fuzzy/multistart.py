"""The search for bounds along the parameters whose slope changes sign."""

from collections import defaultdict

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.fuzzy import designs
from sojourn.fuzzy.descent import Searches, descend
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.problem import SENSE, BoundsProblem, Extremes, costs
from sojourn.watch import Watch

_STARTS = 4  # valleys that are descended for each bound; a plant's results seldom have more than two
_EXTRA_ROUNDS = 10  # of looking for a better valley, beside one for each level that a find may be handed down

# The samples that starts are chosen from. Corners are counted without the all-low and the all-high one.
_FEW_CORNERS, _SOME_CORNERS, _MANY_CORNERS = 14, 30, 62  # every corner of four, five and six parameters
_COSTLY_INNER = 4  # points inside a wide box, beside one for each parameter, where solves are costly
_INNER_PER_AXIS, _MOST_INNER = 6, 48  # the same where they are cheap

# The last moves towards a kink, as shares of the range: from half a difference's least step down to 3e-10.
_NUDGE_SIZES = 5e-6 / 5.0 ** np.arange(7)
_NUDGES = np.concatenate([-_NUDGE_SIZES, _NUDGE_SIZES])
_FIRST_NUDGES = np.array([-1.0, 1.0]) * _NUDGE_SIZES[3]  # one middling size tells whether there is a kink at all
_MOST_NUDGES = 20  # turns: about three for each size


def searches_for(problem: BoundsProblem, found: Extremes, queries: Ints, free: Flags) -> Searches:
    """A search for each level, side and query, in that order."""
    level, side, query = (axis.ravel() for axis in np.indices((len(problem.low), 2, len(queries))))
    at = (level, side, queries[query])
    cost = np.full(len(level), np.inf)
    return Searches(found.points[at], cost, problem.low[level], problem.high[level], free[at[2]], at[2], SENSE[side])


def scan(landscape: Landscape, s: Searches, rows: Ints, axis: int, watch: Watch) -> Flags:
    """Tries values all across one parameter's range; says which rows made progress."""
    if not len(rows):
        return np.zeros(0, dtype=bool)
    shares = np.linspace(0.0, 1.0, landscape.scan_points[axis])[:, None]
    trials = np.repeat(s.points[rows, None], len(shares), axis=1)
    trials[:, :, axis] = landscape.between(s.low[rows, None], s.high[rows, None], shares)[:, :, axis]
    return s.try_points(landscape, rows, trials, watch)


def search(
    problem: BoundsProblem,
    landscape: Landscape,
    found: Extremes,
    queries: Ints,
    free: Flags,
    hints: Floats,
    watch: Watch,
) -> None:
    """Moves the free parameters of each point to their best values. `hints` [side, query] are also tried."""
    best = searches_for(problem, found, queries, free)
    owners, points, cost = _starts(problem, landscape, found, queries, free, watch.part(0.0, 0.3))
    tries = best.take(owners)
    tries.points[:], tries.costs[:] = points, cost
    descend(landscape, tries, watch.part(0.3, 0.85))
    order = np.lexsort((tries.costs, owners))
    winners = order[np.unique(owners[order], return_index=True)[1]]
    best.points[:], best.costs[:] = tries.points[winners], tries.costs[winners]

    # Descent cannot cross a ridge, so look for a better valley along each axis and at the next wider level.
    rows = every = np.arange(len(winners))
    last, layer = watch.held_at(0.85), 2 * len(queries)
    for _ in range(len(problem.low) + _EXTRA_ROUNDS):
        wider = np.vstack([hints[:, queries].reshape(layer, -1), best.points[:-layer]])
        trials = np.where(best.free, np.clip(wider, best.low, best.high), best.points)
        improved = np.zeros(len(every), dtype=bool)
        wider_moved = np.isin(np.where(every >= layer, every - layer, every), rows)
        if len(fresh := np.flatnonzero(wider_moved & (trials != best.points).any(axis=1))):
            improved[fresh] = best.try_points(landscape, fresh, trials[fresh, None], last)
        for axis in np.flatnonzero(best.free[rows].any(axis=0)).tolist():
            these = rows[best.free[rows, axis]]
            improved[these] |= scan(landscape, best, these, axis, last)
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
        for turn in range(_MOST_NUDGES):
            if not len(rows):
                break
            moves = np.outer(_NUDGES if turn else _FIRST_NUDGES, np.arange(s.points.shape[1]) == axis)
            trials = landscape.moved(s.points[rows, None], moves, s.low[rows, None], s.high[rows, None])
            rows = rows[s.try_points(landscape, rows, trials, watch)]


def _design(width: int, is_wide: bool, costly: bool) -> Floats:
    """Corners and inner points of the box of the free parameters."""
    if not is_wide:  # over a narrow range a result is nearly quadratic
        ends, inner = _FEW_CORNERS if costly else _SOME_CORNERS, width
    elif costly:
        ends, inner = _FEW_CORNERS, _COSTLY_INNER + width
    else:
        ends, inner = _MANY_CORNERS, min(_INNER_PER_AXIS * (1 + width), _MOST_INNER)
    return np.vstack([designs.corners(width, ends), designs.spread(width, inner)])


def _starts(
    problem: BoundsProblem, landscape: Landscape, found: Extremes, queries: Ints, free: Flags, watch: Watch
) -> tuple[Ints, Floats, Floats]:
    """Starts for the searches: each one's row, point and cost.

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
        design = _design(width, bool(landscape.is_wide[axes].any()), landscape.costly)
        samples = landscape.between(
            problem.low[:, None, None], problem.high[:, None, None], designs.along(axes, design)
        )
        samples = np.where(axes, samples, found.points[:, :, asked[0], None])  # [level, side, sample, parameter]
        values = landscape.values(samples.reshape(-1, len(axes)), asked, watch.step(done, len(groups)))
        cost = costs(values.reshape(levels, 2, len(design), -1), SENSE[:, None, None])

        distance = np.linalg.norm(design[:, None] - design, axis=2)
        nearest = 2 if width == 1 else 3  # one on each side along a line, and a triangle otherwise
        neighbours = np.argsort(distance, axis=1, kind="stable")[:, 1 : 1 + nearest]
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
