"""Measures over a grid of parameter values."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Unpack

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, SojournError, WarningText
from sojourn.model.base import TimerReading
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.study import Case, Study, Vary
from sojourn.model.view import BoundsMethod, Method
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.solving import caveats, plan, time_of
from sojourn.studies.cases import asked_of
from sojourn.studies.execution import How, Where, run_tasks
from sojourn.studies.surface import Surface
from sojourn.watch import Watch

MAX_POINTS = 1_000_000
MOST_RANGED_POINTS = 400


@dataclass(frozen=True)
class Sweep:
    """Arrays are [point, column], and points run through the grid with the last range fastest."""

    vary: tuple[Vary, ...]
    points: Floats  # [point, range]
    columns: tuple[tuple[str, Time | None], ...]  # measure and time
    values: Floats
    errors: Floats
    alphas: tuple[float, ...]
    bounds: Floats  # [point, column, α, lower or upper]
    centroids: Floats
    methods: tuple[str, ...]
    failures: dict[int, str]  # the reason for each point that has NaN
    warnings: tuple[WarningText, ...]


def _part(
    surface: Surface, points: Floats, queries: Sequence[Query], alphas: Sequence[float], centroids: bool, watch: Watch
) -> Sweep:
    crisp = surface.values(points, queries, watch.part(0.0, 0.05 if alphas else 1.0))
    bounds, middles = np.full((*crisp.values.shape, len(alphas), 2), np.nan), np.full(crisp.values.shape, np.nan)
    for row in (row for row in range(len(points)) if alphas and not np.isnan(crisp.values[row]).all()):
        try:
            found = surface.estimates(
                points[row], queries, alphas, watch.part(0.05, 1.0).step(row, len(points)), centroids=centroids
            )
            bounds[row] = [[(cut.lower, cut.upper) for cut in each.cuts] for each in found]
            middles[row] = [math.nan if each.centroid is None else each.centroid for each in found]
        except SojournError as error:
            crisp.reasons[row] = str(error)
    return Sweep(
        (),
        points,
        (),
        crisp.values,
        crisp.errors,
        (),
        bounds,
        middles,
        crisp.methods,
        crisp.reasons,
        tuple(surface.notes),
    )


def sweep(
    project: Project,
    vary: Sequence[Vary],
    measures: str | Iterable[str] | None = None,
    *,
    cases: Sequence[Case] = (Case(),),
    times: Time | Iterable[Time] = "steady",
    alphas: Sequence[float] = (),
    centroids: bool = False,
    bounds: BoundsMethod = "tight",
    method: Method = "auto",
    timers: TimerReading | None = None,
    seed: int = 0,
    runs: int = 1,
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
    histories: int | None = None,
) -> Sweep:
    """Solves at every combination of the ranges' values. With two cases, it gives the second less the first."""
    surface = Surface(project, cases, vary, Options(bounds, method, seed, runs, histories=histories), timers)
    if not vary or math.prod(axis.count for axis in vary) > MAX_POINTS:
        raise InputError(f"A sweep needs a parameter to vary, and has at most {MAX_POINTS:,} points.")
    example = surface.example()
    queries, levels, warnings = plan(example, measures, times, alphas)
    points = np.array(list(itertools.product(*(axis.values().tolist() for axis in vary))))
    is_sampled = example.is_sampled(asked_of(example, queries))
    is_slow = example.costly or is_sampled or (bool(levels) and example.space.is_fuzzy)
    parts = np.array_split(points, min(len(points), 32) if is_slow else 1 + len(points) // 1500)
    done = run_tasks(
        [partial(_part, surface, part, queries, levels, centroids) for part in parts], executor, Watch(progress)
    )
    starts = itertools.accumulate(map(len, parts), initial=0)
    failures = {
        start + row: why for start, each in zip(starts, done, strict=False) for row, why in each.failures.items()
    }
    values, errors, ends, middles = (
        np.concatenate([getattr(e, f) for e in done]) for f in ("values", "errors", "bounds", "centroids")
    )
    if np.isnan(values).all():
        raise InputError(failures[min(failures)])
    warnings += [*surface.notes, *(note for each in done for note in each.warnings)]
    if levels:
        warnings += caveats(example, surface.options, asked_of(example, queries))
    if failures:
        text = f"{len(failures):,} of {len(points):,} points could not be solved. The first: {failures[min(failures)]}"
        warnings.append(WarningText("not-solved", text))
    columns = tuple((str(query.measure), time_of(query)) for query in queries)
    methods = next(each.methods for each in done if each.methods[0])
    return Sweep(
        tuple(vary),
        points,
        columns,
        values,
        errors,
        tuple(levels),
        ends,
        middles,
        methods,
        failures,
        tuple(dict.fromkeys(warnings)),
    )


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> Sweep:
    vary = study.vary
    if len(vary) > 2:
        raise InputError("A saved sweep has one or two ranges.")
    is_map = len(vary) == 2 and (vary[1].count > 8 or vary[0].count * vary[1].count > MOST_RANGED_POINTS)
    alphas = [0.0] if study.ranges and not is_map else []  # a heat map has no place for bands
    return sweep(project, vary, study.measures, cases=study.cases, times=study.moment, alphas=alphas, **how)
