"""Which table a sheet is for, what each column holds and in what unit: guessed, and then the user's to correct."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from sojourn.errors import InputError
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import RawTable
from sojourn.importing import totals
from sojourn.importing.answers import Answers
from sojourn.importing.headings import bare
from sojourn.importing.matching import RangeEnd, is_figure, main_among, match_columns, match_headings, range_ends
from sojourn.importing.tables import Table, tables
from sojourn.importing.targets import HIGHEST, LOWEST, UNCERTAINTY
from sojourn.importing.workspace import PARAMETERS
from sojourn.model.units import SECONDS, TimeUnit
from sojourn.quantities.headings import time_unit_in, unit_in
from sojourn.quantities.units import PERCENT, Unit

FRACTION = "fraction"  # an uncertainty of 0.15 for 15%
_TIME_UNITS = tuple(SECONDS)
_RATE_UNITS = (*(f"per {unit}" for unit in SECONDS), "per 1000 hours", "per million hours", "per billion hours")
_MEAN_TIMES = {"mtbf", "mttf", "mttr", "mean time"}
_REMARKS = {"label", "note"}  # any sheet may have these, so they do not tell which table it is for


@dataclass(frozen=True)
class Plan:
    """It is plain text throughout, so that it can be shown, given as flags, or kept."""

    table: str  # one of `tables()`
    keys: Sequence[str]  # by column of the sheet: the key of its target, or "" to leave it out
    units: Sequence[str]  # by column: the unit of its plain numbers, as `read_unit` reads it
    as_new: bool = False  # into a new model, though the open one has such a table
    answers: Answers = field(default_factory=Answers)
    is_checked: bool = False  # by `checking.check_plan`, which asks where this module would only doubt
    follows: bool = False  # another sheet of its workbook has gone into this model
    adds_modes: bool = False  # rows with one name are the failure modes of one item

    @property
    def titles(self) -> list[str]:
        """What each column holds, for the user."""
        return [tables()[self.table].targets[key].title if key else "" for key in self.keys]

    def check(self) -> None:
        table = tables()[self.table]
        for key in table.rules.identity:
            if key not in self.keys:
                raise InputError(f"Choose the column that holds “{table.targets[key].title}”.")
        for key, count in Counter(self.keys).items():
            if key and count > 1:
                raise InputError(f"Two columns are set to “{table.targets[key].title}”.")
        totals.check(table.means, self.keys)


def guess_plan(
    sheet: RawTable,
    time_unit: TimeUnit,
    likely: Sequence[str] = (),
    table: str | None = None,
    among: Collection[str] | None = None,
) -> Plan:
    """For this `table`, or else the one that fits best `among` those given, by default all.

    Of tables that fit equally well, the first of `likely` wins.
    """
    allowed = [table] if table else [key for key in tables() if among is None or key in among]
    candidates = [tables()[key] for key in dict.fromkeys([*likely, *allowed]) if key in allowed]
    if sheet.dialect.header_row == 0:
        chosen = candidates[0] if table else _table_without_headings(sheet)
        keys = [*chosen.targets, *[""] * len(sheet.headers)][: len(sheet.headers)]
    else:
        guesses = ((each, match_columns(sheet.headers, each)) for each in candidates)
        chosen, keys = max(guesses, key=lambda guess: fit(sheet, *guess))
        if chosen.rules.identity == ("name",) and "name" not in keys and keys[0] in ("", *_REMARKS):
            keys[0] = "name"
    return Plan(chosen.key, keys, [guess_unit(sheet, at, chosen.key, key, time_unit) for at, key in enumerate(keys)])


def _table_without_headings(sheet: RawTable) -> Table:
    """Two columns of names and a figure are a list of links. Anything else is a list of parameters."""
    if len(sheet.columns) > 2 and not all(map(is_number, sheet.columns[1])):
        return next(table for table in tables().values() if len(table.rules.identity) == 2)
    return tables()[PARAMETERS]


def fit(sheet: RawTable, table: Table, keys: Sequence[str]) -> int:
    """How many of the table's fields the sheet names. Both ends of a link count extra, and one alone rules it out."""
    if len(table.rules.identity) > 1:
        return sum(map(bool, keys)) + 1 if set(table.rules.identity) <= set(keys) else -1
    named = {*keys, *(end.figure for end in range_ends(sheet.headers, table).values())}
    return len(named - {"", *_REMARKS})


