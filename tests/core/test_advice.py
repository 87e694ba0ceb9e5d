"""Each gain is checked against a closed form, or against the model with the change written in by hand."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import sojourn
from sojourn import Case, Change, InputError
from tests.builders import case, close, equipment, project, read, timed, timer, tree, unit, value
from tests.plants.builders import parallel, plant, series
from tests.trees.building import alone, around, with_causes


def gains(advice):
    return {(each.equipment, each.change): each.gain for each in (*advice.actions, *advice.ceilings)}


def down(lam, mu):
    return lam / (lam + mu)


def test_a_shared_parameter_changes_for_one_row_only():
    rows = {"a": {"failure_rate": "lam", "repair_rate": 0.1}, "b": {"failure_rate": "lam", "repair_rate": 0.4}}
    advice = sojourn.advise(equipment(rows, {"lam": 0.02}, stops_when_failed=False))
    a, b = 1 - down(0.02, 0.1), 1 - down(0.02, 0.4)
    assert (advice.measure, advice.time, advice.value) == ("unavailability", "steady", close(1 - a * b))
    assert advice.actions[0].sentence == "Halve the failures of “a”"
    assert gains(advice)["a", "halve failures"] == close((1 - down(0.01, 0.1) - a) * b)
    assert gains(advice)["b", "halve repair time"] == close(a * (1 - down(0.02, 0.8) - b))
    assert gains(advice)["a", "never fails"] == close((1 - a) * b)


ROWS = st.fixed_dictionaries(
    {"failure_rate": st.floats(1e-3, 0.1), "repair_rate": st.floats(0.1, 2), "units": st.integers(1, 3)},
    optional={"standby": st.just("cold")},
)


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.lists(ROWS, min_size=1, max_size=3), st.sampled_from([{}, {"crews": 1}, {"stops_when_failed": False}]))
def test_every_gain_is_that_of_the_edited_list(listed, model):
    rows = {f"r{index}": row for index, row in enumerate(listed)}
    edits = {"halve failures": ("failure_rate", 0.5), "halve repair time": ("repair_rate", 2)}
    edits["never fails"] = ("failure_rate", 0)
    before = value(equipment(rows, **model), "unavailability")
    for (name, change), gain in gains(sojourn.advise(equipment(rows, **model))).items():
        field, factor = edits[change]
        edited = equipment(rows | {name: rows[name] | {field: factor * rows[name][field]}}, **model)
        assert gain == pytest.approx(before - value(edited, "unavailability"), rel=1e-7, abs=1e-12 * before)


def test_distributions_stretch_as_a_whole_and_part_load_is_told_in_output_and_money():
    kiln = {
        "units": 2,
        "full": 2,
        "life": {"distribution": "weibull", "shape": 2, "scale": 1000},
        "repair": {"distribution": "lognormal", "mean": 40, "sd": 30},
    }
    flows = [{"name": "sales", "amount": 90, "per_output": True}, {"name": "parts", "amount": -500, "each": "kiln"}]
    advice = sojourn.advise(read(plant({"kiln": kiln}, stops_when_failed=False, cash_flows=flows)))
    life = 1000 * math.gamma(1.5)

    def results(life, repair):
        return life / (life + repair), (90 * life - 2 * 500) / (life + repair)

    assert advice.measure == "output"
    assert [each.sentence for each in advice.actions] == [
        "Double the life of “kiln”",
        "Halve the repair time of “kiln”",
    ]
    for action, after in zip(advice.actions, (results(2 * life, 40), results(life, 20)), strict=True):
        assert (action.gain, action.money) == close([x - y for x, y in zip(after, results(life, 40), strict=True)])
    assert advice.ceilings[0].gain == close(40 / (life + 40), rel=1e-7)


def test_a_row_in_two_blocks_is_one_piece_of_equipment():
    rows = {name: {"failure_rate": 0.01, "repair_rate": 0.09} for name in ("air", "a", "b")}
    blocks = [series("A", "air", "a"), series("B", "air", "b"), parallel("both", "A", "B")]
    found = gains(sojourn.advise(read(plant(rows, blocks=blocks, stops_when_failed=False))))
    assert found["air", "never fails"] == close(0.1 * (1 - 0.1**2)) and len(found) == 9


def test_two_rows_that_are_one_diagram_are_improved_apart():
    outer = read(plant({"left": {"model": "pump"}, "right": {"model": "pump"}}, stops_when_failed=False))
    found = gains(sojourn.advise(around(outer, pump=unit(0.1, 0.9, {}))))
    assert found["out in left", "halve failures"] == close((1 - down(0.05, 0.9) - 0.9) * 0.9)
    assert found["out in right", "never fails"] == close(0.1 * 0.9)


def test_a_tree_is_advised_by_event_and_by_common_cause():
    def pair(rate=1e-5, interval=1000, beta=0.1, first=None):
        event = {"failure_rate": rate, "test_interval": interval}
        both = tree({"top": ("and", "a", "b")}, {"a": event | (first or {}), "b": event, "idle": (1, 1)})
        return with_causes(both, {"name": "valves", "members": "ab", "beta": beta})

    advice = sojourn.advise(pair())
    edited = {
        ("members of valves", "halve failures"): pair(rate=5e-6),
        ("members of valves", "halve test interval"): pair(interval=500),
        ("valves", "halve common cause"): pair(beta=0.05),
        ("a", "halve failures"): pair(first={"failure_rate": 5e-6}),
    }
    for action, changed in edited.items():
        assert gains(advice)[action] == close(advice.value - value(changed, "unavailability"), rel=1e-6)
    assert ("a", "halve test interval") not in gains(advice)
    assert not advice.is_repaired and all(name != "idle" for name, _ in gains(advice))


@pytest.mark.parametrize(
    ("scheme", "factors", "halved"),
    [
        ("MGL", {2: 0.2, 3: 0.5}, {2: 0.1, 3: 0.5}),
        ("alpha", {1: 0.8, 2: 0.12, 3: 0.08}, {1: 0.9, 2: 0.06, 3: 0.04}),
        ("phi", {1: 0.8, 2: 0.12, 3: 0.08}, {1: 0.9, 2: 0.06, 3: 0.04}),
    ],
)
def test_other_schemes_of_common_cause_keep_their_whole(scheme, factors, halved):
    voted = tree({"top": (2, "a", "b", "c")}, {name: {"probability": 0.01} for name in "abc"})
    before, after = (with_causes(voted, {"members": "abc", "scheme": scheme, "factors": f}) for f in (factors, halved))
    saved = value(before, "unavailability") - value(after, "unavailability")
    assert gains(sojourn.advise(before))["cause 0", "halve common cause"] == close(saved)


def test_what_is_never_repaired_is_judged_at_its_mission_time_or_by_its_life():
    doomed = alone(life={"distribution": "weibull", "shape": 2, "scale": 1000})
    timed_view = replace(doomed.models[0], view=replace(doomed.models[0].view, time=500.0))
    advice = sojourn.advise(replace(doomed, models=(timed_view,)))
    assert (advice.time, advice.actions[0].gain) == (500, close(math.exp(-1 / 16) - math.exp(-1 / 4)))
    advice = sojourn.advise(project({"new": "up", "dead": "failed"}, [("new", "dead", 0.01)]))
    assert (advice.measure, advice.actions[0].gain, advice.ceilings[0].gain) == ("mttf", close(100), math.inf)


def test_the_gas_turbine_is_not_advised_to_start_more_surely():
    diagram, listed = (sojourn.advise(case("gas-turbine"), case=Case(name)) for name in ("diagram", "equipment"))
    assert diagram.actions[0].sentence == "Halve the failures that lead to “combustor failed”"
    assert listed.actions[0].sentence == "Halve the failures of “combustor”"
    assert len(diagram.actions) == 18  # one for each timer, though each has an arrow in many states


@pytest.mark.parametrize("rates", [("lam", "mu"), (0.1, 0.9)])
def test_two_units_of_a_diagram_are_told_apart_though_their_rates_are_the_same(rates):
    failing = [("good", "A"), ("good", "B"), ("A", "both"), ("B", "both")]
    arrows = [(*ends, rates[0]) for ends in failing] + [(*ends[::-1], rates[1]) for ends in failing]
    states = {"good": "up", "A": "up", "B": "up", "both": "failed"}
    found = gains(sojourn.advise(project(states, arrows, {"lam": 0.1, "mu": 0.9})))
    saved = close(0.1 * (0.1 - down(0.05, 0.9)))
    assert [found[name, change] for name in "AB" for change in ("halve failures", "halve repair time")] == [saved] * 4


def test_seasons_and_the_interval_of_planned_work_are_no_failures():
    states = {"winter": "up", "summer": "up", "service": "down", "out": "failed"}
    arrows = [("winter", "summer", 0.01), ("summer", "winter", 0.02), ("summer", "service", timed())]
    arrows += [("service", "summer", 0.5), ("winter", "out", "lam"), ("summer", "out", "lam"), ("out", "winter", 1)]
    advice = sojourn.advise(project(states, arrows, {"lam": 0.001}, timers=[timer("fixed", value=100)]))
    assert {(each.equipment, each.change) for each in advice.actions} == {
        ("service", "halve duration"),
        ("out", "halve failures"),
        ("out", "halve repair time"),
    }


def test_a_scenario_a_measure_and_an_executor_can_be_given():
    with ThreadPoolExecutor(2) as pool:
        advice = sojourn.advise(unit(), "mttf", case=Case(changes=(Change("lam", 0.05),)), executor=pool)
    assert [each.gain for each in advice.actions] == [close(20), 0]


def test_a_model_with_nothing_to_act_on_says_so():
    with pytest.raises(InputError, match="no failure or repair"):
        sojourn.advise(project({"a": "up", "b": "up"}, [("a", "b", 1), ("b", "a", 1)]))


def test_a_long_list_is_ranked_whole():
    rows = {f"r{i}": {"failure_rate": 1e-5 * (1 + i), "repair_rate": 0.5} for i in range(160)}
    found = sojourn.rank(equipment(rows, stops_when_failed=False))
    row = next(each for each in found.influences if each.parameter == "failure_rate_r99")
    assert len(found.influences) == 320 and row.elasticity == close(-down(1e-3, 0.5), rel=1e-6)
    assert row.at_high == close(found.value * (1 - down(1.1e-3, 0.5)) / (1 - down(1e-3, 0.5)))


def test_the_narrowing_of_many_parameters_is_that_of_a_search_for_each():
    rates = {f"lam{i}": {"value": 0.01 * (1 + i), "spread": 0.2} for i in range(14)}
    rows = {name: {"failure_rate": name, "repair_rate": 1} for name in rates}
    found = sojourn.rank(equipment(rows, rates), ranges=True)
    total = sum(each["value"] for each in rates.values())
    rest = 1 / (1 + total - 0.2 * (total - 0.05)) - 1 / (1 + total + 0.2 * (total - 0.05))
    narrowing = next(each.narrowing for each in found.influences if each.parameter == "lam4")
    assert narrowing == close(1 / (1 + 0.8 * total) - 1 / (1 + 1.2 * total) - rest, rel=1e-7)
