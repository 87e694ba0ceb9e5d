"""What every step needs: folders, commands, tools, templates and a cache."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

from run import ROOT, apt_install, say

HERE = Path(__file__).resolve().parent
TEMPLATES = HERE / "templates"
BUILD = ROOT / "build"
DIST = ROOT / "dist"
PINS = (ROOT / "constraints.txt", HERE / "requirements.txt")
CONSTRAINTS = tuple(f"--constraint={file}" for file in PINS)

QUICK = bool(os.environ.get("SOJOURN_QUICK_BUILD"))  # for trials: compressing is most of a later build's time
PATTERNS = {
    "wheel": "sojourn-*.whl",
    "archive": "sojourn-*.tar.xz",
    "deb": "sojourn_*.deb",
    "windows": "sojourn-*-setup.exe",
}

WINDOWS_COMPILER = "x86_64-w64-mingw32-gcc-win32"
# The commands that a bare Debian lacks, with their packages. `call` installs them, so no step can run one too early.
TOOL_PACKAGES = {
    "debootstrap": ("debootstrap",),
    "desktop-file-validate": ("desktop-file-utils",),
    "git": ("git",),
    "makensis": ("nsis",),
    "objdump": ("binutils",),
    "patchelf": ("patchelf",),
    "pdftotext": ("poppler-utils",),
    "strip": ("binutils",),
    "wine": ("wine", "wine64"),
    "wineserver": ("wine", "wine64"),
    WINDOWS_COMPILER: ("gcc-mingw-w64-x86-64-win32",),
    "x86_64-w64-mingw32-windres": ("gcc-mingw-w64-x86-64-win32",),  # it runs the compiler as its preprocessor
    "xdotool": ("xdotool",),
}


class Failure(Exception):
    """A step that went wrong, in words for whoever builds."""


def call(
    *command: str | Path, env: Mapping[str, str] | None = None, cwd: Path | None = None, timeout: float = 1800
) -> str:
    """Runs a command, after installing it if need be, and returns its output. `env` replaces the environment."""
    words = [str(word) for word in command]
    if words[0] in TOOL_PACKAGES:
        need(*TOOL_PACKAGES[words[0]])
    shown = " ".join(words)[:400]
    try:
        done = subprocess.run(words, env=env, cwd=cwd, timeout=timeout, stdin=subprocess.DEVNULL, capture_output=True)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(f"`{shown}` did not finish: {error}") from error
    output, errors = (stream.decode(errors="replace").replace("\r\n", "\n") for stream in (done.stdout, done.stderr))
    if done.returncode:
        raise Failure(f"`{shown}` ended with {done.returncode}:\n{output[-2000:]}{errors[-4000:]}")
    return output


def pip(*arguments: str | Path) -> None:
    call(sys.executable, "-m", "pip", "--quiet", *arguments)


@cache
def need(*packages: str) -> None:
    """Installs those Debian packages that are missing."""
    listed = call("dpkg-query", "--show", "--showformat=${Package} ${db:Status-Status}\n").splitlines()
    if missing := [package for package in packages if f"{package} installed" not in listed]:
        apt_install(missing)


def copyright_file(package: str) -> Path:
    """A Debian package's copyright file. It comes with the package, so this installs that first."""
    need(package)
    return Path("/usr/share/doc", package, "copyright")


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def emptied(folder: Path) -> Path:
    remove(folder)
    folder.mkdir(parents=True)
    return folder


def files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def link_tree(source: Path, target: Path) -> None:
    """A copy by hard links. Its files must be replaced, never edited, or the cache would change too."""
    shutil.copytree(source, target, copy_function=os.link, symlinks=True, dirs_exist_ok=True)


def cached(name: str, inputs: tuple[str | Path, ...], make: Callable[[Path], None]) -> Path:
    """The folder that `make` fills, made again when a text or a file among the inputs has changed."""
    parts = (each.read_bytes() if isinstance(each, Path) else each.encode() for each in inputs)
    digest = hashlib.sha256(b"\0".join(parts)).hexdigest()
    folder, stamp = BUILD / "cache" / name, BUILD / "cache" / f"{name}.sha256"
    if not (folder.is_dir() and stamp.exists() and stamp.read_text() == digest):
        say(f"  preparing {name}")
        stamp.unlink(missing_ok=True)
        make(emptied(folder))
        stamp.write_text(digest)
    return folder


def template(name: str, **values: object) -> str:
    """The template's text, with each @NAME@ filled in."""
    text = (TEMPLATES / name).read_text(encoding="utf-8")
    return re.sub(r"@([A-Z_]+)@", lambda match: str(values[match[1].lower()]), text)


def write(path: Path, content: str | bytes, mode: int = 0o644) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    path.chmod(mode)
    return path


def compiling(folder: str | Path) -> tuple[str | Path, ...]:
    """Python's arguments for bytecode that names no build folder and survives a change of file times."""
    return ("-m", "compileall", "-q", "-f", "--invalidation-mode", "unchecked-hash", "-s", folder, folder)


def plain_environment(home: Path | str) -> dict[str, str]:
    """Nothing of the builder's Python or settings, only the choice of BLAS kernel that some processors need."""
    kept = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}
    return {**kept, "HOME": str(home), "PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "LANG": "C.UTF-8"}


def without_python_settings() -> dict[str, str]:
    """The builder's environment, less such settings as PYTHONPYCACHEPREFIX, which would send bytecode elsewhere."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
