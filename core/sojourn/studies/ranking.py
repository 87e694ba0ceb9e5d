"""How much each parameter matters."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, Unpack

import numpy as np
from msgspec import structs

from sojourn.errors import InputError, WarningText
from sojourn.model.base import Model
from sojourn.model.limits import ANY, Allowed
from sojourn.model.measures import Query
from sojourn.model.nesting import formulas_within, with_inner
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.record import Quantity, Slot, slots
from sojourn.model.space import ParameterSpace, reach
from sojourn.model.study import Case, Study
from sojourn.model.view import Method
from sojourn.result import Time
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import estimate, plan
from sojourn.studies.actions import Advice, advise
from sojourn.studies.batches import Compiled
from sojourn.studies.blame import BLAMED, Blame
from sojourn.studies.candidates import with_candidates
from sojourn.studies.cases import compile_cases, options_for, scenario
from sojourn.studies.execution import How, Where
from sojourn.studies.narrowing import narrowings, widest_cut
from sojourn.studies.sensitivities import Probe, sampled_sensitivities, solved_sensitivities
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
    error: float = 0.0  # the half-width of a simulated derivative's 95% interval


@dataclass(frozen=True)
class Ranking:
    measure: str
    value: float
    width: float  # of the measure's range at α = 0; NaN unless ranges were asked for
    influences: tuple[Influence, ...]  # largest elasticity first
    warnings: tuple[WarningText, ...]
    advice: Advice | None = None  # a saved study's, by equipment


def counted_by(project: Project, case: Case) -> set[str]:
    """The parameters behind a model's counts."""
    return _behind(project, case, lambda slot: slot.dimension == "count")


def _behind(project: Project, case: Case, where: Callable[[Slot], bool]) -> set[str]:
    own = scenario(project, case)
    return set(reach({p.name: p for p in own.parameters}, formulas_within(own, own.model(case.model), where)))


def _loosened(
    project: Project, case: Case, plain: Evaluator, options: Options, query: Query
) -> tuple[Evaluator, dict[str, str]]:
    """An evaluator that is valid near the nominal values, and the parameters that it cannot vary.

    A shape of exactly 1 is solved as a constant rate, which would hide the shape's own effect.
    """
    shapes = _behind(project, case, lambda slot: slot.role == "shape")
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


def _loose_evaluator(project: Project, case: Case, query: Query, options: Options) -> Evaluator:
    return _loosened(project, case, compile_cases(project, [case], options), options, query)[0]


def _probes(project: Project, case: Case, space: ParameterSpace, names: Iterable[str]) -> dict[str, Probe]:
    own = scenario(project, case)
    model, limits = own.model(case.model), dict[Quantity, Allowed]()
    for slot in (slot for each in with_inner(own, [model]) for slot in slots(each, formulas_only=True)):
        known, allowed = limits.get(slot.quantity, ANY), slot.field.meaning.allowed
        limits[slot.quantity] = Allowed(max(known.low, allowed.low), min(known.high, allowed.high))
    blames, columns = _blames(model), {name: column for column, name in enumerate(space.names)}
    found = {}
    for name in names:
        column, allowed = columns[name], limits.get(name, ANY)
        number, value = space.numbers[column], float(space.nominal[column])
        low, high = sorted(value * (1 + side * ASSUMED_SPREAD) for side in (-1, 1))
        ends = (number.a, number.d) if number.is_fuzzy else (max(low, allowed.low), min(high, allowed.high))
        found[name] = Probe(column, value, ends, allowed, blames.get(name))
    return found


def _blames(model: Model) -> dict[str, Blame]:
    """For a parameter that is one piece of equipment's rate or time: 1% of it is about 1% of that one's blame."""
    found: dict[str, Blame] = {}
    for lever in (lever for lever in model.levers() if lever.kind in BLAMED):
        for slot, scaling in lever.cells.values():
            name = str(slot.quantity).removeprefix("1/")
            if slot.role is not None and slot.dimension in ("rate", "time"):
                found[name] = Blame(lever.subject, 1.0 if (scaling == "over") == (name == slot.quantity) else -1.0)
    return found


def _influences(
    compiled: Compiled, query: Query, value: float, probes: dict[str, Probe], executor: Where, watch: Watch
) -> list[Influence]:
    # A probability near 1 changes in the digits of its small opposite.
    flips = query.measure.kind.unit == "probability" and value > 0.5
    fine, sign = Query(replace(query.measure, opposite=flips), query.time), -1.0 if flips else 1.0
    if not probes:
        return []
    if compiled.evaluator.is_sampled([query]):
        found = sampled_sensitivities(compiled, fine, list(probes.values()), watch)
    else:
        found = solved_sensitivities(compiled, fine, list(probes.values()), executor, watch)
    rows = []
    for (name, probe), each in zip(probes.items(), found, strict=True):
        slope, (at_low, at_high) = sign * each.slope + 0.0, (value + sign * change for change in each.at_ends)
        elasticity = slope * probe.value / value if value else math.nan
        row = Influence(name, probe.value, slope, elasticity, *probe.ends, at_low, at_high)
        rows.append(replace(row, note=each.note, error=each.error))
    return rows


