"""Gathers the licences of everything that an installer holds into one text."""

import json
import re
from email import message_from_string
from pathlib import Path

from sojourn_packaging import qt_components
from sojourn_packaging.workshop import files, template

NAME = "THIRD-PARTY-NOTICES.txt"
COMMON = Path("/usr/share/common-licenses")
# Named by packages, fonts and parts of Qt that carry no copy.
SHARED_TEXTS = ("LGPL-3", "GPL-3", "LGPL-2.1", "GPL-2", "Apache-2.0", "MPL-2.0", "CC0-1.0")


def gather(packages: Path, others: dict[str, Path]) -> str:
    """`others` holds the licence files of what is no Python package, by title."""
    sections = {title: _text(file) for title, file in others.items()}
    for folder in sorted(packages.glob("*.dist-info"), key=lambda path: path.name.lower()):
        about = message_from_string(_text(folder / "METADATA"))
        texts = [_text(file) for file in files(folder) if _is_licence(file.relative_to(folder))]
        named = about["License-Expression"] or (about["License"] or "").split("\n")[0]
        parts = [f"Licence: {named}" if named else "", *texts, *_components(folder)]
        sections[f"{about['Name']} {about['Version']}"] = "\n\n".join(part for part in parts if part)
    sections |= qt_components.sections(packages)
    sections |= {f"The text of {name}": _text(COMMON / name) for name in SHARED_TEXTS}
    rule = "=" * 79
    return template("notices.txt") + "".join(f"\n{rule}\n{key}\n{rule}\n\n{text}\n" for key, text in sections.items())


def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")


def _is_licence(path: Path) -> bool:
    return re.search(r"licen[cs]e|copying|notice", str(path), re.IGNORECASE) is not None


def _components(folder: Path) -> list[str]:
    """What is compiled into a package, where it ships a CycloneDX bill of materials."""
    lines = set()
    for file in (*folder.glob("sboms/*.cdx.json"), *folder.glob("sboms/*.cyclonedx.json")):
        for part in json.loads(_text(file)).get("components", []):
            names = [each.get("expression") or each.get("license", {}).get("id") for each in part.get("licenses", [])]
            if licences := ", ".join(filter(None, names)):
                lines.add(f"  {part['name']} {part.get('version', '')}: {licences}")
    return ["\n".join(["Its publisher lists these components:", *sorted(lines)])] if lines else []
