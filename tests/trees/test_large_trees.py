"""The order of a large tree's events, and the memory of its diagrams."""

import math
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import sojourn
from sojourn.solvers.fault_tree import building, memory
from sojourn.solvers.fault_tree import tree as trees
from tests.builders import CASES, close, tree, value
from tests.trees.building import plant_like


def by_sweep(model):
    """The chance that no part of the top has occurred, keeping only the events that later parts still need."""
    gates, down = (
        {g.name: g for g in model.gates},
        {e.name: 1 / (1 + 1 / e.failure_rate / e.repair_time) for e in model.events},
    )

    def under(name):
        return [event for each in gates[name].inputs for event in under(each)] if name in gates else [name]

    def occurs(name, failed):
        if name not in gates:
            return name in failed
        gate = gates[name]
        return sum(occurs(each, failed) for each in gate.inputs) >= {"or": 1, "and": len(gate.inputs)}.get(
            gate.type, gate.k
        )

    parts = gates[gates["top"].inputs[0]].inputs
    last, seen, states = (
        {event: at for at, part in enumerate(parts) for event in under(part)},
        set(),
        {frozenset(): 1.0},
    )
    for at, part in enumerate(parts):
        for event in sorted(set(under(part)) - seen):
            seen.add(event)
            states = {
                s | more: p * q
                for s, p in states.items()
                for more, q in (({event}, down[event]), (set(), 1 - down[event]))
            }
        kept = defaultdict(float)
        for state, chance in states.items():
            if not occurs(part, state):
                kept[frozenset(event for event in state if last[event] > at)] += chance
        states = kept
    return math.fsum(states.values())


@pytest.fixture(autouse=True)
def no_diagrams_kept():
    trees._last.clear()


def test_a_plant_tree_needs_few_nodes_however_it_is_listed(monkeypatch):
    monkeypatch.setattr(building, "MAX_NODES", 200_000)
    project = plant_like(1000, 0)
    assert value(project, "availability", method="exact") == close(by_sweep(project.models[0]))
    gates = {
        gate.name: (gate.votes or gate.type, *sorted(gate.inputs, key=lambda name: name[::-1]))
        for gate in project.models[0].gates
    }
    jumbled = tree(gates, {event.name: (event.failure_rate, event.repair_time) for event in project.models[0].events})
    assert value(jumbled, "availability", method="exact") == close(by_sweep(project.models[0]))


def test_a_thousand_events_with_seventy_repeats():
    project = sojourn.load(Path(__file__).with_name("tree-1000.json"))
    assert value(project, "unavailability", method="exact") == close(0.03501621, 1e-6)


def voting():
    return tree({"top": (30, *(f"e{n}" for n in range(60)))}, {f"e{n}": {"probability": 0.5} for n in range(60)})


def test_a_full_manager_is_replaced_by_a_larger_one(monkeypatch):
    monkeypatch.setattr(memory, "LEAST_NODES", 128)
    monkeypatch.setattr(memory, "first_capacity", lambda size: 128)
    assert value(voting(), "unavailability") == close(0.5 + math.comb(60, 30) / 2**61)
    assert sojourn.cut_sets(voting(), count=0).total == math.comb(60, 30)


def test_running_out_of_memory_is_a_message(monkeypatch):
    monkeypatch.setattr(memory, "is_free", lambda size: False)
    with pytest.raises(sojourn.AccuracyError, match="not enough memory") as error:
        value(voting(), "unavailability")
    assert error.value.code == "out-of-memory"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_small_tree_is_solved_under_a_cap_on_memory():
    script = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (1500 << 20,) * 2); import sojourn;"
        "print(sojourn.solve(sojourn.load(sys.argv[1])).get('mttr').value)"
    )
    done = subprocess.run([sys.executable, "-c", script, CASES / "shared-events.json"], capture_output=True, check=True)
    assert float(done.stdout) == close(8.20912124583)
