"""Exact measures of a fault tree: each goes to the diagram, or to the solver of the first failure."""

import copy
from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Flags, Floats, chunks
from sojourn.errors import InputError, quoted
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.clocks import Clocks
from sojourn.solvers.evaluator import NOISE, Evaluation, Evaluator
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.changed import Changed
from sojourn.solvers.fault_tree.directions import EXACTLY, directions
from sojourn.solvers.fault_tree.moments import PARTS, RATE, Moments
from sojourn.solvers.fault_tree.tree import NEGATING_GATES, Tree, named
from sojourn.solvers.options import Options
from sojourn.solvers.packing import Packing, in_batches
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.fault_tree.first_failure.solver import FirstFailure

_COSTLY = 150  # events or states from which one solve takes milliseconds, so that searches should sample sparingly
_TESTS_DRAWN = 3  # intervals of the rarest proof test, which show the sawtooth of a curve
_LIVES_DRAWN = 3  # as a cumulative hazard, which leaves 5% alive
_CHAIN_NOISE = 1e-10  # the relative jitter of an integral over chains' reliabilities
_HEADLINE_EVENTS = _HEADLINE_STATES = 600  # up to which the first failure is solved unasked, in tenths of a second
_CHANGES = 400_000  # that are worked out at once
_SIMULATED = "Its reliability and MTTF are simulated, because it has no Markov chain that is small enough."
_FIRST = ("reliability", "mttf")


