"""Runs tasks in processes that never outlast their use.

`ProcessPoolExecutor` does not do for this. Its workers cannot be stopped in the middle of a task, they wait for ever
once their parent is killed, and before Python 3.11.5 it hangs if one dies while a large task is on its way.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import resource_tracker
from multiprocessing.connection import wait
from typing import Any, TypeVar

from sojourn.errors import AccuracyError
from sojourn.watch import Watch

T = TypeVar("T")
Pipe = Any  # its class differs between systems

SECONDS_BETWEEN_LOOKS = 0.1  # each is a chance to cancel


class NoProcessError(Exception):
    """The system will not start another process."""


class LostWorkerError(AccuracyError, BrokenProcessPool):
    """It is also what a pool raises, so a script that catches that keeps working."""

    code = "worker-lost"

    def __init__(
        self,
        message: str = "A process that worked on the study was ended from outside, perhaps for lack of memory. "
        "Close other programs, and run the study again.",
    ) -> None:
        super().__init__(message)


def run_in_processes(tasks: Sequence[Callable[[Watch], T]], count: int, watch: Watch) -> list[T]:
    """Each of `count` workers gets its next task when it has answered the last."""
    waiting = iter(enumerate(tasks))
    results: dict[int, T] = {}
    with _workers(min(count, len(tasks))) as pipes:
        while len(results) < len(tasks):
            watch(len(results) / len(tasks))
            for pipe in wait(pipes, SECONDS_BETWEEN_LOOKS):
                answer = _exchange(pipe, next(waiting, None))
                if isinstance(answer, Exception):
                    raise answer
                results |= answer
    return [results[index] for index in range(len(tasks))]


def _exchange(pipe: Pipe, numbered_task: object) -> Any:
    try:
        answer = pipe.recv()
        if numbered_task is not None:
            pipe.send(numbered_task)
    except (EOFError, OSError):
        raise LostWorkerError from None
    return answer


@contextlib.contextmanager
def _workers(count: int) -> Iterator[list[Pipe]]:
    context, pipes = multiprocessing.get_context("spawn"), []
    with contextlib.ExitStack() as cleanup:
        try:
            with _deaf_to_ctrl_c():
                for _ in range(count):
                    ours, theirs = context.Pipe()
                    pipes.append(cleanup.enter_context(ours))
                    with theirs:  # once only the worker holds this end, its death closes the pipe
                        process = context.Process(target=_serve, args=(theirs,), daemon=True)
                        process.start()
                    cleanup.callback(process.join)
                    cleanup.callback(process.kill)
        except OSError as error:
            raise NoProcessError from error
        yield pipes


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those started in here ignore it even while they load."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would undo the next line
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Pipe) -> None:
    """A worker's life. Each answer is an error, or results by their tasks' numbers; the first has none."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=_end_with_parent, daemon=True).start()
    answer: dict[int, object] | Exception = {}
    with contextlib.suppress(EOFError, OSError):  # the parent is gone
        while True:
            pipe.send(answer)
            index, task = pipe.recv()
            try:
                answer = {index: task(Watch())}
            except Exception as error:
                error.add_note(f"In a worker process:\n{traceback.format_exc()}")
                answer = error


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
