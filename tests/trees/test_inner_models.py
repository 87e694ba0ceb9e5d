"""Events that are other models, and what plants and trees share of nesting."""

import math

import pytest
from msgspec.structs import replace

import sojourn
from sojourn import InputError
from sojourn.model.checks import problems
from sojourn.model.naming import plain_numbers
from sojourn.model.rescaling import in_unit
from sojourn.model.study import Case, Change
from sojourn.studies.cases import scenario
from tests.builders import close, cut, equipment, project, timed, timer, tree, unit, value
from tests.trees.building import alone, around

PIPE = project(
    {"full": "up", "part": {"status": "reduced", "capacity": 0.45}, "out": "failed"},
    [("full", "part", 10), ("part", "out", 7), ("out", "part", 120), ("part", "full", 110)],
)
STATION = project(
    {"run": "up", "out": "failed"},
    [("run", "out", 0.01), ("out", "run", timed())],
    timers=[timer("weibull", shape=2, mean=5)],
)


def pair(kind, inner, beside=(0.02, 4), parameters=None):
    return around(tree({"top": (kind, "a", "b")}, {"a": {"model": "inner"}, "b": beside}, parameters), inner=inner)


def test_three_pipes_as_a_plant_and_as_a_tree():
    """After Lisnianski, Frenkel and Ding (2010)."""
    gates = {"top": ("or", "both", "last"), "both": ("and", "one", "two")}
    no_flow = around(tree(gates, {"one": (7, 0.01), "two": (10, 0.0125), "last": {"model": "pipe"}}), pipe=PIPE)
    rows = {
        "one": {"failure_rate": 7, "repair_rate": 100, "capacity": 0.375},
        "two": {"failure_rate": 10, "repair_rate": 80, "capacity": 0.5},
        "last": {"model": "pipe"},
    }
    blocks = [{"name": "first", "type": "parallel", "members": ["one", "two"]}]
    flow = around(equipment(rows, blocks=blocks, stops_when_failed=False), pipe=PIPE)
    assert [value(each, "unavailability") for each in (no_flow, flow)] == close([0.01207138] * 2, 1e-6)
    assert value(flow, "output") == close(0.76154553, 1e-7)


@pytest.mark.parametrize("kind", ["and", "or"])
@pytest.mark.parametrize(
    "inner",
    [
        unit(0.01, 0.5, {}),
        project({"run": "up", "stopped": "down"}, [("run", "stopped", 0.01), ("stopped", "run", 0.5)]),
        alone(failure_rate=0.01, repair_time=2),
    ],
)
def test_an_inner_unit_is_a_repairable_event(kind, inner):
    names = ["unavailability", "mean_availability", "failure_frequency", "failures", "mttr", "reliability", "mttf"]
    plain = tree({"top": (kind, "a", "b")}, {"a": (0.01, 2), "b": (0.02, 4)})
    ours, theirs = (
        sojourn.solve(each, names, times=[30, "steady"], method="exact") for each in (pair(kind, inner), plain)
    )
    assert [each.value for each in ours] == close([each.value for each in theirs], 1e-8)


def test_a_station_with_timers_a_plant_and_a_tree_give_one_answer():
    outer = tree({"top": ("or", *"abc")}, {name: {"model": name} for name in "abc"})
    plant = equipment({"pump": {"failure_rate": 0.002, "repair_rate": 0.1}})
    whole = around(outer, a=STATION, b=plant, c=alone(failure_rate=0.003, repair_time=10))
    assert value(whole, "availability") == close(1 / 1.05 / 1.02 / 1.03, 1e-7)
    assert value(whole, "mttf") == close(1 / 0.015, 1e-5)
    assert {row.event for row in sojourn.importance(whole)} == set("abc")
    with pytest.raises(InputError, match='event "a" is another model, in a branch that is no Markov chain'):
        value(pair("and", STATION), "mttf")


def test_a_simulated_inner_model_passes_on_its_interval():
    row = {"life": {"distribution": "weibull", "shape": 2, "mean": 50}, "repair": {"distribution": "fixed", "value": 5}}
    plant = equipment({"pump": row}, tasks=[{"name": "service", "every": 200, "duration": 2}])
    own, outer = (
        sojourn.solve(each, "unavailability").get("unavailability")
        for each in (plant, pair("and", plant, {"probability": 0.1}))
    )
    assert outer.method == "simulation"
    assert outer.value == pytest.approx(own.value / 10, abs=outer.error) and outer.error == close(own.error / 10, 0.5)


def test_inner_trees_keep_the_phases_of_their_proof_tests():
    both = pair("and", alone(failure_rate=1e-3, test_interval=100), {"model": "inner"})
    assert value(both, "unavailability") == close(1 + 2 * math.expm1(-0.1) / 0.1 - math.expm1(-0.2) / 0.2, 1e-8)


def test_a_shared_parameter_takes_one_value_throughout():
    inner = unit("p", "1 - p", {"p": {"points": [0.1, 0.8]}})
    found = cut(pair("and", inner, {"probability": "1 - p"}), "unavailability")
    assert (found.lower, found.upper) == close((0.09, 0.25))


def test_inner_numbers_can_be_ranked_set_varied_and_rescaled():
    whole = pair("and", equipment({"b": {"failure_rate": 0.01, "repair_rate": 0.5}}))
    labels = {name: each.label for name, each in plain_numbers(whole, whole.models[0]).items()}
    assert labels["failure_rate_b_in_inner"] == "failure rate of b in inner"
    ranked = {each.parameter: each.elasticity for each in sojourn.rank(whole, "unavailability").influences}
    assert [ranked[name] for name in ("failure_rate_b_in_inner", "repair_rate_b", "failure_rate_b")] == close(
        [1 / 1.02, -1 / 1.02, 1 / 1.08], 1e-5
    )
    changed = whole.with_values({"failure_rate_b_in_inner": 0.5})
    assert value(changed, "unavailability") == close(0.5 * 0.08 / 1.08)
    case = Case(changes=(Change("repair_rate_b", 0.01),))
    assert value(scenario(whole, case), "unavailability") == close(0.5 * 0.08 / 1.08)
    assert value(in_unit(whole, "day"), "unavailability", 0.25) == close(value(whole, "unavailability", 6))


@pytest.mark.parametrize(
    ("outer", "table"), [(alone(model="pipes"), "events"), (equipment({"a": {"model": "pipes"}}), "subsystems")]
)
def test_a_missing_inner_model_is_a_problem_of_its_row(outer, table):
    (found,) = problems(around(outer, pipe=PIPE))
    assert (found.code, found.model, found.table, found.row) == ("unknown-model", "m", table, 0)
    assert 'Did you mean "pipe"?' in found.message


def test_a_cycle_is_named():
    whole = around(alone(model="b"), b=alone(model="c"), c=alone(model="b"))
    assert [each.code for each in problems(whole)] == ["model-cycle"]
    with pytest.raises(InputError, match='cycle, each inside the one before: "b" → "c" → "b"'):
        sojourn.solve(whole)


def test_a_faulty_inner_model_blocks_the_outer_one():
    with pytest.raises(InputError, match='Model "inner": Event "a": It has no failure rate'):
        sojourn.solve(pair("and", alone()))


def test_nesting_has_limits():
    deep = around(
        alone(model="m0"), **{f"m{n}": alone(model=f"m{n + 1}") for n in range(25)}, m25=alone(probability=0.1)
    )
    with pytest.raises(InputError, match="at most 20 deep"):
        sojourn.solve(deep)
    assert value(replace(deep, models=deep.models[10:]), "unavailability") == close(0.1)
