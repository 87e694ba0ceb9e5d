"""The results as a function over the widest box, in the coordinates that searches work in."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.fuzzy.problem import Problem
from sojourn.watch import Watch


class Landscape:
    """A move of 1 crosses a parameter's widest cut; on a log scale if it is positive, as rates span decades.

    Points stay in the parameters' own units, so that corners are exact and equal points are solved once.
    """

    def __init__(self, problem: Problem) -> None:
        accuracy = problem.evaluator.noise(problem.queries)
        self.costly = problem.evaluator.is_costly(problem.queries)
        self._problem = problem
        self._low, self._high = problem.low[0], problem.high[0]
        self.varies: Flags = self._high > self._low
        self._log = self._low > 0
        self._span = np.where(self.varies, self._scaled(self._high) - self._scaled(self._low), 1.0)
        self._span = np.maximum(self._span, 1e-300)
        reach = np.where(self._log, self._span, 5.0) * self.varies
        self.is_wide: Flags = reach > np.log(2.2)
        finest = 7 if self.costly else 33
        self.scan_points = np.where(self.is_wide, np.clip(np.ceil(5 * reach) + 1, 5, finest), 3).astype(int)
        # The step of a difference balances its bias against the solver's relative error.
        self._step = float(np.clip(30 * np.sqrt(accuracy), 1e-5, 1e-2))
        self.noise = max(1e-9, 0.1 * accuracy / self._step)  # slopes below this, relatively, mean nothing

    def _scaled(self, points: Floats) -> Floats:
        return np.where(self._log, np.log(np.where(self._log, points, 1.0)), points)

    def distance(self, start: Floats, end: Floats) -> Floats:
        return (self._scaled(end) - self._scaled(start)) / self._span

    def moved(self, points: Floats, moves: Floats, low: Floats, high: Floats) -> Floats:
        change = np.clip(moves, -1.01, 1.01) * self._span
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
        size = np.minimum(np.maximum(self._step * unit, 1e-10 * np.abs(points)), (self._high - self._low) / 4)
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
        return values, np.nan_to_num(slopes, nan=0.0, posinf=1e300, neginf=-1e300)

    def paired_values(self, points: Floats, queries: Ints, watch: Watch) -> Floats:
        """[row, k] for points [row, k, parameter], each row with its own query."""
        values = np.empty(points.shape[:2])
        for rows, distinct, point, asked, query in _batches(points.reshape(len(points), -1), queries):
            found = self.values(points[distinct].reshape(-1, points.shape[2]), asked, watch)
            values[rows] = found.reshape(len(distinct), -1, len(asked))[point, :, query]
        return values

    def paired_slopes(
        self, points: Floats, queries: Ints, wanted: Flags, watch: Watch, *, central: bool = False
    ) -> tuple[Floats, Floats]:
        """Values [row] and slopes [row, parameter], each row with its own query."""
        values, slopes = np.empty(len(points)), np.empty_like(points)
        for rows, distinct, point, asked, query in _batches(points, queries):
            needed = np.zeros((len(distinct), points.shape[1]), dtype=bool)
            np.logical_or.at(needed, point, wanted[rows])
            found = self.slopes(points[distinct], asked, needed, watch, central=central)
            values[rows], slopes[rows] = found[0][point, query], found[1][point, query]
        return values, slopes * wanted


def _batches(points: Floats, queries: Ints) -> Iterator[tuple[Ints, Ints, Ints, Ints, Ints]]:
    """Groups rows into batches of points × queries.

    One solve serves many times, so points that several queries share go together; the others go by query.
    Yields the rows, one row per distinct point, each row's point, the distinct queries and each row's query.
    """
    seen: dict[bytes, int] = {}
    first = np.array([seen.setdefault(point.tobytes(), row) for row, point in enumerate(points)], dtype=np.intp)
    shared = np.zeros(len(points), dtype=bool)
    shared[first[queries != queries[first]]] = True
    groups = defaultdict(list)
    for row, key in enumerate(np.where(shared[first], -1, queries).tolist()):
        groups[key].append(row)
    for members in groups.values():
        rows = np.array(members, dtype=np.intp)
        distinct, point = np.unique(first[rows], return_inverse=True)
        asked, query = np.unique(queries[rows], return_inverse=True)
        yield rows, distinct, point, asked, query
