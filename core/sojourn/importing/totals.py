"""A sheet that counts each item's failures, beside its total running time and downtime."""

import re
from collections.abc import Collection, Mapping, Sequence

from sojourn.errors import InputError
from sojourn.files.tables.numbers import is_number
from sojourn.importing.cells import Cell
from sojourn.importing.headings import bare
from sojourn.importing.targets import Target
from sojourn.model.fields import Meaning
from sojourn.model.units import TimeUnit
from sojourn.quantities.reading import read_quantity

COUNT = Target("@failures", Meaning("Number of failures"))
RUNNING = Target("@running", Meaning("Total running time", "time"))
DOWNTIME = Target("@downtime", Meaning("Total downtime", "time"))
TOTALS = (COUNT, RUNNING, DOWNTIME)
NOTE = "The MTBF is the running time over the failures, with no range. Sum the running time over a row’s units."

_HEADINGS = {
    COUNT.key: r"(total |(no|number|count) (of )?)?(failures|breakdowns|trips)( count)?",
    RUNNING.key: r"(total )?(run|running|operating|operation|service|uptime|runtime)( time)?",
    DOWNTIME.key: r"(total )?(downtime|down time|outage( time)?)|total repair( time)?",
}


def means_among(targets: Collection[Target]) -> dict[str, Target]:
    """By the key of a total, the mean time that it gives. Empty unless a table has both."""
    times = [each for each in targets if each.dimension == "time" and len(each.path) == 1 and each.form != "value"]
    by_role = {each.path[0].meaning.role: each for each in reversed(times)}
    if "failure" in by_role and "repair" in by_role:
        return {RUNNING.key: by_role["failure"], DOWNTIME.key: by_role["repair"]}
    return {}


def find(headers: Sequence[str]) -> dict[int, str]:
    """The columns of totals, if there is both a count and a running time."""
    found: dict[str, int] = {}
    for place, header in enumerate(headers):
        text = "" if re.search(r"\bper\b|/", header) else re.sub(r" \d{4}\b", "", bare(header))  # without its years
        for key, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, text):
                found.setdefault(key, place)
    return {place: key for key, place in found.items()} if COUNT.key in found and RUNNING.key in found else {}


def check(means: Mapping[str, Target], keys: Collection[str]) -> None:
    if (COUNT.key in keys) != (RUNNING.key in keys or DOWNTIME.key in keys):
        raise InputError(f"“{COUNT.title}” goes with “{RUNNING.title}”, “{DOWNTIME.title}” or both.")
    for total in (RUNNING, DOWNTIME):
        if total.key in keys and means[total.key].key in keys:
            raise InputError(f"“{total.title}” and “{means[total.key].title}” say the same. Leave one out.")


def put_means(row: dict[str, Cell], means: Mapping[str, Target], time_unit: TimeUnit) -> None:
    """Puts mean times in place of a row's totals. No failures give no mean."""
    failures = row.pop(COUNT.key, Cell()).text
    count = float(failures) if is_number(failures) else 0
    for key, mean in means.items():
        if key in row:
            total = _total(row.pop(key), time_unit)
            row[mean.key] = Cell(f"{total / count:.12g} {time_unit}" if count > 0 and total is not None else "no data")


def _total(cell: Cell, time_unit: TimeUnit) -> float | None:
    try:
        found = read_quantity(cell.text, time_unit, unit=cell.unit)
    except InputError:
        return None
    return found.parameter.value if found.is_plain and found.dimension == "time" else None
