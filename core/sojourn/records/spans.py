"""When each outage ends: by its stated end, by its duration, or by both if they agree."""

import math

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import AmbiguityError, quoted
from sojourn.model.units import SECONDS
from sojourn.records.clock import Clock
from sojourn.records.columns import Column
from sojourn.records.layout import Layout
from sojourn.records.questions import Question

_ROUNDING = 0.051  # hours: a duration to one decimal, or a clock to the minute
_NEGLIGIBLE = 0.01  # of all down time, such as the hour that a change of the clocks adds


def stated_ends(clock: Clock, layout: Layout, starts: Floats) -> Floats:
    """A bare time of day is the next such after the start. The year 9999 stands for no end."""
    header = layout.end or ""
    if _is_bare_clock(clock, layout):
        hours = clock.times_of_day(header, math.inf)
        return np.where(np.isinf(hours), hours, starts + np.round(np.nan_to_num(hours, posinf=0) - starts, 6) % 24)
    return clock.moments(header, math.inf, layout.end_clock)


def _is_bare_clock(clock: Clock, layout: Layout) -> bool:
    return clock.is_dated and Column(clock.table, layout.end or "").is_clock


def is_by_day(clock: Clock, header: str | None, beside: str | None) -> bool:
    """Whether a column's times are known only to the day."""
    column = Column(clock.table, header or "")
    return clock.is_dated and not beside and (column.is_day or (column.is_whole and not column.is_clock))


def fitting_lengths(clock: Clock, layout: Layout, spans: Floats) -> tuple[Floats, Flags]:
    """The durations, and the rows where they are not end minus start. A unit that is not named is the one that fits.

    A duration that cannot be read does not spoil its row, which still has its end.
    """
    header = layout.duration or ""

    def compared(unit: str | None) -> tuple[Floats, Flags]:
        lengths = Clock(clock.table, layout.start or "", unit, fills_gaps=True).lengths(header, math.nan)
        with np.errstate(invalid="ignore"):
            gaps = np.abs(lengths - spans)
            if _is_bare_clock(clock, layout):  # the clock cannot show whole days
                gaps = np.where(lengths > spans, np.abs((gaps + 12) % 24 - 12), gaps)
        return lengths, np.isfinite(gaps) & (gaps > _ROUNDING) & (lengths != 0)

    try:
        return compared(clock.unit_of(header))
    except AmbiguityError as error:
        if error.setting != "time_unit":
            raise
    return min(map(compared, ("hour", *(unit for unit in SECONDS if unit != "hour"))), key=lambda each: each[1].sum())


def outage_ends(clock: Clock, layout: Layout, starts: Floats, notes: list[str], *, may_ask: bool) -> Floats:
    if not layout.end:
        return starts + clock.lengths(layout.duration, math.inf) if layout.duration else starts
    ends = stated_ends(clock, layout, starts)
    if not layout.duration:
        return ends
    spans = ends - starts
    if is_by_day(clock, layout.end, layout.end_clock) or is_by_day(clock, layout.start, layout.start_clock):
        lengths = clock.lengths(layout.duration, math.inf)  # the dates only say roughly when
        differs = np.isfinite(lengths) & (lengths > spans + 24)
        found = starts + lengths
    else:
        lengths, differs = fitting_lengths(clock, layout, spans)
        is_fuller = (np.isinf(ends) & (lengths > 0)) | (
            _is_bare_clock(clock, layout) & (lengths > spans + 12) & ~differs
        )
        found = np.where(is_fuller, starts + lengths, ends)
    differs &= clock.matters
    if not differs.any():
        return found
    row = int(np.flatnonzero(differs)[np.argmax(np.abs(lengths[differs] - spans[differs]))])
    text = (
        f"{quoted(layout.duration)} is not the time from {quoted(layout.start)} to {quoted(layout.end)} in "
        f"{differs.sum():,} of {len(differs):,} rows. Row {clock.table.numbers[row]} has "
        f"{quoted(clock.table.texts(layout.duration)[row])} against {spans[row]:.4g} h."
    )
    whole = np.abs(spans[np.isfinite(spans) & clock.matters]).sum()
    if may_ask and np.abs(lengths[differs] - spans[differs]).sum() > _NEGLIGIBLE * whole:
        choices = {layout.duration: f"Go by {layout.duration}", "": f"Go by {layout.end}"}
        raise Question(f"{text} Which is the down time?", "duration", choices)
    notes.append(text)
    return found
