"""The chain of a state diagram."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import InputError, quoted
from sojourn.model import distributions
from sojourn.model.arithmetic import Number, enclose, evaluate
from sojourn.model.distributions import DISTRIBUTIONS, Law
from sojourn.model.fields import meaning_of
from sojourn.model.formula import TIME, names_in
from sojourn.model.limits import ANY, FRACTION, LARGEST, NOT_NEGATIVE, place
from sojourn.model.measures import Measure
from sojourn.model.money import CashFlow
from sojourn.model.project import Project
from sojourn.model.record import Quantity, Record, Slot, formulas
from sojourn.model.space import ParameterSpace
from sojourn.model.state_checks import ROUNDING
from sojourn.model.states import WORKING, StateModel, Timer, Transition
from sojourn.model.timer_checks import WHOLE
from sojourn.solvers.column import Column
from sojourn.solvers.packing import Packing
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.graph import Graph
from sojourn.solvers.uses import Uses

# How far a curve over time is drawn, in mean lengths of the slowest timer.
_FAR_APART = 5  # if it is so many times as long as the quickest, the quick ones would be lost in a long curve
_FEW_ROUNDS, _MANY_ROUNDS = 3, 8  # in that case, and otherwise


def check_calendar(laws: Mapping[str, Law], time: float) -> None:
    """Refuses a time that lies beyond the end of one of these timers, which are read by the calendar."""
    for name, law in laws.items():
        if time >= (end := np.min(law.end)):
            raise InputError(
                f"Timer {quoted(name)} is sure to have ended by t = {end:g}, so from then on it has no hazard for the "
                "calendar reading. Read it by its age or its mean.",
                code="calendar-reading",
            )


class DiagramChain:
    """The model's states, and a last, failed one that holds the probability of never starting.

    An arrow has a constant rate, a rate that varies with t, or an ageing timer. Timers that are read by
    their mean, or that are exponential anyway, become constant rates; `simplify` lets a shape of 1 count.
    """

    def __init__(self, project: Project, model: StateModel, *, simplify: bool = True) -> None:
        self.model = model
        parameters = {p.name: p for p in project.parameters}
        self.space = ParameterSpace(parameters, formulas(model))
        states, arrows = model.states, model.transitions
        number = {state.name: row for row, state in enumerate(states)}
        self.graph = Graph(
            len(number) + 1,
            np.array([number[arrow.source] for arrow in arrows], dtype=np.intp),
            np.array([number[arrow.target] for arrow in arrows], dtype=np.intp),
        )
        self.working = np.array([*(state.status in WORKING for state in states), False])
        self.failed = np.array([*(state.status == "failed" for state in states), True])
        self.has_capacities = any(state.capacity is not None for state in states)
        self.cash_flows: Sequence[CashFlow] = model.cash_flows

        self.timer_arrows: dict[str, list[int]] = {}
        for row, arrow in enumerate(arrows):
            if arrow.timer is not None:
                self.timer_arrows.setdefault(arrow.timer, []).append(row)
        self._splits: dict[tuple[str, str], list[int]] = {}
        for name, rows in self.timer_arrows.items():
            for row in rows:
                self._splits.setdefault((arrows[row].source, name), []).append(row)
        self._splits = {
            key: rows for key, rows in self._splits.items() if any(isinstance(arrows[r].probability, str) for r in rows)
        }
        self._timers = {timer.name: timer for timer in model.timers if timer.name in self.timer_arrows}
        general = [name for name, timer in self._timers.items() if not self._is_memoryless(timer, simplify)]
        self.ageing = general if model.timer_reading == "age" else []
        self.calendar = general if model.timer_reading == "calendar" else []
        self._constant = [name for name in self._timers if name not in (*self.ageing, *self.calendar)]
        timed = {r for r in {a.rate for a in arrows} if TIME in names_in(r) and TIME not in parameters}
        varying = [row for row, arrow in enumerate(arrows) if arrow.rate in timed or arrow.timer in self.calendar]
        self.varying = np.array(varying, dtype=np.intp)

        def of(rows: Sequence[Any], noun: str) -> Callable[[int], str]:
            return lambda row: f"{rows[row].title}: Its {noun}"

        self._branches = Column([a.probability for a in arrows], of(arrows, "probability"), FRACTION)
        self._columns = (
            Column(
                [0.0 if a.rate is None or a.rate in timed else a.rate for a in arrows], of(arrows, "rate"), NOT_NEGATIVE
            ),
            Column([s.initial for s in states], of(states, "initial probability"), FRACTION),
            Column([s.output for s in states], of(states, "capacity"), NOT_NEGATIVE),
            Column([flow.amount or 0.0 for flow in model.cash_flows], of(model.cash_flows, "amount"), ANY),
        )

    def _is_memoryless(self, timer: Timer, simplify: bool) -> bool:
        shape = DISTRIBUTIONS[timer.distribution].memoryless_at
        if not simplify or shape is None or timer.shape is None:
            return timer.distribution == "exponential"
        return all(end == shape for end in enclose(timer.shape, self.space.ranges(*self.space.cut(0.0))))

    @cached_property
    def packing(self) -> Packing:
        """For the parameters that change only the constant rates of arrows."""

        def arrows(_: Record, slot: Slot) -> list[int] | None:
            if isinstance(slot.row, Timer):
                return self.timer_arrows.get(slot.row.name, [])
            return [int(slot.place[1])] if isinstance(slot.row, Transition) and slot.field.name == "rate" else None

        return Packing(Uses([self.model]).parts(self.space, arrows))

    def inputs(self, points: Floats) -> DiagramInputs:
        values = self.space.values(points)
        rates, initial, capacity, amounts = (column.at(self.space, points, values) for column in self._columns)
        for name, law in self.laws(points, self._constant).items():
            rates[:, self.timer_arrows[name]] = 1 / np.maximum(law.mean, 1 / LARGEST)[:, None]
        rest = 1 - initial.sum(axis=1, keepdims=True)
        if rest.min() < -ROUNDING:
            where = place(self.space, points[rest.argmin()])
            raise InputError(
                f"Model {quoted(self.model.name)}: The initial probabilities add up to more than 1{where}."
            )
        rest[rest < ROUNDING] = 0.0
        shares = self._branches.at(self.space, points, values)
        for (state, timer), rows in self._splits.items():  # a study can move one branch without the others
            if WHOLE.excludes(shares[:, rows].sum(axis=1)).any():
                raise InputError(
                    f"State {quoted(state)}: The branches of the timer {quoted(timer)} do not add up to 1."
                )
        rates *= shares
        return DiagramInputs(points, rates, np.hstack([initial, rest]), np.hstack([capacity, 0 * rest]), amounts)

    def branches(self, points: Floats) -> Floats:
        return self._branches.at(self.space, points, self.space.values(points))

    def laws(self, points: Floats, names: Sequence[str]) -> dict[str, Law]:
        values = self.space.values(points) if names else {}
        laws = {}
        for name in names:
            timer, given = self._timers[name], {}
            for field, quantity in timer.given.items():
                given[field] = found = np.full(len(points), evaluate(quantity, values))
                allowed = meaning_of(type(timer), field).allowed
                if len(wrong := np.flatnonzero(allowed.excludes(found))):
                    objection = allowed.objection(found[wrong[0]]) + place(self.space, points[wrong[0]])
                    raise InputError(f"Timer {quoted(name)}: Its {field} is {objection}.")
            laws[name] = distributions.build(timer.distribution, given)
        return laws

    def varying_rates(self, points: Floats) -> Callable[[Floats], Floats]:
        """A function from times to the rates [batch, time, arrow] of the varying arrows."""
        arrows = [self.model.transitions[row] for row in self.varying.tolist()]
        values: dict[str, Number] = {
            name: np.asarray(value)[..., None] for name, value in self.space.values(points).items()
        }
        laws = {name: law.mapped(lambda _, v: v[:, None]) for name, law in self.laws(points, self.calendar).items()}
        shares = self.branches(points)[:, None, self.varying]
        sources: dict[tuple[Quantity | None, str | None], list[int]] = {}
        for column, arrow in enumerate(arrows):
            sources.setdefault((arrow.rate, arrow.timer), []).append(column)

        def at(times: Floats) -> Floats:
            check_calendar(laws, float(times.max()))
            rates = np.empty((len(points), len(times), len(arrows)))
            for (rate, timer), columns in sources.items():
                with np.errstate(all="ignore"):
                    found = laws[timer].hazard(times) if timer else evaluate(rate or 0.0, values | {TIME: times})
                rates[:, :, columns] = np.asarray(found)[..., None]
            if (wrong := ~((rates >= 0) & (np.isfinite(rates) | (times == 0)[:, None]))).any():
                point, time, column = np.argwhere(wrong)[0]
                objection = NOT_NEGATIVE.objection(rates[point, time, column])
                where = f"at t = {times[time]:.6g}{place(self.space, points[point])}"
                raise InputError(f"{arrows[column].title}: Its rate is {objection} {where}.")
            return np.where(shares > 0, rates, 0.0) * shares

        return at

    def groups(self) -> list[Measure]:
        """The probability of each group of states, and the frequency of each group of transitions."""
        clear = []
        for group in sorted(self.model.state_groups()):
            with contextlib.suppress(InputError):  # its name also stands for another set
                self.model.state_set(group)
                clear.append(Measure("P", group))
        return clear + [Measure("F", group) for group in self.model.transition_groups()]

    def time_scale(self) -> float | None:
        means = [float(law.mean[0]) for law in self.laws(self.space.nominal[None, :], self.ageing).values()]
        if not means:
            return None
        rounds = _FEW_ROUNDS if max(means) > _FAR_APART * min(means) else _MANY_ROUNDS
        return rounds * max(means) or None

    def state_set(self, name: str) -> Flags:
        members = np.zeros(self.graph.size, dtype=bool)
        members[self.model.state_set(name)] = True
        members[-1] = name == "failed" and np.array_equal(members[:-1], self.failed[:-1])
        return members

    def transition_set(self, group: str) -> Flags:
        members = np.zeros(len(self.model.transitions), dtype=bool)
        members[self.model.transition_set(group)] = True
        return members

    def no_long_run(self) -> str:
        """Why a model with varying rates has no steady values."""
        arrow = self.model.transitions[self.varying[0]]
        cause = "is read by the calendar" if arrow.timer else "has a rate that depends on t"
        return f"{arrow.title} {cause}, so the model has no steady state. Ask for a time."
