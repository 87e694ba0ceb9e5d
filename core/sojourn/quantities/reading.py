"""Reads a quantity as people write it, with its unit and its range. Ambiguous text is refused, never guessed."""

import math
import re
from collections.abc import Container
from dataclasses import dataclass, field

from sojourn.errors import InputError, quoted
from sojourn.model.formula import MAX_LENGTH, parse
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.units import TimeUnit
from sojourn.quantities.deviates import is_deviate, read_deviate
from sojourn.quantities.durations import read_duration
from sojourn.quantities.numbers import NUMBER, read_number, tidy, without_noise
from sojourn.quantities.phrases import plainly
from sojourn.quantities.units import PLAIN, Unit, read_unit

_LONGEST_NUMBER = 300  # characters, with range and unit; a longer text can only be a formula
_LONGEST_TIME = 1e50
_LEAST_DIVISOR = 1000  # 3/1000 h is a rate, but 1/12 h may well be five minutes

_PLUS_MINUS = r"(?:±|\+/?-)"
_SPREAD = rf"(?P<spread>{NUMBER}) ?(?P<percent>%)?(?:,? core (?:{_PLUS_MINUS} ?)?(?P<core>{NUMBER}) ?%)?"
_AROUND = re.compile(rf"(?P<value>{NUMBER}) ?(?P<unit>[^±]*?)(?: ?(?P<sign>{_PLUS_MINUS}) ?{_SPREAD} ?(?P<after>.*))?")
_POINTS = re.compile(
    r"[(\[](?P<points>[-+\d.,;eE ]*[,;][-+\d.,;eE ]*)[)\]]"
    rf"(?: heights \((?P<heights>[^)]*)\))?(?P<confidence> confidence)?"
    rf"(?: nominal (?P<value>{NUMBER}))? ?(?P<unit>.*)"
)
_RANGE = re.compile(rf"(?P<low>{NUMBER})(?P<joint> to | ?[-–] ?)(?P<high>{NUMBER}) ?(?P<unit>.*)")
_LIKELIEST = re.compile(rf"(?P<value>{NUMBER}) ?\((?P<low>{NUMBER}) to (?P<high>{NUMBER})\) ?(?P<unit>.*)")
_DURATION = re.compile(rf"(?P<length>[^±]+?)(?P<spread> ?{_PLUS_MINUS} ?{NUMBER} ?%.*)?")


@dataclass(frozen=True)
class Typed:
    """A nameless parameter in the project's time unit, and the dimension that its typed unit gave it."""

    parameter: Parameter
    dimension: Dimension | None = None
    unit: Unit | None = field(default=None, compare=False)  # that it was written in

    @property
    def is_plain(self) -> bool:
        """Whether it fits in a model's cell, with no parameter to hold it."""
        own = self.parameter
        return own.spread is None and own.points is None and own.distribution is None


def read_quantity(
    text: str, time_unit: TimeUnit, names: Container[str] = (), *, positive: bool = False, unit: Unit = PLAIN
) -> Typed:
    """A number, a range or a formula. Numbers with no unit of their own are in `unit`, such as their column's.

    `names` are the parameters, which might be mistaken for units. If it must be `positive`, 2-6 is a range.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"The text has {len(text):,} characters; the limit is {MAX_LENGTH:,}.")
    plain, is_time = plainly(tidy(text))
    written = read_deviate(plain, _list) if is_deviate(plain) else None
    if written is None and len(plain) < _LONGEST_NUMBER:
        written = _numbers(plain, names, positive or is_time) or _duration(plain, time_unit)
    if written:
        number, own_unit = written
        found = converted(number, unit if own_unit == PLAIN else own_unit, time_unit)
        if is_time and found.dimension != "time":
            raise InputError(f"{quoted(text)} needs a unit of time, such as h or yr.")
        return found
    if "±" in plain or "+/-" in plain:
        raise InputError(f"{quoted(text)} cannot be read. Type an uncertain value as 0.008 ± 15%.")
    if re.search(r"(?<![\w.])\d+,\d", plain):
        raise InputError(
            f"{quoted(text)} cannot be read. In a formula, write decimals with a point, and put a space after a "
            "comma that separates values."
        )
    if re.fullmatch(r"[\w.]+( [\w.]+)+", plain) and not any(word in names for word in plain.split()):
        raise InputError(f"{quoted(text)} cannot be read. Type a number and a unit, as in 2000 h, 2 /yr or 2 to 5 d.")
    parse(text.strip())
    return Typed(Parameter("", formula=text.strip()))


def converted(number: Parameter, unit: Unit, time_unit: TimeUnit) -> Typed:
    """A crisp or fuzzy number in `unit`, checked and put into the project's."""
    factor = unit.factor(time_unit)
    if factor != 1:
        number = number.scaled(lambda value: without_noise(value * factor))
    number.check()
    return Typed(number, unit.dimension, unit)


