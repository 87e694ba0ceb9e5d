"""What is asked of a log, and what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sojourn.files.tables.table import BadRows, list_bad
from sojourn.records.history import Evidence
from sojourn.records.layout import Layout

ALL = "All together"
FIRST_ROWS = 50  # that are shown as they were understood


@dataclass(frozen=True)
class Scope:
    """What was observed, and how to divide it."""

    since: str = ""  # a date, or a time in the log's unit
    until: str = ""
    units: int | None = None  # with those that never failed
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the values to keep, by column
    group_by: str | None = None  # by default the equipment; "" for no groups
    groups_are: Literal["units", "causes"] | None = None  # what the values of those columns describe
    keep_duplicates: bool = False

    @property
    def chosen(self) -> str:
        return ", ".join(f"{header} = {' or '.join(values)}" for header, values in self.where.items())


@dataclass(frozen=True)
class Understood:
    """A row of the file as it was read."""

    number: int
    equipment: str
    start: str
    end: str
    hours: float | None  # down, in a log; running, in a table of lives
    meaning: str


@dataclass(frozen=True)
class Findings:
    source: str
    layout: Layout
    period: str
    chosen: str  # the filter, in words
    together: Evidence
    groups: Sequence[Evidence]
    duplicates: int
    merged: int
    bad: BadRows
    notes: Sequence[str]
    first_rows: Sequence[Understood] = ()
    other_stops: Mapping[str, int] = field(default_factory=dict)  # by equipment, those that are no failures

    @property
    def warnings(self) -> list[str]:
        return [*list_bad(self.bad), *self.notes]
