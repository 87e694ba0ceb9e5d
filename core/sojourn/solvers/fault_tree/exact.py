"""Exact measures of a fault tree with independent events."""

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np

from sojourn.arrays import MEMORY_CHUNK, Floats, chunks
from sojourn.errors import AccuracyError, InputError, quoted
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.evaluator import NOISE, SIMULATION, Evaluation, Evaluator
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.inner import InnerCurve
from sojourn.solvers.fault_tree.tree import NEGATING_GATES, Tree, named
from sojourn.watch import Watch

METHOD = "exact, on a decision diagram"
_COSTLY = 150  # events from which one solve takes milliseconds, so that searches should sample sparingly
_TESTS_DRAWN = 3  # intervals of the rarest proof test, which show the sawtooth of a curve
_LIVES_DRAWN = 3  # as a cumulative hazard, which leaves 5% alive
_LIVES = 80  # mean lives of the most durable event, after which all have occurred: exp(-80) is 2e-35
_ORDERS = (7, 11, 20, 40, 100)  # Gauss nodes in a panel, tried in turn; most trees agree on the first two
_TOLERANCE = 1e-9  # relative, between two orders: the promised accuracy
_INNER_TOLERANCE = 1e-5  # in its place where another solver's curve, with its own noise and bends, is averaged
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
        self.no_long_run = tree.no_long_run()
        self.is_random = any(model.evaluator.is_random for model in tree.inner.values())
        self.costly |= any(model.evaluator.costly for model in tree.inner.values())

    def refusal(self, name: str) -> str | None:
        """Why the exact method cannot give this measure, if it cannot."""
        if name == "failure_rate":
            return "failure_rate is a lambda-tau figure. The exact method gives failure_frequency."
        part = _PARTS[Measure(name).base.name]
        if name in ("reliability", "mttf") and self._kinds & {"repairable", "proof-tested", "another model"}:
            reason = f"The exact method cannot give {name} where events are repaired, as it sees one moment at a time."
            return reason if self.tree.lambda_tau_obstacle() else f"{reason} Lambda-tau can."
        if part != _RATE and name not in ("reliability", "mttf"):
            return None
        if self.tree.has_negation:
            return f"{name} is not available for a tree with {NEGATING_GATES}, where a repair can cause the top event."
        if cause := self._uncounted(is_frequency=part == _RATE):
            return f"{name} is not available, because {cause}."
        if name != "reliability" and self._kinds <= {"fixed probability"}:
            return f"{name} needs failure rates, and every event has a fixed probability."
        return None

    def _uncounted(self, *, is_frequency: bool) -> str | None:
        """Why it is not known when some event occurs, if it is not."""
        if self.tree.timed:
            return f"the formula of {named(self.tree.timed[0])} gives only its probability at each time"
        for event in self.tree.events:
            if event.test is not None:
                return f"the details of the test of {named(event)} give only its probability at each time"
            if event.model is not None and not self.tree.inner[event.model].counts_every_stop:
                return f"{named(event)} is a plant with planned stops, which are not counted"
            if is_frequency and event.life is not None and event.life.distribution == "fixed":
                return f"{named(event)} occurs at one fixed time"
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
        if self._kinds <= {"repairable", "fixed probability", "another model"}:
            names += ["failures", "mtbf", "mttr"]
        return [Measure(name) for name in [*names, "reliability", "mttf"] if not self.refusal(name)]

    def time_scale(self) -> float | None:
        events = self.tree.nominal()
        scales = [_TESTS_DRAWN * float(events.modes.interval.max(initial=0.0))]
        scales += [life.span(_LIVES_DRAWN) for life in events.lives]
        scales += [model.evaluator.time_scale() or 0.0 for model in self.tree.inner.values()]
        return max(scales) or None

    def is_costly(self, queries: Sequence[Query]) -> bool:
        return self.costly or "proof-tested" in self._kinds

    def undefined(self, measure: Measure) -> str:
        return f"{measure} does not exist: in the long run the top event neither occurs nor lasts."

    def in_step(self) -> Evaluator:
        twin = copy.copy(self)
        twin.tree, twin.notes = self.tree.in_step(), {}
        return twin

    def noise(self, queries: Sequence[Query]) -> float:
        moments = [Query(Measure("unavailability"), query.time) for query in queries]
        return max([NOISE, *(model.evaluator.noise(moments) for model in self.tree.inner.values())])

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        self.tree.diagram(watch)
        events = self.tree.inputs(points, watch)
        groups = schedule.alike(events)
        values, errors = np.empty((2, len(points), len(queries)))
        for done, rows in enumerate(groups):
            own, step = (
                events if len(groups) == 1 else self.tree.inputs(points[rows], watch),
                watch.step(done, len(groups)),
            )
            values[rows], errors[rows] = self._alike(own, queries, step)
            errors[rows] += self._inherited_errors(own, queries, values[rows], step.held_at(1.0))
        self._add_notes(queries)
        return Evaluation(values, errors, (SIMULATION if self.is_random else METHOD,) * len(queries))

    def _add_notes(self, queries: Sequence[Query]) -> None:
        is_steady = any(query.time == STEADY and query.measure.name != "mttf" for query in queries)
        if is_steady and "proof-tested" in self._kinds:
            self.warn("cycle-average", "With proof tests, the long run is the average over their cycle (PFDavg).")
        if is_steady and (lasting := self.tree.never_repaired()):
            needed = "an overhaul interval" if lasting[0].kind == "proof-tested" else "a repair time"
            advice = "Ask for a time." if lasting[0].kind == "ageing" else f"Give it {needed}, or ask for a time."
            self.warn("never-repaired", f"In the long run, every event that is never repaired has occurred. {advice}")
        for name, model in self.tree.inner.items():
            for note in model.evaluator.notes:
                self.warn(note.code, f"Model {quoted(name)}: {note}")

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
        with_rate = any(_PARTS[query.measure.base.name] == _RATE for query in queries)
        moments = sorted({q.time for q in queries if q.time != STEADY and not q.is_accumulated})
        marks = sorted({0.0, *(q.time for q in queries if q.is_accumulated)})
        now = self._at(events, np.array(moments), with_rate, watch)
        if len(marks) > 1:
            totals, totals_error = _converged(
                lambda order: self._totals(events, np.array(marks), order, with_rate, watch),
                math.inf if self.is_random else _INNER_TOLERANCE if self.tree.inner else _TOLERANCE,
            )
        if any(query.time == STEADY and query.measure.name != "mttf" for query in queries):
            steady, steady_error = _converged(
                lambda order: self._steady(events, order, with_rate, watch), is_exact=not events.modes.interval.any()
            )
        values, errors = np.empty((2, events.batch, len(queries)))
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
        count, batch = events.count, events.batch
        found = np.empty((3, batch, times.shape[-1]))
        for part in chunks(times.shape[-1], len(events.modes.rate) * batch, MEMORY_CHUNK):
            down, up, frequency = events.at(times[..., part], with_rate)
            shape = (count, batch * down.shape[2])
            rates = None if frequency is None else frequency.reshape(shape)
            top = self.tree.diagram(watch).probability(down.reshape(shape), up.reshape(shape), rates, watch)
            found[:, :, part] = np.maximum(top, 0.0).reshape(3, batch, -1)
        return found

    def _totals(self, events: Events, marks: Floats, order: int, with_rate: bool, watch: Watch) -> Floats:
        nodes, weights, before = schedule.panels(schedule.Calendar.of(events), marks, order)
        sums = np.cumsum(self._at(events, nodes, with_rate, watch) * weights, axis=2)
        ends = np.searchsorted(before, np.arange(len(marks)), side="right")
        return np.where(ends > 0, sums[:, :, ends - 1], 0.0)

    def _steady(self, events: Events, order: int, with_rate: bool, watch: Watch) -> Floats:
        times, weights = schedule.long_run(schedule.Calendar.of(events), order)
        return self._at(events, times, with_rate, watch) @ weights

    def _mttf(self, events: Events, watch: Watch) -> tuple[Floats, float]:
        """With no repairs, the area under the probability of being up."""
        endless = self._at(events, np.array([np.inf]), False, watch)[_UP, :, 0] > 0
        rates = events.modes.rate
        spans = [_LIVES / rates[rates > 0].min()] if rates.any() else []
        spans += [life.span(_LIVES) for life in events.lives]
        marks = np.unique([0.0, min(spans, default=1.0), max(spans, default=1.0)])
        life, error = _converged(lambda order: self._totals(events, marks, order, False, watch)[_UP, :, -1])
        return np.where(endless, np.inf, life), error


def _converged(
    integral: Callable[[int], Floats], tolerance: float = _TOLERANCE, *, is_exact: bool = False
) -> tuple[Floats, float]:
    """Raises the order of the quadrature until two agree; returns the last and their relative gap.

    If it `is_exact`, the order makes no difference.
    """
    before = integral(_ORDERS[0])
    if is_exact:
        return before, 0.0
    for order in _ORDERS[1:]:
        found = integral(order)
        if (gap := float((np.abs(found - before) / (np.abs(found) + _NEGLIGIBLE)).max())) < tolerance:
            return found, gap
        before = found
    raise AccuracyError("The average over time does not converge for this tree.")
