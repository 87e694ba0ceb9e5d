"""Wraps the Linux program as a Debian package."""

import hashlib
from pathlib import Path

from sojourn_packaging import binaries, icons, linux, notices, wheel
from sojourn_packaging.workshop import BUILD, QUICK, call, emptied, files, link_tree, template, write
from sojourn_resources import ICON


def depends(program: Path) -> list[str]:
    glibc = f"libc6 (>= {binaries.newest_glibc(linux.executables(program))})"
    linked = [glibc if package == "libc6" else package for package in linux.system_packages(program)]
    return [*linked, "fonts-dejavu-core"]


def build() -> Path:
    product, program = wheel.build(), linux.program()
    root = emptied(BUILD / "debian") / "root"
    share = root / "usr" / "share"
    link_tree(program, root / "usr" / "lib" / "sojourn")
    (root / "usr" / "bin").mkdir()
    (root / "usr" / "bin" / "sojourn").symlink_to("../lib/sojourn/sojourn")
    write(share / "applications" / "sojourn.desktop", template("sojourn.desktop", summary=product.summary))
    write(share / "icons/hicolor/scalable/apps/sojourn.svg", ICON.read_bytes())
    for size in icons.SIZES:
        write(share / f"icons/hicolor/{size}x{size}/apps/sojourn.png", icons.png(size))
    write(share / "doc" / "sojourn" / "copyright", (program / notices.NAME).read_bytes())
    contents = [path for path in files(root) if not path.is_symlink()]
    sums = (f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(root)}\n" for path in contents)
    write(root / "DEBIAN" / "md5sums", "".join(sums))
    control = template(
        "control",
        version=product.version,
        summary=product.summary,
        depends=", ".join(depends(program)),
        kibibytes=sum(path.stat().st_size // 1024 + 1 for path in contents),
    )
    write(root / "DEBIAN" / "control", control)
    call("chmod", "-R", "go=u,go-w", root)  # whatever the builder's umask
    package = root.parent / f"sojourn_{product.version}_amd64.deb"
    call("dpkg-deb", "--root-owner-group", *(["-Znone"] if QUICK else ["-Zxz", "-z2"]), "--build", root, package)
    return package
