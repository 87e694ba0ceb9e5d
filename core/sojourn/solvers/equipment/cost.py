"""Judges from counts, before any state is generated, whether a chain will give its answer."""

import math
from functools import cached_property

import numpy as np

from sojourn.arrays import Floats
from sojourn.solvers.equipment import truncation
from sojourn.solvers.equipment.chain import most_products, slowest_settling
from sojourn.solvers.equipment.joint import MOST_BLOCKED, ROUGH_ACCURACY
from sojourn.solvers.equipment.layout import Layout, count_in_words
from sojourn.solvers.equipment.row import COMMON, FAIL, MEND, REPAIR, WEAR
from sojourn.solvers.states.graph import DENSE_LIMIT

_MOST_DOUBT = 1e-3  # the estimated relative error bound of a cut, which must be well below a simulation's 1%
_SETTLING = 50  # times the slowest row's own time: ten digits take 23, and the walk looks only when its time doubles
_MOST_CUT_ROWS = 1000  # with more, not even two faults at once fit


class ChainCost:
    """Of the whole chain, or of the one that ends at the first failure. Rates are the nominal [row, move]."""

    def __init__(self, layout: Layout, rates: Floats, until_failure: bool) -> None:
        self._layout, self._rates, self._until_failure = layout, rates, until_failure
        self.states = layout.state_count(until_failure=until_failure)
        self.is_cut = self.states > truncation.most_states(layout)

    def obstacle(self, time: float) -> str | None:
        """Why it cannot reach this time, or the long run if that is infinite, as words to follow "because"."""
        if self.is_cut and not self._is_cut_good(time):
            return f"its {count_in_words(self.states)} states are too many to solve"
        if self._farthest < time < math.inf:
            return f"the time is too far for its {count_in_words(self.states)} states"
        return None

    @property
    def is_slow(self) -> bool:
        """Whether it is cut, and even the largest cut that fits falls short of the accuracy that cuts aim at."""
        return self.is_cut and (self._estimate is None or self._estimate[1] > ROUGH_ACCURACY)

    @cached_property
    def _farthest(self) -> float:
        """A large chain takes a product for each move of its fastest state, until it has settled."""
        layout, rates = self._layout, self._rates
        states = self._cut_sizes[-2] if self.is_cut else self.states
        if states <= DENSE_LIMIT:
            return math.inf
        ways = np.array([row.spare + (not self._until_failure) if row.stops else row.units for row in layout.rows])
        repairs, teams = np.repeat(rates[:, REPAIR], ways), np.repeat(layout.teams, ways)
        speed = sum(np.sort(repairs[teams == team])[::-1][: layout.crews[team]].sum() for team in set(layout.teams))
        speed += (rates[:, [FAIL, WEAR, MEND, COMMON]].sum(axis=1) * [row.running for row in layout.rows]).sum()
        reach = most_products(states * len(layout.rows)) / speed if speed else math.inf
        return math.inf if reach * slowest_settling(layout, rates) > _SETTLING else float(reach)

    @cached_property
    def _cut_sizes(self) -> list[int]:
        return truncation.states_by_cut(self._layout, self._until_failure)

    def _is_cut_good(self, time: float) -> bool:
        if self._estimate is None:
            return False
        blocked, doubt = self._estimate
        return doubt <= _MOST_DOUBT and (time == math.inf or blocked * time <= MOST_BLOCKED)

    @cached_property
    def _estimate(self) -> tuple[float, float] | None:
        """For the largest cut that fits: the rate of blocked moves, and the relative error bound that follows."""
        layout, rates = self._layout, self._rates
        if len(layout.rows) > _MOST_CUT_ROWS or not truncation.can_be_cut(layout) or len(self._cut_sizes) < 3:
            return None
        faults, jump = len(self._cut_sizes) - 2, truncation.jump(layout)
        back = truncation.return_time(layout, rates, faults + jump)
        if not math.isfinite(back):
            return None
        with np.errstate(all="ignore"):
            running, failed, failing = self._fault_chances(faults)
            edge = running + failed if layout.stops == "no" and not self._until_failure else running
            single, common = truncation.pushes(layout, rates)
            blocked = single * edge[-1] + common * edge[max(faults + 1 - jump, 0) :].sum()
            if self._until_failure:
                return float(blocked), float(blocked / failing * (1 + back * failing))
            return float(blocked), float(2 * blocked * back / failed.sum())

    def _fault_chances(self, most: int) -> tuple[Floats, Floats, float]:
        """Roughly: the chances of running and of being failed with 0 to `most` faults, and the failure frequency.

        Rows are taken as independent, and then each fault beyond the crews as lasting longer in proportion.
        """
        layout, length = self._layout, most + 1
        running, failed, failing = np.eye(length)[0], np.zeros(length), np.zeros(length)
        for row, own in zip(layout.rows, self._rates, strict=True):
            fail = own[FAIL] + own[COMMON]
            # The odds of one unit being not good, and the share of that in which it is failed.
            odds, out = fail / own[REPAIR], 1.0
            if row.wears:
                odds, out = own[WEAR] / (own[MEND] + fail) * (1 + odds), odds / (1 + odds)
            counts = np.arange(min(row.units, most))
            weights = np.cumprod([1.0, *(np.minimum(row.units - counts, row.running) * odds / (counts + 1))])
            weights[-1] += own[COMMON] / own[REPAIR]
            down = weights * (np.arange(len(weights)) > row.spare) * out ** (row.spare + 1)
            falls = down * (np.arange(len(weights)) == row.spare + 1) * (row.spare + 1) * own[REPAIR]
            up = weights - down
            stays = weights if layout.stops == "no" and not self._until_failure else up
            failed = (np.convolve(failed, stays) + np.convolve(running, down))[:length]
            failing = (np.convolve(failing, up) + np.convolve(running, falls))[:length]
            running = np.convolve(running, up)[:length]
        slowing = np.cumprod(np.maximum(np.arange(length) / layout.crews[layout.teams[0]], 1.0))
        total = slowing @ (running if self._until_failure else running + failed)
        return running * slowing / total, failed * slowing / total, float(failing @ slowing / total)
