"""Which exact method a plant gets, and its values against closed forms and the cases of the specification."""

import csv
import math

import mpmath as mp
import numpy as np
import pytest

import sojourn
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.plant.exact import ExactMethods
from sojourn.solvers.plant.plant import Plant
from sojourn_resources import examples
from tests.builders import CASES, case, close, cut, read, value
from tests.plants.builders import RATES, fixed, parallel, plant, series

APART = "subsystems solved apart"
DOWN = 0.001 / 0.101  # of one unit with RATES
WEIBULL = {"distribution": "weibull", "shape": 2.5, "mean": 1000}
AGEING = {"life": WEIBULL, "repair": fixed(10)}
FREE = {"stops_when_failed": False}
EXPECTED = list(csv.DictReader((CASES / "plants" / "exact.csv").read_text(encoding="utf-8").splitlines()))


def exactly(project, measure, time="steady"):
    return value(project, measure, time, method="exact")


def choice(project, measure="availability", time=STEADY):
    """The reason for simulating, or the exact evaluator's sentence."""
    found = ExactMethods(Plant(project, project.models[0])).solver(Query(Measure.parse(measure), time))
    return found if isinstance(found, str) else f"exact: {found.why}"


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']} {row['measure']} {row['time']}")
def test_case(row):
    project = case(f"plants/{row['file'].removesuffix('.json')}")
    time = "steady" if row["time"] in ("", "steady") else float(row["time"])
    if row["alpha"]:
        found = getattr(cut(project, row["measure"], time, float(row["alpha"]), method="exact"), row["column"])
    else:
        found = exactly(project, row["measure"], time)
    assert found == close(float(row["expected"]), float(row["rel_tol"]))


def stages(count, shared=False):
    """Each is two 60% trains of two rows. The trains may share a third row."""
    rows, blocks = {}, []
    for i in range(count):
        air = [f"air{i}"] if shared else []
        rows |= dict.fromkeys([f"a{i}", f"b{i}", f"c{i}", f"d{i}", *air], RATES)
        blocks += [series(f"{x}{y}{i}", f"{x}{i}", f"{y}{i}", *air, capacity=0.6) for x, y in ("ab", "cd")]
        blocks.append(parallel(f"stage{i}", f"ab{i}", f"cd{i}"))
    return read(plant(rows, blocks=blocks, **FREE))


def test_five_hundred_rows_with_a_hundred_repeated_members():
    names = ["availability", "output", "failure_frequency", "downtime(stage7)", "downtime(air7)"]
    result = sojourn.solve(stages(100, shared=True), names, method="exact")
    train = (1 - DOWN) ** 2
    runs, full = (1 - DOWN) * (1 - (1 - train) ** 2), (1 - DOWN) * train**2
    assert result.get("availability").value == close(runs**100)
    assert result.get("output").value == close(0.6 * runs**100 + 0.4 * full**100)
    falls = 0.001 * runs + (1 - DOWN) * 2 * train * (1 - train) * 0.002
    assert result.get("failure_frequency").value == close(100 * falls * runs**99)
    assert result.get("downtime(stage7)").value == close((1 - runs**100) / 100)
    # A failed air supply takes half the blame in each train, shared with as many of its own rows as are failed too.
    alone = DOWN * (train + DOWN * (1 - DOWN) + DOWN**2 / 3)
    assert result.get("downtime(air7)").value == close(alone / (1 - runs) * (1 - runs**100) / 100)


def test_members_that_are_repeated_between_the_stages_of_a_series_are_conditioned_pair_by_pair():
    rows = {f"{name}{i}": RATES for i in range(40) for name in "abx"}
    blocks = [parallel(f"{name} or x{i}", f"{name}{i}", f"x{i}") for i in range(40) for name in "ab"]
    project = read(plant(rows, blocks=blocks, **FREE))
    assert exactly(project, "availability") == close((1 - DOWN * (1 - (1 - DOWN) ** 2)) ** 40)


