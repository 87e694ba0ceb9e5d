"""Reads a quantity as people type it, and writes it back. Ambiguous text is refused, never guessed."""

import math
import re
from collections.abc import Container
from dataclasses import dataclass

from msgspec.structs import replace

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.formula import MAX_LENGTH, parse
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.units import UNIT_WORDS, TimeUnit, convert_time
from sojourn_app.editing.phrases import plainly
from sojourn_app.presentation.numbers import exact, rounded

_COUNTS = {"thousand": 1e3, "million": 1e6, "billion": 1e9}
_PER_HOURS = {"fit": 1e9, "fpmh": 1e6}

_N = r"[-+]?(?:\d{1,3}(?: \d{3})+(?:[.,]\d+)?|[.,]?\d(?:[\d.,]*\d)?\.?)(?:[eE][-+]?\d+)?"
_PLUS_MINUS = r"(?:±|\+/?-)"
_SPREAD = rf"(?P<spread>{_N}) ?(?P<percent>%)?(?:,? core (?:{_PLUS_MINUS} ?)?(?P<core>{_N}) ?%)?"
_AROUND = re.compile(rf"(?P<value>{_N}) ?(?P<unit>[^±]*?)(?: ?(?P<sign>{_PLUS_MINUS}) ?{_SPREAD} ?(?P<after>.*))?")
_POINTS = re.compile(
    r"[(\[](?P<points>[-+\d.,;eE ]*[,;][-+\d.,;eE ]*)[)\]]"
    rf"(?: heights \((?P<heights>[^)]*)\))?(?: nominal (?P<value>{_N}))? ?(?P<unit>.*)"
)
_RANGE = re.compile(rf"(?P<low>{_N})(?P<joint> to | ?[-–] ?)(?P<high>{_N}) ?(?P<unit>.*)")
_LIKELIEST = re.compile(rf"(?P<value>{_N}) ?\((?P<low>{_N}) to (?P<high>{_N})\) ?(?P<unit>.*)")
_RATE = re.compile(
    rf"(?:(?:failures?|repairs?|times) ?)?(?P<per>/|per |in ) ?(?P<count>{_N}|10\^\d\d?)? ?"
    rf"(?P<word>{'|'.join(_COUNTS)})? ?(?P<unit>[a-z]+)"
)


@dataclass(frozen=True)
class Typed:
    """A nameless parameter in the project's time unit, and the dimension that its typed unit gave it."""

    parameter: Parameter
    dimension: Dimension | None = None

    @property
    def is_plain(self) -> bool:
        """Whether it fits in a model's cell, with no parameter to hold it."""
        return self.parameter.spread is None and self.parameter.points is None


def read_number(text: str) -> float:
    """A number with a decimal point or comma. Grouped digits are read only where they cannot be decimals."""
    plain = _tidy(text)
    if not re.fullmatch(_N, plain):
        raise InputError(f"{quoted(text)} is not a number.")
    digits, mark, exponent = plain.replace(" ", "").lower().partition("e")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits) and not mark:
        raise InputError(
            f"{quoted(text)} could mean {digits.replace(',', '')} or {digits.replace(',', '.')}. Type one of those."
        )
    for group, point in ((",", r"\.\d+"), (r"\.", r",\d+")):
        if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(({group}\d{{3}})+{point}|({group}\d{{3}}){{2,}})", digits):
            digits = re.sub(group, "", digits)
    try:
        value = float(digits.replace(",", ".") + mark + exponent)
    except ValueError:
        raise InputError(f"{quoted(text)} is not a number.") from None
    if math.isinf(value):
        raise InputError(f"The number {quoted(text)} is too large.")
    return value


