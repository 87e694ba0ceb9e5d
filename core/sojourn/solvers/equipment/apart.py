"""Solves the rows of a plant one by one, and combines their levels. obstacles.py says where that is exact.

Every result is a sum of products that take one probability from each row, or a ratio of two such sums. So the rows'
relative errors add up to a limit on the result's.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.changed import Changed
from sojourn.solvers.equipment.combining import TooManyLevelsError
from sojourn.solvers.equipment.engine import BLAME, REDUCED, REDUCED_OUTPUT, Engine
from sojourn.solvers.equipment.first_failure import METHOD, ROUNDING, SectionsApart
from sojourn.solvers.equipment.inputs import Inputs, alike, inputs_of, nominal_sizes
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.like_rows import RowGroup, RowStates, like_rows
from sojourn.solvers.equipment.network import TooManyConditionsError
from sojourn.solvers.equipment.panels import integrate
from sojourn.solvers.equipment.reading import CASE_CHUNK, MOST_CANCELLED, Plan, Reading
from sojourn.solvers.equipment.row import REPAIR
from sojourn.solvers.packing import Packing
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.graph import Quality
from sojourn.watch import Watch

if TYPE_CHECKING:
    from sojourn.solvers.equipment.diagram_row import DiagramRow

_PLANS_KEPT = 8  # with and without blame, for the nominal sizes and a few others


def _keys(inputs: Inputs) -> Floats:
    """[batch, number]: all that a plan depends on."""
    return np.hstack([inputs.sizes.reshape(len(inputs.sizes), -1), inputs.diagram_levels])


def _diagram_rows(plant: Plant) -> dict[int, "DiagramRow"]:
    if not plant.diagrams:
        return {}
    from sojourn.solvers.equipment.diagram_row import DiagramRow  # the diagrams' solvers are slow to load

    return {row: DiagramRow(plant, row) for row in plant.diagrams}


class Apart(Engine):
    """The engine `otherwise` takes the rare parameter sets at which the rows turn out not to be independent."""

    def __init__(self, plant: Plant, layout: Layout, otherwise: Engine | None) -> None:
        self._plant, self._layout, self._otherwise = plant, layout, otherwise
        self.diagrams = _diagram_rows(plant)
        self._groups: list[RowGroup] = [*like_rows(layout, plant.diagrams), *self.diagrams.values()]
        self._stops = any(group.stops.any() for group in self._groups)
        self._nominal = _keys(inputs_of(plant))[0]
        self._plans = lru_cache(maxsize=_PLANS_KEPT)(self._make_plan)
        self._sections: SectionsApart | None = None

    def speed(self, inputs: Inputs) -> float:
        return self._layout.speed(inputs.rates) + sum(each.speed(inputs) for each in self.diagrams.values())

    def nominal_plan(self, blames: bool) -> Plan | str:
        """The plan, or why there is none, as words to follow "because"."""
        return self._plans(self._nominal.tobytes(), blames)

    def _make_plan(self, key: bytes, blames: bool) -> Plan | str:
        shape = nominal_sizes(self._plant).shape
        sizes, diagram_levels = np.split(np.frombuffer(key), [shape[0] * shape[1]])
        try:
            return Plan(self._plant, self._layout, sizes.reshape(shape), diagram_levels, blames)
        except TooManyLevelsError:
            return "its parallel members add up to too many different outputs"
        except TooManyConditionsError:
            return "too many of its members serve in several places at once"

    def _earned(self, states: list[RowStates], inputs: Inputs, measures: Sequence[Measure], watch: Watch) -> Floats:
        """[batch, time, measure] from what each group does."""
        if inputs.packing is not None:
            return self._earned_after_each(states, inputs, inputs.packing, measures, watch)
        count, times = states[0].falls.shape[1:]
        found = np.empty((count * times, len(measures)))
        for key, points, columns, blames in self._jobs(_keys(inputs), measures):
            plan = self._plan(key, blames=blames)
            cases = np.add.outer(np.array(points) * times, np.arange(times)).ravel()
            for part in chunks(len(cases), plan.network.cells, CASE_CHUNK):
                watch()
                own = [each.of_cases(*np.divmod(cases[part], times)) for each in states]
                reading = Reading(self._plant, plan, self._groups, own)
                found[np.ix_(cases[part], columns)] = np.array([reading.of(measures[each]) for each in columns]).T
        return found.reshape(count, times, -1)

    def changes_singly(self, inputs: Inputs) -> bool:
        """Whether these packed inputs can be solved: with one plan, and with rows that stay independent."""
        is_frozen = self._stops and not inputs.rates[:, :, REPAIR].all()
        return not is_frozen and bool((_keys(inputs) == _keys(inputs)[0]).all())

    def _earned_after_each(
        self, states: list[RowStates], inputs: Inputs, packing: Packing, measures: Sequence[Measure], watch: Watch
    ) -> Floats:
        plan, times = self._plan(_keys(inputs)[0], blames=False), states[0].falls.shape[2]
        count = len(inputs.rates) // (1 + packing.sets) * times
        found = np.empty((1 + len(packing.is_local), count, len(measures)))
        for part in chunks(count, plan.network.cells * (1 + packing.sets), CASE_CHUNK):
            watch()
            cases = np.arange(count)[part]
            moved = np.add.outer(count * np.arange(1, 1 + packing.sets), cases).ravel()
            own, packed = ([each.of_cases(*np.divmod(which, times)) for each in states] for which in (cases, moved))
            reading = Changed(self._plant, plan, self._groups, own, packed, packing)
            for column, measure in enumerate(measures):
                found[0, part, column], found[1:, part, column] = reading.of(measure), reading.after_each(measure)
        return found.reshape(inputs.count, times, -1)

    def _plan(self, key: Floats, *, blames: bool) -> Plan:
        if isinstance(plan := self._plans(key.tobytes(), blames), str):
            raise AccuracyError(f"The plant cannot be solved exactly at these parameter values, because {plan}.")
        return plan

    def _jobs(self, keys: Floats, measures: Sequence[Measure]) -> list[tuple[Floats, list[int], list[int], bool]]:
        """The keys of plans, with the points and columns that go by them, and whether those are blame."""
        jobs = []
        for blames in (False, True):
            columns = [column for column, each in enumerate(measures) if (each.name in BLAME) == blames]
            if not (keys == self._nominal).all():  # levels are named by their nominal outputs
                levels = [column for column in columns if measures[column].name == "level"]
                columns = [column for column in columns if measures[column].name != "level"]
                jobs.append((self._nominal, list(range(len(keys))), levels, blames))
            jobs += [(keys[points[0]], points, columns, blames) for points in alike(keys)]
        return [job for job in jobs if job[2]]

    def _at(self, inputs: Inputs, measures: Sequence[Measure], times: Floats | None, watch: Watch) -> Solved:
        """[batch, time, measure]. With no times, the long run is the one time."""
        steps = len(self._groups) + 1
        states = [group.solve(inputs, times, watch.step(done, steps)) for done, group in enumerate(self._groups)]
        values = self._earned(states, inputs, measures, watch.step(steps - 1, steps))
        error = sum(len(each.falls) * (each.quality.error + ROUNDING) for each in states)
        error += len(self._plant.model.blocks) * ROUNDING
        found = Solved.relative(values, Quality(METHOD, 2 * error if self._stops else error))  # a ratio has both errors
        if any(group.worn.any() for group in self._groups):
            found.errors[..., [each in (REDUCED, REDUCED_OUTPUT) for each in measures]] *= MOST_CANCELLED
        return found

    def steady(self, inputs: Inputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        if self._stops and not inputs.rates[:, :, REPAIR].all():  # the first that is never repaired freezes all
            if self._otherwise is None:
                raise AccuracyError("The plant stops for good at a failure that is never repaired. Use simulation.")
            return self._otherwise.steady(inputs, measures, linear, watch)
        found = self._at(inputs, measures, None, watch)
        return Solved(found.values[:, 0], found.errors[:, 0], METHOD)

    def over_time(
        self, inputs: Inputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        values, errors = np.zeros((2, 2, inputs.count, len(times), len(measures)))
        now = self._at(inputs, measures, times, watch)
        values[0], errors[0] = now.values, now.errors
        if totals and times[-1] > 0:
            so_far = integrate(lambda nodes: self._at(inputs, measures, nodes, watch), self.speed(inputs), times)
            values[1], errors[1] = so_far.values, so_far.errors
        return Solved(values, errors, METHOD)

    def _until_failure(self, watch: Watch) -> SectionsApart:
        self._sections = self._sections or SectionsApart(self._layout, self.diagrams, watch)
        return self._sections

    def survival(self, inputs: Inputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        return self._until_failure(watch).survival(inputs, times, watch)

    def mttf(self, inputs: Inputs, linear: bool, watch: Watch) -> Solved:
        return self._until_failure(watch).mttf(inputs, self.speed(inputs), watch)
