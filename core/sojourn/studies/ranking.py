"""How much each parameter matters."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Unpack

import numpy as np
from msgspec import structs

from sojourn.arrays import Floats
from sojourn.errors import InputError, SojournError, WarningText
from sojourn.model.measures import Query
from sojourn.model.nesting import formulas_within
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.record import Slot
from sojourn.model.space import reach
from sojourn.model.study import Case, Study
from sojourn.model.view import Method
from sojourn.result import Time
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import estimate, plan
from sojourn.studies.candidates import with_candidates
from sojourn.studies.cases import compile_cases, options_for, scenario
from sojourn.studies.execution import How, Where, run_tasks
from sojourn.watch import Watch

ASSUMED_SPREAD = 0.1  # the tornado's range for a parameter that has none


@dataclass(frozen=True)
class Influence:
    parameter: str
    value: float
    derivative: float  # NaN where `note` says why there is none
    elasticity: float  # the measure's change in percent for one percent of the parameter
    low: float  # the ends of its range, and the measure there with all else nominal
    high: float
    at_low: float
    at_high: float
    narrowing: float = math.nan  # by how much the measure's range shrinks if this parameter becomes exact
    note: str = ""


@dataclass(frozen=True)
class Ranking:
    measure: str
    value: float
    width: float  # of the measure's range at α = 0; NaN unless ranges were asked for
    influences: tuple[Influence, ...]  # largest elasticity first
    warnings: tuple[WarningText, ...]


def counted_by(project: Project, case: Case) -> set[str]:
    """The parameters behind a model's counts."""
    return _behind(project, case, lambda slot: slot.dimension == "count")


def _behind(project: Project, case: Case, where: Callable[[Slot], bool]) -> set[str]:
    own = scenario(project, case)
    return set(reach({p.name: p for p in own.parameters}, formulas_within(own, own.model(case.model), where)))


def _loosened(project: Project, case: Case, options: Options, query: Query) -> tuple[Evaluator, dict[str, str]]:
    """An evaluator that is valid near the nominal values, and the parameters that it cannot vary.

    A shape of exactly 1 is solved as a constant rate, which would hide the shape's own effect.
    """
    plain, shapes = compile_cases(project, [case], options), _behind(project, case, lambda slot: slot.role == "shape")
    fixed = dict.fromkeys(counted_by(project, case), "It is a whole number, so it has no derivative.")
    near = {
        n: Parameter(n, v, 0.01) for n, v in zip(plain.space.names, plain.space.nominal, strict=True) if n in shapes
    }
    if not near:
        return plain, fixed
    own = scenario(structs.replace(project, parameters=tuple(near.get(p.name, p) for p in project.parameters)), case)
    loose = compile_model(own, own.model(case.model), options_for(case, options))
    if loose.is_sampled([query]) and not plain.is_sampled([query]):
        return plain, fixed | dict.fromkeys(shapes, "Any other shape would have to be simulated.")
    loose.space = plain.space
    return loose, fixed


def _derivative(solve: Callable[[Floats], Floats], value: float, step: float) -> float:
    """Differences at three steps, extrapolated to none; from one side where the other is not allowed."""
    steps = step / np.array([1.0, 2.0, 4.0])
    try:
        above, below = np.split(solve(np.concatenate([value + steps, value - steps])), 2)
        return float((above - below) / (2 * steps) @ [1 / 45, -20 / 45, 64 / 45])
    except InputError:
        steps = steps / 20
    for sign in (1.0, -1.0):
        try:
            found = solve(value + sign * np.append(steps, 0.0))
            return float((found[:3] - found[3]) / (sign * steps) @ [1 / 3, -2, 8 / 3])
        except InputError:
            if sign < 0:
                raise
    raise AssertionError


