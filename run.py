"""Sets Sojourn up in .venv and runs it. It needs only Python 3.11 or later.

python3 run.py                 opens the window; with no display, solves an example
python3 run.py test            runs the tests; further arguments go to pytest
python3 run.py check           runs ruff, mypy and the import contracts
python3 run.py benchmark       runs the benchmarks, or those that are named
python3 run.py package         builds the installers in dist/, or those named: wheel, archive, deb, windows
python3 run.py try-installers  installs, uses and removes each, or those that are named
python3 run.py test-on-wine    runs the engine's tests with Windows' Python; further arguments go to pytest
python3 run.py ARGUMENTS       runs `sojourn ARGUMENTS`
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
TOOLS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(TOOLS / ("python.exe" if os.name == "nt" else "python"))
EXAMPLE = ROOT / "resources" / "sojourn_resources" / "examples" / "butter-oil.sojourn.json"
PACKAGING = ("package", "try-installers", "test-on-wine")

# Debian's packages for Qt, each with a library that shows whether it is there.
OFFSCREEN_PACKAGES = {
    "libegl1": "libEGL.so.1",
    "libgl1": "libGL.so.1",
    "libglib2.0-0": "libglib-2.0.so.0",
    "libdbus-1-3": "libdbus-1.so.3",
    "libfontconfig1": "libfontconfig.so.1",
    "libxkbcommon0": "libxkbcommon.so.0",
}
WINDOW_PACKAGES = {
    "libxcb-cursor0": "libxcb-cursor.so.0",
    "libxcb-icccm4": "libxcb-icccm.so.4",
    "libxcb-keysyms1": "libxcb-keysyms.so.1",
    "libxcb-shape0": "libxcb-shape.so.0",
    "libxkbcommon-x11-0": "libxkbcommon-x11.so.0",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def succeeds(*command: str, quiet: bool = False) -> bool:
    """Set-up talks on standard error, which leaves standard output to the results."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return subprocess.call(command, stdout=output, stderr=output, stdin=subprocess.DEVNULL, cwd=ROOT) == 0
    except OSError:
        return False


def has_display() -> bool:
    named = ("DISPLAY", "WAYLAND_DISPLAY")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in named)


def apt_install(packages: list[str]) -> bool:
    """Installs as root, or through a sudo that needs no password. Otherwise prints the line to run."""
    if not shutil.which("apt-get"):
        return False
    is_root = getattr(os, "geteuid", lambda: 1)() == 0
    apt = [*([] if is_root else ["sudo", "-n"]), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if is_root or succeeds("sudo", "-n", "true", quiet=True):
        say(f"Installing {' '.join(packages)} ...")
        succeeds(*apt, "update")
        if succeeds(*apt, "install", "-y", "--no-install-recommends", *packages):
            return True
    sys.exit(
        f"Sojourn needs system packages. Run this, then try again:\n\n    sudo apt-get install {' '.join(packages)}\n"
    )


def is_loadable(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def prepare_qt(*, window: bool) -> None:
    if not sys.platform.startswith("linux"):
        return
    wanted = {**OFFSCREEN_PACKAGES, **(WINDOW_PACKAGES if window else {})}
    missing = [package for package, library in wanted.items() if not is_loadable(library)]
    if shutil.which("apt-get") and not Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf").exists():
        missing.append("fonts-dejavu-core")
    if missing and not apt_install(missing):
        say(f"Qt may not start without these libraries: {', '.join(wanted[package] for package in missing)}")


def prepare_environment(extras: str) -> None:
    """Installs again only when the requirements, or the folder's place, have changed."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(recipe + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras.strip('[]')}.txt"
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == digest:
        return
    if not succeeds(PYTHON, "-m", "pip", "--version", quiet=True):
        say(f"Creating {ENVIRONMENT} ...")
        create = (sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT))
        if not succeeds(*create) and not (apt_install(["python3-venv"]) and succeeds(*create)):
            sys.exit("Python could not create an environment. The messages above say why.")
    say("Installing Sojourn's libraries. The first time takes a minute or two ...")
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", "-e", "." + extras):
        sys.exit("The libraries could not be installed. The messages above say why.")
    stamp.write_text(digest)
    precompile()


def precompile() -> None:
    """Where Python is told not to cache its bytecode, every start would otherwise compile the source again."""
    succeeds(PYTHON, "-m", "compileall", "-q", "core", "app", "resources", quiet=True)


def run_all(*commands: list[str]) -> int:
    """Runs every command, also after one has failed, and returns the exit code for them all."""
    codes = [subprocess.call(command, cwd=ROOT) for command in commands]
    return 1 if any(codes) else 0


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file must explain itself on older Pythons)
        sys.exit("Sojourn needs Python 3.11 or later.")
    command, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    prepare_environment("[dev]" if command in ("test", "check", "benchmark") else "")
    if command == "check":
        return run_all(
            [PYTHON, "-m", "ruff", "check", "."],
            [PYTHON, "-m", "ruff", "format", "--check", "."],
            [PYTHON, "-m", "mypy"],
            [str(TOOLS / "lint-imports")],
        )
    if not arguments and not has_display():
        say("There is no display for the window, so here is the butter-oil example.\n")
        arguments = ["solve", str(EXAMPLE), "--alpha", "0"]
    elif command in ("test", "benchmark", "report", *PACKAGING):
        prepare_qt(window=False)
    elif not arguments or Path(command).is_file():
        prepare_qt(window=True)
    if command == "test":
        return run_all([PYTHON, "-m", "pytest", *rest])
    if command == "benchmark":
        precompile()
        return run_all([PYTHON, "-m", "tests.benchmarks", *rest])
    if command in PACKAGING:
        precompile()
        environment = {**os.environ, "PYTHONPATH": str(ROOT / "packaging")}  # the build's code is never installed
        return subprocess.call([PYTHON, "-m", "sojourn_packaging", *arguments], cwd=ROOT, env=environment)
    return subprocess.call([PYTHON, "-m", "sojourn_app", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
