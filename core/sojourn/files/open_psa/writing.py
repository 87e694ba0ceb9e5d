"""Writes a checked fault tree as Open-PSA XML. The format has no fuzzy numbers, so values are nominal."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from sojourn.errors import InputError
from sojourn.files.open_psa.flattening import flattened
from sojourn.files.open_psa.logic import SCHEMES
from sojourn.model.arithmetic import evaluate
from sojourn.model.fault_tree import CommonCause, Event, Factor, FaultTreeModel
from sojourn.model.formula import PI, TIME, Call, Node, Product, Sum, parse, unused
from sojourn.model.project import Project
from sojourn.model.record import Quantity, formulas
from sojourn.model.space import ParameterSpace, reach
from sojourn.model.tree_checks import with_votes_counted
from sojourn.model.units import convert_time

_INSTANT = 1e9  # the rate of a repair that takes no time, where the format needs a number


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
        self._project = project
        known = {parameter.name: parameter for parameter in project.parameters}
        self._parameters = [known[name] for name in reach(known, formulas(model))]
        space = ParameterSpace(known, formulas(model))
        self._nominal = space.values(space.nominal[None, :])
        self._model = model = flattened(model, self._value)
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
        events, groups = (
            {event.name: event for event in model.events},
            _identifiers([c.name for c in model.common_causes]),
        )
        for cause in model.common_causes:  # a group defines its members
            members = [events.pop(name) for name in cause.members]
            root.append(self._group(cause, groups[cause.name], members[0]))
        data = SubElement(root, "model-data")
        for event in events.values():
            self._define(data, kinds[event.name], event.name, self._names, event.label, self._event(event))
        for parameter in self._parameters:
            body = self._quantity(parameter.formula or parameter.nominal())
            self._define(data, "parameter", parameter.name, self._symbols, parameter.note, body)
        indent(root)
        return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"

    @staticmethod
    def _define(parent: Element, kind: str, name: str, names: dict[str, str], label: str, body: Element) -> None:
        definition = SubElement(parent, f"define-{kind}", name=names[name])
        if text := "; ".join(filter(None, [name if names[name] != name else "", label])):
            SubElement(definition, "label").text = "".join(c if c.isprintable() else " " for c in text)
        definition.append(body)

    def _group(self, cause: CommonCause, name: str, member: Event) -> Element:
        factors = cause.factors or (Factor(len(cause.members), cause.beta or 0.0),)
        listed = [
            _element("factor", self._quantity(each.value), level=str(each.level))
            for each in sorted(factors, key=lambda each: each.level)
        ]
        return _element(
            "define-CCF-group",
            _element("members", *(_element("basic-event", name=self._names[each]) for each in cause.members)),
            _element("distribution", self._event(member)),
            listed[0] if cause.scheme == "beta" else _element("factors", *listed),
            name=name,
            model=next(word for word, scheme in SCHEMES.items() if scheme == cause.scheme),
        )

    def _event(self, event: Event) -> Element:
        if event.house is not None:
            return _element("constant", value=str(event.house).lower())
        if event.model is not None:
            raise InputError(f"{event.title}: Open-PSA has no event that is another model.")
        if event.life is not None:
            return self._law("Weibull", event.life.scale, event.life.shape, event.life_starts)
        if event.failure_rate is None:
            return self._quantity(event.probability or 0.0)
        rate, mend = event.failure_rate, f"1/({event.repair_time})" if self._value(event.repair_time) else None
        if not self._value(rate) and not event.initial_probability and not event.test:
            return self._law("exponential", rate)  # SCRAM's other laws refuse a rate of 0
        if event.test_interval is not None:
            return self._periodic_test(event, mend)
        if mend is None and not event.initial_probability:
            return self._law("exponential", rate)
        return self._law("GLM", event.initial_probability, rate, mend)

    def _periodic_test(self, event: Event, mend: Quantity | None) -> Element:
        rate, interval, test = event.failure_rate, event.test_interval, event.test
        first = interval if event.first_test is None else event.first_test
        if test is None:
            return self._law("periodic-test", rate, *([mend] if mend else []), interval, first)
        details = (test.breaks, test.duration, float(test.is_available), test.finds, test.bad_restart)
        return self._law("periodic-test", rate, test.failure_rate, mend or _INSTANT, interval, first, *details)

    def _law(self, tag: str, *arguments: Quantity | None) -> Element:
        return _element(tag, *(self._quantity(each or 0.0) for each in arguments), self._time())

    def _time(self) -> Element:
        """In the project's unit. The mission time is in hours."""
        time, unit = _element("system-mission-time"), self._project.time_unit
        return time if unit == "hour" else _element("div", time, self._quantity(convert_time(1, unit, "hour")))

    def _value(self, quantity: Quantity | None) -> float:
        return float(np.ravel(evaluate(quantity or 0.0, self._nominal))[0])

    def _quantity(self, quantity: Quantity) -> Element:
        if isinstance(quantity, str) and re.search(r"\bgamma\s*\(", quantity):  # the format has no gamma function
            quantity = self._value(quantity)
        return self._node(parse(quantity).tree if isinstance(quantity, str) else quantity)

    def _node(self, node: Node) -> Element:
        match node:
            case str() if node == TIME and TIME not in self._symbols:
                return self._time()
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
