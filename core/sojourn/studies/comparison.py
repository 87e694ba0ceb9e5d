"""Models or scenarios side by side."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Unpack

from sojourn.errors import InputError, SojournError, WarningText, quoted
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.study import Case, Study
from sojourn.result import Estimate, Time
from sojourn.solvers.options import Options
from sojourn.solving import estimate, plan, time_of
from sojourn.studies.cases import asked_of, compile_cases, title_of
from sojourn.studies.execution import How, Where, run_tasks
from sojourn.watch import Watch


@dataclass(frozen=True)
class Comparison:
    """An entry for each case, with an estimate for each measure; empty for a case that could not be solved."""

    cases: tuple[str, ...]
    estimates: tuple[tuple[Estimate, ...], ...]
    differences: tuple[tuple[Estimate, ...], ...]  # from the first case, for each later one
    warnings: tuple[WarningText, ...]


def _solve(
    project: Project, cases: Sequence[Case], queries: Sequence[Query], alphas: Sequence[float], watch: Watch
) -> tuple[tuple[Estimate, ...], list[WarningText]]:
    try:
        evaluator = compile_cases(project, cases, Options())
        for query in queries:
            evaluator.check(query.measure)
        found = estimate(evaluator, asked_of(evaluator, queries), alphas, Options(), watch, with_centroids=False)
    except SojournError as error:
        if len(cases) > 1:
            return (), []  # the case on its own gives the reason
        return (), [WarningText("not-solved", f"{quoted(cases[0].title)} could not be solved: {error}")]
    named = (replace(each, measure=str(q.measure), time=time_of(q)) for each, q in zip(found, queries, strict=True))
    return tuple(named), list(evaluator.notes)


def compare(
    project: Project,
    cases: Sequence[Case],
    measures: str | Iterable[str] | None = None,
    *,
    time: Time = "steady",
    alphas: Sequence[float] = (0.0,),
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """A difference's range treats the parameters that two cases share as shared, so it is not the two ranges' sum."""
    if len(cases) < 2:
        raise InputError("A comparison needs two or more cases.")
    titles = tuple(title_of(project, case) for case in cases)
    queries, levels, warnings = plan(compile_cases(project, cases[:1], Options()), measures, time, alphas)
    groups = [[case] for case in cases] + [[cases[0], case] for case in cases[1:]]
    done = run_tasks([partial(_solve, project, group, queries, levels) for group in groups], executor, Watch(progress))
    found = tuple(estimates for estimates, _ in done)
    warnings += [note for _, notes in done for note in notes]
    return Comparison(titles, found[: len(cases)], found[len(cases) :], tuple(dict.fromkeys(warnings)))


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> Comparison:
    return compare(project, study.cases, study.measures, time=study.moment, alphas=[0.0] if study.ranges else [], **how)
