"""Events that are other models. Another tree is written into this one; any other model has its own solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted
from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel, Gate
from sojourn.model.formula import unused
from sojourn.model.measures import Measure, Query
from sojourn.model.project import Project
from sojourn.model.space import ParameterSpace
from sojourn.model.states import StateModel
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.solvers.fault_tree.events import Chances
from sojourn.solvers.options import Options
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.states.diagram import DiagramChain

MAX_WRITTEN_IN = 200_000  # gates and events, since each use of an inner tree is a copy of it


def with_trees_written_in(project: Project, model: FaultTreeModel) -> FaultTreeModel:
    """The tree with a copy of each inner tree in its event's place, so that their proof tests keep their phases."""
    trees = {each.name: each for each in project.models if isinstance(each, FaultTreeModel)}
    if not any(event.model in trees for event in model.events):
        return model
    gates, events = model.below_top()
    causes, kept, used = list(model.common_causes), [], {event.name for event in events}
    events += [event for event in model.events if event.model is None and event.name not in used]  # of common causes
    taken = set(_names(model))
    for event in events:
        if event.model not in trees:
            kept.append(event)
            continue
        inner, new = trees[event.model], {}
        for name in _names(inner):
            new[name] = unused(f"{event.name} / {name}", taken)
            taken.add(new[name])
        if len(taken) > MAX_WRITTEN_IN:
            raise InputError(f"With the trees inside it, the tree has more than {MAX_WRITTEN_IN:,} gates and events.")
        gates.append(Gate(event.name, "or", inputs=(new[inner.top],)))
        gates += [replace(g, name=new[g.name], inputs=tuple(new[n] for n in g.inputs)) for g in inner.gates]
        events += [replace(each, name=new[each.name]) for each in inner.events]
        causes += [replace(c, name=new[c.name], members=tuple(new[n] for n in c.members)) for c in inner.common_causes]
    return replace(model, gates=tuple(gates), events=tuple(kept), common_causes=tuple(causes))


def _names(model: FaultTreeModel) -> list[str]:
    return list(dict.fromkeys(row.name for _, rows in model.named_sets() for row in rows))


def _markov_chain(project: Project, model: StateModel, evaluator: Evaluator) -> "DiagramChain | None":
    """If all its rates are constant."""
    from sojourn.solvers.markov.evaluator import MarkovEvaluator  # scipy would slow the start of every tree
    from sojourn.solvers.states.diagram import DiagramChain

    return DiagramChain(project, model) if isinstance(evaluator, MarkovEvaluator) else None


class InnerModel:
    """A model as an event sees it: it has failed whenever it is unavailable."""

    def __init__(self, project: Project, name: str, space: ParameterSpace, options: Options) -> None:
        model = project.model(name)
        if isinstance(model, StateModel):
            states = (replace(state, status="failed") if state.status == "down" else state for state in model.states)
            model = replace(model, states=tuple(states), cash_flows=())
        # A plant does not count its planned stops among its failures.
        self.counts_every_stop = not (isinstance(model, EquipmentModel) and model.tasks)
        own = Options(
            method="exact" if isinstance(model, FaultTreeModel) else "auto", seed=options.seed, events=options.events
        )
        self.name, self.evaluator = name, compile_model(project, model, own)
        self.chain = _markov_chain(project, model, self.evaluator) if isinstance(model, StateModel) else None
        self._columns = [space.names.index(each) for each in self.evaluator.space.names]

    def chain_numbers(self, points: Floats) -> tuple[Floats, Floats]:
        """The rates and the start of its `chain`, at points of the outer model."""
        assert self.chain is not None
        inputs = self.chain.inputs(points[:, self._columns])
        return inputs.rates, inputs.initial

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        """At points of the outer model. Those that differ only in its other parameters are solved once."""
        distinct, index = np.unique(points[:, self._columns], axis=0, return_inverse=True)
        if self.evaluator.no_long_run and any(q.time == np.inf and q.measure.name != "mttf" for q in queries):
            raise InputError(f"Model {quoted(self.name)}: {self.evaluator.no_long_run}", code="no-steady-value")
        found = self.evaluator.evaluate(distinct, queries, watch)
        return Evaluation(found.values[index.ravel()], found.errors[index.ravel()], found.methods)


@dataclass
class InnerCurve:
    """An inner model's chances for one batch. While it `is_nudged`, they are worse by their estimated errors."""

    model: InnerModel
    points: Floats
    watch: Watch
    is_nudged: bool = False
    _known: dict[tuple[bytes, bool], Evaluation] = field(default_factory=dict)

    def at(self, times: Floats, with_frequency: bool) -> Chances:
        names = ["unavailability", "availability", "failure_frequency"][: 3 if with_frequency else 2]
        key = (times.tobytes(), with_frequency)
        if key not in self._known:
            queries = [Query(Measure(name), time) for name in names for time in times.tolist()]
            self._known[key] = self.model.evaluate(self.points, queries, self.watch)
        shape = (len(self.points), len(names), len(times))
        values, errors = (
            each.reshape(shape).swapaxes(0, 1) for each in (self._known[key].values, self._known[key].errors)
        )
        if self.is_nudged:
            values = values + errors * np.array([1, -1, 1])[: len(names), None, None]
        return Chances(*values)
