"""The search for bounds among dozens to thousands of parameters, at a cost that does not grow with their square.

Each parameter's own effect is taken as a parabola, from its slope and from its value at the far end of its cut. All
then move at once to their best places, and this repeats until no single parameter would do better elsewhere. A ratio,
such as the mean repair time, takes a few rounds: whether a row's failures raise it depends on where it stands by then.
"""

import numpy as np

from sojourn.arrays import HUGE, Flags, Floats, Ints
from sojourn.fuzzy import designs
from sojourn.fuzzy.descent import Searches, descend
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.multistart import searches_for
from sojourn.fuzzy.problem import SENSE, BoundsProblem, Extremes, costs
from sojourn.fuzzy.proof import corners
from sojourn.watch import Watch

CLIMBED = "searched: no single parameter would do better elsewhere"

_GAIN = 1e-8  # relative: a round that promises or gains less is the last
_ROUNDS = 14  # after which the parameters that are still moving depend on one another, and go to `descend`
_SHORTER = np.array([0.5, 0.1])  # shares of a move that did not pay as a whole
_INNER = (0.25, 0.5, 0.75)  # shares of the way across a wide range, where a result can dip and recover
_MOST_DOUBTED = 4  # parameters whose far end is tried for each bound, where every try is a costly solve
_OTHER_CORNERS = 6  # whose slopes suggest further starts, where solves are cheap
_SAMPLES, _SAMPLED_STARTS = 48, 3  # corners, beside half as many inner points, and the starts that are kept of them
_MOST_SAMPLED = 40  # queries; more are a curve, whose times share their peaks
_CHECK_EVERY = 5  # levels: a corner that holds at the widest seldom fails further in, so a few stand for all
_STILL_TO_DO = 0.7  # for the progress bar: the share of the work that each round is taken to leave


def climb(problem: BoundsProblem, directions: Floats, watch: Watch) -> Extremes:
    """`directions` [query, parameter] has those that are proven, and NaN for the others."""
    is_quick, free = problem.evaluator.quick_changes(problem.queries), np.isnan(directions)
    landscape = Landscape(problem, shares_solves=bool(is_quick.any()))
    every, layer = np.arange(len(free)), 2 * len(free)
    climber = _Climber(landscape, len(free), is_quick | (not landscape.costly))
    points = corners(problem, directions)
    found = Extremes(np.empty(points.shape[:3]), points, [CLIMBED] * len(free))
    s = searches_for(problem, found, every, free)
    starts = _starts(problem, landscape, climber, directions, watch.part(0.0, 0.15))
    tries = s.take(np.repeat(np.arange(layer), starts.shape[2]))
    tries.points[:], split = starts.reshape(tries.points.shape), 0.5 if len(points) > 1 else 1.0
    moved = climber.climb(tries, np.arange(len(tries.points)), watch.part(0.15, split))
    has_moved = np.asarray(moved.reshape(layer, -1).any(axis=1))
    best = np.arange(layer) * starts.shape[2] + tries.costs.reshape(layer, -1).argmin(axis=1)
    s.points[:layer], s.costs[:layer] = tries.points[best], tries.costs[best]

    # A narrower box starts from the same places within it.
    level, like = np.divmod(np.arange(layer, len(s.points)), layer)
    shares = landscape.distance(problem.low[0], s.points[like])
    shares = np.where(s.points[like] == problem.high[0], 1.0, shares)
    s.points[layer:] = landscape.between(s.low[layer:], s.high[layer:], shares)
    is_checked = np.isin(level, problem.asked) & (has_moved[like] | (level % _CHECK_EVERY == 0))
    climber.climb(s, layer + np.flatnonzero(is_checked), watch.part(split, 0.9))
    if len(rest := layer + np.flatnonzero(~is_checked)):
        plain = landscape.paired_values(s.points[rest, None], s.queries[rest], watch.held_at(0.9))
        s.costs[rest] = costs(plain[:, 0], s.sense[rest])
    found.values[:], found.points[:] = (s.costs * s.sense).reshape(points.shape[:3]), s.points.reshape(points.shape)
    found.nest()
    return found


def climb_on(problem: BoundsProblem, found: Extremes, free: Flags, watch: Watch) -> None:
    """Improves on the bounds that were found at the widest level, by moving the `free` [query, parameter]."""
    landscape, every = Landscape(problem), np.arange(len(free))
    s = searches_for(problem, found, every, free).take(np.arange(2 * len(free)))
    is_cheap = problem.evaluator.quick_changes(problem.queries) | (not landscape.costly)
    _Climber(landscape, len(free), is_cheap).climb(s, np.arange(len(s.points)), watch)
    found.values[0], found.points[0] = (s.costs * s.sense).reshape(2, -1), s.points.reshape(found.points[0].shape)
    found.nest()


