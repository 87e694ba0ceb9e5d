"""A failed unit's way back: a part from its store, its delay, and a crew of its team."""

import math

from sojourn.solvers.plant.simulation.kernel.agenda import schedule
from sojourn.solvers.plant.simulation.kernel.books import set_rate, trace
from sojourn.solvers.plant.simulation.kernel.chance import STRIDE, draw
from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.world import DELAYED, IN_REPAIR, NO_PART, NONE, OF_UNIT, QUEUED, World


@inlined
def set_state(w: World, index: int, state: int) -> None:
    w.units[index].state = state
    trace(w, OF_UNIT, index, float(state))


@jit
def call_for_repair(w: World, index: int) -> None:
    """For a unit that has just failed."""
    unit = w.units[index]
    row = w.rows[unit.row]
    unit.repair_stream += STRIDE
    unit.work = draw(w, row.repair, unit.repair_stream)
    unit.ready_at = w.now + row.delay
    if row.store == NONE or _take_part(w, row.store, index):
        _has_part(w, index)


@jit
def _has_part(w: World, index: int) -> None:
    if w.units[index].ready_at > w.now:
        set_state(w, index, DELAYED)
        schedule(w.calendar, index, w.units[index].ready_at)
    else:
        join_team(w, index)


@jit
def _take_part(w: World, which: int, index: int) -> bool:
    """Orders a part, and takes one if there is one. Otherwise the unit joins the store's queue."""
    store, unit = w.stores[which], w.units[index]
    w.deliveries[store.first_order + (store.next_order + store.orders) % store.room] = w.now + store.lead_time
    store.orders += 1
    if store.orders == 1:
        schedule(w.calendar, w.store_slots + which, w.now + store.lead_time)
    if store.on_hand:
        store.on_hand -= 1
        return True
    if store.waiting:
        w.units[store.last].after = index
    else:
        store.first = index
    store.last = index
    store.waiting += 1
    w.rows[unit.row].without_part += 1
    set_rate(w, w.waiting_books + which, float(store.waiting))
    set_state(w, index, NO_PART)
    return False


@jit
def deliver(w: World, which: int) -> None:
    """Orders all take equally long, so they come in the order in which they were placed."""
    store = w.stores[which]
    store.next_order, store.orders = (store.next_order + 1) % store.room, store.orders - 1
    following = w.deliveries[store.first_order + store.next_order] if store.orders else math.inf
    schedule(w.calendar, w.store_slots + which, following)
    if not store.waiting:
        store.on_hand += 1
        return
    index = store.first
    store.first = w.units[index].after
    store.waiting -= 1
    w.rows[w.units[index].row].without_part -= 1
    w.blame_is_stale = True
    set_rate(w, w.waiting_books + which, float(store.waiting))
    _has_part(w, index)


@jit
def join_team(w: World, index: int) -> None:
    """Puts a ready unit in its place in the team's list, and gives it a crew if its turn has come."""
    unit = w.units[index]
    row = w.rows[unit.row]
    team = w.teams[row.team]
    before, after = team.last, NONE
    while not w.is_first_come and before != NONE and w.units[before].row > unit.row:
        before, after = w.units[before].before, before
    unit.before, unit.after = before, after
    _point_to(w, row.team, before, index, after, index)
    if team.busy < team.size:
        _start_repair(w, index)
    else:
        _queue(w, index)
        if after != NONE:
            w.team_to_review = row.team


@jit
def leave_team(w: World, index: int) -> None:
    """For a unit whose repair has ended."""
    unit = w.units[index]
    which = w.rows[unit.row].team
    team = w.teams[which]
    _point_to(w, which, unit.before, unit.after, unit.after, unit.before)
    schedule(w.calendar, index, math.inf)
    team.busy -= 1
    set_rate(w, w.busy_books + which, float(team.busy))
    if team.queued:
        w.team_to_review = which


@inlined
def _point_to(w: World, which: int, before: int, its_next: int, after: int, its_previous: int) -> None:
    """Sets the links of the two neighbours of a place in a team's list. Where one is missing, the list ends."""
    if before == NONE:
        w.teams[which].first = its_next
    else:
        w.units[before].after = its_next
    if after == NONE:
        w.teams[which].last = its_previous
    else:
        w.units[after].before = its_previous


@jit
def hand_out_crews(w: World, which: int) -> None:
    """To the first units of the list that may be repaired now. Any other repair pauses."""
    team = w.teams[which]
    free, unseen, index = team.size, team.busy, team.first
    while index != NONE and (free or unseen):
        unit = w.units[index]
        is_allowed = not w.repairs_are_restricted or w.nodes[unit.row].stop_mark == w.stop_mark
        gets_crew = is_allowed and free > 0
        free -= int(gets_crew)
        if unit.state == IN_REPAIR:
            unseen -= 1
            if not gets_crew:
                _pause_repair(w, index)
        elif gets_crew:
            team.queued -= 1
            w.rows[unit.row].queued -= 1
            w.blame_is_stale = True
            set_rate(w, w.queue_books + which, float(team.queued))
            _start_repair(w, index)
        index = unit.after


@inlined
def _start_repair(w: World, index: int) -> None:
    which = w.rows[w.units[index].row].team
    w.teams[which].busy += 1
    set_rate(w, w.busy_books + which, float(w.teams[which].busy))
    set_state(w, index, IN_REPAIR)
    schedule(w.calendar, index, w.now + w.units[index].work)


@jit
def _pause_repair(w: World, index: int) -> None:
    which = w.rows[w.units[index].row].team
    w.units[index].work = max(w.calendar.times[index] - w.now, 0.0)
    schedule(w.calendar, index, math.inf)
    w.teams[which].busy -= 1
    set_rate(w, w.busy_books + which, float(w.teams[which].busy))
    _queue(w, index)


@jit
def _queue(w: World, index: int) -> None:
    row = w.rows[w.units[index].row]
    row.queued += 1
    w.teams[row.team].queued += 1
    w.blame_is_stale = True
    set_rate(w, w.queue_books + row.team, float(w.teams[row.team].queued))
    set_state(w, index, QUEUED)
