"""What the columns of a log hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sojourn.model.units import TimeUnit

Kind = Literal["outages", "events", "times", "service", "totals"]

KINDS: dict[Kind, str] = {
    "outages": "One row for each outage",
    "events": "Starts and ends on separate rows",
    "times": "A list of times to failure",
    "service": "Installations and removals",
    "totals": "Totals of time and failures",
}

# The fields of a Layout that each kind uses, with their titles.
ROLES: dict[Kind, dict[str, str]] = {
    "outages": {
        "equipment": "Equipment",
        "start": "Start",
        "start_clock": "Start, time of day",
        "end": "End",
        "end_clock": "End, time of day",
        "duration": "Duration",
        "count": "Count",
    },
    "events": {
        "equipment": "Equipment",
        "start": "Time",
        "start_clock": "Time of day",
        "status": "Status",
        "count": "Count",
    },
    "times": {
        "equipment": "Equipment",
        "start": "Time",
        "upper": "Interval’s end",
        "end": "Survivors’ time",
        "entry": "Age at entry",
        "status": "Status",
        "count": "Count",
        "survivors": "Survivors’ count",
        "quantity": "Number of units",
        "duration": "Repair time",
    },
    "service": {
        "equipment": "Equipment",
        "start": "Installed",
        "end": "Removed or failed",
        "last_seen": "Last seen running",
        "status": "Status",
        "count": "Count",
    },
    "totals": {
        "equipment": "Equipment",
        "start": "Total time",
        "count": "Failures",
        "quantity": "Number of units",
        "duration": "Down time",
    },
}
ALL_ROLES = tuple(dict.fromkeys(role for roles in ROLES.values() for role in roles))


@dataclass(frozen=True)
class Layout:
    """Columns by their headings. None is still to be guessed, and "" is no column."""

    kind: Kind | None = None
    equipment: str | None = None
    start: str | None = None  # or the time of an event, the time to failure, or a total time
    end: str | None = None  # in a list, the survivors' times
    duration: str | None = None
    status: str | None = None  # what the event is, or whether the time is censored
    count: str | None = None  # how many units or failures a row stands for
    time_unit: TimeUnit | Literal["excel"] | None = None  # of plain numbers
    within: Sequence[str] | None = None  # such as the line, where the equipment's name alone is not enough
    start_clock: str | None = None  # the time of day beside a bare date
    end_clock: str | None = None
    upper: str | None = None  # the failure lies between `start` and this
    entry: str | None = None  # the age at which a unit came under observation
    survivors: str | None = None  # how many units were still running at the row's time
    quantity: str | None = None  # how many units were inspected, or each ran the row's total time
    last_seen: str | None = None  # when a unit that was not removed was last known to run
    failed: Sequence[str] | None = None  # the statuses that are failures
    failed_before: Sequence[str] | None = None  # those of units that had failed by the row's time
    empty_tags: Literal["above", "missing"] | None = None  # what an empty cell of the equipment means
    derates: Literal["count", "skip"] | None = None  # whether a partial outage is a failure
    zero_lengths: Literal["count", "skip"] | None = None  # whether a row with a duration of 0 is one
    orders: Literal["span", "sum", "each"] | None = None  # what the rows of one work order are
    ignore: Sequence[str] | None = None  # columns that say nothing about the rows

    def named_columns(self) -> list[str]:
        """The headings that have a role."""
        return [header for header in (*(getattr(self, role) for role in ALL_ROLES), *(self.within or ())) if header]
