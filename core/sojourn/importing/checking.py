"""Checks a plan that was guessed from the headings against the cells, and asks about whatever is still unclear."""

import re

from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables.numbers import is_number
from sojourn.files.tables.table import Raw, RawTable, text_of
from sojourn.importing import column_questions, own_rates, unit_questions
from sojourn.importing.answers import IGNORE, Answers
from sojourn.importing.headings import bare, end_of
from sojourn.importing.matching import match_headings, range_ends
from sojourn.importing.plan import Plan
from sojourn.importing.reading import Reading
from sojourn.importing.tables import Table
from sojourn.importing.targets import HIGHEST, LOWEST, REPAIR_HIGHEST, REPAIR_LOWEST, REPAIR_UNIT, UNIT
from sojourn.importing.vocabulary import LABOUR
from sojourn.model.units import TimeUnit
from sojourn.quantities.arrangements import is_arrangement
from sojourn.quantities.units import read_unit
from sojourn.quantities.vocabulary import UNIT_WORDS


def check_plan(sheet: RawTable, plan: Plan, answers: Answers, time_unit: TimeUnit) -> Reading:
    reading = Reading(sheet, plan, answers, time_unit)
    is_own_export = own_rates.recognise(reading)
    _take_answers(reading)
    if not is_own_export:
        if reading.table.main:
            _dismiss_labour(reading)
            _find_unit_columns(reading)
            _find_ranges(reading)
        if reading.table.rules.lists_parts:
            _find_names(reading)
            _find_redundancy(reading)
            _find_weibull(reading)
        column_questions.ask(reading)
    unit_questions.settle(reading)
    return reading


def key_named(table: Table, text: str) -> str | None:
    """Of the target with this key, title or heading."""
    if text.casefold() in ("", IGNORE):
        return ""
    named = (key for key, each in table.targets.items() if text.casefold() in (key, each.title.casefold()))
    return next(named, None) or match_headings([text], table)[0] or None


def _take_answers(reading: Reading) -> None:
    """The user's word on a column takes the place of any guess."""
    for at, header in enumerate(reading.headers):
        if (said := reading.answers.column.get(header)) is not None:
            if (key := key_named(reading.table, said)) is None:
                titles = [target.title for target in reading.table.targets.values()]
                hint = suggestion(said, titles) or f" It can hold {', '.join(titles[:8])} and more."
                raise InputError(f"The column {quoted(header)} cannot hold {quoted(said)}.{hint}")
            if (guessed := reading.place(key)) is not None:
                reading.give(guessed, "")
            reading.keys[at] = key


def _dismiss_labour(reading: Reading) -> None:
    """Handbooks give a repair's man-hours beside its duration."""
    labour = {at for at, header in enumerate(reading.headers) if re.search(LABOUR, header, re.IGNORECASE)}
    keys = {at: match_headings([header], reading.table)[0] for at, header in enumerate(reading.headers)}
    duration = next((at for at, key in keys.items() if key in reading.table.repair and at not in labour), None)
    if labour and duration is not None:
        reading.dismissed |= {at for at in labour if reading.give(at, "")}
        reading.give(duration, keys[duration])


def _is_unit(cell: Raw) -> bool:
    try:
        unit = read_unit(cell) if isinstance(cell, str) else None
    except InputError:
        return False
    return unit is not None and unit.dimension is not None and (len(text_of(cell)) > 1 or cell in UNIT_WORDS)


