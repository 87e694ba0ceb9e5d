"""Runs histories on every core. Each history has its own random numbers, so the number of cores changes nothing."""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import AccuracyError
from sojourn.solvers.plant.simulation.building import Filling, fill
from sojourn.solvers.plant.simulation.loading import PATIENCE, loaded_kernel, new_world
from sojourn.watch import Watch

_MOST_CORES = 8
_PIECES_FOR_A_CORE = 8  # so that a core that is busy with other work holds up little
# Starting a history and reading it count against the budget too, or very short histories would take many times as long.
EVENTS_A_HISTORY, READINGS_AN_EVENT = 8, 3


class Reads(NamedTuple):
    """What the kernel reads off each history, in the order of time."""

    times: Floats
    books: Ints
    is_total: Flags


def cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, _MOST_CORES)


class Runner:
    def __init__(self, filling: Filling, seed: int, reads: Reads) -> None:
        self._filling, self._seed, self._reads = filling, np.uint64(seed % 2**64), reads
        self.worlds: list[Any] = []  # one for each core in use
        self.histories = self.events = 0

    def run(self, count: int, most_events: int, watch: Watch) -> Floats:
        """What is read off the next histories, as [history, reading]."""
        kernel, found = loaded_kernel(watch), np.empty((count, len(self._reads.times)))
        while len(self.worlds) < min(cores(), count):
            self.worlds.append(new_world())
            fill(self.worlds[-1], self._filling)
        size = -(-count // (len(self.worlds) * _PIECES_FOR_A_CORE))
        starts = iter(range(0, count, size))

        def work(memory: Any) -> bool:
            pieces = ((self.histories + start, found[start : start + size]) for start in starts)
            return all(kernel(memory.ctypes.data, self._seed, first, *self._reads, piece) for first, piece in pieces)

        for memory in self.worlds:
            memory["events"], memory["most_events"] = 0, most_events
        with ThreadPoolExecutor(len(self.worlds)) as pool:
            jobs = [pool.submit(work, memory) for memory in self.worlds]
            try:
                watch()
                while wait(jobs, PATIENCE).not_done:
                    watch()
            except BaseException:
                for memory in self.worlds:
                    memory["most_events"] = 0
                raise
        events = sum(int(memory["events"][0]) for memory in self.worlds)
        if not all(job.result() for job in jobs) or events >= most_events:
            raise AccuracyError(
                "The plant has far more events than can be simulated: some unit fails again almost as soon as it is "
                "repaired, or some times are tiny. Check the units and the restorations, or ask for an earlier time.",
                code="too-many-events",
            )
        events += count * (EVENTS_A_HISTORY + len(self._reads.times) // READINGS_AN_EVENT)
        self.histories, self.events = self.histories + count, self.events + events
        return found