def _influences(
    project: Project, case: Case, options: Options, query: Query, names: list[str], ranges: bool, watch: Watch
) -> list[Influence]:
    evaluator, fixed = _loosened(project, case, options, query)
    space, nominal = evaluator.space, evaluator.space.nominal[None, :]
    value = float(evaluator.evaluate(nominal, [query], watch.part(0, 0)).values[0, 0])
    # A probability near 1 changes in the digits of its small opposite.
    flips = query.measure.kind.unit == "probability" and value > 0.5
    fine, solver = Query(replace(query.measure, opposite=flips), query.time), evaluator.in_step()
    is_sampled = evaluator.is_sampled([query])
    if is_sampled:
        solver.evaluate(nominal, [fine], watch.part(0, 0))
    step = 0.2 if is_sampled else 4e-3 if evaluator.noise([query]) < 1e-10 else 2e-2
    found = []
    for done, name in enumerate(names):
        column, part = space.names.index(name), watch.step(done, len(names))
        number, own = space.numbers[column], float(space.nominal[column])

        def solve(values: Floats, column: int = column, part: Watch = part) -> Floats:
            points = np.where(np.arange(len(space.names)) == column, values[:, None], nominal)
            return solver.evaluate(points, [fine], part.part(0, 0)).values[:, 0]

        ends = (number.a, number.d) if number.is_fuzzy else sorted(own * (1 + s * ASSUMED_SPREAD) for s in (-1, 1))
        slope, at, note = math.nan, [math.nan, math.nan], fixed.get(name, "")
        try:
            with np.errstate(invalid="ignore"):
                if is_sampled and not note:
                    slope = (
                        float(np.diff(solve(own * np.array([1 - step / 2, 1 + step / 2])))[0] / (step * own))
                        if own
                        else math.nan
                    )
                elif not note:
                    slope = _derivative(solve, own, step * (abs(own) or number.d - number.a or 1e-5))
        except SojournError as error:
            note = str(error)
        for side, end in enumerate(ends if name not in fixed else ()):
            try:
                at[side] = flips + (1 - 2 * flips) * float(solve(np.array([end]))[0])
            except SojournError as error:
                note = note or str(error)
        slope = (-slope if flips else slope) + 0.0
        width = _width(evaluator, query, {name: own}, options, part) if ranges and number.is_fuzzy else math.nan
        found.append(
            Influence(
                name,
                own,
                slope,
                slope * own / value if value else math.nan,
                ends[0],
                ends[1],
                at[0],
                at[1],
                width,
                note,
            )
        )
    return found


def _width(evaluator: Evaluator, query: Query, exact: dict[str, float], options: Options, watch: Watch) -> float:
    pinned = copy.copy(evaluator)
    pinned.space = pinned.space.pinned(exact)
    cut = estimate(pinned, [query], [0.0], options, watch, with_centroids=False)[0].cuts[0]
    return cut.upper - cut.lower


def rank(
    project: Project,
    measure: str = "availability",
    *,
    case: Case = Case(),  # noqa: B008 (it is immutable)
    time: Time = "steady",
    ranges: bool = False,
    numbers: bool | Literal["actionable"] = False,
    method: Method = "auto",
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> Ranking:
    """The influence of every parameter that the model uses. `ranges` adds whose uncertainty matters most.

    `numbers` ranks the model's plain numbers and formulas too. "actionable" takes only the rates and times that a
    plant can act on, as a model without parameters always does.
    """
    options, watch = Options(method=method), Watch(progress)
    evaluator = compile_cases(project, [case], options)
    notes: list[WarningText] = []
    if numbers or not evaluator.space.names:
        project, notes = with_candidates(project, case.model, only_actionable=numbers is not True)
        evaluator = compile_cases(project, [case], options)
    (query,), _, warnings = plan(evaluator, measure, time, ())
    warnings += notes
    value = estimate(evaluator, [query], (), options, watch.part(0.0, 0.02))[0].value
    unseen = counted_by(project, case) & {parameter.name for parameter in project.parameters if parameter.automatic}
    names = [name for name in evaluator.space.names if name not in unseen]
    if not math.isfinite(value):
        raise InputError(
            evaluator.undefined(query.measure)
            if math.isnan(value)
            else f"{measure} is infinite, so nothing changes it."
        )
    if not names:
        raise InputError("The model has no parameters to rank. Name its rates, or give them a range such as ± 10%.")
    ranges = ranges and evaluator.space.is_fuzzy
    width = _width(evaluator, query, {}, options, watch.part(0.02, 0.1)) if ranges else math.nan
    groups = [names[start::8] for start in range(min(8, len(names)))] if evaluator.is_costly([query]) else [names]
    tasks = [partial(_influences, project, case, options, query, group, ranges) for group in groups]
    rows = [
        replace(row, narrowing=max(width - row.narrowing, 0.0) if not math.isnan(row.narrowing) else math.nan)
        for part in run_tasks(tasks, executor, watch.part(0.1, 1.0))
        for row in part
    ]
    rows.sort(key=lambda row: (math.isnan(row.elasticity), -abs(row.elasticity), row.parameter))
    if evaluator.is_sampled([query]):
        warnings.append(WarningText("simulated", "The model is simulated, so the derivatives are approximate."))
    for row in rows:
        if math.isnan(row.derivative) and row.note:
            warnings.append(WarningText("no-derivative", f"{row.parameter}: {row.note}"))
    return Ranking(str(query.measure), value, width, tuple(rows), (*evaluator.notes, *warnings))


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> Ranking:
    return rank(
        project,
        study.measures[0],
        case=study.cases[0],
        time=study.moment,
        ranges=study.ranges,
        numbers="actionable",
        **how,
    )
