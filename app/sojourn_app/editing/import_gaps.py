"""A cell that cannot be read must not take its equipment out of the plant, so the row comes in unfinished."""

from sojourn.model.formula import name_from, unused
from sojourn.model.parameters import Parameter
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.import_plan import columns_of

TABLES = ("subsystems", "events")
NOTHING = {"-", "--", "–", "—", "none"}
UNKNOWN = {"n/a", "n.a.", "na", "#n/a", "?", "tbd", "tba", "tbc", "unknown", "no data"}


def field_of(table: str, title: str) -> str:
    """The quantity that a column of these tables fills, or ""."""
    columns = columns_of(table)
    return columns[columns[title].follows or title].field if table in TABLES else ""


def is_needed(draft: Draft, table: str, row: int, title: str) -> bool:
    """Whether "unknown" in this cell leaves a gap. A common cause that is "n/a" does not."""
    record, field = draft.rows(table)[row], field_of(table, title)
    if table == "events":
        others = {"failure_rate": ("probability",), "repair_time": ("probability", "test_interval")}
        return field in others and all(getattr(record, each) is None for each in (field, *others[field]))
    return field in ("units", "needed") or (field.endswith("_rate") and getattr(record, field) is None)


def leave_open(draft: Draft, table: str, row: int, title: str) -> None:
    """Where an empty cell would have a meaning, a parameter with no value holds the results back."""
    field, name = field_of(table, title), None
    if table == "events" or not field.endswith("_rate"):
        name = unused(name_from(f"{field} of {draft.rows(table)[row].name}"), draft.names("parameters"), "_")
        draft.append("parameters", Parameter(name, automatic=True))
    draft.put(table, row, **{field: name})
