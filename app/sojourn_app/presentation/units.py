"""Output and money in the project's own units."""

import re
from dataclasses import dataclass
from itertools import pairwise

from sojourn import Project
from sojourn.model.units import SECONDS, SYMBOLS, YEAR
from sojourn_app.presentation.numbers import rounded

_POWER = re.compile(r"([kMGT]?)W(?:e|el|th)?")
_PREFIXES = ("", "k", "M", "G", "T")
_FLOW = re.compile(r"(.+?) ?(?:/| per ) ?(\w+)")
_TIME_UNITS = {
    **{word: seconds for unit, seconds in SECONDS.items() for word in (unit, SYMBOLS[unit])},
    **dict.fromkeys(("a", "y"), SECONDS["year"]),
    "hr": SECONDS["hour"],
    "sec": SECONDS["second"],
}
_MULTIPLES = ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"))
_USUAL_LOSS = 0.01
_LARGEST_WRITTEN_OUT = 1e5  # in a unit that has a larger prefix


@dataclass(frozen=True)
class Unit:
    """A figure is multiplied by the factor, and followed by the name."""

    factor: float
    name: str

    def after(self, number: str) -> str:
        return f"{number}%" if self.name == "%" else f"{number} {self.name}".strip()

    def text(self, value: float, digits: int = 3) -> str:
        return self.after(rounded(value * self.factor, digits))

    def header(self, title: str) -> str:
        return f"{title} [{self.name}]" if self.name else title


FULL_LOAD_HOURS = Unit(YEAR, "full-load h")  # a year, of a share of full output


def is_power_plant(project: Project) -> bool:
    return _POWER.fullmatch(project.output_unit.strip()) is not None


def yearly_loss(project: Project) -> Unit:
    """As `yearly_output`, in a multiple that suits the small part of it that is lost."""
    return yearly_output(project, _USUAL_LOSS)


def yearly_output(project: Project, share: float = 1.0) -> Unit:
    """What a year at an output of 1 makes: energy for a power, an amount for a flow, or else hours at full output."""
    rated, unit = project.rated_output, project.output_unit.strip()
    if rated and (power := _POWER.fullmatch(unit)):
        energy, prefix = rated * YEAR, _PREFIXES.index(power[1])
        while energy >= _LARGEST_WRITTEN_OUT and prefix + 1 < len(_PREFIXES):
            energy, prefix = energy / 1000, prefix + 1
        return Unit(energy, f"{_PREFIXES[prefix]}Wh")
    if rated and (flow := _FLOW.fullmatch(unit)) and flow[2].lower() in _TIME_UNITS:
        amount = rated * SECONDS["year"] / _TIME_UNITS[flow[2].lower()]
        multiple = _multiple(share * amount, flow[1])
        return Unit(amount * multiple.factor, multiple.name)
    return FULL_LOAD_HOURS


def has_unknown_unit(project: Project) -> bool:
    """Whether it has a rated output that cannot be added up over a year, such as 200 MMscfd."""
    return bool(project.rated_output) and yearly_output(project) == FULL_LOAD_HOURS


def money(project: Project, largest: float) -> Unit:
    """For sums up to this size."""
    return _multiple(abs(largest), project.currency)


def in_few_digits(unit: Unit, value: float) -> Unit:
    """So that 7730 thousand reads 7.73 million."""
    word, _, rest = unit.name.partition(" ")
    larger = {small: large for (_, large), (_, small) in pairwise(_MULTIPLES)}.get(word)
    return Unit(unit.factor / 1000, f"{larger} {rest}".strip()) if larger and abs(value * unit.factor) >= 1000 else unit


def _multiple(size: float, name: str) -> Unit:
    """A sum keeps two digits before the point, so that its parts are not all small fractions."""
    has_multiple = any(word in name for _, word in _MULTIPLES)
    least, word = next((each for each in _MULTIPLES if size >= 10 * each[0] and not has_multiple), (1.0, ""))
    return Unit(1 / least, f"{word} {name}".strip())
