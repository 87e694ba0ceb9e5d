"""The search along parameters that set fixed times, where slopes tell nothing.

A tested unit's unavailability at one time is a sawtooth in its test interval, and two schedules that coincide make a
spike of no width at all. The model knows where those are, so they are tried directly.
"""

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.fuzzy.descent import GAIN, Searches
from sojourn.fuzzy.landscape import Landscape
from sojourn.fuzzy.multistart import searches_for
from sojourn.fuzzy.problem import CURVE, BoundsProblem, Extremes, costs
from sojourn.fuzzy.timetable import Timetable
from sojourn.watch import Watch

AT_JUMPS = "searched, also where fixed times meet"

_MOST_TEETH, _FEWEST_TEETH = 12, 2  # that are tried; the fewest where there are many times, or each try is a simulation
_BETWEEN = 12  # values that are tried between the jumps
_MOST_ANCHORS = 6  # clocks that all the others are put in step with, in turn
_TURNS = 3  # through all the parameters, where there are several
_HALVINGS = 10  # of the step, around a best value that lies between jumps


def has_jumps(problem: BoundsProblem, timetable: Timetable) -> Flags:
    """By query: whether any fixed times meet within the ranges."""
    found, every = np.zeros(len(problem.queries), dtype=bool), np.arange(len(problem.queries))
    low, high = (np.tile(end[0], (len(every), 1)) for end in (problem.low, problem.high))
    for axis in np.flatnonzero(timetable.moves_clocks).tolist():
        for points in (low, (low + high) / 2, high):
            found[timetable.meetings(points, every, axis, low[:, axis], high[:, axis], 1).rows] = True
    return found


def try_jumps(problem: BoundsProblem, timetable: Timetable, found: Extremes, watch: Watch, *, is_rough: bool) -> None:
    """Improves on the bounds that were found, by moving only the parameters that set fixed times."""
    landscape, count = Landscape(problem), len(problem.queries)
    s = searches_for(problem, found, np.arange(count), np.tile(timetable.moves_clocks, (count, 1)))
    s.costs[:] = costs(found.values.ravel(), s.sense)
    trier = _Trier(landscape, timetable, s, is_rough or count >= CURVE)
    axes, rows = np.flatnonzero(timetable.moves_clocks).tolist(), np.arange(len(s.points))
    if len(axes) > 1:
        trier.together(rows, watch.held_at(0.0))
    for turn in range(_TURNS if len(axes) > 1 else 1):
        before = s.costs.copy()
        for done, axis in enumerate(axes):
            trier.along(rows, axis, watch.part(turn / _TURNS, (turn + 1) / _TURNS).step(done, len(axes)))
        if not len(rows := np.flatnonzero(s.costs < before - GAIN * np.abs(s.costs))):
            break
    found.values[:] = (s.costs * s.sense).reshape(found.values.shape)
    found.points[:] = s.points.reshape(found.points.shape)
    found.nest()


class _Trier:
    def __init__(self, landscape: Landscape, timetable: Timetable, s: Searches, is_sparing: bool) -> None:
        self._landscape, self._timetable, self._s, self._is_sparing = landscape, timetable, s, is_sparing

    def _try(self, rows: Ints, points: Floats, watch: Watch) -> Flags:
        """Any number of points for each row. Says which of them became their rows' best."""
        s, has_won = self._s, np.zeros(len(rows), dtype=bool)
        if len(rows):
            found = costs(self._landscape.paired_values(points[:, None], s.queries[rows], watch)[:, 0], s.sense[rows])
            order = np.lexsort((found, rows))
            best = order[np.unique(rows[order], return_index=True)[1]]
            best = best[found[best] < s.costs[rows[best]]]
            s.points[rows[best]], s.costs[rows[best]], has_won[best] = points[best], found[best], True
        return has_won

    def _try_values(self, rows: Ints, axis: int, values: Floats, watch: Watch) -> Flags:
        points = self._s.points[rows]
        points[:, axis] = np.clip(values, self._s.low[rows, axis], self._s.high[rows, axis])
        return self._try(rows, points, watch)

    def together(self, rows: Ints, watch: Watch) -> None:
        """Schedules that coincide lose their peak if one moves alone, so all move to their ends, and then into step."""
        s = self._s
        starts = [np.where(s.free, end, s.points) for end in (s.low, s.high)]
        anchors = range(0 if self._is_sparing else min(self._timetable.count, _MOST_ANCHORS))
        starts += [self._timetable.in_step(start, s.low, s.high, anchor) for start in starts for anchor in anchors]
        self._try(np.tile(rows, len(starts)), np.vstack(starts), watch)

    def along(self, rows: Ints, axis: int, watch: Watch) -> None:
        s = self._s
        low, high, teeth = s.low[rows, axis], s.high[rows, axis], _FEWEST_TEETH if self._is_sparing else _MOST_TEETH
        met = self._timetable.meetings(s.points[rows], s.queries[rows], axis, low, high, teeth)
        # Every cut has the same values between its ends, so that they are solved once.
        grid = np.linspace(s.low[0, axis], s.high[0, axis], 2 if self._is_sparing else _BETWEEN + 2)
        inside, between = np.nonzero((low[:, None] < grid) & (grid < high[:, None]))
        owners = np.concatenate([rows[met.rows], rows[inside], rows, rows])
        values = np.concatenate([met.values, grid[between], low, high])
        has_won = self._try_values(owners, axis, values, watch.part(0.0, 0.7))
        if self._is_sparing:
            return
        is_smooth = np.concatenate(
            [~met.is_jump, np.ones(len(inside), dtype=bool), np.zeros(2 * len(rows), dtype=bool)]
        )
        near, step = owners[has_won & is_smooth], grid[1] - grid[0]
        for _ in range(_HALVINGS):
            step, here = step / 2, s.points[near, axis]
            self._try_values(np.tile(near, 2), axis, np.concatenate([here - step, here + step]), watch.held_at(0.7))
