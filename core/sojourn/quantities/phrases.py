"""Everyday wording of a quantity, turned into a number and a unit."""

import re

from sojourn.quantities.units import SUPERSCRIPTS

ROUGH = "A rough figure counts as exact until it has a range. Add one, such as ± 25%."

_HEDGE = re.compile(
    r"(?:(?:about|around|roughly|approx\.?|approximately|circa|ca\.?) |[~≈] ?)(?=[\d.]|(?:an?|half|once|twice|every) )",
    re.IGNORECASE,
)
_MEAN_TIME = re.compile(r"(?:mtbf|mttf|mttr):? (?=[\d.(])|(?:once )?every |once in ", re.IGNORECASE)
_POWER_OF_TEN = re.compile(r"(?<=\d) ?[x×·] ?10(\^[-+]?\d\d?|[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})(?!\d)")  # as in 8.7 × 10⁻⁴
_REWRITES = (
    (r"^half an? (?=[a-z]+\b)", "0.5 "),
    (r"^an? (?=[a-z]+\b)", "1 "),
    (r"^once (?:an?|per) ", "1 per "),
    (r"^twice (?:an?|per) ", "2 per "),
    (r"(?<=\d)(?: times| failures?)? an? (?=[a-z]+\b)", " per "),
)


def is_hedged(text: str) -> bool:
    """Whether it begins with "about" or the like."""
    return bool(_HEDGE.match(text.strip()))


def plainly(text: str) -> tuple[str, bool]:
    """The text as a number and a unit, and whether its wording, as in "every 2 years", says that it is a time."""
    if hedge := _HEDGE.match(text):
        text = text[hedge.end() :]
    if mean := _MEAN_TIME.match(text):
        text = re.sub(r"^(?=[A-Za-z]+$)", "1 ", text[mean.end() :])
    text = _POWER_OF_TEN.sub(lambda power: "e" + power[1].translate(SUPERSCRIPTS).lstrip("^"), text)
    for pattern, plain in _REWRITES:
        text = re.sub(pattern, plain, text, flags=re.IGNORECASE)
    return text, bool(mean)
