"""What `buy` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sojourn.errors import WarningText
from sojourn.model.purchases import Purchase
from sojourn.studies.buying.gauge import GainUnit

# What makes a set the choice: what it earns less what it costs, its gain, or its gain for its cost.
Rule = Literal["net value", "gain", "gain for cost"]


@dataclass(frozen=True)
class Basket:
    """A set of options, solved together. Money is None where the gain has no price, and costs where none is given."""

    options: tuple[int, ...]  # their places in `BestBuys.options`
    gain: float
    error: float  # of the gain: half the width of a 95% interval if it is simulated, or else the solver's
    is_simulated: bool
    once: float | None
    yearly: float | None
    cost: float | None  # once, and the yearly cost over the years that are counted
    money: float | None  # what the gain is worth a year
    worth: float | None  # the same over the years that are counted, which is the most that it is worth paying
    # Simulated sets on the front: the cheapest other set whose gain cannot be told from this one's.
    as_good: tuple[int, ...] | None = None

    @property
    def net_value(self) -> float | None:
        return None if self.worth is None or self.cost is None else self.worth - self.cost

    @property
    def payback(self) -> float | None:
        """In years, with no discount. It is infinite if the set never earns more than it costs to keep."""
        if self.money is None or self.once is None or self.yearly is None or not self.options:
            return None
        return self.once / (self.money - self.yearly) if self.money > self.yearly else float("inf")


@dataclass(frozen=True)
class Upset:
    """Where another set beats the choice by most."""

    options: tuple[int, ...]
    by: float  # in what the rule goes by
    at: Mapping[str, float]  # the parameters' values


@dataclass(frozen=True)
class RangeCheck:
    """The choice against its nearest rivals, at corners of the parameters' ranges at α = 0. Nothing between them."""

    parameters: int  # that have a range
    corners: int
    aimed: int  # of those corners, how many were picked to favour a rival. The others are drawn at random, or are all
    rivals: int
    lost: int  # corners at which a rival is surely better
    unsure: int  # further corners at which the simulation cannot tell
    gains: tuple[float, float]  # the choice's least and greatest, there and at the nominal values
    net_values: tuple[float, float] | None
    upset: Upset | None

    @property
    def has_every_corner(self) -> bool:
        return bool(self.corners == 2**self.parameters)

    @property
    def holds(self) -> bool:
        return not self.lost


@dataclass(frozen=True)
class BestBuys:
    options: tuple[Purchase, ...]
    names: tuple[str, ...]  # of the options
    unit: GainUnit
    alone: tuple[Basket | None, ...]  # each option by itself; None for one that is left out, with a warning
    front: tuple[Basket, ...]  # by cost. Each gains more than any set that costs no more
    choice: Basket | None  # one of the front; None if no option has a cost
    rule: Rule
    runner_up: Basket | None  # a set that the simulation cannot tell from the choice by that rule
    check: RangeCheck | None  # None if it was not asked for, or no parameter has a range
    sets: int  # that were solved
    found_by: Literal["enumeration", "search", "search cut short"]
    histories: int | None  # of each simulated set
    budget: float | None
    years: float
    discount_rate: float
    warnings: tuple[WarningText, ...]

    def within(self, budget: float) -> Basket:
        """The set that gains most for this cost or less."""
        return [each for each in self.front if (each.cost or 0.0) <= max(budget, 0.0)][-1]

    def names_of(self, options: tuple[int, ...]) -> list[str]:
        return [self.names[index] for index in options]
