"""Rows that belong together: an item's failure modes under one tag, or like names for different items."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from sojourn.errors import quoted
from sojourn.files.tables.numbers import is_number
from sojourn.files.tables.table import Raw, RawTable, text_of
from sojourn.importing.answers import Answers, Choice
from sojourn.importing.reading import ROUNDING, Reading
from sojourn.importing.targets import MODE, PARENT
from sojourn.importing.vocabulary import FOOTNOTE_WORDS, is_sum
from sojourn.quantities.vocabulary import any_of

_FOOTNOTE = re.compile(rf"\*|{any_of(FOOTNOTE_WORDS)} ?\d? ?:", re.IGNORECASE)


def regrouped(reading: Reading) -> tuple[RawTable, dict[int, str]]:
    """The sheet with a name in each row that is to come in, and why each of the others is left out by design."""
    sheet, skipped = _filtered(reading)
    at = reading.place("name")
    if at is None or not reading.table.rules.lists_parts:
        return sheet, skipped
    names, how = [" ".join(text_of(cell).split()) for cell in sheet.columns[at]], reading.answers.repeats
    idle = {n: "It is a sum of the other rows." for n, name in zip(sheet.numbers, names, strict=True) if is_sum(name)}
    if _ends_in_sum(reading, sheet, names):
        idle[sheet.numbers[-1]] = "It is a sum of the other rows."
    for number, cells in zip(sheet.numbers, zip(*sheet.columns, strict=True), strict=True):
        is_footnote = cells.count("") == len(cells) - 1 and _FOOTNOTE.match(text_of(cells[0]))
        if is_footnote or (text_of(cells[0]).startswith("#") and not any(map(is_number, cells))):
            idle[number] = "It is a comment."
    if idle:
        names = [name for number, name in zip(sheet.numbers, names, strict=True) if number not in idle]
        sheet, skipped = _without(sheet, idle), skipped | idle
    parent, mode = reading.place(PARENT.key), reading.place(MODE.key)
    modes = sheet.texts(sheet.headers[mode]) if mode is not None else [""] * len(names)
    filled = _filled_down(names)
    if parent is not None:
        sheet = _with_column(sheet, parent, _parents(sheet.texts(sheet.headers[parent]), filled, reading.name(parent)))
        filled = _named_by_parent(filled, sheet.texts(sheet.headers[parent]))
    if len(set(filled)) < len(filled) and how is None:
        has_distinct_modes = all(modes) and len(set(zip(filled, modes, strict=True))) == len(filled)
        if has_distinct_modes and _with_classes(reading, sheet, filled) == filled:
            how = "modes"
        else:
            _ask(reading, at, sheet, names, filled)
    if how == "separate":
        filled = _told_apart(reading, sheet, _with_classes(reading, sheet, filled), modes)
    elif how != "modes":
        filled = [new if old else "" for old, new in zip(names, filled, strict=True)]
    sheet = _with_column(sheet, at, filled)
    if how == "first":
        firsts = {name: number for name, number in reversed(list(zip(filled, sheet.numbers, strict=True))) if name}
        later = dict.fromkeys(set(sheet.numbers) - set(firsts.values()), "It has no name of its own.")
        sheet, skipped = _without(sheet, later), skipped | later
    reading.adds_modes = how in ("modes", "separate")
    return sheet, skipped


def _ends_in_sum(reading: Reading, sheet: RawTable, names: list[str]) -> bool:
    """Whether the last row, with a name such as "Total motor", has the rate of the others together."""
    at = reading.place(*reading.table.main)
    if at is None or len(names) < 3 or not any(map(is_sum, names[-1].split())) or not is_number(sheet.columns[at][-1]):
        return False
    is_time = reading.table.targets[reading.keys[at]].dimension == "time"
    *others, last = [1 / value if is_time and value else value for value in reading.values(at)] or [math.nan]
    return math.isclose(sum(others), last, rel_tol=ROUNDING)


def _filtered(reading: Reading) -> tuple[RawTable, dict[int, str]]:
    sheet, skipped = reading.sheet, {}
    for header, wanted in reading.answers.where.items():
        if header in sheet.headers:
            kept = {each.strip().casefold() for each in wanted.split(";")}
            for number, text in zip(sheet.numbers, sheet.texts(header), strict=True):
                if text.casefold() not in kept:
                    skipped[number] = f"Its {quoted(header)} is {quoted(text)}."
    return _without(sheet, skipped), skipped


def _without(sheet: RawTable, gone: dict[int, str]) -> RawTable:
    kept = [at for at, number in enumerate(sheet.numbers) if number not in gone]
    columns = [[cells[at] for at in kept] for cells in sheet.columns]
    return replace(sheet, columns=columns, numbers=[sheet.numbers[at] for at in kept]) if gone else sheet


def _with_column(sheet: RawTable, at: int, cells: Sequence[Raw]) -> RawTable:
    return replace(sheet, columns=[*sheet.columns[:at], cells, *sheet.columns[at + 1 :]])


def _filled_down(texts: Sequence[str]) -> list[str]:
    filled: list[str] = []
    for text in texts:
        filled.append(text or (filled[-1] if filled else ""))
    return filled


def _parents(texts: list[str], names: list[str], heading: str) -> list[str]:
    """A train that is named once, on its first row, goes on to the next one. Otherwise an empty cell is the top."""
    given = [text for text in texts if text]
    is_named_once = len(set(given)) == len(given) > 1 and set(names).isdisjoint(given) and heading == "train"
    if is_named_once and not any(one and other for one, other in itertools.pairwise(texts)):
        texts = _filled_down(texts)
    return [f"Train {text}" if heading == "train" and 0 < len(text) <= 2 else text for text in texts]


def _named_by_parent(names: list[str], parents: list[str]) -> list[str]:
    """The pump of train A is not the pump of train B."""
    places = Counter(name for name, _ in set(zip(names, parents, strict=True)))
    pairs = zip(names, parents, strict=True)
    return [f"{parent} {name}" if parent and name and places[name] > 1 else name for name, parent in pairs]


def _ask(reading: Reading, at: int, sheet: RawTable, names: list[str], filled: list[str]) -> None:
    first: dict[str, int] = {}
    row = next(row for row, name in enumerate(filled) if first.setdefault(name, row) != row)
    number, earlier = sheet.numbers[row], sheet.numbers[first[filled[row]]]
    fact = (
        f"Rows {earlier} and {number} are both {quoted(filled[row])}." if names[row] else f"Row {number} has no name."
    )
    choices = [
        Choice("Failure modes of one item: add them up", Answers(repeats="modes")),
        Choice("Separate items", Answers(repeats="separate")),
        Choice("Keep only the first", Answers(repeats="first")),
    ]
    reading.ask(f"{fact} What are such rows?", choices, at)


def _with_classes(reading: Reading, sheet: RawTable, names: list[str]) -> list[str]:
    """A column of words between the name and the failure mode tells items apart, if it varies under one name."""
    first, last = reading.place("name"), reading.place(MODE.key)
    for at in () if first is None or last is None else range(first + 1, last):
        if not reading.keys[at] and not reading.mostly(at, is_number):
            pairs = list(zip(names, _filled_down(sheet.texts(sheet.headers[at])), strict=True))
            classes = Counter(name for name, _ in set(pairs))
            names = [f"{name} {text}".strip() if classes[name] > 1 else name for name, text in pairs]
    return names


def _told_apart(reading: Reading, sheet: RawTable, names: list[str], modes: list[str]) -> list[str]:
    """Each repeated name gets the words of further columns until it is the only one, or else a number."""
    unused = (at for at, key in enumerate(reading.keys) if key in ("", "label") and not reading.mostly(at, is_number))
    for at in unused:
        counts = Counter(zip(names, modes, strict=True))
        repeated = {name for (name, _), count in counts.items() if count > 1}
        pairs = zip(names, map(text_of, sheet.columns[at]), strict=True)
        longer = [f"{name} {more}".strip() if name in repeated else name for name, more in pairs]
        if len(set(zip(longer, modes, strict=True))) > len(counts):
            names = longer
    seen: Counter[tuple[str, str]] = Counter()
    numbered = []
    for pair in zip(names, modes, strict=True):
        seen[pair] += 1
        numbered.append(pair[0] if seen[pair] == 1 else f"{pair[0]} ({seen[pair]})")
    return numbered