def _with_narrowings(
    compiled: Compiled, query: Query, rows: list[Influence], executor: Where, watch: Watch
) -> tuple[float, list[Influence]]:
    """The width of the result's range, and the rows with their parts of it."""
    space, whole = compiled.evaluator.space, widest_cut(compiled, query, {}, watch.part(0.0, 0.3))
    width, fuzzy = whole.upper - whole.lower, {n for n, v in zip(space.names, space.numbers, strict=True) if v.is_fuzzy}
    swings = {row.parameter: abs(row.at_high - row.at_low) for row in rows if row.parameter in fuzzy}
    if compiled.evaluator.is_sampled([query]):  # two simulated widths would differ mostly by luck
        total = float(np.nansum(list(swings.values()))) or math.inf
        parts = [width * swing / total for swing in swings.values()]
    else:
        parts = narrowings(compiled, query, whole, list(swings), executor, watch.part(0.3, 1.0))
    by_name = dict(zip(swings, parts, strict=True))
    return width, [replace(row, narrowing=by_name.get(row.parameter, math.nan)) for row in rows]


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
    seed: int = 0,
) -> Ranking:
    """The influence of every parameter that the model uses. `ranges` adds whose uncertainty matters most.

    `numbers` ranks the model's plain numbers and formulas too. "actionable" takes only the rates and times that a
    plant can act on, as a model without parameters always does.
    """
    options, watch = Options(method=method, seed=seed), Watch(progress)
    evaluator = compile_cases(project, [case], options)
    notes: list[WarningText] = []
    if numbers or not evaluator.space.names:
        is_slow = evaluator.is_random or evaluator.has_adjoint  # each number then takes runs or solves of its own
        project, notes = with_candidates(project, case.model, only_actionable=numbers is not True, is_slow=is_slow)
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
    compiled = Compiled(partial(_loose_evaluator, project, case, query), options)
    compiled.evaluator, fixed = _loosened(project, case, evaluator, options, query)
    probes = _probes(project, case, evaluator.space, names)
    free, share = {n: probes[n] for n in names if n not in fixed}, 0.6 if ranges and evaluator.space.is_fuzzy else 1.0
    rows = _influences(compiled, query, value, free, executor, watch.part(0.02, share))
    for name in (name for name in names if name in fixed):
        blank, probe = math.nan, probes[name]
        rows.append(Influence(name, probe.value, blank, blank, *probe.ends, blank, blank, note=fixed[name]))
    width = math.nan
    if share < 1:
        width, rows = _with_narrowings(compiled, query, rows, executor, watch.part(share, 1.0))
    rows.sort(key=lambda row: (math.isnan(row.elasticity), -abs(row.elasticity), row.parameter))
    if evaluator.is_sampled([query]):
        warnings.append(WarningText("simulated", "The model is simulated, so each derivative has a 95% interval."))
    for row in rows:
        if math.isnan(row.derivative) and row.note:
            warnings.append(WarningText("no-derivative", f"{row.parameter}: {row.note}"))
    return Ranking(str(query.measure), value, width, tuple(rows), (*evaluator.notes, *warnings))


def stages(project: Project, study: Study, **how: Unpack[How]) -> Iterator[Ranking]:
    """First the advice alone, which is what people look for, and then the sensitivities with it."""
    watch, case, measure = Watch(how["progress"]), study.cases[0], study.measures[0]
    advice, executor = None, how["executor"]
    try:
        advice = advise(project, measure, case=case, time=study.moment, executor=executor, progress=watch.part(0, 0.5))
    except InputError as error:
        if error.code != "nothing-to-advise":
            raise
    else:
        yield Ranking(advice.measure, advice.value, math.nan, (), advice.warnings, advice)
    found = rank(
        project,
        measure,
        case=case,
        time=study.moment,
        ranges=study.ranges,
        numbers="actionable",
        executor=executor,
        progress=watch.part(0.5, 1.0),
    )
    # Remarks on the derivatives stand in their table, and would only distract from the advice.
    kept = (each for each in found.warnings if advice is None or each.code not in ("no-derivative", "simulated"))
    warnings = dict.fromkeys((*(advice.warnings if advice else ()), *kept))
    yield replace(found, advice=advice, warnings=tuple(warnings))


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> Ranking:
    return list(stages(project, study, **how))[-1]