class ExactEvaluator(Evaluator):
    is_read_at_a_time = True

    def __init__(self, tree: Tree, options: Options, why: str, *, is_quick: bool = False) -> None:
        """If it `is_quick`, it spends little on the first failure, and its result may be rough."""
        super().__init__(tree.space)
        self.tree, self.why, self._options, self._is_quick = tree, why, options, is_quick
        self._kinds = {event.kind for event in tree.events}
        self.no_long_run = tree.no_long_run()
        self._moments = Moments(tree)
        # The reliability of such a model, at the hundreds of times that an MTTF needs, is slow to bound.
        self._has_slow_inner = any(model.chain is None for model in tree.inner.values())
        self.is_random = self._moments.is_sampled
        self.costly = len(tree.events) > _COSTLY or any(model.evaluator.costly for model in tree.inner.values())

    @cached_property
    def _first(self) -> "FirstFailure":
        from sojourn.solvers.fault_tree.first_failure import solver  # its chains need scipy, which is slow to load

        return solver.FirstFailure(self.tree, self._options, solver.QUICK if self._is_quick else solver.FULL)

    def _needs_history(self, name: str) -> bool:
        """Whether this measure depends on more than the top's probability at each moment."""
        if name not in _FIRST or self.tree.logic.is_constant:
            return False
        if self.tree.has_negation or self._kinds & {"repairable", "proof-tested", "another model"}:
            return True
        return name == "mttf" and any(b.cause and b.cause.shares_out == "probability" for b in self.tree.basics)

    def refusal(self, name: str) -> str | None:
        """Why the exact method cannot give this measure, if it cannot."""
        if name == "failure_rate":
            return "failure_rate is a lambda-tau figure. The exact method gives failure_frequency."
        is_frequency = PARTS[Measure(name).base.name] == RATE
        if not is_frequency and name not in _FIRST:
            return None
        if is_frequency and self.tree.has_negation:
            return f"{name} is not available for a tree with {NEGATING_GATES}, where a repair can cause the top event."
        cause = self._uncounted(is_frequency=is_frequency)
        if cause is None and name != "reliability" and self._kinds <= {"fixed probability"}:
            return f"{name} needs failure rates, and every event has a fixed probability."
        if cause is None and self.tree.inner and self._needs_history(name):
            cause = self._first.obstacle()
        return cause and f"{name} is not available, because {cause}."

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
        names += [name for name in _FIRST if not self._needs_history(name) or self._has_quick_first_failure()]
        return [Measure(name) for name in names if not self.refusal(name)]

    def _has_quick_first_failure(self) -> bool:
        if len(self.tree.events) > _HEADLINE_EVENTS or self._uncounted(is_frequency=False) or self._has_slow_inner:
            return False
        return self._first.states <= _HEADLINE_STATES and not self._first.is_sampled()

    def time_scale(self) -> float | None:
        events = self.tree.nominal()
        scales = [_TESTS_DRAWN * float(events.modes.interval.max(initial=0.0))]
        scales += [life.span(_LIVES_DRAWN) for life in events.lives]
        scales += [model.evaluator.time_scale() or 0.0 for model in self.tree.inner.values()]
        return max(scales) or None

    def is_sampled(self, queries: Sequence[Query]) -> bool:
        needs = {self._needs_history(name) for name in {query.measure.name for query in queries}}
        return (True in needs and self._first.is_sampled()) or (False in needs and self.is_random)

    def _asks_history(self, queries: Sequence[Query]) -> bool:
        return any(map(self._needs_history, {query.measure.name for query in queries}))

    def is_costly(self, queries: Sequence[Query]) -> bool:
        has_slow_history = self._asks_history(queries) and (self._has_slow_inner or self._first.states > _COSTLY)
        return self.costly or "proof-tested" in self._kinds or has_slow_history

    def directions(self, queries: Sequence[Query]) -> Floats:
        return directions(self.tree, self.space, queries, EXACTLY)

    def clocks(self) -> list[Clocks]:
        return self.tree.clocks()

    def undefined(self, measure: Measure) -> str:
        return f"{measure} does not exist: in the long run the top event neither occurs nor lasts."

    def in_step(self) -> Evaluator:
        twin = copy.copy(self)
        twin.tree, twin.notes = self.tree.in_step(), {}
        twin._moments = Moments(twin.tree)
        if self._needs_history("mttf") and not self.refusal("mttf"):
            twin._first = self._first.in_step()
        return twin

    def noise(self, queries: Sequence[Query]) -> float:
        moments = [Query(Measure("unavailability"), query.time) for query in queries]
        own = _CHAIN_NOISE if self._asks_history(queries) and self._first.states > _COSTLY else NOISE
        return max([own, *(model.evaluator.noise(moments) for model in self.tree.inner.values())])

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        needs = {name: self._needs_history(name) for name in {query.measure.name for query in queries}}
        shares: dict[FirstFailure | Moments, list[int]] = {}
        for column, query in enumerate(queries):
            shares.setdefault(self._first if needs[query.measure.name] else self._moments, []).append(column)
        values, errors = np.empty((2, len(points), len(queries)))
        methods = np.empty(len(queries), dtype=object)
        for index, (solver, columns) in enumerate(shares.items()):
            found = solver.evaluate(points, [queries[column] for column in columns], watch.step(index, len(shares)))
            values[:, columns], errors[:, columns], methods[columns] = found.values, found.errors, found.methods
        if any(needs.values()):
            self.notes.update(self._first.notes)
        self._add_notes(queries)
        return Evaluation(values, errors, tuple(methods))

    def _packing(self, queries: Sequence[Query]) -> Packing | None:
        """If these results are linear in each event's probability at each moment."""
        names = {query.measure.name for query in queries}
        if self.tree.inner or names & {"mttf", "failure_rate"} or self._asks_history(queries):
            return None
        return self.tree.packing(keeps_calendar=self._moments.averages(queries))

    def quick_changes(self, queries: Sequence[Query]) -> Flags:
        packing = self._packing(queries)
        return super().quick_changes(queries) if packing is None else packing.is_alone

    def changes(
        self, points: Floats, queries: Sequence[Query], targets: Floats, watch: Watch, *, is_small: bool = False
    ) -> tuple[Floats, Floats]:
        plainly, packing = super().changes, self._packing(queries)
        if packing is None:
            return plainly(points, queries, targets, watch)

        def work(rows: list[int], step: Watch) -> tuple[Floats, Floats]:
            solve = partial(Changed(self.tree, packing).after_each, queries=queries, watch=step)
            return packing.changes(
                points[rows], targets[rows], solve, lambda a, b: plainly(a, queries, b, step), is_small=is_small
            )

        every = list(range(len(points)))
        groups = schedule.alike(self.tree.inputs(points)) if self._moments.averages(queries) else [every]
        size = (points.shape[1] + len(self.tree.events) * packing.sets) * len({query.time for query in queries})
        return in_batches([rows[part] for rows in groups for part in chunks(len(rows), size, _CHANGES)], work, watch)

    def _add_notes(self, queries: Sequence[Query]) -> None:
        is_steady = any(query.time == STEADY and query.measure.name != "mttf" for query in queries)
        if is_steady and "proof-tested" in self._kinds:
            self.warn("cycle-average", "With proof tests, the long run is the average over their cycle (PFDavg).")
        if is_steady and (lasting := self.tree.never_repaired()):
            needed = "an overhaul interval" if lasting[0].kind == "proof-tested" else "a repair time"
            advice = "Ask for a time." if lasting[0].kind == "ageing" else f"Give it {needed}, or ask for a time."
            self.warn("never-repaired", f"In the long run, every event that is never repaired has occurred. {advice}")
        if self.is_sampled(queries):
            what = "An inner model is simulated." if self.tree.inner else _SIMULATED
            self.why = self.why if what in self.why else f"{self.why} {what}"
        for name, model in self.tree.inner.items():
            for note in model.evaluator.notes:
                self.warn(note.code, f"Model {quoted(name)}: {note}")
