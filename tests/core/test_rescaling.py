"""Another unit of time must leave the plant as it is."""

import pytest

import sojourn
from sojourn import InputError
from sojourn.model.rescaling import in_unit
from sojourn.model.units import convert_time
from sojourn_resources import WHOLE_PLANTS, examples
from tests.builders import close, cut, equipment, project, timed, timer, tree, unit, value

POWERS = {"mttf": 1, "mtbf": 1, "mttr": 1, "failure_frequency": -1, "failure_rate": -1, "profit": -1}


@pytest.mark.parametrize("name", [name for name in examples() if name not in ("large-plant", *WHOLE_PLANTS)])
def test_the_examples_give_the_same_results(name):
    old = sojourn.load(examples()[name])
    new, factor = in_unit(old, "week"), convert_time(1, old.time_unit, "week")
    for model in old.models:
        before, after = (sojourn.solve(p, model=model.name, times=t) for p, t in ((old, 50), (new, 50 * factor)))
        assert [each.value for each in after] == close(
            [each.value * factor ** POWERS.get(each.measure, 0) for each in before], rel=1e-5
        )


@pytest.mark.parametrize("name", WHOLE_PLANTS)
def test_a_whole_plant_runs_the_same_histories(name):
    old, measures = sojourn.load(examples()[name]), ["mean_output", "present_value"]
    new = in_unit(old, "week")
    before, after = (sojourn.solve(p, measures, times=0.99 * p.study_period, histories=4) for p in (old, new))
    assert [each.value for each in after] == close([each.value for each in before], rel=1e-5)


def test_formulas_stay_as_typed_where_they_can():
    given = {"lam": {"value": 0.01, "spread": 0.2}, "share": 0.3, "twice": {"formula": "2*lam"}}
    new = in_unit(
        project({"a": "up", "b": "failed"}, [("a", "b", "lam"), ("a", "b", "share*twice"), ("b", "a", "1/8")], given),
        "day",
    )
    assert [each.rate for each in new.models[0].transitions] == ["lam", "share*twice", "(1/8)*24"]
    assert [each.value for each in new.parameters] == [0.24, 0.3, None]


@pytest.mark.parametrize("rate", ["lam*(1 + t/100)", "lam + 0.002", "min(lam, 0.5)", "lam^2", "0.001*sqrt(t)"])
def test_any_formula_keeps_its_meaning(rate):
    old = unit(rate, parameters={"lam": {"value": 0.01, "dimension": "rate"}, "mu": 0.5})
    assert value(in_unit(old, "day"), "reliability", 2) == close(value(old, "reliability", 48), rel=1e-7)


def test_shapes_and_probabilities_are_no_times():
    arrows = [("a", "b", timed()), ("b", "a", 1)]
    old = project({"a": "up", "b": "failed"}, arrows, timers=[timer("weibull", shape=2, scale=48)])
    assert in_unit(old, "day").models[0].timers[0].given == {"shape": 2, "scale": 2}
    old = tree(
        {"top": ("or", "a")},
        {"a": {"probability": "1 - exp(-lam*8760)"}},
        {"lam": {"value": 1e-5, "dimension": "rate"}},
    )
    assert value(in_unit(old, "year"), "unavailability") == close(value(old, "unavailability"))


def test_a_study_finds_the_same_interval():
    old = sojourn.load(examples()["overhaul"])
    new = in_unit(old, "day")
    assert sojourn.run_study(new, new.studies[0]).values["interval"] == close(2080.75 / 24, rel=1e-5)


def test_a_parameter_without_a_value_is_named():
    with pytest.raises(InputError, match="parameter lam has a value"):
        in_unit(unit(parameters={"lam": {}, "mu": 1}), "day")


def test_a_floor_that_the_nominal_value_never_meets_is_converted_too():
    old = unit(0.01, "1/max(tau, 0.25)", {"tau": {"points": [0, 48, 60], "dimension": "time"}})
    assert cut(in_unit(old, "minute"), "mttr").lower == close(15)


def test_a_count_and_a_coverage_keep_their_values():
    wages = [{"name": "wages", "amount": "-2*crews"}]
    rows = {"a": {"units": 3, "failure_rate": "0.01*c", "repair_rate": 1}}
    old = equipment(rows, {"crews": 2, "c": 0.9}, crews="crews", cash_flows=wages)
    new = in_unit(old, "day")
    assert new.parameters == old.parameters and value(new, "profit") == close(-96)
    assert value(new, "unavailability") == close(value(old, "unavailability"))
