"""Which columns name the equipment, and each row's name."""

import re
from collections.abc import Sequence
from itertools import pairwise

from sojourn.errors import quoted
from sojourn.files.tables.table import RawTable, text_of
from sojourn.records.columns import Column
from sojourn.records.guesswork import Guess
from sojourn.records.layout import Layout
from sojourn.records.vocabulary import canonical, is_known, named_unit

_TIERS = ("equipment", "unit", "item")  # of headings, the surest first
_FEWEST_TO_REPEAT = 8  # rows of a log among which some equipment should fail twice
_FEW_BLANKS = 0.2  # so many empty tags may be slips; more are a way of writing
_TAG = re.compile(r"(?=.*\d)[^\W\d_][\w./-]*(?: \w{1,4})?")  # P-101A, Pump 2
_BEFORE_NUMBER = re.compile(r"(?<=[^\W\d_])[-_ ]+(?=\d)")  # not between digits: P1-1 is not P11


def guess_equipment(guess: Guess, *, is_log: bool) -> None:
    """In a log the names decide what is merged and how long each unit ran, so doubts are asked about."""
    if guess.is_open("equipment"):
        _choose(guess, is_log)
    if equipment := guess.role("equipment"):
        _settle_empty_tags(guess, equipment)
        if is_log and guess.is_open("within"):
            _settle_places(guess, equipment)


def _may_name(column: Column) -> bool:
    if column.is_date or column.is_clock or column.is_time_units or (column.is_span and not column.is_whole):
        return column.is_number and column.has("equipment", "unit") and not named_unit(column.header) and _is_id(column)
    if column.is_number and (named_unit(column.header) or column.has("time", "count", "tally", "duration")):
        return False
    is_other = column.has("order", "property", "person", "status", "capacity", "other figure")
    return not is_other and (bool(column.sample) or not column.cells)


def _is_id(column: Column) -> bool:
    """Such as 1.0 or 10.2, which a measured figure would not keep repeating."""
    return 2 * len(column.values) <= len(column.cells) and not column.has("other figure", "property", "capacity")


def _choose(guess: Guess, is_log: bool) -> None:
    possible = [each for each in guess.free if _may_name(each)]
    named = [each for each in possible if not each.has("remark") or each.has("equipment")]
    tiers = [[each for each in named if each.has(tier)] for tier in _TIERS]
    # A bare "ID" that never repeats numbers the rows, and an "Error ID" is a cause.
    tiers[-1] = [
        each
        for each in tiers[-1]
        if (each.repeats or not each.is_number) and not (each.has("cause") and len(each.header.split()) > 1)
    ]
    unnamed = [each for each in possible if not is_known(each.header) and not each.is_index and not each.is_flag]
    places = [each for each in possible if each.has("place")]
    best = next(filter(None, tiers), [])
    if not is_log:
        guess.take("equipment", best or places or [each for each in unnamed if not each.is_number])
    elif best:
        _choose_among_named(guess, best, [each for tier in tiers for each in tier] + unnamed)
    elif unsure := places + [each for each in unnamed if not each.is_number or each.repeats]:
        first = unsure[0]
        looks_right = first in places or first.mostly(lambda cell: _TAG.fullmatch(text_of(cell)) is not None)
        if len(unsure) > 1 or not looks_right or _never_repeats(first):
            guess.ask_which("equipment", unsure, "Which column names the equipment", "None: it is all one unit")
        guess.take("equipment", unsure)


def _never_repeats(column: Column) -> bool:
    return len(column.cells) >= _FEWEST_TO_REPEAT and not column.repeats and "" not in column.values


