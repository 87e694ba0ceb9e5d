"""The same project in another unit of time.

Numbers and parameters are scaled by their power of time. A formula stays as typed if its parts give it the right
power, as 2*lam does, and is otherwise rewritten to work in the old unit inside.
"""

import contextlib
import graphlib
import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.model.arithmetic import evaluate
from sojourn.model.dimensions import powers_in
from sojourn.model.fields import POWER_OF_TIME
from sojourn.model.formula import TIME, Call, Node, Product, Sum, names_in, parse
from sojourn.model.kinds import offers_of
from sojourn.model.measures import Measure
from sojourn.model.naming import with_names
from sojourn.model.parameters import Parameter
from sojourn.model.project import Model, Project
from sojourn.model.purchases import PARAMETER
from sojourn.model.record import Quantity, Slot, slots, with_changes
from sojourn.model.scope import Scope
from sojourn.model.study import Study
from sojourn.model.targets import Target
from sojourn.model.units import TimeUnit, convert_time

_BY_UNIT = {"time": 1, "rate": -1, "money rate": -1}


def in_unit(project: Project, unit: TimeUnit) -> Project:
    if unit == project.time_unit:
        return project
    for study in project.studies:  # a range of a plain number has the dimension of its parameter
        with contextlib.suppress(InputError):  # a study that names nothing fails when it is run
            project = with_names(project, sorted(study.varied), (case.model for case in study.cases))
    scaler = _Scaler(project, convert_time(1, project.time_unit, unit))
    return replace(
        project,
        time_unit=unit,
        parameters=tuple(scaler.parameters[each.name] for each in project.parameters),
        models=tuple(map(scaler.model, project.models)),
        studies=tuple(scaler.study(scaler.with_options(each, project)) for each in project.studies),
        study_period=project.study_period and scaler.time(project.study_period),
    )


def _power(slot: Slot) -> int:
    return POWER_OF_TIME.get(slot.dimension, 0)


def _powers(project: Project) -> dict[str, int]:
    """Each parameter's power of time: as declared, or as all its uses such as lam, 1/tau and 2*lam agree."""
    votes: dict[str, set[int]] = {parameter.name: set() for parameter in project.parameters}
    for slot in (each for model in project.models for each in slots(model, formulas_only=True)):
        text, power = str(slot.quantity).lstrip("- "), _power(slot)
        named = powers_in(text)
        if len(named) == 1 and named[0][1] in votes:
            sign, name = named[0]
            if not power or 0.1 <= evaluate(text, {name: np.float64(1)}) <= 100:  # in 0.001*c the number is the rate
                votes[name].add(sign * power)
    agreed = {name: each.pop() for name, each in votes.items() if len(each) == 1}
    return agreed | {p.name: 1 if p.dimension == "time" else -1 for p in project.parameters if p.dimension}


def _power_of(node: Node, powers: Mapping[str, int]) -> float:
    """Of a formula. NaN where it adds or compares unlike things, or takes a function of a time."""
    match node:
        case str():
            return powers.get(node, 0)
        case Product(factors):
            return sum(sign * _power_of(factor, powers) for sign, factor in factors)
        case Call("^", (base, float(exponent))):
            return _power_of(base, powers) * exponent
        case Call("sqrt", (base,)):
            return _power_of(base, powers) / 2
        case Sum(terms):
            found = {_power_of(term, powers) for _, term in terms}
        case Call(function, arguments):
            found = {_power_of(each, powers) for each in arguments} | (set() if function in ("min", "max") else {0.0})
        case _:
            return 0.0
    return found.pop() if len(found) == 1 else math.nan


class _Scaler:
    def __init__(self, project: Project, factor: float) -> None:
        """A time is multiplied by `factor`."""
        self._factor, known = factor, {parameter.name: parameter for parameter in project.parameters}
        if faulty := sorted(known.keys() - Scope(project.parameters).sound()):
            raise InputError(f"The numbers cannot be converted until the parameter {faulty[0]} has a value.")
        self._powers = _powers(project) | ({} if TIME in known else {TIME: 1})
        self.parameters: dict[str, Parameter] = {}
        uses = {name: [n for n in names_in(each.formula) if n in known] for name, each in known.items()}
        for name in graphlib.TopologicalSorter(uses).static_order():
            parameter = known[name]
            if parameter.formula is None:
                try:
                    self.parameters[name] = parameter.scaled(partial(self._named, name))
                except InputError as error:
                    raise error.at(f"Parameter {quoted(name)}") from None
            else:
                natural = _power_of(parse(parameter.formula).tree, self._powers)
                power = self._powers.setdefault(name, int(natural) if natural in (1, -1) else 0)
                self.parameters[name] = replace(parameter, formula=self._quantity(parameter.formula, power))

    def _number(self, value: float, power: int) -> float:
        return float(f"{value * self._factor**power:.15g}") if power else value

    def time(self, value: float) -> float:
        return self._number(value, 1)

    def _named(self, name: str, value: float) -> float:
        return self._number(value, self._powers.get(name, 0))

    def _quantity(self, quantity: Quantity, power: int) -> Quantity:
        if not isinstance(quantity, str):
            return self._number(quantity, power)
        if _power_of(parse(quantity).tree, self._powers) == power:
            return quantity
        text = quantity
        for name in names_in(quantity):
            if own := self._powers.get(name):
                text = parse(text).renamed(name, f"({name}{self._times(-own)})")
        return f"({text}){self._times(power)}" if power else text

    def _times(self, power: int) -> str:
        factor = self._factor**power
        return f"*{factor:.15g}" if factor > 1 else f"/{1 / factor:.15g}"

    def model(self, model: Model) -> Model:
        view, shown = model.view, model.view.side_by_side
        if shown and shown.parameter:
            shown = replace(shown, values=tuple(self._named(shown.parameter, each) for each in shown.values))
        time, horizon = (each and self._number(each, 1) for each in (view.time, view.horizon))
        scaled = with_changes(model, {slot.path: self._quantity(slot.quantity, _power(slot)) for slot in slots(model)})
        targets = tuple(map(self._target, view.targets))
        return replace(scaled, view=replace(view, time=time, horizon=horizon, side_by_side=shown, targets=targets))

    def _target(self, target: Target) -> Target:
        power = _BY_UNIT.get(Measure.parse(target.measure).kind.unit, 0)
        return replace(target, value=self._number(target.value, power), time=target.time and self.time(target.time))

    def with_options(self, study: Study, project: Project) -> Study:
        """A new figure, such as a tank's time, has the dimension of what it replaces. Costs go by the year."""
        if study.buying is None:
            return study
        names = [case.model or project.model().name for case in study.cases[:1] if project.models]
        offers = (offer for model in project.models if model.name in names for offer in offers_of(model))
        powers = {(offer.item, offer.buy): POWER_OF_TIME.get(offer.dimension, 0) for offer in offers}
        powers |= {(name, PARAMETER): power for name, power in self._powers.items()}
        options = []
        for each in study.buying.options:
            power = powers.get((each.item, each.buy), 0)
            more, to = (value and self._number(value, power) for value in (each.more, each.to))
            options.append(replace(each, more=more, to=to))
        return replace(study, buying=replace(study.buying, options=tuple(options)))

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
