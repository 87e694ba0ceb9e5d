"""The values of a parameter at which a model's fixed times meet the time that is asked about, or meet each other."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.fuzzy.problem import BoundsProblem
from sojourn.model.measures import STEADY

_JUST = 1e-10  # of the time: the solvers still tell the two sides of a jump apart, and no digit that is shown changes
_NEARLY = 1e-7  # of a ratio: two schedules so far apart drift, and one timer surely ends before the other
_SECANTS = 8  # steps to a meeting. One is enough where the time is a multiple of the parameter
_MOST_RATIOS = 12  # for one parameter. The simplest go first, as their schedules coincide most often
_SIMPLE = sorted(
    {Fraction(m, n) for m in range(1, 25) for n in range(1, 25) if min(m, n) == 1 or max(m, n) <= 6},
    key=lambda ratio: (ratio.numerator * ratio.denominator, ratio),
)
_LOG_RATIOS = np.log(np.array(_SIMPLE, dtype=float))
_IS_WHOLE = np.array([1 in (ratio.numerator, ratio.denominator) for ratio in _SIMPLE])


class Meetings(NamedTuple):
    """One entry for each value that is worth trying."""

    rows: Ints
    values: Floats
    is_jump: Flags  # whether it lies just beside a jump in time


class _Aim(NamedTuple):
    row: int
    phase: int  # which of `Timetable._phases` shall take the value
    value: float
    is_jump: bool


class Timetable:
    def __init__(self, problem: BoundsProblem) -> None:
        self._names, self._clocks = problem.evaluator.space.names, problem.evaluator.clocks()
        used = set[str]().union(*(each.names for each in self._clocks))
        self.moves_clocks: Flags = problem.varies & np.array([name in used for name in self._names], dtype=bool)
        self._times = np.array([query.time for query in problem.queries])
        self._is_instant = np.array([query.time != STEADY and not query.is_accumulated for query in problem.queries])

    def _at(self, points: Floats) -> Floats:
        return np.concatenate([each.at(self._names, points) for each in self._clocks], axis=2)

    def _moved_by(self, axis: int, point: Floats, low: float, high: float) -> Ints:
        ends = self._at(_with(np.array([point, point]), axis, np.array([low, high])))
        return np.flatnonzero((ends[:, 0] != ends[:, 1]).any(axis=0))

    def _phases(self, points: Floats, times: Floats, own: Ints) -> Floats:
        """[point, phase] for the clocks `own`, in four runs.

        The first two count their periods up to the time, from their start and from their end. The third is the
        logarithm of the ratio of their periods to every clock's, and the last counts the periods between the starts.
        """
        first, period, length = self._at(points)
        with np.errstate(all="ignore"):
            unit = np.where(period[:, own] > 0, period[:, own], 2 * np.abs(first[:, own]) + 2 * times[:, None])
            since = times[:, None] - first[:, own]
            ratios = np.log(period[:, own, None] / period[:, None])
            offsets = (first[:, own, None] - first[:, None]) / np.minimum(period[:, own, None], period[:, None])
            runs = [since / unit, (since - length[:, own]) / unit, ratios, offsets]
        return np.hstack([run.reshape(len(points), run.size // len(points)) for run in runs])

    def meetings(
        self, points: Floats, queries: Ints, axis: int, low: Floats, high: Floats, most_teeth: int
    ) -> Meetings:
        """Along one parameter, from `low` to `high` in each row."""
        own, times = self._moved_by(axis, points[0], low.min(), high.max()), self._times[queries]
        ends = np.array([self._phases(_with(points, axis, end), times, own) for end in (low, high)])
        is_finite = np.isfinite(ends).all(axis=0)
        least, most = (np.where(is_finite, end, 0.0) for end in (ends.min(axis=0), ends.max(axis=0)))
        aims: list[_Aim] = []
        for row in range(len(points)):
            pairs = (ends.shape[2] - 2 * len(own)) // 2
            aims += _teeth(row, range(2 * len(own)), least[row], most[row], most_teeth)
            is_instant = bool(self._is_instant[queries[row]])
            aims += _ratios(row, range(2 * len(own), 2 * len(own) + pairs), least[row], most[row], is_instant)
            if not is_instant:
                aims += _offsets(row, range(2 * len(own) + pairs, ends.shape[2]), least[row], most[row])
        if not aims:
            return Meetings(np.empty(0, dtype=np.intp), np.empty(0), np.empty(0, dtype=bool))
        rows, phases, targets, is_jump = map(np.array, zip(*aims, strict=True))
        values = self._solved(points[rows], times[rows], own, axis, phases, targets, low[rows], high[rows])
        return Meetings(rows, values, is_jump)

    def in_step(self, points: Floats, low: Floats, high: Floats, anchor: int) -> Floats:
        """The points with every clock moved to the simplest whole ratio to one of them that its range allows."""
        points, nothing = points.copy(), np.zeros(len(points))
        for axis in np.flatnonzero(self.moves_clocks).tolist():
            own = self._moved_by(axis, points[0], low[:, axis].min(), high[:, axis].max())
            if not len(own) or anchor in own:
                continue
            phase = 2 * len(own) + anchor
            ends = [
                self._phases(_with(points, axis, end[:, axis]), nothing, own)[:, phase, None] for end in (low, high)
            ]
            fits = (np.minimum(*ends) <= _LOG_RATIOS) & (np.maximum(*ends) >= _LOG_RATIOS) & _IS_WHOLE
            if len(rows := np.flatnonzero(fits.any(axis=1))):
                phases, targets = np.full(len(rows), phase), _LOG_RATIOS[fits[rows].argmax(axis=1)]
                points[rows, axis] = self._solved(
                    points[rows], nothing[rows], own, axis, phases, targets, low[rows, axis], high[rows, axis]
                )
        return points

    @property
    def count(self) -> int:
        return sum(len(each.schedules) for each in self._clocks)

    def _solved(
        self, points: Floats, times: Floats, own: Ints, axis: int, phases: Ints, aim: Floats, low: Floats, high: Floats
    ) -> Floats:
        """The parameter's values at which these phases reach their aims, by secants."""

        def gap(values: Floats) -> Floats:
            return np.asarray(self._phases(_with(points, axis, values), times, own)[np.arange(len(aim)), phases] - aim)

        before, now, gap_before, gap_now = low, high, gap(low), gap(high)
        for _ in range(_SECANTS):
            with np.errstate(all="ignore"):
                step = np.nan_to_num(gap_now * (now - before) / (gap_now - gap_before), posinf=0.0, neginf=0.0)
            before, gap_before, now = now, gap_now, np.clip(now - step, low, high)
            gap_now = gap(now)
        return np.clip([float(f"{value:.13g}") for value in now], low, high)  # equal meetings are then solved once


