"""Turns transforms back into functions of time, also at the kinks and jumps that fixed timers make.

A damped Fourier series is summed under a smooth filter, which keeps the error of a kink close to it.
Jumps are taken out exactly beforehand. Right on a kink the error is proportional to the filter's width,
so two widths extrapolate it away. The number of terms doubles until narrower filters agree.
"""

import math

import numpy as np

from sojourn.arrays import MEMORY_CHUNK, Complexes, Flags, Floats, Ints, chunks
from sojourn.errors import AccuracyError
from sojourn.solvers.regenerative.renewal import Renewal
from sojourn.watch import Watch

TOLERANCE = 5e-7  # of a reward's size: half the promised accuracy

# The series.
_ALIASING = 1e-10  # the damping over one period, and so the share of later times that folds back into a result
_PERIODS = 3  # the period over the last time; undoing the damping then magnifies rounding by about 2,000
_JUMPS_UNTIL = 2  # times the last time: later jumps are too far away to disturb it
_SPAN = 5.0  # times within this ratio share one series
_SAME_MOMENT = 1e-12  # relative: a jump this close to a time has happened by then
_SAME_KINK = 1e-9  # relative: a kink this close to a time is right on it

# The number of terms.
_TERMS_PER_TIME = 100  # to begin with, for each time that the earliest time fits into the last
_TERMS_PER_BEAT = 12  # the same for the shortest regular cycle: four harmonics of it, over three periods
_CLEAR_TERMS = 8  # a kink is alone if the next is further away than so many of the shortest waves
_MOST_TERMS = 2**18  # for the memory
_MOST_WORK = 4e9  # operations, or some seconds
_ALWAYS_ALLOWED = 1024  # terms, however much work each takes
_WORK_PER_JUMP = 20  # operations for one frequency
_CHEAP_TERMS, _CHEAP_SHARE = 16_384, 1 / 8  # terms are cheap up to that share of this many, and of the limit

# The filter exp(-strength × x^order), at x = frequency / band.
_BANDS = np.array([1.0, 0.8, 0.64, 0.512])  # in equal ratios, so that each pair extrapolates alike
_FILTER_STRENGTH = 30  # leaves 1e-13 of the last term
_FILTER_ORDER = 8  # flat enough at low frequencies to leave a smooth result alone
_SUM_CHUNK = 1_000_000  # complex terms that are held at once: 16 MB

# What the gap between filters cannot see.
_TRANSFORM_ERROR = 1e-8  # of the result's own size: the transforms' error, magnified by undoing the damping
_ROUNDING = 1e-3 * _ALIASING  # of the reward's size
_SMALLEST_RESOLVED = 1e-6  # of the reward's size: smaller results than this are given no further digits


def invert(
    renewal: Renewal, states: Floats, arrows: Floats, rewards: Ints, times: Floats, totals: Flags, watch: Watch
) -> tuple[Floats, Floats]:
    """Values and errors of some rewards at positive times: their rates, or their `totals` so far."""
    values, errors = np.empty((2, len(times)))
    pending = np.ones(len(times), dtype=bool)
    while pending.any():
        these = np.flatnonzero(pending & (times * _SPAN >= times[pending].max()))
        step = watch.held_at(1 - pending.mean())
        pending[these] = False
        used, columns = np.unique(rewards[these], return_inverse=True)
        values[these], errors[these] = _group(
            renewal, states[:, used], arrows[:, used], columns, times[these], totals[these], step
        )
    return values, errors


def can_reach(renewal: Renewal, time: float) -> bool:
    """Whether a time is worth trying: its jumps can be listed, and its series can start within the limits."""
    try:
        moments = renewal.moments(_JUMPS_UNTIL * time)
    except AccuracyError:
        return False
    least, most = _terms(renewal, len(moments), time, time)
    return least <= most


