"""What each kind of event does to the units. history.py then works out what that does to the plant."""

import math

from sojourn.solvers.plant.simulation.kernel.agenda import schedule
from sojourn.solvers.plant.simulation.kernel.books import count, trace
from sojourn.solvers.plant.simulation.kernel.chance import STRIDE, uniform
from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.kernel.levels import note_change, touch, touch_with_twin
from sojourn.solvers.plant.simulation.kernel.lives import (
    draw_life,
    let_row_run,
    restore,
    service_comes_first,
    set_worn,
    start_running,
    stop_running,
)
from sojourn.solvers.plant.simulation.kernel.repairs import call_for_repair, join_team, leave_team, set_state
from sojourn.solvers.plant.simulation.world import (
    COMMON_CAUSE,
    IN_REPAIR,
    IN_SERVICE,
    NONE,
    OF_TASK,
    ON_DUTY,
    SAME_TIME,
    SPARE,
    Unit,
    World,
)


@jit
def reach_age(w: World, index: int) -> None:
    """A running unit reaches the age at which it falls due for service, wears, is mended or fails."""
    unit = w.units[index]
    row = w.rows[unit.row]
    if service_comes_first(unit, row):
        stop_running(w, index)
        unit.age, unit.is_due = max(unit.age, row.service_age), True
        start_running(w, index)
    elif unit.state == COMMON_CAUSE:
        for each in range(row.first_unit, row.first_unit + row.units):
            if w.units[each].state <= SPARE and (w.units[each].is_worn or not row.wears):
                _fail(w, each)
        _go_on(w, index, False)
    elif row.wears and (not unit.is_worn or _happens(unit, row.mending)):
        _go_on(w, index, not unit.is_worn)
    else:
        _fail(w, index)
    note_change(w, unit.row)


@inlined
def _happens(unit: Unit, chance: float) -> bool:
    unit.chance_stream += STRIDE
    return uniform(unit.chance_stream) < chance


@jit
def _go_on(w: World, index: int, is_worn: bool) -> None:
    stop_running(w, index)
    if is_worn != w.units[index].is_worn:
        set_worn(w, index, is_worn)
    draw_life(w, index)
    start_running(w, index)


@jit
def _fail(w: World, index: int) -> None:
    unit = w.units[index]
    row = w.rows[unit.row]
    stop_running(w, index)
    row.on_duty -= int(unit.state == ON_DUTY)
    row.failed += 1
    if unit.is_worn:
        set_worn(w, index, False)
    count(w, unit.row, row.cost)
    call_for_repair(w, index)


@jit
def end_wait(w: World, index: int) -> None:
    """A unit's repair, service or delay ends."""
    unit = w.units[index]
    row = w.rows[unit.row]
    if unit.state == IN_REPAIR:
        leave_team(w, index)
        row.failed -= 1
        unit.age *= 1 - row.restoration
        draw_life(w, index)
    elif unit.state == IN_SERVICE:
        schedule(w.calendar, index, math.inf)
        row.in_service -= 1
        restore(w, index, w.tasks[unit.task].restoration)
        row.worn += int(unit.is_worn)
        touch_with_twin(w, unit.row)
    else:
        schedule(w.calendar, index, math.inf)
        join_team(w, index)
        return
    if row.on_duty < row.wanted:
        _put_on_duty(w, index)
    else:
        w.tickets += 1
        unit.waiting_since = w.tickets
        set_state(w, index, SPARE)
    note_change(w, unit.row)


@inlined
def _put_on_duty(w: World, index: int) -> None:
    row = w.rows[w.units[index].row]
    row.on_duty += 1
    set_state(w, index, ON_DUTY)
    if row.may_run:
        start_running(w, index)


@jit
def staff_row(w: World, which: int) -> None:
    """After any change in a row: sends a unit that is due for its service, and calls the spares that are wanted."""
    row = w.rows[which]
    if row.service_age < math.inf and not (row.failed or row.in_service or row.out):
        _send_for_service(w, which)
    while row.on_duty < row.wanted and row.on_duty + row.failed + row.in_service < row.units:
        called = NONE
        for index in range(row.first_unit, row.first_unit + row.units):
            spare = w.units[index]
            if spare.state == SPARE and (called == NONE or spare.waiting_since < w.units[called].waiting_since):
                called = index
        if _happens(w.units[called], row.start_failure):
            _fail(w, called)
        else:
            _put_on_duty(w, called)
    touch(w, which)


@jit
def _send_for_service(w: World, which: int) -> None:
    """The oldest unit that is due, if any is, for the first service in the table whose age it has reached."""
    row = w.rows[which]
    oldest, greatest = NONE, -1.0
    for index in range(row.first_unit, row.first_unit + row.units):
        unit = w.units[index]
        age = unit.age + (w.clock - unit.since if unit.is_running else 0.0)
        # Units that are serviced in turn come to fall due at the very instant at which the one before returns.
        if (unit.is_due or age >= row.service_age - SAME_TIME * w.now) and age > greatest:
            oldest, greatest = index, age
    if oldest == NONE:
        return
    unit = w.units[oldest]
    stop_running(w, oldest)
    unit.age = max(unit.age, row.service_age)
    for each in range(row.first_task, row.first_task + row.tasks):
        unit.task = w.row_tasks[each]
        if w.tasks[unit.task].by_age and w.tasks[unit.task].every <= unit.age:
            break
    row.on_duty -= int(unit.state == ON_DUTY)
    row.in_service += 1
    row.worn -= int(unit.is_worn)
    set_state(w, oldest, IN_SERVICE)
    count(w, w.row_count + unit.task, w.tasks[unit.task].cost)
    schedule(w.calendar, oldest, w.now + w.tasks[unit.task].duration)
    touch_with_twin(w, which)


@jit
def turn_task(w: World, which: int) -> None:
    """A calendar task starts or ends."""
    task = w.tasks[which]
    task.is_active = not task.is_active
    change = 1 if task.is_active else -1
    if task.is_active:
        task.started += 1
        count(w, w.row_count + which, task.cost)
    following = w.now + task.duration if task.is_active else task.first + task.started * task.every
    schedule(w.calendar, w.task_slots + which, following)
    w.whole_plant_tasks += change * int(task.is_whole_plant)
    w.blame_is_stale = True
    trace(w, OF_TASK, which, 1.0 if task.is_active else 0.0)
    # From the last row to the first, twins before originals, so that each joins the end of the pending list.
    last = task.first_row + task.rows - 1
    for each in range(last, task.first_row - 1, -1):
        touch(w, w.task_rows[each] + w.node_count)
    for each in range(last, task.first_row - 1, -1):
        touch(w, w.task_rows[each])
    for each in range(task.first_row, last + 1):
        index = w.task_rows[each]
        row = w.rows[index]
        row.out += change
        if not task.is_active:
            for unit in range(row.first_unit, row.first_unit + row.units):
                restore(w, unit, task.restoration)
        let_row_run(w, index)
        note_change(w, index)
    w.events += task.rows
