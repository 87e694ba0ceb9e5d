"""Splits a model at its regeneration points: the moments at which no timer has any age."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from sojourn.arrays import Floats, Ints
from sojourn.model.timing import Timing
from sojourn.solvers.markov.many_times import depth
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.graph import Graph


@dataclass(frozen=True)
class Spell:
    """States through which the same timers keep running. Local numbers index `states`."""

    timers: tuple[str, ...]
    states: Ints
    entries: Ints  # local: where the timers can start
    arrows: Ints  # every arrow out of its states
    sources: Ints  # local, for each of `arrows`
    drivers: Ints  # for each of `arrows`: 0 if it has a rate, else 1 + the index of its timer
    leaves: Ints  # which of `arrows` lead to a regeneration
    graph: Graph  # of the arrows that have rates, with a last state for having left
    depth: int

    def rates(self, rates: Floats) -> Floats:
        return self.graph.dense(rates[:, self.arrows[self.drivers == 0]])

    def flows(self, integrals: NDArray[Any], weights: Floats) -> NDArray[Any]:
        """Uses [..., entry, arrow] of its arrows, from integrals [..., driver, entry, state].

        `weights` holds the rate of each arrow of the model, or its probability if a timer drives it.
        """
        by_entry = np.moveaxis(integrals, -3, -2)
        return np.asarray(by_entry[..., self.drivers, self.sources] * weights[..., None, self.arrows])


class Regenerations:
    """`graph` joins regeneration points: first by the plain arrows, then spell by spell and entry by entry."""

    def __init__(self, chain: DiagramChain, *, absorbing: bool) -> None:
        whole, transitions = chain.graph, chain.model.transitions
        timing = Timing(chain.model, chain.ageing)
        live = ~(chain.failed & absorbing)
        running = [tuple(t for t in chain.ageing if t in timing.running[s.name]) for s in chain.model.states] + [()]
        timed = np.array([bool(timers) for timers in running]) & live
        carries = (
            np.array([bool(timing.carried(each)) for each in transitions], dtype=bool)
            & live[whole.source]
            & live[whole.target]
        )
        self.is_timer = np.array([each.timer in chain.ageing for each in transitions], dtype=bool)
        self.plain_states = np.flatnonzero(~timed)
        self.plain_arrows = np.flatnonzero((live & ~timed)[whole.source])
        starts = np.array([state.initial != 0 for state in chain.model.states] + [True])
        starts[whole.target[~carries & live[whole.source]]] = True

        links = csr_array(
            (np.ones(carries.sum()), (whole.source[carries], whole.target[carries])), shape=(whole.size,) * 2
        )
        label = connected_components(links, connection="weak")[1]
        self.spells: list[Spell] = []
        sources, targets = [whole.source[self.plain_arrows]], [whole.target[self.plain_arrows]]
        for each in np.unique(label[timed & starts]):
            states = np.flatnonzero(label == each)
            timers = running[states[0]]
            arrows = np.flatnonzero(label[whole.source] == each)
            drivers = np.array(
                [1 + timers.index(transitions[a].timer) if self.is_timer[a] else 0 for a in arrows], dtype=np.intp
            )
            local = np.searchsorted(states, whole.source[arrows])
            onward = np.where(carries[arrows], np.searchsorted(states, whole.target[arrows]), len(states))
            graph = Graph(len(states) + 1, local[drivers == 0], onward[drivers == 0])
            entries, leaves = np.flatnonzero(starts[states]), np.flatnonzero(~carries[arrows])
            self.spells.append(Spell(timers, states, entries, arrows, local, drivers, leaves, graph, depth(graph)))
            sources.append(np.repeat(states[entries], len(leaves)))
            targets.append(np.tile(whole.target[arrows[leaves]], len(entries)))
        self.graph = Graph(whole.size, np.concatenate(sources), np.concatenate(targets))
        self.points = np.concatenate([self.plain_states, *(spell.states[spell.entries] for spell in self.spells)])
