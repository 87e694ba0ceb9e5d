"""Settles the unit of each column of rates or times, and checks columns that give the same figure twice."""

import math
import re
import statistics

from sojourn.errors import InputError, quoted
from sojourn.files.tables.numbers import is_number
from sojourn.files.tables.table import Percentage, Raw, text_of, words
from sojourn.importing.answers import Answers, Choice, Question, leave_out
from sojourn.importing.headings import end_of
from sojourn.importing.matching import match_headings, range_ends
from sojourn.importing.plan import FRACTION, guess_unit
from sojourn.importing.reading import ROUNDING, Reading
from sojourn.importing.targets import HIGHEST, LOWEST, REPAIR_HIGHEST, REPAIR_LOWEST, REPAIR_UNIT, UNCERTAINTY, UNIT
from sojourn.model.parameters import Dimension
from sojourn.quantities.deviates import name_and_value
from sojourn.quantities.distributions import is_distribution, read_distribution
from sojourn.quantities.headings import time_unit_in, unexplained_in, unit_in
from sojourn.quantities.reading import read_quantity
from sojourn.quantities.units import PLAIN, Unit, read_unit
from sojourn.quantities.vocabulary import MULTIPLIERS, UNIT_WORDS

_USUAL: dict[Dimension, tuple[str, ...]] = {
    "time": ("hour", "day", "month", "year", "minute"),
    "rate": ("per hour", "per million hours", "per year", "per day", "per billion hours"),
}
# What is typical of a sheet in hours. Smaller lives could be in days or years, and longer repairs in minutes.
_SHORTEST_LIFE = 1000
_REPAIRS = (2, 100)
_MOST_REMARKS, _LONGEST_REMARK = 200, 500  # that are searched for a unit, and their characters
_ENDS = {LOWEST.key: UNIT, HIGHEST.key: UNIT, REPAIR_LOWEST.key: REPAIR_UNIT, REPAIR_HIGHEST.key: REPAIR_UNIT}


def names_unit(header: str) -> bool:
    unit = unit_in(header)
    return unit is not None and unit.time is not None


def settle(reading: Reading) -> None:
    """Sets each column's unit. Where it has to ask, that is the likeliest one, for the preview."""
    unitless = []
    for at, header in enumerate(reading.headers):
        key, dimension = _figure(reading, at)
        reading.units[at] = guess_unit(reading.sheet, at, reading.table.key, key, reading.time_unit)
        if (said := reading.answers.unit.get(header, reading.known_units.get(key))) is not None and key:
            reading.units[at] = _checked(said, header, key)
        elif dimension and not _follows_middle(reading, at) and _needs_unit(reading, at):
            if doubt := _doubt(header, dimension):
                _ask(reading, doubt, at, dimension)
            elif not names_unit(header):
                unitless.append(at)
        if key and said is None:
            _check_percentages(reading, at)
    if reading.table.rules.needs_units:
        _settle_unitless(reading, unitless)
        _ask_if_multiplied(reading)
    for at in range(len(reading.keys)):
        if _follows_middle(reading, at) and (middle := _middle(reading, at)) is not None:
            reading.units[at] = reading.units[middle]
    if not reading.questions:
        _compare_twins(reading)


def _checked(said: str, header: str, key: str) -> str:
    if key == UNCERTAINTY.key and said == FRACTION:
        return said
    if (unit := read_unit(said)) is None:
        raise InputError(f"{quoted(said)} is not a unit for {quoted(header)}. Give one such as h, 30 min or per year.")
    return str(unit)


def _middle(reading: Reading, at: int) -> int | None:
    """The column of the figure that this one is an end of."""
    return reading.place(*(reading.table.main if _ENDS[reading.keys[at]] is UNIT else reading.table.repair))


def _figure(reading: Reading, at: int) -> tuple[str, Dimension | None]:
    """The key of the figure that a column holds or is an end of, and whether that is a rate or a time."""
    key, table = reading.keys[at], reading.table
    if key in _ENDS:
        middle, end = _middle(reading, at), range_ends(reading.headers, table).get(at)
        usual = table.main[0] if _ENDS[key] is UNIT else table.repair[-1]
        key = reading.keys[middle] if middle is not None else end.figure if end else usual
    if key.endswith(".distribution"):
        return key, "time"
    return key, table.targets[key].dimension if key else None


def _needs_unit(reading: Reading, at: int) -> bool:
    """Whether some of a column's numbers have no unit, in their own cell or in one beside it."""
    key, table = reading.keys[at], reading.table
    own = _ENDS.get(key) or (UNIT if key in table.main else REPAIR_UNIT if key in table.repair else None)
    beside = reading.place(own.key) if own else None
    cells = reading.sheet.columns[at]
    units = reading.sheet.columns[beside] if beside is not None else [""] * len(cells)
    return any(_is_bare(cell) for cell in {cell for cell, unit in zip(cells, units, strict=True) if unit == ""})


