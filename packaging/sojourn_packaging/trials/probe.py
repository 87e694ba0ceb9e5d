"""Run by the installed Python: finds what pruning broke, in parts that the examples do not reach."""

import pkgutil
from importlib import import_module
from pathlib import Path

from sojourn.studies.processes import run_in_processes
from sojourn.watch import Watch

PACKAGES = ("sojourn", "sojourn_app", "sojourn_resources")
LAZY = (
    *("charset_normalizer", "docx", "oxidd.bdd", "python_calamine", "xlsxwriter"),
    *(f"scipy.{name}" for name in ("fft", "integrate", "interpolate", "optimize", "sparse.linalg", "special", "stats")),
)


def main() -> None:
    for package in PACKAGES:
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not module.name.endswith("__main__"):
                import_module(module.name)
    for name in LAZY:
        import_module(name)
    from PySide6.QtGui import QImageReader

    assert {b"png", b"svg"} <= {bytes(each.data()) for each in QImageReader.supportedImageFormats()}
    assert any(Path(import_module("sojourn_resources").__path__[0], "manual").glob("*.md"))
    assert run_in_processes([repr], 1, Watch()) == [repr(Watch())]


if __name__ == "__main__":
    main()