def _choose_among_named(guess: Guess, best: Sequence[Column], others: Sequence[Column]) -> None:
    """Of a number and a name for the same things the first serves. Of a name and a finer one, the finer."""
    ranked = sorted(best, key=lambda each: (each.has("remark"), each.has("place"), -len(each.values)))
    first = ranked[0]
    rivals = [each for each in ranked[1:] if not _decides(first, each) and not each.has("place", "remark")]
    if _never_repeats(first):
        rivals += [
            each
            for each in others
            if each.repeats and each not in ranked and (each.has(*_TIERS) or not first.has("equipment", "unit"))
        ]
    if first.values[""] > _FEW_BLANKS * len(first.cells) and first.repeats:
        rivals += [each for each in others if each.has(*_TIERS) and "" not in each.values and each not in rivals]
    if rivals:
        guess.ask_which("equipment", [first, *rivals], "Which column names the equipment")
    guess.take("equipment", [first])


def _decides(column: Column, other: Column) -> bool:
    """Whether each value of a column goes with only one of the other's."""
    pairs = {(a, b) for a, b in zip(column.texts, other.texts, strict=True) if a and b}
    return len(pairs) == len({a for a, _ in pairs})


def _settle_empty_tags(guess: Guess, equipment: Column) -> None:
    """A report that names each group once, on its first row, never has one name on two rows running."""
    texts, empty = equipment.texts, equipment.values[""]
    if not empty or not guess.is_open("empty_tags"):
        return
    are_few = empty <= _FEW_BLANKS * len(texts)
    runs_on = any(name and name == before for before, name in pairwise(texts))
    if not texts[0] or runs_on or (are_few and equipment.repeats):
        guess.put(empty_tags="missing")
        return
    if are_few or equipment.repeats:
        choices = {"above": "The equipment of the row above", "missing": "Unknown: leave those rows out"}
        text = f"{equipment.shown()} is empty in {empty:,} of {len(texts):,} rows. What is their equipment?"
        guess.ask(text, "empty_tags", choices)
    guess.put(empty_tags="above")
    guess.notes.append(f"An empty {quoted(equipment.header)} is taken from the row above, in {empty:,} rows.")


def _settle_places(guess: Guess, equipment: Column) -> None:
    """Two lines may each have a filler, but a truck may also break down at two sites."""
    places = [each for each in guess.free if each.has("place", "unit") and not each.is_date and not each.is_time_units]
    places = [
        each for each in places if not each.has("property", "count", "other figure", "capacity", "remark", "cause")
    ]
    places = [each for each in places if (each.is_whole or not each.is_span) and not _decides(equipment, each)]
    if not places:
        return
    is_numbered = equipment.mostly(
        lambda cell: re.fullmatch(r"(?i)(unit|u|gt|st|g)? ?#?\d{1,3}", text_of(cell)) is not None
    )
    headers = tuple(each.header for each in places)
    if not (is_numbered and equipment.has("unit") and all(each.has("place") for each in places)):
        text = (
            f"One name in {equipment.shown()} occurs with several values of "
            f"{' and '.join(each.shown() for each in places)}. Which of those columns tell units apart?"
        )
        choices = {**dict(zip(headers, headers, strict=True)), "": "None: one name is one unit"}
        guess.ask(text, "within", choices, is_multiple=True, suggested=headers)
    guess.put(within=headers)


def unit_names(table: RawTable, layout: Layout) -> list[str]:
    """Each row's equipment, or "" where it has none."""
    if not layout.equipment:
        return [""] * len(table.numbers)
    parts = [_names(table.texts(header), layout) for header in (*(layout.within or ()), layout.equipment)]
    if len(parts) == 1:
        return parts[0]
    return [" / ".join(filter(None, each)) if each[-1] else "" for each in zip(*parts, strict=True)]


def _names(texts: list[str], layout: Layout) -> list[str]:
    """Names that differ only in case, spacing or a dash before their number are one, spelt as they first were."""
    first: dict[str, str] = {}
    spelt = {
        text: first.setdefault(_BEFORE_NUMBER.sub("", text.casefold() if text[:1].isdigit() else canonical(text)), text)
        for text in dict.fromkeys(texts)
    }
    names = ["" if text in ("-", "#N/A") else spelt[text] for text in texts]
    if layout.empty_tags == "above":
        for row in range(1, len(names)):
            names[row] = names[row] or names[row - 1]
    return names
