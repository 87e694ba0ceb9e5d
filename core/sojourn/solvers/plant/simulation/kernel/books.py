"""The books of a history: integrals over time, counts, discounted money, and the trace for a timeline."""

import math

from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.world import PRESENT_VALUE, World


@inlined
def set_rate(w: World, index: int, rate: float) -> None:
    book = w.books[index]
    book.total += book.rate * (w.now - book.since)
    book.rate, book.since = rate, w.now


@inlined
def count(w: World, event: int, cost: float) -> None:
    """One failure of a row, or one start of a task."""
    w.books[w.event_books + event].total += 1
    if w.discount:
        w.books[PRESENT_VALUE].total += cost * math.exp(-w.discount * w.now)


@jit
def discounted_total(w: World, time: float) -> float:
    book = w.books[PRESENT_VALUE]
    worth = math.exp(-w.discount * book.since) * -math.expm1(-w.discount * (time - book.since)) / w.discount
    return book.total + book.rate * worth


@jit
def set_earning(w: World) -> None:
    book = w.books[PRESENT_VALUE]
    book.total, book.since = discounted_total(w, w.now), w.now
    book.rate = w.earning[w.status] + w.earning_per_output[w.status] * w.output


@inlined
def trace(w: World, about: int, which: int, value: float) -> None:
    if w.trace_count < w.trace_room:
        entry = w.trace[w.trace_count]
        entry.time, entry.about, entry.which, entry.value = w.now, about, which, value
        w.trace_count += 1
