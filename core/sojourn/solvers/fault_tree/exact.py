"""Exact measures of a fault tree with independent events."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from sojourn.arrays import MEMORY_CHUNK, Floats, chunks
from sojourn.errors import AccuracyError, InputError
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.tree import Events, Tree
from sojourn.watch import Watch

METHOD = "exact, on a decision diagram"
_COSTLY = 150  # events from which one solve takes milliseconds, so that searches should sample sparingly
_TESTS_DRAWN = 3  # intervals of the rarest proof test, which show the sawtooth of a curve
_LIVES = 80  # mean lives of the most durable event, after which all have occurred: exp(-80) is 2e-35
_ORDERS = (7, 11, 20, 40, 100)  # Gauss nodes in a panel, tried in turn; most trees agree on the first two
_TOLERANCE = 1e-9  # relative, between two orders: the promised accuracy
_NEGLIGIBLE = 1e-290  # that gap is relative to at least this, since less is too close to underflow
_DOWN, _UP, _RATE = range(3)
_PARTS = {
    "unavailability": _DOWN,
    "availability": _UP,
    "reliability": _UP,
    "mttf": _UP,
    "failure_frequency": _RATE,
    "mtbf": _RATE,
    "mttr": _RATE,
}


class ExactEvaluator(Evaluator):
    is_read_at_a_time = True

    def __init__(self, tree: Tree, why: str) -> None:
        super().__init__(tree.space)
        self.tree, self.why = tree, why
        self.costly = len(tree.events) > _COSTLY
        self._kinds = {event.kind for event in tree.events}

    def refusal(self, name: str) -> str | None:
        """Why the exact method cannot give this measure, if it cannot."""
        if name == "failure_rate":
            return "failure_rate is a lambda-tau figure. The exact method gives failure_frequency."
        part = _PARTS[Measure(name).base.name]
        if name in ("reliability", "mttf") and self._kinds & {"repairable", "proof-tested"}:
            reason = f"The exact method cannot give {name} where events are repaired, as it sees one moment at a time."
            return reason if self.tree.lambda_tau_obstacle() else f"{reason} Lambda-tau can."
        if self.tree.has_negation and (part == _RATE or name in ("reliability", "mttf")):
            return f"{name} is not available for a tree with not or xor gates, where a repair can cause the top event."
        if (part == _RATE or name == "mttf") and self._kinds <= {"fixed probability"}:
            return f"{name} needs failure rates, and every event has a fixed probability."
        return None

    def check(self, measure: Measure) -> None:
        measure.check_suits("fault_tree")
        if reason := self.refusal(measure.name):
            raise InputError(reason)

    def headline(self) -> list[Measure]:
        names = ["availability", "unavailability"]
        if "proof-tested" in self._kinds:
            names.append("mean_unavailability")
        names.append("failure_frequency")
        if self._kinds <= {"repairable", "fixed probability"}:
            names += ["failures", "mtbf", "mttr"]
        return [Measure(name) for name in [*names, "reliability", "mttf"] if not self.refusal(name)]

    def time_scale(self) -> float | None:
        return _TESTS_DRAWN * float(self.tree.inputs(self.space.nominal[None, :]).interval.max(initial=0.0)) or None

    def is_costly(self, queries: Sequence[Query]) -> bool:
        return self.costly or "proof-tested" in self._kinds

    def undefined(self, measure: Measure) -> str:
        return f"{measure} does not exist: in the long run the top event neither occurs nor lasts."

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        self.tree.diagram(watch)
        events = self.tree.inputs(points)
        groups = defaultdict(list)
        for row, key in enumerate(np.vstack([events.interval, events.first]).T):
            groups[key.tobytes()].append(row)
        values, errors = np.empty((2, len(points), len(queries)))
        for done, rows in enumerate(groups.values()):
            values[rows], errors[rows] = self._alike(events.take(rows), queries, watch.step(done, len(groups)))
        if "proof-tested" in self._kinds and any(query.time == STEADY for query in queries):
            self.warn("cycle-average", "With proof tests, the long run is the average over their cycle (PFDavg).")
        if "never repaired" in self._kinds and any(q.time == STEADY and q.measure.name != "mttf" for q in queries):
            advice = "Give it a repair time, or ask for a time."
            self.warn("never-repaired", f"In the long run, every event that is never repaired has occurred. {advice}")
        return Evaluation(values, errors, (METHOD,) * len(queries))

    def _alike(self, events: Events, queries: Sequence[Query], watch: Watch) -> tuple[Floats, Floats]:
        """For parameter sets with the same tests. Each table is [part, batch, time]."""
        with_rate = any(_PARTS[query.measure.base.name] == _RATE for query in queries)
        moments = sorted({q.time for q in queries if q.time != STEADY and not q.is_accumulated})
        marks = sorted({0.0, *(q.time for q in queries if q.is_accumulated)})
        now = self._at(events, np.array(moments), with_rate, watch)
        if len(marks) > 1:
            totals, totals_error = _converged(
                lambda order: self._totals(events, np.array(marks), order, with_rate, watch)
            )
        if any(query.time == STEADY and query.measure.name != "mttf" for query in queries):
            steady, steady_error = _converged(
                lambda order: self._steady(events, order, with_rate, watch), is_exact=not events.interval.any()
            )
        values, errors = np.empty((2, events.rate.shape[1], len(queries)))
        for column, query in enumerate(queries):
            name, error = query.measure.name, 0.0
            part = _PARTS[query.measure.base.name]
            if query.measure.opposite:
                part = _UP if part == _DOWN else _DOWN
            if name == "mttf":
                found, error = self._mttf(events, watch)
            elif query.time == STEADY:
                with np.errstate(all="ignore"):
                    found = {"mtbf": 1 / steady[_RATE], "mttr": steady[_DOWN] / steady[_RATE]}.get(name, steady[part])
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

    def _at(self, events: Events, times: Floats, with_rate: bool, watch: Watch) -> Floats:
        count, batch = events.rate.shape
        found = np.empty((3, batch, times.shape[-1]))
        for part in chunks(times.shape[-1], count * batch, MEMORY_CHUNK):
            down, up = events.at(times[..., part])
            shape = (count, batch * down.shape[2])
            rates = (events.rate[:, :, None] * up).reshape(shape) if with_rate else None
            top = self.tree.diagram(watch).probability(down.reshape(shape), up.reshape(shape), rates, watch)
            found[:, :, part] = np.maximum(top, 0.0).reshape(3, batch, -1)
        return found

    def _totals(self, events: Events, marks: Floats, order: int, with_rate: bool, watch: Watch) -> Floats:
        nodes, weights, before = schedule.panels(events, marks, order)
        sums = np.cumsum(self._at(events, nodes, with_rate, watch) * weights, axis=2)
        ends = np.searchsorted(before, np.arange(len(marks)), side="right")
        return np.where(ends > 0, sums[:, :, ends - 1], 0.0)

    def _steady(self, events: Events, order: int, with_rate: bool, watch: Watch) -> Floats:
        times, weights = schedule.long_run(events, order)
        return self._at(events, times, with_rate, watch) @ weights

    def _mttf(self, events: Events, watch: Watch) -> tuple[Floats, float]:
        """With no repairs, the area under the probability of being up."""
        endless = self._at(events, np.array([np.inf]), False, watch)[_UP, :, 0] > 0
        marks = np.array([0.0, _LIVES / events.rate[events.rate > 0].min(initial=1.0)])
        life, error = _converged(lambda order: self._totals(events, marks, order, False, watch)[_UP, :, 1])
        return np.where(endless, np.inf, life), error


def _converged(integral: Callable[[int], Floats], *, is_exact: bool = False) -> tuple[Floats, float]:
    """Raises the order of the quadrature until two agree; returns the last and their relative gap.

    If it `is_exact`, the order makes no difference.
    """
    before = integral(_ORDERS[0])
    if is_exact:
        return before, 0.0
    for order in _ORDERS[1:]:
        found = integral(order)
        if (gap := float((np.abs(found - before) / (np.abs(found) + _NEGLIGIBLE)).max())) < _TOLERANCE:
            return found, gap
        before = found
    raise AccuracyError("The average over time does not converge for this tree.")
