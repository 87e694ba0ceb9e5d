"""A checked fault tree, with its diagrams built when first needed."""

from dataclasses import dataclass

import numpy as np

from sojourn.arrays import EPSILON, Floats
from sojourn.errors import InputError
from sojourn.model.fault_tree import Event, FaultTreeModel
from sojourn.model.fields import meaning_of, quantity_fields
from sojourn.model.project import Project
from sojourn.model.record import formulas
from sojourn.model.space import ParameterSpace
from sojourn.model.tree_checks import with_votes_counted
from sojourn.solvers.column import Column
from sojourn.solvers.fault_tree.building import build
from sojourn.solvers.fault_tree.cut_sets import CutSetDiagram
from sojourn.solvers.fault_tree.layers import TRUE, Layers
from sojourn.solvers.fault_tree.logic import Logic
from sojourn.watch import Watch

_SAME_MOMENT = 1e-12  # relative: a time that only rounding puts after a test is the moment of that test
_ROUNDING_PER_EVENT = 8 * EPSILON  # relative; nothing is subtracted, so the roundings only add up
_EXTRA_ROUNDINGS = 8  # as many events' worth, for the formulas before and after the diagram


@dataclass(frozen=True)
class Events:
    """The events' numbers as [event, batch]. A fixed probability is a start with no failures and no repairs."""

    rate: Floats
    repair: Floats  # a rate; 0 if never repaired
    interval: Floats  # 0 if never tested
    first: Floats
    initial: Floats

    @property
    def rounding(self) -> float:
        """The relative error of a result that is worked out from them on a diagram."""
        return _ROUNDING_PER_EVENT * (len(self.rate) + _EXTRA_ROUNDINGS)

    def take(self, columns: list[int]) -> "Events":
        return Events(*(values[:, columns] for values in vars(self).values()))

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The probabilities [event, batch, time] of being down and up, at times [time] or [event, time].

        At the moment of a test the fault is still hidden. An infinite time is the long run.
        """
        rate, repair, interval, first, initial = (values[:, :, None] for values in vars(self).values())
        times = times[:, None, :] if times.ndim == 2 else times
        with np.errstate(all="ignore"):
            since = times - first
            tests = np.ceil(since / interval * (1 - _SAME_MOMENT)) - 1
            age = np.where((interval > 0) & (since > 0), since - tests * interval, times)
            total = rate + repair
            exponent = np.where(total > 0, total * age, 0.0)
            kept, moved = np.exp(-exponent), -np.expm1(-exponent) / np.where(total > 0, total, 1.0)
        return initial * kept + rate * moved, (1 - initial) * kept + repair * moved


@dataclass
class _Diagrams:
    logic: Logic
    diagram: Layers | None = None
    cut_sets: CutSetDiagram | None = None


_last: dict[object, _Diagrams] = {}  # changing a rate must not build the diagrams again


class Tree:
    def __init__(self, project: Project, model: FaultTreeModel) -> None:
        if model.format_version() > 1:
            raise InputError("This tree uses gates, events or common causes that cannot be solved yet.")
        self.model = model = with_votes_counted(model, project.parameters)
        gates, events = model.below_top()
        key = (*((g.name, g.type, g.k, g.inputs) for g in gates), *((e.name, e.house) for e in events))
        self._diagrams = _last.get(key) or _Diagrams(Logic(model))
        _last.clear()
        _last[key] = self._diagrams
        self.events = [event for event in events if event.house is None]
        self.has_negation = model.has_negation
        self.space = ParameterSpace(
            {p.name: p for p in project.parameters}, (f for e in self.events for f in formulas(e))
        )

        def column(field: str) -> Column:
            quantities = [getattr(event, field) for event in self.events]
            words = field.replace("_", " ")
            return Column(
                [q or 0.0 for q in quantities],
                lambda row: f"{self.events[row].title}: Its {words}",
                meaning_of(Event, field).allowed,
            )

        self._columns = {field.name: column(field.name) for field in quantity_fields(Event)}

    def diagram(self, watch: Watch) -> Layers:
        if self._diagrams.diagram is None:
            self._diagrams.diagram = build(self._diagrams.logic, watch)
        return self._diagrams.diagram

    def cut_sets(self, watch: Watch) -> CutSetDiagram:
        if self.has_negation:
            raise InputError("A tree with not or xor gates has no minimal cut sets: a repair can make it fail.")
        if self._diagrams.cut_sets is None:
            self._diagrams.cut_sets = CutSetDiagram(self.diagram(watch.part(0.0, 0.5)), watch.part(0.5, 1.0))
        return self._diagrams.cut_sets

    def inputs(self, points: Floats) -> Events:
        values = self.space.values(points)
        given = {field: column.at(self.space, points, values).T for field, column in self._columns.items()}
        time, interval = given["repair_time"], given["test_interval"]
        repair = np.divide(1, time, out=np.zeros_like(time), where=time > 0)
        return Events(
            given["failure_rate"],
            repair,
            interval,
            given["first_test"],
            given["probability"] + given["initial_probability"],
        )

    def lambda_tau_obstacle(self) -> str | None:
        """Why lambda-tau does not apply, if it does not."""
        if self.has_negation:
            return "the tree has not or xor gates"
        odd = next((event for event in self.events if event.kind != "repairable" or event.initial_probability), None)
        if odd is not None:
            return f"{odd.title[0].lower()}{odd.title[1:]} is not given by a failure rate and a repair time alone"
        if not self.events or (
            len(self.events) < len(self.model.below_top()[1]) and self.diagram(Watch()).root <= TRUE
        ):
            return "its house events alone decide the top"
        return None
