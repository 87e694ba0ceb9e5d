"""A state diagram's quantities, worked out for a batch of parameter sets."""

from dataclasses import dataclass

from sojourn.arrays import Floats


@dataclass(frozen=True)
class DiagramInputs:
    """A diagram's quantities, with a row for each parameter set."""

    points: Floats
    rates: Floats  # 0 for an arrow that has no constant rate
    initial: Floats  # adds up to 1
    capacity: Floats
    amounts: Floats  # of the cash flows
