"""Puts costs and money to the gains of sets, and says which set is better."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.purchases import Purchase
from sojourn.studies.buying.gains import Gain
from sojourn.studies.buying.outcome import Basket, Rule
from sojourn.studies.buying.search import members


@dataclass(frozen=True)
class Terms:
    """A set's `gains` are those of its readings: the study's measure, and then perhaps the profit."""

    options: Sequence[Purchase]
    price: float | None  # of one unit of the last reading
    annuity: float  # what 1 a year comes to over the years that are counted
    budget: float | None

    @property
    def rule(self) -> Rule:
        if self.price is not None:
            return "net value"
        return "gain for cost" if self.budget is None else "gain"

    def _once_and_yearly(self, chosen: int) -> tuple[float, float]:
        own = [self.options[index] for index in members(chosen)]
        return math.fsum(each.cost or 0.0 for each in own), math.fsum(each.yearly_cost or 0.0 for each in own)

    def cost(self, chosen: int) -> float:
        once, yearly = self._once_and_yearly(chosen)
        return once + self.annuity * yearly

    def affords(self, chosen: int) -> bool:
        return self.budget is None or self.cost(chosen) <= self.budget

    def merit(self, chosen: int, gains: Sequence[Gain]) -> Gain:
        """What the rule goes by. What costs nothing has no gain for its cost, but is part of every set on the front."""
        cost = self.cost(chosen)
        if self.price is not None:
            return gains[-1].scaled(self.price * self.annuity, less=cost)
        return gains[0] if self.rule == "gain" else gains[0].scaled(1 / cost if cost else 0.0)

    def rough_merits(self, rate: float, costs: Floats, gains: Floats) -> Floats:
        """For the search, which knows only gains. `rate` is about what one of them is worth a year."""
        merits = rate * self.annuity * gains - costs if self.price is not None else gains
        return merits if self.budget is None else np.where(costs <= self.budget, merits, -np.inf)

    def basket(self, chosen: int, gains: Sequence[Gain]) -> Basket:
        has_cost = all(self.options[index].has_cost for index in members(chosen))
        once, yearly, cost = (*self._once_and_yearly(chosen), self.cost(chosen)) if has_cost else (None, None, None)
        money = None if self.price is None else self.price * gains[-1].value + 0.0
        worth = None if money is None else money * self.annuity
        gain = gains[0]
        return Basket(members(chosen), gain.value + 0.0, gain.error, gain.is_sampled, once, yearly, cost, money, worth)
