"""Builds the wheel, from which every other installer takes the product and its list of libraries."""

import re
import sys
import zipfile
from dataclasses import dataclass
from email import message_from_bytes
from functools import cache
from pathlib import Path

from run import ROOT
from sojourn_packaging.workshop import BUILD, CONSTRAINTS, PINS, cached, call, emptied, pip


@dataclass(frozen=True)
class Wheel:
    path: Path
    version: str
    summary: str
    dependencies: tuple[str, ...]  # without the extras
    qt_modules: tuple[str, ...]  # those that its source names

    def unpack(self, folder: Path) -> None:
        with zipfile.ZipFile(self.path) as archive:
            archive.extractall(folder)


def read(path: Path) -> Wheel:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        about = message_from_bytes(archive.read(next(name for name in names if name.endswith(".dist-info/METADATA"))))
        source = "\n".join(archive.read(name).decode() for name in names if name.endswith(".py"))
    imports = " ".join(re.findall(r"\bPySide6(?:\.\w+| import (?:\([^)]*\)|.*))", source))
    dependencies = tuple(each for each in about.get_all("Requires-Dist", []) if "extra ==" not in each)
    modules = tuple(sorted(set(re.findall(r"\bQt[A-Z]\w+", imports))))
    return Wheel(path, about["Version"], about["Summary"], dependencies, modules)


@cache
def build() -> Wheel:
    def install_backend(folder: Path) -> None:
        call(sys.executable, "-m", "venv", "--without-pip", folder)
        pip("--python", folder / "bin" / "python", "install", *CONSTRAINTS, "hatchling")

    python = cached("hatchling", (*PINS, sys.executable), install_backend) / "bin" / "python"
    folder = emptied(BUILD / "wheel")
    call(python, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=ROOT)
    return read(next(folder.glob("*.whl")))
