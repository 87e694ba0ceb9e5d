"""The results as a function over the widest box, in the coordinates that searches work in."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sojourn.arrays import HUGE, TINY, Flags, Floats, Ints
from sojourn.fuzzy.problem import BoundsProblem
from sojourn.watch import Watch

# A range's reach is the logarithm of the ratio of its ends.
_WIDE = np.log(2.2)  # over a shorter reach a result is nearly quadratic, so it cannot dip and recover unseen
_REACH_FROM_ZERO = 5.0  # given to a range that has no ratio, which makes it wide
_SCAN_DENSITY = 5  # points of a scan for each unit of reach, or about one in every 20%
_NARROW_SCAN, _LEAST_WIDE_SCAN = 3, 5  # points: the ends and the middle, and then the quarters too
_MOST_SCAN, _MOST_COSTLY_SCAN = 33, 7  # points, where solves are cheap and where they are not

# A difference's step, as a share of the range, balances its bias against the solver's relative error.
_STEP_FACTOR = 30  # times the root of that error: a slope's sign matters more than its size, so noise is the worse
_LEAST_STEP, _MOST_STEP = 1e-5, 1e-2
_LEAST_CHANGE = 1e-10  # of the parameter itself, or its rounding would swallow the step in a very narrow range
_STEPS_ACROSS = 4  # at least, so that a step towards the middle stays in the range
_TYPICAL_JITTER = 0.1  # of the solver's stated noise, which is an upper limit
_LEAST_SLOPE = 1e-9  # relative: a parameter that moves a result by less does not change its promised digits

_LONGEST_MOVE = 1.01  # just over the whole range, so that rounding cannot stop it short of the end


class Landscape:
    """A move of 1 crosses a parameter's widest cut; on a log scale if it is positive, as rates span decades.

    Points stay in the parameters' own units, so that corners are exact and equal points are solved once.
    """

    def __init__(self, problem: BoundsProblem, *, shares_solves: bool = False) -> None:
        """If it `shares_solves`, a batch answers all the queries of one time, as more of those cost next to nothing."""
        times = [(query.time, query.measure.name == "mttf") for query in problem.queries]
        self._jobs = np.array([times.index(each) for each in times] if shares_solves else range(len(times)))
        accuracy = problem.evaluator.noise(problem.queries)
        self.costly = problem.evaluator.is_costly(problem.queries)
        self._problem = problem
        self._low, self._high = problem.low[0], problem.high[0]
        self.varies: Flags = self._high > self._low
        self._log = self._low > 0
        self._span = np.where(self.varies, self._scaled(self._high) - self._scaled(self._low), 1.0)
        self._span = np.maximum(self._span, TINY)
        reach = np.where(self._log, self._span, _REACH_FROM_ZERO) * self.varies
        self.is_wide: Flags = reach > _WIDE
        most = _MOST_COSTLY_SCAN if self.costly else _MOST_SCAN
        wide_scan = np.clip(np.ceil(_SCAN_DENSITY * reach) + 1, _LEAST_WIDE_SCAN, most)
        self.scan_points = np.where(self.is_wide, wide_scan, _NARROW_SCAN).astype(int)
        self._step = float(np.clip(_STEP_FACTOR * np.sqrt(accuracy), _LEAST_STEP, _MOST_STEP))
        # Slopes below this, relatively, mean nothing.
        self.noise = max(_LEAST_SLOPE, _TYPICAL_JITTER * accuracy / self._step)

    def _scaled(self, points: Floats) -> Floats:
        return np.where(self._log, np.log(np.where(self._log, points, 1.0)), points)

    def distance(self, start: Floats, end: Floats) -> Floats:
        """The move that leads from `start` to `end`."""
        return (self._scaled(end) - self._scaled(start)) / self._span

    def moved(self, points: Floats, moves: Floats, low: Floats, high: Floats) -> Floats:
        """The points after these moves, held within a box."""
        change = np.clip(moves, -_LONGEST_MOVE, _LONGEST_MOVE) * self._span
        ends = np.where(self._log, points * np.exp(np.where(self._log, change, 0.0)), points + change)
        return np.clip(ends, low, high)

    def between(self, low: Floats, high: Floats, shares: Floats) -> Floats:
        """Points at these shares of the way across a box."""
        return np.where(shares >= 1, high, self.moved(low, shares * self.distance(low, high), low, high))

    def values(self, points: Floats, queries: Ints, watch: Watch) -> Floats:
        """[point, query] for every combination."""
        return self._problem.evaluator.evaluate(points, [self._problem.queries[q] for q in queries], watch).values

    def slopes(
        self, points: Floats, queries: Ints, wanted: Flags, watch: Watch, *, central: bool = False
    ) -> tuple[Floats, Floats]:
        """Values [point, query] and slopes [point, query, parameter] along the wanted parameters.

        `central` differences cost twice as much, and do not shift the optimum that a descent finds.
        """
        unit = self._span * np.where(self._log, points, 1.0)
        inward = np.where(self.distance(self._low, points) < 0.5, 1.0, -1.0)
        size = np.maximum(self._step * unit, _LEAST_CHANGE * np.abs(points))
        size = np.minimum(size, (self._high - self._low) / _STEPS_ACROSS)
        asked = [self._problem.queries[q] for q in queries]
        steps = inward * size * wanted
        back = -steps * ((points - steps >= self._low) & (points - steps <= self._high))
        evaluator = self._problem.evaluator
        if central and back.any() and not evaluator.has_adjoint:
            values, slopes = evaluator.slopes(np.vstack([points, points]), asked, np.vstack([steps, back]), watch)
            values, forward, backward = values[: len(points)], slopes[: len(points)], slopes[len(points) :]
            with np.errstate(all="ignore"):
                slopes = np.where(back[:, None, :] != 0, (forward + backward) / 2, forward)
        else:
            values, slopes = evaluator.slopes(points, asked, steps, watch)
        with np.errstate(over="ignore"):
            slopes = slopes * unit[:, None, :]
        return values, np.nan_to_num(slopes, nan=0.0, posinf=HUGE, neginf=-HUGE)

    def paired_values(self, points: Floats, queries: Ints, watch: Watch) -> Floats:
        """[row, k] for points [row, k, parameter], each row with its own query."""
        values = np.empty(points.shape[:2])
        for rows, distinct, point, asked, query in self._batches(points.reshape(len(points), -1), queries):
            found = self.values(points[distinct].reshape(-1, points.shape[2]), asked, watch)
            values[rows] = found.reshape(len(distinct), -1, len(asked))[point, :, query]
        return values

    def paired_slopes(
        self, points: Floats, queries: Ints, wanted: Flags, watch: Watch, *, central: bool = False
    ) -> tuple[Floats, Floats]:
        """Values [row] and slopes [row, parameter], each row with its own query."""
        values, slopes = np.empty(len(points)), np.empty_like(points)
        for rows, distinct, point, asked, query in self._batches(points, queries):
            needed = np.zeros((len(distinct), points.shape[1]), dtype=bool)
            np.logical_or.at(needed, point, wanted[rows])
            found = self.slopes(points[distinct], asked, needed, watch, central=central)
            values[rows], slopes[rows] = found[0][point, query], found[1][point, query]
        return values, slopes * wanted

    def paired_changes(self, points: Floats, queries: Ints, targets: Floats, watch: Watch) -> Floats:
        """[row, parameter]: how each row's query changes if one parameter alone is at its target."""
        changes = np.empty_like(points)
        for rows, distinct, point, asked, query in self._batches(np.hstack([points, targets]), queries):
            own = [self._problem.queries[q] for q in asked]
            changes[rows] = self._problem.evaluator.changes(points[distinct], own, targets[distinct], watch)[1][
                point, query
            ]
        return changes

    def _batches(self, points: Floats, queries: Ints) -> Iterator[tuple[Ints, Ints, Ints, Ints, Ints]]:
        """Groups rows into batches of points × queries.

        One solve serves many times, so points that several queries share go together; the others go by job.
        Yields the rows, one row per distinct point, each row's point, the distinct queries and each row's query.
        """
        seen: dict[bytes, int] = {}
        first = np.array([seen.setdefault(point.tobytes(), row) for row, point in enumerate(points)], dtype=np.intp)
        shared = np.zeros(len(points), dtype=bool)
        shared[first[queries != queries[first]]] = True
        shared &= len(set(self._jobs[queries].tolist())) > 1
        groups = defaultdict(list)
        for row, key in enumerate(np.where(shared[first], -1, self._jobs[queries]).tolist()):
            groups[key].append(row)
        for members in groups.values():
            rows = np.array(members, dtype=np.intp)
            distinct, point = np.unique(first[rows], return_inverse=True)
            asked, query = np.unique(queries[rows], return_inverse=True)
            yield rows, distinct, point, asked, query
