"""Runs a study that is saved in a project."""

from collections.abc import Callable

from sojourn.errors import InputError
from sojourn.model.project import Project
from sojourn.model.study import Study
from sojourn.result import Time
from sojourn.studies.comparison import Comparison, compare
from sojourn.studies.crossings import BreakEven, break_even
from sojourn.studies.execution import Where
from sojourn.studies.optimisation import Optimum, optimise
from sojourn.studies.ranking import Ranking, rank
from sojourn.studies.sweeps import Sweep, sweep

Outcome = Ranking | Sweep | Comparison | BreakEven | Optimum

MOST_RANGED_POINTS = 400


def run_study(
    project: Project, study: Study, *, executor: Where = None, progress: Callable[[float], None] | None = None
) -> Outcome:
    if not study.measures or not study.cases:
        raise InputError("Choose a model and a measure.")
    time: Time = "steady" if study.time is None else study.time
    measure, case, vary, ranges = study.measures[0], study.cases[0], study.vary, study.ranges
    alphas = [0.0] * ranges
    match study.kind:
        case "ranking":
            return rank(
                project,
                measure,
                case=case,
                time=time,
                ranges=ranges,
                numbers=True,
                executor=executor,
                progress=progress,
            )
        case "sweep":
            if len(vary) > 2:
                raise InputError("A saved sweep has one or two ranges.")
            is_map = len(vary) == 2 and (vary[1].count > 8 or vary[0].count * vary[1].count > MOST_RANGED_POINTS)
            alphas *= not is_map  # a heat map has no place for bands
            return sweep(
                project,
                vary,
                study.measures,
                cases=study.cases,
                times=time,
                alphas=alphas,
                executor=executor,
                progress=progress,
            )
        case "comparison":
            return compare(
                project, study.cases, study.measures, time=time, alphas=alphas, executor=executor, progress=progress
            )
        case "break-even":
            return break_even(
                project, study.cases, measure, vary, time=time, ranges=ranges, executor=executor, progress=progress
            )
        case "optimisation":
            return optimise(
                project,
                vary,
                measure,
                maximise=study.goal == "maximise",
                limit=study.limit,
                worst_case=study.worst_case,
                case=case,
                time=time,
                executor=executor,
                progress=progress,
            )
