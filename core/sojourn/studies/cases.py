"""A model, a scenario, or the difference of two, as one evaluator."""

import copy
import dataclasses
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, InputError, WarningText, quoted
from sojourn.model.base import TimerReading
from sojourn.model.formula import names_in, parse, unused
from sojourn.model.measures import Measure, Query
from sojourn.model.naming import with_names
from sojourn.model.nesting import formulas_within
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.record import map_formulas
from sojourn.model.space import ParameterSpace, reach
from sojourn.model.study import Case
from sojourn.solvers.clocks import Clocks
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import SIMULATION, Evaluation, Evaluator, jobs_of
from sojourn.solvers.options import Options
from sojourn.solving import checked_model
from sojourn.studies.pairing import Pair, Series, extend, race
from sojourn.watch import Watch

_PAIRED_SHARE = 0.4  # of one solve's budget, for a simulated difference: most of its luck cancels
_FEWEST_PAIRED = 32  # histories, below which its interval cannot be trusted


def redirected(project: Project, texts: dict[str, str]) -> Project:
    """Every use of these parameters takes a formula's value instead. The formulas see the parameters as they were."""
    taken = {parameter.name for parameter in project.parameters}
    stand_ins: dict[str, str] = {}
    for name in texts:
        taken.add(stand_ins.setdefault(name, unused(f"{name}_changed", taken, "_")))

    def change(text: str) -> str:
        for name in names_in(text):
            text = parse(text).renamed(name, stand_ins[name]) if name in stand_ins else text
        return text

    changed = map_formulas(replace(project, studies=()), change)
    added = (Parameter(stand_ins[name], formula=text) for name, text in texts.items())
    return replace(changed, parameters=(*changed.parameters, *added))


def scenario(project: Project, case: Case) -> Project:
    texts = {c.parameter: c.value if isinstance(c.value, str) else repr(float(c.value)) for c in case.changes}
    return redirected(with_names(project, texts, [case.model]), texts) if texts else project


def _idle_changes(project: Project, case: Case) -> list[WarningText]:
    if not case.changes:
        return []
    model = project.model(case.model)
    used = reach({parameter.name: parameter for parameter in project.parameters}, formulas_within(project, model))
    idle = (change.parameter for change in case.changes if change.parameter not in used)
    texts = (f"Model {quoted(model.name)} does not use {name}, so changing it has no effect." for name in idle)
    return [WarningText("no-effect", text) for text in texts]


def options_for(case: Case, options: Options) -> Options:
    return dataclasses.replace(options, method=case.method) if options.method == "auto" else options


def compile_cases(
    project: Project, cases: Sequence[Case], options: Options, timers: TimerReading | None = None
) -> Evaluator:
    """One case's evaluator, or that of the second less the first."""
    if len(cases) not in (1, 2):
        raise InputError("This study takes one case, or two for their difference.")
    for name in dict.fromkeys(change.parameter for case in cases for change in case.changes):
        changing = (case.model for case in cases if any(change.parameter == name for change in case.changes))
        project = with_names(project, [name], changing)
    parts = []
    for case in cases:
        own = scenario(project, case)
        model, warnings = checked_model(own, case.model, timers)
        warnings += _idle_changes(project, case)
        parts.append(compile_model(own, model, options_for(case, options)))
        parts[-1].notes.update(dict.fromkeys(warnings))
    return parts[0] if len(parts) == 1 else Difference(project, parts[0], parts[1], options)


def asked_of(evaluator: Evaluator, queries: Sequence[Query]) -> list[Query]:
    """A difference is no probability, even where its parts are, so it goes by another name."""
    if not isinstance(evaluator, Difference):
        return list(queries)
    return [Query(Measure("difference", str(query.measure)), query.time) for query in queries]


def title_of(project: Project, case: Case) -> str:
    return case.name or (case.title if case.changes else project.model(case.model).name)


