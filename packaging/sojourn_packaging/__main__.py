"""Builds or tries the named installers, or all of them."""

import argparse
import platform
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

from run import say
from sojourn_packaging import debian, linux, wheel, windows
from sojourn_packaging.trials import engine, older
from sojourn_packaging.trials import linux as linux_trials
from sojourn_packaging.trials import windows as windows_trials
from sojourn_packaging.workshop import DIST, PATTERNS, QUICK, Failure

SIZE_LIMIT = 150e6  # bytes; a larger installer suggests that the pruning has stopped working
TARGETS: dict[str, Callable[[Path, Path], None]] = {  # each trial takes the installer, and the last release's
    "wheel": linux_trials.try_wheel,
    "archive": linux_trials.try_archive,
    "deb": linux_trials.try_deb,
    "windows": windows_trials.try_installer,
}


def package(target: str, embeddable: Path | None) -> Path:
    builders: dict[str, Callable[[], Path]] = {
        "wheel": lambda: wheel.build().path,
        "archive": linux.build_archive,
        "deb": debian.build,
        "windows": lambda: windows.build(embeddable),
    }
    built = builders[target]()
    if built.stat().st_size > SIZE_LIMIT and not QUICK:
        raise Failure(f"{built} is larger than {SIZE_LIMIT / 1e6:.0f} MB.")
    DIST.mkdir(exist_ok=True)
    for old in DIST.glob(PATTERNS[target]):
        old.unlink()
    return Path(shutil.copy(built, DIST))


def try_out(target: str, released: Path | None) -> Path:
    if (file := next(DIST.glob(PATTERNS[target]), None)) is None:
        raise Failure(f"It is not in dist/. Run `python3 run.py package {target}` first.")
    TARGETS[target](file, older.installer(target, released))
    return file


def test_on_wine(arguments: list[str]) -> int:
    try:
        return engine.run_tests(arguments)
    except Failure as failure:
        say(str(failure))
        return 1


def main() -> int:
    parser = argparse.ArgumentParser(prog="run.py", description=__doc__)
    parser.add_argument("command", choices=("package", "try-installers", "test-on-wine"))
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--python-zip", type=Path, metavar="FILE", help="the official embeddable Python for Windows")
    parser.add_argument("--upgrade-from", type=Path, metavar="FOLDER", help="holds the last release's installers")
    if not shutil.which("apt-get") or platform.machine() != "x86_64":
        parser.error("Installers are built and tried on Debian for x86-64. `pip wheel .` works anywhere.")
    if sys.argv[1:2] == ["test-on-wine"]:
        return test_on_wine(sys.argv[2:] or ["tests/core"])
    options = parser.parse_intermixed_args()
    if unknown := [target for target in options.targets if target not in TARGETS]:
        parser.error(f"{unknown[0]} is no target. Choose from {', '.join(TARGETS)}.")
    targets, failures = options.targets or list(TARGETS), 0
    for target in targets:
        say(f"{target}:")
        started = time.monotonic()
        try:
            if options.command == "package":
                file = package(target, options.python_zip)
            else:
                file = try_out(target, options.upgrade_from)
            print(f"{file.name}: {file.stat().st_size / 1e6:.1f} MB, {time.monotonic() - started:.0f} s", flush=True)
        except Failure as failure:
            say(f"{target} failed. {failure}")
            failures += 1
    print(f"{len(targets) - failures} passed, {failures} failed")
    return 1 if failures else 0


sys.exit(main())
