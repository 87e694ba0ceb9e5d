"""A diagram's rewards: so much per unit of time in each state, and so much for each use of an arrow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import Measure
from sojourn.solvers.rewards import cash_flow_rows, terms_of
from sojourn.solvers.states.chain import DiagramInputs
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.solvers.states.graph import Graph


@dataclass(frozen=True)
class Reward:
    """Each part is [batch or 1, state or arrow], or None where it is all zero."""

    states: Floats | None = None
    arrows: Floats | None = None

    def plus(self, amount: Floats, other: "Reward") -> "Reward":
        """This reward and `amount` [batch] times another."""

        def added(mine: Floats | None, theirs: Floats | None) -> Floats | None:
            return mine if theirs is None else (0.0 if mine is None else mine) + amount[:, None] * theirs

        return Reward(added(self.states, other.states), added(self.arrows, other.arrows))

    def earned(self, occupancy: Floats, flows: Floats) -> Floats:
        """[batch], from the time in each state [batch, state] and the uses of each arrow [batch, arrow]."""
        parts = ((self.states, occupancy), (self.arrows, flows))
        return sum((np.vecdot(w, x) for w, x in parts if w is not None), np.zeros(len(occupancy)))

    def absolute(self) -> "Reward":
        """With costs counted as gains, which gives the size that an error is relative to."""
        return Reward(*(None if part is None else np.abs(part) for part in (self.states, self.arrows)))

    def rows(self, rows: slice) -> "Reward":
        return Reward(*(part if part is None or len(part) == 1 else part[rows] for part in (self.states, self.arrows)))


def stacked(rewards: Sequence[Reward], row: int, graph: Graph) -> tuple[Floats, Floats]:
    """One parameter set's rewards as [state, reward] and [arrow, reward]."""
    states, arrows = np.zeros((graph.size, len(rewards))), np.zeros((len(graph.source), len(rewards)))
    for column, reward in enumerate(rewards):
        for table, part in ((states, reward.states), (arrows, reward.arrows)):
            if part is not None:
                table[:, column] = part[row % len(part)]
    return states, arrows


def _weights(members: Flags) -> Floats:
    return members[None, :].astype(float)


class DiagramRewards:
    def __init__(self, chain: DiagramChain) -> None:
        self._chain = chain
        self._known: dict[Measure, Reward] = {}

    def check(self, measure: Measure) -> None:
        measure.check_suits("states")
        if measure.is_money:
            cash_flow_rows(self._chain.cash_flows, measure)
        elif measure.subject is not None:
            self._fixed(measure.base)

    def of(self, measure: Measure, inputs: DiagramInputs) -> Reward:
        if measure.base.name == "output":
            return Reward(inputs.capacity)
        if not measure.is_money:
            return self._fixed(measure.base)
        total = Reward()
        for amount, basic in terms_of(measure, self._chain.cash_flows, inputs.amounts):
            total = total.plus(amount, self._fixed(basic))
        return total

    def _fixed(self, measure: Measure) -> Reward:
        """A reward that does not depend on the parameters."""
        if measure not in self._known:
            self._known[measure] = self._make(measure)
        return self._known[measure]

    def _make(self, measure: Measure) -> Reward:
        chain, graph, subject = self._chain, self._chain.graph, measure.subject or ""
        match measure.name:
            case "failure_frequency":
                return Reward(arrows=_weights(~chain.failed[graph.source] & chain.failed[graph.target]))
            case "F":
                return Reward(arrows=_weights(chain.transition_set(subject)))
            case "exposure":
                flow = chain.cash_flows[int(subject)]
                if flow.each is not None:
                    return Reward(arrows=_weights(chain.transition_set(flow.each)))
                members = np.full(graph.size, flow.during is None)
                for name in flow.during or ():
                    members |= chain.state_set(name)
            case "P":
                members = chain.state_set(subject)
            case "state":
                members = np.arange(graph.size) == int(subject)
            case "failed":
                members = chain.failed
            case "reliability":
                members = ~chain.failed
            case "availability":
                members = chain.working
            case "unavailability":
                members = ~chain.working
            case _:
                raise NotImplementedError(f"{measure} has no reward.")
        return Reward(_weights(members ^ measure.opposite))