def _is_bare(cell: Raw) -> bool:
    if is_number(cell) or not isinstance(cell, str) or not cell:
        return is_number(cell)
    try:
        if is_distribution(cell):
            return any(_is_bare(text) for field, text in read_distribution(cell)[1].items() if field != "shape")
        found = read_quantity(name_and_value(cell)[1].replace(",", "."), "hour", positive=True)
    except InputError:
        return cell.lstrip("([")[:1].isdigit() and not any(map(str.isalpha, cell))
    return found.dimension is None and found.parameter.formula is None


def _doubt(header: str, dimension: Dimension) -> str:
    unit = unit_in(header, dimension)
    if unknown := unexplained_in(header):
        return f"In “{header}”, “{' '.join(unknown)}” is not understood. What is the unit of its numbers?"
    if unit and unit.time is None:
        return f"“{header}” has a multiplier but no unit of time. What is the unit of its numbers?"
    return ""


def _ask(reading: Reading, text: str, at: int, dimension: Dimension) -> None:
    header, named = reading.headers[at], unit_in(reading.headers[at], dimension)
    units = _USUAL[dimension]
    if named and named.time is None:
        units = tuple(str(Unit(dimension, time, named.count)) for time in ("hour", "day", "year"))
    labels = (unit.capitalize() if " " in unit else f"{unit.capitalize()}s" for unit in units)
    choices = [Choice(label, Answers(unit={header: unit})) for label, unit in zip(labels, units, strict=True)]
    reading.questions.append(Question(text, [*choices, leave_out(header)], [header], takes="unit"))


def _follows_middle(reading: Reading, at: int) -> bool:
    """Whether it is an end of a range that says nothing else of its unit than its figure's heading does."""
    if reading.keys[at] not in _ENDS or (middle := _middle(reading, at)) is None:
        return False
    own, other = (
        (unit_in(each), unexplained_in(each)) for each in (_without_end(reading, at), reading.headers[middle])
    )
    return reading.headers[at] not in reading.answers.unit and own in (other, (None, ()))


def _without_end(reading: Reading, at: int) -> str:
    """The "min" of "MTTR min" is no unit."""
    header = reading.headers[at]
    return (
        ""
        if header.casefold() == "min"
        else end_of(header, reading.headers)[1]
        if reading.keys[at] in _ENDS
        else header
    )


def _settle_unitless(reading: Reading, unitless: list[int]) -> None:
    """Bare numbers get their unit from a twin column, or from the cells around them. Otherwise it asks."""
    listed = " and ".join(f"“{reading.headers[at]}”" for at in unitless)
    if _is_plain_sheet(reading, unitless):
        reading.doubts.append(f"No unit is named for {listed}. Their sizes fit hours, so they are read as hours.")
        return
    for at in unitless:
        twin = _twin(reading, at)
        if (twin is None or twin in unitless or not _unit_from_twin(reading, at, twin)) and not _is_among_hours(
            reading, at
        ):
            said = "".join(f" The sheet says {quoted(each)}." for each in _remarks_on_units(reading)[:1])
            text = f"“{reading.headers[at]}” does not name its unit.{said} What are its numbers?"
            _ask(reading, text, at, _figure(reading, at)[1] or "time")


def _remarks(reading: Reading) -> list[str]:
    """The sheet's titles, and the texts that stand alone in a row, as footnotes do."""
    rows = ([cell for cell in row if cell != ""] for row in zip(*reading.sheet.columns, strict=True))
    alone = [row[0] for row in rows if len(row) == 1 and isinstance(row[0], str) and " " in row[0]]
    return [text[:_LONGEST_REMARK] for text in (*reading.sheet.titles, *alone)[:_MOST_REMARKS]]


def _remarks_on_units(reading: Reading) -> list[str]:
    """Those that name a multiplier, or a unit of time other than the hour."""
    return [
        text
        for text in _remarks(reading)
        if any(
            word in MULTIPLIERS or (len(word) > 1 and UNIT_WORDS.get(word, "hour") != "hour") for word in words(text)
        )
    ]


def _ask_if_multiplied(reading: Reading) -> None:
    """A remark such as "Figures in thousands" may apply to the main figure, though its heading has a unit."""
    at = reading.place(*reading.table.main)
    if at is None or reading.questions or reading.headers[at] in reading.answers.unit:
        return
    header, unit = reading.headers[at], read_unit(reading.units[at])
    if not unit or not unit.time or unit.count != 1:
        return
    for text in _remarks(reading):
        if factor := next((MULTIPLIERS[word] for word in words(text) if word in MULTIPLIERS), None):
            units = (str(Unit(unit.dimension, unit.time, factor)), str(unit))
            choices = [Choice(each.capitalize(), Answers(unit={header: each})) for each in units]
            reading.ask(f"The sheet says {quoted(text)}. What is the unit of “{header}”?", choices, at)
            return


