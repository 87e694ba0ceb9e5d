"""One simulated history as a timeline, so that the rules can be seen at work."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import partial

import numpy as np

from sojourn.model.units import SYMBOLS, convert_time
from sojourn.solvers.plant.simulation.timeline import Doing, Stretch, Timeline
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import losses
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.presentation.sheets import Boxes, Cell, Chart, Line, Table
from sojourn_app.presentation.tabs import Make

TIMELINE = "Timeline"
_FIRST_YEARS = 3  # on the timeline that opens first
_MOST_LANES, _MOST_TANKS = 6, 1  # that a small screen has room for
_MOST_EVENTS = 2000  # in the table
_OUTPUT_HEIGHT = 1.6  # in lanes
_LANE_FILL = 0.76
_LONGEST_NAME = 26
_STANDING_BY = "standing by"
_LOOKS: dict[Doing, tuple[str, int, float]] = {  # the words, the colour and its strength
    "spare": (_STANDING_BY, losses.BLOCK, 0.18),
    "idle": (_STANDING_BY, losses.BLOCK, 0.18),
    "worn": ("worn", losses.OTHERS, 0.4),
    "task": ("planned work", losses.PLANNED, 0.75),
    "service": ("planned work", losses.PLANNED, 0.75),
    "delay": ("delay", losses.TOO_SMALL, 0.75),
    "no part": ("no part", losses.WAITING_FOR_PARTS, 0.75),
    "no crew": ("no crew", losses.WAITING_FOR_CREW, 0.75),
    "repair": ("repair", losses.FAILURE, 0.85),
}
_Extent = tuple[float, float, float, float]


def timeline(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    return _timeline(figures, 0.0, _FIRST_YEARS * figures.plant.year)


def single_years(analysis: Analysis) -> dict[str, Make]:
    figures = figures_of(analysis)
    told = [end for end in figures.year_ends if figures.history and end - figures.plant.year < figures.history.end]
    return {f"Year {year}": partial(_one_year, year) for year in range(1, len(told) + 1)}


def _one_year(year: int, analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    return _timeline(figures, (year - 1) * figures.plant.year, year * figures.plant.year, TIMELINE)


def _timeline(figures: Figures, start: float, end: float, back: str = "") -> Chart | None:
    if (history := figures.history) is None:
        return None
    end, day = min(end, history.end), convert_time(1, figures.plant.project.time_unit, "day")
    stretches = [each for each in history.stretches if each.start < end and each.end > start]
    busy = _busiest(figures, history, stretches)
    lanes = {name: -index - 1.0 for index, name in enumerate(busy[:_MOST_LANES])}
    units = dict(zip((row.name for row in figures.model.subsystems), figures.plant.units.tolist(), strict=True))

    extents: defaultdict[tuple[str, int, float], list[_Extent]] = defaultdict(list)
    for each in stretches:
        if each.name in lanes:
            count = units[each.name] if each.unit else 1
            top = lanes[each.name] + _LANE_FILL * (0.5 - ((each.unit or 1) - 1) / count)
            left, right = max(each.start, start) * day, min(each.end, end) * day
            extents[_LOOKS[each.doing]].append((left, right, top - _LANE_FILL / count, top))
    boxes = [Boxes(extents[look], *look) for look in dict.fromkeys(_LOOKS.values()) if look in extents]

    times, outputs = _output(history, start, end)
    lines = [Line([time * day for time in times], [_OUTPUT_HEIGHT * output for output in outputs])]
    lowest = {name: min(_stock(history, name, start, end)[1]) for name in history.stocks}
    tanks = sorted((name for name in lowest if lowest[name] < 1), key=lambda name: lowest[name])[:_MOST_TANKS]
    ticks = [(_OUTPUT_HEIGHT, "Output 100%"), (0.0, "0%"), *((lane, _short(name)) for name, lane in lanes.items())]
    for index, name in enumerate(tanks):
        lane = -len(lanes) - index - 1.0
        times, stocks = _stock(history, name, start, end)
        heights = [lane + _LANE_FILL * (stock - 0.5) for stock in stocks]
        lines.append(Line([time * day for time in times], heights, colour=losses.TOO_SMALL))
        ticks.append((lane, f"Stock: {_short(name)}"))

    title = "One possible history"
    if len(busy) > _MOST_LANES:
        title += f": the {_MOST_LANES} items that mattered most, of {len(busy)}"
    tip = "One of the simulated histories, not a forecast. Turn the wheel to zoom, and drag to move along."
    axis = "Days from the start"
    return Chart("history", title, axis, "", lines, boxes=boxes, y_ticks=ticks, can_zoom=True, tip=tip, back=back)


def _busiest(figures: Figures, history: Timeline, stretches: list[Stretch]) -> list[str]:
    """The rows and tasks that were out. Those out while most output was lost come first, in the order of the tables."""
    times = [*(step.time for step in history.steps), history.end]
    lost_since_start = np.cumsum([0.0, *(np.diff(times) * [1 - step.output for step in history.steps])])
    out = [each for each in stretches if _LOOKS[each.doing][0] != _STANDING_BY]
    before = np.interp([each.start for each in out], times, lost_since_start)
    after = np.interp([each.end for each in out], times, lost_since_start)
    lost: defaultdict[str, float] = defaultdict(float)
    for each, meanwhile in zip(out, (after - before).tolist(), strict=True):
        lost[each.name] += meanwhile
    ranked = sorted(lost, key=lambda name: -lost[name])
    in_order = [*(task.name for task in figures.model.tasks), *(row.name for row in figures.model.subsystems)]
    return sorted(ranked[:_MOST_LANES], key=in_order.index) + ranked[_MOST_LANES:]


def _output(history: Timeline, start: float, end: float) -> tuple[list[float], list[float]]:
    """The corners of its steps."""
    level = next((step.output for step in reversed(history.steps) if step.time <= start), 1.0)
    times, outputs = [start], [level]
    for step in history.steps:
        if start < step.time < end:
            times += [step.time, step.time]
            outputs += [outputs[-1], step.output]
    return [*times, end], [*outputs, outputs[-1]]


def _stock(history: Timeline, name: str, start: float, end: float) -> tuple[list[float], list[float]]:
    times, stocks = zip(*history.stocks[name], strict=True)
    first, last = np.interp([start, end], times, stocks).tolist()
    corners = [(start, first), *(corner for corner in history.stocks[name] if start < corner[0] < end), (end, last)]
    return [time for time, _ in corners], [stock for _, stock in corners]


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 7]}…{name[-6:]}"


def events(analysis: Analysis) -> Table | None:
    if (history := figures_of(analysis).history) is None:
        return None
    stretches = [each for each in history.stretches if _LOOKS[each.doing][0] != _STANDING_BY]
    times, symbol = [step.time for step in history.steps], SYMBOLS[analysis.project.time_unit]
    rows: list[list[Cell]] = []
    for each in stretches[:_MOST_EVENTS]:
        first, last = bisect_right(times, each.start), bisect_left(times, each.end)
        least = min((step.output for step in history.steps[max(first - 1, 0) : last]), default=1.0)
        rows.append([each.start, each.name, each.unit, _LOOKS[each.doing][0], each.end - each.start, 100 * least])
    headers = [f"From [{symbol}]", "Equipment or task", "Unit", "What", f"For [{symbol}]", "Least plant output [%]"]
    title = "Events of one possible history"
    if len(stretches) > _MOST_EVENTS:
        title += f": the first {_MOST_EVENTS:,} of {len(stretches):,}"
    return Table("history", title, headers, rows, digits=5, rough=[headers[4]]) if rows else None
