"""What the window and the report need to know of a kind of study."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from sojourn import Project, Study
from sojourn.model.measures import Measure
from sojourn_app.presentation import measures
from sojourn_app.presentation.sheets import Sheet


@dataclass(frozen=True)
class Kind:
    title: str
    sheets: Callable[[Project, Study, Any], Iterable[Sheet]]  # of an outcome, the main one first
    verdict: Callable[[Project, Study, Any], str]  # the answer in a sentence or two
    cases: tuple[int, int] = (1, 1)  # the fewest and the most
    measures: int = 1  # the most
    steps: tuple[int | None, ...] = ()  # for each range that it can take: the usual number of steps, if it has any
    has_goal: bool = False  # and a limit, and a worst case in place of ranges


def measure_title(study: Study) -> str:
    """In the middle of a sentence."""
    title = Measure.parse(study.measures[0]).title
    return title[0].lower() + title[1:]


def axis_of(project: Project, measure: str, time: float | str | None = None) -> str:
    return measures.title_of(measure, None if time == "steady" else time, project.time_unit)


def is_downtime(measure: str, time: float | str | None) -> bool:
    """Whether a change in it is best told in hours a year."""
    parsed = Measure.parse(measure)
    return parsed.base.name in ("availability", "unavailability") and (parsed.accumulates or time in (None, "steady"))
