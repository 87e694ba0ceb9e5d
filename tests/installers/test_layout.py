"""The folder `packaging` shares its name with a library that pytest, QtPy and hatchling import."""

import subprocess
import sys
from importlib import metadata
from pathlib import Path

import packaging
from run import ROOT

LIBRARY = Path(metadata.distribution("packaging").locate_file("packaging/__init__.py"))


def test_the_folder_does_not_hide_the_library_from_pytest():
    assert LIBRARY.samefile(packaging.__file__)


def test_the_folder_does_not_hide_the_library_from_a_python_started_in_the_root():
    command = [sys.executable, "-c", "import packaging; print(packaging.__file__)"]
    assert LIBRARY.samefile(subprocess.check_output(command, cwd=ROOT, text=True).strip())
