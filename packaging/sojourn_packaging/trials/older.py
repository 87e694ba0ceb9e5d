"""The last release, which each trial upgrades from, and the project that it saves."""

import hashlib
import json
import sys
from pathlib import Path

from run import ROOT, say
from sojourn_packaging.trials.checks import Installed, differences, expect, solving
from sojourn_packaging.workshop import PATTERNS, Failure, cached, call, files, need, without_python_settings

COMMIT, VERSION = "f66e9a1", "0.1.0"
EXAMPLE, MODEL = "two-repairers", "inspection"  # it has timers, money and studies
SAVED = "saved by the last release.sojourn.json"
_BUILD_SECONDS = 3600


def installer(target: str, folder: Path | None) -> Path:
    """The release's own file from the folder, or else one that the release's own `run.py` builds from git."""
    if folder is None:
        folder = cached(f"released-{target}", (COMMIT,), lambda kept: _build(target, kept))
    found = [file for file in folder.glob(PATTERNS[target]) if VERSION in file.name]
    if not found:
        raise Failure(f"{folder} holds no {PATTERNS[target]} of version {VERSION}.")
    return found[0].resolve()


def _build(target: str, kept: Path) -> None:
    def unpack(source: Path) -> None:
        try:
            call("git", "archive", f"--output={source / 'source.tar'}", COMMIT, cwd=ROOT)
        except Failure:
            raise Failure(f"Commit {COMMIT} is not here. Fetch the whole history, or use --upgrade-from.") from None
        call("tar", "-xf", "source.tar", cwd=source)

    source = cached("released-source", (COMMIT,), unpack)
    if target == "windows":
        need("nsis", "gcc-mingw-w64-x86-64-win32")  # that release uses them before it installs them
    call(sys.executable, "run.py", "package", target, env=without_python_settings(), cwd=source, timeout=_BUILD_SECONDS)
    for file in (source / "dist").glob(PATTERNS[target]):
        file.rename(kept / file.name)


def save_project(released: Installed) -> str:
    """Has the release save a project. Returns its results."""
    version = released.run("--version").strip()
    expect(version == f"Sojourn {VERSION}", f"{version} is installed in place of the last release.")
    example = next(path for path in released.run("examples").splitlines() if EXAMPLE in path)
    released.run("convert", example, "--out", SAVED)
    return released.run(*solving(SAVED, MODEL))


def reopen_project(upgraded: Installed, results: str) -> None:
    expect(upgraded.run("--version").strip() != f"Sojourn {VERSION}", "The last release is still installed.")
    wrong = differences(upgraded.run(*solving(SAVED, MODEL)), results)
    expect(not wrong, f"The last release's project now gives other numbers: {'; '.join(wrong)}")
    upgraded.run("convert", SAVED, "--out", "saved again.json")
    before, after = (json.loads((upgraded.folder / name).read_bytes()) for name in (SAVED, "saved again.json"))
    expect(before == after, "The last release's project changes when it is saved again.")
    say(f"  upgraded from {VERSION}; the project that it saved opens whole and gives the same numbers")


def contents(program: Path) -> dict[Path, str]:
    """A digest of each file, and an empty one of each folder."""
    digests = {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in files(program)}
    return {path.relative_to(program): digests.get(path, "") for path in program.rglob("*")}


def changes(program: Path, before: dict[Path, str]) -> set[Path]:
    return {path for path, _ in contents(program).items() ^ before.items()}
