"""Random numbers, and times drawn from laws.

Each unit has its own streams, so its n-th life and its n-th repair use the same random numbers whatever happens to
the other units and whatever values the parameters take. The generator is SplitMix64 (Steele, Lea and Flood, 2014).

A life is drawn as a cumulative hazard: the unit fails when it has gathered so much. That serves any age.
"""

import math

import numpy as np

from sojourn.solvers.plant.simulation.kernel.jit import inlined, jit
from sojourn.solvers.plant.simulation.world import (
    CELLS,
    EXPONENTIAL,
    OUTER_CELLS,
    TABLE_POINTS,
    TABLE_START,
    TABLE_STEP,
    TABULATED,
    UNIFORM,
    WEIBULL,
    Law,
    World,
)

STRIDE = np.uint64(0x9E3779B97F4A7C15)  # a stream moves on by this for each number
_SPENT = 700.0  # the hazard of a life that has reached its last possible age; exp(-700) is as good as 0


@inlined
def scrambled(state: np.uint64) -> np.uint64:
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inlined
def uniform(state: np.uint64) -> float:
    """Above 0 and below 1."""
    return (float(np.int64(scrambled(state) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def exponential(state: np.uint64) -> float:
    return -math.log(uniform(state))


@inlined
def draw(w: World, law: Law, state: np.uint64) -> float:
    """A time from age 0. A table saves the two logarithms that would take a fifth of an event's time."""
    if law.form == EXPONENTIAL:
        return law.scale * exponential(state)
    place = uniform(state) * CELLS
    if law.form == UNIFORM or not OUTER_CELLS <= place < CELLS - OUTER_CELLS:
        return time_at(w, law, exponential(state))
    cell = int(place)
    low, high = w.log_hazards[cell], w.log_hazards[cell + 1]
    return _time_at_log(w, law, low + (high - low) * (place - cell))


@inlined
def _time_at_log(w: World, law: Law, log_hazard: float) -> float:
    log_time = log_hazard
    if law.form == TABULATED:
        place = (log_hazard - TABLE_START) * (1 / TABLE_STEP)
        step = 0 if place < 0 else TABLE_POINTS - 2 if place > TABLE_POINTS - 2 else int(place)
        low, high = w.tables[law.table + step], w.tables[law.table + step + 1]
        log_time = low + (high - low) * (place - step)
    return law.scale * math.exp(law.power * log_time)


@jit
def time_at(w: World, law: Law, hazard: float) -> float:
    """The age at which a law's cumulative hazard reaches this value."""
    if law.form == EXPONENTIAL:
        return law.scale * hazard
    if law.form == UNIFORM:
        return law.scale - law.power * math.exp(-hazard)
    return _time_at_log(w, law, math.log(hazard))


@jit
def hazard_at(w: World, law: Law, age: float) -> float:
    """The reverse of `time_at`."""
    if age <= 0:
        return 0.0
    if law.form == EXPONENTIAL:
        return age / law.scale
    if law.form == WEIBULL:
        return math.exp(math.log(age / law.scale) / law.power)
    if law.form == TABULATED:
        wanted, step, above = math.log(age / law.scale) / law.power, 0, TABLE_POINTS - 1
        while above - step > 1:
            middle = (step + above) // 2
            if w.tables[law.table + middle] <= wanted:
                step = middle
            else:
                above = middle
        low, high = w.tables[law.table + step], w.tables[law.table + step + 1]
        return math.exp(TABLE_START + TABLE_STEP * (step + (wanted - low) / (high - low)))
    if age >= law.scale:
        return _SPENT
    return -math.log(min((law.scale - age) / law.power, 1.0))
