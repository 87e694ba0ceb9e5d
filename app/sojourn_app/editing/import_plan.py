"""Which table a sheet is for and what its columns hold, guessed from the headings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from sojourn import InputError
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Raw, RawTable
from sojourn.model.units import SECONDS, TimeUnit
from sojourn.quantities.headings import time_unit_in, unit_in
from sojourn.quantities.units import Unit
from sojourn_app.editing import import_totals
from sojourn_app.editing.columns import grids_by_table
from sojourn_app.editing.grids import Column
from sojourn_app.editing.headings import HIGHEST, LOWEST, bare, end_of, is_per_repair, without_middle

TABLES = tuple(table for table, grid in grids_by_table().items() if grid.add)
UNCERTAINTY, UNIT = "Uncertainty", "Unit"
MAIN = {"parameters": "Value", "transitions": "Rate", "subsystems": "Failure rate", "events": "Failure rate λ"}
PERCENT, FRACTION = "%", "fraction"
RATE_UNITS = (*(f"per {unit}" for unit in SECONDS), "per million hours", "per billion hours")

_FAILURE = "failure rate|λ|lambda|rate|failures"
_REPAIR = "mttr|repair time|mean repair time|τ|tau|mean time to repair|repair|mdt|"
_REPAIR += "mean down time|mean downtime|avg downtime|average downtime"
_OTHER_NAMES = {
    "Name": "parameter|symbol|state|equipment|subsystem|component|item|asset|tag|event|basic event|gate|timer",
    "From": "source|from state|origin",
    "To": "target|to state|destination",
    "Rate": "transition rate|λ|lambda|mean time|value",
    "Value": "rate|nominal|failure rate|likeliest|most likely|estimate|best estimate|mean|mtbf|mttr",
    "Note": "notes|source|comment|comments|description|remarks",
    "Description": "label|equipment description|note|notes",
    "Units": "quantity|qty|count|number|n|installed|qty installed|number installed|units installed|no of units",
    "Needed": "required|k|duty|qty required|number required|units required|qty needed|units needed|"
    "redundancy|voting|configuration|config|arrangement",
    "MTBF": "mttf|mean time between failures|mean time to failure",
    "For 100%": "for full|full|for full output",
    "Repair time": _REPAIR,
    "Mean repair time τ": _REPAIR,
    "Failure rate": _FAILURE,
    "Failure rate λ": _FAILURE,
    "Repair rate": "μ|mu",
    "Common cause β": "β|beta|common cause",
    "Starts here": "initial|start",
    "Probability": "p|prob",
    LOWEST: "low|lower|min|minimum|low estimate|lower estimate|lower bound",
    HIGHEST: "high|upper|max|maximum|high estimate|upper estimate|upper bound",
    UNCERTAINTY: "spread|tolerance|",  # "±" has no word
    UNIT: "units",
}
# For a heading that is still unknown: the words that give it away, and the only others that may stand beside them.
_COUNTING = "qty quantity no number of units total"
_QUALIFYING = "observed actual est estimated avg average mean typical approx unit each"
_TELLING = {
    "Needed": ("req reqd required needed duty", f"{_COUNTING} d min minimum to run running"),
    "Units": ("qty quantity installed fitted", _COUNTING),
    "MTBF": ("mtbf mttf", _QUALIFYING),
    "Repair time": ("mttr repair", f"{_QUALIFYING} time duration"),
    "Mean repair time τ": ("mttr repair", f"{_QUALIFYING} time duration"),
    "Description": ("description desc", "equipment item asset"),
    "Name": ("tag name", "equipment item asset no number id"),
}
_MEAN_TIMES = {"mtbf", "mttf", "mttr", "mean time"}


@dataclass(frozen=True)
class Plan:
    """By column of the sheet: the field that it fills, or "" to leave it, and the unit of its plain numbers."""

    table: str
    fields: Sequence[str]
    units: Sequence[str]
    as_new: bool = False  # into a new model, though the open one has such a table


@cache  # asked for every cell of a sheet
def columns_of(table: str) -> dict[str, Column]:
    return {column.title: column for column in grids_by_table()[table].columns if column.write}


def fields_of(table: str) -> list[str]:
    ranges = (UNCERTAINTY, UNIT, LOWEST, HIGHEST) if table in MAIN else ()
    return list(dict.fromkeys([*columns_of(table), *ranges, *import_totals.FIELDS * (table in import_totals.REPAIR)]))


def units_of(table: str, field: str) -> Sequence[str]:
    column = columns_of(table).get(field)
    if field == UNCERTAINTY:
        return (PERCENT, FRACTION)
    if field in (import_totals.RUNNING, import_totals.DOWNTIME):
        return tuple(SECONDS)
    if column and column.unit:
        return (*RATE_UNITS, *SECONDS) if column.unit == "rate" else tuple(SECONDS)
    if column and field == MAIN.get(table):
        return ("", *RATE_UNITS, *SECONDS)
    return ("", PERCENT) if field in ("Probability", "Common cause β", "Worn capacity") else ()


def _ends(headers: Sequence[str], table: str) -> dict[int, tuple[str, str, str]]:
    """The columns that hold an end of a quantity's range: which end, the heading without it, and the quantity."""
    found = {}
    for at, header in enumerate(headers):
        end, rest = end_of(header, headers)
        if end and bare(rest) and (field := _match([rest], table)[0]) in _quantities(table):
            found[at] = (end, rest, field)
    return found