def read(text: str, time_unit: TimeUnit, names: Container[str] = (), *, positive: bool = False) -> Typed:
    """`names` are the parameters, which might be mistaken for units. If it must be `positive`, 2-6 is a range."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"The text has {len(text):,} characters; the limit is {MAX_LENGTH:,}.")
    plain, is_time = plainly(_tidy(text))
    if len(plain) < 300 and (found := _numbers(plain, time_unit, names, positive or is_time)):
        found.parameter.check()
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


def read_spread(text: str) -> tuple[float | None, float | None]:
    """The spread and core of "± 15%" or "± 15% core 10%"."""
    if not (plain := _tidy(text)):
        return None, None
    match = re.fullmatch(rf"(?:{_PLUS_MINUS} ?)?{_SPREAD}", plain)
    if not match or not (match["percent"] or read_number(match["spread"]) == 0):
        raise InputError(f"Type the uncertainty as a percentage, such as 15%, not {quoted(text)}.")
    return _fraction(match["spread"]), _fraction(match["core"]) if match["core"] else None


def read_yes(text: str) -> bool:
    word = text.strip().lower()
    if word not in ("", "n", "no", "false", "0", "y", "yes", "true", "1"):
        raise InputError(f"Type yes or no, not {quoted(text)}.")
    return word in ("y", "yes", "true", "1")


def read_names(text: str) -> tuple[str, ...]:
    """Names may hold commas, so semicolons separate them."""
    return tuple(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))


def read_count(text: str, most: int = 1_000_000) -> int:
    number = read_number(text)
    if not (number.is_integer() and 1 <= number <= most):
        raise InputError(f"Type a whole number from 1 to {most:,}, not {quoted(text)}.")
    return int(number)


def read_time(text: str, time_unit: TimeUnit) -> float:
    typed = read(text, time_unit)
    value = typed.parameter.value
    if value is None or not typed.is_plain or typed.dimension == "rate" or not 0 <= value <= 1e50:
        raise InputError(f"{quoted(text)} is not a time. Type one such as 100, 12 h or 2 yr.")
    return value


def reciprocal(parameter: Parameter) -> Parameter:
    """A rate from a mean time, or the reverse. The corners are exact; the sides between them stay straight."""
    number = parameter.fuzzy()
    if number.a <= 0:
        raise InputError("A mean time and its rate must both be above zero.")
    value = None if parameter.value is None else 1 / parameter.value
    if not number.is_fuzzy:
        return Parameter("", value)
    corners = parameter.points or tuple(dict.fromkeys((number.a, number.b, number.c, number.d)))
    heights = parameter.heights and parameter.heights[::-1]
    return Parameter("", value, points=tuple(1 / corner for corner in reversed(corners)), heights=heights)


def _tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").split())


def _fraction(text: str) -> float:
    return float(f"{read_number(text) / 100:.15g}")


def _list(text: str) -> tuple[float, ...]:
    text = text.strip()
    parts = text.split(";" if ";" in text else ", " if ", " in text else ",")
    mixed = ";" not in text and 0 < sum("," in part for part in parts) < len(parts)
    if mixed or re.fullmatch(r"-?\d+,\d+([eE]-?\d+)?", text):
        raise InputError(
            f"In ({text}) a comma could be a decimal mark or a separator. Separate the points with semicolons."
        )
    return tuple(map(read_number, parts))


def _numbers(text: str, time_unit: TimeUnit, names: Container[str], positive: bool) -> Typed | None:
    """Every form but a formula."""
    if match := _POINTS.fullmatch(text):
        value = read_number(match["value"]) if match["value"] else None
        heights = _list(match["heights"]) if match["heights"] else None
        found, unit = Parameter("", value, points=_list(match["points"]), heights=heights), match["unit"]
    elif match := _LIKELIEST.fullmatch(text):
        low, value, high = map(read_number, match.group("low", "value", "high"))
        found, unit = Parameter("", value, points=(low, value, high)), match["unit"]
    elif (match := _RANGE.fullmatch(text)) and _unit(match["unit"], time_unit, names) and _is_range(match, positive):
        found, unit = Parameter("", points=(read_number(match["low"]), read_number(match["high"]))), match["unit"]
    elif match := _AROUND.fullmatch(text):
        unit = match["unit"] or match["after"] or ""
        if _unit(unit, time_unit, names) is None or (match["after"] and match["after"] != unit):
            return None
        found = _around(match)
    else:
        return None
    if (scale := _unit(unit, time_unit, names)) is None:
        return None
    factor, dimension = scale

    def scaled(number: float) -> float:
        return number if factor == 1 else float(f"{number * factor:.15g}")

    value, points = found.value and scaled(found.value), found.points and tuple(map(scaled, found.points))
    return Typed(replace(found, value=value, points=points), dimension)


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
    return Parameter("", value, float(f"{width / abs(value):.15g}"), core)


def _unit(text: str, time_unit: TimeUnit, names: Container[str]) -> tuple[float, Dimension | None] | None:
    """The factor into the project's unit and the dimension, or None if the text is no unit."""
    word = re.sub(r"^([a-z]+) ?(?:\^-1|⁻¹)$", r"per \1", text.strip().lower())
    if word in ("", "%"):
        return 0.01 if word else 1.0, None
    if word in UNIT_WORDS:
        return convert_time(1, UNIT_WORDS[word], time_unit), "time"
    if word in _PER_HOURS:
        return convert_time(1, time_unit, "hour") / _PER_HOURS[word], "rate"
    match = _RATE.fullmatch(word)
    if (match["unit"] if match else word) == "m" and text.strip("/ ") not in names:
        raise InputError('"m" could be minutes or months. Type min or mo.')
    if not match or match["unit"] not in UNIT_WORDS:
        return None
    if word.startswith("/") and (name := text.strip("/ ")) in names:
        raise InputError(f'{quoted(name)} could be the parameter or the unit. Type "per {name}" or "/({name})".')
    count = read_number((match["count"] or "1").replace("10^", "1e"))
    if count <= 0 or (match["per"] == "/" and match["count"] and (count < 1000 or math.log10(count) % 1)):
        raise InputError(f'With {quoted(text.strip())} it could be a time or a rate. For a rate, type "per".')
    return convert_time(1, time_unit, UNIT_WORDS[match["unit"]]) / count / _COUNTS.get(match["word"], 1), "rate"


