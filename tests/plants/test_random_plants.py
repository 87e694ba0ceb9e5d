"""The fast simulator against the plain one and against the exact methods, on seeded random plants.

Each comparison is a function of a seed, so that it can also be run on many more plants than the suite has time for.
"""

import math

import numpy as np
import pytest
from scipy import stats

import sojourn
from tests.builders import read
from tests.plants import plain_simulator
from tests.plants.random_plants import CAUSES, names, random_plant, state_measures, steady_measures, summed_measures

END = 500.0  # days: several lives, and more than a year
ROUNDING = 1e-9
FAR = 2.5  # half-widths, or five standard errors


def simulate(data, measures, time, **options):
    result = sojourn.solve(read(data), measures, times=time, method="simulation", **options)
    return {each.measure: each for each in result}


def differences_with_fixed_times(seed):
    data = random_plant(seed, "fixed")
    measures = [*summed_measures(data), *state_measures(data), "reliability"]
    fast = simulate(data, measures, END, histories=2)
    plain = dict(zip(measures, plain_simulator.at_time(data, measures, END), strict=True))
    return {
        measure: (fast[measure].value, value)
        for measure, value in plain.items()
        if not math.isclose(fast[measure].value, value, rel_tol=ROUNDING, abs_tol=ROUNDING)
    }


@pytest.mark.parametrize("seed", range(60))
def test_with_fixed_times_the_two_simulators_agree_to_rounding(seed):
    assert differences_with_fixed_times(seed) == {}


def departures(expected, found, doubts):
    """By measure: how many 95% half-widths lie between two results. Those that agree to rounding are left out."""
    gaps = {measure: abs(found[measure].value - value) for measure, value in expected.items()}
    return {
        measure: gap / (math.hypot(found[measure].error, doubts.get(measure, 0.0)) or ROUNDING)
        for measure, gap in gaps.items()
        if gap > ROUNDING
    }


def against_plain(samples, measures, fast):
    """`samples` is [history, measure]. A measure that few of them show has no interval that can be trusted."""
    samples = np.array(samples)
    usual = np.median(samples, axis=0)
    unusual = (np.abs(samples - usual) > ROUNDING).sum(axis=0)
    doubts = stats.t.ppf(0.975, len(samples) - 1) * stats.sem(samples)
    seen = [column for column in range(len(measures)) if unusual[column] >= len(samples) / 2]
    means = {measures[column]: samples[:, column].mean() for column in seen}
    return departures(means, fast, dict(zip(measures, doubts, strict=True)))


def departures_over_time(seed, histories=40):
    data = random_plant(seed, "any")
    measures = summed_measures(data)
    samples = [plain_simulator.at_time(data, measures, END, 1000 * seed + each) for each in range(histories)]
    return against_plain(samples, measures, simulate(data, measures, END, histories=1000, seed=seed))


def departures_in_the_long_run(seed, batches=30):
    data = random_plant(seed, "any")
    measures = steady_measures(data)
    samples = plain_simulator.in_the_long_run(data, measures, 2 * END, batches, seed)
    return against_plain(samples, measures, simulate(data, measures, "steady", histories=32, seed=seed))


@pytest.mark.parametrize(("compare", "plants"), [(departures_over_time, 10), (departures_in_the_long_run, 4)])
def test_with_random_times_the_two_simulators_agree_within_their_intervals(compare, plants):
    found = {(seed, measure): gap for seed in range(plants) for measure, gap in compare(seed).items()}
    assert len(found) > 20 * plants
    assert {key: gap for key, gap in found.items() if gap > FAR} == {}
    assert np.mean([gap <= 1 for gap in found.values()]) > 0.88  # the measures of one plant miss together


def coverage(seed):
    """For each figure that has an interval: whether it holds the exact result."""
    data, found = random_plant(seed, "constant"), {}
    for time, histories, measures in (
        ("steady", 32, ["output", "unavailability", "failure_frequency", "profit", "loss(row 0)", "F(row 1)"]),
        (60.0, 400, ["output", "mean_output", "reliability", "failures", "total_profit"]),
    ):
        fast = simulate(data, measures, time, histories=histories, seed=seed)
        for exact in sojourn.solve(read(data), measures, times=time, method="exact"):
            each = fast[exact.measure]
            if each.error > ROUNDING and not each.may_be_a_limit:
                found[exact.measure, time] = abs(each.value - exact.value) <= each.error
    return found


def test_the_simulation_covers_the_exact_result_about_95_times_in_100():
    covered = [is_covered for seed in range(40) for is_covered in coverage(seed).values()]
    assert len(covered) > 300
    assert 0.9 < np.mean(covered) < 0.99


def blame_left_over(seed):
    data = random_plant(seed, "any")
    fast = simulate(data, summed_measures(data), END, histories=20, seed=seed)

    def total(measure, subjects):
        return sum(fast[f"mean_{measure}({subject})"].value for subject in subjects)

    culprits, lost = names(data, "subsystems", "tasks"), 1 - fast["mean_output"].value
    return max(
        abs(total("loss", culprits) - lost),
        abs(total("cause", CAUSES) - lost),
        abs(total("loss", names(data, "tasks")) - total("cause", ["planned"])),
        abs(total("downtime", culprits) - fast["mean_level(0)"].value),
    )


@pytest.mark.parametrize("seed", range(30))
def test_blame_adds_up(seed):
    assert blame_left_over(seed) < ROUNDING
