"""One simulated history told in full, so that an engineer can see the rules at work."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from sojourn.model.states import STATUSES, Status
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.plant.simulation import world
from sojourn.solvers.plant.simulation.building import Blueprint
from sojourn.solvers.plant.simulation.runner import Reads, Runner
from sojourn.solvers.plant.simulation.scales import Scales
from sojourn.watch import Watch

Doing = Literal["spare", "service", "no part", "delay", "no crew", "repair", "worn", "idle", "task"]
_DOING: dict[int, Doing] = {
    world.SPARE: "spare",
    world.IN_SERVICE: "service",
    world.NO_PART: "no part",
    world.DELAYED: "delay",
    world.QUEUED: "no crew",
    world.IN_REPAIR: "repair",
}
_FLAGS: dict[int, Doing] = {world.OF_WEAR: "worn", world.OF_IDLING: "idle", world.OF_TASK: "task"}
_EVENTS = world.MAX_TRACE // 10  # that are worth following: each leaves a few entries
_MOST_EVENTS = 100 * world.MAX_TRACE


class Stretch(NamedTuple):
    """A time in which a unit does anything but its duty, a row is idle, or a calendar task is under way."""

    name: str  # of the row or the task
    unit: int | None  # counted from 1; None for a whole row or a task
    doing: Doing
    start: float
    end: float


class Step(NamedTuple):
    """The plant's state from this time on."""

    time: float
    output: float
    status: Status


@dataclass(frozen=True)
class Timeline:
    end: float  # earlier than asked for, if the history has too many events to tell
    steps: list[Step]
    stretches: list[Stretch]  # by their start
    stocks: dict[str, list[tuple[float, float]]]  # each buffer's corners: the time, and how full it is


def sample_history(plant: Plant, until: float, seed: int, watch: Watch) -> Timeline:
    """The first history that a simulation with this seed runs, at the nominal parameters."""
    blueprint, numbers = Blueprint(plant), plant.nominal
    end = min(until, _EVENTS / (Scales(blueprint, numbers).event_rate or 1 / until))
    reads = Reads(np.array([end]), np.zeros(1, dtype=np.intp), np.zeros(1, dtype=bool))
    runner = Runner(blueprint.filling(numbers, ()) | {"trace_room": world.MAX_TRACE}, seed, reads)
    runner.run(1, _MOST_EVENTS, watch)
    memory = runner.worlds[0]
    entries = memory["trace"][0, : memory["trace_count"][0]].tolist()
    if len(entries) == world.MAX_TRACE:
        end = entries[-1][0]

    steps = {
        time: Step(time, value, STATUSES[which]) for time, about, which, value in entries if about == world.OF_PLANT
    }
    buffered = np.flatnonzero(numbers.buffer_time[0]).tolist()
    stocks = defaultdict(list)
    for time, about, which, value in entries:
        if about == world.OF_BUFFER:
            stocks[which].append((time, value))
    fullness = {}
    for which, node in enumerate(buffered):
        size, refill = float(numbers.buffer_time[0, node]), float(numbers.refill[0, node])
        last = memory["buffers"][0, which]
        final = (end, min(max(float(last["stock"] + last["flow"] * (end - last["since"])), 0.0), size))
        shares = [(time, stock / size) for time, stock in (*stocks[which], final)]
        fullness[plant.hierarchy.nodes[node].name] = _with_corners(shares, refill)
    return Timeline(end, list(steps.values()), _stretches(blueprint, entries, end), fullness)


def _with_corners(points: list[tuple[float, float]], refill: float) -> list[tuple[float, float]]:
    """A buffer becomes full without an event, so that corner is not in the trace."""
    found = points[:1]
    for time, share in points[1:]:
        before, held = found[-1]
        if held < share == 1:
            found.append((min(before + (1 - held) * refill, time), 1.0) if refill else (time, held))
        found.append((time, share))
    return found


def _stretches(blueprint: Blueprint, entries: list[tuple[float, int, int, float]], end: float) -> list[Stretch]:
    plant, found = blueprint.plant, []
    rows = np.repeat(np.arange(len(plant.units)), blueprint.clocks).tolist()
    begun: dict[tuple[int, int], tuple[Doing, float]] = {}
    for row, wanted in enumerate(blueprint.on_duty(plant.nominal).tolist()):
        for place in range(wanted, plant.units[row]):
            begun[world.OF_UNIT, blueprint.first_units[row] + place] = ("spare", 0.0)

    def close(about: int, which: int, time: float) -> None:
        doing, start = begun.pop((about, which))
        if about == world.OF_TASK:
            found.append(Stretch(plant.model.tasks[which].name, None, doing, start, time))
        elif about == world.OF_IDLING:
            found.append(Stretch(plant.model.subsystems[which].name, None, doing, start, time))
        else:
            unit = int(which - blueprint.first_units[rows[which]]) + 1
            found.append(Stretch(plant.model.subsystems[rows[which]].name, unit, doing, start, time))

    for time, about, which, value in entries:
        doing = _DOING.get(int(value)) if about == world.OF_UNIT else _FLAGS.get(about) if value else None
        if (about, which) in begun:
            close(about, which, time)
        if doing:
            begun[about, which] = (doing, time)
    for about, which in list(begun):
        close(about, which, end)
    return sorted((each for each in found if each.start < each.end), key=lambda each: each.start)
