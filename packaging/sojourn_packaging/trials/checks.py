"""What every installed program must do."""

import csv
import json
import math
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from run import say
from sojourn_packaging.trials import display
from sojourn_packaging.workshop import BUILD, Failure, call
from sojourn_resources import examples

TRIALS = BUILD / "trials"
PROJECT = "my plant é.sojourn.json"  # a space and an accent test the launchers
REPORTED = "pump-station"  # a whole plant, which is simulated
TOO_SLOW = ("large-plant", "coal-unit", "gas-plant")  # the pump station shows that the simulator compiles and runs
AGREEMENT = 1e-7  # relative; the long-run accuracy that is promised for models with timers
WINDOW_WAIT = 180  # seconds; generous, as Wine starts slowly on a busy machine


@dataclass(frozen=True)
class Installed:
    name: str
    command: tuple[str | Path, ...]
    window: tuple[str | Path, ...]
    python: tuple[str | Path, ...]
    folder: Path  # where it runs, and where the user's files are
    env: dict[str, str]
    settling: float = 6  # seconds for the window to solve and draw

    def run(self, *arguments: str) -> str:
        return call(*self.command, *arguments, env=self.env, cwd=self.folder, timeout=600)


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise Failure(complaint)


def differences(found: str, expected: str) -> list[str]:
    """Compares two tables from `sojourn solve`, apart from their estimates of rounding error."""
    ours, theirs = (list(csv.DictReader(text.splitlines())) for text in (found, expected))
    if not theirs or len(ours) != len(theirs):
        return [f"{len(ours)} rows for {len(theirs)}"]
    return [
        f"{wanted['measure']} {column}: {row.get(column)} for {value}"
        for row, wanted in zip(ours, theirs, strict=True)
        for column, value in wanted.items()
        if column != "error" and not _agree(row.get(column) or "", value)
    ]


def _agree(found: str, expected: str) -> bool:
    try:
        return found == expected or math.isclose(float(found), float(expected), rel_tol=AGREEMENT)
    except ValueError:
        return False


def cases() -> list[tuple[str, str, str]]:
    """Example, model and kind: the first model of each kind in each example."""
    chosen: dict[tuple[str, str], str] = {}
    for name, path in examples().items():
        if name in TOO_SLOW:
            continue
        for model in json.loads(path.read_bytes())["models"]:
            chosen.setdefault((name, model["kind"]), model["name"])
    return [(name, model, kind) for (name, kind), model in chosen.items()]


def solving(file: str, model: str) -> tuple[str, ...]:
    return ("solve", file, "--model", model, "--alpha", "0", "--format", "csv")


@cache
def _reference(example: str, model: str) -> str:
    return call(sys.executable, "-m", "sojourn_app", *solving(str(examples()[example]), model))


def solve(program: Installed) -> None:
    shipped = program.run("examples").splitlines()
    expect(len(shipped) == len(examples()), f"It lists these examples: {shipped}")
    paths = dict(zip(examples(), shipped, strict=True))
    for example, model, _ in cases():
        wrong = differences(program.run(*solving(paths[example], model)), _reference(example, model))
        expect(not wrong, f"{example}, {model} differs from the source tree: {'; '.join(wrong)}")
    tables = (_reference(example, model).splitlines() for example, model, _ in cases())
    methods = {row["method"] for table in tables for row in csv.DictReader(table)}
    expect("simulation" in methods, "No example was simulated, so the compiler is untried.")
    kinds = sorted({kind for _, _, kind in cases()})
    say(f"  {len(cases())} models give the source tree's numbers ({', '.join(kinds)}), a simulated plant among them")


def report(program: Installed) -> None:
    program.run("report", PROJECT, "--out", "report")
    written = list((program.folder / "report").iterdir())
    expect(
        {".csv", ".docx", ".pdf", ".png", ".svg", ".xlsx"} <= {file.suffix for file in written},
        f"The report holds only {written}.",
    )
    expect(all(file.stat().st_size for file in written), "The report holds an empty file.")
    shutil.copytree(program.folder / "report", TRIALS / f"{program.name}-report", dirs_exist_ok=True)
    name = json.loads(examples()[REPORTED].read_bytes())["name"]
    with zipfile.ZipFile(program.folder / "report" / "report.docx") as word:
        expect(name in word.read("word/document.xml").decode(), "The Word report does not name the plant.")
    first_page = call("pdftotext", "-l", "1", program.folder / "report" / "report.pdf", "-")
    expect(name in " ".join(first_page.split()), "The PDF report does not name the plant.")
    say(f"  the report has {len(written)} files, and its PDF and Word versions can be read")


def probe(program: Installed) -> None:
    shutil.copy(Path(__file__).with_name("probe.py"), program.folder)
    call(*program.python, "-B", "probe.py", env=program.env, cwd=program.folder, timeout=600)
    say("  every module imports, and a process pool works")


def open_window(program: Installed, screen: str, meanwhile: Callable[[], None] = lambda: None) -> None:
    title = re.escape(json.loads(examples()[REPORTED].read_bytes())["name"])
    log, picture = TRIALS / f"{program.name}-window.log", TRIALS / f"{program.name}-window.png"
    with log.open("wb") as output:
        process = subprocess.Popen(
            ["sh", "-c", '"$@" 2>&1 | cat', "sh", *program.window, PROJECT],  # Wine cannot hand Python a plain file
            env={**program.env, "DISPLAY": screen},
            cwd=program.folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + WINDOW_WAIT
        while not (shown := display.shows(screen, f"(my plant|{title}).*Sojourn")):
            if process.poll() is not None or time.monotonic() > deadline:
                break
            time.sleep(0.5)
        time.sleep(program.settling)
        display.photograph(screen, picture)
        said = log.read_text(errors="replace")
        expect(shown and process.poll() is None and "Traceback" not in said, f"The window failed ({picture}):\n{said}")
        meanwhile()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    say(f"  the window opens the project: {picture.relative_to(BUILD.parent)}")


def use(program: Installed, screen: str, while_open: Callable[[], None] = lambda: None) -> None:
    shutil.copy(examples()[REPORTED], program.folder / PROJECT)
    solve(program)
    report(program)
    probe(program)
    open_window(program, screen, while_open)
