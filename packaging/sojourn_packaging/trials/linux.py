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
    without_python_settings,
    write,
)

NOBODY = 65534


def _use(program: Installed) -> None:
    with display.started() as screen:
        checks.use(program, screen)


def try_wheel(wheel: Path, released: Path) -> None:
    home = emptied(TRIALS / "wheel")
    tools = home / "environment" / "bin"
    command = (tools / "sojourn",)
    program = Installed("wheel", command, command, (tools / "python",), home, plain_environment(home))
    install = (tools / "pip", "install", "--upgrade", "--constraint", ROOT / "constraints.txt")
    pip_env = without_python_settings()
    call(sys.executable, "-m", "venv", tools.parent)
    call(*install, released, env=pip_env)
    results = older.save_project(program)
    call(*install, wheel, env=pip_env)
    older.reopen_project(program, results)
    _use(program)
    call(tools / "pip", "uninstall", "--yes", "sojourn", env=pip_env)
    left = [*tools.glob("sojourn*"), *tools.parent.glob("lib/*/site-packages/sojourn*")]
    expect(not left, f"Uninstalling left {left}.")
    remove(home)


def try_archive(archive: Path, released: Path) -> None:
    need("xz-utils")  # for tar
    home = emptied(TRIALS / "archive")
    folder, command = home / "my programs" / "sojourn", home / "sojourn"
    command.symlink_to(folder / "sojourn")
    python = folder / "runtime" / "python"
    program = Installed("archive", (command,), (command,), (python,), home, plain_environment(home))
    call("tar", "-xf", released, "--strip-components=1", "-C", emptied(folder))
    results = older.save_project(program)
    call("tar", "-xf", archive, "--strip-components=1", "-C", emptied(folder))
    unpacked = files(folder)
    expect(any(folder.glob("runtime/product/sojourn/__pycache__/*")), "It has no bytecode, so every start is slow.")
    older.reopen_project(program, results)
    _use(program)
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


def _upgrade(package: Path, released: Path, root: Path, program: Installed, env: dict[str, str]) -> None:
    """Goes back to the last release, and from there to the package again."""
    folder = root / "usr" / "lib" / "sojourn"
    dpkg = ("/usr/sbin/chroot", root, "dpkg", "--force-unsafe-io")
    fresh = older.contents(folder)
    shutil.copy(released, root / "tmp" / "released.deb")
    call(*dpkg, "--install", "/tmp/released.deb", env=env)
    results = older.save_project(program)
    only_if_newer = ("--skip-same-version", "--refuse-downgrade")  # as apt does
    call(*dpkg, *only_if_newer, "--install", f"/tmp/debs/{package.name}", env=env)
    older.reopen_project(program, results)
    stale = older.changes(folder, fresh)
    expect(not stale, f"After the upgrade, these differ from a fresh install: {sorted(stale)[:10]}")


def try_deb(package: Path, released: Path) -> None:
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
    (root / "dev" / "shm").chmod(0o1777)
    as_user = ("/usr/sbin/chroot", f"--userspec={NOBODY}:{NOBODY}", root, "env", "--chdir=/home/user")
    command, python = (*as_user, "sojourn"), (*as_user, "/usr/lib/sojourn/runtime/python")
    program = Installed("deb", command, command, python, home, plain_environment("/home/user"))
    _upgrade(package, released, root, program, env)
    expect(all(path.read_text() == text for path, text in own.items()), "Upgrading changed the user's files.")
    say("  no stale file, and the user's project and settings stay")

    # Plugins load late or never, so ask the loader about every binary.
    script = "find /usr/lib/sojourn -name '*.so*' -exec ldd {} + 2>&1 | grep 'not found' || true"
    bundled = {path.name for path in files(root / "usr" / "lib" / "sojourn")}
    missing = {line.split()[0] for line in call(*inside, "sh", "-c", script, env=env).splitlines()} - bundled
    expect(not missing, f"Depends does not cover {missing}.")
    call("desktop-file-validate", root / "usr/share/applications/sojourn.desktop")
    expect((root / "usr/share/icons/hicolor/48x48/apps/sojourn.png").exists(), "There is no icon.")

    _use(program)

    call(*inside, "dpkg", "--purge", "sojourn", env=env)
    left = list((root / "usr").rglob("*sojourn*"))
    expect(not left, f"Uninstalling left {left}.")
    expect((home / checks.PROJECT).exists(), "Uninstalling removed a project.")
    expect(all(path.exists() for path in own), "Uninstalling removed the user's files.")
    say("  uninstalled")
    remove(root)
