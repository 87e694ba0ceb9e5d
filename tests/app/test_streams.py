"""Commands whose output is closed, full or missing."""

import errno
import io
import os
import subprocess
import sys

import pytest

from sojourn_app.cli.main import main


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, _):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize("stream", [Failing(errno.EPIPE), Failing(errno.EINVAL), None], ids=["pipe", "Windows", "none"])
@pytest.mark.parametrize("command", ["examples", "--help"])
def test_output_that_nobody_reads_is_no_error(capsys, monkeypatch, stream, command):
    monkeypatch.setattr(sys, "stdout", stream)
    with pytest.raises(SystemExit, match="0"):
        sys.exit(main([command]))
    assert capsys.readouterr().err == ""


def test_output_to_a_full_disk_is_an_error(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert main(["examples"]) == 2
    assert "The output cannot be written: No space" in capsys.readouterr().err


def test_an_error_keeps_its_exit_code_when_its_message_cannot_be_written(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Failing(errno.EPIPE))
    assert main(["solve", "missing.json"]) == 2


def test_a_real_closed_pipe_leaves_nothing_to_complain_of_at_exit():
    reader, writer = os.pipe()
    os.close(reader)
    command, buffered = [sys.executable, "-m", "sojourn_app", "examples"], os.environ | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, env=buffered, timeout=60)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
