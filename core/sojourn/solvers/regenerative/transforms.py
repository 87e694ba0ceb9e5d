"""Laplace transforms of a spell's integrals, at all the frequencies of a Fourier series at once."""

import numpy as np
from scipy import fft
from scipy.sparse import csr_array

from sojourn.arrays import MEMORY_CHUNK, Complexes, chunks
from sojourn.model.distributions import Law
from sojourn.solvers.markov.many_times import Exponentials
from sojourn.solvers.regenerative.quadrature import race_rule
from sojourn.solvers.regenerative.structure import Spell
from sojourn.watch import Watch

_ORDER = 16  # interpolates one turn of a complex exponential to 1e-10
_SPOTS = np.cos(np.pi * (np.arange(_ORDER) + 0.5) / _ORDER)
_FROM_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(_SPOTS, _ORDER - 1))


def spell_transforms(
    spell: Spell, chain: Exponentials, laws: tuple[Law, ...], s: Complexes, period: float, watch: Watch
) -> Complexes:
    """[frequency, driver, entry, state] at s = damping + 2πik/period, k = 0, 1, ...

    The period is cut into as many cells as there are frequencies. Within a cell exp(-st) is nearly a
    polynomial, so all quadrature nodes move onto a few spots; the sum over cells is then an FFT.
    """
    count, size = len(s), len(spell.states)
    width = period / count
    rule = race_rule(laws, 0, width * np.arange(1, count + 1, dtype=np.float64))
    damped = rule.weights * np.exp(-s[0].real * rule.nodes)
    cell = np.minimum(rule.nodes // width, count - 1).astype(np.intp)
    cells = int(cell[-1]) + 1
    shape = (len(damped), len(spell.entries), size)
    gathered = np.zeros((cells * _ORDER, int(np.prod(shape))))
    for part in chunks(len(cell), (size + 1) ** 2 * len(damped) + _ORDER, MEMORY_CHUNK):
        watch()
        nodes, first = rule.nodes[part], cell[part][0]
        shares = np.polynomial.chebyshev.chebvander(2 * (nodes / width - cell[part]) - 1, _ORDER - 1) @ _FROM_CHEBYSHEV
        spots = ((cell[part] - first) * _ORDER)[:, None] + np.arange(_ORDER)
        spread = csr_array((shares.ravel(), spots.ravel(), np.arange(len(nodes) + 1) * _ORDER))
        matrices = chain.at(nodes, watch)[0][:, spell.entries, :size]
        terms = damped[:, part].T[:, :, None, None] * matrices[:, None]
        gathered[first * _ORDER : first * _ORDER + spread.shape[1]] += spread.T @ terms.reshape(len(nodes), -1)
    used = np.flatnonzero(gathered.any(axis=0))
    by_cell = gathered[:, used].reshape(cells, _ORDER, -1)
    found = np.zeros((count, gathered.shape[1]), dtype=complex)
    total = np.zeros((count, len(used)), dtype=complex)
    for spot in range(_ORDER):
        watch()
        phase = np.exp(-1j * s.imag * width * (_SPOTS[spot] + 1) / 2)
        total += phase[:, None] * (fft.fft(by_cell[:, spot], count, axis=0) if cells > 1 else by_cell[:, spot])
    found[:, used] = total
    return found.reshape(count, *shape)
