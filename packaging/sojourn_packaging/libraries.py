"""Fetches the wheel's dependencies for one platform, and prunes what the product cannot reach."""

from pathlib import Path

from sojourn_packaging import binaries, icon_fonts
from sojourn_packaging.wheel import Wheel
from sojourn_packaging.workshop import CONSTRAINTS, HERE, PINS, TEMPLATES, Failure, files, pip, remove

# pyqtgraph and QtPy import these, whatever the product does.
QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtOpenGL", "QtOpenGLWidgets", "QtTest")
QT_PLUGINS = (
    "iconengines/*qsvgicon.*",
    "imageformats/*qico.*",
    "imageformats/*qjpeg.*",
    "imageformats/*qsvg.*",
    "platforminputcontexts/libcompose*",
    "platforminputcontexts/libibus*",
    "platforms/*qoffscreen.*",
    "platforms/libqwayland.so",
    "platforms/libqxcb.so",
    "platforms/qwindows.dll",
    "platformthemes/libqxdgdesktopportal.so",
    "printsupport/*windowsprinter*",
    "wayland-decoration-client/*",
    "wayland-shell-integration/libxdg-shell.so",
)
# Neither the product nor the rest of SciPy imports these. A test holds the product to that.
UNUSED_SCIPY = ("cluster", "datasets", "differentiate", "fftpack", "io", "odr", "signal")
UNUSED = (
    *(f"scipy/{name}" for name in UNUSED_SCIPY),
    "bin",
    "numpy/**/tests",
    "scipy/**/tests",
    "numba/**/tests",
    "numba/cuda",
    "llvmlite/tests",
    "numba/np/ufunc/omppool.*",  # numba's own thread pools are not used, and would need more of the system
    "numba/np/ufunc/tbbpool.*",
    "qtpy/tests",
    "qtawesome/tests",
    "pyqtgraph/examples",
    "numpy/_core/include",
    "numpy/distutils",
    "lxml/builder.*",  # python-docx uses lxml.etree alone
    "lxml/html",
    "lxml/includes",
    "lxml/isoschematron",
    "lxml/objectify.*",
    "lxml/sax.*",
    "lxml/*.h",
    "lxml/*.pxi",
    "docx/templates/default-docx-template",  # an unpacked copy of default.docx
    "**/*.pyi",
    "**/*.pxd",
    "**/*.pyx",
    "**/*.a",
    "**/*.lib",
    "*.whl",
)


def inputs(wheel: Wheel) -> tuple[str | Path, ...]:
    """What the result of `install` depends on."""
    recipe = (HERE / "libraries.py", HERE / "binaries.py", HERE / "icon_fonts.py", TEMPLATES / "qtawesome.txt")
    return (*wheel.dependencies, *wheel.qt_modules, *PINS, *recipe)


def install(wheel: Wheel, folder: Path, python: str, platforms: list[str]) -> None:
    choice = ["--only-binary=:all:", f"--python-version={python}", *(f"--platform={each}" for each in platforms)]
    pip("install", "--no-compile", "--target", folder, *choice, *CONSTRAINTS, *wheel.dependencies)
    for pattern in UNUSED:
        for path in list(folder.glob(pattern)):
            remove(path)
    _prune_qt(folder / "PySide6", {*QT_MODULES, *wheel.qt_modules})
    icon_fonts.prune(folder / "qtawesome")
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.is_dir() and not any(path.iterdir()):
            path.rmdir()


def _prune_qt(pyside: Path, modules: set[str]) -> None:
    everything = binaries.within(pyside)
    roots = [path for path in everything if path.parent == pyside and path.name.split(".")[0] in modules]
    if missing := modules - {path.name.split(".")[0] for path in roots}:
        raise Failure(f"PySide6 has no {', '.join(sorted(missing))}.")
    roots += [path for path in everything if any(path.match(f"plugins/{pattern}") for pattern in QT_PLUGINS)]
    kept = binaries.reachable(roots, everything) | {*pyside.glob("*.py"), *pyside.glob("support/*.py")}
    for path in set(files(pyside)) - kept:
        path.unlink()
