"""The chain of a state diagram."""

from collections.abc import Mapping, Sequence

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import InputError, quoted
from sojourn.model.arithmetic import Number, evaluate
from sojourn.model.limits import FRACTION, NOT_NEGATIVE, Allowed, place
from sojourn.model.project import Project
from sojourn.model.record import Quantity, formulas
from sojourn.model.space import ParameterSpace
from sojourn.model.state_checks import ROUNDING
from sojourn.model.states import WORKING, State, StateModel, Transition
from sojourn.solvers.markov.chain import Numbers
from sojourn.solvers.markov.graph import Graph


class _Column:
    """One quantity of every row of a table. Each distinct formula is evaluated once."""

    def __init__(self, rows: Sequence[State | Transition], field: str, noun: str, allowed: Allowed) -> None:
        self.rows, self.noun, self.allowed = rows, noun, allowed
        distinct: dict[Quantity, int] = {}
        index = [distinct.setdefault(getattr(row, field), len(distinct)) for row in rows]
        self.index = np.array(index, dtype=np.intp)
        self.constants = np.array([0.0 if isinstance(q, str) else q for q in distinct], dtype=float)
        self.formulas = [(i, q) for q, i in distinct.items() if isinstance(q, str)]

    def at(self, space: ParameterSpace, points: Floats, values: Mapping[str, Number]) -> Floats:
        table = np.tile(self.constants, (len(points), 1))
        for column, text in self.formulas:
            table[:, column] = evaluate(text, values)
        if self.formulas and (wrong := self.allowed.excludes(table)).any():
            point, column = np.argwhere(wrong)[0]
            culprit = self.rows[int(np.argmax(self.index == column))]
            objection = self.allowed.objection(table[point, column]) + place(space, points[point])
            raise InputError(f"{culprit.title}: Its {self.noun} is {objection}.")
        return table[:, self.index]


class DiagramChain:
    """The model's states, and a last, failed one that holds the probability of never starting."""

    def __init__(self, project: Project, model: StateModel) -> None:
        self._model = model
        self.space = ParameterSpace({p.name: p for p in project.parameters}, formulas(model))
        number = {state.name: row for row, state in enumerate(model.states)}
        self.graph = Graph(
            len(number) + 1,
            np.array([number[transition.source] for transition in model.transitions], dtype=np.intp),
            np.array([number[transition.target] for transition in model.transitions], dtype=np.intp),
        )
        self.working = np.array([*(state.status in WORKING for state in model.states), False])
        self.failed = np.array([*(state.status == "failed" for state in model.states), True])
        self.has_capacities = any(state.capacity is not None for state in model.states)
        self._columns = (
            _Column(model.transitions, "rate", "rate", NOT_NEGATIVE),
            _Column(model.transitions, "probability", "probability", FRACTION),
            _Column(model.states, "initial", "initial probability", FRACTION),
            _Column(model.states, "output", "capacity", NOT_NEGATIVE),
        )

    def numbers(self, points: Floats) -> Numbers:
        values = self.space.values(points)
        rates, branches, initial, capacity = (c.at(self.space, points, values) for c in self._columns)
        rest = 1 - initial.sum(axis=1, keepdims=True)
        if rest.min() < -ROUNDING:
            where = place(self.space, points[rest.argmin()])
            name = quoted(self._model.name)
            raise InputError(f"Model {name}: The initial probabilities add up to more than 1{where}.")
        rest[rest < ROUNDING] = 0.0
        return Numbers(rates * branches, np.hstack([initial, rest]), np.hstack([capacity, 0 * rest]))

    def state_set(self, name: str) -> Flags:
        members = np.zeros(self.graph.size, dtype=bool)
        members[self._model.state_set(name)] = True
        members[-1] = name == "failed" and np.array_equal(members[:-1], self.failed[:-1])
        return members

    def transition_set(self, group: str) -> Flags:
        members = np.zeros(len(self._model.transitions), dtype=bool)
        members[self._model.transition_set(group)] = True
        return members
