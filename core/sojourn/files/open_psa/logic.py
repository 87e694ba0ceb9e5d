"""A model's definitions as Sojourn's gates, events and common causes."""

from typing import Literal, get_args

from sojourn.errors import quoted
from sojourn.files.open_psa.definitions import REFERENCES, Definitions
from sojourn.files.open_psa.document import Element
from sojourn.files.open_psa.expressions import Expressions, quantity
from sojourn.files.open_psa.laws import Combined, Fields, Laws
from sojourn.model.fault_tree import CommonCause, Event, Factor, Gate, GateType
from sojourn.model.formula import unused

SCHEMES: dict[str, Literal["beta", "MGL", "alpha", "phi"]] = {
    "beta-factor": "beta",
    "MGL": "MGL",
    "alpha-factor": "alpha",
    "phi-factor": "phi",
}
_CONSTANTS = ("constant", "true", "false")  # the last two are XFTA's
_TYPES: dict[str, GateType] = {kind: kind for kind in get_args(GateType)}


class Logic:
    """A formula inside another becomes a gate of its own, named after its place: top.1, top.2."""

    def __init__(self, definitions: Definitions, expressions: Expressions) -> None:
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Event] = {}
        self.causes: list[CommonCause] = []
        self._definitions, self._expressions, self._laws = definitions, expressions, Laws(expressions)
        self._taken = set(definitions.events.defined)
        self._shared: dict[str, Fields] = {}  # the figures that a group gives each of its members
        for name, definition in definitions.groups.defined.items():
            self._add_group(name, definition.element)
        for name, definition in definitions.events.defined.items():
            element = definition.element
            if element.tag == "define-gate":
                self._add_gate(name, element.only("formula"), element.description)
            elif element.tag == "define-house-event":
                occurs = bool(element.body) and _truth(element.only("constant"))
                self.events[name] = Event(name, house=occurs, label=element.description)
            else:
                self._add_chance(name, self._figures(name, element), element.description)

    def _figures(self, name: str, element: Element) -> Fields | Combined:
        own = self._laws.chance(element.only("expression")) if element.body else {}
        if own and self._shared.get(name, own) != own:
            raise element.error(f"{quoted(name)} has one probability here and another in its common-cause group.")
        return self._shared.get(name, own)

    def _inner_name(self, outer: str, index: int) -> str:
        name = unused(f"{outer[-200:]}.{index}", self._taken)
        self._taken.add(name)
        return name

    def _add_chance(self, name: str, chance: Fields | Combined, label: str = "") -> None:
        if not isinstance(chance, Combined):
            self.events[name] = Event(name, label=label, **chance)
            return
        inputs = tuple(self._inner_name(name, index) for index in range(1, len(chance.parts) + 1))
        self.gates[name] = Gate(name, chance.type, None, inputs, label)
        for inner, part in zip(inputs, chance.parts, strict=True):
            self._add_chance(inner, part)

    def _add_gate(self, name: str, formula: Element, label: str = "") -> None:
        if formula.tag in (*REFERENCES, *_CONSTANTS):
            formula = _like(formula, "or", [formula])
        if formula.tag not in (*_TYPES, "cardinality"):
            raise formula.unsupported()
        if formula.tag in ("imply", "iff") and len(formula.children) != 2:
            raise formula.error(f"<{formula.tag}> takes 2 inputs, not {len(formula.children)}.")
        self.gates[name] = Gate(name, "or")  # holds its place before the gates inside it
        inputs = tuple(self._input(name, index, child) for index, child in enumerate(formula.children, 1))
        if formula.tag == "cardinality":
            self._add_between(name, inputs, formula.whole_number("min"), formula.whole_number("max"), label)
        elif formula.tag == "atleast" and formula.whole_number("min") == 0:
            self._add_between(name, inputs, 0, len(inputs), label)
        else:
            k = formula.whole_number("min") if formula.tag == "atleast" else None
            self.gates[name] = Gate(name, _TYPES[formula.tag], k, inputs, label)

    def _input(self, gate: str, index: int, child: Element) -> str:
        if child.tag in REFERENCES:
            return child.attributes["name"]
        name = self._inner_name(gate, index)
        if child.tag in _CONSTANTS:
            self.events[name] = Event(name, house=_truth(child))
        else:
            self._add_gate(name, child)
        return name

    def _add_between(self, name: str, inputs: tuple[str, ...], least: int, most: int, label: str) -> None:
        """From `least` to `most` of the inputs occur."""
        if least and most >= len(inputs):
            self.gates[name] = Gate(name, "atleast", least, inputs, label)
            return
        enough, too_many, not_too_many = (self._inner_name(name, len(inputs) + step) for step in (1, 2, 3))
        if not least and most >= len(inputs):
            self.events[enough] = Event(enough, house=True)
            self.gates[name] = Gate(name, "or", None, (*inputs, enough), label)
            return
        self.gates[too_many] = Gate(too_many, "atleast", most + 1, inputs)
        if not least:
            self.gates[name] = Gate(name, "not", None, (too_many,), label)
            return
        self.gates[enough] = Gate(enough, "atleast", least, inputs)
        self.gates[not_too_many] = Gate(not_too_many, "not", None, (too_many,))
        self.gates[name] = Gate(name, "and", None, (enough, not_too_many), label)

    def _add_group(self, name: str, group: Element) -> None:
        if (scheme := SCHEMES.get(group.need("model"))) is None:
            raise group.error(f"A group's model is one of {', '.join(SCHEMES)}, not {quoted(group.need('model'))}.")
        members, listed = tuple(self._definitions.members[name]), []
        for part in group.body:
            if part.tag == "distribution":
                self._shared |= dict.fromkeys(members, self._laws.single(part.only("expression")))
            elif part.tag in ("factor", "factors"):
                listed += part.children if part.tag == "factors" else [part]
            elif part.tag != "members":
                raise part.unsupported()
        if not listed or (scheme == "beta" and len(listed) > 1):
            wanted = "one factor" if scheme == "beta" else "factors"
            raise group.error(f"The group {quoted(name)} needs {wanted}, and it has {len(listed)}.")
        factors, level = [], 1 if scheme == "MGL" else 0  # a level that is left out follows the one before
        for each in listed:
            level = each.whole_number("level") if "level" in each.attributes else level + 1
            if self._expressions.is_timed(each):
                raise each.error("A factor cannot depend on the mission time.")
            factors.append(Factor(level, quantity(self._expressions.formula(each.only("expression")))))
        if scheme == "beta":
            cause = CommonCause(name, members, factors[0].value, shares_out="probability")
        else:
            cause = CommonCause(name, members, scheme=scheme, factors=tuple(factors), shares_out="probability")
        self.causes.append(cause)


def _like(element: Element, tag: str, children: list[Element]) -> Element:
    return Element(tag, {}, element.line, children, file=element.file)


def _truth(element: Element) -> bool:
    if element.tag not in (*_CONSTANTS, "bool"):
        raise element.unsupported()
    value = element.tag if element.tag in ("true", "false") else element.need("value")
    if value not in ("true", "false"):
        raise element.error(f"A constant is true or false, not {quoted(value)}.")
    return value == "true"
