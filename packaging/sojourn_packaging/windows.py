"""Lays out the program for Windows around the embeddable CPython, and wraps it with NSIS."""

import hashlib
import shutil
import tarfile
import zipfile
from pathlib import Path, PurePosixPath

from run import say
from sojourn_packaging import icons, libraries, notices, nsis, wheel, wine
from sojourn_packaging.workshop import (
    BUILD,
    HERE,
    TEMPLATES,
    WINDOWS_COMPILER,
    Failure,
    cached,
    call,
    compiling,
    copyright_file,
    emptied,
    link_tree,
    pip,
    remove,
    template,
    write,
)

WORK = BUILD / "windows"
TEST_PYTHON_SHA256 = "7176a402790181e0f48b34d9391f9c9565f3754b1879f67dce23830e83374e8f"  # of data.zip
UNUSED = ("libcrypto-*.dll", "libssl-*.dll", "_ssl.pyd", "_hashlib.pyd", "sqlite3.dll", "_sqlite3.pyd")


def build(embeddable: Path | None) -> Path:
    product, program = wheel.build(), emptied(WORK) / "program"
    python = runtime(embeddable)
    link_tree(python, program / "runtime")
    product.unpack(program / "runtime" / "product")
    _compile(python, program / "runtime" / "product")
    shutil.copy(HERE / "user_path.py", program / "runtime")
    licences = {"Python, and the libraries that it includes": python / "LICENSE.txt"}
    licences |= {name: copyright_file(name) for name in ("nsis", "mingw-w64-common")}
    write(program / notices.NAME, notices.gather(python / "packages", licences))

    _launchers(program, product.version, python_library(python).name)
    return nsis.wrap(program, product.version)


def _fetch_test_python(folder: Path) -> None:
    pip("download", "--no-deps", "--requirement", HERE / "embeddable.txt", "--dest", folder)
    with tarfile.open(next(folder.glob("*.tar.gz"))) as archive:
        member = archive.extractfile(next(name for name in archive.getnames() if name.endswith("/data.zip")))
        data = member.read() if member else b""
    if hashlib.sha256(data).hexdigest() != TEST_PYTHON_SHA256:
        raise Failure("The embeddable Python is not the one that is pinned.")
    write(folder / "data.zip", data)


def python_library(folder: Path) -> Path:
    if (library := next(folder.glob("python3?*.dll"), None)) is None:
        raise Failure("The zip file holds no embeddable Python.")
    return library


def runtime(embeddable: Path | None) -> Path:
    """Python and the libraries, without the product."""
    if embeddable is None:
        say("  this is a test build; for a release, pass the official embeddable Python with --python-zip")
        embeddable = cached("embeddable", (HERE / "embeddable.txt",), _fetch_test_python) / "data.zip"
    if not zipfile.is_zipfile(embeddable):
        raise Failure(f"{embeddable} is no zip file.")

    def make(folder: Path) -> None:
        with zipfile.ZipFile(embeddable) as archive:  # the official one is flat, the copy has one folder
            for name in archive.namelist():
                if not name.endswith("/") and not any(PurePosixPath(name).match(each) for each in UNUSED):
                    write(folder / PurePosixPath(name).name, archive.read(name), 0o755)
        stem = python_library(folder).stem
        write(folder / f"{stem}._pth", f"{stem}.zip\n.\nproduct\npackages\n")
        libraries.install(wheel.build(), folder / "packages", f"3.{stem.removeprefix('python3')}", ["win_amd64"])
        _compile(folder, folder / "packages")

    return cached("windows-runtime", (*libraries.inputs(wheel.build()), embeddable, Path(__file__)), make)


def _compile(python: Path, folder: Path) -> None:
    """Bytecode must come from the Python that will read it."""
    prefix = wine.fresh_prefix(emptied(WORK / "wine") / "prefix")
    env = wine.environment(prefix)
    with wine.running(env):
        call("wine", python / "python.exe", *compiling(wine.path(folder)), env=env)
    remove(prefix)


def _launchers(program: Path, version: str, library: str) -> None:
    numbers = ",".join(nsis.version_numbers(version))
    write(WORK / "sojourn.ico", icons.ico())
    write(WORK / "launcher.rc", template("launcher.rc", version=version, numbers=numbers))
    shutil.copy(TEMPLATES / "launcher.manifest", WORK)
    call("x86_64-w64-mingw32-windres", "launcher.rc", "icon.o", cwd=WORK)
    options = ("-Os", "-s", "-Wall", "-Werror", "-municode", f'-DLIBRARY=L"{library}"')
    sources = (TEMPLATES / "launcher.c", WORK / "icon.o")
    (program / "bin").mkdir()
    call(WINDOWS_COMPILER, *options, *sources, "-o", program / "bin" / "sojourn.exe")
    call(WINDOWS_COMPILER, *options, *sources, "-mwindows", "-DWINDOWED", "-o", program / "Sojourn.exe")
