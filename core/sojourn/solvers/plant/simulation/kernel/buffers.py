"""Tanks and stockpiles."""

import math

from sojourn.solvers.plant.simulation.kernel.agenda import schedule
from sojourn.solvers.plant.simulation.kernel.books import trace
from sojourn.solvers.plant.simulation.kernel.jit import jit
from sojourn.solvers.plant.simulation.world import OF_BUFFER, World


@jit
def set_supply(w: World, index: int, supply: float) -> None:
    """Brings a buffer's stock up to date, and works out how it fills or drains from now on at this level."""
    buffer = w.buffers[index]
    was_needed = buffer.holds and buffer.supply < 1
    buffer.stock = min(max(buffer.stock + buffer.flow * (w.now - buffer.since), 0.0), buffer.time)
    buffer.since, buffer.flow, runs_dry = w.now, 0.0, math.inf
    if supply < 1 <= buffer.supply and buffer.stock == 0:
        buffer.holds = False  # it had no time to fill
    buffer.supply = supply
    if supply >= 1:
        buffer.holds = True
        if buffer.refill:
            buffer.flow = buffer.time / buffer.refill
        else:
            buffer.stock = buffer.time
    elif buffer.holds and w.output > 0:
        buffer.flow = supply - 1
        runs_dry = w.now + buffer.stock / (1 - supply)
    w.draining += int(buffer.holds and supply < 1) - int(was_needed)
    schedule(w.calendar, w.buffer_slots + index, runs_dry)
    trace(w, OF_BUFFER, index, buffer.stock)


@jit
def run_dry(w: World, index: int) -> None:
    buffer = w.buffers[index]
    buffer.stock, buffer.flow, buffer.holds = 0.0, 0.0, False
    w.draining -= 1
    set_supply(w, index, buffer.supply)


@jit
def follow_output(w: World) -> None:
    """After the plant has stopped or started: nothing drains while its output is 0."""
    for index in range(w.buffer_count):
        if w.buffers[index].holds and w.buffers[index].supply < 1:
            set_supply(w, index, w.buffers[index].supply)
