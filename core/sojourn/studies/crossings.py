"""Where one case stops being better than another."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Unpack

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, SojournError, WarningText
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.study import Case, Study, Vary
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.solving import plan
from sojourn.studies.cases import asked_of, title_of
from sojourn.studies.execution import How, Where, run_tasks
from sojourn.studies.ranking import counted_by
from sojourn.studies.scales import Scale
from sojourn.studies.surface import Surface, with_varied
from sojourn.watch import Watch

# Points at which the difference is first worked out, to find its changes of sign.
_POINTS, _COSTLY_POINTS, _SIMULATED_POINTS = 65, 25, 9  # fewer, the slower each solve is
_BAND_POINTS = 9  # for the ranges, each of which takes a search for bounds

# How closely a crossing is found, relative to its value.
_EXACT_TOLERANCE = 1e-12  # close to the rounding of the solves
_SIMULATED_TOLERANCE = 1e-2  # the precision of a simulation
_BAND_TOLERANCE = 1e-5  # for the edges of the uncertain stretch: more digits than are shown
_NEAR_ZERO = 1e-3  # of a grid step: a crossing closer to zero is found to the tolerance of that much instead
_DIP_TOLERANCE = 1e-7  # of a dip's width; its depth is then right to rounding, as its bottom is flat

_MOST_BALANCES = 1000  # values of the second range, each of which takes a whole search


@dataclass(frozen=True)
class Crossing:
    value: float
    better_below: str
    better_above: str
    error: float = 0.0  # the half-width of a simulated crossing's 95% interval


@dataclass(frozen=True)
class Balance:
    """The second case less the first along the range, at one value of the second parameter."""

    at: float | None
    x: Floats
    difference: Floats
    crossings: tuple[Crossing, ...]
    always_better: str | None  # if there is no crossing; None if they are equal throughout
    band: Floats  # [x, lower or upper], at `band_x`
    band_x: Floats
    uncertain: tuple[tuple[float, float], ...]  # where either can be better, within the parameters' ranges
    warnings: tuple[WarningText, ...]
    errors: Floats | None = None  # the half-widths of simulated differences' 95% intervals


@dataclass(frozen=True)
class BreakEven:
    measure: str
    cases: tuple[str, str]
    vary: tuple[Vary, ...]
    balances: tuple[Balance, ...]
    warnings: tuple[WarningText, ...]
    today: tuple[float, ...] = ()  # the value that each range's parameter now has


def _grid(axis: Vary, count: int) -> Floats:
    """Even steps, and for a range that spans decades, even ratios too."""
    scale = Scale(axis)
    return np.unique(scale.values(scale.grid(count)))


def _roots(function: Callable[[float], float], x: Floats, y: Floats, tolerance: float) -> list[tuple[float, bool]]:
    """Each change of sign, and whether it rises there. A dip between exact points is looked into."""
    from scipy.optimize import brentq, minimize_scalar  # slow to import

    points = [(a, b) for a, b in zip(x.tolist(), y.tolist(), strict=True) if b and not math.isnan(b)]
    for (before, p), (_, q), (after, r) in zip(points, points[1:], points[2:], strict=False):
        is_dip = p * q > 0 and q * r > 0 and abs(q) < min(abs(p), abs(r))
        if (
            is_dip and tolerance < _SIMULATED_TOLERANCE and abs(q) < abs(p + r - 2 * q)
        ):  # it bends sharply enough to reach zero
            sign = math.copysign(1, q)
            dip = minimize_scalar(
                lambda v, sign=sign: sign * function(v),
                bounds=(before, after),
                options={"xatol": _DIP_TOLERANCE * (after - before)},
            )
            if dip.fun < 0:
                points.append((float(dip.x), sign * float(dip.fun)))
    pairs = ((a, b) for a, b in itertools.pairwise(sorted(points)) if (a[1] > 0) != (b[1] > 0))
    return [
        (float(brentq(function, a[0], b[0], xtol=tolerance * _NEAR_ZERO * (b[0] - a[0]), rtol=tolerance)), b[1] > 0)
        for a, b in pairs
    ]


def _balance(
    surface: Surface, query: Query, titles: tuple[str, str], at: float | None, ranges: bool, watch: Watch
) -> Balance:
    axis, rest, example = surface.axes[0], [] if at is None else [at], surface.example()
    is_sampled = example.is_sampled(asked_of(example, [query]))
    x = _grid(axis, _SIMULATED_POINTS if is_sampled else _COSTLY_POINTS if example.costly else _POINTS)
    found = surface.values(np.array([[each, *rest] for each in x]), [query], watch.part(0.0, 0.2))
    # A difference within its error is a tie, so that a simulation's luck makes no crossings.
    difference = np.where(np.abs(found.values[:, 0]) <= found.errors[:, 0], 0.0, found.values[:, 0])
    warnings = [
        WarningText("not-solved", f"At {axis.title} = {x[row]:g} it could not be solved: {why}")
        for row, why in list(found.reasons.items())[:1]
    ]
    if np.isnan(difference).all():
        raise InputError(found.reasons[0])
    higher, lower = titles[::-1] if query.measure.more_is_better else titles

    @cache  # a simulated point must keep its sign, and is slow
    def solved_at(value: float) -> tuple[float, float]:
        if (rows := np.flatnonzero(x == value)).size and rows[0] not in found.reasons:
            return float(found.values[rows[0], 0]), float(found.errors[rows[0], 0])
        solved = surface.values(np.array([[value, *rest]]), [query], watch.held_at(0.2))
        if solved.reasons:
            raise InputError(solved.reasons[0])
        return float(solved.values[0, 0]), float(solved.errors[0, 0])

    def nominal(value: float) -> float:
        return solved_at(value)[0]

    def error_at(value: float) -> float:
        """The difference's error over its slope between the nearest points at which its sign is sure."""
        sure = np.flatnonzero(np.nan_to_num(difference))
        after = int(np.clip(np.searchsorted(x[sure], value), 1, len(sure) - 1))
        a, b = sure[after - 1], sure[after]
        off, error = solved_at(value)
        reach = (abs(off) + error) * (x[b] - x[a]) / (abs(difference[b] - difference[a]) or math.nan)
        return float(np.fmin(reach, max(value - x[a], x[b] - value)))

    @cache  # the root finder asks again for the grid's points
    def ends(value: float) -> tuple[float, float]:
        cut = surface.estimates(np.array([value, *rest]), [query], [0.0], watch.held_at(0.6))[0].cuts[0]
        return cut.lower, cut.upper

    crossings, band_x, band, uncertain = [], np.empty(0), np.empty((0, 2)), list[tuple[float, float]]()
    try:
        tolerance = _SIMULATED_TOLERANCE if is_sampled else _EXACT_TOLERANCE
        for value, rises in _roots(nominal, x, difference, tolerance):
            below, above = (lower, higher) if rises else (higher, lower)
            crossings.append(Crossing(value, below, above, error_at(value) if is_sampled else 0.0))
        if ranges and example.space.is_fuzzy:
            band_x = np.union1d(_grid(axis, _BAND_POINTS), [each.value for each in crossings])
            band = np.array([ends(value) for value in band_x.tolist()])
            sides = (lambda v: ends(v)[0], lambda v: ends(v)[1])
            tolerance = max(tolerance, _BAND_TOLERANCE)
            edges = [value for side in (0, 1) for value, _ in _roots(sides[side], band_x, band[:, side], tolerance)]
            stretches = itertools.pairwise(sorted([axis.low, *edges, axis.high]))
            uncertain = [(a, b) for a, b in stretches if a < b and (middle := ends((a + b) / 2))[0] < 0 < middle[1]]
    except SojournError as error:
        warnings.append(WarningText("incomplete-search", f"The search is incomplete: {error}"))
        band_x, band = np.empty(0), np.empty((0, 2))
    signs = np.sign(difference[np.nan_to_num(difference) != 0])
    always = None if len(set(signs)) != 1 or crossings else higher if signs[0] > 0 else lower
    shown, errors = (found.values[:, 0], found.errors[:, 0]) if is_sampled else (difference, None)
    notes = (*surface.notes, *warnings)
    return Balance(at, x, shown, tuple(crossings), always, band, band_x, tuple(uncertain), notes, errors)