def _fields(raw: RawTable, table: str) -> list[str]:
    """A heading such as "MTBF (low)" is never the quantity itself: it is an end of the main one, or left out."""
    ends = _ends(raw.headers, table)
    ranged = {bare(rest) for _, rest, _ in ends.values()}
    headers = [without_middle(each) if bare(without_middle(each)) in ranged else each for each in raw.headers]
    totals = import_totals.find(headers) if table in import_totals.REPAIR else {}
    found = _match(["?unknown" if at in ends or at in totals else each for at, each in enumerate(headers)], table)
    means = {
        import_totals.RUNNING: {"MTBF", MAIN.get(table)},
        import_totals.DOWNTIME: {import_totals.REPAIR.get(table)},
    }
    wanted = {at: field for at, field in totals.items() if means.get(field, set()).isdisjoint(found)}
    for at, field in wanted.items() if len(wanted) > 1 else ():  # a mean that the sheet gives itself comes first
        found[at] = field
    if main := main_of(table, found):
        own = {end: at for at, (end, rest, _) in ends.items() if bare(rest) == bare(headers[found.index(main)])}
        for end, at in own.items() if len(own) == 2 and not own.keys() & set(found) else ():
            found[at] = end
    return found


def _quantities(table: str) -> list[str]:
    return [title for title, column in columns_of(table).items() if column.unit or title in ("Value", "Probability")]


def main_of(table: str, fields: Sequence[str]) -> str | None:
    """The field that a range or a ± belongs to."""
    return next((each for each in (MAIN.get(table), "MTBF", "Probability") if each in fields), None)


def doubts(raw: RawTable, plan: Plan, time_unit: TimeUnit) -> list[str]:
    """Choices that the headings speak against."""
    found, main = [], main_of(plan.table, plan.fields) or MAIN.get(plan.table, "")
    plain = _unit_for("", plan.table, main, time_unit) if main else ""
    unit, ends = dict(zip(plan.fields, plan.units, strict=True)).get(main, plain), _ends(raw.headers, plan.table)
    for at, (header, field) in enumerate(zip(raw.headers, plan.fields, strict=True)):
        _, rest, like = ends.get(at, ("", header, main))
        if field in (LOWEST, HIGHEST):
            own = _unit_for(rest, plan.table, main, time_unit)
            if like != main or (own != unit and (own != plain or (time_unit_in(rest) and bare(rest) != "min"))):
                found.append(f"“{header}” is read as the {main}, in its unit: {unit or time_unit}.")
        elif not field and at not in ends and (like := _match([header], plan.table)[0]) in _quantities(plan.table):
            found += [f"“{header}” looks like the {like} too. Check which column is meant."] * (like in plan.fields)
    return found


