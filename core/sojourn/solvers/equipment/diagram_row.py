"""An independent row that is a state diagram, solved by that diagram's own method."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats
from sojourn.errors import quoted
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.states import StateModel
from sojourn.model.timing import Timing
from sojourn.solvers.equipment.inputs import Inputs
from sojourn.solvers.equipment.like_rows import RowGroup, RowStates
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.markov.evaluator import MarkovEvaluator
from sojourn.solvers.plant.diagrams import diagram_levels
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.regenerative.evaluator import RegenerativeEvaluator
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.graph import FLOOR, Quality
from sojourn.watch import Watch

_FAILURES = "failures"  # the group of the transitions into the states that were drawn as failed


def _as_row(diagram: StateModel, levels: Floats) -> StateModel:
    """The diagram with just the states at level 0 as failed, which is what the plant sees of it."""
    failed = {state.name for state in diagram.states if state.status == "failed"}
    states = [
        replace(state, status="up" if level else "failed", groups=())
        for state, level in zip(diagram.states, levels[:-1], strict=True)
    ]
    transitions = [
        replace(each, groups=(_FAILURES,) if each.target in failed and each.source not in failed else ())
        for each in diagram.transitions
    ]
    return replace(diagram, states=tuple(states), transitions=tuple(transitions), cash_flows=())


class DiagramRow(RowGroup):
    """It takes no crew, and counts as failed whenever its level is below 1."""

    count = 1

    def __init__(self, plant: Plant, row: int) -> None:
        self._plant, diagram = plant, plant.diagrams[row]
        levels = diagram_levels(diagram, plant.space, plant.space.nominal[None, :])[0]
        self.rows, self.stops = [row], np.zeros(len(levels), dtype=bool)
        self.worn = self.under_repair = self.waiting = np.zeros(len(levels), dtype=np.intp)
        self.failed = (levels < 1).astype(np.intp)
        self._chain = DiagramChain(plant.project, _as_row(diagram, levels))
        self._columns = [plant.space.names.index(name) for name in self._chain.space.names]
        self._solver: Evaluator = MarkovEvaluator(self._chain)
        self.has_timers = bool(self._chain.ageing)
        self.obstacle = self._choose_solver(diagram)

    def _choose_solver(self, diagram: StateModel) -> str | None:
        """Returns why there is none, as words to follow "because"."""
        name = f"the diagram {quoted(diagram.name)}"
        if len(self._chain.varying):
            return f"the rates of {name} change with time"
        if any(low <= 0 < high for low, high in (self._plant.scope.ends(state.output) for state in diagram.states)):
            return f"a rough capacity in {name} may be 0 or not"
        if not self.has_timers:
            return None
        if (obstacle := Timing(self._chain.model, self._chain.ageing).obstacle()) is None:
            self._solver = solver = RegenerativeEvaluator(self._chain)
            obstacle = solver.obstacle()
        return obstacle and f"in {name}, {obstacle}"

    def _ask(
        self, inputs: Inputs, measures: Sequence[Measure], times: Sequence[float], watch: Watch
    ) -> tuple[Floats, Quality]:
        """[measure, batch, time]."""
        queries = [Query(measure, time) for measure in measures for time in times]
        found = self._solver.evaluate(inputs.points[:, self._columns], queries, watch)
        matters = np.isfinite(found.values) & (found.values > FLOOR)
        quality = Quality(found.methods[0], float((found.errors[matters] / found.values[matters]).max(initial=0.0)))
        return found.values.reshape(len(inputs.points), len(measures), -1).swapaxes(0, 1), quality

    def solve(self, inputs: Inputs, times: Floats | None, watch: Watch) -> RowStates:
        size, counted = len(self.failed), self._chain.model.transition_groups()
        measures = [*(Measure("state", str(state)) for state in range(size)), Measure("failure_frequency")]
        measures += [Measure("F", group) for group in counted]
        found, quality = self._ask(inputs, measures, [STEADY] if times is None else times.tolist(), watch)
        failures = found[size + 1 :] if counted else np.zeros_like(found[:1])
        return RowStates(found[None, :size], found[size : size + 1], failures, np.zeros_like(failures), quality)

    def survival(self, inputs: Inputs, times: Floats, watch: Watch) -> tuple[Floats, Quality]:
        """[1, batch, time, alive or not]."""
        sides = [Measure("reliability"), Measure("reliability", opposite=True)]
        found, quality = self._ask(inputs, sides, times.tolist(), watch)
        return np.moveaxis(found, 0, -1)[None], quality

    def mean_lives(self, inputs: Inputs, watch: Watch) -> Floats:
        """[batch, 1]."""
        return np.asarray(self._ask(inputs, [Measure("mttf")], [STEADY], watch)[0][0])

    def speed(self, inputs: Inputs) -> float:
        return 2 * self._chain.graph.fastest(self._chain.inputs(inputs.points[:, self._columns]).rates)
