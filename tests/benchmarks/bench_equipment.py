"""N single units and two crews, beside Storm if stormpy is installed. Whole processes are timed."""

import csv
import importlib.util
import itertools
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import sojourn
from sojourn.solvers.equipment import structure
from sojourn_resources import examples
from tests.benchmarks.measuring import report, seconds
from tests.builders import equipment, read
from tests.plants import builders

STORM = """
import sys, stormpy
program = stormpy.parse_prism_program(sys.argv[1])
asked = stormpy.parse_properties('S=? ["down"]; P=? [F[24,24] "down"]', program)
model = stormpy.build_model(program, asked)
start = model.initial_states[0]
print(*(stormpy.model_checking(model, each, only_initial_states=True).get_value(start) for each in asked))
"""
KNOWN = {18: (0.14708489285297, 0.14028748198832)}


def rates(count, stiff=False):
    repairs = [10 ** (5 * i / (count - 1) - 3) if stiff else 0.1 * (1 + i % 3) for i in range(count)]
    return [(1e-3 * (1 + i / count), repair) for i, repair in enumerate(repairs)]


def plant(pairs, spread=None):
    named = {
        f"{n}{i}": {"value": v, "spread": spread}
        for i, pair in enumerate(pairs)
        for n, v in zip("fr", pair, strict=True)
    }
    rows = {f"u{i}": {"failure_rate": f"f{i}", "repair_rate": f"r{i}"} for i in range(len(pairs))}
    return equipment(rows, named, crews=2, stops_when_failed=False)


def prism(pairs):
    lines = ["ctmc", "module plant", *(f"x{i} : [0..1] init 0;" for i in range(len(pairs)))]
    for i, (fail, repair) in enumerate(pairs):
        ahead = "+".join(["0", *(f"x{j}" for j in range(i))])
        lines += [f"<> x{i}=0 -> {fail!r} : (x{i}'=1);", f"<> x{i}=1 & {ahead}<2 -> {repair!r} : (x{i}'=0);"]
    return "\n".join([*lines, "endmodule", f'label "down" = {"+".join(f"x{i}" for i in range(len(pairs)))}>0;'])


def process(*command, limit=90):
    """Its output, seconds and peak megabytes; no output if it passed the limit."""
    start = time.perf_counter()
    with subprocess.Popen(
        ["timeout", str(limit), sys.executable, *command], stdout=subprocess.PIPE, text=True
    ) as child:
        printed = child.stdout.read()
        usage = os.wait4(child.pid, 0)[2]
    return printed, time.perf_counter() - start, usage.ru_maxrss / 1024


def compare(folder, count, stiff):
    pairs, name = rates(count, stiff), f"N = {count}{', stiff' * stiff}"
    sojourn.save(plant(pairs), folder / "p.json")
    solve = ["-m", "sojourn_app", "solve", folder / "p.json", "--measure", "unavailability", "--format", "csv"]
    runs = [process(*solve, "--time", "steady", "--time", "24") for _ in range(1 if stiff else 3)]
    printed, ours, memory = sorted(runs, key=lambda each: each[1])[len(runs) // 2]
    values = [float(row["value"]) for row in csv.DictReader(printed.splitlines())]
    report(f"{name}: Sojourn", ours, "s")
    report(f"{name}: its memory", memory, "MB", at_most=2048)
    if count in KNOWN and not stiff:
        report(
            f"{name}: relative error",
            max(abs(a / b - 1) for a, b in zip(values, KNOWN[count], strict=True)),
            at_most=1e-9,
        )
    if importlib.util.find_spec("stormpy"):
        (folder / "p.prism").write_text(prism(pairs))
        printed, theirs, _ = process("-c", STORM, folder / "p.prism")
        report(f"{name}: Storm{'' if printed else ', stopped unfinished'}", theirs, "s")
        report(f"{name}: Storm / Sojourn", theirs / ours, "×", at_least=6 if count == 18 and not stiff else None)
        if printed:
            report(
                f"{name}: their relative gap",
                max(abs(float(b) / a - 1) for a, b in zip(values, printed.split()[-2:], strict=True)),
            )


def trains(stages):
    """Each stage is two trains of five rows. The trains of a stage carry from 50% to 90% each."""
    rows, blocks = {}, []
    for stage in range(stages):
        for train in (f"{stage}A", f"{stage}B"):
            own = {
                f"{train}{i}": {"failure_rate": 1e-5 * (1 + i + stage / 50), "repair_rate": 0.02 * (1 + i % 3)}
                for i in range(5)
            }
            rows |= own
            blocks.append(builders.series(train, *own, capacity=0.5 + stage % 5 / 10))
        blocks.append(builders.parallel(f"stage {stage}", f"{stage}A", f"{stage}B"))
    return read(builders.plant(rows, blocks=blocks, stops_when_failed=False))


def independent_trains():
    large = trains(50)
    names = ["availability", "output", "mtbf", *(f"loss({row.name})" for row in large.models[0].subsystems)]
    for what, measures, when, target in (
        ("the long run, with each row's blame", names, "steady", 0.2),
        ("mean output over ten years", "mean_output", 87600, None),
        ("MTTF", "mttf", "steady", None),
    ):
        taken = seconds(partial(sojourn.solve, large, measures, times=when, method="exact"))
        report(f"500 rows in independent trains: {what}", taken, "s", at_most=target)


def run():
    independent_trains()
    sizes = os.environ.get("SOJOURN_SIZES", "10 14 18 20 14s").split()
    with tempfile.TemporaryDirectory() as folder:
        for size in sizes:
            compare(Path(folder), int(size.rstrip("s")), size.endswith("s"))
    fuzzy = plant(rates(14), 0.15)
    for when in ("steady", 24):

        def solve(alphas, when=when):
            structure._last.clear()
            sojourn.solve(fuzzy, "unavailability", times=when, alphas=alphas)

        report(
            f"N = 14, 28 fuzzy rates, t = {when}: crisp solves per α level",
            seconds(lambda: solve("all"), 1) / seconds(lambda: solve(())) / 11,
            at_most=10,
        )
    report(
        "the 40-subsystem example, as a whole process",
        process("-m", "sojourn_app", "solve", examples()["large-plant"])[1],
        "s",
        at_most=5,
    )
    for name, large in (("N = 20", plant(rates(20))), ("40 subsystems", sojourn.load(examples()["large-plant"]))):
        ticks = []
        sojourn.solve(large, times=["steady", 24], progress=lambda _, ticks=ticks: ticks.append(time.perf_counter()))
        report(
            f"{name}: longest time between chances to cancel",
            max(b - a for a, b in itertools.pairwise(ticks)),
            "s",
            at_most=0.5,
        )
