"""Which rows of a log are one failure, and which are several."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import quoted
from sojourn.records.clock import Clock
from sojourn.records.columns import Column, is_blank
from sojourn.records.findings import Scope
from sojourn.records.guesswork import Guess
from sojourn.records.history import merged
from sojourn.records.log import Log, laid_end_to_end, one_for_each_failure
from sojourn.records.questions import Question
from sojourn.records.spans import is_by_day
from sojourn.records.vocabulary import is_known
from sojourn.records.work_orders import repeated_order, with_orders_joined

_MOST_LABELS = 30  # values of a column that may be part of a name


def numbered(values: Iterable[Hashable]) -> Ints:
    """Equal values get equal numbers, in the order in which they first occur."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], dtype=int)


@dataclass(frozen=True)
class Merged:
    failures: Log
    stops: Log  # all the time in which a unit was down
    duplicates: int
    joined: int  # rows that were merged into others


class Merger:
    """Rows can be one failure only if they have one key: the same unit, the same cause and perhaps the same order."""

    def __init__(self, guess: Guess, clock: Clock, scope: Scope, units: Ints, has_repairs: bool) -> None:
        self._guess, self._scope, self._units = guess, scope, units
        layout = guess.layout
        self._labels = [
            each for each in guess.free if not (each.is_date or each.is_clock) and (each.is_whole or not each.is_span)
        ]
        self.causes = [each for each in self._labels if _is_cause(each, has_repairs) and len(each.values) > 1]
        texts = [each.canonical_texts for each in self.causes]
        texts += [guess.column(scope.group_by).texts] if scope.group_by else []
        self._keys = numbered(zip(units.tolist(), *texts, strict=True)) if texts else units.copy()
        has_timed_ends = (
            has_repairs
            if layout.kind == "events"
            else bool(layout.end) and not is_by_day(clock, layout.end, layout.end_clock)
        )
        self._is_by_day = is_by_day(clock, layout.start, layout.start_clock) and not has_timed_ends
        if self._is_by_day or not (has_repairs or clock.is_dated):  # equal times need not be the same moment
            self._keys = self._keys_by_order()

    def _keys_by_order(self) -> Ints:
        """Only the lines of one work order belong together."""
        orders = [each for each in self._labels if each.has("order") and not each.has("type", "work type")]
        texts = orders[0].texts if orders else [""] * len(self._keys)
        return numbered(
            (key, text or row) for row, (key, text) in enumerate(zip(self._keys.tolist(), texts, strict=True))
        )

    def merge(self, log: Log, counted: Flags, counts: Floats, *, is_fleet: bool) -> Merged:
        """`counted` and `counts` go by the rows of the table. In a fleet, the rows' units cannot be told apart."""
        ours = log.part(counted[log.rows])
        ours = ours.part(np.lexsort((ours.ends, ours.starts, self._keys[ours.rows])))
        is_like = np.diff(self._keys[ours.rows]) == 0
        self._question_overlaps(ours, is_like)
        is_twin = np.zeros(len(ours.rows), dtype=bool)
        is_twin[1:] = is_like & (np.diff(ours.starts) == 0) & (ours.ends[1:] == ours.ends[:-1])
        is_kept = is_twin & self._scope.keep_duplicates & ((ours.starts == ours.ends) | is_fleet)
        twins, kept = ours.rows[is_twin & ~is_kept], ours.rows[is_kept]
        log = log.part(~np.isin(log.rows, twins))
        if self._is_by_day and self._guess.layout.duration:
            log = laid_end_to_end(log, self._units)
        if self._guess.layout.count:
            log = one_for_each_failure(log, counts)
        rows = int(counted[log.rows].sum())
        if not self._guess.layout.count and not len(kept):
            log = self._with_orders_joined(log, counted)
        ours = log.part(counted[log.rows])
        is_apart = (counts[ours.rows] > 1) | np.isin(ours.rows, kept) | is_fleet
        failures = merged(ours, np.where(is_apart, -1 - np.arange(len(ours.rows)), self._keys[ours.rows]))
        stops = log if is_fleet else merged(log, self._units[log.rows])
        return Merged(failures, stops, len(twins), rows - len(failures.rows))

    def _with_orders_joined(self, log: Log, counted: Flags) -> Log:
        if self._guess.layout.orders == "each" or not (order := repeated_order(self._labels)):
            return log
        texts = [each.canonical_texts for each in self.causes if _is_cause(each, has_repairs=True)]
        texts += [self._guess.column(self._scope.group_by).texts] if self._scope.group_by else []
        numbers = [row if is_blank(text) else text for row, text in enumerate(order.texts)]
        jobs = numbered(zip(self._units.tolist(), numbers, *texts, strict=True))
        return with_orders_joined(self._guess, order, log, counted, jobs)

    def _question_overlaps(self, ours: Log, is_like: Flags) -> None:
        """Outages that overlap may be of two units, if they differ in a column that is not understood."""
        places = np.flatnonzero(is_like & (ours.starts[1:] < ours.ends[:-1]))
        if self._guess.given.within is not None or not self._guess.layout.equipment or not len(places):
            return
        pairs = list(zip(ours.rows[places].tolist(), ours.rows[places + 1].tolist(), strict=True))
        for column in self._labels:
            is_label = not is_known(column.header) and not column.is_index and len(column.values) <= _MOST_LABELS
            if is_label and 2 * sum(column.texts[a] != column.texts[b] for a, b in pairs) > len(pairs):
                text = f"Outages of one name overlap, but differ in {column.shown()}. Does that tell units apart?"
                headers = (*(self._guess.layout.within or ()), column.header)
                choices = {**dict(zip(headers, headers, strict=True)), "": "No: one name is one unit"}
                raise Question(text, "within", choices, is_multiple=True, suggested=headers)

    @property
    def notes(self) -> list[str]:
        listed = " or ".join(quoted(each.header) for each in self.causes)
        return [f"Rows that differ in {listed} are distinct failures."] if listed else []


def _is_cause(column: Column, has_repairs: bool) -> bool:
    """With no repairs nothing overlaps, and only a row that repeats another is a duplicate."""
    if column.has("cause") and not column.has("remark", "other figure", "order", "duration"):
        return True
    return not has_repairs and not column.is_number and not column.has("order", "person", "status")