def read_spread(text: str) -> tuple[float | None, float | None]:
    """The spread and core of "± 15%" or "± 15% core 10%"."""
    if not (plain := tidy(text)):
        return None, None
    match = re.fullmatch(rf"(?:{_PLUS_MINUS} ?)?{_SPREAD}", plain)
    if not match or not (match["percent"] or read_number(match["spread"]) == 0):
        raise InputError(f"Type the uncertainty as a percentage, such as 15%, not {quoted(text)}.")
    return _fraction(match["spread"]), _fraction(match["core"]) if match["core"] else None


def read_time(text: str, time_unit: TimeUnit) -> float:
    typed = read_quantity(text, time_unit)
    value = typed.parameter.value
    if value is None or not typed.is_plain or typed.dimension == "rate" or not 0 <= value <= _LONGEST_TIME:
        raise InputError(f"{quoted(text)} is not a time. Type one such as 100, 12 h or 2 yr.")
    return value


def reciprocal(parameter: Parameter) -> Parameter:
    """A rate from a mean time, or the reverse. The corners are exact; the sides between them stay straight.

    A lognormal's figure is turned over and its error factor kept. Any other distribution leaves only its outline.
    """
    if parameter.distribution == "lognormal" and parameter.low is None and parameter.high is None:
        mean, median = (figure and 1 / figure for figure in (parameter.mean, parameter.median))
        return Parameter("", distribution="lognormal", mean=mean, median=median, error_factor=parameter.error_factor)
    number = parameter.fuzzy()
    if number.a <= 0:
        raise InputError("A mean time and its rate must both be above zero.")
    value = None if parameter.value is None and parameter.distribution is None else 1 / parameter.nominal()
    if not number.is_fuzzy:
        return Parameter("", value)
    corners = parameter.points or tuple(dict.fromkeys((number.a, number.b, number.c, number.d)))
    heights = parameter.heights and parameter.heights[::-1]
    points = tuple(1 / corner for corner in reversed(corners))
    return Parameter("", value, points=points, heights=heights, confidence=parameter.confidence)


def _fraction(percentage: str) -> float:
    return without_noise(read_number(percentage) / 100)


def _list(text: str) -> tuple[float, ...]:
    text = text.strip()
    parts = text.split(";" if ";" in text else ", " if ", " in text else ",")
    mixed = ";" not in text and 0 < sum("," in part for part in parts) < len(parts)
    if mixed or re.fullmatch(r"-?\d+,\d+([eE]-?\d+)?", text):
        raise InputError(
            f"In ({text}) a comma could be a decimal mark or a separator. Separate the points with semicolons."
        )
    return tuple(map(read_number, parts))