def _is_plain_sheet(reading: Reading, unitless: list[int]) -> bool:
    """Whether it names no unit at all, and both its lives and its repairs have the sizes that they have in hours."""
    life, repair = reading.place(*reading.table.main), reading.place(*reading.table.repair)
    if life is None or repair is None or not {life, repair} <= set(unitless) or reading.time_unit != "hour":
        return False
    headers = [reading.headers[at] for at in unitless]
    if reading.answers.unit or re.search(r"[\d(\[/]", "".join(headers)) or _remarks_on_units(reading):
        return False
    if not all(match_headings([reading.headers[at]], reading.table)[0] for at in (life, repair)):
        return False  # as with "MTBF cycles", whose last word is not understood

    def typical_time(at: int) -> float:
        values = [value for value in reading.values(at) if value > 0]
        median = statistics.median(values) if values else math.nan
        return median if _figure(reading, at)[1] == "time" else 1 / median

    return typical_time(life) >= _SHORTEST_LIFE and _REPAIRS[0] <= typical_time(repair) <= _REPAIRS[1]


def _is_among_hours(reading: Reading, at: int) -> bool:
    """Whether a column's bare numbers are a few among times such as 1:30 and 2d 4h, beside an MTBF in hours."""
    life = reading.place(*reading.table.main)
    if life is None or life == at or reading.units[life] != "hour" or time_unit_in(reading.headers[life]) != "hour":
        return False
    if reading.mostly(at, lambda cell: not _is_bare(cell)) and _figure(reading, at)[1] == "time":
        reading.units[at] = "hour"
        reading.doubts.append(f"Under “{reading.headers[at]}”, a number with no unit is read as hours.")
        return True
    return False


def _twin(reading: Reading, at: int) -> int | None:
    """The column of a rate's mean time, or the reverse."""
    key = reading.keys[at]
    return reading.place(key.removeprefix("1/") if key.startswith("1/") else f"1/{key}")


def _unit_from_twin(reading: Reading, at: int, twin: int) -> bool:
    """Gives a column the usual unit in which it agrees with its twin, if there is one."""
    before = reading.units[at]
    for unit in _USUAL[_figure(reading, at)[1] or "time"]:
        reading.units[at] = unit
        if (products := _products(reading, at, twin)) and abs(statistics.median(products.values()) - 1) <= ROUNDING:
            return True
    reading.units[at] = before
    return False


def _products(reading: Reading, one: int, other: int) -> dict[int, float]:
    """By row number, a rate times the mean time beside it, which should be 1."""

    def nominal(cell: Raw, at: int) -> float | None:
        unit = read_unit(reading.units[at]) or PLAIN
        if cell == "" or isinstance(cell, Percentage):
            return None
        try:
            if is_number(cell):
                return reading.numbers.read(cell) * unit.factor("hour")
            found = read_quantity(reading.numbers.with_points(text_of(cell)), "hour", positive=True, unit=unit)
        except InputError:
            return None
        return found.parameter.value if found.dimension == unit.dimension else None

    sheet = reading.sheet
    rows = zip(sheet.numbers, sheet.columns[one], sheet.columns[other], strict=True)
    pairs = ((number, nominal(first, one), nominal(second, other)) for number, first, second in rows)
    return {number: first * second for number, first, second in pairs if first and second}


def _compare_twins(reading: Reading) -> None:
    for at, key in enumerate(reading.keys):
        twin = _twin(reading, at) if key.startswith("1/") else None
        products = {} if twin is None else _products(reading, at, twin)
        wrong = [row for row, each in products.items() if abs(each - 1) > ROUNDING]
        if wrong and twin is not None:
            one, other = reading.headers[twin], reading.headers[at]
            where = f"row {wrong[0]}" + (f" and {len(wrong) - 1:,} more" if len(wrong) > 1 else "")
            choices = [leave_out(other, label=f"Use “{one}”"), leave_out(one, label=f"Use “{other}”")]
            reading.ask(f"“{one}” and “{other}” disagree in {where}. Which is right?", choices, twin, at)


def _check_percentages(reading: Reading, at: int) -> None:
    """The binary formats do not tell whether 0.02 is shown as 2%."""
    header = reading.headers[at]
    if not reading.sheet.hides_percentages or "%" not in header or reading.keys[at] == UNCERTAINTY.key:
        return
    largest, unit = max(reading.values(at), default=0), read_unit(reading.units[at])
    if 0 < largest <= 1 and unit and unit != PLAIN:
        whole = Unit(unit.dimension, unit.time, unit.count / 100 if unit.time else 1)
        choices = [
            Choice(f"{100 * largest:g}%", Answers(unit={header: str(whole)})),
            Choice(f"{largest:g}%", Answers(unit={header: str(unit)})),
        ]
        reading.ask(f"What does {largest:g} under “{header}” stand for?", choices, at)
