"""The compiled simulator's cache, tried with a kernel that compiles in a moment."""

import errno
import os

import pytest

from sojourn.solvers.plant.simulation import loading
from sojourn.solvers.plant.simulation.kernel import jit

MARK = 0x1122334455667788  # a number that can be found in the machine code


def marked():
    return 0x1122334455667788


def was_loaded():
    """Runs the kernel as a new process would, and says whether it came from disk."""
    kernel = jit.entry(marked)
    assert kernel() == MARK
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for module in (loading, jit):
        monkeypatch.setattr(module, "kernel_folder", lambda: tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: data[: len(data) // 2]),
        ("*.nbc", lambda data: data.replace(MARK.to_bytes(8, "little"), bytes(8))),
    ],
    ids=["empty index", "cut short", "wrong machine code"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(folder, pattern, damage):
    assert not was_loaded()
    (file,) = folder.glob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert [was_loaded(), was_loaded()] == [False, True]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_cache_that_cannot_be_written_only_costs_time(folder, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "replace", refuse)
    assert not was_loaded() and list(folder.iterdir()) == []


@pytest.mark.parametrize("fate", ["import os; os._exit(9)", "import time; time.sleep(60)"], ids=["killed", "stuck"])
def test_the_kernel_is_compiled_here_if_the_compiler_s_process_fails(folder, monkeypatch, fate):
    monkeypatch.setattr(loading, "_COMPILE", fate)
    monkeypatch.setattr(loading, "_MOST_COMPILING_SECONDS", 0.2)
    monkeypatch.setattr(loading, "compile_kernel", lambda: marked)
    loader = loading._Loader()
    loader.run()
    assert loader.kernel is marked