def test_the_life_of_many_stages_is_the_area_under_the_product_of_their_reliabilities():
    one = stages(1)
    times = np.linspace(0, 40_000, 9)
    alone = [each.value for each in sojourn.solve(one, "reliability", times=times.tolist())]
    many = sojourn.solve(stages(30), ["reliability", "mttf"], times=times.tolist(), method="exact")
    assert [many.get("reliability", time).value for time in times.tolist()] == close([each**30 for each in alone])
    nodes, weights = np.polynomial.legendre.leggauss(20)
    edges = np.append(0, np.geomspace(1, 40_000, 15))
    half = np.diff(edges)[:, None] / 2
    curve = sojourn.solve(one, "reliability", times=(edges[:-1, None] + half * (nodes + 1)).ravel().tolist())
    assert many.get("mttf").value == close((half * weights).ravel() @ [each.value**30 for each in curve])


def test_tiny_results_keep_their_digits():
    rows = {f"r{i}": {"failure_rate": 1e-9, "repair_rate": 1} for i in range(10)}
    blocks = [series(f"t{i}", f"r{i}", "r9") for i in range(3)] + [parallel("all", "t0", "t1", "t2", *list(rows)[3:9])]
    project, down = read(plant(rows, blocks=blocks, **FREE)), 1e-9 / (1 + 1e-9)
    assert exactly(project, "unavailability") == close(down**6 * (down + down**3))
    assert exactly(project, "failure_frequency") == close(7 * down**7)
    assert exactly(project, "downtime(r3)") == close(down**7 / 9)


def test_rare_wear_keeps_its_digits_beside_common_failures():
    worn = {"failure_rate": 1, "repair_rate": 1, "degraded": {"rate": 1e-14}}
    rows = {"w": worn, "x": worn} | {f"r{i}": RATES | {"bypass": 0} for i in range(8)}
    with mp.workdps(50):
        good, either = 1 / (1 + mp.mpf(2e-14)), (1 + mp.mpf(1e-14)) / (1 + mp.mpf(2e-14))
        expected = float((either**2 - good**2) * (1 - DOWN) ** 8)
    assert exactly(read(plant(rows, **FREE)), "P(reduced)") == close(expected)


def test_only_the_means_matter_in_the_long_run():
    """A Weibull pair with a delay, and a cold pair whose repairs take a fixed time."""
    cold = {"failure_rate": 0.01, "repair": fixed(20), "units": 2, "standby": "cold"}
    project = read(plant({"pair": AGEING | {"units": 2, "delay": 30}, "cold": cold}, **FREE))
    assert exactly(project, "availability") == close((1 - (40 / 1040) ** 2) * 1.2 / 1.22)
    assert exactly(project, "F(pair)") == close(2 / 1040)
    assert "only the mean" in choice(project)
    assert "no constant failure rate" in choice(project, time=100)


@pytest.mark.parametrize("stops", [True, "ageing"])
def test_single_units_that_stop_one_another_need_only_their_means_and_one_crew(stops):
    rows = {"a": AGEING | {"delay": 5}, "b": AGEING}
    project = read(plant(rows, stops_when_failed=stops, crews=1, repair_order="first-come"))
    assert exactly(project, "availability") == close(1 / 1.025)
    assert exactly(project, "mttr") == close(12.5)
    assert exactly(project, "busy(crews)") == close(0.02 / 1.025)
    assert exactly(project, "queue(crews)") == 0


PAIR = RATES | {"units": 2}
TIMED_PAIR = {"failure_rate": 0.001, "repair": fixed(10), "units": 2}


@pytest.mark.parametrize(
    ("rows", "model", "reason"),
    [
        ({"a": AGEING | {"restoration": 0.5}}, FREE, "as good as new"),
        ({"a": AGEING | {"units": 2, "standby": "cold"}}, FREE, "wait for duty"),
        ({"a": TIMED_PAIR | {"beta": 0.1}}, FREE, "spread of their repair times"),
        ({"a": TIMED_PAIR | {"standby": "cold", "start_failure": 0.1}}, FREE, "spread of their repair times"),
        ({"a": TIMED_PAIR}, FREE | {"crews": 1}, "spread of their repair times"),
        ({"a": TIMED_PAIR, "b": RATES}, {"stops_when_failed": "ageing"}, "stop ageing"),
        ({"a": PAIR | {"delay": 2}, "b": RATES}, {}, "goes on while the plant stands"),
        ({"a": AGEING, "b": AGEING}, {"blocks": [parallel("p", "a", "b")]}, "stop ageing"),
        ({"a": {"life": fixed(9), "repair": fixed(1), "units": 2}}, FREE, "keep step"),
        ({"a": PAIR, "b": PAIR}, {"crews": 1, "repair_order": "first-come"}, "first come"),
        ({"a": RATES | {"buffer": {"time": 3}}}, {}, "buffer"),
        ({"a": RATES | {"spare": "s"}}, {"stores": [{"name": "s", "lead_time": 5}]}, "wait for a part"),
        ({"a": RATES}, {"tasks": [{"name": "t", "every": 9, "duration": 1}]}, "planned work"),
        ({"a": RATES | {"units": 3, "standby": "cold", "share": "size"}}, {}, "how many of its cold units run"),
        ({"a": RATES | {"degraded": {"rate": 1, "capacity": 0}, "share": 1}}, {}, "wear alone"),
    ],
)
def test_what_is_not_exact_has_its_reason(rows, model, reason):
    assert reason in choice(read(plant(rows, {"size": {"value": 0.5, "spread": 0.1}}, **model)))


