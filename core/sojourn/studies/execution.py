"""Runs a study's tasks here, on an executor, or on every core once that is seen to pay."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Literal, TypedDict, TypeVar

from sojourn.studies.processes import SECONDS_BETWEEN_LOOKS, LostWorkerError, NoProcessError, run_in_processes
from sojourn.watch import Watch

Where = Executor | Literal["auto"] | None
T = TypeVar("T")

WORTH_A_POOL = 4.0  # seconds; starting processes takes about one
_MOST_PROCESSES = 8


class How(TypedDict):
    """The arguments that every study takes."""

    executor: Where
    progress: Callable[[float], None] | None


class CheckedExecutor(Executor):
    """One whose tasks may never end, such as a cluster with no workers, and that can tell when this is so."""

    def check(self) -> None:
        """Called often while a study waits. It ends the wait by raising."""


def run_tasks(tasks: Sequence[Callable[[Watch], T]], executor: Where, watch: Watch) -> list[T]:
    """The tasks must pickle. With "auto" they start here, and move to other processes if they prove slow."""
    if executor is not None and executor != "auto":
        return _run_on(executor, tasks, watch)
    cores = min(os.cpu_count() or 1, _MOST_PROCESSES) if executor == "auto" else 1
    done: list[T] = []
    for index, task in enumerate(tasks):
        started = time.perf_counter()
        done.append(task(watch.step(index, len(tasks))))
        rest = tasks[index + 1 :]
        # The first task also pays for imports, so it is no guide.
        if index and cores > 1 and (time.perf_counter() - started) * len(rest) > WORTH_A_POOL:
            try:
                return done + run_in_processes(rest, cores, watch.part((index + 1) / len(tasks), 1.0))
            except NoProcessError:
                cores = 1
    return done


def _run_on(executor: Executor, tasks: Sequence[Callable[[Watch], T]], watch: Watch) -> list[T]:
    futures: list[Future[T]] = []
    try:
        for task in tasks:
            futures.append(executor.submit(task, Watch()))
        pending = set(futures)
        while pending:
            watch(1 - len(pending) / len(futures))
            if isinstance(executor, CheckedExecutor):
                executor.check()
            finished, pending = wait(pending, SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
            for future in finished:
                future.result()  # an error ends the study at once
        return [future.result() for future in futures]
    except BrokenExecutor as error:
        raise LostWorkerError from error
    finally:
        for future in futures:
            future.cancel()
