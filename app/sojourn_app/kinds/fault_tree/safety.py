"""A tree as a safety function in low demand: its PFDavg, its sawtooth, and the share of each part."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from sojourn import Estimate
from sojourn.model.fault_tree import Event, FaultTreeModel, Gate, Part
from sojourn.model.formula import unused
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.compiler import compile_model
from sojourn.watch import Watch
from sojourn_app.analysis import Run
from sojourn_app.editing.grids import Lookup

PARTS: dict[Part, str] = {"sensor": "Sensors", "logic": "Logic", "final element": "Final elements"}
HIGHEST_SIL = 4

_TEETH = 3  # intervals of the rarest test that are drawn, if there is no mission time
_MOST_TEETH = 150  # of one interval; more would only blacken the chart
_MENDING = (1, 3, 6)  # repair times after a test
_MOST_POINTS = 3000
_EVEN_POINTS = 121
_JUST_AFTER = 1 + 1e-9  # at the moment of a test the fault is still hidden


@dataclass(frozen=True)
class Safety:
    pfd: Estimate  # the average
    sawtooth: Sequence[Estimate] = ()
    parts: dict[Part, float] = field(default_factory=dict)  # the PFDavg of each alone; None is whatever has no part


def sil_of(pfd: float) -> int:
    """The band of IEC 61508-1 for low demand, or 0 for none. SIL 2 runs from 0.001 to just under 0.01."""
    return next((sil for sil in range(HIGHEST_SIL, 0, -1) if pfd < float(f"1e-{sil}")), 0)


def has_parts(model: FaultTreeModel) -> bool:
    return any(gate.part for gate in model.gates) or any(event.part for event in model.events)


def is_safety_function(model: FaultTreeModel) -> bool:
    return has_parts(model) or any(event.test_interval is not None for event in model.events)


def average_at(moment: float) -> Query:
    """PFDavg: over the mission time, or over the cycle of the tests in the long run."""
    return Query(Measure("mean_unavailability" if 0 < moment < STEADY else "unavailability"), moment)


def branches_by_part(model: FaultTreeModel) -> dict[Part, list[str]]:
    """The inputs of the OR gates at the top. A branch has its own part, or the one that all its inputs have."""
    gates, events = model.below_top()
    parts: dict[str, Part] = {event.name: event.part for event in events}
    for gate in gates:
        below = {parts[name] for name in gate.inputs}
        parts[gate.name] = gate.part or (below.pop() if len(below) == 1 else None)
    ors = {gate.name: gate.inputs for gate in gates if gate.type == "or"}
    found: dict[Part, list[str]] = {}
    pending, seen = [model.top], {model.top}
    for name in pending:
        if parts[name] is None and name in ors:
            pending += (each for each in dict.fromkeys(ors[name]) if each not in seen)
            seen.update(ors[name])
        else:
            found.setdefault(parts[name], []).append(name)
    return found


def solve_parts(run: Run, model: FaultTreeModel, query: Query, watch: Watch) -> dict[Part, float]:
    """Each part is solved as a tree of its own. Nothing, unless the top is an OR of branches that have parts."""
    branches = branches_by_part(model)
    if not any(branches):
        return {}
    top, found = unused("part", {gate.name for gate in model.gates} | {event.name for event in model.events}), {}
    for index, (part, names) in enumerate(branches.items()):
        alone = replace(model, top=top, gates=(*model.gates, Gate(top, "or", None, tuple(names))))
        own = Run(run.project, alone, compile_model(run.project, alone, run.options), run.options, run.patient)
        if not (solved := own.solve([query], watch.step(index, len(branches)))):
            return {}
        found[part] = solved[0].value
    return found


def sawtooth_queries(run: Run, events: Sequence[Event], moment: float, horizon: float) -> list[Query]:
    """Even steps, and both sides of each test. The rarest tests come first, as they make the highest peaks."""
    nominal = Lookup(run.project, 0).nominal
    tests = set()
    for event in events:
        if interval := nominal(event.test_interval):
            first = nominal(event.first_test) or 0.0
            tests.add((first, interval))
            if repair := nominal(event.repair_time):  # the tooth falls as what the test found is mended
                tests.update((first + count * repair, interval) for count in _MENDING)
            if event.test and (duration := nominal(event.test.duration)):
                tests.add((first + duration, interval))
    overhauls = {interval for event in events if (interval := nominal(event.overhaul_interval))}
    end = moment
    if not 0 < moment < STEADY:
        cycle = max([_TEETH * interval for _, interval in tests] + list(overhauls), default=horizon)
        end = run.model.view.horizon or cycle
    times = set(np.linspace(0, end, _EVEN_POINTS).tolist())
    for first, interval in sorted(tests | {(0.0, each) for each in overhauls}, key=lambda test: (-test[1], test[0])):
        if (teeth := math.floor((end - first) / interval)) <= _MOST_TEETH and len(times) < _MOST_POINTS:
            moments = [first + tooth * interval for tooth in range(teeth + 1)]
            times.update(moments, (each * _JUST_AFTER for each in moments))
    return [Query(Measure("unavailability"), time) for time in sorted(times)]