def _numbers(text: str, names: Container[str], positive: bool) -> tuple[Parameter, Unit] | None:
    """A number or a range as it is written, and its unit. None if the text is something else, such as a formula."""
    if match := _POINTS.fullmatch(text):
        value = read_number(match["value"]) if match["value"] else None
        heights = _list(match["heights"]) if match["heights"] else None
        confidence = True if match["confidence"] else None
        found = Parameter("", value, points=_list(match["points"]), heights=heights, confidence=confidence)
        unit_text = match["unit"]
    elif match := _LIKELIEST.fullmatch(text):
        low, value, high = map(read_number, match.group("low", "value", "high"))
        found, unit_text = Parameter("", value, points=(low, value, high)), match["unit"]
    elif (match := _RANGE.fullmatch(text)) and _unit(match["unit"], names) and _is_range(match, positive):
        found, unit_text = Parameter("", points=(read_number(match["low"]), read_number(match["high"]))), match["unit"]
    elif match := _AROUND.fullmatch(text):
        unit_text = match["unit"] or match["after"] or ""
        if _unit(unit_text, names) is None or (match["after"] and match["after"] != unit_text):
            return None
        found = _around(match)
    else:
        return None
    unit = _unit(unit_text, names)
    return None if unit is None else (found, unit)


def _duration(text: str, time_unit: TimeUnit) -> tuple[Parameter, Unit] | None:
    """A time in several parts, such as 1 h 30 min or 1:30, perhaps with a ± percentage. Or 20 min to 2 h."""
    ends = [read_duration(end, time_unit) for end in re.split(" to | ?– ?", text)]
    if len(ends) == 2 and ends[0] is not None and ends[1] is not None:
        return Parameter("", points=(without_noise(ends[0]), without_noise(ends[1]))), Unit("time", time_unit)
    match = _DURATION.fullmatch(text)
    length = read_duration(match["length"], time_unit) if match else None
    if match is None or length is None:
        return None
    spread, core = read_spread(match["spread"] or "")
    return Parameter("", without_noise(length), spread, core), Unit("time", time_unit)


def _is_range(match: re.Match[str], positive: bool) -> bool:
    """1 - 0.9 is a subtraction."""
    if match["joint"] == " to ":
        return True
    low, high = read_number(match["low"]), read_number(match["high"])
    shares_exponent = "e" in match["high"].lower() and "e" not in match["low"].lower() and low != 0
    if low >= high and not (shares_exponent and low < read_number(match["high"].lower().partition("e")[0])):
        return False
    if low < 0 or low >= high or not (positive or match["unit"]):
        raise InputError(
            f"{quoted(match.string)} could be a range or a subtraction. Type a range with “to” and both ends in "
            "full, or put a subtraction in brackets."
        )
    return True


def _around(match: re.Match[str]) -> Parameter:
    value = read_number(match["value"])
    if not match["spread"]:
        return Parameter("", value)
    if match["percent"] and match["unit"] == "%":
        raise InputError(f"In {quoted(match.string)} the ± could be relative or absolute. Type a range: 85 to 95%.")
    core = _fraction(match["core"]) if match["core"] else None
    if match["percent"]:
        return Parameter("", value, _fraction(match["spread"]), core)
    if match["sign"] == "+-":
        raise InputError(f"In {quoted(match.string)}, +- could be a subtraction. Type +/- or ± for a range.")
    width = read_number(match["spread"])
    if value == 0:
        return Parameter("", points=(-width, 0.0, width))
    return Parameter("", value, without_noise(width / abs(value)), core)


def _unit(text: str, names: Container[str]) -> Unit | None:
    """The unit after a number, or None if the text is none. What could also be arithmetic is refused."""
    text = text.strip()
    name = text.strip("/ ")
    if re.match(r"(?!1/\D)[-+.,\d]", text):  # 5 1000 h is a slip, and 5 - 2 h a subtraction
        return None
    ends_in_m = re.search(r"(?<![^\W\d])m$", text, re.IGNORECASE)
    if ends_in_m and name not in names and read_unit(text + "in"):
        raise InputError('"m" could be minutes or months. Type min or mo.')
    unit = read_unit(text)
    if unit is None or not text.startswith("/"):
        return unit
    if name in names:
        raise InputError(f'{quoted(name)} could be the parameter or the unit. Type "per {name}" or "/({name})".')
    if re.match(r"[-+.,\d]", name) and (unit.count < _LEAST_DIVISOR or math.log10(unit.count) % 1):
        raise InputError(f'With {quoted(text)} it could be a time or a rate. For a rate, type "per".')
    return unit
