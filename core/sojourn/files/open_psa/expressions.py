"""Open-PSA expressions as Sojourn's formulas, and its parameters as Sojourn's."""

import graphlib
import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.files.open_psa import units
from sojourn.files.open_psa.definitions import Definition
from sojourn.files.open_psa.deviates import DEVIATES, distribution_of, mean_of
from sojourn.files.open_psa.document import Element
from sojourn.files.open_psa.units import HOURS, Term
from sojourn.model.arithmetic import evaluate
from sojourn.model.formula import MAX_LENGTH, PI, TIME, is_name, name_from, names_in, unused
from sojourn.model.parameters import Parameter
from sojourn.model.record import Quantity

MISSION_TIMES = ("system-mission-time", "mission-time")  # the second is XFTA's
# By tag and number of arguments, what each argument of a law is. The time comes after them.
LAWS = {
    ("exponential", 2): ("rate",),
    ("GLM", 4): ("share", "rate", "rate"),
    ("Weibull", 4): ("time", "share", "time"),
    ("periodic-test", 4): ("rate", "time", "time"),
    ("periodic-test", 5): ("rate", "rate", "time", "time"),
    ("periodic-test", 11): ("rate", "rate", "rate", "time", "time", "share", "time", "share", "share", "share"),
}
LAW_TAGS = {tag for tag, _ in LAWS}

_TEMPLATES = {
    ("pi", 0): "pi",
    ("pow", 2): "({0}^{1})",
    ("log10", 1): "(log({0})/log(10))",
    ("tan", 1): "(sin({0})/cos({0}))",
    ("sinh", 1): "((exp({0}) - exp(-{0}))/2)",
    ("cosh", 1): "((exp({0}) + exp(-{0}))/2)",
    ("tanh", 1): "(1 - 2/(exp(2*{0}) + 1))",
    **{(name, 1): name + "({0})" for name in ("exp", "log", "sqrt", "sin", "cos")},
}
_KEEPING_UNITS = {"neg": "(-{0})", "abs": "max({0}, -{0})"}
_CLOSED_FORMS = {
    "exponential": "(1 - exp(-{0}*{1}))",
    "GLM": "({0}*exp(-({1} + {2})*{3}) + {1}/({1} + {2})*(1 - exp(-({1} + {2})*{3})))",
    "Weibull": "(1 - exp(-(max({3} - {2}, 0)/{0})^{1}))",
}
# Sojourn's formulas lack these, so they are worked out as the file is read.
_WORKED_OUT: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in ("acos", "asin", "atan", "ceil", "floor")},
    "mod": math.fmod,
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "eq": operator.eq,
    "df": operator.ne,
    "lt": operator.lt,
    "gt": operator.gt,
    "leq": operator.le,
    "geq": operator.ge,
}
_EVENT_TREE_TESTS = ("test-initiating-event", "test-functional-event")  # false outside an event tree


def quantity(text: str) -> Quantity:
    try:
        return text if text[0].isalpha() else float(text)
    except ValueError:
        return text