def test_the_order_of_repairs_cannot_matter_to_a_team_with_one_row():
    project = read(plant({"a": PAIR}, crews=1, repair_order="first-come"))
    assert exactly(project, "unavailability") == close(2e-4 / (1 + 2e-2 + 2e-4))


def test_too_many_outputs_or_conditions_have_their_reasons():
    unlike = {f"r{i}": RATES | {"capacity": 1 / math.sqrt(900 + i)} for i in range(40)}
    assert "different outputs" in choice(read(plant(unlike, blocks=[parallel("p", *unlike)], **FREE)))
    ring = [parallel(f"p{i}", f"r{i}", f"r{(i + 1) % 40}") for i in range(40)]
    assert "several places" in choice(read(plant(unlike, blocks=ring, **FREE)))


def test_a_chain_is_judged_before_it_is_made(monkeypatch):
    monkeypatch.setattr("sojourn.solvers.equipment.joint.structure_of", None)
    busy, large = case("plants/plant-30-two-crews"), sojourn.load(examples()["large-plant"])
    for measure, time in (("availability", STEADY), ("mttf", STEADY), ("availability", 100)):
        assert "83,886,080 states are too many" in choice(busy, measure, time)
        assert choice(large, measure, time).startswith("exact")
    assert "too many" in choice(large, time=1e12)
    rows = {f"r{i}": {"failure_rate": 1e-5, "repair_rate": 10.0 ** (i / 2 - 4)} for i in range(16)}
    stiff = read(plant(rows, crews=2, **FREE))
    assert choice(stiff, time=1).startswith("exact") and "too far" in choice(stiff, time=1e5)
    assert "1.41e1505 states" in choice(read(plant({f"r{i}": RATES for i in range(5000)}, crews=3, **FREE)))


@pytest.mark.parametrize("others", [0, 8], ids=["chain", "apart"])
def test_fuzzy_shares_capacities_and_bypasses(others):
    rows = {"a": PAIR | {"share": "share"}, "b": RATES | {"bypass": "bypass", "capacity": "size"}}
    rows |= {f"r{i}": RATES for i in range(others)}
    rough = {"share": (0.6, 0.1), "bypass": (0.2, 1), "size": (0.9, 0.1)}
    project = read(plant(rows, {name: {"value": v, "spread": s} for name, (v, s) in rough.items()}, **FREE))

    def output(share, bypass, size):
        pair = {1: (1 - DOWN) ** 2, share: 2 * DOWN * (1 - DOWN)}
        mean = sum(p * ((1 - DOWN) * min(level, size) + DOWN * min(level, size * bypass)) for level, p in pair.items())
        return mean * (1 - DOWN) ** others

    found = cut(project, "output", method="exact")
    assert (found.lower, found.upper) == close((output(0.54, 0, 0.81), output(0.66, 0.4, 0.99)))


def test_a_fuzzy_capacity_that_decides_whether_a_standby_runs():
    rows = {"duty": RATES | {"capacity": "size"}, "spare": RATES}
    blocks = [parallel("p", "duty", "spare", standby="cold")]
    project = read(plant(rows, {"size": {"value": 1, "spread": 0.1}}, blocks=blocks, **FREE))
    found = cut(project, "F(spare)", method="exact")
    assert found.upper == close(0.001 * (1 - DOWN))
    assert found.lower == close(exactly(project, "F(spare)")) and found.lower < found.upper / 50
