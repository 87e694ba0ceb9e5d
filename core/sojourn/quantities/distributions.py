"""A distribution in words: "weibull", "weibull 24 h" or "weibull shape 2 mean 24"."""

import re

from sojourn.errors import InputError
from sojourn.model.distributions import DISTRIBUTIONS

_WEIBULL_SYMBOLS = {"shape": r"\b(beta|β)\b", "scale": r"\b(eta|η)\b"}
_EXAMPLE_MEAN = 24


def is_distribution(text: str) -> bool:
    """Whether text begins with one's name. gamma(2) is the function."""
    word = re.match(r"\s*([A-Za-z]*)(?!\w|\s*[-+*/^=])", text)
    return bool(word and word[1].lower() in DISTRIBUTIONS and not re.match(r"\s*gamma\s*\([^,=]*$", text))


def read_distribution(text: str) -> tuple[str, dict[str, str]]:
    """The distribution's name, or "" if the text names none, and the text of each field that is given."""
    if not is_distribution(text):
        return "", {}
    name, rest = re.split(r"(?<=\w)\b", text.strip(), maxsplit=1)
    name, inner = name.lower(), re.sub(r"^\((.*)\)$", r"\1", rest.strip())
    distribution = DISTRIBUTIONS[name]
    if name == "weibull":
        for field, symbol in _WEIBULL_SYMBOLS.items():
            inner = re.sub(symbol + r"(?= ?=? ?\d)", field, inner, flags=re.IGNORECASE)
    first, *parts = (part.strip(" ,;=") for part in re.split(rf"\b({'|'.join(distribution.fields)})\b", inner))
    named = list(zip(parts[::2], parts[1::2], strict=True))
    if first:  # a number with no word before it is the mean
        named.insert(0, (next((field for field in ("mean", "value") if field in distribution.fields), ""), first))
    is_list = ("," in first and "(" in rest) or any(re.search(r"\d[,;]? \d|;", value) for _, value in named)
    is_repeated = any(sum(field in group for field, _ in named) > 1 for group in distribution.needs)
    if is_list or is_repeated or not all(field for field, _ in named):
        example = " ".join(
            f"{field} {typical if field == 'shape' else typical * _EXAMPLE_MEAN:g}"
            for field, typical in distribution.typical.items()
        )
        takes = " and ".join(" or ".join(group) for group in distribution.needs)
        raise InputError(f"Say which number is which, as in “{name} {example}”. It takes {takes}.")
    return name, dict(named)
