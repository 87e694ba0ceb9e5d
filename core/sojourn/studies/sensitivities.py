"""A result's slope in each parameter, and its values at the ends of each one's range."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import SojournError
from sojourn.model.limits import ANY, Allowed
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluator
from sojourn.studies.batches import Compiled, Move, solve_moves
from sojourn.studies.blame import Blame
from sojourn.studies.execution import Where
from sojourn.studies.sampled_moves import Trial, sample_moves
from sojourn.watch import Watch

_MANY = 100  # parameters, from which each gets the fewest solves that will do
_SMOOTH = 1e-10  # a solver with less jitter than this allows the smaller steps
# Relative steps, for a smooth solver and for a rough one. Each balances the jitter against the bias of its formula.
_STEPS, _SINGLE_STEPS = (2e-3, 1e-2), (3e-4, 3e-3)
_ONE_SIDED = 20  # a one-sided formula is less accurate, so its steps are so many times smaller
_AT_ZERO = 1e-5  # stands for the size of a parameter that is exactly 0
# A simulation needs long steps, as a factor either way, and longer ones where each parameter gets few histories.
_SAMPLED_STEP, _LONG_SAMPLED_STEP, _FEW = 1.12, 1.25, 30
_FAR_END_WEIGHT = 0.25  # the tornado matters less than the order


@dataclass(frozen=True)
class Probe:
    """What is asked about one parameter."""

    column: int
    value: float
    ends: tuple[float, float]
    allowed: Allowed = ANY
    blame: Blame | None = None  # what is saved for each unit of its logarithm


@dataclass
class Sensitivity:
    """Changes are from the nominal result."""

    slope: float = math.nan
    at_ends: tuple[float, float] = (math.nan, math.nan)
    error: float = 0.0  # the half-width of a simulated slope's 95% interval
    note: str = ""


def solved_sensitivities(
    compiled: Compiled, query: Query, probes: Sequence[Probe], executor: Where, watch: Watch
) -> list[Sensitivity]:
    evaluator = compiled.evaluator
    is_rough, sizes = evaluator.noise([query]) >= _SMOOTH, np.array([_size(probe) for probe in probes])
    slopes, notes = np.full(len(probes), np.nan), [""] * len(probes)
    if evaluator.has_adjoint or len(probes) > _MANY:
        slopes = _by_the_solver(evaluator, query, probes, _SINGLE_STEPS[is_rough] * sizes, watch.part(0.0, 0.3))

    def differences(offsets: Sequence[float], weights: Sequence[float], part: Watch) -> None:
        """For those that have no slope yet. Offsets are in steps, and weights per step."""
        steps = _STEPS[is_rough] * sizes
        rows = [
            row
            for row in np.flatnonzero(np.isnan(slopes)).tolist()
            if _can_move(probes[row], steps[row] * np.array(offsets))
        ]
        moves = [{probes[row].column: probes[row].value + steps[row] * offset} for row in rows for offset in offsets]
        found = solve_moves(compiled, moves, [query], executor, part)
        with np.errstate(invalid="ignore"):
            slopes[rows] = found.changes.reshape(len(rows), len(offsets)) @ weights / steps[rows]
        for move, why in found.failures.items():
            notes[rows[move // len(offsets)]] = why

    # Differences at several steps, extrapolated to none; from one side where the other is not allowed.
    differences([-2, -1, 1, 2], [1 / 12, -8 / 12, 8 / 12, -1 / 12], watch.part(0.3, 0.7))
    for step in (1 / _ONE_SIDED, -1 / _ONE_SIDED):
        differences([step, 2 * step, 4 * step], np.array([8 / 3, -1, 1 / 12]) / step, watch.held_at(0.7))

    moves = [{probe.column: end} for probe in probes for end in probe.ends]
    ends = solve_moves(compiled, moves, [query], executor, watch.part(0.7, 1.0))
    found = []
    for row, (low, high) in enumerate(ends.changes.reshape(-1, 2).tolist()):
        note = notes[row] if math.isnan(slopes[row]) else ""
        note = note or ends.failures.get(2 * row) or ends.failures.get(2 * row + 1, "")
        found.append(Sensitivity(float(slopes[row]), (low, high), note=note))
    return found


def _size(probe: Probe) -> float:
    return abs(probe.value) or probe.ends[1] - probe.ends[0] or _AT_ZERO


def _can_move(probe: Probe, steps: Floats) -> bool:
    return not probe.allowed.excludes(probe.value + steps).any()


def _by_the_solver(evaluator: Evaluator, query: Query, probes: Sequence[Probe], sizes: Floats, watch: Watch) -> Floats:
    """The mean of its slopes either way, which is a central difference if it has no adjoint. NaN where it has none."""
    nominal, columns = evaluator.space.nominal[None, :], [probe.column for probe in probes]
    is_free = np.array([_can_move(probe, np.array([-size, size])) for probe, size in zip(probes, sizes, strict=True)])
    steps = np.zeros_like(nominal)
    steps[0, columns] = np.where(is_free, sizes, 0.0)
    try:
        up, down = (evaluator.slopes(nominal, [query], sign * steps, watch.step(sign < 0, 2))[1] for sign in (1, -1))
    except SojournError:
        return np.full(len(probes), np.nan)
    return np.where(is_free, (up + down)[0, 0, columns] / 2, np.nan)


def sampled_sensitivities(compiled: Compiled, query: Query, probes: Sequence[Probe], watch: Watch) -> list[Sensitivity]:
    """A slope is that of the chord between two points on the same random numbers. Ends near them are read off it."""
    factor = _SAMPLED_STEP if len(probes) <= _FEW else _LONG_SAMPLED_STEP
    chords = [_chord(probe, factor) for probe in probes]
    trials = [_trial(probe, low, high) for probe, (low, high) in zip(probes, chords, strict=True)]
    far: dict[tuple[int, float], int] = {}
    for row, (probe, (low, high)) in enumerate(zip(probes, chords, strict=True)):
        for end in (end for end in probe.ends if not low <= end <= high):
            far[row, end] = len(trials)
            trials.append(_trial(probe, probe.value, end)._replace(group="ends", weight=_FAR_END_WEIGHT))
    sampled = sample_moves(compiled, trials, [query], watch)
    changes, found = sampled.changes[:, 0].tolist(), []
    for row, (probe, (low, high)) in enumerate(zip(probes, chords, strict=True)):
        if low == high:
            slope = error = math.nan
        else:
            # Rates and times act by their ratios, so the chord is taken on a log scale where there is one.
            length = probe.value * math.log(high / low) if low * high > 0 else high - low
            slope, error = changes[row] / length, float(sampled.margins[row, 0]) / abs(length)
        first, last = (
            changes[far[row, end]] if (row, end) in far else slope * (end - probe.value) for end in probe.ends
        )
        found.append(Sensitivity(slope, (first, last), error, sampled.failures.get(row, "")))
    return found


def _chord(probe: Probe, factor: float) -> tuple[float, float]:
    low, high = sorted((probe.value / factor, probe.value * factor)) if probe.value else probe.ends
    return max(low, probe.allowed.low), min(high, probe.allowed.high)


def _trial(probe: Probe, before: float, after: float) -> Trial:
    def move(value: float) -> Move:
        return {} if value == probe.value else {probe.column: value}

    blame = None
    if probe.blame is not None and before * after > 0:
        blame = Blame(probe.blame.subject, probe.blame.share * math.log(after / before))
    return Trial(move(before), move(after), blame)
