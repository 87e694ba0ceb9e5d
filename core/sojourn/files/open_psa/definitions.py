"""What a model's files define, under names that are unique in the whole model.

A public element goes by its own name, and a private one by its path: tree.component.name.
"""

from collections import Counter
from dataclasses import dataclass

from sojourn.errors import WarningText, quoted, suggestion
from sojourn.files.open_psa.document import Element

REFERENCES = ("event", "gate", "basic-event", "house-event")

_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_CONTAINERS = ("define-fault-tree", "define-component")
# What is not solved: its noun, and what that means for the results.
_LEFT_OUT = {
    "define-event-tree": (
        "event tree",
        "No sequence is solved. Each fault tree stands alone, with its house events and parameters as defined.",
    ),
    "define-alignment": (
        "alignment",
        "The results hold for the house events as they are defined, and are no average over the phases.",
    ),
    "define-substitution": (
        "substitution",
        "No cut set is deleted, recovered or exchanged, so the results differ from those of a tool that does so.",
    ),
}
# These mean something only to an event tree, or to an expression that is refused where it is used.
_PASSED_OVER = (
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
    "define-extern-library",
    "define-extern-function",
)


@dataclass(frozen=True)
class Definition:
    element: Element
    scope: tuple[str, ...]  # the tree and the components that it stands in

    @property
    def tree(self) -> str:
        return self.scope[0] if self.scope else ""


class Table:
    """Definitions whose names must differ."""

    def __init__(self) -> None:
        self.defined: dict[str, Definition] = {}
        self._at_path: dict[str, str] = {}

    def add(self, element: Element, scope: tuple[str, ...], is_private: bool) -> str:
        path = ".".join((*scope, element.need("name")))
        name = path if is_private else element.need("name")
        if (other := self._at_path.get(path, name)) in self.defined:
            raise element.error(f"{quoted(name)} is already defined on {self.defined[other].element.place}.")
        self.defined[name], self._at_path[path] = Definition(element, scope), name
        return name

    def find(self, name: str, scope: tuple[str, ...]) -> str | None:
        """A name means its own container's element, or else a public one, or else one of an outer container."""
        if own := self._at_path.get(".".join((*scope, name))):
            return own
        if name in self.defined:
            return name
        paths = (".".join((*scope[:depth], name)) for depth in reversed(range(len(scope))))
        return next((self._at_path[path] for path in paths if path in self._at_path), self._at_path.get(name))

    def resolve(self, reference: Element, scope: tuple[str, ...], prefix: str = "") -> None:
        """Writes the unique name into a reference."""
        name = reference.need("name")
        if (found := self.find(name, scope)) is None:
            ending = "." + name.rpartition(".")[2]
            paths = [path for path in self._at_path if f".{path}".endswith(ending)]
            hint = f" Did you mean {quoted(paths[0])}?" if paths else suggestion(name, self.defined)
            hint = hint or " If another file defines it, open them together."
            raise reference.error(f"{prefix}{quoted(name)} is not defined.{hint}", "undefined-name")
        reference.attributes["name"] = found


class Definitions:
    """Once it is made, every reference in the definitions holds a unique name."""

    def __init__(self, roots: list[Element]) -> None:
        self.events, self.parameters, self.groups = Table(), Table(), Table()
        self.members: dict[str, list[str]] = {}  # of each common-cause group
        self.descriptions: list[str] = []
        self._left_out: Counter[str] = Counter()
        self._listed: list[tuple[str, Element, tuple[str, ...], bool]] = []
        for root in roots:
            self._gather(root, (), is_private=False)
        for group, member, scope, is_private in self._listed:
            self.members[group].append(self._member(member, scope, is_private))
        for table in (self.events, self.parameters, self.groups):
            for name, definition in table.defined.items():
                self._resolve(name, definition)

    def left_out(self) -> list[WarningText]:
        found = []
        for tag, count in self._left_out.items():
            noun, meaning = _LEFT_OUT[tag]
            subject = f"1 {noun} was" if count == 1 else f"{count:,} {noun}s were"
            found.append(WarningText("left-out", f"{subject} left out. {meaning}"))
        return found

    def _gather(self, container: Element, scope: tuple[str, ...], is_private: bool) -> None:
        self.descriptions.append(container.description)
        for each in container.body:
            role = each.attributes.get("role", "private" if is_private else "public").strip()
            if role not in ("private", "public"):
                raise each.error(f"A role is private or public, not {quoted(role)}.")
            if each.tag in _EVENTS:
                self.events.add(each, scope, role == "private")
            elif each.tag == "define-parameter":
                self.parameters.add(each, scope, role == "private")
            elif each.tag == "define-CCF-group":
                self._add_group(each, scope, role == "private")
            elif each.tag in _CONTAINERS:
                self._gather(each, (*scope, each.need("name")), role == "private")
            elif each.tag == "model-data":
                self._gather(each, scope, is_private)
            elif each.tag in _LEFT_OUT:
                self._left_out[each.tag] += 1
            elif each.tag not in _PASSED_OVER:
                raise each.unsupported()

    def _add_group(self, group: Element, scope: tuple[str, ...], is_private: bool) -> None:
        name = self.groups.add(group, scope, is_private)
        self.members[name] = []
        for part in group.children:
            if part.tag == "members":
                self._listed += ((name, member, scope, is_private) for member in part.children)

    def _member(self, member: Element, scope: tuple[str, ...], is_private: bool) -> str:
        """A group defines its members, though some tools also declare them as basic events."""
        if member.tag not in ("basic-event", "event"):
            raise member.unsupported()
        known = self.events.find(member.need("name"), scope)
        declared = self.events.defined[known] if known else None
        is_same = declared and declared.element.tag == "define-basic-event"
        if known and declared and is_same and (not is_private or declared.scope == scope):
            return known
        return self.events.add(member, scope, is_private)

    def _resolve(self, name: str, definition: Definition) -> None:
        is_gate = definition.element.tag == "define-gate"
        for element in definition.element.walk():
            if element.tag == "parameter":
                self.parameters.resolve(element, definition.scope)
            elif is_gate and element.tag in REFERENCES:
                self.events.resolve(element, definition.scope, f"Gate {quoted(name)}: Its input ")
