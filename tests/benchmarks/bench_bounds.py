"""Fuzzy availability of the butter-oil plant."""

import numpy as np

import sojourn
from tests.benchmarks.measuring import report, seconds
from tests.builders import case


def run():
    plant = case("butter-oil")

    def solve(times, bounds="tight"):
        return sojourn.solve(plant, "availability", times=times, alphas="all", bounds=bounds)

    report("11 α-cuts at 101 times", seconds(lambda: solve(np.linspace(0, 100, 101))), "s", at_most=0.2)
    tight, swarm = seconds(lambda: solve(100), 21), seconds(lambda: solve(100, "pso"), 3)
    report("11 α-cuts at t = 100, tight", tight, "s")
    report("11 α-cuts at t = 100, one run of pso", swarm, "s")
    report("pso / tight", swarm / tight, "×", at_least=200)
    pairs = zip(solve(100).estimates[0].cuts, solve(100, "pso").estimates[0].cuts, strict=True)
    narrower = max(max(ours.lower - theirs.lower, theirs.upper - ours.upper) for ours, theirs in pairs)
    report("most by which tight is narrower (rounding)", narrower, at_most=1e-14)
