"""Runs the source tree's tests under Wine, with the Python and the libraries that the Windows installer ships."""

import subprocess
from pathlib import Path

from run import ROOT
from sojourn_packaging import windows, wine
from sojourn_packaging.trials.checks import TRIALS
from sojourn_packaging.trials.windows import prepared_prefix, stand_in
from sojourn_packaging.workshop import CONSTRAINTS, PINS, cached, emptied, link_tree, pip, remove, write

# The tests take second opinions from parts of SciPy that do not ship. pip would miss what only Windows needs.
TOOLS = ("colorama", "hypothesis", "jsonschema", "mpmath", "openpyxl", "pytest", "pytest-xdist", "scipy")
SOURCES = ("core", "app", "resources", ".")


def run_tests(arguments: list[str]) -> int:
    work = emptied(TRIALS / "engine")
    runtime = work / "runtime"
    link_tree(windows.runtime(embeddable=None), runtime)
    stem = windows.python_library(runtime).stem

    def fetch(folder: Path) -> None:
        choice = ("--only-binary=:all:", "--platform=win_amd64", f"--python-version=3.{stem.removeprefix('python3')}")
        pip("install", "--no-compile", "--target", folder, *choice, *CONSTRAINTS, *TOOLS)

    folders = (cached("windows-test-tools", (*PINS, *TOOLS, stem), fetch), *(ROOT / name for name in SOURCES))
    write(runtime / f"{stem}._pth", "\n".join([f"{stem}.zip", ".", *map(wine.path, folders), "packages"]))
    prefix = prepared_prefix(work / "prefix")
    stand_in(prefix / "drive_c" / "windows" / "system32", runtime / "packages" / "PySide6")
    env = wine.environment(prefix)
    command = ["wine", str(runtime / "python.exe"), "-m", "pytest", "-n0", "-p", "no:cacheprovider", *arguments]
    with wine.running(env):
        # Wine cannot hand Python a plain file as its output.
        piped = ["bash", "-o", "pipefail", "-c", '"$@" 2>&1 | cat', "bash", *command]
        code = subprocess.call(piped, env=env, cwd=ROOT, stdin=subprocess.DEVNULL)
    remove(work)
    return code
