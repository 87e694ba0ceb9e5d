"""Tries the Debian package in a bare root, the archive as an ordinary folder, and the wheel in a new environment."""

import os
import shutil
import sys
from pathlib import Path

from run import ROOT, say
from sojourn_packaging.trials import checks, display, older
from sojourn_packaging.trials.checks import TRIALS, Installed, expect
from sojourn_packaging.workshop import (
    BUILD,
    Failure,
    cached,
    call,
    emptied,
    files,
    need,
    plain_environment,
    remove,
    write,
)

NOBODY = 65534


def _use(name: str, command: Path, python: Path, home: Path) -> None:
    with display.started() as screen:
        checks.use(Installed(name, (command,), (command,), (python,), home, plain_environment(home)), screen)


def try_wheel(wheel: Path) -> None:
    home = emptied(TRIALS / "wheel")
    tools = home / "environment" / "bin"
    call(sys.executable, "-m", "venv", tools.parent)
    call(tools / "pip", "install", "--constraint", ROOT / "constraints.txt", wheel)
    _use("wheel", tools / "sojourn", tools / "python", home)
    call(tools / "pip", "uninstall", "--yes", "sojourn")
    left = [*tools.glob("sojourn*"), *tools.parent.glob("lib/*/site-packages/sojourn*")]
    expect(not left, f"Uninstalling left {left}.")
    remove(home)


def try_archive(archive: Path) -> None:
    need("xz-utils")  # for tar
    home = emptied(TRIALS / "archive")
    place = emptied(home / "my programs")
    call("tar", "-xf", archive, "-C", place)
    (folder,) = place.iterdir()
    unpacked = files(folder)
    (home / "sojourn").symlink_to(folder / "sojourn")
    _use("archive", home / "sojourn", folder / "runtime" / "python", home)
    expect(files(folder) == unpacked, "The program wrote into its own folder.")
    remove(home)


def _debian_source() -> tuple[str, str]:
    """This machine's release, and the address from which its apt takes that."""
    for _ in range(2):
        for line in call("apt-get", "indextargets", "--format", "$(LABEL) $(CODENAME) $(REPO_URI)").splitlines():
            match line.split():
                case ["Debian", release, address] if "-" not in release:
                    return release, address
        call("apt-get", "update")
    raise Failure("apt has no source for Debian itself, from which to make a bare root.")


def _upgrade(package: Path, root: Path, env: dict[str, str]) -> None:
    """Goes back to an older version, and from there to the package again."""
    program = root / "usr" / "lib" / "sojourn"

    def install(file: Path) -> str:
        inside = f"/{file.relative_to(root)}"
        call("/usr/sbin/chroot", root, "dpkg", "--force-unsafe-io", "--install", inside, env=env)
        return call("/usr/sbin/chroot", root, "dpkg-query", "--show", "--showformat=${Version}", "sojourn", env=env)

    fresh = older.contents(program)
    version = install(older.debian_package(package, emptied(root / "tmp" / "older")))
    expect(version == older.VERSION and (program / older.RETIRED).exists(), "The older version was not installed.")
    version = install(root / "tmp" / "debs" / package.name)
    expect(version == package.name.split("_")[1], f"After the upgrade, dpkg lists version {version}.")
    stale = older.changes(program, fresh)
    expect(not stale, f"After the upgrade, these differ from a fresh install: {sorted(stale)[:10]}")


def try_deb(package: Path) -> None:
    expect(os.geteuid() == 0, "A bare root can be made only by root.")
    release, address = _debian_source()

    def bootstrap(folder: Path) -> None:
        call("debootstrap", "--variant=minbase", release, folder, address)

    root = emptied(TRIALS / "deb")
    call("cp", "-a", f"{cached('bare-root', (release, address), bootstrap)}/.", root)
    inside = ("/usr/sbin/chroot", root)
    env = {**plain_environment("/root"), "DEBIAN_FRONTEND": "noninteractive"}

    # The machine's apt fetches what the root lacks, so the root needs no network of its own.
    downloads = BUILD / "cache" / "debs"
    (downloads / "partial").mkdir(parents=True, exist_ok=True)
    state = (f"-oDir::State::status={root}/var/lib/dpkg/status", f"-oDir::Cache::archives={downloads}")
    fetch = ("apt-get", *state, "-oDir::Cache::pkgcache=", "install", "--yes", "--no-install-recommends")
    call(*fetch, "--download-only", package)
    planned = [line.split() for line in call(*fetch, "--simulate", package).splitlines() if line.startswith("Inst ")]
    archives = emptied(root / "tmp" / "debs")
    for _, name, *rest in planned:
        version = next(word for word in rest if word.startswith("("))[1:].replace(":", "%3a")
        shutil.copy(package if name == "sojourn" else next(downloads.glob(f"{name}_{version}_*.deb")), archives)
    call(*inside, "dpkg", "--force-unsafe-io", "--install", "--recursive", "/tmp/debs", env=env)
    expect(not list(root.glob("usr/bin/python*")), "The bare root has a Python, so the trial would prove nothing.")
    say(f"  installed with {len(planned) - 1} other packages")

    home = emptied(root / "home" / "user")
    own = {home / "mine.sojourn.json": "{}", home / ".config/Sojourn/Sojourn.conf": "[General]\ntheme=dark\n"}
    for path, text in own.items():
        write(path, text)
    call("chown", "-R", f"{NOBODY}:{NOBODY}", home)
    _upgrade(package, root, env)
    expect(all(path.read_text() == text for path, text in own.items()), "Upgrading changed the user's files.")
    say(f"  upgraded from {older.VERSION}; no stale file, and the user's project and settings stay")

    # Plugins load late or never, so ask the loader about every binary.
    script = "find /usr/lib/sojourn -name '*.so*' -exec ldd {} + 2>&1 | grep 'not found' || true"
    bundled = {path.name for path in files(root / "usr" / "lib" / "sojourn")}
    missing = {line.split()[0] for line in call(*inside, "sh", "-c", script, env=env).splitlines()} - bundled
    expect(not missing, f"Depends does not cover {missing}.")
    call("desktop-file-validate", root / "usr/share/applications/sojourn.desktop")
    expect((root / "usr/share/icons/hicolor/48x48/apps/sojourn.png").exists(), "There is no icon.")

    (root / "dev" / "shm").chmod(0o1777)
    as_user = ("/usr/sbin/chroot", f"--userspec={NOBODY}:{NOBODY}", root, "env", "--chdir=/home/user")
    command, python = (*as_user, "sojourn"), (*as_user, "/usr/lib/sojourn/runtime/python")
    with display.started() as screen:
        checks.use(Installed("deb", command, command, python, home, plain_environment("/home/user")), screen)

    call(*inside, "dpkg", "--purge", "sojourn", env=env)
    left = list((root / "usr").rglob("*sojourn*"))
    expect(not left, f"Uninstalling left {left}.")
    expect((home / checks.PROJECT).exists(), "Uninstalling removed a project.")
    expect(all(path.exists() for path in own), "Uninstalling removed the user's files.")
    say("  uninstalled")
    remove(root)
