"""XML as a tree that remembers its lines."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from sojourn.errors import InputError, quoted

MAX_DEPTH = 100


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    file: str = ""  # empty in a model's only file, which the caller names

    @property
    def place(self) -> str:
        return f"line {self.line} of {self.file}" if self.file else f"line {self.line}"

    def error(self, message: str, code: str | None = None) -> InputError:
        return InputError(f"L{self.place[1:]}: {message}", code=code)

    def unsupported(self) -> InputError:
        return self.error(f"Sojourn does not support <{self.tag[:60]}> here.")

    def need(self, name: str) -> str:
        if not self.attributes.get(name, "").strip():
            raise self.error(f"<{self.tag}> lacks its {name}.")
        return self.attributes[name].strip()

    def whole_number(self, name: str) -> int:
        text = self.need(name)
        if not (text.isascii() and text.isdigit() and len(text) < 10):
            raise self.error(f"The {name} of <{self.tag}> must be a whole number, not {quoted(text)}.")
        return int(text)

    @property
    def body(self) -> list["Element"]:
        """Its children, without its label and attributes."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    @property
    def description(self) -> str:
        """Its label and attributes as one text."""
        words = []
        for child in self.children:
            if child.tag == "label":
                words.append(" ".join(child.text.split()))
            elif child.tag == "attributes":
                words += (f"{each.need('name')}: {each.attributes.get('value', '')}" for each in child.children)
        return "; ".join(filter(None, words))

    def only(self, noun: str) -> "Element":
        """The one formula or expression that it holds."""
        if len(body := self.body) != 1:
            called = quoted(self.attributes["name"]) if "name" in self.attributes else f"<{self.tag}>"
            raise self.error(f"{called} must hold one {noun}, and it holds {len(body)}.")
        return body[0]

    def walk(self) -> Iterator["Element"]:
        pending = [self]
        while pending:
            yield (element := pending.pop())
            pending += reversed(element.children)


def parse(text: str, file: str = "") -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    path = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, parser.CurrentLineNumber, file=file)
        if len(path) > MAX_DEPTH:
            raise InputError(f"Line {element.line}: The XML nests deeper than the limit of {MAX_DEPTH}.")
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