def _with(points: Floats, axis: int, values: Floats) -> Floats:
    found = points.copy()
    found[:, axis] = values
    return found


def _distinct(phases: range, least: Floats, most: Floats) -> Iterator[tuple[int, float, float]]:
    """Those that change, each once."""
    ends = {(float(least[phase]), float(most[phase])): phase for phase in phases if least[phase] < most[phase]}
    return ((phase, low, high) for (low, high), phase in ends.items())


def _teeth(row: int, phases: range, least: Floats, most: Floats, most_teeth: int) -> Iterator[_Aim]:
    """Both sides of the jumps. Of very many, the outermost and some between: their tips lie on a smooth curve."""
    for phase, low, high in _distinct(phases, least, most):
        first, last = max(math.ceil(low), 0), math.floor(high)
        for count in np.unique(np.linspace(first, last, min(max(last - first + 1, 0), most_teeth)).round()).tolist():
            yield from (_Aim(row, phase, count + side * _JUST * (count + 1), True) for side in (-1, 1))


def _ratios(row: int, phases: range, least: Floats, most: Floats, is_instant: bool) -> Iterator[_Aim]:
    """Equal times are tried from both sides too, as two timers may race. At one instant nothing else matters."""
    found = [
        (simplicity, phase)
        for phase, low, high in _distinct(phases, least, most)
        for simplicity in np.flatnonzero((low <= _LOG_RATIOS) & (high >= _LOG_RATIOS)).tolist()
    ]
    for simplicity, phase in sorted(found)[:_MOST_RATIOS]:
        if simplicity == 0:
            yield from (_Aim(row, phase, side * _NEARLY, True) for side in (-1, 1))
        if not is_instant:
            yield _Aim(row, phase, float(_LOG_RATIOS[simplicity]), False)


def _offsets(row: int, phases: range, least: Floats, most: Floats) -> Iterator[_Aim]:
    """Two schedules that start together."""
    for phase, low, high in _distinct(phases, least, most):
        yield from (_Aim(row, phase, count, False) for count in range(math.ceil(low), math.floor(high) + 1)[:2])
