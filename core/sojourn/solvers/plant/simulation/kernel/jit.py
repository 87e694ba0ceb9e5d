"""How the kernel's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from sojourn.solvers.plant.simulation.disk_cache import KernelCache
from sojourn.solvers.plant.simulation.loading import kernel_folder

F = TypeVar("F", bound=Callable[..., Any])

# The kernel allocates nothing, so it needs no reference counts. It divides by zero as numpy does.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def jit(function: F) -> F:
    """For a function that only the kernel calls. `njit` would compile it anew for each constant that it is given."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """For a small one that nearly every event calls."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def merged(function: F) -> F:
    """For one with a single caller. numba compiles each function with all that it calls, so a level less saves time."""
    return cast(F, register_jitable(inline="always", **_OPTIONS)(function))


def entry(function: F) -> F:
    """For the one that Python calls. It frees the interpreter for other threads, and is kept on disk."""
    kernel = numba.njit(nogil=True, **_OPTIONS)(function)
    if kernel_folder() is not None:
        kernel._cache = KernelCache(function)
    return cast(F, kernel)
