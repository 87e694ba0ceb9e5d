"""What to buy for the coal unit and the gas plant, in CPU time of all threads. The costs are made up."""

import random
import time

from msgspec.structs import replace

import sojourn
from sojourn.studies.buying import gains
from sojourn_resources import examples
from tests.benchmarks.measuring import report


def timed(work, *arguments, **keywords):
    start = time.process_time()
    return work(*arguments, **keywords), time.process_time() - start


def run():
    for name in ("coal-unit", "gas-plant"):
        plant, dice = sojourn.load(examples()[name]), random.Random(1)
        terms = {"measure": "profit", "time": plant.study_period}
        options, seconds = timed(sojourn.suggest_purchases, plant, **terms)
        report(f"{name}: {len(options)} suggestions", seconds, "s", at_most=20)
        gains.forget()
        alone, seconds = timed(sojourn.buy, plant, options, **terms)
        report(f"{name}: each of them alone", seconds, "s", at_most=5)
        costs = (abs(each.worth) * dice.uniform(0.2, 2) for each in alone.alone)
        priced = [replace(each, cost=cost) for each, cost in zip(options, costs, strict=True)]
        found, seconds = timed(sojourn.buy, plant, priced, ranges=False, **terms)
        report(f"{name}: the front, from {found.sets} sets of {found.histories} histories", seconds, "s", at_most=30)
        report(f"{name}: the interval of the choice's gain", 100 * found.choice.error / found.choice.gain, "%")
        found, seconds = timed(sojourn.buy, plant, priced, **terms)
        report(f"{name}: then the choice at {found.check.corners} corners", seconds, "s", at_most=15)