def break_even(
    project: Project,
    cases: Sequence[Case],
    measure: str,
    vary: Sequence[Vary],
    *,
    time: Time = "steady",
    ranges: bool = False,
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> BreakEven:
    """Every crossing within the first range, for each value of the second if there is one."""
    if len(cases) != 2 or len(vary) not in (1, 2):
        raise InputError("A break-even study takes two cases, and one or two ranges.")
    project = with_varied(project, cases, vary)
    surface = Surface(project, cases, vary, Options())
    if any(set(vary[0].parameters) & counted_by(project, case) for case in cases):
        raise InputError(f"{vary[0].title} is a whole number, so nothing lies between its values. Sweep it instead.")
    if vary[-1].count > _MOST_BALANCES and len(vary) == 2:
        raise InputError(f"The second range of a break-even study has at most {_MOST_BALANCES:,} values.")
    example = surface.example()
    (query,), _, warnings = plan(example, measure, time, ())
    titles = (title_of(project, cases[0]), title_of(project, cases[1]))
    if titles[0] == titles[1]:
        first, second = (f"{project.model(case.model).name}, {titles[0]}" for case in cases)
        titles = (first, second)
    seconds = vary[1].values().tolist() if len(vary) == 2 else [None]
    done = run_tasks(
        [partial(_balance, surface, query, titles, at, ranges) for at in seconds], executor, Watch(progress)
    )
    if example.is_sampled(asked_of(example, [query])):
        warnings.append(WarningText("simulated", "The cases are simulated, so each crossing has a 95% interval."))
    warnings += [note for each in done for note in each.warnings]
    return BreakEven(
        str(query.measure), titles, tuple(vary), tuple(done), tuple(dict.fromkeys(warnings)), surface.today()
    )


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> BreakEven:
    return break_even(
        project, study.cases, study.measures[0], study.vary, time=study.moment, ranges=study.ranges, **how
    )
