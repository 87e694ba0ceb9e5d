"""The possible ranges of all headline measures at α = 0, with every rate at ±20%."""

import tempfile
from functools import partial
from pathlib import Path

import sojourn
from sojourn.solvers.equipment import structure
from sojourn.solvers.fault_tree import tree
from sojourn_resources import examples
from tests.benchmarks.bench_equipment import process, trains
from tests.benchmarks.measuring import report, seconds
from tests.builders import case
from tests.ranges.models import lattice, listed, roughened, with_plain_numbers
from tests.trees.building import plant_like


def afresh(project, **options):
    structure._last.clear()
    tree._last.clear()
    sojourn.solve(project, alphas=0, **options)


def run():
    large_tree = roughened(plant_like(2000, 0))
    gas = roughened(with_plain_numbers(sojourn.load(examples()["gas-plant"])))
    for what, project, options, target in (
        ("15 subsystems with one crew", case("plant-15-ranges"), {}, 2),
        ("500 independent rows", roughened(listed(500, stops_when_failed=False)), {}, 1),
        ("500 rows that stop one another", roughened(listed(500)), {}, None),
        ("500 rows in 100 trains", roughened(trains(50)), {}, None),
        ("a tree of 2,000 events, by lambda-tau", large_tree, {}, 3),
        ("a tree of 2,000 events, exactly", large_tree, {"method": "exact"}, 3),
        ("a diagram of 1,000 states", roughened(lattice(10)), {}, 5),
        ("the simulated gas plant", gas, {}, 10),
    ):
        fuzzy = sum(not each.formula and each.fuzzy().is_fuzzy for each in project.parameters)
        report(f"{what}, {fuzzy:,} rough figures", seconds(partial(afresh, project, **options), 3), "s", at_most=target)
    with tempfile.TemporaryDirectory() as folder:
        sojourn.save(large_tree, path := Path(folder) / "tree.json")
        memory = process("-m", "sojourn_app", "solve", path, "--alpha", "0")[2]
    report("that tree's memory, as a whole process", memory, "MB", at_most=500)
