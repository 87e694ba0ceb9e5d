"""Worker processes that die, and parents that do."""

import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import Executor, Future
from concurrent.futures.process import BrokenProcessPool
from functools import partial

import pytest

from sojourn import AccuracyError, InputError
from sojourn.studies import execution
from sojourn.studies.processes import run_in_processes
from sojourn.watch import Watch
from tests import tasks


def test_a_killed_worker_gives_a_clear_error_even_with_large_tasks_waiting():
    with pytest.raises(AccuracyError, match="lack of memory") as caught:
        run_in_processes([partial(tasks.die, bytes(2**20))] * 3, 1, Watch())
    assert caught.value.at("plant.json").code == "worker-lost" and multiprocessing.active_children() == []


def test_an_error_in_a_worker_keeps_its_kind():
    with pytest.raises(InputError) as caught:
        run_in_processes([tasks.refuse], 2, Watch())
    assert (str(caught.value), caught.value.code) == ("No such pump.", "no-pump")


def test_a_script_s_own_broken_pool_gives_the_same_error_and_is_still_caught_as_before():
    class Broken(Executor):
        def submit(self, *_):
            future = Future()
            future.set_exception(BrokenProcessPool())
            return future

    with pytest.raises(BrokenProcessPool) as caught:
        execution.run_tasks([tasks.die], Broken(), Watch())
    assert isinstance(caught.value, AccuracyError) and caught.value.code == "worker-lost"


def test_a_study_goes_on_here_where_no_process_can_be_started(monkeypatch):
    def refuse(_):
        raise BlockingIOError("Resource temporarily unavailable")

    monkeypatch.setattr(multiprocessing.get_context("spawn").Process, "start", refuse)
    monkeypatch.setattr(execution, "WORTH_A_POOL", -1.0)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    assert execution.run_tasks([lambda _, n=n: n for n in range(5)], "auto", Watch()) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "how", ["killed", pytest.param("Ctrl-C", marks=pytest.mark.skipif(os.name == "nt", reason="POSIX"))]
)
def test_workers_end_quietly_with_their_parent(how):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, tasks.__file__], start_new_session=True, **pipes) as parent:
        assert parent.stdout.readline() == "working\n"
        if how == "killed":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)  # as a terminal does
        assert parent.communicate(timeout=30) == ("", "")  # the pipes stay open for as long as a worker lives
