"""The best values of chosen parameters, with the curve through them along each range."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Unpack

import numpy as np
from msgspec import structs

from sojourn.arrays import Flags, Floats
from sojourn.errors import InputError, WarningText
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.study import Case, Limit, Study, Vary
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.solving import plan
from sojourn.studies.execution import How, Where, run_tasks
from sojourn.studies.ranking import counted_by
from sojourn.studies.scales import Scale
from sojourn.studies.search import Search, best_first, samples_of
from sojourn.studies.surface import Surface, with_varied
from sojourn.watch import Watch

_MOST_COUNTS = 500  # combinations of whole numbers, each of which takes a search of its own
_AT_END = 1e-9  # of a range: an optimum this close to an end is at it
_ROUNDING = 1e-12  # relative: results that differ by less are the same
_AROUND, _POINTS_AROUND, _SLOW_POINTS_AROUND = 5, 41, 9  # a curve has more points within this factor of the optimum


@dataclass(frozen=True)
class Curve:
    """The measure along one range, with the others at their best values."""

    x: Floats
    values: Floats  # NaN where it cannot be solved
    errors: Floats
    meets_limit: Flags


@dataclass(frozen=True)
class Optimum:
    measure: str
    values: dict[str, float]  # by range; empty if nothing meets the limit
    value: float  # the measure there, in the worst case if that was asked for
    limited: float | None  # the limit's measure there
    warnings: tuple[WarningText, ...]
    error: float = 0.0  # the half-width of a simulated value's 95% interval
    curves: tuple[Curve, ...] = field(default=(), repr=False, compare=False)  # by range
    today: tuple[float, ...] = ()  # by range: the value that its parameter now has
    value_today: float = math.nan  # the measure there


def _curve(
    search: Search, tried: dict[bytes, Floats], best: Floats, index: int, wholes: range | None, watch: Watch
) -> tuple[Floats, Floats]:
    """The values along one range, and the search's columns at them. Points that it has tried are not solved again."""
    axis, example = search.surface.axes[index], search.surface.example()
    is_sampled = example.is_sampled(search.queries)
    is_slow = search.worst_case or example.costly or is_sampled
    if wholes is not None:
        x = np.array(wholes, dtype=float)
    else:
        x = Scale(axis).values(samples_of([Scale(axis)], is_slow)[:, 0])
        if is_sampled:
            others = np.delete(np.array([np.frombuffer(point) for point in tried]) == best, index, axis=1).all(axis=1)
            x = np.append(x, [np.frombuffer(point)[index] for point in itertools.compress(tried, others)])
        elif not search.worst_case:  # where every point takes a search for bounds
            near = best[index] * np.geomspace(1 / _AROUND, _AROUND, _SLOW_POINTS_AROUND if is_slow else _POINTS_AROUND)
            x = np.append(x, near[(axis.low < near) & (near < axis.high)])
    x = np.union1d(x, best[[index]])
    points = np.where(np.arange(len(best)) == index, x[:, None], best)
    if new := [point for point in points if point.tobytes() not in tried]:
        tried |= zip(map(np.ndarray.tobytes, new), search.costs_at(np.array(new), watch), strict=True)
    return x, np.array([tried[point.tobytes()] for point in points])


def _remarks(axis: Vary, best: float, x: Floats, columns: Floats, is_sampled: bool) -> list[WarningText]:
    """Whether the best is no better than the rest of the range, or than one of its ends."""
    cost, _, error = columns[np.searchsorted(x, best)]
    if math.isinf(cost):  # nothing can beat that
        return []
    usable = np.isfinite(columns[:, 0]) & (columns[:, 1] >= 0)
    is_as_good = usable & (np.abs(columns[:, 0] - cost) <= error + columns[:, 2] + _ROUNDING * abs(cost))
    if len(x) < 2:
        return []
    if is_as_good[np.isfinite(columns[:, 0])].all():
        beyond = " beyond the simulation's error" if is_sampled else ""
        return [WarningText("flat", f"Within its range, {axis.title} makes no difference{beyond}.")]
    is_at_end = min(best - x[0], x[-1] - best) <= _AT_END * (x[-1] - x[0])
    if is_at_end or (not is_sampled and is_as_good[[0, -1]].any()):
        text = f"The best {axis.title} is at an end of its range. A wider range may do better."
        return [WarningText("optimum-at-end", text)]
    return []


def _cost_today(search: Search, project: Project, case: Case, today: tuple[float, ...], watch: Watch) -> float:
    """Today's values may lie outside the ranges, for which alone the search's model was compiled."""
    if not all(map(math.isfinite, today)):
        return math.nan
    axes = [structs.replace(a, low=x, high=x, log=False) for a, x in zip(search.surface.axes, today, strict=True)]
    own = replace(search, surface=Surface(project, [case], axes, Options()))
    return float(own.costs_at(np.array([today]), watch)[0, 0])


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
        Search(surface, queries, signs, edge, worst_case, dict(zip(wholes, map(float, c), strict=True)))
        for c in itertools.product(*wholes.values())
    ]
    watch = Watch(progress)
    done = run_tasks([partial(Search.run, search) for search in searches], executor, watch.part(0.0, 0.8))
    points, seen = np.vstack([each[0] for each in done]), np.vstack([each[1] for each in done])
    row = best_first(seen)[0]
    point, (cost, slack, error) = points[row], seen[row]
    if cost == math.inf and (reasons := surface.values(point[None, :], queries, Watch()).reasons):
        raise InputError(reasons[0])

    def measured(costs: Any, column: int = 0) -> Any:
        """From the search's cost back to the measure."""
        return 1 - signs[column] * costs if flips[column] else signs[column] * costs

    limited, is_sampled = float(measured(edge - slack, -1)), example.is_sampled(queries)
    warnings = [note for _, _, notes in done for note in notes]
    if is_sampled:
        text = "The model is simulated, so values whose results lie within the 95% interval may be as good."
        warnings.append(WarningText("simulated", text))
    if limit and slack < 0:
        wanted = f"{limit.measure} {limit.side} {limit.value:g}"
        text = f"No values in the ranges give {wanted}. The nearest is {limited:.8g}."
        warnings.append(WarningText("limit-not-met", text))
        return Optimum(measure, {}, math.nan, limited, tuple(dict.fromkeys(warnings)))

    tried, curves = dict(zip(map(np.ndarray.tobytes, points), seen, strict=True)), []
    for index, axis in enumerate(vary):
        x, columns = _curve(
            searches[0], tried, point, index, wholes.get(index), watch.part(0.8, 1).step(index, len(vary))
        )
        warnings += _remarks(axis, point[index], x, columns, is_sampled)
        values = np.where(columns[:, 0] == math.inf, np.nan, measured(columns[:, 0]))
        curves.append(Curve(x, values, columns[:, 2] * is_sampled, columns[:, 1] >= 0))
    today = surface.today()
    cost_today = _cost_today(searches[0], project, case, today, watch.held_at(1.0))
    return Optimum(
        measure,
        {axis.title: x for axis, x in zip(vary, point.tolist(), strict=True)},
        float(measured(cost)),
        limited if limit else None,
        tuple(dict.fromkeys(warnings)),
        float(error) if is_sampled else 0.0,
        tuple(curves),
        today,
        math.nan if cost_today == math.inf else float(measured(cost_today)),
    )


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
