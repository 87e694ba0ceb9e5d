"""Takes copyright notices and licence texts from Debian's packages, without installing them."""

import re
from collections.abc import Iterable
from pathlib import Path

from sojourn_packaging.workshop import Failure, cached, call, emptied, remove, write


def fetch(packages: Iterable[str]) -> dict[str, str]:
    """Each package's copyright file."""
    names = sorted(set(packages))

    def download(folder: Path) -> None:
        work = emptied(folder / "work")
        call("apt-get", "update")
        call("apt-get", "download", *names, cwd=work)
        for name in names:
            call("dpkg-deb", "--extract", next(work.glob(f"{name}_*.deb")), work)
            write(folder / name, (work / "usr/share/doc" / name / "copyright").read_bytes())
        remove(work)

    folder = cached("copyrights", tuple(names), download)
    return {name: (folder / name).read_text(encoding="utf-8") for name in names}


def holders(copyright_file: str, pattern: str) -> list[str]:
    """The copyright lines of each paragraph that lists this pattern, or one beneath it, among its files."""
    found = [
        line.strip()
        for fields in _paragraphs(copyright_file)
        if any(each.startswith(pattern) for each in fields.get("Files", "").split())
        for line in fields["Copyright"].splitlines()
    ]
    if not found:
        raise Failure(f"Debian's copyright file says nothing of {pattern}.")
    return list(dict.fromkeys(line for line in found if line))


def licence(copyright_file: str, name: str) -> str:
    for fields in _paragraphs(copyright_file):
        title, _, text = fields.get("License", "").partition("\n")
        if title == name and text:
            return re.sub(r"^ (\.$)?", "", text, flags=re.MULTILINE)
    raise Failure(f"Debian's copyright file has no text for the licence {name}.")


def _paragraphs(copyright_file: str) -> list[dict[str, str]]:
    field = re.compile(r"^([\w-]+): *(.*(?:\n[ \t].*)*)", re.MULTILINE)
    return [dict(field.findall(paragraph)) for paragraph in re.split(r"\n\s*\n", copyright_file)]
