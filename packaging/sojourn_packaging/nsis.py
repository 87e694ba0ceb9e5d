"""Wraps a laid-out Windows program in an NSIS installer."""

import re
from pathlib import Path, PureWindowsPath

from sojourn_packaging import icons
from sojourn_packaging.workshop import QUICK, call, files, template, write


def wrap(program: Path, version: str) -> Path:
    """Works, and leaves the installer, in the folder above the program."""
    installer = program.with_name(f"sojourn-{version}-setup.exe")
    write(program.with_name("sojourn.ico"), icons.ico())
    write(program.with_name("panel.bmp"), icons.panel())
    script = template(
        "sojourn.nsi",
        version=version,
        numbers=".".join(version_numbers(version)),
        installer=installer.name,
        program=program.name,
        compress="off" if QUICK else "auto",
        kibibytes=sum(path.stat().st_size for path in files(program)) // 1024,
        removals=removals(program),
    )
    call("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", write(program.with_name("sojourn.nsi"), script))
    return installer


def version_numbers(version: str) -> list[str]:
    """The four numbers that Windows wants."""
    return [*re.split(r"[^\d.]", version)[0].strip(".").split("."), "0", "0", "0"][:4]


def removals(program: Path) -> str:
    """NSIS commands that remove these very files, and only such folders as are then empty."""
    lines = []
    for path in sorted(program.rglob("*"), reverse=True):
        name = str(PureWindowsPath(path.relative_to(program))).replace("$", "$$")
        lines.append(f'  {"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"')
    return "\n".join(lines)
