"""Runs histories: takes the next event, lets it happen, and works out the plant's state again."""

import math

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.solvers.plant.simulation.kernel.agenda import next_slot
from sojourn.solvers.plant.simulation.kernel.blame import update_blame
from sojourn.solvers.plant.simulation.kernel.books import discounted_total, set_earning, set_rate, trace
from sojourn.solvers.plant.simulation.kernel.buffers import follow_output, run_dry
from sojourn.solvers.plant.simulation.kernel.events import end_wait, reach_age, staff_row, turn_task
from sojourn.solvers.plant.simulation.kernel.jit import entry, jit, merged
from sojourn.solvers.plant.simulation.kernel.levels import mark_causes_of_stop, touch, update_idling, update_levels
from sojourn.solvers.plant.simulation.kernel.memory import world_at
from sojourn.solvers.plant.simulation.kernel.repairs import deliver, hand_out_crews
from sojourn.solvers.plant.simulation.kernel.start import start
from sojourn.solvers.plant.simulation.world import (
    DOWN,
    FAILED,
    FAILURES,
    LOSS,
    NEVER_FAILED,
    NONE,
    OF_PLANT,
    PRESENT_VALUE,
    REDUCED,
    REDUCED_OUTPUT,
    SAME_TIME,
    STOPS_NOTHING,
    STOPS_REPAIRS_TOO,
    UP,
    World,
)


@entry
def run_histories(
    address: int, seed: np.uint64, first: int, times: Floats, books: Ints, is_total: Flags, found: Floats
) -> bool:
    """Fills found[history, reading] for the histories from `first` on. Returns False if it ran out of events.

    A reading is a book's rate at a time, or its total up to then. The times ascend.
    """
    w: World = world_at(address)
    for history in range(len(found)):
        start(w, seed, first + history)
        is_settled = False
        for reading in range(len(times)):
            time = times[reading] + w.shift
            if (reading == 0 or times[reading] > times[reading - 1]) and not _advance(w, time, is_settled):
                return False
            is_settled, book = True, w.books[books[reading]]
            if not is_total[reading]:
                found[history, reading] = book.rate
            elif books[reading] == PRESENT_VALUE:
                found[history, reading] = discounted_total(w, time)
            else:
                found[history, reading] = book.total + book.rate * (time - book.since)
    return True


@merged
def _advance(w: World, until: float, is_settled: bool) -> bool:
    """Through every event up to this time. Of two at one instant, a calendar event comes first: repair, then fail."""
    while w.events < w.most_events:
        if not is_settled:
            _settle(w)
        is_settled = False
        if w.until_failure and w.books[NEVER_FAILED].rate == 0:
            return True
        slot, unit = next_slot(w.calendar), next_slot(w.running)
        time, running_time = w.calendar.times[slot], w.running.times[unit]
        ages_at = math.inf if w.is_stopped else running_time + w.lag
        if running_time <= w.clock:  # due at the very instant at which the plant stopped
            ages_at = w.now
        if min(time, ages_at) > until:
            return True
        w.events += 1
        if ages_at < time * (1 - SAME_TIME):
            w.now, w.clock = max(w.now, ages_at), max(w.clock, running_time)
            reach_age(w, unit)
            continue
        if time > w.now:
            w.now = time
            if not w.is_stopped:
                w.clock = min(time - w.lag, running_time)
        if slot < w.store_slots:
            end_wait(w, slot)
        elif slot < w.task_slots:
            deliver(w, slot - w.store_slots)
        elif slot < w.buffer_slots:
            turn_task(w, slot - w.task_slots)
        else:
            run_dry(w, slot - w.buffer_slots)
            touch(w, w.buffers[slot - w.buffer_slots].node)
    return False


@merged
def _settle(w: World) -> None:
    for each in range(w.changed_count):
        staff_row(w, w.changed[each])
    w.changed_count = 0
    if w.team_to_review != NONE:
        hand_out_crews(w, w.team_to_review)
        w.team_to_review = NONE
    update_levels(w)
    if w.reconsidered_count:
        update_idling(w)
    output = 0.0 if w.whole_plant_tasks else w.nodes[w.node_count - 1].level
    if output > 0:
        status = REDUCED if output < 1 or w.worn else UP
    elif w.whole_plant_tasks or (w.has_twins and w.nodes[2 * w.node_count - 1].level == 0):
        status = DOWN
    else:
        status = FAILED
    if output != w.output or status != w.status:
        _set_output(w, output, status)
    if w.stops == STOPS_REPAIRS_TOO and (status == FAILED or w.repairs_are_restricted):
        _restrict_repairs(w)
    if w.blame_is_stale and (output < 1 or w.blamed_count):
        update_blame(w)


@jit
def _set_output(w: World, output: float, status: int) -> None:
    if status != w.status:
        set_rate(w, w.status, 0.0)
        set_rate(w, status, 1.0)
        if status == FAILED:
            w.books[FAILURES].total += 1
            set_rate(w, NEVER_FAILED, 0.0)
    set_rate(w, LOSS, 1 - output)
    set_rate(w, REDUCED_OUTPUT, output if status == REDUCED else 0.0)
    starts_or_stops = (output == 0) != (w.output == 0)
    w.output, w.status, w.blame_is_stale = output, status, True
    if starts_or_stops and w.stops != STOPS_NOTHING:
        w.is_stopped, w.lag = output == 0, w.now - w.clock
    if starts_or_stops and w.draining:
        follow_output(w)
    if w.edge_count:
        set_rate(w, w.bin_books + w.bin, 0.0)
        w.bin = 0
        while w.bin < w.edge_count and w.edges[w.bin] <= output:
            w.bin += 1
        set_rate(w, w.bin_books + w.bin, 1.0)
    if w.discount:
        set_earning(w)
    trace(w, OF_PLANT, status, output)


@jit
def _restrict_repairs(w: World) -> None:
    """A failed plant repairs only what stops it. Once it is no longer failed, the other repairs resume."""
    w.repairs_are_restricted = w.status == FAILED
    if w.repairs_are_restricted:
        mark_causes_of_stop(w)
    for team in range(w.team_count):
        if w.teams[team].first != NONE:
            hand_out_crews(w, team)
