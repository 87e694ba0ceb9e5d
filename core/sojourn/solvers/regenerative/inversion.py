"""Turns transforms back into functions of time, also at the kinks and jumps that fixed timers make.

A damped Fourier series is summed under a smooth filter, which keeps the error of a kink close to it.
Jumps are taken out exactly beforehand. Right on a kink the error is proportional to the filter's width,
so two widths extrapolate it away. The number of terms doubles until narrower filters agree.
"""

import math

import numpy as np

from sojourn.arrays import Complexes, Flags, Floats, Ints, chunks
from sojourn.errors import AccuracyError
from sojourn.solvers.regenerative.renewal import Renewal
from sojourn.watch import Watch

TOLERANCE = 5e-7

_ALIASING = 1e-10
_BANDS = np.array([1.0, 0.8, 0.64, 0.512])
_SPAN = 5.0  # times within this ratio share one series
_MOST_TERMS = 2**18
_MOST_WORK = 4e9


def invert(
    renewal: Renewal, states: Floats, arrows: Floats, rewards: Ints, times: Floats, totals: Flags, watch: Watch
) -> tuple[Floats, Floats]:
    """Values and errors of some rewards at positive times: their rates, or their `totals` so far."""
    values, errors = np.empty((2, len(times)))
    pending = np.ones(len(times), dtype=bool)
    while pending.any():
        these = np.flatnonzero(pending & (times * _SPAN >= times[pending].max()))
        step = watch.part(*[1 - pending.mean()] * 2)
        pending[these] = False
        used, columns = np.unique(rewards[these], return_inverse=True)
        values[these], errors[these] = _group(
            renewal, states[:, used], arrows[:, used], columns, times[these], totals[these], step
        )
    return values, errors


def _group(
    renewal: Renewal, states: Floats, arrows: Floats, rewards: Ints, times: Floats, totals: Flags, watch: Watch
) -> tuple[Floats, Floats]:
    last = float(times.max())
    period = 3 * last
    damping = -math.log(_ALIASING) / period
    moments, steps, impulses = renewal.jumps(2 * last, states, arrows, watch)
    passed = (moments <= times[:, None] * (1 + 1e-12)).astype(float)
    ramps = (passed * (times[:, None] - moments)) @ steps + passed @ impulses
    exact = np.where(totals[:, None], ramps, passed @ steps)[np.arange(len(times)), rewards]

    clear = _clearance(renewal.kinks(moments), times)
    most = min(_MOST_TERMS, max(1024, _MOST_WORK // (renewal.work + 20 * len(moments))))
    terms = 2 ** math.ceil(math.log2(max(100 * last / times.min(), 12 * last / renewal.shortest_rhythm(last))))
    values, errors = np.empty((2, len(times)))
    pending = np.arange(len(times))
    while terms <= most:
        s = damping + 2j * np.pi / period * np.arange(terms)
        spectrum = renewal.transform(s, period, states, arrows, watch)
        # Each reward's natural size: its largest weight, or for a frequency its mean rate.
        natural = np.abs(states).max(axis=0) + arrows.any(axis=0) * np.abs(spectrum[0]) * damping
        for part in chunks(len(moments), terms, 2_000_000):
            watch()
            delays = np.exp(-s[:, None] * moments[part])
            spectrum -= delays @ steps[part] / s[:, None] + delays @ impulses[part]
        found, doubt = _summed(
            spectrum, s, rewards[pending], times[pending], totals[pending], clear[pending] * terms > 8 * period, watch
        )
        own = np.abs(spectrum[0, rewards[pending]]) * damping
        span = np.where(totals[pending], times[pending], 1.0)
        own = np.maximum(own * span, np.abs(found * 2 / period))
        allowed = TOLERANCE * np.maximum(natural[rewards[pending]] * span, own)
        values[pending] = exact[pending] + found * 2 / period
        errors[pending] = doubt = doubt * 2 / period + 1e-8 * own + 1e-3 * _ALIASING * allowed / TOLERANCE
        # While terms are cheap, a small result gets the same number of digits as a large one.
        wanted = np.minimum(allowed, TOLERANCE * own + 1e-6 * allowed) if 8 * terms <= min(most, 16_384) else allowed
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
    before = edges[np.searchsorted(edges, times * (1 - 1e-9)) - 1]
    return np.asarray(np.minimum(times - before, edges[np.searchsorted(edges, times * (1 + 1e-9))] - times))


def _summed(
    spectrum: Complexes, s: Complexes, rewards: Ints, times: Floats, totals: Flags, on_kink: Flags, watch: Watch
) -> tuple[Floats, Floats]:
    filters = np.exp(-30 * (np.arange(len(s))[:, None] / (len(s) * _BANDS)) ** 8)
    filters[0] /= 2
    sums = np.empty((len(times), len(_BANDS)))
    for part in chunks(len(times), len(s), 1_000_000):
        watch()
        terms = spectrum.T[rewards[part]] * np.exp(times[part, None] * s)
        sums[part] = np.where(totals[part, None], terms / s, terms).real @ filters
    ratio = _BANDS[1]
    sharpened = (sums[:, :-1] - ratio * sums[:, 1:]) / (1 - ratio)
    plain, kinked = (2 * np.abs(each[:, 1:3] - each[:, :1]).max(axis=1) for each in (sums, sharpened))
    use = on_kink & (kinked < plain)
    return np.where(use, sharpened[:, 0], sums[:, 0]), np.where(use, kinked, plain)
