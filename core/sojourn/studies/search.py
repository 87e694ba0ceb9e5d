"""The search for an optimum: samples over the ranges, then local searches from the best."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import TINY, Floats, Ints
from sojourn.errors import SojournError, WarningText
from sojourn.fuzzy import designs
from sojourn.model.measures import Query
from sojourn.studies.scales import Scale
from sojourn.studies.surface import Surface
from sojourn.watch import Watch

# Samples and starts. Where a solve is slow, or needs bounds, there are fewer.
_LINE_SAMPLES, _SLOW_LINE_SAMPLES = 65, 13  # along a single range
_SAMPLES_PER_RANGE, _SLOW_SAMPLES_PER_RANGE = 100, 8  # inside the box of several
_CORNERS = 16  # of that box: all those of four ranges
_STARTS, _SLOW_STARTS = 4, 2  # of local searches
_APART = 0.2  # of a range: closer starts would only find the same optimum again

# The local search, on costs that are scaled to vary by about 1.
_STEP = 1e-5  # of a range, for central differences: the cube root of rounding balances it against their bias
_UNSOLVABLE = 1e30  # the cost of a point that cannot be solved, since the search cannot take infinity
_MARGIN = 1e-9  # keeps rounding from leaving the answer just outside the limit
_TOLERANCE, _WORST_CASE_TOLERANCE = 1e-15, 1e-10  # the least gain: rounding, and the jitter of bounds
_ITERATIONS = 80  # a smooth search takes a dozen or so
_NUDGES = np.array([1e-4, 3e-3])  # of a range: how far from the answer its neighbours are tried
_NO_GAIN = 1e-8  # a neighbour that gains less only shows the solver's rounding
_ROUNDS = 4  # of descending, while some neighbour does better

# A simulated result has no slopes. Its search tries a step either way along each range, and halves the step.
_FIRST_STEP, _HALVINGS = 1 / (_SLOW_LINE_SAMPLES - 1) / 2, 3  # finer steps would only follow its luck


def samples_of(scales: Sequence[Scale], is_slow: bool) -> Floats:
    """Where to look first, as shares [sample, range]. A wide range is sampled in even steps and in even ratios."""
    if not scales:
        return np.zeros((1, 0))
    if len(scales) == 1:
        return scales[0].grid(_SLOW_LINE_SAMPLES if is_slow else _LINE_SAMPLES)[:, None]
    inner = designs.spread(len(scales), (_SLOW_SAMPLES_PER_RANGE if is_slow else _SAMPLES_PER_RANGE) * len(scales))
    even = np.column_stack([scale.evenly(column) for scale, column in zip(scales, inner.T, strict=True)])
    return np.vstack([designs.corners(len(scales), _CORNERS), np.unique(np.vstack([inner, even]), axis=0)])


def best_first(seen: Floats) -> Ints:
    """Orders rows of cost and slack by how far they miss the limit, and then by their cost."""
    return np.lexsort((seen[:, 0], np.maximum(-seen[:, 1], 0.0)))


@dataclass(frozen=True)
class Search:
    """Works in shares of the ranges.

    Its columns are a cost to minimise, a slack that must not be negative, and the error of the cost.
    """

    surface: Surface
    queries: list[Query]  # probabilities near 1 as their opposites
    signs: list[float]
    limit: float
    worst_case: bool
    counts: dict[int, float]  # the ranges that are fixed at a whole number

    def points(self, shares: Floats) -> Floats:
        columns, free = [], iter(np.clip(shares, 0, 1).T)
        for index, axis in enumerate(self.surface.axes):
            if index in self.counts:
                columns.append(np.full(len(shares), self.counts[index]))
                continue
            columns.append(Scale(axis).values(next(free)))
        return np.column_stack(columns)

    def costs(self, shares: Floats, watch: Watch) -> Floats:
        return self.costs_at(self.points(shares), watch)

    def costs_at(self, points: Floats, watch: Watch) -> Floats:
        solved = self.surface.values(points, self.queries, watch)
        found = solved.values * self.signs
        for row in np.flatnonzero(~np.isnan(found).any(axis=1)) if self.worst_case else ():
            try:
                cuts = [each.cuts[0] for each in self.surface.estimates(points[row], self.queries, [0.0], watch)]
                found[row] = [
                    max(sign * cut.lower, sign * cut.upper) for sign, cut in zip(self.signs, cuts, strict=True)
                ]
            except SojournError:
                found[row] = np.nan
        found[np.isnan(found).any(axis=1)] = np.inf
        slack = self.limit - found[:, -1] if len(self.queries) > 1 else np.ones(len(found))
        return np.column_stack([found[:, 0], slack, np.nan_to_num(solved.errors[:, 0], posinf=0.0)])

    def run(self, watch: Watch) -> tuple[Floats, Floats, tuple[WarningText, ...]]:
        """All the points that were tried, their three columns, and the notes on the way."""
        example = self.surface.example()
        is_sampled = example.is_sampled(self.queries)
        is_slow = self.worst_case or example.costly or is_sampled
        scales = [Scale(axis) for index, axis in enumerate(self.surface.axes) if index not in self.counts]
        shares = samples_of(scales, is_slow)
        seen = self.costs(shares, watch.part(0.0, 0.4))
        warnings = []
        can_improve = bool(scales and np.isfinite(seen).all(axis=1).any())
        if can_improve and is_sampled:
            shares, seen = self._close_in(shares, seen, watch.part(0.4, 1.0))
        elif can_improve:
            shares, seen, is_confirmed = self._refine(shares, seen, is_slow, watch.part(0.4, 1.0))
            if not is_confirmed:
                text = "The search ended while nearby values still did better. Try narrower ranges around this answer."
                warnings.append(WarningText("incomplete-search", text))
        return self.points(shares), seen, (*self.surface.notes, *warnings)

    def _close_in(self, shares: Floats, seen: Floats, watch: Watch) -> tuple[Floats, Floats]:
        """Every point has the same seed, so neighbours differ by less than their errors suggest."""
        ways = np.vstack([np.eye(shares.shape[1]), -np.eye(shares.shape[1])])
        # Samples of several ranges lie further apart, so the steps start longer.
        steps = _FIRST_STEP * 0.5 ** np.arange(-2 if shares.shape[1] > 1 else 0, _HALVINGS)
        for index, step in enumerate(steps.tolist()):
            near = shares[best_first(seen)[0]] + step * ways
            near = near[((near >= 0) & (near <= 1)).all(axis=1)]
            costs = self.costs(near, watch.step(index, len(steps)))
            shares, seen = np.vstack([shares, near]), np.vstack([seen, costs])
        return shares, seen

    def _refine(self, shares: Floats, seen: Floats, is_slow: bool, watch: Watch) -> tuple[Floats, Floats, bool]:
        """Descends from the best samples, and again from any neighbour that beats the answer.

        Returns all the points with their costs, and whether the best has no better neighbour.
        """
        usable = np.asarray(np.isfinite(seen).all(axis=1))
        middle = np.median(seen[usable, :2], axis=0)
        scale = np.abs(seen[usable, :2] - middle).mean(axis=0) + TINY
        # What there is to gain, where that is known. A cost such as 1/T is huge near zero, and would swamp it.
        scale[0] = middle[0] - seen[usable, 0].min() or scale[0]
        starts: list[int] = []
        for row in best_first(seen).tolist():
            is_wanted = usable[row] and len(starts) < (_SLOW_STARTS if is_slow else _STARTS)
            if is_wanted and all(np.abs(shares[row] - shares[start]).max() > _APART for start in starts):
                starts.append(row)
        nudges = np.concatenate([size * np.eye(shares.shape[1]) for size in (*_NUDGES, *-_NUDGES)])
        for _ in range(_ROUNDS):
            ends = [self._descend(shares[row], scale, watch.step(k, len(starts))) for k, row in enumerate(starts)]
            watch = watch.held_at(1.0)
            shares, seen = np.vstack([shares, ends]), np.vstack([seen, self.costs(np.array(ends), watch)])
            answer = best_first(seen)[0]
            near = np.clip(shares[answer] + nudges, 0, 1)
            shares, seen = np.vstack([shares, near]), np.vstack([seen, self.costs(near, watch)])
            starts = [int(best_first(seen)[0])]
            if math.isclose(seen[starts[0], 0], seen[answer, 0], rel_tol=0, abs_tol=_NO_GAIN * scale[0]):
                return shares, seen, True
        return shares, seen, False

    def _descend(self, start: Floats, scale: Floats, watch: Watch) -> Floats:
        from scipy.optimize import minimize  # slow to import

        known: dict[bytes, tuple[Floats, Floats]] = {}

        def solved(x: Floats) -> tuple[Floats, Floats]:
            """The two columns and their slopes, from one batch."""
            if x.tobytes() not in known:
                up, down = (np.clip(x + sign * _STEP * np.eye(len(x)), 0, 1) for sign in (1, -1))
                found = self.costs(np.vstack([x, up, down]), watch.held_at(0.0))[:, :2]
                found = np.nan_to_num(found, posinf=_UNSOLVABLE, neginf=-_UNSOLVABLE) / scale
                known[x.tobytes()] = (
                    found[0],
                    (found[1 : 1 + len(x)] - found[1 + len(x) :]) / np.diag(up - down)[:, None],
                )
            return known[x.tobytes()]

        slack = {"type": "ineq", "fun": lambda x: solved(x)[0][1] - _MARGIN, "jac": lambda x: solved(x)[1][:, 1].copy()}
        best = minimize(  # type: ignore[call-overload]
            lambda x: solved(x)[0][0],
            start,
            jac=lambda x: solved(x)[1][:, 0].copy(),
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=[slack] if len(self.queries) > 1 else [],
            options={"ftol": _WORST_CASE_TOLERANCE if self.worst_case else _TOLERANCE, "maxiter": _ITERATIONS},
        )
        return np.asarray(np.clip(best.x, 0, 1))
