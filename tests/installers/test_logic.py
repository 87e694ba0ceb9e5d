"""The parts of the installers that need no build. `run.py try-installers` tries the rest."""

import re
import subprocess
import sys
import zipfile

import pytest

from run import ROOT
from sojourn_app import __version__
from sojourn_packaging import libraries, nsis, wheel, workshop
from sojourn_packaging.trials import older
from sojourn_packaging.trials.checks import cases, differences
from sojourn_packaging.user_path import edited

FOLDER = r"C:\Sojourn\bin"


@pytest.mark.parametrize("path", ["", r"C:\a", r"%USERPROFILE%\a;;C:\b;", r"C:\Sojourn\binary"])
def test_the_path_gains_the_folder_once_and_is_restored_exactly(path):
    added = edited(path, FOLDER, present=True)
    assert added.split(";")[-1] == FOLDER
    assert edited(added, FOLDER, present=True) == added
    assert edited(added, FOLDER, present=False) == path


def test_the_folder_is_recognised_however_it_is_spelt():
    assert edited(r'"c:\sojourn\BIN\";C:\a', FOLDER, present=False) == r"C:\a"


@pytest.mark.parametrize(("version", "numbers"), [("0.1.0", "0.1.0.0"), ("2.3rc1", "2.3.0.0"), ("1.2.dev4", "1.2.0.0")])
def test_windows_gets_four_version_numbers(version, numbers):
    assert ".".join(nsis.version_numbers(version)) == numbers


def test_the_uninstaller_removes_files_by_name_before_their_folder(tmp_path):
    workshop.write(tmp_path / "a" / "b$.py", "")
    assert nsis.removals(tmp_path).split("\n") == [r'  Delete "$INSTDIR\a\b$$.py"', r'  RMDir "$INSTDIR\a"']


def test_the_wheel_tells_which_libraries_and_qt_modules_ship(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.whl", "w") as archive:
        about = "Version: 1.0\nSummary: S\nRequires-Dist: numpy>=2\nRequires-Dist: distributed; extra == 'dask'\n"
        archive.writestr("a.dist-info/METADATA", about)
        archive.writestr("a.py", "from PySide6.QtXml import QDomNode\nfrom PySide6 import (\n QtSql,\n QtHelp)\nQtNo")
    read = wheel.read(tmp_path / "a.whl")
    assert (read.dependencies, read.qt_modules) == (("numpy>=2",), ("QtHelp", "QtSql", "QtXml"))


def test_a_cache_is_made_again_after_a_change_or_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(workshop, "BUILD", tmp_path)
    made = []
    for version in "112":
        workshop.cached("a", (version,), made.append)
    with pytest.raises(ZeroDivisionError):
        workshop.cached("a", ("3",), lambda _: 1 / 0)
    workshop.cached("a", ("2",), made.append)
    assert len(made) == 3


def test_only_rounding_may_differ_from_the_source_tree():
    table = "measure,value,error\nmttf,{},{}\n".format
    assert not differences(table(2.0000000001, 1e-9), table(2, 1e-12))
    assert all(differences(wrong, table(2, 0)) for wrong in (table(2.001, 0), table("", 0), table("nan", 0), ""))


def test_the_trials_solve_every_model_kind():
    assert {kind for _, _, kind in cases()} >= {"equipment", "fault_tree", "states"}


def test_an_upgrade_is_faulted_for_what_is_stale_changed_or_lost(tmp_path):
    for name in ("same", "changed", "lost"):
        workshop.write(tmp_path / name, "new")
    fresh = older.contents(tmp_path)
    assert not older.changes(tmp_path, fresh)
    workshop.write(tmp_path / "changed", "old")
    workshop.write(tmp_path / "stale", "")
    (tmp_path / "lost").unlink()
    (tmp_path / "empty").mkdir()
    assert {path.name for path in older.changes(tmp_path, fresh)} == {"changed", "stale", "lost", "empty"}


def test_package_managers_see_this_version_as_newer_than_the_last_release():
    ours, released = ([int(part) for part in nsis.version_numbers(each)] for each in (__version__, older.VERSION))
    assert ours > released


def test_the_upgrade_starts_from_the_release_s_own_file_or_says_that_there_is_none(tmp_path):
    workshop.write(tmp_path / f"sojourn_{__version__}_amd64.deb", "")
    with pytest.raises(workshop.Failure, match="holds no"):
        older.installer("deb", tmp_path)
    released = workshop.write(tmp_path / f"sojourn_{older.VERSION}_amd64.deb", "")
    assert older.installer("deb", tmp_path) == released.resolve()


def test_the_product_s_imports_load_no_part_of_scipy_that_the_installers_leave_out():
    source = "\n".join(file.read_text("utf-8") for name in ("core", "app") for file in (ROOT / name).rglob("*.py"))
    imports = set(re.findall(r"(?m)^ *((?:from|import) scipy[\w., ]*\w)", source))
    script = "\n".join([*imports, "import sys; print(*sys.modules)"])
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "scipy.special" in loaded and not {f"scipy.{name}" for name in libraries.UNUSED_SCIPY} & set(loaded)
