"""Open-PSA files beside SCRAM, large plant trees, and panning. SOJOURN_TREES names a folder of XML files."""

import itertools
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import sojourn
from sojourn.solvers.fault_tree import tree as trees
from tests.benchmarks.measuring import report, seconds
from tests.builders import tree
from tests.trees.building import plant_like


def run():
    files = sorted(Path(os.environ["SOJOURN_TREES"]).glob("*.xml")) if "SOJOURN_TREES" in os.environ else []
    if files and shutil.which("scram"):
        _beside_scram(files)
    else:
        print("  Set SOJOURN_TREES and install scram to compare the two.")
    _plant_trees()
    _panning()


def _beside_scram(files):
    def ours():
        for file in files:
            trees._last.clear()
            sojourn.solve(sojourn.load(file), "unavailability", times=8760, method="exact")

    def commands(*command):
        return seconds(lambda: [subprocess.run([*command, file], check=True, capture_output=True) for file in files], 3)

    with tempfile.TemporaryDirectory() as folder:
        theirs = commands("scram", "--bdd", "--probability", "true", "-l", "1", "-o", f"{folder}/out.xml")
    report(f"SCRAM on {len(files)} trees, a process each", theirs, "s")
    report("Sojourn, reading and solving", seconds(ours, 3), "s", at_most=theirs)
    solve = [
        sys.executable,
        "-m",
        "sojourn_app",
        "solve",
        "--method",
        "exact",
        "--measure",
        "unavailability",
        "--time",
        "8760",
    ]
    report("Sojourn, a process each (with Python's start)", commands(*solve), "s")


def _plant_trees():
    """Each in a process of its own, so that the peak of memory is that tree's."""
    script = (
        "import resource, sys, time, sojourn; project = sojourn.load(sys.argv[1]); start = time.process_time();"
        "sojourn.solve(project, 'unavailability', method='exact');"
        "print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)"
    )
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for seed, (shuffled, nested) in enumerate(itertools.product([False, True], repeat=2)):
            sojourn.save(plant_like(2000, seed, shuffled=shuffled, nested=nested), path := Path(folder, "tree.json"))
            done = subprocess.run([sys.executable, "-c", script, path], check=True, capture_output=True)
            found.append([float(figure) for figure in done.stdout.split()])
    took, memory = map(max, zip(*found, strict=True))
    report("slowest of four plant trees of 2,000 events with 10% repeats, CPU time", took, "s", at_most=1)
    report("their peak memory", memory, "MB", at_most=300)


def _panning():
    from PySide6.QtCore import QPointF

    from sojourn_app.document import Document
    from sojourn_app.kinds.fault_tree.editor import TreeEditor
    from sojourn_app.reports.images import start_offscreen

    start_offscreen()
    gates = {f"g{i}": ("and", *(f"e{5 * i + j}" for j in range(5))) for i in range(100)}
    gates |= {f"b{i}": ("or", *(f"g{10 * i + j}" for j in range(10))) for i in range(10)}
    document = Document()
    document.open(
        tree({"top": ("or", *(f"b{i}" for i in range(10))), **gates}, {f"e{i}": (1e-3, 5) for i in range(500)}), None
    )
    view = TreeEditor(document)
    view.resize(1300, 700)
    view.show()
    frames = []
    for zoom in (0.05, 0.15, 0.31, 0.6, 1.0):
        view.zoom_by(zoom / view.zoom)
        view.centerOn(0, 300)
        frames.append(seconds(lambda: (view.shift(QPointF(20, 0)), view.viewport().grab())))
    report("slowest frame panning a 500-event tree, at five zooms", 1000 * max(frames), "ms", at_most=33)
