"""Solves a plant as one chain. If that is too large, the states with the most faults are cut off."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, WarningText
from sojourn.model.measures import Measure
from sojourn.solvers.equipment import truncation
from sojourn.solvers.equipment.chain import Chain
from sojourn.solvers.equipment.engine import UP, Engine
from sojourn.solvers.equipment.inputs import Inputs, inputs_of
from sojourn.solvers.equipment.layout import MAX_STATES, Layout, count_in_words
from sojourn.solvers.equipment.rewards import with_faults
from sojourn.solvers.equipment.row import COMMON, FAIL
from sojourn.solvers.equipment.structure import structure_of
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.rewards import FAILED, FREQUENCY
from sojourn.watch import Watch

_QUICK = 100_000  # states that are solved in well under a second
_FULL_ACCURACY, ROUGH_ACCURACY = 1e-9, 1e-6  # relative: what a cut aims at while its chain is quick, and after that
_MOST_DOUBT = 0.1  # a result whose error bound is a greater share of it has no digit to trust, and is refused
MOST_BLOCKED = 0.01  # the same over time: the expected number of blocked moves, which bounds a probability's error
_UNDERFLOW = 1e-200  # an error bound this small will do, even for a probability of zero


class Joint(Engine):
    def __init__(self, plant: Plant, layout: Layout, notes: dict[WarningText, None]) -> None:
        self._plant, self._layout, self._notes = plant, layout, notes
        self._states, self._units = layout.state_count(), layout.units
        self._locks = (threading.RLock(), threading.RLock())  # jobs run side by side
        self._chains: dict[bool, tuple[Chain, int]] = {}

    def speed(self, inputs: Inputs) -> float:
        return self._layout.speed(inputs.rates)

    def _chain(self, until_failure: bool, watch: Watch) -> tuple[Chain, int]:
        """The chain, and the most faults in its states. Too large a chain is cut."""
        with self._locks[until_failure]:
            return self._chains.get(until_failure) or self._generate(until_failure, watch)

    def _generate(self, until_failure: bool, watch: Watch) -> tuple[Chain, int]:
        most = self._units
        if self._layout.state_count(until_failure=until_failure) > truncation.most_states(self._layout):
            most = self._enough(until_failure, watch)
        self._chains[until_failure] = (
            Chain(self._plant, structure_of(self._layout, most, until_failure, watch)),
            most,
        )
        return self._chains[until_failure]

    def _enough(self, until_failure: bool, watch: Watch) -> int:
        """The fewest faults that give nine digits, or six where more would be slow, or else the most that fit."""
        if not truncation.can_be_cut(self._layout):
            raise self._refusal()
        nominal, sizes = (
            inputs_of(self._plant),
            truncation.states_by_cut(self._layout, until_failure),
        )
        most = len(sizes) - 2
        if most < 1 or truncation.return_time(self._layout, nominal.rates[0], 1) == np.inf:
            raise self._refusal()
        for faults in range(2, most):
            self._chains[until_failure] = (
                Chain(self._plant, structure_of(self._layout, faults, until_failure, watch)),
                faults,
            )
            found = (
                self._mttf(nominal, False, watch) if until_failure else self._steady(nominal, [FAILED], False, watch)
            )
            del self._chains[until_failure]
            if (found.errors < (_FULL_ACCURACY if sizes[faults + 1] < _QUICK else ROUGH_ACCURACY) * found.values).all():
                return faults
        return most

    def _refusal(self) -> AccuracyError:
        return AccuracyError(
            f"The plant has {count_in_words(self._states)} states, above the limit of {MAX_STATES:,}, "
            "and too many faults overlap to leave the rest out. Merge subsystems that have no spare unit, split "
            "the plant, or give it unlimited crews so that its subsystems can be solved apart."
        )

    def _marked(self, found: Solved, faults: int) -> Solved:
        """Says, in a warning and in the method, that the chain was cut."""
        text = (
            f"The plant has {count_in_words(self._states)} states, so those with the most faults at once "
            "are left out. Each result's error is a bound on the effect of that."
        )
        self._notes[WarningText("states-left-out", text)] = None
        return replace(found, method=f"{found.method}, up to {faults} faults")

    def _edge(self, faults: int) -> list[Measure]:
        """The states from which the cut blocks a single fault, and those from which it may block a common cause."""
        return [with_faults(faults), with_faults(faults + 1 - truncation.jump(self._layout))]

    def _blocked(self, inputs: Inputs, at_edge: Floats) -> Floats:
        """The rate or number of blocked moves, from the two measures of `_edge` [batch, ..., 2]."""
        pushes = np.array([truncation.pushes(self._layout, rates) for rates in inputs.rates])
        return np.einsum("b...k,bk->b...", at_edge, pushes)  # type: ignore[no-any-return]

    def _spans(self, inputs: Inputs, measures: Sequence[Measure]) -> Floats:
        """[batch, measure]: how far each measure's value can differ between two states."""
        units = np.array([row.units for row in self._layout.rows])
        fail, common = inputs.rates[:, :, FAIL], inputs.rates[:, :, COMMON]
        spans = np.ones((len(fail), len(measures)))
        for column, measure in enumerate(measures):
            if measure == FREQUENCY:
                spans[:, column] = (fail * units + common).sum(axis=1)
            elif measure.name == "F":
                row = self._plant.hierarchy.index[str(measure.subject)]
                spans[:, column] = (fail[:, row] + common[:, row]) * units[row]
            elif measure.name in ("busy", "queue"):
                spans[:, column] = self._units
        return spans

    def _return(self, inputs: Inputs, faults: int) -> Floats:
        """[batch]: an upper limit on the mean time from just beyond the cut to all good."""
        beyond = faults + truncation.jump(self._layout)
        return np.array([truncation.return_time(self._layout, rates, beyond) for rates in inputs.rates])

    def _steady(self, inputs: Inputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        """The long run, with the bound on the effect of a cut added to its errors."""
        chain, faults = self._chain(False, watch.part(0.0, 0.5))
        if faults >= self._units:
            return chain.steady(inputs, measures, linear, watch.part(0.5, 1.0))
        found = chain.steady(inputs, [*measures, *self._edge(faults)], linear, watch.part(0.5, 1.0))
        doubt = self._blocked(inputs, found.values[:, -2:]) * 2 * self._return(inputs, faults)
        return replace(
            found,
            values=found.values[:, :-2],
            errors=found.errors[:, :-2] + doubt[:, None] * self._spans(inputs, measures),
        )

    def steady(self, inputs: Inputs, measures: Sequence[Measure], linear: bool, watch: Watch) -> Solved:
        found = self._steady(inputs, [*measures, FAILED] if not linear else measures, linear, watch)
        if not linear:
            if not (found.errors[:, -1] <= _MOST_DOUBT * found.values[:, -1] + _UNDERFLOW).all():
                raise self._refusal()
            found = replace(found, values=found.values[:, :-1], errors=found.errors[:, :-1])
        faults = self._chain(False, watch)[1]
        return found if faults >= self._units else self._marked(found, faults)

    def _mttf(self, inputs: Inputs, linear: bool, watch: Watch) -> Solved:
        """If every failure is mended at once by a fresh start, the MTTF is the time between them."""
        chain, faults = self._chain(True, watch.part(0.0, 0.5))
        is_cut = faults < self._units
        edge = self._edge(faults) if is_cut else []
        found = chain.steady(inputs, [UP, FAILED, *edge], linear, watch.part(0.5, 1.0))
        alive, dead = found.values[:, 0], found.values[:, 1]
        with np.errstate(all="ignore"):
            life = alive / dead
            error = np.nan_to_num(life * (found.errors[:, 0] / alive + found.errors[:, 1] / dead), posinf=0.0)
            if is_cut:
                blocked = self._blocked(inputs, found.values[:, 2:]) / dead  # before the first failure
                error += np.where(blocked < 1, blocked / (1 - blocked) * (life + self._return(inputs, faults)), np.inf)
        return Solved(life, error, found.method)

    def mttf(self, inputs: Inputs, linear: bool, watch: Watch) -> Solved:
        found = self._mttf(inputs, linear, watch)
        if (faults := self._chain(True, watch)[1]) >= self._units:
            return found
        if not (found.errors < _MOST_DOUBT * found.values).all():
            raise self._refusal()
        return self._marked(found, faults)

    def _timed(
        self,
        until_failure: bool,
        inputs: Inputs,
        measures: Sequence[Measure],
        times: Floats,
        totals: bool,
        linear: bool,
        watch: Watch,
    ) -> Solved:
        chain, faults = self._chain(until_failure, watch.part(0.0, 0.3))
        if faults >= self._units or linear:
            return chain.over_time(inputs, measures, times, totals, linear, watch.part(0.3, 1.0))
        found = chain.over_time(inputs, [*measures, *self._edge(faults)], times, True, False, watch.part(0.3, 1.0))
        blocked = self._blocked(inputs, found.values[1, :, :, -2:])
        if blocked.max() > MOST_BLOCKED:
            raise self._refusal()
        doubt = blocked[:, :, None] * self._spans(inputs, measures)[:, None]
        errors = found.errors[..., :-2] + np.array([doubt, doubt * times[:, None]])
        return self._marked(Solved(found.values[..., :-2], errors, found.method), faults)

    def over_time(
        self, inputs: Inputs, measures: Sequence[Measure], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Solved:
        return self._timed(False, inputs, measures, times, totals, linear, watch)

    def survival(self, inputs: Inputs, times: Floats, linear: bool, watch: Watch) -> Solved:
        found = self._timed(True, inputs, [UP, FAILED], times, False, linear, watch)
        return Solved(found.values[0], found.errors[0], found.method)
