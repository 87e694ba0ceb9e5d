"""Runs Windows programs in a private Wine prefix."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sojourn_packaging.workshop import TOOL_PACKAGES, Failure, cached, call, need, plain_environment

# No offers to download Mono and Gecko, no debugger to wait in, no entries in the builder's own menus.
# The rest works around what Wine 8 lacks; Python's `platform` does without _wmi.
OVERRIDES = "mscoree,mshtml=;winedbg.exe,winemenubuilder.exe=d;_wmi.pyd=d;ucrtbase=n,b;mscms=n,b"


def environment(prefix: Path) -> dict[str, str]:
    wine = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": OVERRIDES}
    return {**plain_environment(prefix), **wine, "PATH": "/usr/bin:/bin"}


def path(file: Path) -> str:
    return "Z:" + str(file).replace("/", "\\")


def fresh_prefix(folder: Path) -> Path:
    need(*TOOL_PACKAGES["wine"])  # before its version is looked up

    def boot(prefix: Path) -> None:
        call("wine", "winecfg", "-v", "win10", env=environment(prefix))
        call("wineserver", "--wait", env=environment(prefix))

    folder.parent.mkdir(parents=True, exist_ok=True)
    call("cp", "-a", cached("wine-prefix", (call("dpkg-query", "--show", "wine64"),), boot), folder)
    return folder


@contextmanager
def running(env: dict[str, str]) -> Iterator[None]:
    """Keeps the prefix's server up between commands, and ends all that runs in the prefix afterwards."""
    # Wine's own processes would otherwise inherit the pipes of the first command, and hold them open.
    call("sh", "-c", "(wineserver --persistent && wine wineboot) >/dev/null 2>&1", env=env)
    try:
        yield
    finally:
        with suppress(Failure):
            call("wineserver", "--kill", env=env)
        call("wineserver", "--wait", env=env)
