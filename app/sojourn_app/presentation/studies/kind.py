"""What the window and the report need to know of a kind of study."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from sojourn import Project, Study, Vary
from sojourn.arrays import Floats
from sojourn.model.measures import Measure
from sojourn.model.project import Model
from sojourn_app.presentation import measures
from sojourn_app.presentation.sheets import Sheet

INTERVAL = "simulation’s 95% interval"  # in a chart's key
MOST_BARS = 20

_AROUND = 4  # a close-up reaches this factor to either side of the answer
_FEWEST_POINTS = 4  # that make a close-up
_WIDE = 100  # ends further apart than this factor call for a log scale


@dataclass(frozen=True)
class Kind:
    title: str
    sheets: Callable[[Project, Study, Any], Iterable[Sheet]]  # of an outcome, the main one first
    verdict: Callable[[Project, Study, Any], str]  # the answer in a sentence or two
    first_measure: Callable[[Project, Model], tuple[str, float | None]] | None = None  # and time, of a new study
    cases: tuple[int, int] = (1, 1)  # the fewest and the most
    measures: int = 1  # the most
    steps: tuple[int | None, ...] = ()  # for each range that it can take: the usual number of steps, if it has any
    has_goal: bool = False  # and a limit, and a worst case in place of ranges
    has_options: bool = False  # a table of things to buy, in a form of its own
    decision: Callable[[Project, Study, Any], str] = lambda *_: ""  # what it says to do, for page 1 of a report


def measure_title(study: Study) -> str:
    """In the middle of a sentence."""
    title = Measure.parse(study.measures[0]).title
    return title[0].lower() + title[1:]


def axis_of(project: Project, measure: str, time: float | str | None = None) -> str:
    return measures.title_of(measure, None if time == "steady" else time, project.time_unit)


def curve_views(axis: Vary, x: Floats, answers: Sequence[float]) -> list[Vary]:
    """The stretches of a range to draw: that around the answers if they would be lost in the whole, then the whole."""
    lowest = float(x[x > 0].min(initial=axis.high))
    is_wide = axis.low >= 0 and axis.high > _WIDE * lowest
    if answers and min(answers) > 0:
        low, high = max(axis.low, min(answers) / _AROUND), min(axis.high, max(answers) * _AROUND)
        if high - low < (axis.high - axis.low) / 2 and ((low <= x) & (x <= high)).sum() >= _FEWEST_POINTS:
            whole = replace(axis, low=lowest, log=True) if is_wide else axis
            return [replace(axis, low=low, high=high, log=high > _WIDE * low), whole]
    return [axis]