def _find_unit_columns(reading: Reading) -> None:
    """A column of units belongs to the figure that its heading names, or else to the figure on its left."""
    table = reading.table
    if not table.rules.lists_parts:
        return
    owners = dict.fromkeys(table.main, UNIT.key) | dict.fromkeys(table.repair, REPAIR_UNIT.key)
    found: dict[int, str] = {}
    for at in range(len(reading.headers)):
        rest, says_unit = re.subn(r"\b(units?|uom|einheit|unite|unidade?)\b( \d$)?", "", reading.name(at))
        holds_units = reading.mostly(at, _is_unit)
        named = owners.get(match_headings([rest], table)[0]) if says_unit and rest.strip() else None
        beside = owners.get(reading.keys[at - 1]) if at and at - 1 not in found else None
        if holds_units or (says_unit and (named or beside) and reading.mostly(at, lambda cell: not is_number(cell))):
            if says_unit or not reading.keys[at]:
                found[at] = named or beside or UNIT.key
        elif reading.keys[at] == UNIT.key:  # a unit of the plant, such as "Boiler 2"
            reading.give(at, "")
    if len(found) == 1 and reading.name(at := next(iter(found))) in ("unit", "units"):
        main = reading.place(*table.main)
        if main is not None and reading.values(main) and not unit_questions.names_unit(reading.headers[main]):
            rates = (
                unit and unit.dimension == "rate" for unit in map(read_unit, reading.sheet.texts(reading.headers[at]))
            )
            found[at] = UNIT.key if any(rates) and table.targets[reading.keys[main]].dimension == "rate" else found[at]
    for at in found:
        reading.give(at, "")
    for at, key in found.items():
        reading.give(at, key)
    for at in list(reading.unused()):  # a column of units may have taken its figure's place
        if at not in found and (key := match_headings([reading.headers[at]], table)[0]) in owners:
            reading.give(at, key)


def _find_ranges(reading: Reading) -> None:
    """The two ends of the repair time, and ends whose figure has no column of its own."""
    table, ends = reading.table, range_ends(reading.headers, reading.table)
    groups = ((table.main, LOWEST, HIGHEST), (table.repair, REPAIR_LOWEST, REPAIR_HIGHEST))
    for figures, lowest, highest in groups:
        middle = reading.place(*figures)
        for figure in figures if middle is None else [reading.keys[middle]]:
            pair = [[at for at, each in ends.items() if each[::2] == (end.key, figure)] for end in (LOWEST, HIGHEST)]
            if list(map(len, pair)) == [1, 1]:
                is_uniform = figures == table.repair and "repair.distribution" in reading.keys and middle is None
                keys = ("repair.low", "repair.high") if is_uniform else (lowest.key, highest.key)
                for (at,), key in zip(pair, keys, strict=True):
                    reading.give(at, key)
    for at, header in enumerate(reading.headers):  # a plain Min and Max belong to the figure on their left
        is_plain = not bare(end_of(header, reading.headers)[1]) or bare(header) == "min"
        follows_repair = at > 0 and reading.keys[at - 1] in table.repair
        if is_plain and follows_repair and reading.keys[at : at + 2] == [LOWEST.key, HIGHEST.key]:
            reading.give(at, REPAIR_LOWEST.key)
            reading.give(at + 1, REPAIR_HIGHEST.key)


def _find_names(reading: Reading) -> None:
    """Of several columns that could name the equipment, one that does not repeat itself."""
    at = reading.place("name")
    if at is None or reading.is_answered(at) or reading.place("@mode", "@parent") is not None:
        return
    is_guess = match_headings([reading.headers[at]], reading.table)[0] != "name"

    def is_unique(place: int) -> bool:
        cells = reading.sheet.columns[place]
        return len(set(cells) - {""}) == len(cells)

    for other in list(reading.unused()):
        is_named = match_headings([reading.headers[other]], reading.table)[0] == "name"
        is_better = not is_unique(at) or (is_guess and reading.mostly(at, is_number))
        is_text = not reading.mostly(other, is_number)
        if is_better and is_unique(other) and (is_named or (is_guess and is_text and is_unique(at))):
            reading.give(at, "")
            reading.give(other, "name")
            return


def _find_redundancy(reading: Reading) -> None:
    """2oo3 or 3x50% means the same under any heading."""
    for at in list(reading.unused()):
        if reading.mostly(at, lambda cell: is_arrangement(text_of(cell))):
            reading.give(at, "needed")


def _find_weibull(reading: Reading) -> None:
    """Beside an eta, a beta is the Weibull shape, and not the share of common causes."""
    if (at := reading.place("beta")) is not None and "life.scale" in reading.keys:
        reading.give(at, "life.shape")
