"""Open-PSA's random deviates. This is the one place that knows them, and each stands for its mean."""

from collections.abc import Callable
from itertools import pairwise

from sojourn.files.open_psa.document import Element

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


def mean_of(deviate: Element, formula: Callable[[Element], str]) -> str:
    """The mean as a formula. `formula` gives that of an argument."""
    if deviate.tag == "histogram":
        return _histogram_mean(deviate, formula)
    if (template := _MEANS.get((deviate.tag, len(deviate.children)))) is None:
        raise deviate.error(f"<{deviate.tag}> cannot have {len(deviate.children)} arguments.")
    return template.format(*map(formula, deviate.children))


def _histogram_mean(histogram: Element, formula: Callable[[Element], str]) -> str:
    """A bin holds its upper end and its weight, as SCRAM reads it."""
    bins = histogram.children[1:]
    if not bins or any(each.tag != "bin" or len(each.children) != 2 for each in bins):
        raise histogram.error("A <histogram> holds its lower end, and then bins of an upper end and a weight.")
    ends = [formula(histogram.children[0]), *(formula(each.children[0]) for each in bins)]
    weights = [formula(each.children[1]) for each in bins]
    terms = (f"{weight}*({low} + {high})" for weight, (low, high) in zip(weights, pairwise(ends), strict=True))
    return f"(({' + '.join(terms)})/(2*({' + '.join(weights)})))"
