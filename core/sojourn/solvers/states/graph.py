"""The arrows of a chain, apart from their rates, so that one structure serves every parameter set."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from sojourn.arrays import Floats, Ints

Sparse = csr_array

DENSE_LIMIT = 6000  # states; one dense matrix is then 288 MB
FLOOR = 1e-280  # below this a probability is too close to underflow to keep its digits
COSTLY = 150  # states from which one solve takes milliseconds, so that searches should sample sparingly


@dataclass(frozen=True)
class Quality:
    """How a result was found, and how well."""

    method: str
    error: float  # estimated, relative

    def then(self, other: "Quality") -> "Quality":
        """The quality of a result that is built on both."""
        return Quality(max(self, other, key=lambda quality: quality.error).method, self.error + other.error)


class Graph:
    """Rates come as [batch, arrow]. Parallel arrows add up, and an arrow to its own state is ignored."""

    def __init__(self, size: int, source: Ints, target: Ints) -> None:
        self.size, self.source, self.target = size, source, target
        cells = source * size + target
        moving = np.flatnonzero(source != target)
        self._order = moving[np.argsort(cells[moving], kind="stable")]
        self._cells, self._starts = np.unique(cells[self._order], return_index=True)

    def dense(self, rates: Floats) -> Floats:
        """The off-diagonal rates as [batch, from, to]."""
        matrix = np.zeros((len(rates), self.size * self.size))
        matrix[:, self._cells] = self._merged(rates)
        return matrix.reshape(-1, self.size, self.size)

    def sparse(self, rates: Floats) -> Sparse:
        """The off-diagonal rates of one parameter set."""
        entries = (self._merged(rates[None, :])[0], np.divmod(self._cells, self.size))
        matrix = csr_array(entries, shape=(self.size, self.size))
        matrix.eliminate_zeros()
        return matrix

    def fastest(self, rates: Floats) -> float:
        """The greatest total rate out of any state, in any member of the batch."""
        if not len(self._order):
            return 0.0
        starts = np.flatnonzero(np.diff(self.source[self._order], prepend=-1))
        return float(np.add.reduceat(rates[:, self._order], starts, axis=1).max())

    def _merged(self, rates: Floats) -> Floats:
        ordered = rates[:, self._order]
        if len(self._cells) == len(self._order):
            return ordered
        return np.add.reduceat(ordered, self._starts, axis=1)
