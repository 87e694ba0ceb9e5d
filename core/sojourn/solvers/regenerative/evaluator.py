"""The measures of a model with ageing timers, by the regenerative-point technique."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import quoted
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.markov.evaluator import FirstFailure
from sojourn.solvers.markov.long_run import LongRun
from sojourn.solvers.regenerative.inversion import can_reach, invert
from sojourn.solvers.regenerative.kernel import races, spell_integrals
from sojourn.solvers.regenerative.renewal import Renewal
from sojourn.solvers.regenerative.structure import Regenerations
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.evaluator import StateEvaluator
from sojourn.solvers.states.graph import COSTLY, Quality
from sojourn.solvers.states.rewards import stacked
from sojourn.watch import Watch

MAX_SPELL = 400  # states through which one timer runs: each node of the quadrature takes a matrix of that size
_METHOD = "regenerative points"
_INSTANT = 1e-70  # the length given to a stay of zero length, so that it has a rate
_MOST_INSTANTS = 1e6  # a mean time shorter than so many of those stays is made of nothing else, and so is zero
_ERROR_MARGIN = 4  # a rate is a ratio of two integrals, and a result a ratio of sums of rates
_STEADY_NOISE, _TIMED_NOISE = 1e-12, 1e-9  # relative: the rounding of the quadrature, and of the Fourier series


@dataclass(frozen=True)
class _Equivalent:
    """The Markov chain that spends the same shares of time after each regeneration point: p_ij / m_i."""

    rates: Floats
    stays: list[Floats]  # by spell: the share [batch, entry, state] of a cycle that is spent in each state
    flows: list[Floats]  # by spell: uses per unit of time [batch, entry, arrow]
    lengths: list[Floats]  # by spell: the mean cycle [batch, entry]
    error: float


class RegenerativeEvaluator(StateEvaluator):
    why = "Timers that run together also start together, so the model is solved at its regeneration points."

    def __init__(self, chain: DiagramChain) -> None:
        super().__init__(chain)
        self._whole = Regenerations(chain, absorbing=False)
        self._long_run = LongRun(self._whole.graph)
        self.costly = chain.graph.size > COSTLY

    @cached_property
    def _until_failure(self) -> tuple[Regenerations, FirstFailure]:
        structure = Regenerations(self._chain, absorbing=True)
        return structure, FirstFailure(structure.graph, self._chain.failed)

    def obstacle(self) -> str | None:
        for spell in self._whole.spells:
            if len(spell.states) > MAX_SPELL:
                return f"the timer {quoted(spell.timers[0])} runs on through more than {MAX_SPELL} states"
        return None

    def is_costly(self, queries: Sequence[Query]) -> bool:
        return self.costly or any(query.time != STEADY for query in queries)

    def noise(self, queries: Sequence[Query]) -> float:
        return _TIMED_NOISE if any(query.time != STEADY for query in queries) else _STEADY_NOISE

    def _weights(self, inputs: DiagramInputs) -> Floats:
        """[batch, arrow]: its rate, or its probability if a timer drives it."""
        return np.where(self._whole.is_timer, self._chain.branches(inputs.points), inputs.rates)

    def _equivalent(self, structure: Regenerations, inputs: DiagramInputs, watch: Watch) -> _Equivalent:
        weights, laws = self._weights(inputs), self._chain.laws(inputs.points, self._chain.ageing)
        grouped = {timers: races(timers, laws) for timers in {spell.timers for spell in structure.spells}}
        rates, stays, flows, lengths, error = [inputs.rates[:, structure.plain_arrows]], [], [], [], 0.0
        for spell in structure.spells:
            integrals, doubt = spell_integrals(spell, inputs.rates, *grouped[spell.timers], watch)
            lengths.append(integrals[:, 0].sum(axis=2))
            integrals /= np.maximum(lengths[-1], _INSTANT)[:, None, :, None]
            stays.append(integrals[:, 0])
            flows.append(spell.flows(integrals, weights))
            rates.append(flows[-1][:, :, spell.leaves].reshape(len(weights), -1))
            error += doubt
        return _Equivalent(np.hstack(rates), stays, flows, lengths, _ERROR_MARGIN * error)

    def steady(self, inputs: DiagramInputs, queries: list[Query], watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        structure = self._whole
        chain = self._equivalent(structure, inputs, watch)
        shares, quality = self._long_run.distribution(chain.rates, inputs.initial, watch)
        occupancy, flows = shares.copy(), shares[:, self._chain.graph.source] * inputs.rates
        for spell, stays, uses in zip(structure.spells, chain.stays, chain.flows, strict=True):
            entered = shares[:, None, spell.states[spell.entries]]
            occupancy[:, spell.states], flows[:, spell.arrows] = (entered @ stays)[:, 0], (entered @ uses)[:, 0]
        values = np.column_stack([each.reward.earned(occupancy, flows) for each in asked])
        return Solved.relative(values, Quality(_METHOD, quality.error + chain.error))

    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved:
        structure, first = self._until_failure
        chain = self._equivalent(structure, inputs, watch)
        time, quality = first.mean_time(chain.rates, inputs.initial, watch)
        return Solved.relative(
            np.where(time < _MOST_INSTANTS * _INSTANT, 0.0, time), Quality(_METHOD, quality.error + chain.error)
        )

    def kernel(self, watch: Watch) -> list[tuple[int, int | None, float, float]]:
        """At the nominal parameters: each regeneration point, a next one, its probability, and the mean time to any."""
        structure, inputs = self._whole, self._chain.inputs(self.space.nominal[None, :])
        chain, graph = self._equivalent(structure, inputs, watch), structure.graph
        total = np.bincount(graph.source, chain.rates[0], minlength=graph.size)
        steps: dict[tuple[int, int | None], float] = {(i, None): 0.0 for i in structure.points.tolist() if not total[i]}
        for source, target, rate in zip(graph.source.tolist(), graph.target.tolist(), chain.rates[0], strict=True):
            if rate > 0:
                steps[source, target] = steps.get((source, target), 0.0) + float(rate / total[source])
        with np.errstate(divide="ignore"):
            means = np.where(total * _INSTANT > 0.5, 0.0, 1 / total)
        rows = sorted(steps.items(), key=lambda item: (item[0][0], item[0][1] or 0))
        return [(i, j, share, float(means[i])) for (i, j), share in rows if i < graph.size - 1]

    def can_reach(self, time: float, *, absorbing: bool) -> bool:
        """Whether results at this time are worth trying, at the nominal parameters. They may still prove too sharp."""
        inputs = self._chain.inputs(self.space.nominal[None, :])
        laws = {name: law.at(0) for name, law in self._chain.laws(inputs.points, self._chain.ageing).items()}
        structure = self._until_failure[0] if absorbing else self._whole
        renewal = Renewal(structure, self._chain.graph, self._weights(inputs)[0], inputs.initial[0], laws)
        return time == 0 or can_reach(renewal, time)

    def over_time(self, inputs: DiagramInputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        structure, graph = self._until_failure[0] if absorbing else self._whole, self._chain.graph
        weights, laws = self._weights(inputs), self._chain.laws(inputs.points, self._chain.ageing)
        distinct = {id(each.reward): each.reward for each in asked}
        rewards = np.array([list(distinct).index(id(each.reward)) for each in asked])
        times, totals = np.array([each.time for each in asked]), np.array([each.accumulated for each in asked])
        later = times > 0
        values, errors = np.zeros((2, len(weights), len(asked)))
        for row in range(len(weights)):
            step = watch.step(row, len(weights))
            own = {name: law.at(row) for name, law in laws.items()}
            renewal = Renewal(structure, graph, weights[row], inputs.initial[row], own)
            states, arrows = stacked(list(distinct.values()), row, graph)
            values[row, later], errors[row, later] = invert(
                renewal, states, arrows, rewards[later], times[later], totals[later], step
            )
            if not later.all():
                every = np.eye(graph.size)
                _, occupancy, _ = renewal.jumps(0.0, every, np.zeros((len(arrows), graph.size)), step)
                _, level, impulse = renewal.jumps(0.0, states, arrows, step)
                rate = level[0] + (
                    np.where(arrows != 0, renewal.starting_flows(occupancy[0])[:, None], 0.0) * arrows
                ).sum(axis=0)
                values[row, ~later] = np.where(totals, impulse[0, rewards], rate[rewards])[~later]
        return Solved(values, errors, "Markov renewal equations")
