"""Plants with exact answers are made to be simulated, so that the studies' intervals can be checked."""

import numpy as np
import pytest

import sojourn
from sojourn import Case, Change, Vary
from sojourn.studies import cases, sampled_moves
from tests.builders import close, equipment, read, unit, value
from tests.plants.builders import fixed, plant

SIMULATED = Case(method="simulation")


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr(sampled_moves, "BUDGETS", 0.05)
    monkeypatch.setattr(cases, "_PAIRED_SHARE", 0.01)


def pumps(**more):
    rows = {"pump": {"failure_rate": "lam", "repair_rate": 0.05}, "fan": {"failure_rate": 0.004, "repair_rate": 0.02}}
    return equipment(rows, {"lam": 0.002, **more}, stops_when_failed=False)


def misses(exact, sampled):
    """By how many half-widths each simulated gain is off."""
    truth = {each.sentence: each.gain for each in (*exact.actions, *exact.ceilings)}
    return np.array(
        [abs(each.gain - truth[each.sentence]) / each.error for each in (*sampled.actions, *sampled.ceilings)]
    )


def test_the_intervals_of_a_plant_with_bundled_rows_hold_its_exact_gains():
    rows = {
        f"r{i}": {"failure_rate": 2e-4 * 0.9**i, "repair_rate": 0.02 * 1.1**i, "units": 1 + i % 2, "full": 1 + i % 2}
        for i in range(40)
    }
    listed = equipment(rows, stops_when_failed=False)
    exact, sampled = (sojourn.advise(listed, method=method) for method in ("auto", "simulation"))
    assert sampled.is_sampled and not exact.is_sampled
    assert (misses(exact, sampled) <= 1).mean() >= 0.95 and misses(exact, sampled).max() < 2
    assert sampled.actions[0].equipment == "r0" and sampled.actions[0].error < 0.1 * sampled.actions[0].gain


def test_a_row_that_is_never_blamed_but_holds_up_the_crew_is_found():
    rows = {"idle": {"failure_rate": 0.01, "repair_rate": 0.02, "bypass": 1}}
    rows["pump"] = {"failure_rate": 0.002, "repair_rate": 0.1}
    hogged = read(plant(rows, crews=1, stops_when_failed=False))
    exact, sampled = (sojourn.advise(hogged, method=method) for method in ("exact", "simulation"))
    assert misses(exact, sampled).max() < 1.5
    assert all(each.gain > 3 * each.error for each in sampled.actions if each.equipment == "idle")


def test_a_lead_time_a_delay_and_a_task_can_be_halved():
    row = {"failure_rate": 0.001, "repair": fixed(10), "spare": "rotor"}
    stores = [{"name": "rotor", "lead_time": 200}]
    waiting = sojourn.advise(
        read(plant({"pump": row, "fan": row | {"spare": None, "delay": 50}}, stores=stores, stops_when_failed=False))
    )
    expected = {
        "halve lead time": (1000 / 1110 - 1000 / 1210) * 1000 / 1060,
        "halve delay": (1000 / 1035 - 1000 / 1060) * 1000 / 1210,
    }
    for change, gain in expected.items():
        action = next(each for each in waiting.actions if each.change == change)
        assert abs(action.gain - gain) < 1.5 * action.error < 0.2 * gain
    tasks = [{"name": "overhaul", "every": 1000, "duration": 100}]
    planned = sojourn.advise(read(plant({"pump": {"failure_rate": 1e-9, "repair_rate": 1}}, tasks=tasks)))
    assert (planned.actions[0].sentence, planned.actions[0].gain) == ("Halve the duration of “overhaul”", close(0.05))


@pytest.mark.parametrize("measure", ["availability", "mtbf", "mttf"])
def test_a_simulated_derivative_has_an_interval(measure):
    (exact,), (sampled,) = (sojourn.rank(pumps(), measure, method=m).influences for m in ("auto", "simulation"))
    assert abs(sampled.derivative - exact.derivative) < 1.5 * sampled.error < 0.2 * abs(exact.derivative)
    assert exact.error == 0


def test_a_difference_on_the_same_random_numbers_is_sharper_than_its_two_sides():
    better = Case(changes=(Change("repair_rate_pump", 0.051),), method="simulation")
    found = sojourn.compare(pumps(), [SIMULATED, better], "availability", alphas=[])
    gap, exact = found.differences[0][0], (0.051 / 0.053 - 0.05 / 0.052) * 0.02 / 0.024
    assert gap.is_sampled and abs(gap.value - exact) < 1.5 * gap.error < 0.5 * found.estimates[0][0].error


def test_a_diagram_is_paired_by_whole_runs():
    sampled = sojourn.advise(unit(0.1, 0.5, {}), "availability", time=3, method="simulation")
    exact = sojourn.advise(unit(0.1, 0.5, {}), "availability", time=3)
    assert misses(exact, sampled).max() < 1.5 and sampled.actions[0].error < 0.2 * sampled.actions[0].gain


def test_a_simulated_break_even_has_an_interval_and_luck_makes_no_crossing():
    other = Case(changes=(Change("lam", "x"), Change("repair_rate_pump", 0.1)), method="simulation")
    vary = [Vary(("x",), 0.001, 0.009)]
    (crossing,) = sojourn.break_even(pumps(x=1), [SIMULATED, other], "availability", vary).balances[0].crossings
    assert abs(crossing.value - 0.004) < 1.5 * crossing.error < 0.001
    same = Case(changes=(Change("lam", "x"), Change("repair_rate_pump", "25*x")), method="simulation")
    assert not sojourn.break_even(pumps(x=1), [SIMULATED, same], "availability", vary).balances[0].crossings


def test_a_simulated_optimum_is_closed_in_on():
    """Profit is 100 mu/(1 + mu) - mu, which is greatest at mu = 9."""
    flows = [{"name": "sales", "amount": 100, "while": ["up"]}, {"name": "crew", "amount": "-mu"}]
    bought = equipment({"a": {"failure_rate": 1, "repair_rate": "mu"}}, {"mu": 2}, cash_flows=flows)
    found = sojourn.optimise(bought, [Vary(("mu",), 0, 500)], "profit", case=SIMULATED)
    assert value(bought.with_values(found.values), "profit") > 81 - 0.05
    assert abs(found.value - 81) < 1.5 * found.error < 1.5
