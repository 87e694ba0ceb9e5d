"""Open-PSA expressions as Sojourn's formulas and event fields."""

import math
from collections.abc import Callable
from typing import Any

from sojourn.errors import quoted
from sojourn.files.open_psa.document import Element
from sojourn.model.record import Quantity

_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
# By tag and number of arguments. A deviate stands for its mean.
_TEMPLATES = {
    ("pi", 0): "pi",
    ("neg", 1): "(-{0})",
    ("pow", 2): "({0}^{1})",
    ("log10", 1): "(log({0})/log(10))",
    ("abs", 1): "max({0}, -{0})",
    **{(name, 1): name + "({0})" for name in ("exp", "log", "sqrt", "sin", "cos")},
    ("lognormal-deviate", 3): "{0}",
    ("lognormal-deviate", 2): "exp({0} + {1}^2/2)",
    ("normal-deviate", 2): "{0}",
    ("uniform-deviate", 2): "(({0} + {1})/2)",
    ("gamma-deviate", 2): "({0}*{1})",
    ("beta-deviate", 2): "({0}/({0} + {1}))",
}
_ARGUMENTS = {"exponential": 2, "GLM": 4, "periodic-test": 4}


def quantity(text: str) -> Quantity:
    try:
        return text if text[0].isalpha() else float(text)
    except ValueError:
        return text


class Expressions:
    def __init__(self, parameter: Callable[[Element], str]) -> None:
        """`parameter` gives the name that a reference stands for."""
        self._parameter = parameter
        self.deviates: list[int] = []  # their lines

    def formula(self, element: Element) -> str:
        """Text that can stand anywhere in a larger formula."""
        tag = element.tag
        if tag in ("float", "int", "bool"):
            text = element.need("value")
            try:
                value = float({"true": "1", "false": "0"}.get(text, text))
            except ValueError:
                value = math.nan
            if not math.isfinite(value) or "_" in text:
                raise element.error(f"{quoted(text)} is not a number.")
            return repr(value) if value >= 0 else f"({value!r})"
        if tag == "parameter":
            return self._parameter(element)
        if tag == "system-mission-time":
            raise element.error("<system-mission-time> is supported only as the time of an event, or a multiple of it.")
        if tag not in (*_OPERATORS, "min", "max", "mean", "exponential") and not any(
            tag == key[0] for key in _TEMPLATES
        ):
            raise element.unsupported()
        parts = [self.formula(child) for child in element.children]
        if tag.endswith("-deviate"):
            self.deviates.append(element.line)
        if (tag, len(parts)) in _TEMPLATES:
            text = _TEMPLATES[tag, len(parts)].format(*parts)
        elif tag == "exponential" and len(parts) == 2:
            text = "(1 - exp(-{}*{}))".format(*parts)
        elif tag in _OPERATORS and parts:
            text = f"({f' {_OPERATORS[tag]} '.join(parts)})"
        elif tag in ("min", "max", "mean") and len(parts) > 1:
            text = f"(({' + '.join(parts)})/{len(parts)})" if tag == "mean" else f"{tag}({', '.join(parts)})"
        else:
            raise element.error(f"<{tag}> cannot have {len(parts)} arguments.")
        if len(text) > 10_000:
            raise element.error("The expression is longer than the limit of 10,000 characters.")
        return text

    def _pace(self, element: Element) -> str | None:
        """The factor by which a time argument multiplies the mission time, as a suffix; None if it is constant."""
        if element.tag == "system-mission-time":
            return ""
        paces = [self._pace(child) for child in element.children] if element.tag in ("mul", "div") else []
        timed = [index for index, pace in enumerate(paces) if pace is not None]
        if len(timed) != 1 or (element.tag == "div" and timed != [0]):
            return None
        others = (self.formula(child) for index, child in enumerate(element.children) if index != timed[0])
        return f"{paces[timed[0]]}" + "".join(_OPERATORS[element.tag] + other for other in others)

    def event(self, element: Element) -> dict[str, Any]:
        """The fields of a basic event with this expression."""
        tag, children = element.tag, element.children
        if tag in _ARGUMENTS and len(children) != _ARGUMENTS[tag]:
            raise element.error(f"Sojourn supports <{tag}> with {_ARGUMENTS[tag]} arguments, not {len(children)}.")
        pace = self._pace(children[-1]) if tag in _ARGUMENTS else None
        if pace is None and tag in ("GLM", "periodic-test"):
            raise element.error(f"The time of <{tag}> must be the mission time, or a multiple of it.")
        if pace is None:
            return {"probability": quantity(self.formula(element))}
        given = [self.formula(child) for child in children[:-1]]

        def span(text: str) -> Quantity:
            return quantity(f"{text}/(1{pace})" if pace else text)

        if tag == "exponential":
            return {"failure_rate": quantity(given[0] + pace)}
        if tag == "periodic-test":
            first = quantity(given[2]) and span(given[2])
            return {
                "failure_rate": quantity(given[0] + pace),
                "test_interval": span(given[1]),
                "first_test": first or None,
            }
        mend = quantity(given[2] + pace)
        repair = None if quantity(given[2]) == 0 else f"1/({mend})" if isinstance(mend, str) else 1 / mend
        return {
            "failure_rate": quantity(given[1] + pace),
            "repair_time": repair,
            "initial_probability": quantity(given[0]) or None,
        }
