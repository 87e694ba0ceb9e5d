"""Runs a study on a Dask cluster, and says so when the cluster cannot do the work. Dask itself would wait for ever."""

import contextlib
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from functools import partial
from typing import Any

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.studies.execution import CheckedExecutor
from sojourn.studies.processes import LostWorkerError
from sojourn_app import __version__

_SECONDS_TO_CONNECT = 10
_SECONDS_TO_CLOSE = 2  # a scheduler that is lost never answers
_SECONDS_BETWEEN_COUNTS = 1.0


class _Errand:
    """A task that runs by being unpickled. Dask sees only bytes and `pickle.loads`, so a worker without Sojourn fails
    like any task, where it would otherwise drop its connection and be sent the task again."""

    def __init__(self, task: Callable[[], object]) -> None:
        self._task = task

    def __reduce__(self) -> tuple[Any, ...]:
        return _run_errand, (__version__, pickle.dumps(self._task))


def _run_errand(version: str, task: bytes) -> object:
    if version != __version__:  # its numbers might differ
        raise ImportError(f"it has Sojourn {__version__}")
    return pickle.loads(task)()


class Cluster(CheckedExecutor):
    def __init__(self, client: Any, address: str, patience: float) -> None:
        self._client, self._name, self._patience = client, quoted(address), patience
        self._running: list[tuple[Any, Future[Any]]] = []  # Dask's future, and the study's
        self._counted_at = self._had_workers_at = time.monotonic()

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        errand = pickle.dumps(_Errand(partial(task, *arguments, **keywords)))
        future: Future[Any] = Future()
        with self._explaining():
            self._running.append((self._client.submit(pickle.loads, errand, pure=False), future))
        return future

    def check(self) -> None:
        with self._explaining():
            for remote, future in self._running:
                if remote.done():
                    future.set_result(remote.result(self._patience))
            self._running = [(remote, future) for remote, future in self._running if not future.done()]
            if self._running and time.monotonic() > self._counted_at + _SECONDS_BETWEEN_COUNTS:
                self._count_workers()

    def _count_workers(self) -> None:
        """Only after tasks are sent, since some clusters start no worker until there is work."""
        has_workers = bool(self._client.nthreads(callback_timeout=self._patience))
        self._counted_at = time.monotonic()
        if has_workers:
            self._had_workers_at = self._counted_at
        elif self._counted_at > self._had_workers_at + self._patience:
            raise InputError(
                f"The cluster at {self._name} has had no workers for {self._patience:g} s. Start some with "
                "`dask worker`, give them longer with --wait, or leave out --scheduler.",
                code="no-workers",
            )

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        from distributed import KilledWorker

        lost = InputError(f"The scheduler {self._name} was lost before the study was done.", code="scheduler-lost")
        try:
            yield
        except ImportError as error:
            raise InputError(
                f"A worker of the cluster at {self._name} cannot run the study: {error}. "
                f"Install Sojourn {__version__} on every worker.",
                code="worker-unfit",
            ) from None
        except KilledWorker:
            raise LostWorkerError(
                f"Each worker of the cluster at {self._name} that tried a part of the study died, perhaps for lack of "
                "memory. The workers' logs may say why."
            ) from None
        except (CancelledError, OSError):
            raise lost from None
        except Exception:
            if self._client.status != "running":  # a client that is closing fails in many ways
                raise lost from None
            raise


@contextlib.contextmanager
def connected(address: str, patience: float) -> Iterator[Cluster]:
    """`patience` is how many seconds the cluster may be without workers, or silent."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install Sojourn with its extra: pip install ".[dask]"') from None
    with _no_logging():
        try:
            client: Any = Client(address, timeout=_SECONDS_TO_CONNECT)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"The scheduler {quoted(address)} cannot be reached: {error}") from None
        try:
            yield Cluster(client, address, patience)
        finally:
            with contextlib.suppress(OSError, CancelledError):
                client.close(_SECONDS_TO_CLOSE)  # the scheduler then drops the tasks that are left


@contextlib.contextmanager
def _no_logging() -> Iterator[None]:
    """Dask and the libraries under it log a traceback for each lost connection."""
    logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
