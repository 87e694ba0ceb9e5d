"""Solves an equipment list as one chain."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, WarningText
from sojourn.solvers.equipment import truncation
from sojourn.solvers.equipment.chain import Chain
from sojourn.solvers.equipment.engine import FAILED, UP, Engine, Feature, Found
from sojourn.solvers.equipment.plant import MAX_STATES, EquipmentList, ListInputs, count_in_words
from sojourn.solvers.equipment.structure import structure_of
from sojourn.watch import Watch

_QUICK = 100_000  # states
MAX_CELLS = 120_000_000  # states × subsystems, which the memory grows with


class Joint(Engine):
    def __init__(self, equipment: EquipmentList, states: int, notes: dict[WarningText, None]) -> None:
        self._list, self._layout, self._notes = equipment, equipment.layout, notes
        self._states = states
        self._units = sum(block.units for block in equipment.layout.blocks)
        self._locks = (threading.RLock(), threading.RLock())  # jobs run side by side
        self._chains: dict[bool, tuple[Chain, int]] = {}

    def _chain(self, until_failure: bool, watch: Watch) -> tuple[Chain, int]:
        """The chain, and the most faults in its states. Too large a chain is cut."""
        with self._locks[until_failure]:
            return self._chains.get(until_failure) or self._generate(until_failure, watch)

    def _generate(self, until_failure: bool, watch: Watch) -> tuple[Chain, int]:
        sizes = list(accumulate(self._layout.sizes(until_failure=until_failure)))
        limit = min(MAX_STATES, MAX_CELLS // len(self._layout.blocks))
        most = sum(size <= limit for size in sizes) - 1
        if most < self._units:
            most = self._enough(until_failure, most, sizes, watch)
        self._chains[until_failure] = (
            Chain(self._list, structure_of(self._layout, most, until_failure, watch)),
            most,
        )
        return self._chains[until_failure]

    def _enough(self, until_failure: bool, most: int, sizes: list[int], watch: Watch) -> int:
        """The fewest faults that give nine digits, or six where more would be slow, or else the most that fit."""
        nominal = self._list.inputs(self._list.space.nominal[None, :])
        if most < 1 or truncation.return_time(self._layout, nominal.rates[0], 1) == np.inf:
            raise self._refusal()
        for faults in range(2, most):
            self._chains[until_failure] = (
                Chain(self._list, structure_of(self._layout, faults, until_failure, watch)),
                faults,
            )
            found = (
                self._mttf(nominal, False, watch) if until_failure else self._steady(nominal, [FAILED], False, watch)
            )
            del self._chains[until_failure]
            if (found.errors < (1e-9 if sizes[faults + 1] < _QUICK else 1e-6) * found.values).all():
                return faults
        return most

    def _refusal(self) -> AccuracyError:
        return AccuracyError(
            f"The plant has {count_in_words(self._states)} states, above the limit of {MAX_STATES:,}, "
            "and too many faults overlap to leave the rest out. Merge subsystems that have no spare unit, split "
            "the plant, or give it unlimited crews so that its subsystems can be solved apart."
        )

    def _marked(self, found: Found, faults: int, doubt: Floats) -> Found:
        """With the bound on what was left out."""
        text = (
            f"The plant has {count_in_words(self._states)} states, so those with the most faults at once "
            "are left out. Each result's error is a bound on the effect of that."
        )
        self._notes[WarningText("states-left-out", text)] = None
        return Found(found.values, found.errors + doubt, f"{found.method}, up to {faults} faults")

    def _edge(self, faults: int) -> list[Feature]:
        return [Feature("faults", faults), Feature("faults", faults + 1 - truncation.jump(self._layout))]

    def _blocked(self, inputs: ListInputs, at_edge: Floats) -> Floats:
        """The rate or number of blocked moves, from the two features of `_edge` [batch, ..., 2]."""
        pushes = np.array([truncation.pushes(self._layout, rates) for rates in inputs.rates])
        return np.einsum("b...k,bk->b...", at_edge, pushes)  # type: ignore[no-any-return]

    def _spans(self, inputs: ListInputs, features: Sequence[Feature]) -> Floats:
        """[batch, feature]: how far each feature's value can differ between two states."""
        units = np.array([block.units for block in self._layout.blocks])
        fastest = (inputs.rates[:, :, 0] * units + inputs.rates[:, :, -1]).sum(axis=1)
        return np.where([feature.name == "frequency" for feature in features], fastest[:, None], 1.0)

    def _return(self, inputs: ListInputs, faults: int) -> Floats:
        beyond = faults + truncation.jump(self._layout)
        return np.array([truncation.return_time(self._layout, rates, beyond) for rates in inputs.rates])

    def _steady(self, inputs: ListInputs, features: Sequence[Feature], linear: bool, watch: Watch) -> Found:
        chain, faults = self._chain(False, watch.part(0.0, 0.5))
        if faults >= self._units:
            return chain.steady(inputs, features, linear, watch.part(0.5, 1.0))
        found = chain.steady(inputs, [*features, *self._edge(faults)], linear, watch.part(0.5, 1.0))
        doubt = self._blocked(inputs, found.values[:, -2:]) * 2 * self._return(inputs, faults)
        return replace(
            found,
            values=found.values[:, :-2],
            errors=found.errors[:, :-2] + doubt[:, None] * self._spans(inputs, features),
        )

    def steady(self, inputs: ListInputs, features: Sequence[Feature], linear: bool, watch: Watch) -> Found:
        found = self._steady(inputs, [*features, FAILED] if not linear else features, linear, watch)
        if not linear:
            if not (found.errors[:, -1] <= 0.1 * found.values[:, -1] + 1e-200).all():
                raise self._refusal()
            found = replace(found, values=found.values[:, :-1], errors=found.errors[:, :-1])
        faults = self._chain(False, watch)[1]
        return found if faults >= self._units else self._marked(found, faults, np.zeros(1))

    def _mttf(self, inputs: ListInputs, linear: bool, watch: Watch) -> Found:
        """If every failure is mended at once by a fresh start, the MTTF is the time between them."""
        chain, faults = self._chain(True, watch.part(0.0, 0.5))
        is_cut = faults < self._units
        found = chain.steady(inputs, [UP, FAILED, *self._edge(faults) * is_cut], linear, watch.part(0.5, 1.0))
        alive, dead = found.values[:, 0], found.values[:, 1]
        with np.errstate(all="ignore"):
            life = alive / dead
            error = np.nan_to_num(life * (found.errors[:, 0] / alive + found.errors[:, 1] / dead), posinf=0.0)
            if is_cut:
                blocked = self._blocked(inputs, found.values[:, 2:]) / dead  # before the first failure
                error += np.where(blocked < 1, blocked / (1 - blocked) * (life + self._return(inputs, faults)), np.inf)
        return Found(life, error, found.method)

    def mttf(self, inputs: ListInputs, linear: bool, watch: Watch) -> Found:
        found = self._mttf(inputs, linear, watch)
        if (faults := self._chain(True, watch)[1]) >= self._units:
            return found
        if not (found.errors < 0.1 * found.values).all():
            raise self._refusal()
        return self._marked(found, faults, np.zeros(1))

    def _timed(
        self,
        until_failure: bool,
        inputs: ListInputs,
        features: Sequence[Feature],
        times: Floats,
        totals: bool,
        linear: bool,
        watch: Watch,
    ) -> Found:
        chain, faults = self._chain(until_failure, watch.part(0.0, 0.3))
        if faults >= self._units or linear:
            return chain.over_time(inputs, features, times, totals, linear, watch.part(0.3, 1.0))
        found = chain.over_time(inputs, [*features, *self._edge(faults)], times, True, False, watch.part(0.3, 1.0))
        blocked = self._blocked(inputs, found.values[1, :, :, -2:])
        if blocked.max() > 0.01:
            raise self._refusal()
        doubt = blocked[:, :, None] * self._spans(inputs, features)[:, None]
        return self._marked(
            Found(found.values[..., :-2], found.errors[..., :-2], found.method),
            faults,
            np.array([doubt, doubt * times[:, None]]),
        )

    def over_time(
        self, inputs: ListInputs, features: Sequence[Feature], times: Floats, totals: bool, linear: bool, watch: Watch
    ) -> Found:
        return self._timed(False, inputs, features, times, totals, linear, watch)

    def survival(self, inputs: ListInputs, times: Floats, linear: bool, watch: Watch) -> Found:
        found = self._timed(True, inputs, [UP, FAILED], times, False, linear, watch)
        return Found(found.values[0], found.errors[0], found.method)
