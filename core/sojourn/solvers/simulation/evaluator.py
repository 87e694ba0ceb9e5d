"""The measures of any state model, by simulation."""

import copy
import itertools
from collections.abc import Callable

import numpy as np

from sojourn.arrays import TINY, Flags, Floats
from sojourn.errors import AccuracyError, InputError
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import SIMULATION, SIMULATION_WITH_LIMIT
from sojourn.solvers.options import Options
from sojourn.solvers.reward_evaluator import Solved
from sojourn.solvers.simulation.estimates import FEW_SEEN, NONE_SEEN, PRECISION, Z95, Tally
from sojourn.solvers.simulation.histories import Histories
from sojourn.solvers.simulation.plant import prepare
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.evaluator import LONGEST_LIFE, Asked, StateEvaluator
from sojourn.solvers.states.rewards import stacked
from sojourn.watch import Watch

# Histories that run side by side.
_HISTORIES = 4096  # enough to hide the fixed cost of a step
_FEWEST = 512  # below this, that fixed cost takes over
_VERY_FEWEST = 64  # for a pilot run, or where more cannot be afforded; fewer give no trustworthy interval
_FIRST_HISTORIES = _HISTORIES // 4  # over time, as an easy result needs no more
_THINNING = 8  # if the histories do not end within the budget, one in so many is followed

# Budgets, in events.
_OVERRUN, _LEAST_LIMIT = 3, 20_000_000  # a run may take so many budgets, or this, to give even a rough result
_SHORT_RUNS = 30  # that share one budget, where bounds need a run for each parameter and corner
_PILOT_EVENTS = 20_000  # enough to tell how many events a history takes
_EVENTS_PER_HISTORY = 2000  # a small budget is spread over fewer histories, so that each gets about these
_LEAST_BUDGET = 1_000_000  # that the number of histories is planned with

# The long run.
_MEMORIES = 8  # times the plant's memory, after which exp(-8), or 0.03%, of its start is left
_FIRST_LENGTHS = 3  # a history's mean length, in those spans, when it first gives a sample
_LONGEST_HISTORY = 1e200  # doubling further would overflow the totals
_SAME_REWARD = 1e-9  # a state whose reward is this close to the mean is no exception to it

# The time to failure.
_MOST_BIAS = 0.05  # the memory over the youngest history's age, up to which failures count as coming at random
_HORIZON_GROWTH = 8  # of the table of rates, when a history outlives it; each time the run starts again

_HORIZON_MARGIN = 1e-9  # relative: the table of rates reaches just past the last time
_WHOLE = 1e-9  # relative: a mean this close to the most that it can be is that, but for rounding
_WINDOW = 0.02  # a frequency at a time is counted over this share of the time on either side
_UNSEEN = "Something that can happen never did in the simulation, so a 95% limit is given in place of its value."
_BUDGET = "The simulation's budget of {:,} events ended before every interval was within 1%."

Outcome = tuple[Floats, Floats, bool]  # values, errors, and whether any is only a limit


