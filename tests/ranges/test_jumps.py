"""Ranges over the times of tests and overhauls, whose results jump and spike."""

import math

import numpy as np
import pytest

import sojourn
from tests.builders import case, close, cut, read, tree
from tests.plants.builders import plant

RATE = 1e-5


def mean_of_both(first, second, offset=0.0):
    """The long-run chance that two tested units are both down, by the midpoint rule over their common cycle."""
    times = (np.arange(240_000) + 0.5) / 240_000 * math.lcm(first, second)
    return float((np.expm1(-RATE * ((times - offset) % first)) * np.expm1(-RATE * (times % second))).mean())


def pair(a, b, parameters, **more):
    events = {"a": {"failure_rate": RATE, "test_interval": a} | more, "b": {"failure_rate": RATE, "test_interval": b}}
    return tree({"top": ("and", "a", "b")}, events, parameters)


def test_two_schedules_peak_where_they_coincide():
    found = sojourn.solve(case("test-interval-lock"), "unavailability", alphas=0).get("unavailability")
    assert found.cuts[0].upper == close(mean_of_both(8760, 8760), 1e-8)
    assert found.cuts[0].upper_at == {"T": 8760} and not found.is_proven


def test_they_also_peak_at_a_whole_ratio_and_through_a_formula():
    found = cut(pair("8760 / n", 8760, {"n": {"points": [1.9, 2.3, 2.6]}}), "unavailability")
    assert found.upper == close(mean_of_both(4380, 8760), 1e-8)


def test_two_rough_intervals_meet_at_the_longest_that_both_allow():
    ranges = {"S": {"points": [3000, 4000, 5000]}, "T": {"points": [3500, 4400, 5200]}}
    assert cut(pair("S", "T", ranges), "unavailability").upper == close(mean_of_both(5000, 5000), 1e-8)


def test_staggered_tests_are_worst_when_they_fall_together_and_best_halfway():
    found = cut(pair(4000, 4000, {"F": {"points": [1300, 3000, 4700]}}, first_test="F"), "unavailability")
    assert found.upper == close(mean_of_both(4000, 4000), 1e-8)
    assert found.lower == close(mean_of_both(4000, 4000, 2000), 1e-6)


def test_the_teeth_of_a_diagrams_sawtooth_are_found():
    found = cut(case("fuzzy-inspection"), "unavailability", 8000)
    assert found.upper == close(-math.expm1(-RATE * 8000 / 4), 1e-5)
    assert found.lower < 1e-6  # 0, within the accuracy of timers over time


@pytest.mark.parametrize("time", [8000, 87_600])
def test_and_those_of_a_tree_with_a_rough_rate_too(time):
    ranges = {"T": {"value": 2190, "spread": 0.2}, "L": {"value": RATE, "spread": 0.5}}
    found = cut(
        tree({"top": ("or", "a")}, {"a": {"failure_rate": "L", "test_interval": "T"}}, ranges), "unavailability", time
    )
    longest = max(time / math.ceil(time / 2628), time % 2628)
    assert found.upper == close(-math.expm1(-1.5 * RATE * longest), 1e-7)
    assert found.lower < 1e-9


def test_a_simulated_plant_may_be_in_its_overhaul_at_the_time():
    rows = {"pump": {"failure_rate": 1e-4, "repair_rate": 0.1}}
    tasks = [{"name": "overhaul", "every": "T", "duration": 100}]
    data = plant(rows, {"T": {"value": 8000, "spread": 0.2}}, tasks=tasks)
    found = cut(read(data), "availability", 15_000, histories=500)
    assert found.lower == 0 and found.upper > 0.99