def units_of(table: str, key: str) -> Sequence[str]:
    """The usual units of a target, to offer. A heading may name another."""
    target = tables()[table].targets.get(key)
    if target is UNCERTAINTY:
        return (str(PERCENT), FRACTION)
    if key.endswith(".distribution"):
        return _TIME_UNITS
    if target is None or target.content != "quantity":
        return ()
    if target.dimension:
        return (*_RATE_UNITS, *_TIME_UNITS) if target.dimension == "rate" else _TIME_UNITS
    if target.meaning.dimension == "share" or target.meaning.role == "output":
        return ("", str(PERCENT))
    return ("", *_RATE_UNITS, *_TIME_UNITS) if key in tables()[table].main else ()


def guess_unit(sheet: RawTable, at: int, table: str, key: str, time_unit: TimeUnit) -> str:
    """Of the column at this place, if it holds this target."""
    header = sheet.headers[at]
    if key != UNCERTAINTY.key:
        return _unit_from(header, table, key, time_unit)
    try:
        numbers = Numbers(sheet)
        largest = max((abs(numbers.read(cell)) for cell in sheet.columns[at] if is_number(cell)), default=1.0)
    except InputError:  # the import itself reports it
        largest = 1.0
    # A workbook holds 15% as 0.15, whatever its heading says.
    return FRACTION if largest < 1 and (sheet.sheets or "%" not in header) else str(PERCENT)


def _unit_from(header: str, table: str, key: str, time_unit: TimeUnit) -> str:
    offered = units_of(table, key)
    if not offered:
        return ""
    if str(PERCENT) in offered:
        return str(PERCENT) if "%" in header else ""
    dimension = "time" if key.endswith(".distribution") else tables()[table].targets[key].dimension
    if bare(header) in _MEAN_TIMES:
        dimension = "time"
    elif dimension is None and "rate" in header.casefold() and unit_in(header):
        dimension = "rate"
    unit = unit_in(header, dimension)
    if unit is None or unit.dimension is None:
        return str(Unit(dimension, time_unit)) if dimension else ""
    return str(Unit(unit.dimension, unit.time or "hour", unit.count))  # handbooks' "per million" are hours


def doubts(sheet: RawTable, plan: Plan, time_unit: TimeUnit) -> Iterator[str]:
    """The plan's choices that the headings speak against."""
    table = tables()[plan.table]
    ends = range_ends(sheet.headers, table)
    for at, (header, key, unit) in enumerate(zip(sheet.headers, plan.keys, plan.units, strict=True)):
        if key in (LOWEST.key, HIGHEST.key):
            yield from _doubts_of_end(header, ends.get(at), plan, time_unit)
        elif key and table.targets[key].content == "quantity":
            named = unit_in(header)
            if named and named.time is None and unit != str(named):
                how = f"in the unit “{unit}”" if unit else "as written"
                yield f"“{header}” has a multiplier but no unit of time. Its numbers are read {how}."
        elif not key and at not in ends:
            like = match_headings([header], table)[0]
            if like in plan.keys and is_figure(table, like):
                yield f"“{header}” looks like the {table.targets[like].title} too. Check which column is meant."


def _doubts_of_end(header: str, end: RangeEnd | None, plan: Plan, time_unit: TimeUnit) -> Iterator[str]:
    """An end of a range is read as the main figure and in its unit, whatever its own heading says."""
    table = tables()[plan.table]
    main = main_among(table, plan.keys) or table.main[0]
    heading, figure = (end.heading, end.figure) if end else (header, main)
    default = _unit_from("", table.key, main, time_unit)
    used = dict(zip(plan.keys, plan.units, strict=True)).get(main, default)
    own = _unit_from(heading, table.key, main, time_unit)
    names_a_unit = own != default or (time_unit_in(heading) is not None and bare(heading) != "min")
    if figure != main or (names_a_unit and own != used):
        yield f"“{header}” is read as the {table.targets[main].title}, in its unit: {used or time_unit}."
