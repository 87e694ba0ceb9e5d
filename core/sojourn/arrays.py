"""Names for the array types, and the splitting of a batch."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

EPSILON = float(np.finfo(float).eps)
TINY, HUGE = 1e-300, 1e300  # stand-ins for zero and infinity that can still be divided by, and added up
SMALL_CHUNK = 60_000  # numbers that fit the processor's own cache, for work that passes over them many times
LARGE_CHUNK = 500_000  # numbers that fit its shared cache, for work whose cost is in the number of calls
MEMORY_CHUNK = 2_000_000  # numbers (16 MB), for work that is split only to limit its memory


def chunks(count: int, numbers_each: int, numbers: int = SMALL_CHUNK) -> Iterator[slice]:
    """Splits a batch so that each part's arrays fit the processor's cache."""
    length = max(1, numbers // max(1, numbers_each))
    return (slice(start, min(start + length, count)) for start in range(0, count, length))
