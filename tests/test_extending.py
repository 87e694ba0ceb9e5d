"""Each addition that docs/architecture.md lists, made to a copy of the source and then used."""

import csv
import io
import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.builders import close, document, timed, timer, wrap

ROOT = Path(__file__).parent.parent

LOMAX = """
@dataclass(frozen=True)
class Lomax(Law):
    shape: Any
    scale: Any
    mean = property(lambda self: self.scale / (self.shape - 1))
    variance = property(lambda self: self.mean**2 * self.shape / (self.shape - 2))

    def survival(self, t):
        return (1 + t / self.scale) ** -self.shape

    def density(self, t):
        return self.shape / (self.scale + t) * self.survival(t)

    def outlasted(self, share):
        return self.scale * (share ** (-1 / self.shape) - 1)


DISTRIBUTIONS["lomax"] = Distribution((("shape",), ("scale",)), lambda v: Lomax(**v), {"shape": 3, "scale": 2})
"""

MEASURES = """
KINDS["mean_profit"] = Kind("Average profit", "t", "money rate", "", _PLANTS, mean_of="profit")
KINDS["mean_frequency"] = Kind("Average frequency", "t", "rate", "", _ALL, mean_of="failure_frequency")
"""

STUDY = """
from sojourn.solving import solve

def run_saved(project, study, **how):
    return solve(project, study.measures)
"""

ITS_SHEETS = """
from sojourn_app.presentation.sheets import Table
from sojourn_app.presentation.studies.kind import Kind

def sheets(project, study, found):
    return [Table("table", "Table", ["Value"], [[each.value] for each in found])]

KIND = Kind("Just solve", sheets, lambda project, study, found: "Solved.")
"""


class Copy:
    def __init__(self, folder):
        self.folder = folder
        for package in ("core/sojourn", "app/sojourn_app"):
            shutil.copytree(ROOT / package, folder / Path(package).name)

    def append(self, file, text):
        with (self.folder / file).open("a", encoding="utf-8") as source:
            source.write(text)

    def insert(self, file, anchor, line):
        """Puts a line before the one place where `anchor` stands."""
        text = (self.folder / file).read_text("utf-8")
        assert text.count(anchor) == 1
        (self.folder / file).write_text(text.replace(anchor, f"{line}\n{anchor}"), "utf-8")

    def python(self, *arguments):
        environment = os.environ | {"PYTHONPATH": str(self.folder)}
        line = [sys.executable, *arguments]
        done = subprocess.run(line, cwd=self.folder, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def run(self, command, data, *arguments):
        (self.folder / "plant.json").write_text(json.dumps(data))
        printed = self.python("-m", "sojourn_app", command, "plant.json", "--format", "csv", *arguments)
        return list(csv.DictReader(io.StringIO(printed)))


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


def one_unit(failing=0.1, **model):
    return document({"run": "up", "out": "failed"}, [("run", "out", failing), ("out", "run", 0.5)], **model)


def test_a_distribution_takes_one_file(copy):
    copy.append("sojourn/model/distributions.py", LOMAX)
    plant = one_unit(timed(), timers=[timer("lomax", shape=4, scale=30)])
    asked = ["--measure", "availability", "--measure", "reliability", "--time", "steady", "--time", "15"]
    found = {(row["measure"], row["time"]): float(row["value"]) for row in copy.run("solve", plant, *asked)}
    assert found["availability", "steady"] == close(10 / 12)
    assert found["reliability", "15"] == close(1.5**-4, rel=1e-6)


def test_an_average_takes_one_file_and_suits_every_kind_of_model(copy):
    copy.append("sojourn/model/measures.py", MEASURES)
    available = 5 / 6 + (1 - math.exp(-0.6 * 3)) / (6 * 0.6 * 3)
    money = [{"name": "sales", "amount": 40, "while": ["up"]}]
    unit = {"name": "a", "failure_rate": 0.1}
    listed = {"name": "m", "kind": "equipment", "subsystems": [unit | {"repair_rate": 0.5}], "cash_flows": money}
    gates, events = [{"name": "top", "type": "or", "inputs": ["a"]}], [unit | {"repair_time": 2}]
    tree = wrap({"name": "m", "kind": "fault_tree", "top": "top", "gates": gates, "events": events})
    for plant, measure, factor, options in (
        (one_unit(cash_flows=money), "mean_profit", 40, []),
        (wrap(listed), "mean_profit", 40, ["--bounds", "endpoints", "--alpha", "0"]),
        (tree, "mean_frequency", 0.1, []),
        (tree, "mean_frequency", 0.1, ["--method", "exact"]),
    ):
        (row,) = copy.run("solve", plant, "--measure", measure, "--time", "3", *options)
        assert float(row["value"]) == close(factor * available)


def test_a_study_takes_one_line_and_its_own_two_modules(copy):
    kinds = copy.folder / "sojourn/model/study.py"
    kinds.write_text(kinds.read_text("utf-8").replace("STUDIES = {", 'STUDIES = {"plain": "plain",'), "utf-8")
    copy.append("sojourn/studies/plain.py", STUDY)
    copy.append("sojourn_app/presentation/studies/plain.py", ITS_SHEETS)
    copy.run("report", one_unit() | {"studies": [{"name": "mine", "kind": "plain"}]}, "--out", "out")
    assert float((copy.folder / "out/study-mine-table.csv").read_text("utf-8-sig").split()[1]) == close(5 / 6)


def test_a_kind_takes_its_own_files_and_one_entry_in_each_registry(copy):
    needed = ("conftest.py", "builders.py", "app/conftest.py", "app/user.py", "app/test_conformance.py")
    shutil.copytree(ROOT / "tests/app/samples", copy.folder / "tests/app/samples")
    for file in needed:
        shutil.copy(ROOT / "tests" / file, copy.folder / "tests" / file)
    shutil.copytree(ROOT / "tests/toy_kind", copy.folder, dirs_exist_ok=True)

    kinds, compiler = "sojourn/model/kinds.py", "sojourn/solvers/compiler.py"
    copy.insert(kinds, "from sojourn.model.base ", "from sojourn.model.toy import ToyModel, toy_problems")
    copy.insert(kinds, "    ModelKind(StateModel,", 'ModelKind(ToyModel, "toys", toy_problems, ("uptime",), "parts"),')
    copy.insert(compiler, "from sojourn.watch ", "from sojourn.solvers.toy import ToyEvaluator")
    copy.insert(compiler, '    "states": ', '"toy": ToyEvaluator,')
    copy.insert("sojourn_app/registry.py", '    "states",', '"toy",')

    options = ["--import-mode=importlib", "-p", "no:cacheprovider", "-p", "no:xdist", "-v", "-k", "toy or same_kinds"]
    printed = copy.python("-m", "pytest", "tests/app/test_conformance.py", *options)
    assert "with_its_own_tabs[toy] PASSED" in printed
