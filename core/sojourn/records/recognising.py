"""Tells a log of outages from the other tables that a user may bring."""

from sojourn.errors import InputError
from sojourn.files.tables.table import RawTable
from sojourn.records.columns import Column
from sojourn.records.guessing import guess_layout
from sojourn.records.preparing import prepared


def looks_like_log(table: RawTable) -> bool:
    """Whether it has dated rows with an end, a length or a status, in which the same equipment comes up again."""
    try:
        table = prepared(table)
        if not any(Column(table, header).is_date for header in table.headers):
            return False
        guess = guess_layout(table)
    except InputError:
        return False
    start, equipment, layout = guess.role("start"), guess.role("equipment"), guess.layout
    is_dated = start is not None and start.is_date and layout.kind in ("outages", "events")
    has_outages = bool(layout.end or layout.duration or layout.status)
    return is_dated and has_outages and equipment is not None and equipment.repeats
