"""A basic event's expression as the fields of Sojourn's events, so that it follows time."""

import math
from dataclasses import dataclass
from typing import Any

from sojourn.files.open_psa.document import Element
from sojourn.files.open_psa.expressions import LAW_TAGS, LAWS, MISSION_TIMES, Expressions, quantity
from sojourn.model.arithmetic import evaluate
from sojourn.model.durations import Duration
from sojourn.model.fault_tree import GateType, TestDetails
from sojourn.model.formula import TIME, Product, Sum, is_constant, parse
from sojourn.model.record import Quantity

MAX_PARTS = 60  # of one event's expression, with those of the timed parameters in it

Fields = dict[str, Any]


@dataclass(frozen=True)
class Combined:
    """Independent events under a gate. A product of probabilities is that of their AND."""

    type: GateType
    parts: tuple["Fields | Combined", ...]


class Laws:
    def __init__(self, expressions: Expressions) -> None:
        self._expressions = expressions
        self._parts = 0

    def chance(self, element: Element) -> Fields | Combined:
        self._parts = 0
        return self._chance(element) or self._as_probability(element)

    def single(self, element: Element) -> Fields:
        """For the member of a common-cause group, which must be one event."""
        found = self.chance(element)
        return self._as_probability(element) if isinstance(found, Combined) else found

    def _as_probability(self, element: Element) -> Fields:
        """A number, or a formula that may hold t."""
        return {"probability": quantity(self._expressions.formula(element))}

    def _count(self, element: Element) -> Element:
        self._parts += 1
        if self._parts > MAX_PARTS:
            raise element.error(f"The expression has more parts that follow time than the limit of {MAX_PARTS}.")
        return self._expressions.followed(element)

    def _chance(self, element: Element) -> Fields | Combined | None:
        """None if it is no law, nor a combination of laws that a gate can stand for."""
        expressions, followed = self._expressions, self._count(element)
        if not expressions.is_timed(followed):
            return self._as_probability(followed)
        if followed.tag in LAW_TAGS:
            return self._law(followed)
        timed = [child for child in followed.children if expressions.is_timed(child)]
        constants = [expressions.formula(child) for child in followed.children if not expressions.is_timed(child)]
        if followed.tag == "mul" or (followed.tag == "div" and timed == followed.children[:1]):
            factor = "*".join(constants) if followed.tag == "mul" else "/".join(["1", *constants])
            return self._product(timed, factor)
        if followed.tag == "sub" and constants == ["1.0"] and len(timed) == 1 and timed == followed.children[1:]:
            return self._written_out(timed[0])
        if followed.tag == "add" and len(timed) == 1:
            return self._raised(timed[0], f"({' + '.join(constants)})" if constants else "0.0")
        return None

    def _is_positive(self, text: str) -> bool:
        return 0 < self._expressions.value(text) < math.inf

    def _product(self, timed: list[Element], factor: str) -> Combined | None:
        parts = [part for part in map(self._chance, timed) if part is not None]
        if len(parts) < len(timed) or (factor and not 0 <= self._expressions.value(factor) <= 1):
            return None
        if factor:
            parts.append({"probability": quantity(factor)})
        return Combined("and", tuple(parts))

    def _written_out(self, element: Element) -> Fields | None:
        """For 1 − exp(−λt), from its second term."""
        followed = self._count(element)
        pace = self._pace(followed.only("expression")) if followed.tag == "exp" else None
        return None if pace is None else {"failure_rate": _tidy(f"-{pace}")}

    def _raised(self, element: Element, floor: str) -> Combined | None:
        """p + (1 − p)·q is the probability of an OR, and so is any p + c·q whose c is at most 1 − p."""
        part, factor = self._chance(element), "1"
        if isinstance(part, Combined) and part.type == "and":
            *others, last = part.parts
            if isinstance(last, dict) and "probability" in last:
                part, factor = Combined("and", tuple(others)), f"({last['probability']})"
        share = f"min(1, {factor}/(1 - {floor}))"
        value = self._expressions.value
        if part is None or not 0 <= value(floor) < 1 or value(f"{floor} + {factor}") > 1 + 4 * math.ulp(1):
            return None
        return Combined("or", ({"probability": _tidy(floor)}, Combined("and", (part, {"probability": _tidy(share)}))))

    def _pace(self, element: Element) -> str | None:
        """The factor by which an expression multiplies the mission time in hours, if that is all that it does."""
        factors = self._factors(element)
        return None if factors is None else f"({'*'.join(factors)})" if factors else "1"

    def _factors(self, element: Element) -> list[str] | None:
        expressions = self._expressions
        followed = self._count(element)
        timed = [child for child in followed.children if expressions.is_timed(child)]
        if followed.tag in MISSION_TIMES:
            factors = []
        elif followed.tag in ("mul", "div", "neg") and len(timed) == 1:
            if followed.tag == "div" and timed[0] is not followed.children[0]:
                return None
            if (inner := self._factors(timed[0])) is None:
                return None
            others = [expressions.formula(child) for child in followed.children if child is not timed[0]]
            factors = inner + [f"1/{each}" if followed.tag == "div" else each for each in others]
            if followed.tag == "neg":
                factors.append("(-1)")
        else:
            return None
        # Whatever the factors do not account for is a change of unit.
        plain = expressions.value("*".join([TIME, *factors]))
        change = expressions.value(expressions.formula(element)) / plain if plain else 1.0
        return factors if math.isclose(change, 1) or not math.isfinite(change) else [*factors, f"{change:.15g}"]

    def _law(self, law: Element) -> Fields | None:
        *texts, _ = self._expressions.arguments(law)
        if (pace := self._pace(law.children[-1])) is None or any(map(self._expressions.is_timed, law.children[:-1])):
            return None
        if not self._is_positive(pace):
            return None
        given = [
            _times(text, pace) if kind == "rate" else _over(text, pace) if kind == "time" else quantity(text)
            for text, kind in zip(texts, LAWS[law.tag, len(law.children)], strict=True)
        ]
        if law.tag == "exponential":
            return {"failure_rate": given[0]}
        if law.tag == "GLM":
            initial, rate, mend = given
            return {"failure_rate": rate, "repair_time": self._mean(mend), "initial_probability": initial or None}
        if law.tag == "Weibull":
            scale, shape, shift = given
            return {"life": Duration("weibull", shape=shape, scale=scale), "life_starts": shift or None}
        return self._periodic_test(law, given)

    def _periodic_test(self, law: Element, given: list[Quantity]) -> Fields:
        if len(given) == 3:
            return {"failure_rate": given[0], "test_interval": given[1], "first_test": given[2] or None}
        if len(given) == 4:
            rate, mend, interval, first = given
            if (repair := self._mean(mend)) is None:
                return {"failure_rate": rate}
            return {"failure_rate": rate, "repair_time": repair, "test_interval": interval, "first_test": first or None}
        rate, rate_in_test, mend, interval, first, breaks, duration, is_available, finds, bad_restart = given
        if (repair := self._mean(mend)) is None:
            raise law.error("The repair rate of this <periodic-test> must be above 0.")
        available = bool(self._expressions.value(str(is_available)))
        test = TestDetails(duration, available, rate_in_test, breaks, finds, bad_restart)
        return {
            "failure_rate": rate,
            "repair_time": repair,
            "test_interval": interval,
            "first_test": first,
            "test": test,
        }

    def _mean(self, rate: Quantity) -> Quantity | None:
        """The mean time of a repair rate, or None if that is 0."""
        if self._expressions.value(str(rate)) == 0:
            return None
        return f"1/({rate})" if isinstance(rate, str) else 1 / rate


def _tidy(text: str) -> Quantity:
    """A formula of numbers alone becomes a number."""
    tree = parse(text).tree
    if isinstance(tree, Sum | Product) and is_constant(tree) and math.isfinite(value := float(evaluate(text, {}))):
        return value
    return tree if isinstance(tree, float | str) else text


def _times(text: str, pace: str) -> Quantity:
    return quantity(text) if pace == "1" else _tidy(f"{text}*{pace}")


def _over(text: str, pace: str) -> Quantity:
    return quantity(text) if pace == "1" else _tidy(f"{text}/{pace}")
