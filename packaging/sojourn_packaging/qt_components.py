"""The notices of the third-party code inside the Qt libraries that ship."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from sojourn_packaging import binaries, copyrights
from sojourn_packaging.workshop import HERE, Failure

TABLE = HERE / "qt_components.toml"


@dataclass(frozen=True)
class Component:
    """The table's heading explains the fields."""

    name: str
    inside: str
    licence: str
    package: str = "libqt6core6"
    files: str = ""
    holder: str = ""
    texts: list[str] = field(default_factory=list)
    whole: bool = False


def listed(qt_version: str) -> list[Component]:
    table = tomllib.loads(TABLE.read_text(encoding="utf-8"))
    if not qt_version.startswith(f"{table['qt']}."):
        raise Failure(f"{TABLE.name} is for Qt {table['qt']}. Bring it up to date for Qt {qt_version}.")
    return [Component(name, **fields) for name, fields in table["components"].items()]


def shipped(components: list[Component], libraries: list[Path]) -> list[Component]:
    return [each for each in components if any(library.match(each.inside) for library in libraries)]


def describe(components: list[Component], debian: Mapping[str, str]) -> dict[str, str]:
    """Sections by title: the list, then each text that it refers to, once."""
    entries = []
    texts: dict[str, str] = {}
    for each in components:
        source = debian[each.package]
        own = {f"{name}, from Debian's {each.package}": copyrights.licence(source, name) for name in each.texts}
        if each.whole:
            own[f"The copyright file of Debian's {each.package}"] = source
        holders = copyrights.holders(source, each.files) if each.files else filter(None, [each.holder])
        lines = [f"Licence: {each.licence}", *(f"Copyright {holder}" for holder in holders)]
        lines += [f"Text below: {title}" for title in own]
        entries.append("\n  ".join([each.name, *lines]))
        texts |= own
    return {"Third-party code inside Qt": "\n\n".join(entries), **texts}


def sections(packages: Path) -> dict[str, str]:
    components = listed(next(packages.glob("pyside6_essentials-*.dist-info")).stem.split("-")[1])
    debian = copyrights.fetch(each.package for each in components)
    return describe(shipped(components, binaries.within(packages / "PySide6")), debian)
