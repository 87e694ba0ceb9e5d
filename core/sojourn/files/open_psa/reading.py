"""Reads Open-PSA XML. Whatever Sojourn cannot represent is refused by name and line."""

import re

from sojourn.errors import InputError, quoted
from sojourn.files.open_psa.document import Element, parse
from sojourn.files.open_psa.expressions import Expressions, quantity
from sojourn.model.checks import check_structure
from sojourn.model.fault_tree import GATE_TYPES, Event, FaultTreeModel, Gate
from sojourn.model.formula import PI, TIME, name_from, unused
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.view import View

MISSION_TIME = 8760.0  # the format leaves it to the tool, and a year in hours is the custom
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_UNITS = ("", "bool", "int", "float", "hours", "hours-1", "demands")


def loads(text: str) -> Project:
    root = parse(text)
    if root.tag != "opsa-mef":
        raise root.error(f"This is not an Open-PSA model: it begins with <{root.tag[:60]}>, not <opsa-mef>.")
    project = _Reader(root).project()
    check_structure(project)
    return project


def _described(element: Element) -> tuple[str, list[Element]]:
    """An element's label and attributes as one text, and its other children."""
    words, rest = [], []
    for child in element.children:
        if child.tag == "label":
            words.append(" ".join(child.text.split()))
        elif child.tag == "attributes":
            words += (f"{each.need('name')}: {each.attributes.get('value', '')}" for each in child.children)
        else:
            rest.append(child)
    return "; ".join(filter(None, words)), rest


class _Reader:
    def __init__(self, root: Element) -> None:
        self._names: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._tree_of: dict[str, str] = {}
        label, containers = _described(root)
        self._title, self._notes = root.attributes.get("name", ""), [label]
        for container in containers:
            if container.tag not in ("define-fault-tree", "model-data"):
                raise container.unsupported()
            label, definitions = _described(container)
            self._notes.append(label)
            for each in definitions:
                if each.tag not in _DEFINITIONS:
                    raise each.unsupported()
                table, name = self._parameters if each.tag == "define-parameter" else self._names, each.need("name")
                if table.setdefault(name, each) is not each:
                    raise each.error(f"{quoted(name)} is already defined on line {table[name].line}.")
                self._tree_of[name] = container.attributes.get("name", "")
        self._renamed: dict[str, str] = {}
        taken = {PI, TIME}
        for name in self._parameters:
            taken.add(
                self._renamed.setdefault(name, unused(name if name.isidentifier() else name_from(name), taken, "_"))
            )
        self._expressions = Expressions(lambda reference: self._renamed[_resolved(reference, self._parameters)])
        self._gates: list[Gate] = []
        self._events: list[Event] = []

    def project(self) -> Project:
        parameters = tuple(self._parameter(name, element) for name, element in self._parameters.items())
        for name, element in list(self._names.items()):
            label, body = _described(element)
            if len(body) > 1 or (not body and element.tag == "define-gate"):
                raise element.error(f"{quoted(name)} must hold one formula, and it holds {len(body)}.")
            if element.tag == "define-gate":
                self._gate(name, body[0], label)
            elif element.tag == "define-house-event":
                self._events.append(Event(name, house=bool(body) and _truth(body[0]), label=label))
            else:
                self._events.append(Event(name, label=label, **(self._expressions.event(body[0]) if body else {})))
        if not self._gates:
            raise InputError("The file defines no gate.")
        if lines := sorted(set(self._expressions.deviates)):
            listed = ", ".join(map(str, lines[:12])) + ", …" * (len(lines) > 12)
            self._notes.append(f"Random deviates were imported at their means (lines {listed}).")
        models = self._models()
        return Project(
            self._title or models[0].name,
            note="\n".join(filter(None, self._notes)),
            parameters=parameters,
            models=models,
        )

    def _models(self) -> tuple[FaultTreeModel, ...]:
        """One for each gate that feeds no other. The first also keeps whatever leads to no top."""
        fed = {name for gate in self._gates for name in gate.inputs}
        tops = [gate.name for gate in self._gates if gate.name not in fed] or [self._gates[0].name]
        if len(tops) > 200:
            raise InputError(f"{len(tops):,} gates feed no other gate; the limit is 200 top events.")
        view = View(time=MISSION_TIME if any(event.failure_rate is not None for event in self._events) else None)
        whole = [FaultTreeModel(top, top=top, gates=tuple(self._gates), events=tuple(self._events)) for top in tops]
        reached = [{each.name for part in model.below_top() for each in part} for model in whole]
        reached[0] |= set(self._names).difference(*reached)
        return tuple(
            FaultTreeModel(
                (self._tree_of[top] if len(tops) == 1 else "") or top,
                view=view,
                top=top,
                gates=tuple(gate for gate in self._gates if gate.name in names),
                events=tuple(event for event in self._events if event.name in names),
            )
            for top, names in zip(tops, reached, strict=True)
        )

    def _parameter(self, name: str, element: Element) -> Parameter:
        label, body = _described(element)
        if (unit := element.attributes.get("unit", "")) not in _UNITS:
            raise element.error(f"Sojourn does not support the unit {quoted(unit)}. Give {quoted(name)} in hours.")
        if len(body) != 1:
            raise element.error(f"{quoted(name)} must hold one expression, and it holds {len(body)}.")
        value = quantity(self._expressions.formula(body[0]))
        if body[0].tag.endswith("-deviate"):
            label = f"{label} The mean of a {body[0].tag.replace('-', ' ')}.".strip()
        if isinstance(value, str):
            return Parameter(self._renamed[name], formula=value, note=label)
        return Parameter(self._renamed[name], value, note=label)

    def _gate(self, name: str, formula: Element, label: str = "") -> None:
        if formula.tag in (*_REFERENCES, "constant"):
            formula = Element("or", {}, formula.line, [formula])
        kind = next((kind for kind in GATE_TYPES if kind == formula.tag), None)
        if kind is None:
            raise formula.unsupported()
        if kind == "atleast" and not re.fullmatch(r"[0-9]{1,9}", formula.need("min")):
            raise formula.error(f"The min of <atleast> must be a whole number, not {quoted(formula.need('min'))}.")
        place = len(self._gates)
        inputs = []
        for index, child in enumerate(formula.children, 1):
            if child.tag in _REFERENCES:
                inputs.append(_resolved(child, self._names, f"Gate {quoted(name)}: Its input "))
                continue
            inputs.append(inner := unused(f"{name[-200:]}.{index}", self._names))
            self._names[inner] = child
            if child.tag == "constant":
                self._events.append(Event(inner, house=_truth(child)))
            else:
                self._gate(inner, child)
        k = int(formula.need("min")) if kind == "atleast" else None
        self._gates.insert(place, Gate(name, kind, k, tuple(inputs), label))


def _resolved(reference: Element, known: dict[str, Element], prefix: str = "") -> str:
    """A name may be qualified by its tree, as in tree.name."""
    name = reference.need("name")
    if name not in known and name.rpartition(".")[2] not in known:
        raise reference.error(f"{prefix}{quoted(name)} is not defined.")
    return name if name in known else name.rpartition(".")[2]


def _truth(element: Element) -> bool:
    if element.tag != "constant":
        raise element.unsupported()
    if element.need("value") not in ("true", "false"):
        raise element.error(f"A constant is true or false, not {quoted(element.need('value'))}.")
    return element.need("value") == "true"
