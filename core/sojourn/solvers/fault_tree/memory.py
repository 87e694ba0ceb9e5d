"""Room for decision diagrams.

The library cannot enlarge a manager, and it aborts the process when the system refuses it memory. So a manager is
sized to its tree, the memory is asked for first in a way that can fail, and a full manager is replaced by a larger one.
"""

import mmap
import os
from collections.abc import Callable
from typing import TypeVar

from sojourn.errors import AccuracyError

M = TypeVar("M")

GROWTH = 8  # of each manager over the last, so that the work done again is a small part
LEAST_NODES = 1 << 14
_MOST_AT_FIRST = 1 << 23  # nodes; they take up memory only once they are made
_NODES_PER_PAIR = 64  # of the tree's nodes: enough for nearly all public trees
_NODE_BYTES, _TABLE_BYTES, _CACHE_BYTES = 16, 16, 32  # for each node, its entry in the index, and each cached result
_LEAST_STACK, _STACK_PER_LEVEL = 8 << 20, 1 << 10  # bytes for the library's thread, which would otherwise take 1 GB
_SPARE = 160 << 20  # bytes for the heaps of the library's two threads, and for Python meanwhile


def out_of_memory() -> AccuracyError:
    return AccuracyError(
        "There is not enough memory for the tree's decision diagram. Close other programs, "
        "solve the tree's main branches apart, or replace some by single events.",
        code="out-of-memory",
    )


def first_capacity(size: int) -> int:
    """In nodes, for a tree of so many gates and events."""
    return min(max(_NODES_PER_PAIR * size**2, LEAST_NODES), _MOST_AT_FIRST)


def is_free(size: int) -> bool:
    """Whether the system would give so many bytes. They are not touched, so asking costs nothing."""
    try:
        mmap.mmap(-1, size).close()
    except (OSError, MemoryError, OverflowError):
        return False
    return True


def new_manager(
    make: Callable[[int, int, int], M], wanted: int, *, least: int, cache: int, levels: int, promised: int = 0
) -> tuple[M, int]:
    """A manager and its capacity: as `wanted`, or halved until it fits, but not below `least`.

    Other managers may still make the `promised` nodes.
    """
    stack, capacity = _LEAST_STACK + _STACK_PER_LEVEL * levels, wanted
    fixed = stack + _SPARE + promised * _TABLE_BYTES
    while not is_free(fixed + capacity * (_NODE_BYTES + _TABLE_BYTES) + min(cache, capacity) * _CACHE_BYTES):
        capacity //= 2
        if capacity < least:
            raise out_of_memory()
    os.environ["OXIDD_STACK_SIZE"] = str(stack)
    return make(capacity, min(cache, capacity), 1), capacity
