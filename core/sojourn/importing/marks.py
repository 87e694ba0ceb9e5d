"""Marks that stand in a cell in place of a figure, such as "n/a" or "tbd"."""

from typing import Literal

Mark = Literal[
    "nothing",  # there is none
    "either",  # not applicable, or not available
    "unknown",
]

_MARKS: dict[str, Mark] = {
    **dict.fromkeys(("-", "--", "–", "—", "none"), "nothing"),
    **dict.fromkeys(("n/a", "n.a.", "na"), "either"),
    **dict.fromkeys(("?", "tbd", "tba", "tbc", "unknown", "no data"), "unknown"),
}


def mark_in(text: str) -> Mark | None:
    """A spreadsheet's errors, which begin with #, are unknown figures too."""
    return "unknown" if text.startswith("#") else _MARKS.get(text.casefold())