class Difference(Evaluator):
    """The second less the first. A parameter that both use takes one value in both."""

    def __init__(self, project: Project, first: Evaluator, second: Evaluator, options: Options | None = None) -> None:
        parameters = {parameter.name: parameter for parameter in project.parameters}
        super().__init__(ParameterSpace(parameters, (*first.space.names, *second.space.names)))
        self._parts = (first, second)
        self._options = options  # None where the two are not to be paired history by history
        self.notes.update(first.notes | second.notes)
        first.notes = second.notes = self.notes
        self.costly, self.is_random = first.costly or second.costly, first.is_random or second.is_random
        self.no_long_run = first.no_long_run or second.no_long_run

    def _plain(self, queries: Sequence[Query]) -> list[Query]:
        return [Query(Measure.parse(query.measure.subject or ""), query.time) for query in queries]

    def check(self, measure: Measure) -> None:
        for part in self._parts:
            part.check(measure)

    def headline(self) -> list[Measure]:
        return [measure for measure in self._parts[0].headline() if measure in self._parts[1].headline()]

    def is_sampled(self, queries: Sequence[Query]) -> bool:
        return any(part.is_sampled(self._plain(queries)) for part in self._parts)

    def is_costly(self, queries: Sequence[Query]) -> bool:
        return any(part.is_costly(self._plain(queries)) for part in self._parts)

    def noise(self, queries: Sequence[Query]) -> float:
        return 30 * max(part.noise(self._plain(queries)) for part in self._parts)

    def clocks(self) -> list[Clocks]:
        return [clocks for part in self._parts for clocks in part.clocks()]

    def in_step(self) -> Evaluator:
        twin = copy.copy(self)
        twin._parts = (self._parts[0].in_step(), self._parts[1].in_step())
        twin._options = None
        return twin

    def by_intervals(self, low: Floats, high: Floats, queries: Sequence[Query], watch: Watch) -> Floats:
        raise InputError(f"A difference has no {quoted('interval')} bounds. Use tight ones.")

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        plain = self._plain(queries)
        # Availabilities near 1 are subtracted as their small opposites.
        flips = np.array([query.measure.base.name == "availability" for query in plain])
        plain = [
            Query(Measure(q.measure.name, opposite=True), q.time) if flip else q
            for q, flip in zip(plain, flips, strict=True)
        ]
        own = [points[:, [self.space.names.index(name) for name in part.space.names]] for part in self._parts]
        values, errors = np.empty((2, len(points), len(plain)))
        methods = [SIMULATION] * len(plain)
        groups = self._groups(plain)
        for index, (can_pair, columns) in enumerate(groups):
            asked, step = [plain[column] for column in columns], watch.step(index, len(groups))
            found = (self._paired(own, asked, step) if can_pair else None) or self._apart(own, asked, step)
            values[:, columns], errors[:, columns] = found.values, found.errors
            for column, method in zip(columns, found.methods, strict=True):
                methods[column] = method
        return Evaluation(np.where(flips, -values, values) + 0.0, errors, tuple(methods))

    def _groups(self, queries: Sequence[Query]) -> list[tuple[bool, list[int]]]:
        """The columns that one run can pair, for each such run, and then all the others."""
        groups, others = [], []
        for columns in jobs_of(queries).values():
            paired = [c for c in columns if self._options and all(p.is_sampled([queries[c]]) for p in self._parts)]
            others += [column for column in columns if column not in paired]
            groups.append((True, paired))
        return [group for group in (*groups, (False, others)) if group[1]]

    def _apart(self, points: Sequence[Floats], queries: Sequence[Query], watch: Watch) -> Evaluation:
        first, second = (part.evaluate(points[n], queries, watch.step(n, 2)) for n, part in enumerate(self._parts))
        with np.errstate(invalid="ignore"):
            values = second.values - first.values
        methods = tuple(" and ".join(dict.fromkeys(pair)) for pair in zip(first.methods, second.methods, strict=True))
        return Evaluation(values, first.errors + second.errors, methods)

    def _paired(self, points: Sequence[Floats], queries: Sequence[Query], watch: Watch) -> Evaluation | None:
        """On the same random numbers. None if the solvers give no single histories."""
        assert self._options is not None
        values, errors = np.empty((2, len(points[0]), len(queries)))
        for row in range(len(values)):
            step, sides = watch.step(row, len(values)), []
            for part, own in zip(self._parts, points, strict=True):
                if (sampler := part.sampler(queries, step.held_at(0.0), own[row])) is None:
                    return None
                sides.append(Series(sampler, own[row]))
            sides[0].sampler.keep_step_with(sides[1].sampler)
            pair = Pair(sides[0], sides[1])
            if self._options.histories:
                extend(dict.fromkeys(sides, max(self._options.histories, _FEWEST_PAIRED)), step)
            else:
                extend(dict.fromkeys(sides, _FEWEST_PAIRED), step.held_at(0.0))
                race([pair], _PAIRED_SHARE * self._options.events, step, range(len(queries)))
            if pair.failure:
                raise AccuracyError(pair.failure)
            values[row], errors[row] = pair.estimate()
        if not np.isfinite(values + errors).all():  # a ratio with no failure seen, for which the solvers have limits
            return None
        return Evaluation(values, errors, (SIMULATION,) * len(queries))
