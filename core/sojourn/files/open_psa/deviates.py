"""Open-PSA's random deviates as parameters with distributions, and back. This is the one place that knows them."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from statistics import NormalDist
from typing import Any

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.files.open_psa.document import Element
from sojourn.model.deviates import Z_95
from sojourn.model.limits import LARGEST, Allowed
from sojourn.model.parameters import NUMBERS, Parameter
from sojourn.model.record import Record, slots
from sojourn.model.scope import Scope
from sojourn.model.space import reach

# By tag and number of arguments.
_MEANS = {
    ("lognormal-deviate", 3): "{0}",
    ("lognormal-deviate", 2): "exp({0} + {1}^2/2)",
    ("normal-deviate", 2): "{0}",
    ("uniform-deviate", 2): "(({0} + {1})/2)",
    ("gamma-deviate", 2): "({0}*{1})",
    ("beta-deviate", 2): "({0}/({0} + {1}))",
}
DEVIATES = ("histogram", *dict.fromkeys(tag for tag, _ in _MEANS))
_LEVEL = 0.95  # of the error factors that are written
# How far out SCRAM follows a deviate when it checks a number's limits, in standard deviations.
_LOGNORMAL_REACH, _NORMAL_REACH = 3, 6


def mean_of(deviate: Element, formula: Callable[[Element], str]) -> str:
    """The mean as a formula. `formula` gives that of an argument."""
    if deviate.tag == "histogram":
        ends, weights = ([formula(each) for each in part] for part in _bins(deviate))
        terms = (f"{weight}*({low} + {high})" for weight, (low, high) in zip(weights, pairwise(ends), strict=True))
        return f"(({' + '.join(terms)})/(2*({' + '.join(weights)})))"
    if (template := _MEANS.get((deviate.tag, len(deviate.children)))) is None:
        raise deviate.error(f"<{deviate.tag}> cannot have {len(deviate.children)} arguments.")
    return template.format(*map(formula, deviate.children))


def _bins(histogram: Element) -> tuple[list[Element], list[Element]]:
    """The edges and the weights. A bin holds its upper end and its weight, as SCRAM reads it."""
    bins = histogram.children[1:]
    if not bins or any(each.tag != "bin" or len(each.children) != 2 for each in bins):
        raise histogram.error("A <histogram> holds its lower end, and then bins of an upper end and a weight.")
    return [histogram.children[0], *(each.children[0] for each in bins)], [each.children[1] for each in bins]


def distribution_of(deviate: Element, value: Callable[[Element], float]) -> Parameter | None:
    """A nameless parameter for a deviate that has a mean, or None if its numbers make no distribution."""
    fields: dict[str, Any]
    try:
        if deviate.tag == "histogram":
            edges, weights = (tuple(map(value, part)) for part in _bins(deviate))
            fields = {"edges": edges, "weights": weights}
        else:
            fields = _fields(deviate.tag, *map(value, deviate.children))
        found = replace(Parameter(""), distribution=deviate.tag.removesuffix("-deviate"), **fields)
        found.check()
    except (InputError, ValueError, OverflowError, ZeroDivisionError):
        return None
    return found


def _fields(tag: str, first: float, second: float, level: float | None = None) -> dict[str, float]:
    match tag:
        case "lognormal-deviate" if level is None:
            return {"median": math.exp(first), "error_factor": math.exp(second * Z_95)}
        case "lognormal-deviate":
            power = 1.0 if level == _LEVEL else Z_95 / NormalDist().inv_cdf(level or 0.0)
            return {"mean": first, "error_factor": math.pow(second, power)}
        case "gamma-deviate":
            return {"shape": first, "mean": first * second}
        case "normal-deviate":
            return {"mean": first, "sd": second}
        case "uniform-deviate":
            return {"low": first, "high": second}
    return {"alpha": first, "beta": second}


def within_limits(
    parameters: tuple[Parameter, ...], records: Iterable[Record]
) -> tuple[tuple[Parameter, ...], list[str], list[str]]:
    """Changes the distributions whose central 95% would break a limit of these records, which would block the model.

    One that is the number itself is held at the limit. One inside a formula becomes its mean. It returns the
    parameters, and the names of those that are held and of those that became means.
    """
    known, held, means = {parameter.name: parameter for parameter in parameters}, [], []
    if not any(parameter.distribution for parameter in parameters):
        return parameters, [], []
    scope = Scope(parameters)
    scope.sound()
    uses = (slot for record in records for slot in slots(record, formulas_only=True))
    for formula, allowed in dict.fromkeys((str(slot.quantity), slot.field.meaning.allowed) for slot in uses):
        names = [name for name in reach(known, [formula]) if known[name].distribution]
        if not names or not scope.objection(formula, allowed, with_time=True):
            continue
        if names == [formula] and (limited := _held(known[formula], allowed)):
            known[formula] = limited
            held.append(formula)
            continue
        for name in names:
            known[name] = replace(known[name], **dict.fromkeys(NUMBERS) | {"value": known[name].nominal()})
        means += names
    return tuple(known.values()), held, means


def _held(parameter: Parameter, allowed: Allowed) -> Parameter | None:
    number = parameter.fuzzy()
    if parameter.distribution == "uniform" or not allowed.low <= parameter.nominal() <= allowed.high:
        return None
    low = allowed.low if number.a < allowed.low else parameter.low
    return replace(parameter, low=low, high=allowed.high if number.d > allowed.high else parameter.high)


def arguments_of(parameter: Parameter) -> tuple[str, list[float]]:
    """The tag and the arguments of a distribution. A histogram's are its lower end, then each bin's end and weight."""
    own: Mapping[str, Any] = {field: getattr(parameter, field) for field in NUMBERS}
    match parameter.distribution:
        case "lognormal":
            arguments = [parameter.nominal(), own["error_factor"], _LEVEL]
        case "gamma":
            arguments = [own["shape"], own["mean"] / own["shape"]]
        case "normal":
            arguments = [own["mean"], own["sd"]]
        case "uniform":
            arguments = [own["low"], own["high"]]
        case "beta":
            arguments = [own["alpha"], own["beta"]]
        case _:
            bins = zip(own["edges"][1:], own["weights"], strict=True)
            return "histogram", [own["edges"][0], *(number for each in bins for number in each)]
    return f"{parameter.distribution}-deviate", arguments


def reach_of(parameter: Parameter) -> tuple[float, float]:
    """Bounds on the values that SCRAM expects of a distribution, before its own limits, when it checks a model."""
    mean = parameter.nominal()
    match parameter.distribution:
        case "lognormal":
            sigma = math.log(parameter.error_factor or 1.0) / Z_95
            return 1 / LARGEST, mean * math.exp(_LOGNORMAL_REACH * sigma - sigma**2 / 2)
        case "normal":
            return mean - _NORMAL_REACH * (parameter.sd or 0.0), mean + _NORMAL_REACH * (parameter.sd or 0.0)
        case "uniform" | "histogram":
            ends = parameter.edges or (parameter.low or 0.0, parameter.high or 0.0)
            return ends[0], ends[-1]
    return 1 / LARGEST, LARGEST  # its estimates for gamma and beta can be anything
