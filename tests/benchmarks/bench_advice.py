"""What to fix first: its speed on large plants, and how often its simulated intervals hold the exact gain."""

import numpy as np

import sojourn
from sojourn_resources import examples
from tests.benchmarks.measuring import report, seconds
from tests.builders import equipment

ARRANGEMENTS = ({}, {"units": 2}, {"units": 2, "full": 2}, {"units": 2, "standby": "cold"})
LEADERS = 10


def random_list(count, seed, *, spread=0.0, **model):
    """Single units and pairs in series, whose losses differ by several decades, as in a real plant."""
    random, rows, parameters = np.random.default_rng(seed), {}, {}
    for row in range(count):
        for name, powers in ((f"lam{row}", (-5.7, -3.7)), (f"mu{row}", (-2.7, -1))):
            parameters[name] = {"value": 10 ** random.uniform(*powers), "spread": spread}
        rows[f"r{row}"] = {"failure_rate": f"lam{row}", "repair_rate": f"mu{row}", **ARRANGEMENTS[row % 4]}
    return equipment(rows, parameters, **{"stops_when_failed": False} | model)


def held(plant, seed):
    """For the advice and for the ranking, in the simulation's order: whether each interval holds the exact figure."""
    exact, sampled = sojourn.advise(plant), sojourn.advise(plant, method="simulation", seed=seed)
    gains = {each.sentence: each.gain for each in exact.actions}
    slopes = {each.parameter: each.derivative for each in sojourn.rank(plant, "output").influences}
    ranked = sojourn.rank(plant, "output", method="simulation", seed=seed).influences
    return (
        [abs(each.gain - gains[each.sentence]) <= each.error for each in sampled.actions],
        [abs(each.derivative - slopes[each.parameter]) <= each.error for each in ranked],
    )


def run():
    listed, gas = random_list(500, 0, spread=0.2), sojourn.load(examples()["gas-plant"])
    for what, plant, most, repeats in (("500 independent rows", listed, 2, 3), ("gas plant, simulated", gas, 10, 1)):
        report(f"advice, {what}", seconds(lambda p=plant: sojourn.advise(p), repeats), "s", at_most=most)
        ranking = seconds(lambda p=plant: sojourn.rank(p, numbers=True), repeats)
        report(f"ranking of every number, {what}", ranking, "s", at_most=most)

    plants = [random_list(6, seed, crews=1) for seed in range(3)] + [random_list(150, seed) for seed in range(3)]
    found = [held(plant, seed) for seed, plant in enumerate(plants, 1)]
    for what, lists in zip(("gains", "derivatives"), zip(*found, strict=True), strict=True):
        everything, leaders = np.concatenate(lists), np.concatenate([each[:LEADERS] for each in lists])
        report(
            f"95% intervals that hold the exact value: {len(everything)} {what}",
            100 * everything.mean(),
            "%",
            at_least=93,
        )
        report(f"the same for the {LEADERS} largest of each plant", 100 * leaders.mean(), "%", at_least=88)
