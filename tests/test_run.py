"""run.py, without installing anything."""

import pytest

import run


@pytest.fixture
def debian(monkeypatch):
    monkeypatch.setattr(run.sys, "platform", "linux")
    monkeypatch.setattr(run.shutil, "which", lambda name: name)
    monkeypatch.setattr(run, "is_loadable", lambda library: library != "libEGL.so.1")


def test_missing_libraries_are_installed_when_that_is_allowed(debian, monkeypatch):
    commands = []
    monkeypatch.setattr(run, "succeeds", lambda *command, **_: commands.append(command) is None)
    run.prepare_qt(window=False)
    assert "install" in commands[-1] and "libegl1" in commands[-1] and "libgl1" not in commands[-1]


def test_otherwise_the_line_to_run_is_printed(debian, monkeypatch):
    monkeypatch.setattr(run, "succeeds", lambda *_, **__: False)
    with pytest.raises(SystemExit, match="sudo apt-get install libegl1"):
        run.prepare_qt(window=True)


def test_with_no_display_the_example_is_solved(monkeypatch, capfd):
    monkeypatch.setattr(run, "PYTHON", run.sys.executable)
    monkeypatch.setattr(run, "prepare_environment", lambda extras: None)
    monkeypatch.setattr(run, "has_display", lambda: False)
    assert run.main([]) == 0
    assert "0.957270" in capfd.readouterr().out


def test_the_package_command_reaches_the_code_that_builds(monkeypatch, capfd):
    monkeypatch.setattr(run, "PYTHON", run.sys.executable)
    monkeypatch.setattr(run, "prepare_environment", lambda extras: None)
    monkeypatch.setattr(run, "prepare_qt", lambda window: None)
    monkeypatch.setattr(run, "precompile", lambda: None)
    assert run.main(["package", "--help"]) == 0
    assert "--python-zip" in capfd.readouterr().out
