"""A unit's life: its running clock, its age, and what repairs and planned work take off that."""

import math

from sojourn.solvers.plant.simulation.kernel.agenda import schedule
from sojourn.solvers.plant.simulation.kernel.books import trace
from sojourn.solvers.plant.simulation.kernel.chance import STRIDE, draw, exponential, hazard_at, time_at
from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.world import COMMON_CAUSE, IN_SERVICE, NO_PART, OF_WEAR, Row, Unit, World


@inlined
def service_comes_first(unit: Unit, row: Row) -> bool:
    return row.service_age <= unit.fails_at and not unit.is_due and unit.state != COMMON_CAUSE


@jit
def start_running(w: World, index: int) -> None:
    unit = w.units[index]
    row = w.rows[unit.row]
    ends_at = row.service_age if service_comes_first(unit, row) else unit.fails_at
    unit.is_running, unit.since = True, w.clock
    schedule(w.running, index, w.clock + max(ends_at - unit.age, 0.0))


@jit
def stop_running(w: World, index: int) -> None:
    unit = w.units[index]
    if unit.is_running:
        unit.is_running = False
        unit.age += w.clock - unit.since
        schedule(w.running, index, math.inf)


@jit
def let_row_run(w: World, index: int) -> None:
    """Starts or stops a row's units, after it has become idle or busy, or has gone out or come back."""
    row = w.rows[index]
    row.may_run = row.out == 0 and w.nodes[index].places > 0
    for each in range(row.first_unit, row.first_unit + row.clocks):
        if not row.may_run:
            stop_running(w, each)
        elif w.units[each].state <= COMMON_CAUSE and not w.units[each].is_running:
            start_running(w, each)


@jit
def draw_life(w: World, index: int) -> None:
    """For a unit that is not running, from the age that it has."""
    unit = w.units[index]
    row = w.rows[unit.row]
    law = row.common_life if unit.state == COMMON_CAUSE else row.worn_life if unit.is_worn else row.life
    unit.life_stream += STRIDE
    if unit.age > 0:
        unit.fails_at = time_at(w, law, hazard_at(w, law, unit.age) + exponential(unit.life_stream))
    else:
        unit.fails_at = draw(w, law, unit.life_stream)
    unit.is_due = unit.age >= row.service_age and unit.state != COMMON_CAUSE


@jit
def set_worn(w: World, index: int, is_worn: bool) -> None:
    unit = w.units[index]
    change = int(is_worn) - int(unit.is_worn)
    unit.is_worn = is_worn
    if unit.state != IN_SERVICE:  # the row counts the worn units that are at hand
        w.rows[unit.row].worn += change
    w.worn += change
    trace(w, OF_WEAR, index, 1.0 if is_worn else 0.0)


@jit
def restore(w: World, index: int, restoration: float) -> None:
    """Planned work on a unit that is not running.

    The unit keeps the hazard that it had yet to gather. That is as good as a new draw, and keeps its random numbers in
    step when the work is done more or less often.
    """
    unit = w.units[index]
    row = w.rows[unit.row]
    if restoration == 0 or unit.state >= NO_PART or unit.state == COMMON_CAUSE:
        return
    law = row.worn_life if unit.is_worn else row.life
    left = hazard_at(w, law, unit.fails_at) - hazard_at(w, law, unit.age)
    if unit.fails_at == math.inf or unit.age >= unit.fails_at:  # no hazard to keep: a rate of 0, or a life that is over
        unit.life_stream += STRIDE
        left = exponential(unit.life_stream)
    if restoration == 1 and unit.is_worn:
        set_worn(w, index, False)
        law = row.life
    unit.age *= 1 - restoration
    unit.fails_at = time_at(w, law, hazard_at(w, law, unit.age) + left)
    unit.is_due = unit.age >= row.service_age
