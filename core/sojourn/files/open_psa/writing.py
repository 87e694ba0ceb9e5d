"""Writes a checked fault tree as Open-PSA XML. Distributions are kept, and a fuzzy number becomes its nominal value."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from sojourn.errors import InputError
from sojourn.files.open_psa.deviates import arguments_of, reach_of
from sojourn.files.open_psa.expressions import LAWS
from sojourn.files.open_psa.flattening import flattened
from sojourn.files.open_psa.logic import SCHEMES
from sojourn.model.arithmetic import enclose, evaluate
from sojourn.model.fault_tree import CommonCause, Event, Factor, FaultTreeModel
from sojourn.model.formula import PI, TIME, Call, Node, Product, Sum, parse, unused
from sojourn.model.limits import LARGEST
from sojourn.model.parameters import Parameter
from sojourn.model.project import Project
from sojourn.model.record import Quantity, formulas
from sojourn.model.space import ParameterSpace, reach
from sojourn.model.tree_checks import with_votes_counted
from sojourn.model.units import convert_time

_INSTANT = 1e9  # the rate of a repair that takes no time, where the format needs a number
_FLOOR = 1e-6  # of the lower end of its central 95%: where a positive number with a normal distribution is held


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


def _limits(parameter: Parameter) -> tuple[float | None, float | None]:
    """Those of a distribution. SCRAM refuses a rate or a time that a normal's far tail can make negative."""
    least = parameter.fuzzy().a
    is_unsafe = parameter.distribution == "normal" and reach_of(parameter)[0] <= 0 < least and not parameter.low
    return _FLOOR * least if is_unsafe else parameter.low, parameter.high


def _reach(parameter: Parameter) -> tuple[float, float]:
    if parameter.distribution is None:
        return parameter.nominal(), parameter.nominal()
    (least, most), (low, high) = reach_of(parameter), _limits(parameter)
    return least if low is None else max(least, low), most if high is None else min(most, high)


class _Writer:
    def __init__(self, project: Project, model: FaultTreeModel) -> None:
        self._project = project
        known = {parameter.name: parameter for parameter in project.parameters}
        self._parameters = [known[name] for name in reach(known, formulas(model))]
        space = ParameterSpace(known, formulas(model))
        self._nominal = space.values(space.nominal[None, :])
        ends = [_reach(known[name]) for name in space.names]
        self._reaches = space.ranges(*np.array(ends, dtype=float).reshape(1, -1, 2).transpose(2, 0, 1))
        self._uncertain = {name for name in known if known[name].distribution}
        self._known = known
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
            is_deviate = parameter.distribution is not None and parameter.fuzzy().is_fuzzy
            body = self._deviate(parameter) if is_deviate else self._quantity(parameter.formula or parameter.nominal())
            self._define(data, "parameter", parameter.name, self._symbols, parameter.note, body)
        indent(root)
        return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"

    @staticmethod
    def _define(parent: Element, kind: str, name: str, names: dict[str, str], label: str, body: Element) -> None:
        definition = SubElement(parent, f"define-{kind}", name=names[name])
        if text := "; ".join(filter(None, [name if names[name] != name else "", label])):
            SubElement(definition, "label").text = "".join(c if c.isprintable() else " " for c in text)
        definition.append(body)

    def _deviate(self, parameter: Parameter) -> Element:
        tag, numbers = arguments_of(parameter)
        first, *rest = map(self._quantity, numbers)
        if tag == "histogram":
            rest = [_element("bin", *pair) for pair in zip(rest[::2], rest[1::2], strict=True)]
        deviate = _element(tag, first, *rest)
        return deviate if parameter.distribution == "uniform" else self._between(deviate, *_limits(parameter))

    def _between(self, element: Element, low: float | None, high: float | None) -> Element:
        for tag, limit in (("max", low), ("min", high)):
            element = element if limit is None else _element(tag, element, self._quantity(limit))
        return element

    def _share(self, quantity: Quantity) -> Element:
        """SCRAM refuses a probability that a distribution's tail can take beyond 0 or 1, so it is held there."""
        element = self._quantity(quantity)
        if not isinstance(quantity, str) or self._uncertain.isdisjoint(reach(self._known, [quantity])):
            return element
        least, most = enclose(quantity, {TIME: (np.float64(0), np.float64(LARGEST))} | self._reaches)
        return self._between(element, None if least >= 0 else 0.0, None if most <= 1 else 1.0)

    def _group(self, cause: CommonCause, name: str, member: Event) -> Element:
        factors = cause.factors or (Factor(len(cause.members), cause.beta or 0.0),)
        listed = [
            _element("factor", self._share(each.value), level=str(each.level))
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
            return self._share(event.probability or 0.0)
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
        kinds = LAWS[tag, len(arguments) + 1]
        written = (
            self._share(each or 0.0) if kind == "share" and tag != "Weibull" else self._quantity(each or 0.0)
            for each, kind in zip(arguments, kinds, strict=True)
        )
        return _element(tag, *written, self._time())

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
