"""A checked fault tree, with its diagrams built when first needed."""

import copy
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.arrays import MEMORY_CHUNK, Floats, chunks
from sojourn.errors import InputError, quoted
from sojourn.model.fault_tree import Event, FaultTreeModel
from sojourn.model.formula import TIME
from sojourn.model.nesting import formulas_within
from sojourn.model.project import Project
from sojourn.model.record import Record, Slot, formulas
from sojourn.model.space import ParameterSpace
from sojourn.model.tree_checks import with_votes_counted
from sojourn.solvers.clocks import Clocks, Schedule
from sojourn.solvers.fault_tree.basics import basics_of
from sojourn.solvers.fault_tree.building import build
from sojourn.solvers.fault_tree.cut_sets import CutSetDiagram
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.figures import Figures
from sojourn.solvers.fault_tree.inner import InnerCurve, InnerModel
from sojourn.solvers.fault_tree.layers import TRUE, Layers
from sojourn.solvers.fault_tree.logic import Logic
from sojourn.solvers.options import Options
from sojourn.solvers.packing import Packing
from sojourn.solvers.uses import Uses
from sojourn.watch import Watch

NEGATING_GATES = "not or xor gates, or others that negate"
_CALENDAR = ("test_interval", "first_test", "overhaul_interval", "life_starts")
_TREES_KEPT = 3  # a tree, and those that are solved in turn with it


@dataclass
class _Diagrams:
    logic: Logic
    diagram: Layers | None = None
    cut_sets: CutSetDiagram | None = None


_last: dict[object, _Diagrams] = {}  # changing a rate must not build the diagrams again


