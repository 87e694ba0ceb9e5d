"""Headings that take two rows: a row of units, or Lower, Mean and Upper under one wide heading."""

import itertools
import re
from collections.abc import Sequence

from sojourn.errors import InputError
from sojourn.files.tables.table import Percentage, Raw
from sojourn.quantities.units import read_unit
from sojourn.quantities.vocabulary import HIGH_WORDS, LOW_WORDS, MIDDLE_WORDS, PER_WORDS, any_of, spellings

_PARTS_OF_RANGE = {*LOW_WORDS, *MIDDLE_WORDS, *HIGH_WORDS}
_FILLERS = {"", "-", "–", *spellings("unit units uom einheit einheiten unité unités unidad unidades unidade")}
_PERCENTILE = re.compile(r"[Pp](\d\d?)|(\d\d?)(?:[.,]\d)? ?(?:%|th(?: percentile)?)")
_UNIT_BEGINS = re.compile(rf" ?[(\[/]| {any_of(PER_WORDS)} ")


def with_percentiles_named(row: tuple[Raw, ...]) -> tuple[Raw, ...]:
    """In a row of headings such as 5%, Mean and 95%, the percentiles become Lower and Upper."""
    texts = [f"{cell:.1%}" if isinstance(cell, Percentage) else str(cell) for cell in row]
    named = list(row)
    for at in range(1, len(row) - 1):
        low, high = _PERCENTILE.fullmatch(texts[at - 1]), _PERCENTILE.fullmatch(texts[at + 1])
        if low and high and _inner(texts[at]) in MIDDLE_WORDS and int(low[1] or low[2]) < int(high[1] or high[2]):
            named[at - 1], named[at + 1] = "Lower", "Upper"
    return tuple(named)


def is_second_heading(upper: Sequence[Raw], lower: Sequence[Raw]) -> bool:
    """Whether two rows of text are one heading, and neither a title over headings nor headings over a first row."""
    pairs = _pairs(upper, lower)
    if sum(bool(above) for above, _ in pairs) < 2 and not any(_inner(below) in _PARTS_OF_RANGE for _, below in pairs):
        return False
    telling = [_is_unit(below) or _inner(below) in _PARTS_OF_RANGE for _, below in pairs if below]
    if not pairs[0][1]:  # a row of data would have a name here
        has_gaps = any(below and not above for above, below in pairs)
        return any(telling) or has_gaps or any(below.startswith(("(", "[")) for _, below in pairs)
    return not pairs[0][0] and sum(telling) >= 2


def joined(upper: Sequence[Raw], lower: Sequence[Raw]) -> tuple[str, ...]:
    """One heading for each column. An upper heading reaches over the empty cells to its right."""
    titles, reaching = [], ""
    for above, below in itertools.zip_longest(map(str, upper), map(str, lower), fillvalue=""):
        below = "" if above and (below == above or _inner(below) in _FILLERS) else below
        if above or not below:
            reaching = above if below else ""
        if not below or not reaching:
            titles.append(below or above)
        elif _inner(below) not in _PARTS_OF_RANGE and (_is_unit(below) or _is_alone(len(titles), upper, lower)):
            titles.append(f"{reaching} ({below.strip('()[] ')})")
        else:
            name = _UNIT_BEGINS.split(reaching)[0]
            titles.append(f"{name} {below}{reaching[len(name) :]}")
    return tuple(titles)


def _is_alone(at: int, upper: Sequence[Raw], lower: Sequence[Raw]) -> bool:
    """Whether a lower heading is the only one under its upper one. It then is a unit, though perhaps an unknown one."""
    is_shared = any(lower[at + 1 : at + 2]) and not any(upper[at + 1 : at + 2])
    return any(upper[at : at + 1]) and not is_shared


def _pairs(upper: Sequence[Raw], lower: Sequence[Raw]) -> list[tuple[str, str]]:
    """Of the columns that have any heading. A lower cell that adds nothing is empty."""
    pairs = itertools.zip_longest(map(str, upper), map(str, lower), fillvalue="")
    return [(a, "" if a == b or (a and _inner(b) in _FILLERS) else b) for a, b in pairs if a or b]


def _inner(text: str) -> str:
    return text.strip("()[]. ").casefold()


def _is_unit(text: str) -> bool:
    try:
        return len(text) > 0 and _inner(text) not in ("", "tag") and read_unit(text.strip("()[] ")) is not None
    except InputError:
        return False
