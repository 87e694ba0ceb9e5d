"""The measures of a Markov chain whose rates depend on the time since the start."""

from collections.abc import Callable, Sequence

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError, InputError
from sojourn.model.measures import Query
from sojourn.solvers.markov.evaluator import FirstFailure
from sojourn.solvers.markov.radau import RELATIVE, Integration
from sojourn.solvers.reward_evaluator import COSTLY_NOISE, Solved
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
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

    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved:
        """The area under the reliability, followed until what is left is negligible."""
        chain = self._chain
        pattern = inputs.rates.copy()
        pattern[:, chain.varying] = chain.branches(inputs.points)[:, chain.varying]
        first = FirstFailure(chain.graph, chain.failed)
        endless = np.isinf(first.mean_time(np.sign(pattern), inputs.initial, watch)[0][:, 0])
        values = np.full(len(pattern), np.inf)
        for rows in self._parts(inputs):
            run = Integration(chain.graph, self._rates(inputs, rows, True), inputs.initial[rows])
            horizon = _FIRST_HORIZON
            while not endless[rows].all():
                run.advance(horizon, _HORIZON_SCALE * horizon, watch.held_at(0.0))
                alive, life = (each[:, ~chain.failed].sum(axis=1) for each in (run.reached.now, run.reached.stays))
                if (endless[rows] | (np.abs(alive) * horizon <= _NEGLIGIBLE_LIFE * life)).all():
                    values[rows] = np.where(endless[rows], np.inf, life)
                    break
                if (horizon := horizon * 2) > LONGEST_LIFE:
                    raise AccuracyError("The plant may last for ever, so its mean time to failure cannot be found.")
        return Solved(values[:, None], _ERROR_MARGIN * RELATIVE * np.nan_to_num(values, posinf=0.0)[:, None], _METHOD)
