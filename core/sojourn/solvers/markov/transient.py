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
_MAX_SECONDS = 100.0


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
    # Rough seconds for one parameter set. They are constants, so the choice is the same on every machine.
    steps = [step for step, _ in groupby(steps_between(times)) if step > 0]
    dense = sum(7 + squarings(fastest, step, size) for step in steps) * (1 + integrals) * size**3 / 25e9
    product = 1e-5 + 1e-9 * (rates.shape[1] + 5 * size)
    most = 1.5 * fastest * times[-1] + 40 + 2 * len(times)
    if size > DENSE_LIMIT:
        budget = max(_MAX_SECONDS / product, 10_000)
    elif most * product < dense or not steps:
        budget = MAX_PRODUCTS if size > 100 else 0
    else:
        budget = dense / product / 3 if dense > 0.05 else 0  # it may well settle early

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
