"""A parameter's distribution in words, as handbooks give it: "3e-5/h EF 3" or "2 /yr gamma shape 0.5".

The figure comes first. In a rate's cell, a text that begins with a distribution's name is the distribution of a life.
"""

import re
from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.model.deviates import Family
from sojourn.model.parameters import NEEDS, Parameter
from sojourn.quantities.numbers import NUMBER, read_number, tidy
from sojourn.quantities.phrases import plainly
from sojourn.quantities.units import PLAIN, Unit, read_unit

EXAMPLES: dict[Family, str] = {
    "lognormal": "3e-5 EF 3, or median 3e-5 EF 3",
    "gamma": "3e-5 gamma shape 0.5",
    "normal": "24 normal sd 3",
    "uniform": "1e-5 to 3e-5 uniform",
    "beta": "beta (0.5; 200)",
    "histogram": "histogram (1; 2; 4) weights (3; 1)",
}
_FIELDS = {
    "mean": "mean",
    "median": "median",
    "ef": "error_factor",
    "error factor": "error_factor",
    "error_factor": "error_factor",
    "shape": "shape",
    "sd": "sd",
    "at least": "low",
    "at most": "high",
    "weights": "weights",
}
_FAMILY = "|".join(NEEDS)
_WORD = re.compile(rf"(?<![^\W\d])({_FAMILY}|{'|'.join(_FIELDS)})(?![^\W\d])", re.IGNORECASE)
# None of these can be a formula, in which an operator stands between any two words or numbers.
_ERROR_FACTOR = re.compile(r"(?<=[\w%.,;)]) ?[ (,;](?:ef|error[ _]factor) ?[=:]? ?[-\d.]", re.IGNORECASE)
_FAMILY_AFTER = re.compile(rf"^(?:mean[ =:]+)?[-\d.][^=*]*[\w%.,)] (?:{_FAMILY})(?: |$)", re.IGNORECASE)
_FAMILY_FIRST = re.compile(rf"(?:{_FAMILY}) [\w.]|(?!gamma)(?:{_FAMILY}) ?\(.*[,;]", re.IGNORECASE)
_FIGURE_FIRST = re.compile(r"(?:(?:mean|median)[ =:]+)?[-\d.]|lognormal\b", re.IGNORECASE)
_AMOUNT = re.compile(rf"(?P<number>{NUMBER}) ?(?P<unit>.*)")
_LIST = re.compile(r"[(\[](?P<numbers>[^()]*)[)\]] ?(?P<unit>.*)")
_PURE = ("error_factor", "shape", "alpha", "beta", "weights")  # a unit after one of these is that of the whole


def has_error_factor(text: str) -> bool:
    return bool(_ERROR_FACTOR.search(text))


def is_deviate(text: str) -> bool:
    plain = plainly(tidy(text))[0]
    if _FIGURE_FIRST.match(plain) and has_error_factor(plain):
        return True
    return bool(_FAMILY_AFTER.match(plain) or _FAMILY_FIRST.match(plain))


def name_and_value(text: str) -> tuple[str, str]:
    """The two sides of "lam = 3e-5 EF=3". The name is empty if there is none."""
    if "=" not in text or is_deviate(text):
        return "", text.strip()
    name, _, value = text.partition("=")
    if not is_deviate(value):
        name, _, value = text.rpartition("=")
    return name.strip(), value.strip()


