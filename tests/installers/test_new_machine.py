"""On a new machine, nothing is read or run before its package is installed."""

import re
import subprocess
import zipfile
from unittest.mock import MagicMock

import pytest

from sojourn_packaging import binaries, windows, workshop

SOURCES = {path: path.read_text(encoding="utf-8") for path in workshop.HERE.rglob("*.py")}
IN_BARE_DEBIAN = {"apt-get", "chmod", "chown", "cp", "dpkg-deb", "dpkg-query", "sh", "tar", "/usr/sbin/chroot"}


@pytest.fixture
def history(monkeypatch):
    """What is installed and run on a machine that starts with no packages. Nothing really is."""
    events = []

    def run(words, **_):
        if words[0] != "dpkg-query":
            events.append(f"run {words[0]}")
        return subprocess.CompletedProcess(words, 0, b"", b"")

    monkeypatch.setattr(workshop.subprocess, "run", run)
    monkeypatch.setattr(workshop, "apt_install", lambda names: events.extend(f"install {name}" for name in names))
    workshop.need.cache_clear()
    yield events
    workshop.need.cache_clear()


def test_the_windows_build_installs_packages_before_it_reads_their_copyright_files(history, monkeypatch, tmp_path):
    def gather(packages, licences):
        history.extend(f"read {file.parent.name}" for file in licences.values())
        return ""

    for step in ("wheel", "nsis", "link_tree", "_compile", "_launchers", "python_library"):
        monkeypatch.setattr(windows, step, MagicMock())
    monkeypatch.setattr(windows, "WORK", tmp_path / "work")
    monkeypatch.setattr(windows, "runtime", lambda embeddable: tmp_path)
    monkeypatch.setattr(windows.shutil, "copy", MagicMock())
    monkeypatch.setattr(windows.notices, "gather", gather)
    zipfile.ZipFile(tmp_path / "python.zip", "w").close()
    windows.build(tmp_path / "python.zip")
    for package in ("nsis", "mingw-w64-common"):
        assert history.index(f"install {package}") < history.index(f"read {package}")


def test_a_tool_is_installed_once_before_its_first_use(history, tmp_path):
    for name in ("a.so", "b.so"):
        binaries.needed(tmp_path / name)
    assert history == ["install binutils", "run objdump", "run objdump"]


def test_every_command_that_a_bare_debian_lacks_has_its_package():
    commands = {name for source in SOURCES.values() for name in re.findall(r'\bcall\(\s*"([^"]+)"', source)}
    assert "makensis" in commands
    assert commands - IN_BARE_DEBIAN <= set(workshop.TOOL_PACKAGES)


def test_only_the_function_that_installs_knows_where_copyright_files_are():
    assert [path.name for path, source in SOURCES.items() if '"/usr/share/doc' in source] == ["workshop.py"]


def test_the_resource_compiler_comes_with_the_c_compiler_that_it_runs(history):
    workshop.call("x86_64-w64-mingw32-windres")
    assert history == ["install gcc-mingw-w64-x86-64-win32", "run x86_64-w64-mingw32-windres"]
