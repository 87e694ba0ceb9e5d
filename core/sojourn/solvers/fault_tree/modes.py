"""Failure modes with constant rates: repaired at once, never, or after a proof test finds them."""

from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats, Ints

INSTANT = 1e60  # the rate of a repair that takes no time: above any that a repair time can give
_SAME_MOMENT = 1e-12  # relative: a time that only rounding puts after a test is the moment of that test
_ENDLESS = 2**60  # tests, after which the start is forgotten
_UP, _HIDDEN, _IN_REPAIR = range(3)


@dataclass(frozen=True)
class SlowTests:
    """The modes whose test or repair takes time, with the figures of `TestDetails` as [mode, batch]."""

    rows: Ints
    has_details: Flags  # [mode]
    is_available: Flags  # [mode]
    duration: Floats
    failure_rate: Floats
    breaks: Floats
    finds: Floats
    bad_restart: Floats


@dataclass(frozen=True)
class Modes:
    """Their numbers as [mode, batch]. A fixed probability is a start with no failures and no repairs."""

    rate: Floats
    repair: Floats  # a rate; 0 if never repaired
    interval: Floats  # 0 if never tested
    first: Floats
    initial: Floats
    slow: SlowTests

    def at(self, times: Floats, is_settled: bool) -> tuple[Floats, Floats]:
        """The probabilities [mode, batch, time] of being down and up, at times [mode or 1, time].

        At the moment of a test the fault is still hidden. An infinite time is the long run. If it `is_settled`, a
        tested mode's time only gives its place in the cycle, after endless tests.
        """
        rate, repair, interval, first, initial = (
            values[:, :, None] for values in (self.rate, self.repair, self.interval, self.first, self.initial)
        )
        age = moments = times[:, None, :]
        with np.errstate(all="ignore"):
            if self.interval.any():
                since = moments - first
                cycles = np.ceil(since / interval * (1 - _SAME_MOMENT)) - 1
                age = np.where((interval > 0) & (since > 0), since - cycles * interval, moments)
                repair = np.where(interval > 0, 0.0, repair)
            total = rate + repair
            exponent = np.where(total > 0, total * age, 0.0)
            kept, moved = np.exp(-exponent), -np.expm1(-exponent) / np.where(total > 0, total, 1.0)
            down, up = initial * kept + rate * moved, (1 - initial) * kept + repair * moved
            if len(rows := self.slow.rows):
                own = np.broadcast_to(moments, down.shape)[rows]
                states, is_tested = _Cycle(self).at(own, is_settled), own > first[rows]
                down[rows] = np.where(is_tested, states[..., _HIDDEN] + states[..., _IN_REPAIR], down[rows])
                up[rows] = np.where(is_tested, states[..., _UP], up[rows])
        return down, up


class _Cycle:
    """A mode that is up, has a hidden fault or is in repair, from the start of one test to that of the next.

    It is Open-PSA's periodic test, read as SCRAM reads it: the repair of what a test finds starts when the test
    ends, and a unit that is still in repair is not tested. States are arrays [mode, batch, time, state].
    """

    def __init__(self, modes: Modes) -> None:
        self._tests = modes.slow
        self._rate, self._repair, self._interval, self._first = (
            values[modes.slow.rows, :, None] for values in (modes.rate, modes.repair, modes.interval, modes.first)
        )
        self._duration = modes.slow.duration[:, :, None]

    def at(self, times: Floats, is_settled: bool) -> Floats:
        """The states at times after the first test."""
        since = np.maximum(times - self._first, 0.0)
        ratio, has_details = since / self._interval, self._tests.has_details[:, None, None]
        # A test with details has begun at its first moment.
        cycles = np.where(has_details, np.floor(ratio * (1 + _SAME_MOMENT)), np.ceil(ratio * (1 - _SAME_MOMENT)) - 1)
        age = np.maximum(since - cycles * self._interval, 0.0)
        counts = np.full(1, _ENDLESS) if is_settled else np.clip(cycles, 0, _ENDLESS).astype(np.int64)
        start = self._after_cycles(self._run(np.eye(3)[_UP], self._first), counts)
        is_off = has_details & (age <= self._duration) & ~self._tests.is_available[:, None, None]
        tested = self._test(start, np.minimum(age, self._duration), is_off)
        return self._run(tested, np.maximum(age - self._duration, 0.0))

    def _after_cycles(self, states: Floats, counts: Ints) -> Floats:
        """By squaring the matrix of one cycle, in which nothing is subtracted."""
        step = self._run(self._test(np.eye(3), self._duration, np.False_), self._interval - self._duration)
        while counts.any():
            step /= step.sum(axis=-1, keepdims=True)
            counts, odd = np.divmod(counts, 2)
            states, step = np.where(odd[..., None], states @ step, states), step @ step
        return states

    def _mended(self, time: Floats) -> tuple[Floats, Floats, Floats]:
        """The chances of each state, so long after being in repair."""
        slower, gap = np.minimum(self._rate, self._repair), np.abs(self._rate - self._repair)
        between = np.exp(-slower * time) * np.where(gap > 0, -np.expm1(-gap * time) / gap, time)
        failed_again = np.maximum(-np.expm1(-slower * time) - slower * between, 0.0)
        bad = self._tests.bad_restart[:, :, None]
        hidden = -bad * np.expm1(-self._repair * time) + (1 - bad) * failed_again
        return (1 - bad) * self._repair * between, hidden, np.exp(-self._repair * time)

    def _run(self, states: Floats, time: Floats) -> Floats:
        up, hidden, in_repair = np.moveaxis(states, -1, 0)
        own = (up * np.exp(-self._rate * time), hidden - up * np.expm1(-self._rate * time), 0.0)
        return np.stack([each + in_repair * to for each, to in zip(own, self._mended(time), strict=True)], axis=-1)

    def _test(self, states: Floats, time: Floats, is_off: Flags | np.bool_) -> Floats:
        """So long into a test. A sound unit that `is_off` for the test counts as in repair."""
        up, hidden, in_repair = np.moveaxis(states, -1, 0)
        breaks, finds, rate = (v[:, :, None] for v in (self._tests.breaks, self._tests.finds, self._tests.failure_rate))
        sound = up * (1 - breaks) * np.exp(-rate * time)
        faulty = hidden + up * (breaks - (1 - breaks) * np.expm1(-rate * time))
        own = (np.where(is_off, 0.0, sound), (1 - finds) * faulty, finds * faulty + np.where(is_off, sound, 0.0))
        return np.stack([each + in_repair * to for each, to in zip(own, self._mended(time), strict=True)], axis=-1)
