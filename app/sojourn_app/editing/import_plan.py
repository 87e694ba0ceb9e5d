"""Which table a sheet is for and what its columns hold, guessed from the headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from sojourn import InputError
from sojourn.files.tables.numbers import Numbers, is_number, unit_in
from sojourn.files.tables.table import Raw, RawTable, words
from sojourn.model.units import SECONDS, TimeUnit
from sojourn_app.editing.columns import GRIDS
from sojourn_app.editing.grids import Column

TABLES = tuple(table for table, grid in GRIDS.items() if grid.add)
LOWEST, HIGHEST, UNCERTAINTY, UNIT = "Lowest", "Highest", "Uncertainty", "Unit"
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
    "Value": "rate|nominal|failure rate|likeliest|most likely|estimate|mean|mtbf|mttr",
    "Note": "notes|source|comment|comments|description|remarks",
    "Description": "label|equipment description|note|notes|comment",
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
    LOWEST: "low|lower|min|minimum",
    HIGHEST: "high|upper|max|maximum",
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
    "Repair time": ("mttr", _QUALIFYING),
    "Mean repair time τ": ("mttr", _QUALIFYING),
    "Description": ("description desc", "equipment item asset"),
    "Name": ("tag name", "equipment item asset no number id"),
}
_ENDS = {
    **dict.fromkeys(("low", "lower", "lowest", "min", "minimum"), LOWEST),
    **dict.fromkeys(("high", "upper", "highest", "max", "maximum"), HIGHEST),
}
_MEAN_TIMES = {"mtbf", "mttf", "mttr", "mean time"}


@dataclass(frozen=True)
class Plan:
    """By column of the sheet: the field that it fills, or "" to leave it, and the unit of its plain numbers."""

    table: str
    fields: Sequence[str]
    units: Sequence[str]
    as_new: bool = False  # into a new model, though the open one has such a table


def columns_of(table: str) -> dict[str, Column]:
    return {column.title: column for column in GRIDS[table].columns if column.write}


def fields_of(table: str) -> list[str]:
    return list(dict.fromkeys([*columns_of(table), *((UNCERTAINTY, UNIT, LOWEST, HIGHEST) if table in MAIN else ())]))


def units_of(table: str, field: str) -> Sequence[str]:
    column = columns_of(table).get(field)
    if field == UNCERTAINTY:
        return (PERCENT, FRACTION)
    if column and column.unit:
        return (*RATE_UNITS, *SECONDS) if column.unit == "rate" else tuple(SECONDS)
    if column and field == MAIN.get(table):
        return ("", *RATE_UNITS, *SECONDS)
    return ("", PERCENT) if field in ("Probability", "Common cause β", "Worn capacity") else ()


def _bare(header: str) -> str:
    """A heading without its unit."""
    found = words(re.sub(r"[(\[].*|(\bper\b|/|\bin\b).*", "", header, flags=re.IGNORECASE))
    return " ".join(word for place, word in enumerate(found) if word != "%" and not (place and unit_in(f"x {word}")))


def _end(header: str, headers: Sequence[str]) -> tuple[str, str]:
    """The end of a range that a heading names, or "", and the heading without it. Alone, "min" is minutes."""
    has_max = any("max" in words(each) for each in headers)
    for match in reversed(list(re.finditer(r"[^\W_]+", header))):
        if (word := match[0].casefold()) in _ENDS and (word != "min" or has_max):
            rest = re.sub(r"\b(bound|limit|estimate)\b", "", header[: match.start()] + header[match.end() :])
            if word != "min" or not any(unit_in(each) == "minute" for each in headers if "max" in words(each)):
                return _ENDS[word], re.sub(r"\(\s*\)", "", rest)
            has_max = False
    return "", header


def _fields(raw: RawTable, table: str) -> list[str]:
    """A heading such as "MTBF (low)" is never the quantity itself: it is an end of the main one, or left out."""
    ends = [_end(header, raw.headers) for header in raw.headers]
    of = [_match([rest], table)[0] if end and _bare(rest) else "" for end, rest in ends]
    of = [field if field in _quantities(table) else "" for field in of]
    found = _match(["?unknown" if field else header for header, field in zip(raw.headers, of, strict=True)], table)
    for at, (end, _) in enumerate(ends):
        if of[at] and of[at] == main_of(table, found) and end not in found:
            found[at] = end
    return found


def _quantities(table: str) -> list[str]:
    return [title for title, column in columns_of(table).items() if column.unit or title in ("Value", "Probability")]


def main_of(table: str, fields: Sequence[str]) -> str | None:
    """The field that a range or a ± belongs to."""
    return next((each for each in (MAIN.get(table), "MTBF", "Probability") if each in fields), None)


def doubts(raw: RawTable, plan: Plan, time_unit: TimeUnit) -> list[str]:
    """Choices that the headings speak against."""
    found, main = [], main_of(plan.table, plan.fields)
    unit = plan.units[plan.fields.index(main)] if main else f"per {time_unit}"
    for header, field in zip(raw.headers, plan.fields, strict=True):
        rest = _end(header, raw.headers)[1]
        if field in (LOWEST, HIGHEST) and unit_in(rest) and plan.table in MAIN:
            if _unit_for(rest, plan.table, main or MAIN[plan.table], time_unit) != unit:
                found.append(f"“{header}” is read in the unit of the main figure: {unit or time_unit}.")
        elif not field and rest == header and (like := _match([header], plan.table)[0]) in _quantities(plan.table):
            found += [f"“{header}” looks like the {like} too. Check which column is meant."] * (like in plan.fields)
    return found


def _match(headers: Sequence[str], table: str) -> list[str]:
    found, bare = [""] * len(headers), [_bare(header) for header in headers]
    exact = [(field, [_bare(field)]) for field in fields_of(table)]
    if table == "transitions":  # "Value" is the rate unless the sheet has both
        exact.sort(key=lambda each: each[0] == "Value" and "rate" not in bare)
        exact = [each for each in exact if each[0] != "Value" or "rate" in bare]
    others = [(field, _OTHER_NAMES[field].split("|")) for field in fields_of(table) if field in _OTHER_NAMES]
    for field, names in (*exact, *others):
        place = next((at for name in names for at, text in enumerate(bare) if text == name and not found[at]), None)
        if field not in found and place is not None:
            found[place] = field
    for field in (field for field in _TELLING if field in fields_of(table) and field not in found):
        telling, beside = (set(each.split()) for each in _TELLING[field])
        unknown = {at: set(text.split()) for at, text in enumerate(bare) if not found[at]}
        if places := [at for at, said in unknown.items() if said & telling and said <= telling | beside]:
            found[places[0]] = field
    # Downtime in hours a year is not the length of one repair.
    yearly = ("down" in text and re.search(r"\bper\b|/", header) for text, header in zip(bare, headers, strict=True))
    return ["" if is_yearly else field for field, is_yearly in zip(found, yearly, strict=True)]


def guess_plan(raw: RawTable, time_unit: TimeUnit, likely: Sequence[str] = (), table: str | None = None) -> Plan:
    """Of tables that fit equally well, the first of `likely` wins."""
    if raw.dialect.header_row == 0:
        is_list = len(raw.columns) > 2 and not all(map(is_number, raw.columns[1]))
        table = table or ("transitions" if is_list else "parameters")
        fields = [*fields_of(table), *[""] * len(raw.headers)][: len(raw.headers)]
    else:
        guesses = {each: _fields(raw, each) for each in dict.fromkeys([*(t for t in likely if t in TABLES), *TABLES])}
        table = table or max(guesses, key=lambda each: _fit(each, guesses[each]))
        fields = guesses[table]
        if "Name" in fields_of(table) and "Name" not in fields and fields[0] in ("", "Description", "Note"):
            fields[0] = "Name"
    return Plan(table, fields, [guess_unit(raw, at, table, field, time_unit) for at, field in enumerate(fields)])


def _fit(table: str, fields: list[str]) -> float:
    if table == "transitions":
        return sum(map(bool, fields)) + 1 if {"From", "To"} <= set(fields) else -1
    return sum(field not in ("", "Description", "Note") for field in fields)  # any sheet may have a description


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
    unit, column = unit_in(header), columns_of(table)[field]
    if "fpmh" in words(header) or re.search(r"million|10\^?6|1e\+?0?6|10⁶", header.casefold()):
        return "per million hours" if "per million hours" in offered else time_unit
    if "fit" in words(header) or re.search(r"billion|10\^?9|1e\+?0?9|10⁹", header.casefold()):
        return "per billion hours" if "per billion hours" in offered else time_unit
    is_time = column.unit == "time" or _bare(header) in _MEAN_TIMES
    is_rate = column.unit == "rate" or re.search(r"\bper\b|/|rate|⁻¹", header.casefold())
    if is_time or (unit and not is_rate):
        return unit or time_unit
    return f"per {unit or time_unit}" if unit or column.unit else ""


def _plain_numbers(raw: RawTable, cells: Sequence[Raw]) -> list[float]:
    try:
        numbers = Numbers(raw)
        return [numbers.read(cell) for cell in cells if is_number(cell)]
    except InputError:  # the import itself reports it
        return []
