"""Short ways to make projects."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import sojourn
from sojourn.files.project_file import loads

CASES = Path(__file__).parent / "cases"


def case(name):
    return sojourn.load(CASES / f"{name}.json")


def document(states, transitions, parameters=None, initial=None, **model):
    """`states` maps names to statuses, or to their fields. The first state starts, unless `initial` says otherwise."""
    initial = {next(iter(states)): 1} if initial is None else initial
    rows = [
        {"name": name, "initial": initial.get(name, 0)} | (fields if isinstance(fields, dict) else {"status": fields})
        for name, fields in states.items()
    ]
    arrows = [
        {"from": source, "to": target} | (rate if isinstance(rate, dict) else {"rate": rate})
        for source, target, rate in transitions
    ]
    return wrap({"name": "m", "kind": "states", "states": rows, "transitions": arrows, **model}, parameters)


def wrap(model, parameters=None):
    named = [
        {"name": name} | (fields if isinstance(fields, dict) else {"value": fields})
        for name, fields in (parameters or {}).items()
    ]
    return {"format": "sojourn-project", "version": 1, "name": "test", "parameters": named, "models": [model]}


def read(data):
    return loads(json.dumps(data))


def project(*arguments, **keywords):
    return read(document(*arguments, **keywords))


def unit(lam="lam", mu="mu", parameters=None, **keywords):
    """One repairable unit."""
    parameters = {"lam": {"value": 0.01, "spread": 0.2}, "mu": 0.5} if parameters is None else parameters
    return project({"run": "up", "out": "failed"}, [("run", "out", lam), ("out", "run", mu)], parameters, **keywords)


def independent_units(failures, repairs):
    """2^n states; the plant is failed when every unit is."""
    count = len(failures)
    states = {str(s): "failed" if s == 2**count - 1 else "up" for s in range(2**count)}
    arrows = [
        (str(s), str(s ^ 1 << i), repairs[i] if s >> i & 1 else failures[i])
        for s in range(2**count)
        for i in range(count)
    ]
    return project(states, arrows)


def timer(distribution, name="t", **fields):
    return {"name": name, "distribution": distribution, **fields}


def timed(name="t", **fields):
    return {"timer": name, **fields}


def random_diagram(seed, distribution):
    """A ring with random chords, branches and restarts, one timer that is carried, and one race."""
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 7))
    names = [str(i) for i in range(size)]
    statuses = ["up", *random.choice(["up", "reduced", "down", "failed"], size - 2).tolist(), "failed"]
    arrows = [(a, b, random.uniform(0.1, 0.6)) for a, b in zip(names, names[1:] + names[:1], strict=True)]
    arrows += [
        (*random.choice(names, 2).tolist(), {"rate": 0.3, "restart": bool(random.integers(2))}) for _ in range(2)
    ]
    racer, *others = random.permutation(names).tolist()
    arrows += [(racer, str(random.choice(names)), timed(name, groups=["counted"], restart=True)) for name in ("a", "b")]
    for state in others[: random.integers(1, size)]:
        arrows += [(state, str(random.choice(names)), timed("c", probability=share)) for share in (0.25, 0.75)]
    timers = [{"name": name, **distribution(random, random.uniform(1, 4))} for name in "abc"]
    return project(dict(zip(names, statuses, strict=True)), arrows, timers=timers)


def value(plant, measure, time="steady", **options):
    return sojourn.solve(plant, measure, times=time, **options).get(measure).value


def cut(plant, measure, time="steady", alpha=0, **options):
    return sojourn.solve(plant, measure, times=time, alphas=alpha, **options).get(measure).cut(alpha)


def close(expected, rel=1e-9):
    """pytest.approx without its absolute tolerance, which would accept 0 for 1e-35."""
    return pytest.approx(expected, rel=rel, abs=0)


def tree(gates, events, parameters=None):
    """A gate is its type or its k, then its inputs. An event is its fields, or λ and τ."""
    rows = [
        {"name": name, "inputs": inputs} | ({"type": kind} if isinstance(kind, str) else {"type": "atleast", "k": kind})
        for name, (kind, *inputs) in gates.items()
    ]
    basic = [
        {"name": name} | (given if isinstance(given, dict) else {"failure_rate": given[0], "repair_time": given[1]})
        for name, given in events.items()
    ]
    return read(wrap({"name": "m", "kind": "fault_tree", "top": "top", "gates": rows, "events": basic}, parameters))


@st.composite
def random_trees(draw, negation):
    """With shared events and gates, votes, and now and then a house event."""
    events = {f"e{i}": (draw(st.floats(1e-4, 0.3)), draw(st.floats(0.5, 9))) for i in range(draw(st.integers(2, 8)))}
    if draw(st.integers(0, 4)) == 0:
        events["switch"] = {"house": draw(st.booleans())}
    gates, count = {}, draw(st.integers(1, 8))
    for index in range(count):
        inputs = draw(st.lists(st.sampled_from([*events, *gates]), min_size=1, max_size=4, unique=True))
        if index == count - 1:
            inputs += [
                name for name in gates if name not in inputs and all(name not in gate for gate in gates.values())
            ]
        kind = draw(st.sampled_from(["or", "and", "atleast", *["not", "xor"] * negation]))
        kind = draw(st.integers(1, len(inputs))) if kind == "atleast" else kind
        gates["top" if index == count - 1 else f"g{index}"] = (kind, *(inputs[-1:] if kind == "not" else inputs))
    return tree(gates, events)


def equipment(subsystems, parameters=None, **model):
    rows = [{"name": name} | fields for name, fields in subsystems.items()]
    return read(wrap({"name": "m", "kind": "equipment", "subsystems": rows, **model}, parameters))
