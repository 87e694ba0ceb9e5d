"""Names for the array types, and the splitting of a batch."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

EPSILON = float(np.finfo(float).eps)


def chunks(count: int, numbers_each: int, numbers: int = 60_000) -> Iterator[slice]:
    """Splits a batch so that each part's arrays fit the processor's cache."""
    length = max(1, numbers // max(1, numbers_each))
    return (slice(start, min(start + length, count)) for start in range(0, count, length))