class Tree:
    def __init__(self, project: Project, model: FaultTreeModel, options: Options) -> None:
        self.project, self.model = project, with_votes_counted(model, project.parameters)
        gates, events = self.model.below_top()
        self.has_houses = any(event.house is not None for event in events)
        self.basics = basics_of(model, [event for event in events if event.house is None])
        key = (
            *((gate.name, gate.type, gate.k, gate.inputs) for gate in gates),
            *((event.name, event.house) for event in events),
            *(basic.strikes for basic in self.basics if len(basic.strikes) > 1),
        )
        known = _last.pop(key, None)
        self._diagrams = _last[key] = known or _Diagrams(Logic(self.model, self.basics))
        for old in list(_last)[:-_TREES_KEPT]:
            _last.pop(old, None)
        self.logic = self._diagrams.logic
        self.has_negation = self.logic.has_negation

        by_name, parameters = {event.name: event for event in model.events}, {p.name: p for p in project.parameters}
        struck = [by_name[name] for name in dict.fromkeys(name for basic in self.basics for name in basic.strikes)]
        inner = list(dict.fromkeys(event.model for event in struck if event.model is not None))
        causes = {basic.cause.name: basic.cause for basic in self.basics if basic.cause is not None}
        self._records: list[Record] = [*struck, *causes.values()]
        self._inner_texts = [text for name in inner for text in formulas_within(project, project.model(name))]
        texts = [text for record in self._records for text in formulas(record)]
        self.space = ParameterSpace(parameters, texts + self._inner_texts)
        self.inner = {name: InnerModel(project, name, self.space, options) for name in inner}
        self._packings: dict[bool, Packing] = {}
        self._figures = Figures(by_name, self.basics, self.space, has_time=TIME not in parameters)
        self.events = self._figures.events  # whose figures each basic event has
        self.timed = [self.events[row] for row in self._figures.timed]  # whose probability is a formula in t

    @cached_property
    def uses(self) -> Uses:
        return Uses(self._records, self._inner_texts)

    def clocks(self) -> list[Clocks]:
        schedules: list[Schedule] = []
        for event in self.events:
            if (interval := event.test_interval) is not None:
                first = interval if event.first_test is None else event.first_test
                schedules.append((first, interval, event.test.duration if event.test else 0.0))
            if event.overhaul_interval is not None:
                schedules.append((event.overhaul_interval, event.overhaul_interval, 0.0))
        inner = [clocks for model in self.inner.values() for clocks in model.evaluator.clocks()]
        return Clocks.of(self.space, schedules) + inner

    def packing(self, *, keeps_calendar: bool) -> Packing:
        """For the parameters that change only the figures of events, and perhaps not the times of their tests."""
        if keeps_calendar not in self._packings:
            struck = defaultdict(list)
            for row, basic in enumerate(self.basics):
                for name in basic.strikes:
                    struck[name].append(row)

            def basics(record: Record, slot: Slot) -> list[int] | None:
                is_plain = slot.record is record and slot.field.name not in _CALENDAR
                return struck[record.name] if isinstance(record, Event) and (is_plain or not keeps_calendar) else None

            self._packings[keeps_calendar] = Packing(self.uses.parts(self.space, basics))
        return self._packings[keeps_calendar]

    def diagram(self, watch: Watch) -> Layers:
        if self._diagrams.diagram is None:
            self._diagrams.diagram = build(self.logic, watch)
        return self._diagrams.diagram

    def cut_sets(self, watch: Watch) -> CutSetDiagram:
        if self.has_negation:
            message = f"A tree with {NEGATING_GATES}, has no minimal cut sets: a repair can make it fail."
            raise InputError(message, code="no-cut-sets")
        if self._diagrams.cut_sets is None:
            self._diagrams.cut_sets = CutSetDiagram(self.diagram(watch.part(0.0, 0.5)), watch.part(0.5, 1.0))
        return self._diagrams.cut_sets

    def inputs(self, points: Floats, watch: Watch = Watch()) -> Events:  # noqa: B008
        curves = {name: InnerCurve(model, points, watch.held_at(0.0)) for name, model in self.inner.items()}
        inner = {row: curves[event.model] for row, event in enumerate(self.events) if event.model is not None}
        return self._figures.at(points, inner)

    def nominal(self, watch: Watch = Watch()) -> Events:  # noqa: B008
        return self.inputs(self.space.nominal[None, :], watch)

    def top_at(
        self, events: Events, times: Floats, with_rate: bool, watch: Watch, only: list[int] | None = None
    ) -> Floats:
        """[3, batch, time]: the top's probability, its complement, and its frequency if that is asked for.

        With `only` some events, the others never occur.
        """
        found = np.empty((3, events.batch, times.shape[-1]))
        others = np.arange(0) if only is None else np.setdiff1d(np.arange(events.count), only)
        for part in chunks(times.shape[-1], len(events.modes.rate) * events.batch, MEMORY_CHUNK):
            down, up, frequency = events.at(times[..., part], with_rate)
            down[others], up[others] = 0.0, 1.0
            shape = (events.count, events.batch * down.shape[2])
            rates = None if frequency is None else frequency.reshape(shape)
            top = self.diagram(watch).probability(down.reshape(shape), up.reshape(shape), rates, watch)
            found[:, :, part] = np.maximum(top, 0.0).reshape(3, events.batch, -1)
        return found

    def in_step(self) -> "Tree":
        """The same tree with its inner models simulated `in_step`."""
        twin = copy.copy(self)
        twin.inner = {name: copy.copy(model) for name, model in self.inner.items()}
        for model in twin.inner.values():
            model.evaluator = model.evaluator.in_step()
        return twin

    def no_long_run(self) -> str | None:
        """Why it has no steady values, if it has none."""
        if self.timed:
            return f"The probability of {named(self.timed[0])} depends on t, so there is no long run. Ask for a time."
        reasons = ((name, model.evaluator.no_long_run) for name, model in self.inner.items())
        return next((f"Model {quoted(name)}: {reason}" for name, reason in reasons if reason), None)

    def never_repaired(self) -> list[Event]:
        """The events that, in the long run, have occurred for good."""
        return [
            event
            for event in self.events
            if event.kind in ("never repaired", "ageing")
            or (event.test_coverage not in (None, 1) and event.overhaul_interval is None)
        ]

    def lambda_tau_obstacle(self) -> str | None:
        """Why lambda-tau does not apply, if it does not."""
        if self.has_negation:
            return f"the tree has {NEGATING_GATES}"
        odd = next((event for event in self.events if event.kind != "repairable" or event.initial_probability), None)
        if odd is not None:
            return f"{named(odd)} is not given by a failure rate and a repair time alone"
        if not self.events or (self.has_houses and self.diagram(Watch()).root <= TRUE):
            return "its house events alone decide the top"
        return None


def named(event: Event) -> str:
    """As it reads inside a sentence."""
    return f"event {quoted(event.name)}"
