"""A study's measures as a function of what it varies. A point that fails is marked with its reason."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, InputError, SojournError, WarningText, quoted
from sojourn.model.base import TimerReading
from sojourn.model.formula import unused
from sojourn.model.measures import Query
from sojourn.model.naming import with_names
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.scope import Scope
from sojourn.model.space import ParameterSpace
from sojourn.model.study import Case, Vary
from sojourn.result import Estimate
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.solving import estimate
from sojourn.studies.cases import asked_of, compile_cases, redirected
from sojourn.watch import Watch


@dataclass(frozen=True)
class Values:
    """[point, query], with NaN where `reasons` has the point."""

    values: Floats
    errors: Floats
    methods: tuple[str, ...]
    reasons: dict[int, str]


def _check_ranges(axes: Sequence[Vary]) -> None:
    names = [name for axis in axes for name in axis.parameters]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"The parameter {quoted(twice)} is varied twice.")
    for axis in axes:
        if not axis.parameters or (len(axis.parameters) > 1 and not axis.factor):
            raise InputError("A range is for one parameter, or for a factor on several.")
        if not (math.isfinite(axis.low) and axis.low <= axis.high < math.inf):
            raise InputError(f"The range of {axis.title} must run from low to high.")
        if axis.count < 1 or (axis.log and axis.low <= 0):
            raise InputError(f"The range of {axis.title} needs at least one step, and positive ends on a log scale.")


def with_varied(project: Project, cases: Sequence[Case], axes: Sequence[Vary]) -> Project:
    """The project with a parameter for each plain number that these ranges vary."""
    return with_names(project, (name for axis in axes for name in axis.parameters), (case.model for case in cases))


class Surface:
    """It compiles once for the whole of the ranges. Where that cannot be done, because a count varies or part
    of a range is not allowed, it compiles for each point. It pickles without its evaluator.
    """

    def __init__(
        self,
        project: Project,
        cases: Sequence[Case],
        axes: Sequence[Vary],
        options: Options,
        timers: TimerReading | None = None,
    ) -> None:
        project = with_varied(project, cases, axes)
        _check_ranges(axes)
        self.cases, self.axes, self.options, self._timers = cases, axes, options, timers
        self.names: list[str] = []
        for axis in axes:
            name = axis.parameters[0]
            if axis.factor:
                name = unused("factor", {parameter.name for parameter in project.parameters}, "_")
                project = replace(project, parameters=(*project.parameters, Parameter(name, 1.0)))
                project = redirected(project, {each: f"{name}*{each}" for each in axis.parameters})
            self.names.append(name)
        self._project = project
        self.notes: dict[WarningText, None] = {}

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_whole"}

    def _compiled(self, project: Project) -> Evaluator:
        evaluator = compile_cases(project, self.cases, self.options, self._timers)
        self.notes.update(evaluator.notes)
        return evaluator

    @cached_property
    def _whole(self) -> Evaluator | None:
        ranges = {
            name: Parameter(name, points=(axis.low, axis.high))
            for name, axis in zip(self.names, self.axes, strict=True)
        }
        try:
            return self._compiled(
                replace(self._project, parameters=tuple(ranges.get(p.name, p) for p in self._project.parameters))
            )
        except InputError:
            return None

    def today(self) -> tuple[float, ...]:
        """The point of the project as it is. A factor is then 1, and a parameter that is still blank NaN."""
        scope = Scope(self._project.parameters)
        sound = [name for name in scope.sound() if name in self.names]
        space = ParameterSpace(scope.parameters, sound)
        values = space.values(space.nominal[None, :])
        return tuple(float(np.ravel(values[name])[0]) if name in sound else math.nan for name in self.names)

    def at(self, point: Floats) -> Evaluator:
        """With the varied parameters crisp at this point."""
        values = dict(zip(self.names, point.tolist(), strict=True))
        if self._whole is None:
            return self._compiled(self._project.with_values(values))
        pinned = copy.copy(self._whole)
        pinned.space = pinned.space.pinned(values)
        return pinned

    def example(self) -> Evaluator:
        """At some point that can be compiled, to ask what the model offers. If there is none, the reason."""
        lows, highs = (np.array([getattr(axis, end) for axis in self.axes]) for end in ("low", "high"))
        error = InputError()
        for point in (lows, highs, *(lows + (highs - lows) * share for share in np.linspace(0.1, 0.9, 9))):
            try:
                found = self.at(point)
            except InputError as problem:
                error = error if error.args else problem
                continue
            for axis, name in zip(self.axes, self.names, strict=True):
                if name not in found.space.names:
                    self.notes[WarningText("no-effect", f"The results do not depend on {axis.title}.")] = None
            return found
        raise error

    def estimates(
        self, point: Floats, queries: Sequence[Query], alphas: Sequence[float], watch: Watch, *, centroids: bool = False
    ) -> list[Estimate]:
        evaluator = self.at(point)
        found = estimate(evaluator, asked_of(evaluator, queries), alphas, self.options, watch, with_centroids=centroids)
        self.notes.update(evaluator.notes)
        return found

    def values(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Values:
        """At the nominal values of all that is not varied."""
        blank = np.full((len(points), len(queries)), np.nan)
        found = Values(blank, blank.copy(), (), {})
        methods = ("",) * len(queries)
        pending = [np.arange(len(points))] if self._whole else [np.array([row]) for row in reversed(range(len(points)))]
        apart: set[int] = set()  # points that are solved as nominal ones, where a solver may turn to simulation
        while pending:
            rows = pending.pop()
            try:
                evaluator = self._whole if self._whole and rows[0] not in apart else self.at(points[rows[0]])
                full = np.tile(evaluator.space.nominal, (len(rows), 1))
                for column, name in enumerate(self.names):
                    if name in evaluator.space.names:
                        full[:, evaluator.space.names.index(name)] = points[rows, column]
                step = watch.part(rows[0] / len(points), (rows[-1] + 1) / len(points))
                solved = evaluator.evaluate(full, asked_of(evaluator, queries), step)
                found.values[rows], found.errors[rows], methods = solved.values, solved.errors, solved.methods
                self.notes.update(evaluator.notes)
                for row, column in np.argwhere(np.isnan(solved.values)).tolist():
                    found.reasons[int(rows[row])] = evaluator.undefined(queries[column].measure)
            except SojournError as error:
                if len(rows) == 1 and self._whole and isinstance(error, AccuracyError) and rows[0] not in apart:
                    apart.add(rows[0])
                    pending.append(rows)
                elif len(rows) == 1:
                    found.reasons[int(rows[0])] = str(error)
                else:  # halving finds the culprits
                    pending += np.array_split(rows, 2)[::-1]
        return Values(found.values, found.errors, methods, found.reasons)