def read_deviate(text: str, read_list: Callable[[str], tuple[float, ...]]) -> tuple[Parameter, Unit]:
    """A text that `is_deviate`, as an unchecked parameter and the unit that it is written in."""
    bare = re.sub(r"\((?=(?:ef|error))([^()]*)\)", r" \1", text, flags=re.IGNORECASE)
    bare = re.sub(r"^(\w+) ?\(([^()]*[a-z]{2}[^()]*)\)", r"\1 \2", bare, flags=re.IGNORECASE)
    first, *rest = (part.strip(" ,;=:") for part in _WORD.split(bare))
    parts = [("", first), *((word.lower(), said) for word, said in zip(rest[::2], rest[1::2], strict=True))]
    families = [family for family in NEEDS if any(word == family for word, _ in parts)] or ["lognormal"]
    family = families[0]
    refusal = InputError(f"{quoted(text)} cannot be read. Type a {family} distribution as {EXAMPLES[family]}.")
    given: dict[str, Any] = {}
    units: list[Unit] = []
    for word, said in parts:
        if not said and word not in _FIELDS:
            continue
        if given and word in NEEDS and (unit := read_unit(said)):
            units.append(unit)
            continue
        fields = _fields(family, _FIELDS.get(word), said, read_list)
        if fields is None or len(families) > 1 or given.keys() & fields[0].keys():
            raise refusal
        given |= fields[0]
        units += fields[1]
    if None in units or not all(any(field in given for field in group) for group in NEEDS[family]):
        raise refusal
    if len(distinct := set(units) - {PLAIN}) > 1:
        raise InputError(f"{quoted(text)} has two different units. Give all its numbers in one.")
    return replace(Parameter("", distribution=family), **given), next(iter(distinct), PLAIN)


def _fields(
    family: Family, field: str | None, text: str, read_list: Callable[[str], tuple[float, ...]]
) -> tuple[dict[str, Any], list[Any]] | None:
    """What one part of the text gives, and its units, of which one that cannot be read is None."""
    if listed := _LIST.fullmatch(text):
        numbers, units = read_list(listed["numbers"]), [read_unit(listed["unit"])]
        if family == "histogram":
            return ({field or "edges": numbers}, units) if field in (None, "weights") else None
        if field is None and family in ("beta", "uniform") and len(numbers) == 2:
            return {group[0]: number for group, number in zip(NEEDS[family], numbers, strict=True)}, units
        return None
    names = [field] if field else ["low", "high"] if family == "uniform" else ["mean"]
    amounts = [match for each in text.split(" to ") if (match := _AMOUNT.fullmatch(each))]
    if len(amounts) != len(names) or len(names) != text.count(" to ") + 1 or field == "weights":
        return None
    if field in _PURE and amounts[0]["unit"] == "%":  # EF 300% is no way to say that the mean is in per cent
        return None
    values = {name: read_number(amount["number"]) for name, amount in zip(names, amounts, strict=True)}
    return values, [read_unit(amount["unit"]) for amount in amounts]


def write_deviate(parameter: Parameter, number: Callable[[float], str], unit: str = "") -> str:
    """The words that `read_deviate` reads back. `number` writes one number, and `unit` follows the main figure."""

    def said(word: str, value: float | None, after: str = "") -> str:
        return "" if value is None else f"{word} {number(value)} {after}"

    def listed(values: tuple[float | None, ...] | None) -> str:
        return f"({'; '.join(number(value or 0.0) for value in values or ())})"

    own = parameter
    parts = [said("", own.mean, unit), said("median", own.median, unit)]
    match own.distribution:
        case "lognormal":
            parts.append(said("EF", own.error_factor))
        case "uniform":
            return re.sub(" +", " ", f"{said('', own.low)} {said('to', own.high, unit)} uniform").strip()
        case "beta":
            parts.append(f"beta {listed((own.alpha, own.beta))}")
        case "histogram":
            parts.append(f"histogram {listed(own.edges)} {unit} weights {listed(own.weights)}")
        case family:
            parts += [str(family), said("shape", own.shape), said("sd", own.sd)]
    parts += [said("at least", own.low), said("at most", own.high)]
    return re.sub(" +", " ", " ".join(parts)).strip()


def how_it_is_read(parameter: Parameter) -> str:
    """A sentence on whether a lognormal's figure counts as its mean or its median. Empty for any other parameter."""
    if parameter.distribution != "lognormal":
        return ""
    if parameter.median is not None:
        ratio = parameter.nominal() / parameter.median
        return f"The figure is the median of a lognormal. The nominal value is its mean, {ratio:.3g} times as much."
    return "The figure is taken as the mean of a lognormal. If your source gives the median, type “median” before it."
