"""The best values of chosen parameters: samples over their ranges, then local searches from the best."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

import numpy as np

from sojourn.arrays import TINY, Floats, Ints
from sojourn.errors import InputError, SojournError, WarningText
from sojourn.fuzzy import designs
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.study import Case, Limit, Study, Vary
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.solving import plan
from sojourn.studies.execution import How, Where, run_tasks
from sojourn.studies.ranking import counted_by
from sojourn.studies.scales import Scale
from sojourn.studies.surface import Surface, with_varied
from sojourn.watch import Watch

_MOST_COUNTS = 500  # combinations of whole numbers, each of which takes a search of its own

# Samples and starts. Where a solve is slow, or needs bounds, there are fewer.
_LINE_SAMPLES, _SLOW_LINE_SAMPLES = 65, 13  # along a single range
_SAMPLES_PER_RANGE, _SLOW_SAMPLES_PER_RANGE = 100, 8  # inside the box of several
_CORNERS = 16  # of that box: all those of four ranges
_STARTS, _SLOW_STARTS = 4, 2  # of local searches
_APART = 0.2  # of a range: closer starts would only find the same optimum again

# The local search, on costs that are scaled to vary by about 1.
_STEP = 1e-5  # of a range, for central differences: the cube root of rounding balances it against their bias
_UNSOLVABLE = 1e30  # the cost of a point that cannot be solved, since the search cannot take infinity
_MARGIN = 1e-9  # keeps rounding from leaving the answer just outside the limit
_TOLERANCE, _WORST_CASE_TOLERANCE = 1e-15, 1e-10  # the least gain: rounding, and the jitter of bounds
_ITERATIONS = 80  # a smooth search takes a dozen or so
_NUDGES = np.array([1e-4, 3e-3])  # of a range: how far from the answer its neighbours are tried
_NO_GAIN = 1e-8  # a neighbour that gains less only shows the solver's rounding
_ROUNDS = 4  # of descending, while some neighbour does better
_AT_END = 1e-9  # of a range: an optimum this close to an end is at it


@dataclass(frozen=True)
class Optimum:
    measure: str
    values: dict[str, float]  # by range; empty if nothing meets the limit
    value: float  # the measure there, in the worst case if that was asked for
    limited: float | None  # the limit's measure there
    warnings: tuple[WarningText, ...]


def _samples(scales: Sequence[Scale], is_slow: bool) -> Floats:
    """Where to look first, as shares [sample, range]. A wide range is sampled in even steps and in even ratios."""
    if not scales:
        return np.zeros((1, 0))
    if len(scales) == 1:
        return scales[0].grid(_SLOW_LINE_SAMPLES if is_slow else _LINE_SAMPLES)[:, None]
    inner = designs.spread(len(scales), (_SLOW_SAMPLES_PER_RANGE if is_slow else _SAMPLES_PER_RANGE) * len(scales))
    even = np.column_stack([scale.evenly(column) for scale, column in zip(scales, inner.T, strict=True)])
    return np.vstack([designs.corners(len(scales), _CORNERS), np.unique(np.vstack([inner, even]), axis=0)])


def _best_first(seen: Floats) -> Ints:
    """Orders rows of cost and slack by how far they miss the limit, and then by their cost."""
    return np.lexsort((seen[:, 0], np.maximum(-seen[:, 1], 0.0)))


@dataclass(frozen=True)
class _Search:
    """Works in shares of the ranges. Its two columns are a cost to minimise, and a slack that must not be negative."""

    surface: Surface
    queries: list[Query]  # probabilities near 1 as their opposites
    signs: list[float]
    limit: float
    worst_case: bool
    counts: dict[int, float]  # the ranges that are fixed at a whole number

    def points(self, shares: Floats) -> Floats:
        columns, free = [], iter(np.clip(shares, 0, 1).T)
        for index, axis in enumerate(self.surface.axes):
            if index in self.counts:
                columns.append(np.full(len(shares), self.counts[index]))
                continue
            columns.append(Scale(axis).values(next(free)))
        return np.column_stack(columns)

    def costs(self, shares: Floats, watch: Watch) -> Floats:
        points = self.points(shares)
        found = self.surface.values(points, self.queries, watch).values * self.signs
        for row in np.flatnonzero(~np.isnan(found).any(axis=1)) if self.worst_case else ():
            try:
                cuts = [each.cuts[0] for each in self.surface.estimates(points[row], self.queries, [0.0], watch)]
                found[row] = [
                    max(sign * cut.lower, sign * cut.upper) for sign, cut in zip(self.signs, cuts, strict=True)
                ]
            except SojournError:
                found[row] = np.nan
        found[np.isnan(found).any(axis=1)] = np.inf
        return np.column_stack(
            [found[:, 0], self.limit - found[:, -1] if len(self.queries) > 1 else np.ones(len(found))]
        )

    def run(self, watch: Watch) -> tuple[Floats, Floats, tuple[WarningText, ...]]:
        """The best point, its cost and slack, and the notes on the way."""
        example = self.surface.example()
        is_sampled = example.is_sampled(self.queries)
        is_slow = self.worst_case or example.costly or is_sampled
        scales = [Scale(axis) for index, axis in enumerate(self.surface.axes) if index not in self.counts]
        shares = _samples(scales, is_slow)
        seen = self.costs(shares, watch.part(0.0, 0.4))
        warnings = []
        if scales and np.isfinite(seen).all(axis=1).any() and not is_sampled:
            shares, seen, is_confirmed = self._refine(shares, seen, is_slow, watch.part(0.4, 1.0))
            if not is_confirmed:
                text = "The search ended while nearby values still did better. Try narrower ranges around this answer."
                warnings.append(WarningText("incomplete-search", text))
        best = _best_first(seen)[0]
        return self.points(shares[[best]])[0], seen[best], (*self.surface.notes, *warnings)

    def _refine(self, shares: Floats, seen: Floats, is_slow: bool, watch: Watch) -> tuple[Floats, Floats, bool]:
        """Descends from the best samples, and again from any neighbour that beats the answer.

        Returns all the points with their costs, and whether the best has no better neighbour.
        """
        usable = np.asarray(np.isfinite(seen).all(axis=1))
        middle = np.median(seen[usable], axis=0)
        scale = np.abs(seen[usable] - middle).mean(axis=0) + TINY
        # What there is to gain, where that is known. A cost such as 1/T is huge near zero, and would swamp it.
        scale[0] = middle[0] - seen[usable, 0].min() or scale[0]
        starts: list[int] = []
        for row in _best_first(seen).tolist():
            is_wanted = usable[row] and len(starts) < (_SLOW_STARTS if is_slow else _STARTS)
            if is_wanted and all(np.abs(shares[row] - shares[start]).max() > _APART for start in starts):
                starts.append(row)
        nudges = np.concatenate([size * np.eye(shares.shape[1]) for size in (*_NUDGES, *-_NUDGES)])
        for _ in range(_ROUNDS):
            ends = [self._descend(shares[row], scale, watch.step(k, len(starts))) for k, row in enumerate(starts)]
            watch = watch.held_at(1.0)
            shares, seen = np.vstack([shares, ends]), np.vstack([seen, self.costs(np.array(ends), watch)])
            answer = _best_first(seen)[0]
            near = np.clip(shares[answer] + nudges, 0, 1)
            shares, seen = np.vstack([shares, near]), np.vstack([seen, self.costs(near, watch)])
            starts = [int(_best_first(seen)[0])]
            if abs(seen[starts[0], 0] - seen[answer, 0]) <= _NO_GAIN * scale[0]:
                return shares, seen, True
        return shares, seen, False

    def _descend(self, start: Floats, scale: Floats, watch: Watch) -> Floats:
        from scipy.optimize import minimize  # slow to import

        known: dict[bytes, tuple[Floats, Floats]] = {}

        def solved(x: Floats) -> tuple[Floats, Floats]:
            """The two columns and their slopes, from one batch."""
            if x.tobytes() not in known:
                up, down = (np.clip(x + sign * _STEP * np.eye(len(x)), 0, 1) for sign in (1, -1))
                found = self.costs(np.vstack([x, up, down]), watch.held_at(0.0))
                found = np.nan_to_num(found, posinf=_UNSOLVABLE, neginf=-_UNSOLVABLE) / scale
                known[x.tobytes()] = (
                    found[0],
                    (found[1 : 1 + len(x)] - found[1 + len(x) :]) / np.diag(up - down)[:, None],
                )
            return known[x.tobytes()]

        slack = {"type": "ineq", "fun": lambda x: solved(x)[0][1] - _MARGIN, "jac": lambda x: solved(x)[1][:, 1].copy()}
        best = minimize(  # type: ignore[call-overload]
            lambda x: solved(x)[0][0],
            start,
            jac=lambda x: solved(x)[1][:, 0].copy(),
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=[slack] if len(self.queries) > 1 else [],
            options={"ftol": _WORST_CASE_TOLERANCE if self.worst_case else _TOLERANCE, "maxiter": _ITERATIONS},
        )
        return np.asarray(np.clip(best.x, 0, 1))


def optimise(
    project: Project,
    vary: Sequence[Vary],
    measure: str,
    *,
    maximise: bool = True,
    limit: Limit | None = None,
    worst_case: bool = False,
    case: Case = Case(),  # noqa: B008 (it is immutable)
    time: Time = "steady",
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> Optimum:
    """With `worst_case`, the measure and the limit are each taken at their worst over the other parameters' ranges."""
    if not vary:
        raise InputError("Choose a parameter to optimise.")
    project = with_varied(project, [case], vary)
    surface = Surface(project, [case], vary, Options())
    counted = counted_by(project, case)
    wholes = {
        i: range(math.ceil(a.low), math.floor(a.high) + 1)
        for i, a in enumerate(vary)
        if counted.intersection(a.parameters)
    }
    if not 0 < math.prod(map(len, wholes.values())) <= _MOST_COUNTS:
        raise InputError(f"The ranges of whole numbers must hold from 1 to {_MOST_COUNTS} combinations.")
    example = surface.example()
    asked = [plan(example, name, time, ())[0][0] for name in (measure, *([limit.measure] if limit else ()))]
    flips = [query.measure.base.name == "availability" for query in asked]
    queries = [Query(replace(q.measure, opposite=flip), q.time) for q, flip in zip(asked, flips, strict=True)]
    wants_more = [maximise, *([limit.side == "at least"] if limit else ())]
    signs = [-1.0 if more != flip else 1.0 for more, flip in zip(wants_more, flips, strict=True)]
    edge = signs[-1] * (1 - limit.value if flips[-1] else limit.value) if limit else 0.0
    worst_case = worst_case and example.space.is_fuzzy
    searches = [
        _Search(surface, queries, signs, edge, worst_case, dict(zip(wholes, map(float, c), strict=True)))
        for c in itertools.product(*wholes.values())
    ]
    done = run_tasks([partial(_Search.run, search) for search in searches], executor, Watch(progress))
    point, (cost, slack), _ = min(done, key=lambda each: (max(-each[1][1], 0.0), each[1][0]))
    if cost == math.inf and (reasons := surface.values(point[None, :], queries, Watch()).reasons):
        raise InputError(reasons[0])
    value, limited = (
        float(1 - s * v if flip else s * v)
        for s, v, flip in ((signs[0], cost, flips[0]), (signs[-1], edge - slack, flips[-1]))
    )
    warnings = [note for _, _, notes in done for note in notes]
    if example.is_sampled(queries):
        warnings.append(WarningText("simulated", "The model is simulated, so this is the best of a few samples."))
    if limit and slack < 0:
        wanted = f"{limit.measure} {limit.side} {limit.value:g}"
        text = f"No values in the ranges give {wanted}. The nearest is {limited:.8g}."
        warnings.append(WarningText("limit-not-met", text))
        return Optimum(measure, {}, math.nan, limited, tuple(dict.fromkeys(warnings)))
    ends = [
        a.title
        for a, x in zip(vary, point.tolist(), strict=True)
        if a.low < a.high and min(x - a.low, a.high - x) <= _AT_END * (a.high - a.low)
    ]
    for title in ends:
        text = f"The best {title} is at an end of its range. A wider range may do better."
        warnings.append(WarningText("optimum-at-end", text))
    values = {axis.title: x for axis, x in zip(vary, point.tolist(), strict=True)}
    return Optimum(measure, values, value, limited if limit else None, tuple(dict.fromkeys(warnings)))


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> Optimum:
    return optimise(
        project,
        study.vary,
        study.measures[0],
        maximise=study.goal == "maximise",
        limit=study.limit,
        worst_case=study.worst_case,
        case=study.cases[0],
        time=study.moment,
        **how,
    )
