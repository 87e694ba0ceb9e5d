"""The table of planned work, and when that work falls."""

import dataclasses
import math
from typing import NamedTuple

from sojourn.model.equipment import EquipmentModel, Task
from sojourn.model.formula import unused
from sojourn.model.units import convert_time
from sojourn_app.editing.draft import Draft, Instead
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.editing.plausible import INTERVAL, OUTAGE, Plausible
from sojourn_app.kinds.equipment import parts
from sojourn_app.kinds.equipment.parts import TASKS
from sojourn_app.kinds.equipment.resources import part_names

_TASK = FieldColumns(TASKS, Task)
_WHOLE_PLANT = "whole plant"


def _add(draft: Draft) -> int:
    return draft.append(TASKS, Task(unused("overhaul", parts.taken_names(draft))))


def _with_offer(column: Column) -> Column:
    """Once the first task has its numbers, offers the rules that real plants work by."""

    def write(draft: Draft, row: int, text: str) -> None:
        assert column.write and isinstance(draft.model, EquipmentModel)
        had_work = any(map(_has_numbers, draft.rows(TASKS)))
        column.write(draft, row, text)
        if not had_work and _has_numbers(draft.rows(TASKS)[row]) and draft.model.stops_when_failed is True:
            draft.notes.append("A failure that stops this plant also pauses its other repairs. In most, they go on.")
            draft.instead = Instead("Let repairs go on, first come first served", _as_real_plants_work)

    return dataclasses.replace(column, write=write)


def _has_numbers(task: Task) -> bool:
    return task.every is not None and task.duration is not None


def _as_real_plants_work(draft: Draft) -> None:
    """A list starts otherwise, for the sake of its exact answer. With planned work it is simulated anyway."""
    draft.put("model", 0, stops_when_failed="ageing", repair_order="first-come")


def _plausible_interval(lookup: Lookup, task: Task) -> Plausible:
    return INTERVAL.longer_than(lookup.hours(lookup.nominal(task.duration)), "the work itself")


def _plausible_duration(lookup: Lookup, task: Task) -> Plausible:
    return OUTAGE.shorter_than(lookup.hours(lookup.nominal(task.every)), "its interval")


def _set_on(draft: Draft, row: int, text: str) -> None:
    plant = parts.arrangement(draft)
    is_whole = text.strip().lower() in (_WHOLE_PLANT, "plant", "all") and text.strip() not in plant.parts
    draft.put(TASKS, row, on=() if is_whole else parts.listed(plant, text))


MAINTENANCE = Grid(
    TASKS,
    "task",
    [
        name_column(
            lambda draft, row, text: parts.rename(draft, TASKS, row, text),
            "Such as overhaul or pump service. Renaming updates every use.",
            width=18,
        ),
        _with_offer(
            _TASK.long_time(
                "every",
                "From one start to the next, such as 2 yr. By age: the running time between services.",
                plausible=_plausible_interval,
            )
        ),
        _with_offer(
            _TASK.long_time(
                "duration", "How long the equipment is out each time, such as 3 wk.", plausible=_plausible_duration
            )
        ),
        _TASK.names(
            "on",
            "The equipment or trains that it takes out, such as pump A, fan. Empty: the whole plant.",
            write=_set_on,
            suggests=lambda lookup: [_WHOLE_PLANT, *part_names(lookup)],
            if_empty=_WHOLE_PLANT,
        ),
        _TASK.choice(
            "by",
            "calendar: everything under it is out together, on fixed dates. age: one unit at a time, once it has run "
            "for the interval.",
        ),
        _TASK.long_time(
            "first",
            "When it first starts, counted from today. Stagger trains with this. Empty: after one interval.",
            applies=lambda task: task.by == "calendar" or task.first is not None,
        ),
        _TASK.percentage(
            "restoration", "How much of each unit’s age it takes off. 100%: as good as new. 0%: only an inspection."
        ),
    ],
    _add,
    lambda draft, rows: parts.erase(draft, [draft.rows(TASKS)[row].name for row in rows]),
    heading="Maintenance",
    invitation="Planned work: overhauls by the calendar, and services by running hours.",
)


class Lane(NamedTuple):
    """A task on the calendar, at its nominal values and in years."""

    row: int
    name: str
    first: float
    every: float
    duration: float
    is_by_age: bool  # its dates then depend on failures and standby, and are only the soonest possible
    words: str

    def count(self, years: float) -> int:
        """How often it starts within that time."""
        return max(0, math.ceil((years - self.first) / self.period))

    @property
    def period(self) -> float:
        """A unit does not age while it is being serviced."""
        return self.every + self.duration if self.is_by_age else self.every


def lanes(lookup: Lookup) -> list[Lane]:
    """Of the tasks that have their numbers."""
    found, unit = [], lookup.project.time_unit
    for row, task in enumerate(lookup.rows(TASKS)):
        every, duration, first = map(lookup.nominal, (task.every, task.duration, task.first))
        if every is None or duration is None or not (0 < every < math.inf and 0 <= duration < math.inf):
            continue
        is_by_age = task.by == "age"
        first = every if first is None or is_by_age or not math.isfinite(first) else first
        words = f"{lookup.nominal_as_typed(task, 'duration')} every {lookup.nominal_as_typed(task, 'every')}"
        start = lookup.nominal_as_typed(task, "every" if first == every else "first")
        words += " of running, so the dates are rough" if is_by_age else f", first after {start}"
        first, every, duration = (convert_time(time, unit, "year") for time in (first, every, duration))
        found.append(Lane(row, task.name, first, every, duration, is_by_age, words))
    return found


def years_shown(lookup: Lookup, shown: list[Lane]) -> float:
    """The study period, or else whole years in which every task comes round twice."""
    if period := lookup.project.study_period:
        return convert_time(period, lookup.project.time_unit, "year")
    return math.floor(max((lane.first + lane.period + lane.duration for lane in shown), default=0)) + 1
