"""Writes a checked fault tree as Open-PSA XML. The format has no fuzzy numbers, so values are nominal."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from sojourn.model.arithmetic import evaluate
from sojourn.model.fault_tree import Event, FaultTreeModel
from sojourn.model.formula import PI, Call, Node, Product, Sum, parse, unused
from sojourn.model.project import Project
from sojourn.model.record import Quantity, formulas
from sojourn.model.space import ParameterSpace, reach
from sojourn.model.tree_checks import with_votes_counted
from sojourn.model.units import convert_time


def dumps(project: Project, model: FaultTreeModel) -> bytes:
    return _Writer(project, with_votes_counted(model, project.parameters)).document()


def _element(tag: str, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def _identifiers(names: list[str]) -> dict[str, str]:
    """The format's names have no spaces or dots."""
    taken: set[str] = set()
    found: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"(?:[^A-Za-z0-9_-]|-(?=-|$))+", "_", name)
        taken.add(found.setdefault(name, unused(plain if re.match("[A-Za-z_]", plain) else "_" + plain, taken, "_")))
    return found


class _Writer:
    def __init__(self, project: Project, model: FaultTreeModel) -> None:
        self._project, self._model = project, model
        known = {parameter.name: parameter for parameter in project.parameters}
        self._parameters = [known[name] for name in reach(known, formulas(model))]
        space = ParameterSpace(known, formulas(model))
        self._nominal = space.values(space.nominal[None, :])
        self._names = _identifiers([gate.name for gate in model.gates] + [event.name for event in model.events])
        self._symbols = _identifiers([parameter.name for parameter in self._parameters])

    def document(self) -> bytes:
        model, root = self._model, Element("opsa-mef")
        tree = SubElement(root, "define-fault-tree", name=_identifiers([model.name])[model.name])
        kinds = {event.name: "basic-event" if event.house is None else "house-event" for event in model.events}
        for gate in model.gates:
            inputs = [_element(kinds.get(name, "gate"), name=self._names[name]) for name in dict.fromkeys(gate.inputs)]
            kind = {1: "or", len(inputs): "and"}.get(gate.votes, gate.type)
            is_plain = len(inputs) == 1 and kind != "not"
            formula = (
                inputs[0]
                if is_plain
                else _element(kind, *inputs, **({"min": str(gate.votes)} if kind == "atleast" else {}))
            )
            self._define(tree, "gate", gate.name, self._names, gate.label, formula)
        data = SubElement(root, "model-data")
        for event in model.events:
            self._define(data, kinds[event.name], event.name, self._names, event.label, self._event(event))
        for parameter in self._parameters:
            body = self._quantity(parameter.formula or parameter.nominal())
            self._define(data, "parameter", parameter.name, self._symbols, parameter.note, body)
        indent(root)
        return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"

    @staticmethod
    def _define(parent: Element, kind: str, name: str, names: dict[str, str], label: str, body: Element) -> None:
        definition = SubElement(parent, f"define-{kind}", name=names[name])
        if text := "; ".join(filter(None, [name * (names[name] != name), label])):
            SubElement(definition, "label").text = "".join(c if c.isprintable() else " " for c in text)
        definition.append(body)

    def _event(self, event: Event) -> Element:
        if event.house is not None:
            return _element("constant", value=str(event.house).lower())
        if event.failure_rate is None:
            return self._quantity(event.probability or 0.0)
        rate, time = self._quantity(event.failure_rate), _element("system-mission-time")
        if self._project.time_unit != "hour":  # the mission time is in hours
            time = _element("div", time, self._quantity(convert_time(1, self._project.time_unit, "hour")))
        if event.test_interval is not None:
            return _element(
                "periodic-test", rate, *map(self._quantity, (event.test_interval, event.first_test or 0.0)), time
            )
        if event.repair_time is None and not event.initial_probability:
            return _element("exponential", rate, time)
        mend = self._quantity(f"1/({event.repair_time})" if event.repair_time else 0.0)
        return _element("GLM", self._quantity(event.initial_probability or 0.0), rate, mend, time)

    def _quantity(self, quantity: Quantity) -> Element:
        if isinstance(quantity, str) and re.search(r"\bgamma\s*\(", quantity):  # the format has no gamma function
            quantity = float(np.ravel(evaluate(quantity, self._nominal))[0])
        return self._node(parse(quantity).tree if isinstance(quantity, str) else quantity)

    def _node(self, node: Node) -> Element:
        match node:
            case str():
                return (
                    _element("pi")
                    if node == PI and PI not in self._symbols
                    else _element("parameter", name=self._symbols[node])
                )
            case Sum():
                terms = [self._node(t) if sign > 0 else _element("neg", self._node(t)) for sign, t in node.terms]
                return terms[0] if len(terms) == 1 else _element("add", *terms)
            case Product():
                above, below = ([self._node(f) for power, f in node.factors if power == side] for side in (1, -1))
                top = above[0] if len(above) == 1 else _element("mul", *above)
                return _element("div", top, *below) if below else top
            case Call():
                return _element("pow" if node.function == "^" else node.function, *map(self._node, node.arguments))
        return _element("float", value=repr(float(node)))
