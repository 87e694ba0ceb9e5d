"""A sheet that counts each item's failures, beside its total running time and downtime."""

import re
from collections.abc import Mapping, Sequence

from sojourn import InputError
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Raw, text_of
from sojourn.model.units import TimeUnit
from sojourn.quantities.vocabulary import UNIT_WORDS
from sojourn_app.editing import typed
from sojourn_app.editing.headings import bare

COUNT, RUNNING, DOWNTIME = FIELDS = ("Number of failures", "Total running time", "Total downtime")
REPAIR = {"subsystems": "Repair time", "events": "Mean repair time τ"}
NOTE = "The MTBF is the running time over the failures, with no range. Sum the running time over a row’s units."

_HEADINGS = {
    COUNT: r"(total |(no|number|count) (of )?)?(failures|breakdowns|trips)( count)?",
    RUNNING: r"(total )?(run|running|operating|operation|service|uptime|runtime)( time)?",
    DOWNTIME: r"(total )?(downtime|down time|outage( time)?)|total repair( time)?",
}


def find(headers: Sequence[str]) -> dict[int, str]:
    """The columns of totals, if there is both a count and a running time."""
    named = {at: re.sub(r" \d{4}\b", "", bare(h)) for at, h in enumerate(headers) if not re.search(r"\bper\b|/", h)}
    found = {
        field: at
        for field, pattern in _HEADINGS.items()
        for at, text in reversed(named.items())
        if re.fullmatch(pattern, text)
    }
    return {at: field for field, at in found.items()} if COUNT in found and RUNNING in found else {}


def check(table: str, fields: Sequence[str]) -> None:
    if (COUNT in fields) != (RUNNING in fields or DOWNTIME in fields):
        raise InputError(f"“{COUNT}” goes with “{RUNNING}”, “{DOWNTIME}” or both.")
    for total, mean in ((RUNNING, "MTBF"), (DOWNTIME, REPAIR.get(table))):
        if total in fields and mean in fields:
            raise InputError(f"“{total}” and “{mean}” say the same. Leave one out.")


def _time(cell: Raw, unit: TimeUnit, numbers: Numbers) -> float | None:
    if is_number(cell):
        return numbers.read(cell)
    try:
        return typed.read_time(text_of(cell), unit)
    except InputError:
        return None


def as_means(table: str, cells: dict[str, Raw], units: Mapping[str, str], numbers: Numbers) -> dict[str, Raw]:
    """The row with mean times in place of totals. No failures give no mean."""
    count = numbers.read(cells[COUNT]) if is_number(cells.get(COUNT, "")) else 0
    row = {field: cell for field, cell in cells.items() if field not in FIELDS}
    for total, mean in ((RUNNING, "MTBF"), (DOWNTIME, REPAIR.get(table, ""))):
        if total in cells:
            time = _time(cells[total], UNIT_WORDS[units[total]], numbers)
            row[mean] = f"{time / count:.12g} {units[total]}" if count > 0 and time is not None else "no data"
    return row