def _starts(
    problem: BoundsProblem, landscape: Landscape, climber: "_Climber", directions: Floats, watch: Watch
) -> Floats:
    """[side, query, start, parameter]: the best of the corners that the slopes at a few places point to.

    There can be several peaks, so where solves are cheap, the best of some samples are starts too.
    """
    free, every = np.isnan(directions), np.arange(len(directions))
    shares = np.full((1, free.shape[1]), 0.5)
    if not landscape.costly or climber.is_cheap.any():
        shares = np.vstack([shares, designs.corners(free.shape[1], 0 if landscape.costly else _OTHER_CORNERS)])
    places = landscape.between(problem.low[0], problem.high[0], shares)
    slopes = landscape.slopes(places, every, np.asarray(free.any(axis=0)), watch.part(0.0, 0.5))[1]
    climber.note(np.tile(every, len(places)), slopes.reshape(-1, free.shape[1]))
    tried = np.stack([corners(problem, np.where(free, each, directions))[0] for each in slopes], axis=2)
    if len(places) == 1:
        return tried
    starts = _best_of(landscape, tried, 1, watch.part(0.5, 0.7))
    if landscape.costly or len(free) > _MOST_SAMPLED:
        return starts
    shares = np.vstack([designs.corners(free.shape[1], _SAMPLES), designs.spread(free.shape[1], _SAMPLES // 2)])
    samples = landscape.between(problem.low[0], problem.high[0], shares)
    samples = np.where(free[:, None], samples, starts)
    return np.concatenate([starts, _best_of(landscape, samples, _SAMPLED_STARTS, watch.part(0.7, 1.0))], axis=2)


def _best_of(landscape: Landscape, points: Floats, count: int, watch: Watch) -> Floats:
    """Of points [side, query, point, parameter]."""
    queries = np.tile(np.arange(points.shape[1]), 2)
    values = landscape.paired_values(points.reshape(-1, *points.shape[2:]), queries, watch)
    order = np.argsort(costs(values.reshape(points.shape[:3]), SENSE[:, None, None]), axis=2, kind="stable")
    return np.take_along_axis(points, order[:, :, :count, None], axis=2)


class _Climber:
    """Slopes, moves and bends are those of the cost, with a move of 1 crossing a parameter's widest cut."""

    def __init__(self, landscape: Landscape, queries: int, is_cheap: Flags) -> None:
        self._landscape, self.is_cheap = landscape, is_cheap
        self._slopes_seen = np.zeros((2, queries, len(is_cheap)))  # the least and the greatest

    def note(self, queries: Ints, slopes: Floats) -> None:
        for query, own in zip(queries.tolist(), slopes, strict=True):
            least, most = self._slopes_seen[:, query]
            self._slopes_seen[:, query] = np.minimum(least, own), np.maximum(most, own)

    def climb(self, s: Searches, rows: Ints, watch: Watch) -> Flags:
        """Moves these rows to their best points, and says which of all rows were not there already."""
        landscape, has_moved = self._landscape, np.zeros(len(s.points), dtype=bool)
        last_slope, last_move, bend = np.zeros((3, *s.points.shape))
        for done in range(_ROUNDS):
            if not len(rows):
                return has_moved
            step, here = watch.held_at(1 - _STILL_TO_DO**done), s.points[rows]
            free = s.free[rows] & (s.high[rows] > s.low[rows])
            values, slope = landscape.paired_slopes(here, s.queries[rows], free, step)
            s.costs[rows] = before = costs(values, s.sense[rows])
            self.note(s.queries[rows], slope)
            slope *= s.sense[rows, None]
            # Where the far end is too costly to try, a slope that has changed with its own move tells the bend.
            with np.errstate(all="ignore"):
                seen = (slope - last_slope[rows]) / last_move[rows]
            has_turned = (slope * last_slope[rows] < 0) | (bend[rows] > 0)
            bend[rows] = np.where((last_move[rows] != 0) & has_turned, np.maximum(seen, 0.0), bend[rows])
            progress = self._round(s, rows, slope, bend[rows], free & self.is_cheap, step)
            if len(stuck := np.flatnonzero(~progress)):
                doubted = self._doubted(s.queries[rows[stuck]], slope[stuck], free[stuck] & ~self.is_cheap)
                if len(stuck := stuck[doubted.any(axis=1)]):
                    doubted = doubted[doubted.any(axis=1)]
                    own = slope[stuck] * doubted
                    progress[stuck] = self._round(s, rows[stuck], own, np.zeros_like(own), doubted, step)
            last_slope[rows], last_move[rows] = slope, landscape.distance(here, s.points[rows])
            rows = rows[progress & (s.costs[rows] + _GAIN * np.minimum(np.abs(s.costs[rows]), HUGE) < before)]
            has_moved[rows] = True
        if len(rows):
            left = s.take(rows)
            left.free[:] &= (last_move[rows] != 0) | ((left.low < left.points) & (left.points < left.high))
            descend(landscape, left, watch.held_at(1.0))
            s.points[rows], s.costs[rows] = left.points, left.costs
        return has_moved

    def _doubted(self, queries: Ints, slope: Floats, among: Flags) -> Flags:
        """The few whose slope has been seen with both signs, and most strongly against its present one."""
        least, most = self._slopes_seen[:, queries]
        doubt = np.where(among & (least < 0) & (most > 0), np.minimum(-least, most) - np.abs(slope) / 2, 0.0)
        enough = np.sort(doubt, axis=1)[:, -_MOST_DOUBTED:].min(axis=1, keepdims=True)
        return np.asarray((doubt >= enough) & (doubt > 0))

    def _round(self, s: Searches, rows: Ints, slope: Floats, bend: Floats, probed: Flags, watch: Watch) -> Flags:
        """Moves every parameter to where it alone would do best. Says which rows gained."""
        landscape, here, low, high = self._landscape, s.points[rows], s.low[rows], s.high[rows]
        size = np.minimum(np.abs(s.costs[rows]), HUGE)  # nothing gains on an infinite result
        down, up = landscape.distance(here, low), landscape.distance(here, high)
        far = np.where(up > -down, high, low)
        probes = [np.where(probed, far, here)]
        if (wide := probed & landscape.is_wide).any():
            probes += [np.where(wide, landscape.between(low, high, np.array(share)), here) for share in _INNER]

        best, gain, nearest = here.copy(), np.zeros_like(here), np.full(here.shape, np.inf)
        for probe in probes if probed.any() else ():
            change = landscape.paired_changes(here, s.queries[rows], probe, watch) * s.sense[rows, None]
            move = landscape.distance(here, probe)
            is_nearer = np.isfinite(change) & (np.abs(move) > (up - down) / 10) & (np.abs(move) < nearest)
            with np.errstate(all="ignore"):
                bend = np.where(is_nearer, 2 * (change - slope * move) / move**2, bend)
            nearest = np.where(is_nearer, np.abs(move), nearest)
            best, gain = np.where(-change > gain, probe, best), np.fmax(gain, -change)

        # Downhill from here, as far as the parabola falls.
        with np.errstate(all="ignore"):
            move = np.clip(-slope / np.maximum(bend, 0.0), down, up)
            move = np.where(np.abs(slope) > landscape.noise * size[:, None], move, 0.0)
            promised = -move * (slope + bend * move / 2)
        near = np.where(move == up, high, np.where(move == down, low, landscape.moved(here, move, low, high)))
        is_better = (promised > gain) & ~(probed & (near == far))
        best, gain = np.where(is_better, near, best), np.where(is_better, promised, gain)
        best = np.where(gain > landscape.noise * size[:, None] * np.abs(landscape.distance(here, best)), best, here)
        gain = gain * (best != here)

        progress = np.zeros(len(rows), dtype=bool)
        if len(going := np.flatnonzero(gain.sum(axis=1) > _GAIN * size)):
            progress[going] = s.try_points(landscape, rows[going], best[going, None], watch)
        if len(going := going[~progress[going]]):
            progress[going] = self._in_part(s, rows[going], best[going], gain[going], watch)
        return progress

    def _in_part(self, s: Searches, rows: Ints, best: Floats, gain: Floats, watch: Watch) -> Flags:
        """Where the moves together overshoot: a part of the way, every other one of them, or only the best."""
        landscape, here = self._landscape, s.points[rows]
        moves = _SHORTER[:, None] * landscape.distance(here, best)[:, None]
        shorter = landscape.moved(here[:, None], moves, s.low[rows, None], s.high[rows, None])
        rank = np.argsort(np.argsort(-gain, axis=1), axis=1)  # twins that cannot both move have neighbouring ranks
        some = np.stack([np.where(chosen, best, here) for chosen in (rank == 0, rank % 2 == 0)], axis=1)
        return s.try_points(landscape, rows, np.concatenate([some, shorter], axis=1), watch)
