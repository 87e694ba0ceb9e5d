"""Reliability and MTTF by simulation: histories are added until every interval is within 1% or the budget ends."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import MEMORY_CHUNK, Flags, Floats
from sojourn.errors import AccuracyError
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.first_failure.branches import Branch
from sojourn.solvers.fault_tree.first_failure.histories import MOST_AT_ONCE, Histories
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.solvers.simulation.estimates import NONE_SEEN, PRECISION, Tally
from sojourn.watch import Watch

_FEWEST = 64  # histories, below which an interval cannot be trusted
_GROWTH = 4  # a batch is at most so many times the histories so far
_OVERRUN = 3  # times the budget, by which a batch that has begun must end
_MOSTLY_UP = 3  # events down on average, up to which all are often up together
IN_STEP_SHARE = 30  # runs that are compared on the same random numbers need only this part of the budget


@dataclass(frozen=True)
class Sampled:
    values: Floats
    errors: Floats  # half-widths at 95%
    is_unseen: Flags  # no history differed, so the error is a limit
    is_precise: bool


_ENDLESS = Sampled(np.array([np.inf]), np.zeros(1), np.zeros(1, dtype=bool), True)


class _NeverFails(Exception):
    """A history has come to rest with no top event."""


class Simulation:
    def __init__(self, tree: Tree, whole: Branch, seed: int, budget: int, *, in_step: bool = False) -> None:
        self._tree, self._whole, self._seed, self._budget = tree, whole, seed, budget
        self._plans: dict[str, list[int]] | None = {} if in_step else None  # runs in step have the first's batches

    def failed_by(self, events: Events, times: Floats, watch: Watch) -> Sampled:
        """The unreliability at each time."""
        histories = Histories(self._whole, events, self._seed)

        def sample(count: int, most: float) -> Floats | None:
            found = histories.run(count, times.max(), most, watch.held_at(0.0))
            return None if found is None else (found[:, None] <= times).astype(float)

        def is_precise(tally: Tally) -> bool:
            return bool(tally.is_precise(np.ones(len(times)), times > 0).all())

        refusal = f"Time {times.max():g} holds too many events to simulate. Ask for the MTTF, or an earlier time."
        tally = self._gather("reliability", histories, sample, is_precise, refusal, watch)
        is_unseen = tally.is_constant & ((times > 0) | events.initial.any())
        return Sampled(
            tally.mean, np.where(is_unseen, NONE_SEEN / tally.count, tally.half_width), is_unseen, is_precise(tally)
        )

    def mttf(self, events: Events, watch: Watch) -> Sampled:
        histories = Histories(self._whole, events, self._seed)
        if self._may_never_fail(events, watch):
            return _ENDLESS
        is_reversible = all(each.kind == "repairable" for each in self._tree.events) and not events.initial.any()
        if is_reversible and not self._whole.occurs(np.zeros((len(self._whole.events), 1), dtype=bool))[0]:
            down, up, _ = events.at(np.array([np.inf]))
            if down[histories.modes].sum() < _MOSTLY_UP:
                return self._by_returns(histories, down[:, 0, 0], up[:, 0, 0], watch)

        def sample(count: int, most: float) -> Floats | None:
            found = histories.run(count, np.inf, most, watch.held_at(0.0))
            if found is not None and np.isinf(found).any():
                raise _NeverFails
            return None if found is None else found[:, None]

        def is_precise(tally: Tally) -> bool:
            return bool(tally.half_width[0] <= PRECISION * tally.mean[0])

        refusal = "The top event is too rare for its MTTF to be simulated. Ask for the MTBF, which is exact."
        try:
            tally = self._gather("mttf", histories, sample, is_precise, refusal, watch)
        except _NeverFails:
            return _ENDLESS
        return Sampled(tally.mean, tally.half_width, np.zeros(1, dtype=bool), is_precise(tally))

    def _may_never_fail(self, events: Events, watch: Watch) -> bool:
        """Whether the top may stay away even with every event down that can fail. Unknown with negation."""
        down = np.where(events.rates > 0, 1.0, events.initial)
        for row, life in events.curves.items():
            down[row] = life.at(np.array([np.inf]), False).down
        return (
            not self._tree.has_negation and self._tree.diagram(watch).probability(down, 1 - down, None, watch)[1, 0] > 0
        )

    def _by_returns(self, histories: Histories, down: Floats, up: Floats, watch: Watch) -> Sampled:
        """The MTTF with no wait for a failure, however rare that is.

        Independent repairable events are a reversible chain. With h(x) the chance that from state x all events are up
        before the top occurs, the MTTF is then the long-run mean of h, divided by the long-run frequency of jumps out
        of the top event, each weighted by the h that it leads to.
        The diagram gives the top's probability, and draws states in which it has occurred.
        """
        random, diagram, modes = np.random.default_rng(self._seed), self._tree.diagram(watch), histories.modes
        top = diagram.probability(down[:, None], up[:, None], None, watch)[0, 0]
        if not top:
            return _ENDLESS

        def sample(count: int, most: float) -> Floats | None:
            usual = random.random((len(modes), count)) < down[modes, None]
            failed = diagram.drawn_failures(down, up, count, random)[modes]
            rates = np.cumsum(np.where(failed, histories.repair[:, None], histories.rate[:, None]), axis=0)
            failed[np.argmax(rates >= random.random(count) * rates[-1], axis=0), np.arange(count)] ^= True
            found = histories.run(2 * count, np.inf, most, watch.held_at(0.0), np.hstack([usual, failed]))
            return None if found is None else np.isinf(found).reshape(2, -1).T * np.c_[np.ones(count), rates[-1]]

        def spread(tally: Tally) -> float:
            """Relative. Where no history differed, one in so many still may."""
            if not tally.mean.all():
                return np.inf
            return float(np.hypot(*np.where(tally.is_constant, NONE_SEEN / tally.count, tally.half_width / tally.mean)))

        refusal = "The simulation of the MTTF did not settle within its budget. Ask for the MTBF, which is exact."
        tally = self._gather("mttf", histories, sample, lambda each: spread(each) <= PRECISION, refusal, watch)
        if np.isinf(spread(tally)):
            raise AccuracyError(refusal, code="too-rare")
        life = tally.mean[:1] / (top * tally.mean[1])
        return Sampled(life, life * spread(tally), np.zeros(1, dtype=bool), spread(tally) <= PRECISION)

    def _gather(
        self,
        job: str,
        histories: Histories,
        sample: Callable[[int, float], Floats | None],
        is_precise: Callable[[Tally], bool],
        refusal: str,
        watch: Watch,
    ) -> Tally:
        tally, sizes = Tally(), list[int]()
        planned = None if self._plans is None else self._plans.get(job)
        largest = max(min(MEMORY_CHUNK // len(self._tree.events), MOST_AT_ONCE) // 2, _FEWEST)
        size = _FEWEST
        while size >= _FEWEST:
            found = sample(size, _OVERRUN * self._budget * (1 if self._plans is None else IN_STEP_SHARE))
            if found is None:
                raise AccuracyError(refusal, code="too-rare")
            tally.add(found)
            sizes.append(size)
            watch(histories.work / self._budget)
            if planned is not None:
                size = planned[len(sizes)] if len(sizes) < len(planned) else 0
            else:
                affordable = int(tally.count * (self._budget / histories.work - 1))
                size = 0 if is_precise(tally) else min(_GROWTH * tally.count, largest, affordable)
        if self._plans is not None:
            self._plans.setdefault(job, sizes)
        return tally
