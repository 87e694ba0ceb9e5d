"""Solves p′ = pQ by whichever method costs less."""

from collections.abc import Callable
from functools import partial
from itertools import groupby

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.solvers.markov.squaring import by_squaring, squarings, steps_between
from sojourn.solvers.markov.uniformisation import MAX_PRODUCTS, by_uniformisation
from sojourn.solvers.markov.uniformisation import METHOD as SPARSE
from sojourn.solvers.states.graph import DENSE_LIMIT, Graph, Quality
from sojourn.watch import Watch

BatchReader = Callable[[slice, int, Floats, Floats], None]

_SQUARING = "uniformisation and squaring"

# Rough seconds for one parameter set. They are constants, so the choice is the same on every machine.
_DENSE_SPEED = 25e9  # multiplications a second in a product of matrices
_SERIES_PRODUCTS = 7  # that the short step takes, before it is squared
_CALL_SECONDS, _ENTRY_SECONDS = 1e-5, 1e-9  # of a sparse product: to call it, and for each number that it visits
_PASSES = 5  # over the distribution, that go with each sparse product
_PRODUCTS_PER_JUMP, _EXTRA_PRODUCTS, _PRODUCTS_PER_TIME = 1.5, 40, 2  # if the chain never settles

_MAX_SECONDS, _LEAST_PRODUCTS = 100.0, 10_000  # spent before refusing a chain that is too large for squaring
_BATCHED = 100  # states up to which squaring always wins, as it takes a whole batch at once
_WORTH_A_TRY = 0.05  # seconds of squaring from which it pays to see first whether the chain settles early
_TRIES = 3  # that try may take one part in so many of the squaring's time


def _sparse_budget(size: int, arrows: int, fastest: float, times: Floats, integrals: bool) -> float:
    """How many sparse products to spend before turning to squaring; 0 to go straight to it."""
    steps = [step for step, _ in groupby(steps_between(times)) if step > 0]
    matrix_products = sum(_SERIES_PRODUCTS + squarings(fastest, step, size) for step in steps)
    dense = matrix_products * (2 if integrals else 1) * size**3 / _DENSE_SPEED
    product = _CALL_SECONDS + _ENTRY_SECONDS * (arrows + _PASSES * size)
    most = _PRODUCTS_PER_JUMP * fastest * times[-1] + _EXTRA_PRODUCTS + _PRODUCTS_PER_TIME * len(times)
    if size > DENSE_LIMIT:
        return max(_MAX_SECONDS / product, _LEAST_PRODUCTS)
    if most * product < dense or not steps:
        return MAX_PRODUCTS if size > _BATCHED else 0
    return dense / product / _TRIES if dense > _WORTH_A_TRY else 0


def transient(
    graph: Graph,
    rates: Floats,
    initial: Floats,
    times: Floats,
    integrals: bool,
    read: BatchReader,
    watch: Watch,
) -> Quality:
    """Hands `read` some rows of the batch, a time's index, and their distributions and integrals then.

    Times ascend. A row and time may be read twice; the later reading stands.
    """
    size, count, fastest = graph.size, len(rates), graph.fastest(rates)
    budget = _sparse_budget(size, rates.shape[1], fastest, times, integrals)
    worst, solved = Quality(SPARSE, 0.0), 0
    while budget and solved < count:
        reader = partial(read, slice(solved, solved + 1))
        matrix, limit = graph.sparse(rates[solved]), min(budget, MAX_PRODUCTS)
        error = by_uniformisation(matrix, initial[solved], times, integrals, reader, limit, watch.step(solved, count))
        if error is None:
            break
        worst, solved = Quality(SPARSE, max(error, worst.error)), solved + 1
    if solved < count and size > DENSE_LIMIT:
        raise AccuracyError(
            f"Time {times[-1]:g} is too far for these {size:,} states: it is {fastest * times[-1]:.2g} times "
            "the shortest stay in a state, and the model has not settled. Ask for an earlier time or the "
            "long run, or merge the fastest states."
        )
    for part in chunks(count - solved, size * size):
        rows = slice(part.start + solved, part.stop + solved)
        step = watch.part(rows.start / count, rows.stop / count)
        error = by_squaring(graph.dense(rates[rows]), initial[rows], times, integrals, partial(read, rows), step)
        worst = Quality(_SQUARING, max(error, worst.error))
    return worst
