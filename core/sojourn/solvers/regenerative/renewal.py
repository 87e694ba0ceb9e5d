"""Results over time for one parameter set: the Markov renewal equations, solved by Laplace transform."""

import heapq
import math
from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from sojourn.arrays import LARGE_CHUNK, Complexes, Flags, Floats, chunks
from sojourn.errors import AccuracyError
from sojourn.model.distributions import Law
from sojourn.solvers.markov.many_times import Exponentials
from sojourn.solvers.regenerative.quadrature import cached_rule
from sojourn.solvers.regenerative.structure import Regenerations
from sojourn.solvers.regenerative.transforms import spell_transforms
from sojourn.solvers.states.graph import Graph
from sojourn.watch import Watch

_MAX_JUMPS = 20_000  # moments at which fixed timers end; each costs a pass over all the frequencies
_TIME_DIGITS = 13  # sums of fixed lengths that agree to so many digits are the same moment
_NEGLIGIBLE_JUMP = 1e-13  # a probability too small to follow, beside an accuracy of 1e-6
_NEGLIGIBLE_START = 1e-15  # a probability at t = 0 that is only rounding, and must not meet an infinite hazard
_KINK_ORDERS = 3  # each further fixed length makes a kink one order smoother, and after these it does no harm
_MOST_KINKS = 1e6  # beyond which no more are listed, to limit the memory
_FIXED_WORK, _WORK_PER_INTEGRAL = 2000, 600  # rough operations for one frequency: in all, and for each transform
_LEAST_BEATS = 8  # a stay that fits fewer times into the time is slow enough for any series to follow
_MOST_STAYS = 32  # a cycle counts as at most so many of its briefest stays, whose edges must be followed too
_MOST_CYCLE_STATES = 300  # the search for the shortest cycle costs the cube of the states


