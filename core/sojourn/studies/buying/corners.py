"""Whether the choice holds across the parameters' ranges.

A choice is a difference between plants, which need not rise or fall steadily with a parameter. So nothing is proven:
the choice and its nearest rivals are solved at corners of the ranges, and the outcome says at how many.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import SojournError
from sojourn.solvers.evaluator import Evaluator
from sojourn.studies.buying.gains import Gain, Gains, Point
from sojourn.studies.buying.gauge import Reading
from sojourn.studies.buying.outcome import RangeCheck, Upset
from sojourn.studies.buying.search import members
from sojourn.studies.buying.terms import Terms
from sojourn.watch import Watch

MOST_CORNERS, MOST_COSTLY_CORNERS = 64, 16
_SHORTER = 0.25  # the share of a set's histories that a corner gets; a rival that matters wins there by a wide margin
_MOST_SLOPES = 40  # parameters, for a solver that pays a solve for each slope
_STEP = 1e-4  # of a range's width


class Corners:
    def __init__(self, gains: Gains, readings: Sequence[Reading], terms: Terms, today: Evaluator) -> None:
        self._gains, self._readings, self._terms, self._today = gains, readings, terms, today
        ends = zip(today.space.names, *(side.tolist() for side in today.space.cut(0.0)), strict=True)
        self._ends = {name: (low, high) for name, low, high in ends if low < high}

    def check(self, choice: int, nominal: Sequence[Gain], rivals: Sequence[int], most: int, watch: Watch) -> RangeCheck:
        """`nominal` are the choice's gains. Raises if one of the sets cannot be solved at a corner."""
        aimed = self._aimed(choice, rivals, most, watch.part(0.0, 0.2))
        sides = list(dict.fromkeys([*aimed, *self._spread(most)]))[:most]
        points = tuple(self._point(each) for each in sides)
        solved: dict[int, list[list[Gain]]] = {}
        for chosen, own in self._gains.of([choice, *rivals], watch.part(0.2, 1.0), points, _SHORTER).items():
            if isinstance(own, SojournError):
                raise own
            solved[chosen] = own

        merit, lost, unsure, upsets = self._terms.merit, 0, 0, []
        for place, point in enumerate(points):
            leads = {each: merit(each, solved[each][place]) - merit(choice, solved[choice][place]) for each in rivals}
            if ahead := [Upset(members(each), by.value, point) for each, by in leads.items() if by.is_surely_positive]:
                lost += 1
                upsets += ahead
            else:
                unsure += any(lead.is_sampled and lead.value + lead.error > 0 for lead in leads.values())
        own = [list(nominal), *solved[choice]]
        gains, merits = [each[0].value for each in own], [merit(choice, each).value for each in own]
        return RangeCheck(
            parameters=len(self._ends),
            corners=len(points),
            aimed=len(set(aimed) & set(sides)),
            rivals=len(rivals),
            lost=lost,
            unsure=unsure,
            gains=(min(gains), max(gains)),
            net_values=(min(merits), max(merits)) if self._terms.rule == "net value" else None,
            upset=max(upsets, key=lambda each: each.by, default=None),
        )

    def _point(self, sides: Sequence[bool]) -> Point:
        return {name: ends[is_high] for (name, ends), is_high in zip(self._ends.items(), sides, strict=True)}

    def _spread(self, most: int) -> list[tuple[bool, ...]]:
        """Every corner, or some at random, each with its opposite."""
        if 2 ** len(self._ends) <= most:
            return list(itertools.product((False, True), repeat=len(self._ends)))
        drawn = np.random.default_rng(0).random((most, len(self._ends))) < 0.5
        return [tuple(sides.tolist()) for each in drawn for sides in (each, ~each)]

    def _aimed(self, choice: int, rivals: Sequence[int], most: int, watch: Watch) -> list[tuple[bool, ...]]:
        """For each rival, the corner toward which it gains on the choice. Random ones average out such effects."""
        is_affordable = self._today.has_adjoint or len(self._ends) <= _MOST_SLOPES
        if 2 ** len(self._ends) <= most or self._gains.histories is not None or not is_affordable:
            return []
        sets = list(dict.fromkeys([0, choice, *rivals]))
        slopes = {each: self._slopes(each, watch.step(index, len(sets))) for index, each in enumerate(sets)}

        def merits(chosen: int) -> Floats:
            """Their slopes, but for a constant that the cost puts in."""
            rises = [Gain(each) for each in slopes[chosen] - slopes[0]]
            flat = [Gain(np.zeros(1))] * len(rises)
            return (self._terms.merit(chosen, rises) - self._terms.merit(chosen, flat)).samples

        own = merits(choice)
        toward = [-own, own, *(merits(rival) - own for rival in rivals)]
        return [tuple((each > 0).tolist()) for each in toward]

    def _slopes(self, chosen: int, watch: Watch) -> Floats:
        """[reading, parameter with a range]."""
        evaluator = self._gains.evaluator(chosen)
        space, queries = evaluator.space, [reading.query for reading in self._readings]
        low, high = space.cut(0.0)
        steps = _STEP * (high - low) * np.where(space.nominal < (low + high) / 2, 1, -1)
        own = evaluator.slopes(space.nominal[None, :], queries, steps[None, :], watch)[1][0]
        by_name = dict(zip(space.names, own.T, strict=True))
        found = np.array([by_name.get(name, np.zeros(len(queries))) for name in self._ends]).T
        return np.asarray(found * np.array([[reading.factor] for reading in self._readings]))
