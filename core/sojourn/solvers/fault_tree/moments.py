"""The measures that follow from the top's probability at each moment, which the diagram gives exactly."""

from collections.abc import Callable, Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.evaluator import SIMULATION, Evaluation
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.inner import InnerCurve
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.watch import Watch

METHOD = "exact, on a decision diagram"
_LIVES = 80  # mean lives of the most durable event, after which all have occurred: exp(-80) is 2e-35
_DOWN, _UP, RATE = range(3)
PARTS = {
    "unavailability": _DOWN,
    "availability": _UP,
    "reliability": _UP,
    "mttf": _UP,
    "failure_frequency": RATE,
    "mtbf": RATE,
    "mttr": RATE,
}


class Moments:
    """Its reliability and MTTF hold only where the top, once it has occurred, never goes away."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree

    @property
    def is_sampled(self) -> bool:
        return any(model.evaluator.is_random for model in self._tree.inner.values())

    def averages(self, queries: Sequence[Query]) -> bool:
        """Whether any of these is an integral over time. Only parameter sets with the same tests then go together."""
        is_tested = any(event.test_interval is not None for event in self._tree.events)
        return any(q.is_accumulated or q.measure.name == "mttf" or (is_tested and q.time == STEADY) for q in queries)

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        self._tree.diagram(watch)
        events = self._tree.inputs(points, watch)
        groups = schedule.alike(events) if self.averages(queries) else [list(range(len(points)))]
        values, errors = np.empty((2, len(points), len(queries)))
        for done, rows in enumerate(groups):
            step = watch.step(done, len(groups))
            own = events if len(groups) == 1 else self._tree.inputs(points[rows], step)
            values[rows], errors[rows] = self._alike(own, queries, step)
            errors[rows] += self._inherited_errors(own, queries, values[rows], step.held_at(1.0))
        return Evaluation(values, errors, (SIMULATION if self.is_sampled else METHOD,) * len(queries))

    def _inherited_errors(self, events: Events, queries: Sequence[Query], values: Floats, watch: Watch) -> Floats:
        """How far the errors of the inner models move the results."""
        errors = np.zeros_like(values)
        for curve in {id(each): each for each in events.curves.values() if isinstance(each, InnerCurve)}.values():
            curve.is_nudged = True
            with np.errstate(invalid="ignore"):
                errors += np.nan_to_num(np.abs(self._alike(events, queries, watch)[0] - values), posinf=0.0)
            curve.is_nudged = False
        return errors

    def _alike(self, events: Events, queries: Sequence[Query], watch: Watch) -> tuple[Floats, Floats]:
        """For parameter sets with the same tests. Each table is [part, batch, time]."""
        with_rate = any(PARTS[query.measure.base.name] == RATE for query in queries)
        moments = sorted({q.time for q in queries if q.time != STEADY and not q.is_accumulated})
        marks = sorted({0.0, *(q.time for q in queries if q.is_accumulated)})
        now = self._now(events, np.array(moments), with_rate, watch)
        if len(marks) > 1:
            totals, totals_error = self._converged(
                lambda order: self._totals(events, np.array(marks), order, with_rate, watch),
                schedule.INNER_TOLERANCE if self._tree.inner else schedule.TOLERANCE,
                is_exact=self.is_sampled,
            )
        if any(query.time == STEADY and query.measure.name != "mttf" for query in queries):
            steady, steady_error = self._converged(
                lambda order: self._steady(events, order, with_rate, watch),
                schedule.TOLERANCE,
                is_exact=not events.modes.interval.any(),
            )
        values, errors = np.empty((2, now.shape[1], len(queries)))
        for column, query in enumerate(queries):
            name, error = query.measure.name, 0.0
            part = PARTS[query.measure.base.name]
            if query.measure.opposite:
                part = _UP if part == _DOWN else _DOWN
            if name == "mttf":
                found, error = self._mttf(events, watch)
            elif query.time == STEADY:
                with np.errstate(all="ignore"):
                    found = {"mtbf": 1 / steady[RATE], "mttr": steady[_DOWN] / steady[RATE]}.get(name, steady[part])
                error = 2 * steady_error
            elif query.is_accumulated and not query.time:
                found = np.zeros(len(values))
            elif query.is_accumulated:
                found, error = totals[part, :, marks.index(query.time)] / query.divisor, totals_error
            else:
                found = now[part, :, moments.index(query.time)]
            values[:, column] = np.minimum(found, 1.0) if query.measure.kind.unit == "probability" else found
            errors[:, column] = np.nan_to_num(found, posinf=0.0) * (error + events.rounding)
        return values, errors

    def _converged(
        self, integral: Callable[[int], Floats], tolerance: float, *, is_exact: bool
    ) -> tuple[Floats, float]:
        return schedule.converged(integral, tolerance, is_exact=is_exact)

    def _now(self, events: Events, times: Floats, with_rate: bool, watch: Watch) -> Floats:
        return self._tree.top_at(events, times, with_rate, watch)

    def _totals(self, events: Events, marks: Floats, order: int, with_rate: bool, watch: Watch) -> Floats:
        nodes, weights, before = schedule.panels(schedule.Calendar.of(events), marks, order)
        sums = np.cumsum(self._tree.top_at(events, nodes, with_rate, watch) * weights, axis=2)
        ends = np.searchsorted(before, np.arange(len(marks)), side="right")
        return np.where(ends > 0, sums[:, :, ends - 1], 0.0)

    def _steady(self, events: Events, order: int, with_rate: bool, watch: Watch) -> Floats:
        times, weights = schedule.long_run(schedule.Calendar.of(events), order)
        return self._tree.top_at(events, times, with_rate, watch) @ weights

    def _mttf(self, events: Events, watch: Watch) -> tuple[Floats, float]:
        """With no repairs, the area under the probability of being up."""
        endless = self._tree.top_at(events, np.array([np.inf]), False, watch)[_UP, :, 0] > 0
        rates = events.modes.rate
        spans = [_LIVES / rates[rates > 0].min()] if rates.any() else []
        spans += [life.span(_LIVES) for life in events.lives]
        marks = np.unique([0.0, min(spans, default=1.0), max(spans, default=1.0)])
        life, error = schedule.converged(lambda order: self._totals(events, marks, order, False, watch)[_UP, :, -1])
        return np.where(endless, np.inf, life), error
