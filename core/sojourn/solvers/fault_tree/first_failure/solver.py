"""Gives a tree's reliability and MTTF: exactly where its branches' chains fit, and by simulation beyond."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, WarningText
from sojourn.model.measures import Measure, Query
from sojourn.solvers.evaluator import SIMULATION, SIMULATION_WITH_LIMIT, Evaluation, jobs_of
from sojourn.solvers.fault_tree import schedule
from sojourn.solvers.fault_tree.first_failure.apart import Apart
from sojourn.solvers.fault_tree.first_failure.branches import in_series
from sojourn.solvers.fault_tree.first_failure.simulation import IN_STEP_SHARE, Simulation
from sojourn.solvers.fault_tree.tree import Tree, named
from sojourn.solvers.options import Options
from sojourn.watch import Watch

METHOD = "exact, on the chains of the tree's branches"


@dataclass(frozen=True)
class Limits:
    states: int  # of one branch's chain
    all_states: int
    events: int | None = None  # of a simulation, if not as the options say


FULL = Limits(4000, 100_000)  # some seconds
QUICK = Limits(100, 20_000, 500_000)  # some tenths of a second, for results that nobody has asked for


class FirstFailure:
    def __init__(self, tree: Tree, options: Options, limits: Limits) -> None:
        self.notes: dict[WarningText, None] = {}
        if any(basic.cause and basic.cause.shares_out == "probability" for basic in tree.basics):
            causes = tuple(replace(cause, shares_out="rate") for cause in tree.model.common_causes)
            tree = Tree(tree.project, replace(tree.model, common_causes=causes), options)
            text = "For the first failure, a common cause takes its share of the members' rate, not their probability."
            self.notes[WarningText("rates-shared", text)] = None
        self._tree, self._series, self._seed = tree, in_series(tree.logic), options.seed
        self._budget, self._is_in_step = limits.events or options.events, False
        self._divide(limits)

    def _divide(self, limits: Limits) -> None:
        """Between the chains and the simulation."""
        self._apart = Apart(self._tree, self._series, most_each=limits.states, most_in_all=limits.all_states)
        self._simulation = Simulation(
            self._tree, self._series.whole, self._apart, self._seed, self._budget, in_step=self._is_in_step
        )

    @property
    def states(self) -> float:
        """Of all its chains; infinite if some branch has none that will do."""
        return np.inf if self._apart.left else self._apart.states

    def is_sampled(self) -> bool:
        return bool(self._apart.left) or any(each.is_sampled([Query(Measure("mttf"))]) for each in self._apart.inner)

    def obstacle(self) -> str | None:
        """Why it can be neither solved nor simulated, as words to follow "because"."""
        events = (self._tree.events[row] for branch in self._apart.left for row in branch.events)
        if inner := next((event for event in events if event.model is not None), None):
            return f"{named(inner)} is another model, in a branch that is no Markov chain of a size that can be solved"
        return None

    def in_step(self) -> "FirstFailure":
        twin, budget = copy.copy(self), self._budget // IN_STEP_SHARE
        twin._tree, twin._is_in_step, twin.notes = self._tree.in_step(), True, {}
        twin._simulation = Simulation(self._tree, self._series.whole, self._apart, self._seed, budget, in_step=True)
        return twin

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        if not self._apart.left:
            try:
                return self._solved(points, queries, watch)
            except AccuracyError:
                # Nearby points must not be simulated beside an exact nominal value: their noise would pass for slopes.
                is_nominal = len(points) == 1 and (points[0] == self._tree.space.nominal).all()
                if self._tree.inner or not is_nominal or not self._apart.states:
                    raise
                self._divide(Limits(0, 0))
        return self._simulated(points, queries, watch)

    def _solved(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        values, errors = np.empty((2, len(points), len(queries)))
        jobs, whole = jobs_of(queries), self._tree.inputs(points, watch)
        groups = schedule.alike(whole) if whole.lives else [list(range(len(points)))]
        for done, rows in enumerate(groups):
            events = whole if len(groups) == 1 else self._tree.inputs(points[rows], watch)
            step = watch.step(done, len(groups))
            if columns := jobs.get("reliability"):
                times, index = np.unique([queries[column].time for column in columns], return_inverse=True)
                alive, failed, error = (
                    each[:, index] for each in self._apart.survival(events, times, step.part(0.0, 0.3))
                )
                is_opposite = [queries[column].measure.opposite for column in columns]
                values[np.ix_(rows, columns)] = np.minimum(np.where(is_opposite, failed, alive), 1.0)
                errors[np.ix_(rows, columns)] = error
            if columns := jobs.get("mttf"):
                life, error = self._apart.mttf(events, step.part(0.3, 1.0))
                values[np.ix_(rows, columns)], errors[np.ix_(rows, columns)] = life[:, None], error[:, None]
        errors += whole.rounding * np.nan_to_num(values, posinf=0.0)
        return Evaluation(values, errors, (SIMULATION if self.is_sampled() else METHOD,) * len(queries))

    def _simulated(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        values, errors = np.empty((2, len(points), len(queries)))
        jobs, is_unseen = jobs_of(queries), np.zeros(len(queries), dtype=bool)
        for row in range(len(points)):
            events = self._tree.inputs(points[[row]])
            for index, (job, columns) in enumerate(jobs.items()):
                step = watch.step(row, len(points)).step(index, len(jobs))
                if job == "mttf":
                    found = self._simulation.mttf(events, step)
                    values[row, columns], errors[row, columns] = found.values, found.errors
                else:
                    times, places = np.unique([queries[column].time for column in columns], return_inverse=True)
                    found = self._simulation.failed_by(events, times, step)
                    is_opposite = [queries[column].measure.opposite for column in columns]
                    values[row, columns] = np.where(is_opposite, found.values[places], 1 - found.values[places])
                    errors[row, columns] = found.errors[places]
                    is_unseen[columns] |= found.is_unseen[places]
                if found.is_unseen.any():
                    self._warn("too-rare", "All histories failed, or none did, so only a 95% limit can be given.")
                elif not found.is_precise:
                    text = f"The simulation's budget of {self._budget:,} events ended before every interval was within"
                    self._warn("budget-spent", f"{text} 1%.")
        return Evaluation(values, errors, tuple(SIMULATION_WITH_LIMIT if each else SIMULATION for each in is_unseen))

    def _warn(self, code: str, text: str) -> None:
        if not self._is_in_step:
            self.notes[WarningText(code, text)] = None
