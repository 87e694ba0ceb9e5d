"""Open-PSA's units. A number keeps the unit of its file, and is converted where it meets a number in another."""

import math
from dataclasses import dataclass

from sojourn.errors import quoted
from sojourn.files.open_psa.document import Element

_YEAR = 8760.0
_SAME_FACTOR = 1e-3  # relative, so that a year of 8,766 hours is a year too


@dataclass(frozen=True)
class Unit:
    power: int  # of time
    size: float  # in hours to that power


HOURS = Unit(1, 1.0)
_UNITS = {
    "hours": HOURS,
    "years": Unit(1, _YEAR),
    "hours-1": Unit(-1, 1.0),
    "years-1": Unit(-1, 1 / _YEAR),
    "fit": Unit(-1, 1e-9),
}
_PLAIN = ("", "bool", "int", "float", "demands")
WORDS = {"years": "In years.", "years-1": "Per year.", "fit": "In FIT: failures per 10⁹ hours."}


@dataclass(frozen=True)
class Term:
    """A formula that can stand anywhere in a larger one, and its unit if the file declares any."""

    text: str
    unit: Unit | None = None

    def converted(self, time: Unit) -> str:
        """With its times or rates in that unit of time. A number with no unit is taken to be in it already."""
        return self.text if self.unit is None else _scaled(self.text, self.unit.size / time.size**self.unit.power)


def name_of(element: Element) -> str:
    return element.attributes.get("unit", "").strip().lower()


def declared(element: Element) -> Unit | None:
    name = name_of(element)
    if name not in _UNITS and name not in _PLAIN:
        raise element.error(f"There is no unit {quoted(name)}. Times and rates are in {', '.join(_UNITS)}.")
    return _UNITS.get(name)


def alike(terms: list[Term]) -> tuple[list[str], Unit | None]:
    """Terms that are added or compared, all in the first unit that any of them has."""
    unit = next((term.unit for term in terms if term.unit), None)
    texts = [_scaled(term.text, term.unit.size / unit.size) if unit and term.unit else term.text for term in terms]
    return texts, unit


def product(terms: list[Term], *, divides: bool) -> Term:
    """The first term times, or over, all the others."""
    text = f"({(' / ' if divides else ' * ').join(term.text for term in terms)})"
    signs = [1] + [-1 if divides else 1] * (len(terms) - 1)
    units = [(term.unit, sign) for term, sign in zip(terms, signs, strict=True) if term.unit]
    if not units:
        return Term(text)
    unit = Unit(sum(each.power * sign for each, sign in units), math.prod(each.size**sign for each, sign in units))
    # A file may do its own converting, as in FIT times 1e-9. That must not be done a second time.
    for term, sign in zip(terms, signs, strict=True):
        if term.unit is None and term.text[0].isdigit() and (factor := float(term.text)):
            unit = _known(Unit(unit.power, unit.size / factor if sign > 0 else unit.size * factor)) or unit
    return Term(text, unit) if unit.power else Term(_scaled(text, unit.size))


def _known(unit: Unit) -> Unit | None:
    candidates = (each for each in (*_UNITS.values(), Unit(0, 1.0)) if each.power == unit.power)
    return next((each for each in candidates if math.isclose(each.size, unit.size, rel_tol=_SAME_FACTOR)), None)


def _scaled(text: str, factor: float) -> str:
    if math.isclose(factor, 1):
        return text
    return f"({text}/{_YEAR:g})" if math.isclose(factor, 1 / _YEAR) else f"({text}*{factor:.15g})"