class Renewal:
    """Rewards come as [state, reward] and [arrow, reward]. `weights` is as in `Spell.flows`."""

    def __init__(
        self, structure: Regenerations, graph: Graph, weights: Floats, initial: Floats, laws: Mapping[str, Law]
    ) -> None:
        self._structure, self._graph, self._weights, self._initial = structure, graph, weights, initial
        self._laws = [tuple(laws[name] for name in spell.timers) for spell in structure.spells]
        self._chains = [Exponentials(spell.rates(weights[None]), spell.depth) for spell in structure.spells]
        self._point = np.zeros(graph.size, dtype=np.intp)
        self._point[structure.points] = np.arange(len(structure.points))

    @property
    def work(self) -> int:
        """Roughly the operations for one frequency."""
        spells = sum(len(s.entries) * len(s.states) * (1 + len(s.timers)) for s in self._structure.spells)
        return _FIXED_WORK + len(self._structure.points) ** 3 // 3 + _WORK_PER_INTEGRAL * spells

    def transform(self, s: Complexes, period: float, states: Floats, arrows: Floats, watch: Watch) -> Complexes:
        """The transforms [frequency, reward] of the reward rates."""
        structure, graph, point = self._structure, self._graph, self._point
        size, plain = len(structure.points), structure.plain_arrows
        # A plain state's equation is multiplied by s + its total rate, which leaves constants.
        moves, earns = np.zeros((size, size)), states[structure.points]
        np.add.at(moves, (point[graph.source[plain]], point[graph.target[plain]]), self._weights[plain])
        np.add.at(earns, point[graph.source[plain]], self._weights[plain, None] * arrows[plain])
        integrals = [
            spell_transforms(spell, chain, laws, s, period, watch)
            for spell, chain, laws in zip(structure.spells, self._chains, self._laws, strict=True)
        ]
        found = np.empty((len(s), states.shape[1]), dtype=complex)
        for part in chunks(len(s), size * size, LARGE_CHUNK):
            watch()
            count = len(s[part])
            system = np.tile(-moves.astype(complex), (count, 1, 1))
            earned = np.tile(earns.astype(complex), (count, 1, 1))
            stays = np.ones((count, size), dtype=complex)
            for spell, whole in zip(structure.spells, integrals, strict=True):
                rows, times = point[spell.states[spell.entries]], whole[part, 0]
                flows = spell.flows(whole[part], self._weights)
                system[:, rows] = (
                    -flows[:, :, spell.leaves] @ np.eye(size)[point[graph.target[spell.arrows[spell.leaves]]]]
                )
                earned[:, rows] = times @ states[spell.states] + flows @ arrows[spell.arrows]
                stays[:, rows] = times.sum(axis=2)
            # The diagonal follows from the rest of its row, so quadrature errors lose no probability.
            diagonal = np.arange(size)
            system[:, diagonal, diagonal] = 0.0
            system[:, diagonal, diagonal] = s[part, None] * stays - system.sum(axis=2)
            scale = 1 / np.abs(system).max(axis=2, keepdims=True)
            found[part] = self._initial[structure.points] @ np.linalg.solve(system * scale, earned * scale)
        return found

    def jumps(self, until: float, states: Floats, arrows: Floats, watch: Watch) -> tuple[Floats, Floats, Floats]:
        """The times at which fixed timers can end, and the steps and impulses [time, reward] that they cause."""
        graph = self._graph
        endings = {}
        for spell, chain, laws in zip(self._structure.spells, self._chains, self._laws, strict=True):
            rule = cached_rule(laws, 0)
            if rule.weights[:, -1].any():
                there = chain.at(rule.nodes[-1:], watch)[0, 0, spell.entries, :-1]
                flows = spell.flows(rule.weights[:, -1, None, None] * there, self._weights)
                for entry, shares in zip(spell.states[spell.entries].tolist(), flows, strict=True):
                    endings[entry] = float(rule.nodes[-1]), spell.arrows, shares
        found = {0.0: [self._initial @ states, np.zeros(arrows.shape[1])]}
        waiting = {(0.0, state): share for state, share in enumerate(self._initial.tolist()) if state in endings}
        queue = sorted(waiting)
        while queue:
            watch()
            start, state = key = heapq.heappop(queue)
            length, used, shares = endings[state]
            time, shares = float(f"{start + length:.{_TIME_DIGITS}g}"), shares * waiting.pop(key)
            if time > until or shares.sum() < _NEGLIGIBLE_JUMP:
                continue
            step, impulse = found.setdefault(time, [np.zeros(states.shape[1]), np.zeros(arrows.shape[1])])
            step += shares @ (states[graph.target[used]] - states[graph.source[used]])
            impulse += shares @ arrows[used]
            for target, share in zip(graph.target[used].tolist(), shares.tolist(), strict=True):
                if share and target in endings:
                    if (time, target) not in waiting:
                        heapq.heappush(queue, (time, target))
                    waiting[time, target] = waiting.get((time, target), 0.0) + share
            if len(found) > _MAX_JUMPS:
                raise AccuracyError("Fixed timers end too often before that time to be followed. Use simulation.")
        steps, impulses = (np.array([pair[part] for pair in found.values()]) for part in (0, 1))
        return np.array(list(found)), steps, impulses

    def moments(self, until: float) -> Floats:
        """The times of the `jumps` alone."""
        graph = self._graph
        return self.jumps(until, np.zeros((graph.size, 0)), np.zeros((len(graph.source), 0)), Watch(None))[0]

    def kinks(self, jumps: Floats) -> Floats:
        """Where results may have a kink: at a jump, or a few fixed lengths after one."""
        lengths = np.unique([0.0, *(kink for laws in self._laws for law in laws for kink in law.kinks)])
        for _ in range(_KINK_ORDERS):
            if len(jumps) * len(lengths) < _MOST_KINKS:
                jumps = np.unique(jumps[:, None] + lengths)
        return jumps

    def starting_flows(self, occupancy: Floats) -> Floats:
        """The rate of each arrow just after t = 0."""
        rates = self._weights.copy()
        for spell, laws in zip(self._structure.spells, self._laws, strict=True):
            with np.errstate(all="ignore"):
                hazards = np.array([1.0, *(float(law.density(np.zeros(()))) for law in laws)])
            rates[spell.arrows] = np.where(rates[spell.arrows] > 0, hazards[spell.drivers], 0.0) * rates[spell.arrows]
        present = occupancy[self._graph.source]
        return np.where(present > _NEGLIGIBLE_START, rates, 0.0) * present

    def shortest_rhythm(self, time: float) -> float:
        """A lower limit on the period of any cycle that is so regular that it still beats at this time.

        A series with too few terms would average such a beat away, and still seem to have converged.
        """
        structure, graph = self._structure, self._structure.graph
        with np.errstate(divide="ignore"):
            mean = 1 / np.bincount(self._graph.source, self._weights, minlength=graph.size)
        variance, timer = mean**2, np.full(graph.size, np.inf)
        for spell, laws in zip(structure.spells, self._laws, strict=True):
            stays = cached_rule(laws, 0).weights[0].sum()
            mean[spell.states] = timer[spell.states] = stays
            variance[spell.states] = min(law.variance for law in laws)
        regular = mean < time / _LEAST_BEATS
        while regular.any():
            kept = regular[graph.source] & regular[graph.target]
            source, target = graph.source[kept], graph.target[kept]
            links = csr_array((np.ones(len(source)), (source, target)), shape=(graph.size,) * 2)
            label = connected_components(links, connection="strong")[1]
            cyclic = np.isin(label, label[source[label[source] == label[target]]])
            longest = np.bincount(label, np.where(cyclic, mean, 0.0))[label]
            still = regular & cyclic & (variance < longest**3 / time)
            if (still == regular).all():
                briefest = float(timer[regular & (timer > 0)].min(initial=math.inf))
                lasting = float(np.cbrt(variance[regular].min() * time))  # a faster beat has died away
                return max(briefest, lasting, min(self._shortest_cycle(regular, timer), _MOST_STAYS * briefest))
            regular = still
        return math.inf

    def _shortest_cycle(self, regular: Flags, timer: Floats) -> float:
        """The length of the shortest cycle through regular states, counting only the stays that a timer ends."""
        graph = self._graph
        if graph.size > _MOST_CYCLE_STATES:
            return 0.0
        timed = np.zeros(len(graph.source), dtype=bool)
        for spell in self._structure.spells:
            timed[spell.arrows] = spell.drivers > 0
        kept = regular[graph.source] & regular[graph.target]
        lengths = np.full((graph.size, graph.size), np.inf)
        np.minimum.at(
            lengths, (graph.source[kept], graph.target[kept]), np.where(timed, timer[graph.source], 0.0)[kept]
        )
        for via in np.flatnonzero(regular):
            lengths = np.minimum(lengths, lengths[:, via, None] + lengths[via])
        return float((timer[graph.source] + lengths[graph.target, graph.source])[kept & timed].min(initial=math.inf))
