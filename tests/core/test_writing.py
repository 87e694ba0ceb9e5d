"""Writing files where the system gets in the way."""

import errno
import ntpath
import os
import threading
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sojourn import InputError
from sojourn.files import text
from sojourn.files.names import safe_file_name
from sojourn.files.text import write_atomically

on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows does this")


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("aux", "aux_"),
        ("NUL.sojourn.json", "NUL_.sojourn.json"),
        ("Com1 .csv", "Com1_ .csv"),
        ("lpt²", "lpt²_"),
        ("con. ", "con_"),
        ('A/B: "x"?', "A-B- -x--"),
        ("..", "_"),
        *((name, name) for name in ("aux-boiler.csv", "conveyor", "com10", "Kühler 2.pdf")),
    ],
)
def test_a_name_changes_only_as_far_as_windows_needs(name, safe):
    assert safe_file_name(name) == safe


@given(st.lists(st.sampled_from(["con", "NUL", "com1", ".", " ", ":", "\\", "\n", "\ud83d", "😀" * 40, "a"])))
def test_any_text_gives_a_name_that_python_holds_fit_for_windows(parts):
    name = safe_file_name("".join(parts))
    is_reserved = ntpath.isreserved(name) if hasattr(ntpath, "isreserved") else PureWindowsPath(name).is_reserved()
    assert not is_reserved and PureWindowsPath(name).name == name and 0 < len(name.encode()) <= 255


@pytest.fixture
def file(tmp_path):
    (tmp_path / "plant.json").write_bytes(b"old")
    return tmp_path / "plant.json"


def held(monkeypatch, times):
    """Refuses a replace so many times, as Windows does while a scanner reads the file. Returns the pauses made."""
    replace, pauses = Path.replace, []

    def refusing(draft, target):
        if len(pauses) < times:
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 5
            raise error
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(text.time, "sleep", pauses.append)
    return pauses


def test_a_file_that_a_scanner_holds_for_a_moment_is_replaced(file, monkeypatch):
    pauses = held(monkeypatch, times=3)
    write_atomically(file, b"new")
    assert file.read_bytes() == b"new" and len(pauses) == 3


def test_a_file_that_stays_held_is_kept_and_the_cause_is_named(file, monkeypatch):
    pauses = held(monkeypatch, times=1000)
    with pytest.raises(InputError, match="another program has it open"):
        write_atomically(file, b"new")
    assert file.read_bytes() == b"old" and list(file.parent.iterdir()) == [file] and 1 < sum(pauses) < 5


@on_windows
def test_a_file_that_is_really_open_for_a_moment_is_replaced(file):
    with file.open("rb") as reader:
        threading.Timer(0.2, reader.close).start()
        write_atomically(file, b"new")
    assert file.read_bytes() == b"new"


@on_windows
def test_a_device_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="keeps this name for a device"):
        write_atomically(tmp_path / "nul.json", b"new")


def test_a_full_disk_leaves_the_old_file_and_no_draft(file, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(file, b"new")
    assert file.read_bytes() == b"old" and list(file.parent.iterdir()) == [file]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pipes among its files")
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="a device or a pipe"):
        write_atomically(tmp_path / "pipe", b"new")
    assert (tmp_path / "pipe").is_fifo()
