"""Lays out the program for Linux around Debian's CPython, and packs the portable archive."""

import shutil
from functools import cache
from pathlib import Path

from sojourn_packaging import binaries, libraries, notices, wheel
from sojourn_packaging.workshop import (
    BUILD,
    Failure,
    cached,
    call,
    compiling,
    copyright_file,
    emptied,
    link_tree,
    need,
    template,
    without_python_settings,
    write,
)
from sojourn_resources import ICON

PYTHON = Path("/usr/bin/python3")
SYSTEM_LIBRARIES = Path("/usr/lib/x86_64-linux-gnu")
OLDEST_GLIBC_MINOR = 17  # glibc 2.17 is manylinux2014, the oldest platform whose wheels are taken
# Qt needs these, and many desktops lack them. The other libraries must match the system that runs them.
BUNDLED = {
    "libxcb-cursor0": "libxcb-cursor.so.0",
    "libxcb-icccm4": "libxcb-icccm.so.4",
    "libxcb-image0": "libxcb-image.so.0",
    "libxcb-keysyms1": "libxcb-keysyms.so.1",
    "libxcb-render-util0": "libxcb-render-util.so.0",
    "libxcb-util1": "libxcb-util.so.1",
}
UNUSED_STANDARD = (
    *("__pycache__", "config-3*", "sitecustomize.py", "EXTERNALLY-MANAGED", "test", "_test*", "_xx*", "xx*"),
    *("distutils", "ensurepip", "idlelib", "lib2to3", "pydoc_data", "tkinter", "turtle*", "venv"),
    # Each of these would tie the program to one more library of the system.
    *("_crypt.*", "_curses*", "_dbm.*", "_gdbm.*", "_hashlib.*", "_sqlite3.*", "_ssl.*", "_tkinter.*", "_uuid.*"),
    *("curses", "nis.*", "readline.*", "sqlite3"),
)


@cache
def program() -> Path:
    """A folder that runs from anywhere."""
    need("python3", *BUNDLED)
    product = wheel.build()
    runtime = cached("linux-runtime", (*libraries.inputs(product), PYTHON, Path(__file__)), _make_runtime)
    folder = emptied(BUILD / "linux" / f"sojourn-{product.version}")
    link_tree(runtime, folder / "runtime")
    product.unpack(folder / "runtime" / "product")
    call(PYTHON, *compiling(folder / "runtime" / "product"), env=without_python_settings())
    write(folder / "sojourn", template("sojourn.sh"), 0o755)
    shutil.copy(ICON, folder / "sojourn.svg")
    licences = {name: copyright_file(name) for name in (PYTHON.resolve().name, *BUNDLED)}
    write(folder / notices.NAME, notices.gather(runtime / "packages", licences))
    return folder


def _make_runtime(folder: Path) -> None:
    name = PYTHON.resolve().name
    shutil.copy(PYTHON, folder / "python")
    shutil.copytree(Path("/usr/lib", name), folder / "lib" / name, ignore=shutil.ignore_patterns(*UNUSED_STANDARD))
    # With this file, Python ignores the user's own packages and PYTHON* variables.
    write(folder / "python._pth", f"lib/{name}\nlib/{name}/lib-dynload\nproduct\npackages\n")
    glibc = int(binaries.newest_glibc([PYTHON]).split(".")[1])
    minors = range(glibc, OLDEST_GLIBC_MINOR - 1, -1)
    platforms = ["manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in minors)]
    libraries.install(wheel.build(), folder / "packages", name.removeprefix("python"), platforms)
    call("strip", folder / "packages" / "llvmlite" / "binding" / "libllvmlite.so")  # 18 MB of names for debuggers
    for library in BUNDLED.values():
        copy = shutil.copy(SYSTEM_LIBRARIES / library, folder / "packages" / "PySide6" / "Qt" / "lib")
        call("patchelf", "--set-rpath", "$ORIGIN", copy)
    call(PYTHON, *compiling(folder), "-j0", env=without_python_settings())


def executables(folder: Path) -> list[Path]:
    return [folder / "runtime" / "python", *binaries.within(folder)]


def system_packages(folder: Path) -> list[str]:
    """The Debian packages that hold what the program links to."""
    need("libegl1", "libgl1", "libwayland-cursor0", "libxkbcommon-x11-0", "libxcb-shape0", "libxcb-randr0")
    need("libdbus-1-3", "libfontconfig1", "libglib2.0-0", "libxcb-render0", "libxcb-shm0", "libxcb-xfixes0")
    packages = set()
    for library in binaries.outside(executables(folder)):
        try:
            owners = call("dpkg-query", "--search", f"*/lib/{SYSTEM_LIBRARIES.name}/{library}")
        except Failure:
            raise Failure(f"The program links to {library}. Install the package that holds it.") from None
        packages.add(owners.split(":")[0])
    return sorted(packages)


def build_archive() -> Path:
    need("xz-utils")  # for tar
    folder = program()
    archive = folder.parent / f"{folder.name}-linux-x86_64.tar.xz"
    anonymous = ("--owner=0", "--group=0", "--numeric-owner", "--sort=name", "--mode=go=u,go-w")
    call("tar", "-c", "-I", "xz -1 -T0", *anonymous, "-f", archive, "-C", folder.parent, folder.name)
    return archive
