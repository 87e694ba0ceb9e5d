"""The plant simulator, beside RePyability if that is installed."""

import importlib.util
import itertools
import math
import os
import sys
import tempfile
import time
from functools import partial
from unittest import mock

import numpy as np

import sojourn
from sojourn.solvers.plant.simulation import runner
from tests.benchmarks.bench_equipment import process
from tests.benchmarks.measuring import report, seconds
from tests.builders import CASES, read, wrap

PLANT_CASES = CASES / "plants"
TEN_YEARS = 87_600
HISTORIES = 20_000
MEMORY = """
import sys, sojourn
sojourn.solve(sojourn.load(sys.argv[1]), ["mean_output", "year_output", "percentile(10)"],
              times=range(876, 8761, 876), histories=int(sys.argv[2]))
"""


def on_cores(count):
    return mock.patch.object(runner, "cores", lambda: count)


def with_blame(plant, histories):
    """The mean output, with every row's blame read off the same run."""
    blame = [f"mean_loss({row.name})" for row in plant.model().subsystems]
    return sojourn.solve(plant, ["mean_output", *blame], times=TEN_YEARS, histories=histories).estimates[0].value


def cpu_seconds(work, repeats=3):
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def large_plant(rows, crews):
    """Stages of two 60% trains of four ageing units, a 3x50% group and a single unit, with a two-yearly overhaul."""
    random, subsystems, blocks = np.random.default_rng(1), [], []

    def row(name, scale, **fields):
        life = {"distribution": "weibull", "shape": random.uniform(1.2, 2.5), "scale": scale * random.uniform(0.5, 2)}
        mean = random.uniform(10, 60)
        repair = {"distribution": "lognormal", "mean": mean, "sd": mean / 2}
        subsystems.append({"name": name, "life": life, "repair": repair, **fields})
        return name

    for stage in range(rows // 10):
        trains = [f"train {stage}{side}" for side in "AB"]
        for train in trains:
            members = [row(f"{train} part {part}", 60_000) for part in range(4)]
            blocks.append({"name": train, "type": "series", "members": members, "capacity": 0.6})
        blocks.append({"name": f"stage {stage}", "type": "parallel", "members": trains})
        row(f"pumps {stage}", 5000, units=3, full=2, standby="cold")
        row(f"vessel {stage}", 150_000)
    settings = {"crews": crews, "repair_order": "first-come", "stops_when_failed": "ageing"}
    tasks = [{"name": "overhaul", "every": 17_520, "duration": 504, "restoration": 0.5}]
    return read(
        wrap({"name": "m", "kind": "equipment", "subsystems": subsystems, "blocks": blocks, "tasks": tasks, **settings})
    )


def nanoseconds_per_failure(plant, histories):
    """A failure and its repair are two events, and the overhauls' work is charged to them too."""
    counts = [f"F({row.name})" for row in plant.model().subsystems]
    failures = TEN_YEARS * sum(each.value for each in sojourn.solve(plant, counts, histories=32))

    def cost(count):
        return cpu_seconds(lambda: with_blame(plant, count))

    with on_cores(1):
        return 1e9 * (cost(2 * histories) - cost(histories)) / (histories * failures)


def peer(plant):
    """The same plant in RePyability, whose stages are edges from every unit of one to every unit of the next."""
    import surpyval
    from repyability import RepairableRBD

    stages, components, capacity = [["in"]], {}, {}
    for row in plant.model().subsystems:
        spread = math.log1p((row.repair.sd / row.repair.mean) ** 2)
        unit = {
            "reliability": surpyval.Weibull.from_params([row.life.scale, row.life.shape]),
            "repairability": surpyval.LogNormal.from_params([math.log(row.repair.mean) - spread / 2, spread**0.5]),
        }
        stages.append([f"{row.name}.{number}" for number in range(int(row.units))])
        components |= dict.fromkeys(stages[-1], unit)
        capacity |= dict.fromkeys(stages[-1], 1 / row.full)
    edges = [pair for two in itertools.pairwise([*stages, ["out"]]) for pair in itertools.product(*two)]
    return RepairableRBD(edges, components, capacity=capacity, repair_crews=int(plant.model().crews))


def beside_repyability(plant, ours):
    diagram, found = peer(plant), []
    plain = {"engine": "numba", "n_jobs": 1, "curve_points": 10, "control_variate": False, "conditional": False}
    took = cpu_seconds(
        lambda: found.append(diagram.availability(TEN_YEARS, mc_samples=HISTORIES // 4, seed=0, **plain))
    )
    theirs = HISTORIES // 4 / took
    report("RePyability with numba: histories per CPU-second", theirs)
    report("Sojourn / RePyability", ours / theirs, "×", at_least=3)
    report("their gap in mean output", abs(found[-1].delivered_fraction - with_blame(plant, HISTORIES)), at_most=3e-4)


def first_compilation():
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, XDG_CACHE_HOME=folder):
        solve = ["-m", "sojourn_app", "solve", PLANT_CASES / "coal-unit.json", "--measure", "output"]
        first, later = (process(*solve)[1] for _ in range(2))
    report("the first compilation", first - later, "s", at_most=20)
    report("the coal unit as a whole process, from then on", later, "s")


def run():
    # First, since a child's peak of memory starts at the size of this process, which the peer makes large.
    few, many = (process("-c", MEMORY, PLANT_CASES / "coal-unit.json", str(count))[2] for count in (200_000, 600_000))
    report("memory for 600,000 histories", many, "MB")
    report("that / the memory for 200,000", many / few, "×", at_most=1.1)

    twenty, coal = (sojourn.load(PLANT_CASES / f"{name}.json") for name in ("twenty-units", "coal-unit"))
    with on_cores(1):
        ours = HISTORIES / cpu_seconds(lambda: with_blame(twenty, HISTORIES))
        alone = seconds(lambda: with_blame(twenty, HISTORIES), 3)
    report("twenty units over ten years, with blame: histories per CPU-second", ours)
    if importlib.util.find_spec("repyability"):
        beside_repyability(twenty, ours)
    with on_cores(2):
        report("two cores / one", alone / seconds(lambda: with_blame(twenty, HISTORIES), 3), "×", at_least=1.7)

    small, large = large_plant(20, 1), large_plant(500, 10)
    costs = nanoseconds_per_failure(small, 5000), nanoseconds_per_failure(large, 200)
    report("a failure with its repair, at 20 rows", costs[0], "ns")
    report("at 500 rows / at 20", costs[1] / costs[0], "×", at_most=3)
    for name, plant, target in (("the coal unit", coal, 0.5), ("500 rows with 10 crews", large, 3)):
        asked = partial(sojourn.solve, plant, ["availability", "output"])
        assert [warning.code for warning in asked().warnings] == ["simulated"]  # so the 1% was reached
        report(f"{name}: availability and output to 1%", seconds(asked, 3), "s", at_most=target)
        report(f"{name}: all headline measures", seconds(partial(sojourn.solve, plant), 1), "s")

    ticks = []
    sojourn.solve(large, times=["steady", TEN_YEARS], progress=lambda _: ticks.append(time.perf_counter()))
    report("longest time between chances to cancel", max(np.diff(ticks)), "s", at_most=0.5)
    if sys.platform == "linux":
        first_compilation()