def write_quantity(quantity: float | str | None, *, short: bool = False) -> str:
    if quantity is None or isinstance(quantity, str):
        return quantity or ""
    return rounded(quantity, 6) if short else exact(quantity)


def write_value(parameter: Parameter, *, short: bool = False) -> str:
    """A parameter without its spread. Unless `short`, `read` gives the same parameter back."""
    if parameter.points is None:
        return parameter.formula or write_quantity(parameter.value, short=short)
    if short and parameter.value is not None and len(parameter.points) > 2 and not parameter.heights:
        return f"{rounded(parameter.value)} ({rounded(parameter.points[0], 3)} to {rounded(parameter.points[-1], 3)})"
    if len(parameter.points) == 2 and parameter.value is None:
        return " to ".join(write_quantity(point, short=short) for point in parameter.points)
    text = f"({', '.join(write_quantity(point, short=short) for point in parameter.points)})"
    if parameter.heights:
        text += f" heights ({', '.join(map(exact, parameter.heights))})"
    return text if parameter.value is None else f"{text} nominal {write_quantity(parameter.value, short=short)}"


def write_spread(parameter: Parameter) -> str:
    if parameter.spread is None:
        return ""
    core = "" if parameter.core is None else f" core {100 * parameter.core:.13g}%"
    return f"± {100 * parameter.spread:.13g}%{core}"


def write(parameter: Parameter, *, short: bool = False) -> str:
    return f"{write_value(parameter, short=short)} {write_spread(parameter)}".strip()


def read_redundancy(text: str) -> tuple[int, int] | None:
    """The units and how many are needed, from 2oo3, 2 of 3, 3 x 50%, 2+1 or duty/standby."""
    plain = _tidy(text).lower()
    if plain in ("single", "simplex"):
        return 1, 1
    if re.fullmatch(r"duty( ?[/+-] ?duty)*( ?[/+-] ?standby)+", plain):
        return plain.count("duty") + plain.count("standby"), plain.count("duty")
    if match := re.fullmatch(r"([1-9]\d?)(?: duty)? ?\+ ?(\d\d?)(?: standby| spares?)?", plain):
        return int(match[1]) + int(match[2]), int(match[1])
    if match := re.fullmatch(r"(\d{1,3}) ?(?:oo|of|out of) ?(\d{1,3})", plain):
        return int(match[2]), int(match[1])
    if match := re.fullmatch(r"(\d{1,3}) ?[x×] ?([1-9]\d{0,2}(?:[.,]\d+)?) ?%", plain):
        share = read_number(match[2])
        nearest = round(100 / share)
        return int(match[1]), nearest if nearest * share >= 98 else nearest + 1  # three of 33% make the whole
    return None
