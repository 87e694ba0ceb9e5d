"""Makes an older version to upgrade from: the same files, one more, and one with other contents."""

import hashlib
import re
import shutil
from pathlib import Path

from sojourn_packaging import nsis
from sojourn_packaging.workshop import call, files, write

VERSION = "0.0.1"
RETIRED = Path("runtime/product/retired/module.py")
CHANGED = Path("runtime/product/sojourn_app/__init__.py")


def contents(program: Path) -> dict[Path, str]:
    """A digest of each file, and an empty one of each folder."""
    digests = {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in files(program)}
    return {path.relative_to(program): digests.get(path, "") for path in program.rglob("*")}


def changes(program: Path, before: dict[Path, str]) -> set[Path]:
    return {path for path, _ in contents(program).items() ^ before.items()}


def _age(program: Path) -> None:
    write(program / RETIRED, "# Only the older version has this file.\n")
    write(program / CHANGED, f'__version__ = "{VERSION}"\n')


def windows_installer(installed: Path, work: Path) -> Path:
    program = shutil.copytree(installed, work / "program", ignore=shutil.ignore_patterns("Uninstall.exe"))
    _age(program)
    return nsis.wrap(program, VERSION, compress=False)


def debian_package(package: Path, work: Path) -> Path:
    root, older = work / "root", work / f"sojourn_{VERSION}_amd64.deb"
    call("dpkg-deb", "--raw-extract", package, root)
    _age(root / "usr" / "lib" / "sojourn")
    (root / "DEBIAN" / "md5sums").unlink()  # dpkg makes its own
    control = root / "DEBIAN" / "control"
    write(control, re.sub(r"(?m)^Version: .*", f"Version: {VERSION}", control.read_text()))
    call("dpkg-deb", "--root-owner-group", "-Znone", "--build", root, older)
    return older