def _match(headers: Sequence[str], table: str) -> list[str]:
    found, texts = [""] * len(headers), [bare(header) for header in headers]
    exact = [(field, [bare(field)]) for field in fields_of(table) if field not in import_totals.FIELDS]
    if table == "transitions":  # "Value" is the rate unless the sheet has both
        exact.sort(key=lambda each: each[0] == "Value" and "rate" not in texts)
        exact = [each for each in exact if each[0] != "Value" or "rate" in texts]
    others = [(field, _OTHER_NAMES[field].split("|")) for field in fields_of(table) if field in _OTHER_NAMES]
    for field, names in (*exact, *others):
        place = next((at for name in names for at, text in enumerate(texts) if text == name and not found[at]), None)
        if field not in found and place is not None:
            found[place] = field
    for field in (field for field in _TELLING if field in fields_of(table) and field not in found):
        telling, beside = (set(each.split()) for each in _TELLING[field])
        unknown = {at: set(text.split()) for at, text in enumerate(texts) if not found[at]}
        if places := [at for at, said in unknown.items() if said & telling and said <= telling | beside]:
            found[places[0]] = field
    return ["" if "down" in bare(h) and not is_per_repair(h) else f for h, f in zip(headers, found, strict=True)]


def guess_plan(raw: RawTable, time_unit: TimeUnit, likely: Sequence[str] = (), table: str | None = None) -> Plan:
    """Of tables that fit equally well, the first of `likely` wins."""
    if raw.dialect.header_row == 0:
        is_list = len(raw.columns) > 2 and not all(map(is_number, raw.columns[1]))
        table = table or ("transitions" if is_list else "parameters")
        fields = [*fields_of(table), *[""] * len(raw.headers)][: len(raw.headers)]
    else:
        guesses = {each: _fields(raw, each) for each in dict.fromkeys([*(t for t in likely if t in TABLES), *TABLES])}
        table = table or max(guesses, key=lambda each: _fit(raw, each, guesses[each]))
        fields = guesses[table]
        if "Name" in fields_of(table) and "Name" not in fields and fields[0] in ("", "Description", "Note"):
            fields[0] = "Name"
    return Plan(table, fields, [guess_unit(raw, at, table, field, time_unit) for at, field in enumerate(fields)])


def _fit(raw: RawTable, table: str, fields: list[str]) -> float:
    if table == "transitions":
        return sum(map(bool, fields)) + 1 if {"From", "To"} <= set(fields) else -1
    named = {*fields, *(field for _, _, field in _ends(raw.headers, table).values())}
    return len(named - {"", "Description", "Note"})  # any sheet may have a description


def guess_unit(raw: RawTable, at: int, table: str, field: str, time_unit: TimeUnit) -> str:
    header = raw.headers[at]
    if field == UNCERTAINTY:  # a workbook holds 15% as 0.15, whatever its heading says
        is_small = max(map(abs, _plain_numbers(raw, raw.columns[at])), default=1.0) < 1
        return FRACTION if is_small and (raw.sheets or "%" not in header) else PERCENT
    return _unit_for(header, table, field, time_unit)


def _unit_for(header: str, table: str, field: str, time_unit: TimeUnit) -> str:
    offered = units_of(table, field)
    if PERCENT in offered or not offered:
        return PERCENT if offered and "%" in header else ""
    if field in import_totals.FIELDS:
        return time_unit_in(header) or time_unit
    dimension = columns_of(table)[field].unit
    if bare(header) in _MEAN_TIMES:
        dimension = "time"
    elif dimension is None and "rate" in header.casefold() and unit_in(header):
        dimension = "rate"
    unit = unit_in(header, dimension)
    if unit is None or unit.dimension is None:
        return str(Unit(dimension, time_unit)) if dimension else ""
    return str(Unit(unit.dimension, unit.time or "hour", unit.count))


def _plain_numbers(raw: RawTable, cells: Sequence[Raw]) -> list[float]:
    try:
        numbers = Numbers(raw)
        return [numbers.read(cell) for cell in cells if is_number(cell)]
    except InputError:  # the import itself reports it
        return []
