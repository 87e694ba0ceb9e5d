"""Gets the kernel compiled once for each user and version, in the background, and loads it from then on."""

import contextlib
import hashlib
import mmap
import os
import platform
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from sojourn.errors import AccuracyError
from sojourn.solvers.plant.simulation.world import WORLD
from sojourn.watch import Watch

PATIENCE = 0.05  # seconds between chances to cancel

_MOST_COMPILING_SECONDS = 600  # twenty times the usual; a compiler that takes longer is stuck

_COMPILE = "import gc; gc.disable(); import sojourn.solvers.plant.simulation.loading as it; it.compile_kernel()"
# More optimisation makes the kernel no faster, and takes the compiler seconds.
_COMPILER_SETTINGS = {"NUMBA_OPT": "1", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_SLP_VECTORIZE": "0"}


def new_world() -> Any:
    """An array of one world. Unlike numpy's own memory, mapped memory comes a small page at a time as it is used."""
    return np.frombuffer(mmap.mmap(-1, WORLD.itemsize), dtype=WORLD)


@cache
def kernel_folder() -> Path | None:
    """In the user's cache, named after all that the compiled kernel depends on. None if it cannot be made."""
    here = Path(__file__).parent
    sources = [file.read_bytes() for file in sorted([*here.glob("kernel/*.py"), here / "world.py"])]
    versions = repr((WORLD.descr, sys.version, metadata.version("numba"), platform.machine())).encode()
    name = "simulator-" + hashlib.sha256(b"".join([*sources, versions])).hexdigest()[:16]
    try:
        folder = _user_cache() / "sojourn" / name
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # the latter where there is no home
        return None
    return folder


def _user_cache() -> Path:
    named = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    return Path(named) if named else Path.home() / ("Library/Caches" if platform.system() == "Darwin" else ".cache")


def is_compiled() -> bool:
    """Whether the simulator can start without waiting for the compiler."""
    folder = kernel_folder()
    return folder is not None and any(folder.glob("*.nbc"))


def _can_keep_kernel() -> bool:
    folder = kernel_folder()
    return folder is not None and os.access(folder, os.W_OK)


def compile_kernel() -> Callable[..., bool]:
    """Loads the kernel from disk, or else compiles it and keeps it there."""
    from sojourn.solvers.plant.simulation.kernel.history import run_histories  # numba takes half a second to load

    reads = (np.empty(0), np.empty(0, dtype=np.intp), np.empty(0, dtype=bool))
    run_histories(0, np.uint64(0), 0, *reads, np.empty((0, 0)))  # no history, so no world is touched
    return run_histories


def _compile_elsewhere() -> None:
    """In a process of its own, the compiler neither slows the window nor is lost when the user cancels or quits."""
    settings = os.environ | _COMPILER_SETTINGS | {"PYTHONPATH": os.pathsep.join(sys.path)}
    silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    command = [sys.executable, "-B", "-c", _COMPILE]
    # If that process fails in any way, or is killed, the kernel is compiled in this one.
    with contextlib.suppress(OSError, subprocess.TimeoutExpired):
        subprocess.call(command, env=settings, creationflags=no_console, timeout=_MOST_COMPILING_SECONDS, **silent)


class _Loader(threading.Thread):
    kernel: Callable[..., bool] | None = None
    failure: Exception | None = None

    def run(self) -> None:
        try:
            if sys.executable and not is_compiled() and _can_keep_kernel():
                _compile_elsewhere()
            self.kernel = compile_kernel()
        except Exception as error:
            self.failure = error


_loader = _Loader(name="simulator's loader", daemon=True)
_starting = threading.Lock()


def start_loading() -> None:
    """Returns at once. For a caller that sees a simulation coming."""
    with _starting:
        if _loader.ident is None:
            _loader.start()


def is_loaded() -> bool:
    return _loader.kernel is not None


def loaded_kernel(watch: Watch) -> Callable[..., bool]:
    """The first call on a machine waits for the compiler, and can be cancelled meanwhile."""
    start_loading()
    while _loader.is_alive():
        watch()
        _loader.join(PATIENCE)
    if _loader.kernel is None:
        raise AccuracyError(f"The simulator cannot be loaded: {_loader.failure}", code="no-simulator")
    return _loader.kernel
