"""The same project in another unit of time.

Numbers and parameters are scaled by their power of time. A formula stays as typed if it then comes out right by
itself, as 2*lam does, and is otherwise rewritten to work in the old unit inside.
"""

import graphlib
import math
from typing import Any

import numpy as np
from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.arithmetic import Number, evaluate
from sojourn.model.dimensions import dimensions, powers_in
from sojourn.model.formula import PI, TIME, names_in, parse
from sojourn.model.measures import Measure
from sojourn.model.money import CashFlow
from sojourn.model.parameters import Parameter
from sojourn.model.project import Model, Project
from sojourn.model.record import Quantity, R
from sojourn.model.scope import Scope
from sojourn.model.study import Study
from sojourn.model.units import TimeUnit, convert_time

_RATES = ("rate", "failure_rate", "repair_rate")
_TIMES = ("mean", "scale", "sd", "low", "high", "value", "repair_time", "test_interval", "first_test")
_BY_UNIT = {"time": 1, "rate": -1, "money rate": -1}


def in_unit(project: Project, unit: TimeUnit) -> Project:
    if unit == project.time_unit:
        return project
    scaler = _Scaler(project, convert_time(1, project.time_unit, unit))
    return replace(
        project,
        time_unit=unit,
        parameters=tuple(scaler.parameters[each.name] for each in project.parameters),
        models=tuple(map(scaler.model, project.models)),
        studies=tuple(map(scaler.study, project.studies)),
    )


def _power(record: object, field: str) -> int:
    if isinstance(record, CashFlow):
        return -(record.each is None)
    return (field in _TIMES) - (field in _RATES)


class _Scaler:
    def __init__(self, project: Project, factor: float) -> None:
        """A time is multiplied by `factor`."""
        self._factor, known = factor, {parameter.name: parameter for parameter in project.parameters}
        if faulty := sorted(known.keys() - Scope(project.parameters).sound()):
            raise InputError(f"The numbers cannot be converted until the parameter {faulty[0]} has a value.")
        self._powers = {TIME: 1} if TIME not in known else {}
        self._powers |= {name: 1 if kind == "time" else -1 for name, kind in dimensions(project).items()}
        for flow in (flow for model in project.models for flow in getattr(model, "cash_flows", ())):
            if len(named := powers_in(str(flow.amount).lstrip("-"))) == 1 and named[0][1] in known:
                self._powers.setdefault(named[0][1], named[0][0] * _power(flow, "amount"))
        self._powers = {name: power for name, power in self._powers.items() if name != PI or PI in known}
        # Formulas are compared at many scattered values, so that a min or max shows each of its sides.
        random = np.random.default_rng(0)
        self._old: dict[str, Number] = {PI: np.float64(math.pi), TIME: 10 ** random.uniform(-3, 6, 64)}
        self.parameters: dict[str, Parameter] = {}
        uses = {name: [n for n in names_in(each.formula) if n in known] for name, each in known.items()}
        for name in graphlib.TopologicalSorter(uses).static_order():
            parameter = known[name]
            if parameter.formula is None:
                self._old[name] = (parameter.nominal() or 1.0) * 10 ** random.uniform(-2, 2, 64)
                points = parameter.points and tuple(self._named(name, point) for point in parameter.points)
                value = parameter.value and self._named(name, parameter.value)
                self.parameters[name] = replace(parameter, value=value, points=points)
            else:
                natural = next((power for power in (0, 1, -1) if self._holds(parameter.formula, power)), 0)
                formula = self._quantity(parameter.formula, self._powers.setdefault(name, natural))
                self._old[name] = evaluate(parameter.formula, self._old)
                self.parameters[name] = replace(parameter, formula=formula)

    def _number(self, value: float, power: int) -> float:
        return float(f"{value * self._factor**power:.15g}") if power else value

    def _named(self, name: str, value: float) -> float:
        return self._number(value, self._powers.get(name, 0))

    def _holds(self, text: str, power: int) -> bool:
        old = {name: self._old[name] for name in parse(text).names}
        new = {name: value * self._factor ** self._powers.get(name, 0) for name, value in old.items()}
        wanted = evaluate(text, old) * self._factor**power
        return bool(np.isfinite(wanted).any() and np.allclose(evaluate(text, new), wanted, 1e-11, 0, equal_nan=True))

    def _quantity(self, quantity: Quantity, power: int) -> Quantity:
        if not isinstance(quantity, str):
            return self._number(quantity, power)
        if unknown := [name for name in parse(quantity).names if name not in self._old]:
            raise InputError(f"The numbers cannot be converted, because there is no parameter {unknown[0]}.")
        if self._holds(quantity, power):
            return quantity
        text = quantity
        for name in names_in(quantity):
            if own := self._powers.get(name):
                text = parse(text).renamed(name, f"({name}{self._times(-own)})")
        return f"({text}){self._times(power)}" if power else text

    def _times(self, power: int) -> str:
        factor = self._factor**power
        return f"*{factor:.15g}" if factor > 1 else f"/{1 / factor:.15g}"

    def _record(self, record: R) -> R:
        changes: dict[str, Any] = {}
        for field in record.QUANTITIES:
            if (quantity := getattr(record, field)) is not None:
                changes[field] = self._quantity(quantity, _power(record, field))
        for field in record.PARTS:
            if part := getattr(record, field):
                changes[field] = tuple(map(self._record, part)) if isinstance(part, tuple) else self._record(part)
        return replace(record, **changes)

    def model(self, model: Model) -> Model:
        view, shown = model.view, model.view.side_by_side
        if shown and shown.parameter:
            shown = replace(shown, values=tuple(self._named(shown.parameter, each) for each in shown.values))
        time, horizon = (each and self._number(each, 1) for each in (view.time, view.horizon))
        return replace(self._record(model), view=replace(view, time=time, horizon=horizon, side_by_side=shown))

    def study(self, study: Study) -> Study:
        vary = tuple(
            axis
            if axis.factor or not axis.parameters
            else replace(axis, **{end: self._named(axis.parameters[0], getattr(axis, end)) for end in ("low", "high")})
            for axis in study.vary
        )
        cases = []
        for case in study.cases:
            changes = (
                replace(c, value=self._quantity(c.value, self._powers.get(c.parameter, 0))) for c in case.changes
            )
            cases.append(replace(case, changes=tuple(changes)))
        if limit := study.limit:
            power = _BY_UNIT.get(Measure.parse(limit.measure).kind.unit, 0)
            limit = replace(limit, value=self._number(limit.value, power))
        return replace(
            study, vary=vary, cases=tuple(cases), limit=limit, time=study.time and self._number(study.time, 1)
        )
