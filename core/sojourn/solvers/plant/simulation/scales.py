"""A plant's time scales: how fast its events come, and how long it takes to forget its start."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property

import numpy as np

from sojourn.model.distributions import Law, Uniform
from sojourn.solvers.plant.plant import NO_STORE, PlantNumbers
from sojourn.solvers.plant.simulation import laws
from sojourn.solvers.plant.simulation.building import Blueprint
from sojourn.solvers.plant.simulation.world import MAX_TABLES

_FADINGS = 7.0  # what fades as exp(-t) is down to a thousandth by then, a tenth of the simulation's precision
_MOST_LIVES = 12.0  # lives that are nearly fixed never lose their beat; the histories' random lengths deal with that
_LEAST_RESTORATION = 0.1  # weaker repairs make lives short, so that counting in mean lives would overstate
_LONGEST_CYCLE = 60  # times the longest interval; beyond it the tasks count as having no common cycle
_BUSY = 0.5  # the load from which a team's queue is slow to settle


class Scales:
    """For the first parameter set of `numbers`. These are estimates: the long run checks that it has settled."""

    def __init__(self, blueprint: Blueprint, numbers: PlantNumbers) -> None:
        self._blueprint, self._plant, self._numbers = blueprint, blueprint.plant, numbers
        self._lives, self._repairs = laws.by_row(numbers.lives), laws.by_row(numbers.repairs)
        with np.errstate(divide="ignore"):
            wearing = np.where(blueprint.wears, 1 / numbers.wear_rate[0], 0.0)
            self._mean_lives, self._mean_repairs = wearing + 1 / numbers.failure_rate[0], 1 / numbers.repair_rate[0]
        lead_times, supplied = np.zeros(len(self._plant.store)), self._plant.store != NO_STORE
        lead_times[supplied] = numbers.lead_time[0, self._plant.store[supplied]]
        self._outages = self._mean_repairs + np.maximum(numbers.delay[0], lead_times)

    @cached_property
    def event_rate(self) -> float:
        """About how many events come in a unit of time."""
        plant, numbers = self._plant, self._numbers
        with np.errstate(divide="ignore"):
            wearing = np.where(self._blueprint.wears, np.minimum(numbers.wear_rate[0], numbers.mend_rate[0]), 0.0)
            rate = 2 * float(plant.units @ (1 / (self._mean_lives + self._mean_repairs + numbers.delay[0]) + wearing))
        for task, every, rows in zip(plant.model.tasks, numbers.every[0], self._blueprint.task_rows, strict=True):
            rate += 2 * (plant.units[rows].sum() if task.by == "age" else len(rows)) / every
        return rate

    @cached_property
    def longest_outage(self) -> float:
        return float(np.concatenate([self._outages, self._numbers.duration[0]]).max())

    @cached_property
    def is_deterministic(self) -> bool:
        numbers = self._numbers
        return all(
            (_is_fixed(self._lives.get(row)) or (not numbers.failure_rate[0, row] and not numbers.wear_rate[0, row]))
            and (
                _is_fixed(self._repairs.get(row)) or not numbers.failure_rate[0, row] or not numbers.repair_rate[0, row]
            )
            and numbers.start_failure[0, row] in (0, 1)
            for row in range(len(self._plant.units))
        )

    @cached_property
    def can_fail(self) -> bool:
        """Whether the output is 0 once every row that can fail has, and the buffers are empty."""
        hierarchy, numbers = self._plant.hierarchy, self._numbers
        never_fails = np.isinf(self._mean_lives) & (numbers.start_failure[0] == 0) & (numbers.worn_capacity[0] > 0)
        runs: list[bool] = []
        for node, members in enumerate(hierarchy.members):
            giving = sum(runs[member] for member in members)
            if node < hierarchy.row_count:
                own = never_fails[node]
            else:
                own = giving >= (len(members) if hierarchy.block(node).type == "series" else self._plant.needed[node])
            runs.append(bool(own or numbers.bypass[0, node] > 0))
        return not runs[-1]

    @cached_property
    def cycle(self) -> float | None:
        """After which all calendar tasks repeat, or the longest interval if they never do. None with no such task."""
        tasks = zip(self._plant.model.tasks, self._numbers.every[0].tolist(), strict=True)
        if not (intervals := {every for task, every in tasks if task.by == "calendar"}):
            return None
        longest: float = max(intervals)
        times = math.lcm(
            *(Fraction(longest / each).limit_denominator(_LONGEST_CYCLE + 1).denominator for each in intervals)
        )
        return longest * (times if times <= _LONGEST_CYCLE else 1)

    @cached_property
    def midlife(self) -> frozenset[int]:
        """The rows whose units can start at the ages of the long run, which are known where each life starts anew."""
        numbers, shapes, found = self._numbers, set(), set()
        for row, law in self._lives.items():
            is_restored = any(numbers.task_restoration[0, task] for task in self._blueprint.row_tasks[row])
            if is_restored or numbers.restoration[0, row] < 1 or isinstance(law, Uniform) or self._forgets_age(row):
                continue
            shapes.add(laws.shape_of(law))
            if len(shapes) <= MAX_TABLES // 4:  # most of the room is for the tables that cannot be done without
                found.add(row)
        return frozenset(found)

    def _forgets_age(self, row: int) -> bool:
        return self._plant.has_constant_rate(self._plant.model.subsystems[row].life)

    @cached_property
    def warm_up(self) -> float:
        """A time by which the plant has forgotten that it started with everything new, full and in stock."""
        numbers = self._numbers
        times = [*self._row_memories(), *self._team_memories(), *numbers.first[0], *(_FADINGS * numbers.refill[0])]
        return max((float(time) for time in times if 0 < time < math.inf), default=1.0)

    def _row_memories(self) -> Iterator[float]:
        numbers, units = self._numbers, self._plant.units
        rotation = units / self._blueprint.on_duty(numbers)  # cold units take turns to age
        for row, (life, outage) in enumerate(zip(self._mean_lives.tolist(), self._outages.tolist(), strict=True)):
            if life < math.inf == outage:  # never repaired: the long run comes when all have failed
                yield 2 * _FADINGS * life * rotation[row] * (1 + _variation(self._lives.get(row)))
            elif life < math.inf:
                yield _FADINGS * outage * (1 + _variation(self._repairs.get(row))) / 2
            if self._blueprint.wears[row] and numbers.wear_rate[0, row]:
                yield _FADINGS / (numbers.wear_rate + numbers.mend_rate + numbers.failure_rate)[0, row]
            has_service = any(self._plant.model.tasks[task].by == "age" for task in self._blueprint.row_tasks[row])
            if has_service or not (row in self.midlife or self._forgets_age(row)):
                yield self._age_memory(row) * rotation[row]

    def _age_memory(self, row: int) -> float:
        """Repairs and tasks both take age off; the quicker of them decides."""
        numbers, variation = self._numbers, _variation(self._lives.get(row))
        lives = max(_FADINGS * (1 + variation) / 2, min(_FADINGS / (2 * math.pi**2 * (variation or 1e-9)), _MOST_LIVES))
        ways = []
        if restoration := numbers.restoration[0, row]:
            ways.append(lives * self._mean_lives[row] / max(restoration, _LEAST_RESTORATION))
        for task in self._blueprint.row_tasks[row]:
            if restoration := numbers.task_restoration[0, task]:
                rounds = 1.0 if restoration == 1 else 1 - _FADINGS / math.log1p(-restoration)
                if self._plant.model.tasks[task].by == "age":
                    rounds = _MOST_LIVES  # its beat fades only through failures
                ways.append(numbers.first[0, task] + rounds * numbers.every[0, task])
        return float(min(ways, default=math.inf))

    def _team_memories(self) -> Iterator[float]:
        """A busy team's queue settles in about the time that it would take to repair every unit once."""
        plant, sizes = self._plant, self._plant.team_sizes
        repairs = np.where(np.isfinite(self._mean_repairs + self._mean_lives), self._mean_repairs, 0.0)
        with np.errstate(invalid="ignore"):
            shares = np.nan_to_num(repairs / (self._mean_lives + repairs))
        load, work = (np.bincount(plant.team, plant.units * each, len(sizes)) / sizes for each in (shares, repairs))
        yield from (_FADINGS * work[load > _BUSY]).tolist()


def whole_cycles(time: float, cycle: float | None) -> float:
    return time if cycle is None else math.ceil(time / cycle) * cycle


def _is_fixed(law: Law | None) -> bool:
    return isinstance(law, Uniform) and law.low == law.high


def _variation(law: Law | None) -> float:
    """The variance over the squared mean, which is 1 for a constant rate."""
    if law is None or not 0 < law.mean < math.inf:
        return 1.0
    return float(law.variance / law.mean**2)
