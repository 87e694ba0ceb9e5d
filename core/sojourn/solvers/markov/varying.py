"""The measures of a Markov chain whose rates depend on the time since the start."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError, InputError
from sojourn.model.distributions import Law
from sojourn.model.measures import Query
from sojourn.solvers.markov.evaluator import FirstFailure
from sojourn.solvers.markov.radau import RELATIVE, Integration
from sojourn.solvers.reward_evaluator import COSTLY_NOISE, Solved
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain, check_calendar
from sojourn.solvers.states.evaluator import LONGEST_LIFE, StateEvaluator
from sojourn.watch import Watch

_METHOD = "Radau IIA integration"
_STEP_ENTRIES = 16  # a step's equations hold so many numbers for each pair of states: four stages, squared
_BATCH_CHUNK = 1_000_000  # numbers; a batch shares its steps, so a larger one would go at its hardest member's pace
_ERROR_MARGIN = 10  # on the steps' own estimates, which do not see how earlier errors grow
_LEAST_ERROR = 1e-13  # absolute: ten times what a step allows in a small probability
_FIRST_HORIZON = 1e-9  # shorter than any plant's life; it doubles from there
_HORIZON_SCALE = 5  # times the horizon: steps are then a tenth of it, as many horizons make up the life
_NEGLIGIBLE_LIFE = 1e-10  # the share of the MTTF that the survivors would add in one more horizon
_LIVES_FOLLOWED = 15  # at least, in mean lives of the chain with each timer at its mean, before that share is reached

# A life is endless if, once every timer's hazard has settled, a doubling of the time still loses under half of the
# survivors, and no more than the doubling before did: the area under the reliability then keeps growing.
_LAST_SHARE, _SETTLING = 1e-16, 4  # settled: so many times the time that this share of a timer's runs outlasts
_HALF, _LEVEL = 0.5, 1.1
_FOR_EVER = "The plant may last for ever, so its mean time to failure cannot be found."
_BY_CALENDAR = " Read by the calendar, a timer that has run out ends at once from then on. Read it by its age."


class VaryingEvaluator(StateEvaluator):
    why = "Some rates depend on the time, so the equations are integrated step by step."

    def __init__(self, chain: DiagramChain) -> None:
        super().__init__(chain)
        self.costly = True
        self.no_long_run = chain.no_long_run()

    def noise(self, queries: Sequence[Query]) -> float:
        return COSTLY_NOISE

    def steady(self, inputs: DiagramInputs, queries: list[Query], watch: Watch) -> Solved:
        raise InputError(self.no_long_run)

    def _rates(self, inputs: DiagramInputs, rows: slice, absorbing: bool) -> Callable[[Floats], Floats]:
        chain = self._chain
        varying = chain.varying_rates(inputs.points[rows])

        def at(times: Floats) -> Floats:
            rates = np.repeat(inputs.rates[rows, None, :], len(times), axis=1)
            rates[:, :, chain.varying] = varying(times)
            rates[:, :, chain.failed[chain.graph.source] & absorbing] = 0.0
            return rates

        return at

    def _parts(self, inputs: DiagramInputs) -> list[slice]:
        return list(chunks(len(inputs.rates), _STEP_ENTRIES * self._chain.graph.size**2, _BATCH_CHUNK))

    def over_time(self, inputs: DiagramInputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        check_calendar(self._chain.laws(inputs.points, self._chain.calendar), max(each.time for each in asked))
        graph, parts = self._chain.graph, self._parts(inputs)
        values, errors = np.empty((2, len(inputs.rates), len(asked)))
        order = sorted(range(len(asked)), key=lambda column: asked[column].time)
        for done, rows in enumerate(parts):
            rates = self._rates(inputs, rows, absorbing)
            run = Integration(graph, rates, inputs.initial[rows])
            for index, column in enumerate(order):
                each = asked[column]
                run.advance(each.time, each.time, watch.step(done, len(parts)).step(index, len(order)))
                reached, reward = run.reached, each.reward.rows(rows)
                occupancy, flows = reached.stays, reached.counts
                if not each.accumulated:
                    occupancy, present = reached.now, reached.now[:, graph.source]
                    flows = np.where(present > 0, rates(np.array([each.time]))[:, 0], 0.0) * present
                    if reward.arrows is not None:  # an infinite hazard at t = 0 counts only where it is asked for
                        flows = np.where(reward.arrows != 0, flows, 0.0)
                values[rows, column] = reward.earned(occupancy, flows)
                error = reward.absolute().earned(occupancy, flows) * max(RELATIVE, _ERROR_MARGIN * run.error)
                errors[rows, column] = np.nan_to_num(error, posinf=0.0) + _LEAST_ERROR
        return Solved(values, errors, _METHOD)

    def _check_ends(self, inputs: DiagramInputs, laws: Mapping[str, Law], first: FirstFailure, watch: Watch) -> None:
        """Refuses at once a life that would have to be followed past the end of a fixed or uniform timer."""
        if bounded := {name: law for name, law in laws.items() if np.isfinite(law.end).all()}:
            rates, shares = inputs.rates.copy(), self._chain.branches(inputs.points)
            for name, law in laws.items():
                arrows = self._chain.timer_arrows[name]
                rates[:, arrows] = shares[:, arrows] / np.maximum(law.mean, _FIRST_HORIZON)[:, None]
            rough = float(first.mean_time(rates, inputs.initial, watch)[0].min())
            lives = _LIVES_FOLLOWED if len(bounded) == len(laws) else 1  # wear-out can end all lives sooner
            check_calendar(bounded, lives * rough if self._has_only_timers(laws) else 0.0)

    def _has_only_timers(self, laws: Mapping[str, Law]) -> bool:
        """Whether no rate is a formula in t, which could do anything later on."""
        return len(self._chain.varying) == sum(len(self._chain.timer_arrows[name]) for name in laws)

    def _settled(self, laws: Mapping[str, Law]) -> float:
        """The time after which the hazards hold no more surprises."""
        if not self._has_only_timers(laws):
            return math.inf
        return _SETTLING * max(float(np.max(law.outlasted(np.array(_LAST_SHARE)))) for law in laws.values())

    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved:
        """The area under the reliability, followed until what is left is negligible."""
        chain = self._chain
        pattern = inputs.rates.copy()
        pattern[:, chain.varying] = chain.branches(inputs.points)[:, chain.varying]
        first = FirstFailure(chain.graph, chain.failed)
        endless = np.isinf(first.mean_time(np.sign(pattern), inputs.initial, watch)[0][:, 0])
        values, laws = np.full(len(pattern), np.inf), chain.laws(inputs.points, chain.calendar)
        if not endless.all():
            self._check_ends(inputs, laws, first, watch)
        settled = self._settled(laws)
        for rows in self._parts(inputs):
            run = Integration(chain.graph, self._rates(inputs, rows, True), inputs.initial[rows])
            horizon, before, lost = _FIRST_HORIZON, np.ones(len(endless[rows])), np.zeros(len(endless[rows]))
            while not endless[rows].all():
                run.advance(horizon, _HORIZON_SCALE * horizon, watch.held_at(0.0))
                alive, life = (each[:, ~chain.failed].sum(axis=1) for each in (run.reached.now, run.reached.stays))
                if (endless[rows] | (np.abs(alive) * horizon <= _NEGLIGIBLE_LIFE * life)).all():
                    values[rows] = np.where(endless[rows], np.inf, life)
                    break
                with np.errstate(all="ignore"):
                    earlier, lost, before = lost, 1 - alive / before, alive
                is_stuck = (
                    horizon > settled
                    and (~endless[rows] & (lost < _HALF) & (lost <= _LEVEL * earlier + RELATIVE)).any()
                )
                if is_stuck or (horizon := horizon * 2) > LONGEST_LIFE:
                    raise AccuracyError(_FOR_EVER + (_BY_CALENDAR if is_stuck else ""))
        return Solved(values[:, None], _ERROR_MARGIN * RELATIVE * np.nan_to_num(values, posinf=0.0)[:, None], _METHOD)
