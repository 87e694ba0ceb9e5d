"""A distribution in words: "weibull", "weibull 24 h" or "weibull shape 2 mean 24"."""

import re
from collections.abc import Mapping

from sojourn.errors import InputError
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.quantities.deviates import has_error_factor

_WEIBULL_SYMBOLS = {"shape": r"\b(beta|β)\b", "scale": r"\b(eta|η)\b"}
_WEIBULL_WORDS = {"shape": "beta", "scale": "eta"}
_EXAMPLE_MEAN = 24


def is_distribution(text: str) -> bool:
    """Whether text begins with one's name. gamma(2) is the function, and an error factor is a parameter's."""
    if has_error_factor(text):
        return False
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
            inner = re.sub(symbol + r"(?= ?=? ?[\d.(])", field, inner, flags=re.IGNORECASE)
    words = rf"\b({'|'.join(distribution.fields)})\b"
    inner = re.sub(words + r"(?= ?=? ?\d)", lambda word: word[0].lower(), inner, flags=re.IGNORECASE)
    first, *parts = (part.strip(" ,;=") for part in re.split(words, inner))
    named = list(zip(parts[::2], parts[1::2], strict=True))
    if first:  # a number with no word before it is the mean
        named.insert(0, (next((field for field in ("mean", "value") if field in distribution.fields), ""), first))
    is_list = ("," in first and "(" in rest) or any(_lists_numbers(value) for _, value in named)
    is_repeated = any(sum(field in group for field, _ in named) > 1 for group in distribution.needs)
    if is_list or is_repeated or not all(field for field, _ in named):
        example = " ".join(
            f"{field} {typical if field == 'shape' else typical * _EXAMPLE_MEAN:g}"
            for field, typical in distribution.typical.items()
        )
        takes = " and ".join(" or ".join(group) for group in distribution.needs)
        raise InputError(f"Say which number is which, as in “{name} {example}”. It takes {takes}.")
    return name, dict(named)


def _lists_numbers(text: str) -> bool:
    """As "2, 7000" does. The points of a range, in brackets, and the digits of 7 000 are one number."""
    return bool(re.search(r"\d[,;]? \d|;", re.sub(r"\([^()]*\)|(?<=\d) 000\b", "", text)))


def write_distribution(name: str, given: Mapping[str, str]) -> str:
    """The words that `read_distribution` reads back, from the text of each field. A Weibull has its beta and eta."""
    words = [name]
    for field in sorted(given, key=lambda field: (field != "shape", field not in ("mean", "value", "low"))):
        text = given[field]
        if name == "weibull" and field in _WEIBULL_WORDS and re.match(r"[\d(]", text):
            words.append(_WEIBULL_WORDS[field])
        elif len(words) > 1 or field not in ("mean", "value") or not text[:1].isdigit():
            words.append(field)
        words.append(text)
    return " ".join(words)
