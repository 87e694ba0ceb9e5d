"""What the Markov evaluator needs from a model, whether its states are drawn or generated."""

from dataclasses import dataclass
from typing import Protocol

from sojourn.arrays import Flags, Floats
from sojourn.model.space import ParameterSpace
from sojourn.solvers.markov.graph import Graph


@dataclass(frozen=True)
class Numbers:
    """A chain's numbers, with a row for each parameter set."""

    rates: Floats
    initial: Floats  # adds up to 1
    capacity: Floats


class Chain(Protocol):
    space: ParameterSpace
    graph: Graph
    working: Flags
    failed: Flags
    has_capacities: bool

    def numbers(self, points: Floats) -> Numbers: ...

    def state_set(self, name: str) -> Flags: ...

    def transition_set(self, group: str) -> Flags: ...
