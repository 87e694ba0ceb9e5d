"""The exact methods on small random plants, against a plain enumeration of their states. Times are in years."""

import os
import random

import pytest
from msgspec.structs import replace

import sojourn
from sojourn.solvers.equipment import chain
from sojourn.solvers.equipment.conversion import to_states
from sojourn.solvers.plant import exact
from tests.builders import read, wrap
from tests.plants.enumeration import Enumeration

SEEDS = range(int(os.environ.get("SOJOURN_PLANTS", "15")))
TIME, DISCOUNT = 1.7, 0.3
FLOWS = [
    {"name": "sales", "amount": 9, "per_output": True},
    {"name": "low sales", "amount": 5, "per_output": True, "while": ["reduced"]},
    {"name": "rent", "amount": -2},
    {"name": "parts", "amount": -3, "each": "r0"},
]


def sized(draw):
    return {"capacity": draw.choice([1, 1, 1, 0.5, 0.6, 1.2]), "bypass": draw.choice([0] * 7 + [0.6])}


def random_row(draw, name, most_units):
    units = draw.randint(1, most_units)
    row = {"name": name, "units": units, "needed": draw.randint(1, units), "share": draw.choice([1, 1, 0.6, 0.5])}
    row |= {"failure_rate": draw.uniform(0.1, 1), "repair_rate": draw.uniform(0.5, 3), "beta": draw.choice([0, 0, 0.2])}
    wear = {"rate": draw.uniform(0.1, 1), "repair_rate": draw.choice([0, 0.7]), "capacity": draw.choice([0.6, 1])}
    cold = {"standby": "cold", "start_failure": draw.choice([0, 0.2])}
    return row | sized(draw) | draw.choice([{}, {}, cold, {"degraded": wear} if units < 3 else cold])


def random_plant(seed, kind):
    """Its rows are "independent", "stopping" one another in series, or "coupled" in any way."""
    draw = random.Random(seed)
    count = draw.randint(2, 5)
    rows = [random_row(draw, f"r{i}", 3 if i < 6 - count else 1) for i in range(count)]
    names, free, blocks = [row["name"] for row in rows], [row["name"] for row in rows], []
    for index in range(draw.randint(0, 4)):
        pool = names if kind != "stopping" and draw.random() < 0.5 else free
        members = draw.sample(pool, min(len(pool), draw.randint(2, 3)))
        block = {"name": f"b{index}", "type": draw.choice(["series", "parallel"]), "members": members} | sized(draw)
        if block["type"] == "parallel":
            block["needed"] = min(draw.choice([1, 1, 2]), len(members))
            block["standby"] = draw.choice(["active", "cold"]) if kind == "coupled" else "active"
            block["bypass"] = 0.3 if kind == "stopping" else block["bypass"]
        blocks.append(block)
        names, free = [*names, block["name"]], [*(name for name in free if name not in members), block["name"]]
    plant = {"name": "m", "kind": "equipment", "subsystems": rows, "blocks": blocks, "cash_flows": FLOWS}
    plant |= {"stops_when_failed": kind == "stopping", "discount_rate": DISCOUNT, "teams": [{"name": "own", "size": 1}]}
    for row in draw.sample(rows, draw.randint(0, 2 if kind == "coupled" else 1)):
        row["team"] = "own"
    if kind == "coupled":
        plant |= {"crews": draw.choice([1, 2, None]), "stops_when_failed": draw.choice([True, False, "ageing"])}
    return plant


def project_of(plant):
    return read(wrap(plant) | {"version": 2, "time_unit": "year"})


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    ("kind", "small"), [("independent", 0), ("stopping", 0), ("coupled", 0), ("coupled", 300)], ids=str
)
def test_every_measure_matches_the_enumeration(kind, small, seed, monkeypatch):
    plant = random_plant(seed, kind)
    expected = Enumeration(plant).results(TIME, DISCOUNT)
    for module in (chain, exact):
        monkeypatch.setattr(module, "SMALL", small)
    result = sojourn.solve(project_of(plant), {name for name, _ in expected}, times=[TIME, "steady"], method="exact")
    found = {key: result.get(*key).value for key in expected}
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-12)
    if kind != "coupled":
        assert result.get("output", "steady").method == "subsystems solved apart"
    for time in (TIME, "steady"):
        rows, lost = [row["name"] for row in plant["subsystems"]], 1 - found["output", time]
        assert sum(found[f"loss({row})", time] for row in rows) == pytest.approx(lost)
        assert sum(found[f"cause({cause})", time] for cause in ("failure", "crew", "capacity")) == pytest.approx(lost)
        assert sum(found[f"downtime({row})", time] for row in rows) == pytest.approx(found["unavailability", time])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_converted_diagram_has_the_states_and_results_of_the_enumeration(seed):
    plant = random_plant(seed, "coupled")
    enumeration, project = Enumeration(plant), project_of(plant)
    drawn = to_states(project, project.models[0])
    names = ["unavailability", "P(reduced)", "output", "failure_frequency", "profit", "cash(low sales)"]
    result = sojourn.solve(replace(project, models=(drawn,)), names, times=TIME)
    expected = enumeration.results(TIME, DISCOUNT)
    assert [result.get(name).value for name in names] == pytest.approx([expected[name, TIME] for name in names], 1e-9)
    assert len(drawn.states) == len(enumeration.states)
