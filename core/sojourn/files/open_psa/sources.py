"""The files of one model: those that are named, those that they include, and those that a SCRAM project lists."""

import math
import os
import re
from pathlib import Path
from urllib.parse import unquote

from sojourn.errors import InputError, quoted
from sojourn.files.open_psa.document import MAX_DEPTH, Element, parse
from sojourn.files.text import MAX_BYTES, read_text

MAX_FILES = 2000
MISSION_TIME = 8760.0  # the format leaves it to the tool, and a year in hours is the custom

_ROOTS = ("opsa-mef", "open-psa")  # the second is XFTA's
_ELSEWHERE = re.compile(r"[A-Za-z][\w+.-]+:|[/\\]{2}")  # an address or a network share, but no drive letter
_POINTER = re.compile(r"xpointer\(((?:/(?:[\w-]+|\*))+)\)")


class Sources:
    """Gathers the files' root elements. A file that is named again at the top level is not read again."""

    def __init__(self) -> None:
        self.roots: list[Element] = []
        self.mission_time = MISSION_TIME
        self._taken: set[tuple[str, str]] = set()  # each file, with the part of it that was asked for
        self._files, self._characters = 0, 0

    def add_text(self, text: str, path: Path | None) -> None:
        """A model's only named file. With no path, it can include nothing."""
        root = parse(text)
        if path is not None:
            self._taken.add((os.path.realpath(path), ""))
        self._add_root(root, path)

    def add_file(self, path: Path) -> None:
        for root in self._take(path, ""):
            self._add_root(root, path)

    def _add_root(self, root: Element, path: Path | None) -> None:
        if root.tag == "scram":
            self._add_project(root, path)
        elif root.tag in _ROOTS:
            self._expand(root, path, 0)
            self.roots.append(root)
        else:
            raise root.error(f"This is not an Open-PSA model: it begins with <{root.tag[:60]}>, not <opsa-mef>.")

    def _add_project(self, root: Element, path: Path | None) -> None:
        for element in root.walk():
            if element.tag in ("file", "input-file"):
                listed = _beside(element, element.text.strip(), path)
                for each in self._take(listed, ""):
                    if each.tag == "scram":
                        raise element.error("A SCRAM project cannot list another project.")
                    self._add_root(each, listed)
            elif element.tag == "mission-time":
                self.mission_time = _hours(element)

    def _take(self, path: Path, pointer: str, *, once: bool = True) -> list[Element]:
        """The elements at a path such as /opsa-mef/*, or the root."""
        real = os.path.realpath(path)
        if pointer in (f"/{root}/*" for root in (*_ROOTS, "*")):
            pointer = ""
        if once:
            if (real, pointer) in self._taken:
                return []
            self._taken.add((real, pointer))
        found = [self._read(path)]
        for depth, step in enumerate(pointer.split("/")[1:]):
            candidates = [child for each in found for child in each.children] if depth else found
            found = [each for each in candidates if step in (each.tag, "*")]
        if not found:
            raise InputError(f"{path.name} holds nothing at {quoted(pointer)}.")
        return found

    def _read(self, path: Path) -> Element:
        self._files += 1
        if self._files > MAX_FILES:
            raise InputError(f"The model has more files than the limit of {MAX_FILES:,}.")
        try:
            text = read_text(path)
            self._characters += len(text)
            if self._characters > MAX_BYTES:
                raise InputError(f"Together, the model's files are larger than the limit of {MAX_BYTES // 2**20} MB.")
            if not text.lstrip().startswith("<"):
                raise InputError("It is not XML. Only Open-PSA files can be read as one model.")
            return parse(text, path.name)
        except InputError as error:
            raise error.at(os.fspath(path)) from None

    def _expand(self, parent: Element, path: Path | None, depth: int, *, once: bool = True) -> None:
        """Puts what is included in the place of each <include> and <xi:include>.

        Inside a tree a file may serve as a template, so there it is included as often as it is named.
        """
        if depth > MAX_DEPTH:
            raise parent.error(
                f"With its includes, the XML nests deeper than the limit of {MAX_DEPTH}. Is one circular?"
            )
        children = []
        for child in parent.children:
            if child.tag == "include" or child.tag.endswith(":include"):
                children += self._included(child, path, depth + 1, once)
                continue
            if child.children:
                self._expand(child, path, depth + 1, once=once and child.tag == "model-data")
            children.append(child)
        parent.children = children

    def _included(self, directive: Element, path: Path | None, depth: int, once: bool) -> list[Element]:
        name = unquote(directive.need("href")) if "href" in directive.attributes else directive.need("file")
        pointer = _POINTER.fullmatch(asked := directive.attributes.get("xpointer", "").strip())
        if asked and not pointer:
            raise directive.error(f"Sojourn follows only plain pointers such as /opsa-mef/*, not {quoted(asked)}.")
        other, holder = _beside(directive, name, path), Element("", {}, directive.line, file=directive.file)
        for each in self._take(other, pointer[1] if pointer else "", once=once):
            holder.children += each.body if each.tag in _ROOTS else [each]
        self._expand(holder, other, depth, once=once)
        return holder.children


def _beside(element: Element, name: str, path: Path | None) -> Path:
    """A file that another names, looked for from that one's folder."""
    if _ELSEWHERE.match(name):
        raise element.error(f"{quoted(name)} is an address. Sojourn includes only files, named by their path.")
    if path is None:
        raise element.error(f"{quoted(name)} cannot be included, as this text came from no folder.")
    found = path.parent / name.replace("\\", "/")
    if not _is_file(found):
        raise element.error(f"The file {quoted(name, 200)} is not found from the folder of {path.name}.")
    return found


def _is_file(path: Path) -> bool:
    """Not a device or a pipe either, which could be read for ever."""
    try:
        return path.is_file()
    except OSError:
        return False


def _hours(element: Element) -> float:
    try:
        hours = float(element.text)
    except ValueError:
        hours = math.nan
    if not 0 < hours < 1e12:
        raise element.error(f"{quoted(element.text.strip())} is not a mission time in hours.")
    return hours
