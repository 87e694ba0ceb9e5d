"""A cell that cannot be read must not take its equipment out of the plant, so the row comes in unfinished."""

from sojourn.model.formula import name_from, unused
from sojourn.model.parameters import Parameter
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.import_plan import columns_of

TABLES = ("subsystems", "events")
_NOTHING = {"-", "--", "–", "—", "none"}
_EITHER = {"n/a", "n.a.", "na"}  # not applicable, or not available
_UNKNOWN = {"?", "tbd", "tba", "tbc", "unknown", "no data"}


def is_mark(text: str) -> bool:
    """Whether it stands in place of a figure. A spreadsheet's errors begin with #."""
    return text.casefold() in _NOTHING | _EITHER | _UNKNOWN or text.startswith("#")


def is_unknown(mark: str) -> bool:
    return mark.casefold() not in _NOTHING | _EITHER


def field_of(table: str, title: str) -> str:
    """The quantity that a column of these tables fills, or ""."""
    columns = columns_of(table)
    return columns[columns[title].follows or title].field if table in TABLES and title in columns else ""


def is_gap(draft: Draft, table: str, row: int, title: str, mark: str) -> bool:
    """Whether a mark leaves a figure missing. A common cause that is "n/a" does not; one that is "tbd" does."""
    record, field = draft.rows(table)[row], field_of(table, title)
    if is_unknown(mark):
        return True
    if table == "subsystems":
        return field.endswith("_rate") or field == "units" or (field == "needed" and record.units != 1)
    others = {"failure_rate": ("probability",), "repair_time": ("probability", "test_interval")}
    return mark.casefold() in _EITHER and field in others and all(getattr(record, f) is None for f in others[field])


def leave_open(draft: Draft, table: str, row: int, title: str) -> None:
    """Where an empty cell would have a meaning, a parameter with no value holds the results back."""
    field, name = field_of(table, title), None
    if table == "events" or not field.endswith("_rate"):
        name = unused(name_from(f"{field} of {draft.rows(table)[row].name}"), draft.names("parameters"), "_")
        draft.append("parameters", Parameter(name, automatic=True))
    draft.put(table, row, **{field: name})
