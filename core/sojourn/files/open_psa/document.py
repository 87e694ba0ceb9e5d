"""XML as a tree that remembers its lines."""

from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from sojourn.errors import InputError

MAX_DEPTH = 100


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def error(self, message: str) -> InputError:
        return InputError(f"Line {self.line}: {message}")

    def unsupported(self) -> InputError:
        return self.error(f"Sojourn does not support <{self.tag[:60]}> here.")

    def need(self, name: str) -> str:
        if not self.attributes.get(name, "").strip():
            raise self.error(f"<{self.tag}> lacks its {name}.")
        return self.attributes[name].strip()


def parse(text: str) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    path = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, parser.CurrentLineNumber)
        if len(path) > MAX_DEPTH:
            raise element.error(f"The XML nests deeper than the limit of {MAX_DEPTH}.")
        path[-1].children.append(element)
        path.append(element)

    def characters(data: str) -> None:
        if not data.isspace() or path[-1].text:
            path[-1].text += data

    def entity(name: str, *_: Any) -> None:
        raise InputError(f"Line {parser.CurrentLineNumber}: Entity declarations, such as {name[:40]}, are refused.")

    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda _: path.pop()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    stripped = text.lstrip()
    try:
        parser.Parse((stripped if stripped.startswith("<?xml") else text).encode(), True)
    except expat.ExpatError as error:
        raise InputError(f"The XML is broken at line {error.lineno}: {expat.ErrorString(error.code)}.") from None
    return path[0].children[0]
