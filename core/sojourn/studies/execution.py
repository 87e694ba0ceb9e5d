"""Runs a study's tasks here, on an executor, or on both cores once that is seen to pay."""

import multiprocessing
import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from typing import Literal, TypedDict, TypeVar

from sojourn.watch import Watch

Where = Executor | Literal["auto"] | None
T = TypeVar("T")

WORTH_A_POOL = 4.0  # seconds; starting processes takes about one


class How(TypedDict):
    """The arguments that every study takes."""

    executor: Where
    progress: Callable[[float], None] | None


def run_tasks(tasks: Sequence[Callable[[Watch], T]], executor: Where, watch: Watch) -> list[T]:
    """The tasks must pickle. With "auto" they start here, and move to a process pool if they prove slow."""
    if executor is not None and executor != "auto":
        futures = [executor.submit(task, Watch()) for task in tasks]
        try:
            return _gather(futures, watch)
        finally:
            for future in futures:
                future.cancel()
    done: list[T] = []
    for index, task in enumerate(tasks):
        started = time.perf_counter()
        done.append(task(watch.step(index, len(tasks))))
        rest, cores = tasks[index + 1 :], min(os.cpu_count() or 1, 8)
        # The first task also pays for imports, so it is no guide.
        if executor and index and cores > 1 and (time.perf_counter() - started) * len(rest) > WORTH_A_POOL:
            others = set(multiprocessing.active_children())
            with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as pool:
                futures = [pool.submit(each, Watch()) for each in rest]
                try:
                    return done + _gather(futures, watch.part((index + 1) / len(tasks), 1.0))
                except BaseException:
                    for process in set(multiprocessing.active_children()) - others:  # a cancelled study must stop now
                        process.terminate()
                    raise
    return done


def _gather(futures: list[Future[T]], watch: Watch) -> list[T]:
    pending = set(futures)
    while pending:
        watch(1 - len(pending) / len(futures))
        pending = wait(pending, 0.1, FIRST_COMPLETED).not_done
    return [future.result() for future in futures]