class Expressions:
    """Turns expressions into formulas. In them t is the mission time, and a timed parameter is written out."""

    def __init__(self, defined: dict[str, Definition], mission_time: float, owners: Mapping[int, str]) -> None:
        """`owners` names the definition that each deviate stands in, by the deviate's id."""
        self.remarks: defaultdict[str, list[Element]] = defaultdict(list)  # by their code, where they apply
        self._defined = {name: definition.element for name, definition in defined.items()}
        self._symbols: dict[str, str] = {}
        self._taken = taken = {PI, TIME}
        for name in defined:
            self._symbols[name] = unused(name if is_name(name) else name_from(name), taken, "_")
            taken.add(self._symbols[name])
        self._values: dict[str, Any] = {TIME: np.float64(mission_time)}
        self._terms: dict[str, Term] = {}
        self._timed: set[str] = set()
        self._parameters: dict[str, Parameter] = {}
        self._refusals: dict[str, InputError] = {}  # of timed parameters, which matter only if a formula needs them
        self._owners = owners
        self._deviates: dict[int, str] = {}  # the formula of each, as an expression may be read more than once
        self._inline: list[Parameter] = []  # made for the deviates that are no parameter of the file
        self._uncertain: set[str] = set()  # the symbols that have a distribution, or rest on one
        for name in self._in_order_of_use():
            self._add_parameter(name)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """In the file's order."""
        return (*(self._parameters[name] for name in self._defined if name in self._parameters), *self._inline)

    def is_timed(self, element: Element) -> bool:
        return any(
            each.tag in MISSION_TIMES or (each.tag == "parameter" and each.attributes["name"] in self._timed)
            for each in element.walk()
        )

    def followed(self, element: Element) -> Element:
        """What an expression comes to: the branch that its conditions choose, or what a timed parameter holds."""
        while True:
            if element.tag in ("ite", "switch"):
                element = self._branch(element)
            elif element.tag == "parameter" and element.attributes["name"] in self._timed:
                element = self._defined[element.attributes["name"]].only("expression")
            else:
                return element

    def value(self, text: str) -> float:
        """At the mission time."""
        with np.errstate(all="ignore"):
            return float(evaluate(text, self._values))

    def formula(self, element: Element) -> str:
        return self.term(element).text

    def term(self, element: Element) -> Term:
        term = self._term(element)
        if len(term.text) > MAX_LENGTH:
            raise element.error(f"The expression is longer than the limit of {MAX_LENGTH:,} characters.")
        return term

    def arguments(self, law: Element) -> list[str]:
        """A law's arguments, all in the unit of its time, which comes last."""
        if (law.tag, len(law.children)) not in LAWS:
            counts = " or ".join(str(count) for tag, count in LAWS if tag == law.tag)
            raise law.error(f"<{law.tag}> takes {counts} arguments, not {len(law.children)}.")
        terms = [self.term(child) for child in law.children]
        unit = terms[-1].unit or HOURS
        if unit.power != 1:
            raise law.error(f"The last argument of <{law.tag}> must be a time.")
        texts = [term.converted(unit) for term in terms]
        if unit != HOURS or texts != [term.text for term in terms]:
            self.remarks["units"].append(law)
        return texts

    def _in_order_of_use(self) -> list[str]:
        uses = {
            name: [each.attributes["name"] for each in element.walk() if each.tag == "parameter"]
            for name, element in self._defined.items()
        }
        try:
            return list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            name = error.args[1][0]
            raise self._defined[name].error(f"The parameter {quoted(name)} depends on itself.") from None

    def _add_parameter(self, name: str) -> None:
        element, symbol = self._defined[name], self._symbols[name]
        body, unit = element.only("expression"), units.declared(element)
        if self.is_timed(body):
            self._timed.add(name)
        try:
            term = self.term(body)
        except InputError as error:
            if name not in self._timed:
                raise
            self._refusals[name] = error
            return
        text = units.alike([Term("", unit), term])[0][1]
        self._terms[name] = Term(text if name in self._timed else symbol, unit or term.unit)
        if name in self._timed:
            return
        notes = [element.description, units.WORDS.get(units.name_of(element), "")]
        value, note = quantity(text), " ".join(filter(None, notes))
        if self._uncertain.intersection(names_in(value)):
            self._uncertain.add(symbol)
        if self._inline and self._inline[-1].name == value:  # the deviate is the whole of it
            self._parameters[name] = replace(self._inline.pop(), name=symbol, note=note, automatic=False)
        elif isinstance(value, str):
            self._parameters[name] = Parameter(symbol, formula=value, note=note)
        else:
            self._parameters[name] = Parameter(symbol, value, note=note)
        try:
            self._values[symbol] = np.float64(self.value(value) if isinstance(value, str) else value)
        except InputError as error:
            raise element.error(str(error)) from None

    def _term(self, element: Element) -> Term:
        tag, children = element.tag, element.children
        if tag in ("float", "int", "bool", "constant"):
            return Term(_literal(_number(element)))
        if tag in ("true", "false", *_EVENT_TREE_TESTS):
            return Term("1.0" if tag == "true" else "0.0")
        if tag == "parameter":
            return self._reference(element)
        if tag in MISSION_TIMES:
            unit = units.declared(element) or HOURS
            return Term(Term(TIME, HOURS).converted(unit), unit)
        if tag in ("ite", "switch"):
            return self.term(self._branch(element))
        if tag in DEVIATES or _is_limited_deviate(element):
            if id(element) not in self._deviates:
                self._deviates[id(element)] = self._deviate(element)
            return Term(self._deviates[id(element)])
        if tag in LAW_TAGS:
            arguments = self.arguments(element)
            if tag not in _CLOSED_FORMS:
                raise element.error(f"<{tag}> must follow the mission time, alone or in a product of probabilities.")
            return Term(_CLOSED_FORMS[tag].format(*arguments))
        if tag in _WORKED_OUT:
            return self._worked_out(element)
        if tag == "div":
            for each in children[1:]:
                if each.tag in MISSION_TIMES:
                    raise each.error(f"<{each.tag}> cannot be a divisor, as it is 0 at the start.")
        return self._arithmetic(element)

    def _deviate(self, element: Element) -> str:
        """The formula of a deviate, perhaps inside a <min> or a <max> with a number. It makes a parameter for it."""
        deviate, limits = element, {}
        while deviate.tag not in DEVIATES:
            limits["high" if deviate.tag == "min" else "low"] = _number(deviate.children[1])
            deviate = deviate.children[0]
        mean = mean_of(deviate, self.formula)
        found = None if self.is_timed(deviate) else distribution_of(deviate, lambda e: self.value(self.formula(e)))
        if found is None:
            self.remarks["deviates"].append(deviate)
            return _limited(mean, limits)
        named, text = names_in(mean), "{}"
        if named and not limits and found.distribution in ("lognormal", "gamma") and self._uncertain.isdisjoint(named):
            # Its mean goes on following the file's parameters, and the distribution is a factor on that.
            found, text = replace(found, mean=1.0, median=None), f"({mean} * {{}})"
        elif any(each.tag == "parameter" for each in deviate.walk()):
            self.remarks["worked-out"].append(deviate)
        low, high = limits.get("low", -math.inf), limits.get("high", math.inf)
        if found.distribution != "uniform" and low <= found.nominal() <= high:
            found, limits = replace(found, **limits), {}
        symbol = unused(name_from(f"{found.distribution} {self._owners.get(id(deviate), '')}"), self._taken, "_")
        self._taken.add(symbol)
        self._uncertain.add(symbol)
        self._values[symbol] = np.float64(found.nominal())
        self._inline.append(replace(found, name=symbol, automatic=True))
        return _limited(text.format(symbol), limits)

    def _arithmetic(self, element: Element) -> Term:
        tag, count = element.tag, len(element.children)
        is_fixed = tag in _KEEPING_UNITS or any(tag == known for known, _ in _TEMPLATES)
        if not is_fixed and tag not in ("add", "sub", "mul", "div", "min", "max", "mean"):
            raise element.unsupported()
        terms = [self.term(child) for child in element.children]
        if (tag, count) in _TEMPLATES:
            return Term(_TEMPLATES[tag, count].format(*(term.text for term in terms)))
        if tag in _KEEPING_UNITS and count == 1:
            return Term(_KEEPING_UNITS[tag].format(terms[0].text), terms[0].unit)
        if is_fixed or not terms:
            raise element.error(f"<{tag}> cannot have {count} arguments.")
        if count == 1:
            return terms[0]
        if tag in ("mul", "div"):
            return units.product(terms, divides=tag == "div")
        texts, unit = units.alike(terms)
        if tag in ("min", "max"):
            return Term(f"{tag}({', '.join(texts)})", unit)
        text = f"({(' - ' if tag == 'sub' else ' + ').join(texts)})"
        return Term(f"({text}/{count})" if tag == "mean" else text, unit)

    def _reference(self, element: Element) -> Term:
        name = element.attributes["name"]
        if name in self._refusals:
            raise self._refusals[name]
        term, unit = self._terms[name], units.declared(element)
        if unit and term.unit and unit != term.unit:
            raise element.error(f"{quoted(name)} is defined in another unit than {quoted(units.name_of(element))}.")
        return Term(term.text, unit or term.unit)

    def _worked_out(self, element: Element) -> Term:
        if self.is_timed(element):
            raise element.error(f"Sojourn does not support <{element.tag}> of the mission time.")
        texts, _ = units.alike([self.term(child) for child in element.children])
        try:
            value = float(_WORKED_OUT[element.tag](*map(self.value, texts)))
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not math.isfinite(value):
            raise element.error(f"<{element.tag}> has no value with these {len(texts)} arguments.")
        if any(map(names_in, texts)):
            self.remarks["worked-out"].append(element)
        return Term(_literal(value))

    def _branch(self, element: Element) -> Element:
        children = element.children
        cases = [children[:2]] if element.tag == "ite" else [case.children for case in children[:-1]]
        if not children or any(len(case) != 2 for case in cases) or (element.tag == "ite" and len(children) != 3):
            raise element.error(f"<{element.tag}> needs conditions, each with its value, and a last value.")
        for condition, branch in cases:
            if self.is_timed(condition):
                raise condition.error("Sojourn does not support a condition on the mission time.")
            if names_in(text := self.formula(condition)):
                self.remarks["worked-out"].append(condition)
            if self.value(text):
                return branch
        return children[-1]


def _is_limited_deviate(element: Element) -> bool:
    """Whether it is a deviate inside a <min> with a number, a <max> with a number, or one of each."""
    tags = set()
    while element.tag in ("min", "max") and element.tag not in tags:
        if len(element.children) != 2 or element.children[1].tag not in ("float", "int"):
            return False
        tags.add(element.tag)
        element = element.children[0]
    return element.tag in DEVIATES


def _limited(text: str, limits: Mapping[str, float]) -> str:
    for side, limit in reversed(list(limits.items())):
        text = f"{'min' if side == 'high' else 'max'}({text}, {_literal(limit)})"
    return text


def _number(element: Element) -> float:
    text = element.need("value")
    try:
        value = float({"true": "1", "false": "0"}.get(text, text))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in text:
        hint = " It needs a decimal point, not a comma." if "," in text else ""
        raise element.error(f"{quoted(text)} is not a number.{hint}")
    return value


def _literal(value: float) -> str:
    return repr(abs(value)) if value >= 0 else f"({value!r})"
