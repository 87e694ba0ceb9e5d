"""Plants as state diagrams and fault trees. test_exact_random_plants.py converts random ones to diagrams."""

import pytest
from msgspec.structs import replace

import sojourn
from sojourn import InputError
from sojourn.solvers.equipment.conversion import to_states
from sojourn.solvers.equipment.tree_conversion import to_tree
from tests.builders import case, close, cut, read, value
from tests.plants.builders import RATES, fixed, parallel, plant, series
from tests.plants.enumeration import Enumeration
from tests.plants.test_exact_random_plants import project_of, random_plant


def converted(project, convert):
    return replace(project, models=(convert(project, project.models[0]),))


def test_a_bridge_as_a_tree():
    tree = converted(case("plants/bridge"), to_tree)
    assert "equivalent" in tree.models[0].note
    assert value(tree, "unavailability", method="exact") == close(0.00265241820544)


@pytest.mark.parametrize("seed", range(15))
def test_a_tree_of_independent_units_has_the_unavailability_of_the_enumeration(seed):
    data = random_plant(seed, "independent")
    kept = ("name", "units", "needed", "share", "failure_rate", "repair_rate", "capacity", "bypass")
    data["subsystems"] = [{key: row[key] for key in kept} for row in data["subsystems"]]
    if expected := Enumeration(data).results(2, 0)["unavailability", 2]:
        assert value(converted(project_of(data), to_tree), "unavailability", 2, method="exact") == close(expected)
    else:
        with pytest.raises(InputError, match="ever failing"):
            converted(project_of(data), to_tree)


def test_a_tree_takes_the_means_of_distributions_and_says_so():
    tree = converted(case("plants/any-distribution"), to_tree)
    assert "only their means" in tree.models[0].note
    assert value(tree, "unavailability", method="exact") == close(0.0125472384798)


def test_a_diagram_keeps_fuzzy_sizes_and_money():
    rows = {"a": RATES | {"units": 2, "share": "size"}, "b": RATES | {"bypass": "size/2"}, "c": RATES}
    blocks = [series("t", "a", "b", capacity="size"), parallel("p", "t", "c")]
    flows = [{"name": "sales", "amount": 9, "per_output": True}, {"name": "parts", "amount": "-size", "each": "a"}]
    project = read(plant(rows, {"size": {"value": 0.5, "spread": 0.3}}, blocks=blocks, crews=1, cash_flows=flows))
    for measure in ("output", "profit"):
        ours, theirs = cut(converted(project, to_states), measure), cut(project, measure)
        assert (ours.lower, ours.upper) == close((theirs.lower, theirs.upper))
    assert not sojourn.solve(converted(project, to_states)).warnings


@pytest.mark.parametrize(
    ("convert", "row", "model", "reason"),
    [
        (to_states, {"failure_rate": 1, "repair": fixed(2)}, {}, "state diagram, because the repair times"),
        (to_states, RATES | {"buffer": {"time": 2}}, {}, "has a buffer"),
        (to_tree, RATES, {"tasks": [{"name": "t", "every": 9, "duration": 1}]}, "fault tree, because it has planned"),
        (to_tree, RATES | {"bypass": 0.5}, {}, "ever failing"),
    ],
)
def test_the_rest_is_refused_with_the_reason(convert, row, model, reason):
    with pytest.raises(InputError, match=reason):
        converted(read(plant({"a": row}, **model)), convert)
