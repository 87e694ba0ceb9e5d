"""Reliability and MTTF by simulation: histories are added until every interval is within 1% or the budget ends."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import LARGE_CHUNK, Flags, Floats
from sojourn.errors import AccuracyError
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.first_failure.apart import Apart
from sojourn.solvers.fault_tree.first_failure.branches import Branch, joined
from sojourn.solvers.fault_tree.first_failure.histories import MOST_AT_ONCE, Histories
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.solvers.simulation.estimates import NONE_SEEN, PRECISION, Tally
from sojourn.watch import Watch

_FEWEST = 64  # histories, below which an interval cannot be trusted
_GROWTH = 4  # a batch is at most so many times the histories so far
_OVERRUN = 3  # times the budget, by which a batch that has begun must end
_UNFOLLOWED = 1e-3  # of the exact parts' MTTF, whose long tail would take most of the work
_MOSTLY_UP = 3  # events down on average, up to which all are often up together
_TOO_RARE = "The top event is too rare for its MTTF to be simulated. Ask for the MTBF or the unavailability."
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
    """It follows only the branches that `apart` has left, unless the whole tree gives the MTTF sooner."""

    def __init__(
        self, tree: Tree, whole: Branch, apart: Apart, seed: int, budget: int, *, in_step: bool = False
    ) -> None:
        self._tree, self._whole, self._seed, self._budget = tree, whole, seed, budget
        self._apart, self._left = apart, joined(apart.left)
        self._plans: dict[str, list[int]] | None = {} if in_step else None  # runs in step have the first's batches

    def failed_by(self, events: Events, times: Floats, watch: Watch) -> Sampled:
        """The unreliability at ascending times."""
        histories = Histories(self._left, events, self._seed)
        alive, failed, error = (each[0] for each in self._apart.survival(events, times, watch.held_at(0.0)))
        is_random = (times > 0) | events.initial.any()

        def sample(count: int, most: float) -> Floats | None:
            found = histories.run(count, times[-1], most, watch.held_at(0.0))
            return None if found is None else (found[:, None] <= times).astype(float)

        def result(tally: Tally) -> Sampled:
            values = failed + alive * tally.mean
            spread = alive * np.where(tally.is_constant & is_random, NONE_SEEN / tally.count, tally.half_width)
            is_precise = spread <= PRECISION * np.minimum(values, alive * (1 - tally.mean))
            return Sampled(values, spread + error, tally.is_constant & ~is_precise, bool(is_precise.all()))

        refusal = f"Time {times[-1]:g} holds too many events to simulate. Ask for the MTTF, or an earlier time."
        return self._gather("reliability", histories, sample, result, refusal, watch)

    def mttf(self, events: Events, watch: Watch) -> Sampled:
        rest = self._apart.rough_life(events, watch)
        if rest[0] == 0:
            return Sampled(np.zeros(1), np.zeros(1), np.zeros(1, dtype=bool), True)
        is_cheap = rest[0] * events.pace(list(self._left.events))[0] < len(self._whole.events)
        if not is_cheap and all(each.kind == "repairable" for each in self._tree.events) and not events.initial.any():
            down, up = (each[:, 0, 0] for each in events.at(np.array([np.inf]))[:2])
            starts_up = not self._whole.occurs(np.zeros((len(self._whole.events), 1), dtype=bool))[0]
            if starts_up and down[list(self._whole.events)].sum() < _MOSTLY_UP:
                return self._by_returns(Histories(self._whole, events, self._seed), down, up, watch)
        if np.isfinite(rest[0]):
            return self._beside_rest(events, rest, watch)
        if self._apart.inner:
            raise AccuracyError("The MTTF cannot be simulated beside an inner model that may never fail.")
        return _ENDLESS if self._may_never_fail(events, watch) else self._by_waiting(events, watch)

    def _beside_rest(self, events: Events, rest: Floats, watch: Watch) -> Sampled:
        """A history counts for the area under the exact parts' reliability, up to its own failure."""
        nodes, slices, error = self._apart.slices(events, rest, watch.held_at(0.0))
        histories, areas = Histories(self._left, events, self._seed), np.append(0.0, np.cumsum(slices))
        last = min(int(np.searchsorted(areas, (1 - _UNFOLLOWED) * areas[-1])), len(nodes) - 1)
        unfollowed = areas[-1] - areas[last]  # which a history that gets so far may yet lose

        def sample(count: int, most: float) -> Floats | None:
            found = histories.run(count, nodes[last], most, watch.held_at(0.0))
            return None if found is None else areas[np.searchsorted(nodes, found), None]

        def result(tally: Tally) -> Sampled:
            # Few histories fail early, and one that was missed could have lost the whole area.
            spread = np.maximum(tally.half_width, NONE_SEEN * tally.mean / tally.count)
            spread += unfollowed * tally.mean / areas[-1]
            return Sampled(tally.mean, spread + error, np.zeros(1, dtype=bool), spread[0] <= PRECISION * tally.mean[0])

        return self._gather("mttf", histories, sample, result, _TOO_RARE, watch)

    def _by_waiting(self, events: Events, watch: Watch) -> Sampled:
        histories = Histories(self._whole, events, self._seed)

        def sample(count: int, most: float) -> Floats | None:
            found = histories.run(count, np.inf, most, watch.held_at(0.0))
            if found is not None and np.isinf(found).any():
                raise _NeverFails
            return None if found is None else found[:, None]

        def result(tally: Tally) -> Sampled:
            spread = tally.half_width
            return Sampled(tally.mean, spread, np.zeros(1, dtype=bool), spread[0] <= PRECISION * tally.mean[0])

        try:
            return self._gather("mttf", histories, sample, result, _TOO_RARE, watch)
        except _NeverFails:
            return _ENDLESS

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

        def result(tally: Tally) -> Sampled:
            """Where no history differed, one in so many still may."""
            with np.errstate(all="ignore"):
                spread = np.hypot(*np.where(tally.is_constant, NONE_SEEN / tally.count, tally.half_width / tally.mean))
                life = tally.mean[:1] / (top * tally.mean[1])
            return Sampled(life, life * spread, np.zeros(1, dtype=bool), bool(tally.mean.all() and spread <= PRECISION))

        found = self._gather("mttf", histories, sample, result, _TOO_RARE, watch)
        if not 0 < found.values[0] < np.inf:
            raise AccuracyError(_TOO_RARE, code="too-rare")
        return found

    def _gather(
        self,
        job: str,
        histories: Histories,
        sample: Callable[[int, float], Floats | None],
        result: Callable[[Tally], Sampled],
        refusal: str,
        watch: Watch,
    ) -> Sampled:
        tally, sizes = Tally(), list[int]()
        planned = None if self._plans is None else self._plans.get(job)
        largest = max(min(LARGE_CHUNK // len(histories.modes), MOST_AT_ONCE // 2), _FEWEST)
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
                size = 0 if result(tally).is_precise else min(_GROWTH * tally.count, largest, affordable)
        if self._plans is not None:
            self._plans.setdefault(job, sizes)
        return result(tally)
