"""What the evaluators need from a model with states, whether they are drawn or generated."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import Measure
from sojourn.model.money import CashFlow
from sojourn.model.space import ParameterSpace
from sojourn.solvers.states.graph import Graph


@dataclass(frozen=True)
class Numbers:
    """A chain's numbers, with a row for each parameter set."""

    points: Floats
    rates: Floats  # 0 for an arrow that has no constant rate
    initial: Floats  # adds up to 1
    capacity: Floats
    amounts: Floats  # of the cash flows


class Chain(Protocol):
    space: ParameterSpace
    graph: Graph
    working: Flags
    failed: Flags
    has_capacities: bool
    cash_flows: Sequence[CashFlow]

    def numbers(self, points: Floats) -> Numbers: ...

    def groups(self) -> list[Measure]: ...

    def time_scale(self) -> float | None: ...

    def state_set(self, name: str) -> Flags: ...

    def transition_set(self, group: str) -> Flags: ...