def _terms(renewal: Renewal, jumps: int, first: float, last: float) -> tuple[int, float]:
    """The number of terms to begin with, and the most that can be afforded."""
    most = min(_MOST_TERMS, max(_ALWAYS_ALLOWED, _MOST_WORK // (renewal.work + _WORK_PER_JUMP * jumps)))
    least = max(_TERMS_PER_TIME * last / first, _TERMS_PER_BEAT * last / renewal.shortest_rhythm(last))
    return 2 ** math.ceil(math.log2(least)), most


def _group(
    renewal: Renewal, states: Floats, arrows: Floats, rewards: Ints, times: Floats, totals: Flags, watch: Watch
) -> tuple[Floats, Floats]:
    """As `invert`, for times that are close enough together to share one series."""
    last = float(times.max())
    period = _PERIODS * last
    damping = -math.log(_ALIASING) / period
    moments, steps, impulses = renewal.jumps(_JUMPS_UNTIL * last, states, arrows, watch)
    passed = (moments <= times[:, None] * (1 + _SAME_MOMENT)).astype(float)
    ramps = (passed * (times[:, None] - moments)) @ steps + passed @ impulses
    exact = np.where(totals[:, None], ramps, passed @ steps)[np.arange(len(times)), rewards]

    clear = _clearance(renewal.kinks(moments), times)
    terms, most = _terms(renewal, len(moments), float(times.min()), last)
    values, errors = np.empty((2, len(times)))
    pending = np.arange(len(times))
    while terms <= most:
        s = damping + 2j * np.pi / period * np.arange(terms)
        spectrum = renewal.transform(s, period, states, arrows, watch)
        # Each reward's natural size: its largest weight, or for a frequency its mean rate.
        natural = np.abs(states).max(axis=0) + np.where(arrows.any(axis=0), np.abs(spectrum[0]) * damping, 0.0)
        for part in chunks(len(moments), terms, MEMORY_CHUNK):
            watch()
            delays = np.exp(-s[:, None] * moments[part])
            spectrum -= delays @ steps[part] / s[:, None] + delays @ impulses[part]
        is_clear = clear[pending] * terms > _CLEAR_TERMS * period
        found, doubt = _summed(spectrum, s, rewards[pending], times[pending], totals[pending], is_clear, watch)
        own = np.abs(spectrum[0, rewards[pending]]) * damping
        span = np.where(totals[pending], times[pending], 1.0)
        own = np.maximum(own * span, np.abs(found * 2 / period))
        allowed = TOLERANCE * np.maximum(natural[rewards[pending]] * span, own)
        values[pending] = exact[pending] + found * 2 / period
        errors[pending] = doubt = doubt * 2 / period + _TRANSFORM_ERROR * own + _ROUNDING * allowed / TOLERANCE
        # While terms are cheap, a small result gets the same number of digits as a large one.
        is_cheap = terms <= _CHEAP_SHARE * min(most, _CHEAP_TERMS)
        wanted = np.minimum(allowed, TOLERANCE * own + _SMALLEST_RESOLVED * allowed) if is_cheap else allowed
        if not len(pending := pending[~(doubt <= wanted)]):
            return values, errors
        terms *= 2
    raise AccuracyError(
        f"The result at t = {times[pending[0]]:g} cannot be found to 1e-6: fixed or very regular timers make it "
        "change too sharply there. Try a slightly different time, or use simulation."
    )


def _clearance(kinks: Floats, times: Floats) -> Floats:
    """How far each time is from any kink but its own. A kink beside it would fool the extrapolation."""
    edges = np.concatenate([[0.0], kinks, [np.inf]])
    before = edges[np.searchsorted(edges, times * (1 - _SAME_KINK)) - 1]
    return np.asarray(np.minimum(times - before, edges[np.searchsorted(edges, times * (1 + _SAME_KINK))] - times))


def _summed(
    spectrum: Complexes, s: Complexes, rewards: Ints, times: Floats, totals: Flags, on_kink: Flags, watch: Watch
) -> tuple[Floats, Floats]:
    """The series at each time, and its doubt: twice the gap to the next two narrower filters."""
    filters = np.exp(-_FILTER_STRENGTH * (np.arange(len(s))[:, None] / (len(s) * _BANDS)) ** _FILTER_ORDER)
    filters[0] /= 2
    sums = np.empty((len(times), len(_BANDS)))
    for part in chunks(len(times), len(s), _SUM_CHUNK):
        watch()
        terms = spectrum.T[rewards[part]] * np.exp(times[part, None] * s)
        sums[part] = np.where(totals[part, None], terms / s, terms).real @ filters
    ratio = _BANDS[1]
    sharpened = (sums[:, :-1] - ratio * sums[:, 1:]) / (1 - ratio)
    plain, kinked = (2 * np.abs(each[:, 1:3] - each[:, :1]).max(axis=1) for each in (sums, sharpened))
    use = on_kink & (kinked < plain)
    return np.where(use, sharpened[:, 0], sums[:, 0]), np.where(use, kinked, plain)