class SimulationEvaluator(StateEvaluator):
    is_random = True

    def __init__(self, chain: DiagramChain, options: Options, reason: str) -> None:
        super().__init__(chain)
        self._seed, self._budget = options.seed, options.events
        self._most_events = max(_OVERRUN * options.events, _LEAST_LIMIT)
        self._plans: dict[object, float] | None = None  # sample sizes, once they are frozen
        self.why = f"The model is simulated, because {reason}."
        self.costly = True
        self.no_long_run = chain.no_long_run() if len(chain.varying) else None

    def in_step(self) -> "SimulationEvaluator":
        twin = copy.copy(self)
        twin._plans, twin._budget, twin.notes = {}, self._budget // _SHORT_RUNS, {}
        return twin

    def _each_point(self, inputs: DiagramInputs, run: Callable[[int, Watch], Outcome], watch: Watch) -> Solved:
        values, errors, limits = zip(
            *(run(row, watch.step(row, len(inputs.points))) for row in range(len(inputs.points))), strict=True
        )
        if any(limits):
            self.warn("too-rare", _UNSEEN)
        return Solved(np.array(values), np.array(errors), SIMULATION_WITH_LIMIT if any(limits) else SIMULATION)

    def _progress(self, watch: Watch, events: int) -> Watch:
        """The watch for more work, which shows the share of the budget that is spent."""
        return watch.held_at(min(events / self._budget, 1))

    def _enough(self, job: object, size: float, is_precise: bool, events: int) -> bool:
        """Whether to stop. In step, every parameter set stops at the size at which the first one did."""
        if self._plans is not None and job in self._plans:
            return size >= self._plans[job] or events > self._most_events
        if not is_precise and events < self._budget:
            return False
        if not is_precise:
            self.warn("budget-spent", _BUDGET.format(self._budget))
        if self._plans is not None:
            self._plans[job] = size
        return True

    def steady(self, inputs: DiagramInputs, queries: list[Query], watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        if self.no_long_run:
            raise InputError(self.no_long_run)
        return self._each_point(inputs, lambda row, step: self._steady(inputs, row, asked, step), watch)

    def _steady(self, inputs: DiagramInputs, row: int, asked: list[Asked], watch: Watch) -> Outcome:
        """Many short histories are fastest. If they do not reach the long run, fewer and longer ones are tried."""
        point = self.space.nominal if self._plans is not None else inputs.points[row]
        usual, graph = prepare(self._chain, point, False, 0.0), self._chain.graph
        stays = usual.stay[usual.reached & np.isfinite(usual.stay) & (usual.stay > 0)]
        forgotten = _MEMORIES * max(float(stays.max(initial=0.0)), usual.memory()) or 1.0
        pilot = Histories(
            usual.dynamics, _VERY_FEWEST, [self._seed], np.zeros((graph.size, 1)), np.zeros((len(graph.source), 1))
        )
        pilot.advance(_FIRST_LENGTHS * forgotten, _PILOT_EVENTS, watch.held_at(0.0))
        each = pilot.events * _FIRST_LENGTHS * forgotten / (float(pilot.now.sum()) or TINY)  # events in one history
        affordable = int(max(self._budget, _LEAST_BUDGET) / (each or 1))
        count = min(max(self._budget // _EVENTS_PER_HISTORY, _FEWEST), _HISTORIES, max(affordable, _VERY_FEWEST))
        if count * each < _OVERRUN * self._most_events:
            for size in dict.fromkeys([count, min(count, _FEWEST)]):
                if outcome := self._long_run(inputs, row, asked, size, forgotten, watch):
                    return outcome
        raise AccuracyError(
            "The simulation did not reach the long run within its budget: the model has very slow and very "
            "fast events side by side. Ask for a time instead."
        )

    def _long_run(
        self, inputs: DiagramInputs, row: int, asked: list[Asked], count: int, forgotten: float, watch: Watch
    ) -> Outcome | None:
        """Histories double in length, and the first half of each is dropped so that the start is forgotten."""
        graph = self._chain.graph
        ready = prepare(self._chain, inputs.points[row], False, 0.0)
        states, arrows = stacked([each.reward for each in asked], row, graph)
        whole = np.array([1.0 if each.is_probability else np.inf for each in asked])
        lasting = ready.reached & ready.closed
        possible = _can_vary(states[lasting], arrows[ready.used & lasting[graph.source]])
        tally, exposure, events = Tally(), 0.0, 0
        for batch in itertools.count():
            run = Histories(ready.dynamics, count, [self._seed, batch], states, arrows)
            # Lengths differ, so that a strictly periodic plant is not always cut at the same phase.
            ends = (1 + np.random.default_rng([self._seed, batch]).random(count)) * forgotten
            run.advance(ends, self._most_events, watch)
            while True:
                is_settled = bool(ready.closed[run.state].all())
                run.totals[:] = 0.0
                step = self._progress(watch, events + run.events)
                if not run.advance(2 * ends, self._most_events, step) or ends[0] > _LONGEST_HISTORY:
                    return None
                samples, ends = run.totals / (run.now - ends)[:, None], 2 * ends
                if is_settled:
                    if ready.endings == 1:
                        tally, exposure = Tally(), 0.0
                    tally.add(samples)
                    exposure += float(ends.sum() / 2)
                    precise = bool(tally.is_precise(whole, possible).all())
                    size = ends.min() if ready.endings == 1 else batch
                    # Where histories end up in different places, only more of them help, not longer ones.
                    if (done := self._enough("steady", size, precise, events + run.events)) or ready.endings > 1:
                        break
            events += run.events
            if done:
                break
        # An event that never came happens less often than this, and lasts about as long as its states do.
        rare = NONE_SEEN / exposure
        stay = np.where(lasting & np.isfinite(ready.stay), ready.stay, 0.0)
        odd = np.abs(states - tally.mean) > _SAME_REWARD
        limit = np.where(arrows.any(axis=0), rare, np.minimum(rare * (stay @ odd), NONE_SEEN / tally.count))
        limit = np.where(limit > 0, limit, NONE_SEEN / tally.count)
        return _with_limits(
            tally, possible, limit, whole, np.maximum(np.ptp(states, axis=0), np.abs(arrows).max(axis=0, initial=0))
        )

    def over_time(self, inputs: DiagramInputs, queries: list[Query], absorbing: bool, watch: Watch) -> Solved:
        asked = self._asked(inputs, queries)
        return self._each_point(inputs, lambda row, step: self._over_time(inputs, row, asked, absorbing, step), watch)

    def _over_time(self, inputs: DiagramInputs, row: int, asked: list[Asked], absorbing: bool, watch: Watch) -> Outcome:
        distinct = {id(each.reward): each.reward for each in asked}
        columns = [list(distinct).index(id(each.reward)) for each in asked]
        states, arrows = stacked(list(distinct.values()), row, self._chain.graph)
        reads: dict[float, list[tuple[int, float]]] = {}  # by time: the column, and its factor on the totals
        for index, each in enumerate(asked):
            reads.setdefault(each.time, []).append((index, 1.0 if each.accumulated else 0.0))
            if not each.accumulated and each.reward.arrows is not None and each.time > 0:
                for side in (-1, 1):
                    reads.setdefault(each.time * (1 + side * _WINDOW), []).append(
                        (index, side / (2 * _WINDOW * each.time))
                    )
                reads[each.time].pop()
        ready = prepare(self._chain, inputs.points[row], absorbing, max(reads) * (1 + _HORIZON_MARGIN))
        times = np.array([each.time for each in asked])
        spans = np.array([each.time if each.accumulated else 1.0 for each in asked])
        whole = np.where([each.is_probability for each in asked], spans, np.inf)
        possible = _can_vary(states[ready.reached], arrows[ready.used])[columns] & (times > 0)
        tally, events = Tally(), 0
        for batch in itertools.count():
            count = self._batch_size(absorbing, events) if batch else _FIRST_HISTORIES
            run = Histories(ready.dynamics, count, [self._seed, batch], states, arrows)
            samples = np.zeros((count, len(asked)))
            for time in sorted(reads):
                if not run.advance(time, self._most_events, self._progress(watch, events)):
                    raise AccuracyError(
                        f"Time {time:g} holds too many events to simulate. Ask for the long run instead."
                    )
                for index, factor in reads[time]:
                    column = columns[index]
                    samples[:, index] += factor * run.totals[:, column] if factor else states[run.state, column]
            tally.add(samples)
            events += run.events + count * len(reads) // 2
            if self._enough(("timed", absorbing), batch, bool(tally.is_precise(whole, possible).all()), events):
                break
        size = np.maximum(np.ptp(states, axis=0)[columns] * spans, np.abs(arrows).max(axis=0, initial=0)[columns])
        windowed = np.array([e.reward.arrows is not None and not e.accumulated and e.time > 0 for e in asked])
        size = size / np.where(windowed, 2 * _WINDOW * times, 1.0)
        values, errors, limited = _with_limits(
            tally, possible, np.full(len(asked), NONE_SEEN / tally.count), whole, size
        )
        for index, each in enumerate(asked):
            if each.time == 0 and not each.accumulated and each.reward.arrows is not None:
                values[index] = self._starting_rate(inputs, row, states[:, columns[index]], arrows[:, columns[index]])
        return values, errors, limited

    def _batch_size(self, absorbing: bool, events: int) -> int:
        """After the first. Short runs of long histories go on in small batches, or they would overrun their budget."""
        if self._plans is None:
            return _HISTORIES
        is_long = events * _HISTORIES > self._budget * _FIRST_HISTORIES
        return int(self._plans.setdefault(("batch", absorbing), _FIRST_HISTORIES if is_long else _HISTORIES))

    def _starting_rate(self, inputs: DiagramInputs, row: int, states: Floats, arrows: Floats) -> float:
        """At t = 0 there is no window to count in, but the hazards are known."""
        chain, point, zero = self._chain, inputs.points[[row]], np.zeros(1)
        rates = inputs.rates[row].copy()
        if len(chain.varying):
            rates[chain.varying] = chain.varying_rates(point)(zero)[0, 0]
        with np.errstate(all="ignore"):
            for name, law in chain.laws(point, chain.ageing).items():
                rates[chain.timer_arrows[name]] = law.density(zero) * chain.branches(point)[0, chain.timer_arrows[name]]
            flows = inputs.initial[row, chain.graph.source] * arrows * rates
        return float(inputs.initial[row] @ states + np.nansum(flows))

    def mttf(self, inputs: DiagramInputs, watch: Watch) -> Solved:
        return self._each_point(inputs, lambda row, step: self._mttf(inputs.points[row], step), watch)

    def _mttf(self, point: Floats, watch: Watch) -> Outcome:
        failed, nothing = self._chain.failed, np.zeros((len(self._chain.graph.source), 1))
        horizon, ready = 1.0, prepare(self._chain, point, True, 1.0)
        if (ready.reached & ready.closed & ~failed).any():
            return np.array([np.inf]), np.zeros(1), False
        tally, events, batch, count = Tally(), 0, 0, _HISTORIES
        while True:
            run = Histories(ready.dynamics, count, [self._seed, batch], (~failed[:, None]).astype(float), nothing)
            budget = self._budget if count == _HISTORIES else self._most_events // _OVERRUN
            ended = run.advance(np.inf, budget, self._progress(watch, events))
            events += run.events
            if not ended:
                youngest = float(run.now[~failed[run.state]].min(initial=np.inf))
                if not len(self._chain.varying) and (bias := ready.memory() / youngest) < _MOST_BIAS:
                    return self._censored(run, failed, bias)
                if (count := count // _THINNING) < _VERY_FEWEST:
                    raise AccuracyError(
                        "The plant ages, and too many events come before its first failure to simulate the MTTF."
                    )
                tally, batch = Tally(), 0
                continue
            if (len(self._chain.varying) and not failed[run.state].all()) or _outran(run, self._chain, horizon):
                if (horizon := horizon * _HORIZON_GROWTH) > LONGEST_LIFE:
                    raise AccuracyError("The plant may last for ever, so its mean time to failure cannot be found.")
                ready, tally, batch = prepare(self._chain, point, True, horizon), Tally(), 0
                continue
            tally.add(run.totals)
            precise = bool(tally.half_width[0] <= PRECISION * tally.mean[0])
            if self._enough("mttf", batch := batch + 1, precise, events):
                return tally.mean, tally.half_width, False

    def _censored(self, run: Histories, failed: Flags, bias: float) -> Outcome:
        """Once the start is forgotten, failures come at random, so time per failure estimates the mean."""
        seen, exposure = int(failed[run.state].sum()), run.totals.sum(axis=0)
        self.warn(
            "censored",
            "Not every simulated history failed within the budget, so the MTTF is time run per failure seen.",
        )
        if not seen:
            return exposure / NONE_SEEN, exposure / NONE_SEEN, True
        half_width = Z95 / np.sqrt(seen) * (1 + FEW_SEEN / np.sqrt(seen))
        return exposure / seen, exposure / seen * (half_width + bias), False


def _outran(run: Histories, chain: DiagramChain, horizon: float) -> bool:
    """Whether a history went past the end of the table of rates."""
    return len(chain.varying) > 0 and bool(run.now.max() > horizon)


def _can_vary(states: Floats, arrows: Floats) -> Flags:
    """For each reward, whether two histories can earn different amounts of it."""
    return np.asarray((np.ptp(states, axis=0) > 0) | arrows.any(axis=0))


def _with_limits(tally: Tally, possible: Flags, limit: Floats, whole: Floats, size: Floats) -> Outcome:
    """Where every history was alike though it need not be, zero gives way to an upper limit."""
    unseen = tally.is_constant & possible
    doubt = np.where(unseen, limit * size, tally.half_width)
    is_whole = np.isclose(tally.mean, whole, rtol=_WHOLE, atol=0)
    values = np.where(unseen & (tally.mean == 0), doubt, np.where(unseen & is_whole, whole - doubt, tally.mean))
    return values, doubt, bool(unseen.any())
