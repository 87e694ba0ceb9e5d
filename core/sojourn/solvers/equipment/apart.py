"""Solves the rows of a plant one by one, and combines their levels. obstacles.py says where that is exact.

Every result is a sum of products that take one probability from each row, or a ratio of two such sums. So the rows'
relative errors add up to a limit on the result's.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.combining import TooManyLevelsError
from sojourn.solvers.equipment.engine import BLAME, REDUCED, REDUCED_OUTPUT, Engine
from sojourn.solvers.equipment.first_failure import METHOD, ROUNDING, SectionsApart
from sojourn.solvers.equipment.inputs import Inputs, alike, nominal_sizes
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.like_rows import like_rows
from sojourn.solvers.equipment.network import TooManyConditionsError
from sojourn.solvers.equipment.panels import integrate
from sojourn.solvers.equipment.reading import CASE_CHUNK, MOST_CANCELLED, Plan, Reading
from sojourn.solvers.equipment.row import REPAIR
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.graph import Quality
from sojourn.watch import Watch

_PLANS_KEPT = 8  # with and without blame, for the nominal sizes and a few others


class Apart(Engine):
    """The engine `otherwise` takes the rare parameter sets at which the rows turn out not to be independent."""

    def __init__(self, plant: Plant, layout: Layout, otherwise: Engine | None) -> None:
        self._plant, self._layout, self._otherwise = plant, layout, otherwise
        self._groups = like_rows(layout)
        self._stops = any(group.shape.stops for group in self._groups)
        self._plans = lru_cache(maxsize=_PLANS_KEPT)(self._make_plan)
        self._sections: SectionsApart | None = None

    def plan(self, sizes: Floats, blames: bool) -> Plan | str:
        """The plan, or why there is none, as words to follow "because"."""
        return self._plans(sizes.tobytes(), blames)

    def _make_plan(self, key: bytes, blames: bool) -> Plan | str:
        sizes = np.frombuffer(key).reshape(-1, len(self._plant.hierarchy.nodes))
        try:
            return Plan(self._plant, self._layout, sizes, blames)
        except TooManyLevelsError:
            return "its unlike capacities add up to too many different outputs"
        except TooManyConditionsError:
            return "too many of its members serve in several places at once"

    def _earned(self, states: list[Floats], inputs: Inputs, measures: Sequence[Measure], watch: Watch) -> Floats:
        """[batch, time, measure] from each group's distributions [row, local state, batch, time]."""
        count, times = states[0].shape[2:]
        found = np.empty((count * times, len(measures)))
        flat = [each.reshape(*each.shape[:2], -1) for each in states]
        for sizes, points, columns, blames in self._jobs(inputs, measures):
            if isinstance(plan := self.plan(sizes, blames), str):
                raise AccuracyError(f"The plant cannot be solved exactly at these parameter values, because {plan}.")
            cases = np.add.outer(np.array(points) * times, np.arange(times)).ravel()
            for part in chunks(len(cases), plan.network.cells, CASE_CHUNK):
                watch()
                own, rates = cases[part], inputs.rates[cases[part] // times].transpose(1, 2, 0)
                reading = Reading(self._plant, plan, self._groups, [each[:, :, own] for each in flat], rates)
                found[np.ix_(own, columns)] = np.array([reading.of(measures[column]) for column in columns]).T
        return found.reshape(count, times, -1)

    def _jobs(self, inputs: Inputs, measures: Sequence[Measure]) -> list[tuple[Floats, list[int], list[int], bool]]:
        """Sizes, with the points and columns that go by them, and whether those are blame."""
        jobs = []
        for blames in (False, True):
            columns = [column for column, each in enumerate(measures) if (each.name in BLAME) == blames]
            if not (inputs.sizes == (nominal := nominal_sizes(self._plant))).all():  # which name the levels
                levels = [column for column in columns if measures[column].name == "level"]
                columns = [column for column in columns if measures[column].name != "level"]
                jobs.append((nominal, list(range(len(inputs.sizes))), levels, blames))
            jobs += [(inputs.sizes[points[0]], points, columns, blames) for points in alike(inputs.sizes)]
        return [job for job in jobs if job[2]]

    def _solved(
        self, parts: list[tuple[Floats, Quality]], inputs: Inputs, measures: Sequence[Measure], watch: Watch
    ) -> Solved:
        values = self._earned([states for states, _ in parts], inputs, measures, watch)
        error = sum(len(states) * (quality.error + ROUNDING) for states, quality in parts)
        error += len(self._plant.model.blocks) * ROUNDING
        found = Solved.relative(values, Quality(METHOD, 2 * error if self._stops else error))  # a ratio has both errors
        if any(group.shape.wears for group in self._groups):
            found.errors[..., [each in (REDUCED, REDUCED_OUTPUT) for each in measures]] *= MOST_CANCELLED
        return found

    def steady(self, inputs: Inputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        if self._stops and not inputs.rates[:, :, REPAIR].all():  # the first that is never repaired freezes all
            if self._otherwise is None:
                raise AccuracyError("The plant stops for good at a failure that is never repaired. Use simulation.")
            return self._otherwise.steady(inputs, measures, linear, watch)
        found = self._solved([group.steady(inputs.rates, watch) for group in self._groups], inputs, measures, watch)
        return Solved(found.values[:, 0], found.errors[:, 0], METHOD)

    def _at(self, inputs: Inputs, measures: Sequence[Measure], times: Floats, watch: Watch) -> Solved:
        steps = len(self._groups) + 1
        parts = [group.at(inputs.rates, times, watch.step(done, steps)) for done, group in enumerate(self._groups)]
        return self._solved(parts, inputs, measures, watch.step(steps - 1, steps))

    def over_time(
        self, inputs: Inputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        values, errors = np.zeros((2, 2, len(inputs.rates), len(times), len(measures)))
        now = self._at(inputs, measures, times, watch)
        values[0], errors[0] = now.values, now.errors
        if totals and times[-1] > 0:
            speed = self._layout.speed(inputs.rates)
            so_far = integrate(lambda nodes: self._at(inputs, measures, nodes, watch), speed, times)
            values[1], errors[1] = so_far.values, so_far.errors
        return Solved(values, errors, METHOD)

    def _until_failure(self, watch: Watch) -> SectionsApart:
        self._sections = self._sections or SectionsApart(self._layout, watch)
        return self._sections

    def survival(self, inputs: Inputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        return self._until_failure(watch).survival(inputs, times, watch)

    def mttf(self, inputs: Inputs, linear: bool, watch: Watch) -> Solved:
        return self._until_failure(watch).mttf(inputs, watch)
