"""Reads what Linux and Windows binaries link to."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from sojourn_packaging.workshop import call, files


def within(folder: Path) -> list[Path]:
    return [path for path in files(folder) if re.search(r"\.(so(\.\d+)*|dll|pyd)$", path.name)]


@cache
def headers(binary: Path) -> str:
    return call("objdump", "--private-headers", binary, env={"PATH": "/usr/bin", "LC_ALL": "C"})


def needed(binary: Path) -> list[str]:
    return re.findall(r"^\s*(?:NEEDED|DLL Name:)\s+(\S+)$", headers(binary), re.MULTILINE)


def reachable(roots: Iterable[Path], candidates: Iterable[Path]) -> set[Path]:
    """The roots, and the candidates that they link to, directly or not."""
    by_name = {path.name.lower(): path for path in candidates}
    found: set[Path] = set()
    pending = list(roots)
    while pending:
        if (binary := pending.pop()) not in found:
            found.add(binary)
            pending += [by_name[name.lower()] for name in needed(binary) if name.lower() in by_name]
    return found


def outside(binaries: list[Path]) -> set[str]:
    """The libraries that the system must provide."""
    return {name for binary in binaries for name in needed(binary)} - {binary.name for binary in binaries}


def newest_glibc(binaries: list[Path]) -> str:
    minors = (int(minor) for binary in binaries for minor in re.findall(r"\bGLIBC_2\.(\d+)", headers(binary)))
    return f"2.{max(minors)}"
