"""Puts the plant back at time 0, with every unit good and the random numbers of another history."""

import numpy as np

from sojourn.solvers.plant.simulation.kernel.agenda import clear, schedule
from sojourn.solvers.plant.simulation.kernel.chance import STRIDE, exponential, scrambled, time_at, uniform
from sojourn.solvers.plant.simulation.kernel.jit import jit
from sojourn.solvers.plant.simulation.kernel.levels import note_change, touch
from sojourn.solvers.plant.simulation.kernel.lives import draw_life, let_row_run
from sojourn.solvers.plant.simulation.world import COMMON_CAUSE, NEVER_FAILED, NONE, ON_DUTY, SPARE, UP, World

_NOT_YET = 2.0  # an output that no plant has, so that the first real one counts as a change and opens the books


@jit
def start(w: World, seed: np.uint64, history: int) -> None:
    w.now = w.clock = w.lag = 0.0
    w.worn = w.whole_plant_tasks = w.draining = w.tickets = w.stop_mark = w.blame_mark = w.bin = 0
    w.team_to_review = NONE
    w.changed_count = w.pending_count = w.reconsidered_count = w.blamed_count = w.trace_count = 0
    w.is_stopped = w.repairs_are_restricted = False
    w.output, w.status = _NOT_YET, UP
    w.events += w.unit_count
    for index in range(w.book_count):
        book = w.books[index]
        book.total = book.rate = book.since = 0.0
    w.books[UP].rate = w.books[NEVER_FAILED].rate = 1.0
    clear(w.running)
    clear(w.calendar)
    _start_nodes(w)
    _start_resources(w)
    luck = scrambled(scrambled(seed + STRIDE) + np.uint64(history) * STRIDE)
    w.shift = w.longest_shift * uniform(luck)
    for index in range(w.row_count):
        _start_row(w, index, luck)


@jit
def _start_nodes(w: World) -> None:
    for index in range(w.link_count):
        w.links[index].is_idle = False
    for index in range((2 if w.has_twins else 1) * w.node_count - 1, -1, -1):
        node = w.nodes[index]
        node.level, node.weight, node.places = 1.0, 0.0, max(node.holders, 1)
        node.lacking = node.stop_mark = node.blame_mark = 0
        node.is_pending = node.is_reconsidered = False
        touch(w, index)
    for index in range(w.buffer_count):
        buffer = w.buffers[index]
        buffer.supply, buffer.stock, buffer.holds = 1.0, buffer.time, True
        buffer.since = buffer.flow = 0.0


@jit
def _start_resources(w: World) -> None:
    for index in range(w.team_count):
        team = w.teams[index]
        team.busy = team.queued = 0
        team.first = team.last = NONE
    for index in range(w.store_count):
        store = w.stores[index]
        store.on_hand = store.stock
        store.next_order = store.orders = store.waiting = 0
    for index in range(w.task_count):
        task = w.tasks[index]
        task.started, task.is_active = 0, False
        if not task.by_age:
            schedule(w.calendar, w.task_slots + index, task.first)


@jit
def _start_row(w: World, which: int, luck: np.uint64) -> None:
    row = w.rows[which]
    row.worn = row.failed = row.without_part = row.queued = row.in_service = row.out = 0
    row.on_duty = row.wanted
    for place in range(row.clocks):
        index = row.first_unit + place
        unit = w.units[index]
        unit.state = ON_DUTY if place < row.wanted else SPARE if place < row.units else COMMON_CAUSE
        unit.is_running = unit.is_worn = False
        unit.age, unit.waiting_since = row.start_age, place - row.units
        unit.life_stream = scrambled(luck ^ unit.key)
        unit.repair_stream = scrambled(unit.life_stream ^ luck)
        unit.chance_stream = scrambled(unit.repair_stream ^ luck)
        draw_life(w, index)
        if row.starts_midlife and unit.state == ON_DUTY:  # a spare is one that was just repaired
            unit.fails_at = time_at(w, row.first_life, exponential(unit.life_stream))
    let_row_run(w, which)
    note_change(w, which)
