"""The chances of a tree's basic events over time, for a batch of parameter sets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from sojourn.arrays import EPSILON, Floats, Ints
from sojourn.model.distributions import Law
from sojourn.model.limits import LARGEST, POSITIVE
from sojourn.solvers.fault_tree.modes import Modes

_ROUNDING_PER_EVENT = 8 * EPSILON  # relative; nothing is subtracted, so the roundings only add up
_EXTRA_ROUNDINGS = 8  # as many events' worth, for the formulas before and after the diagram


class Chances(NamedTuple):
    """Of being down and up, each with its own digits, and how often it goes down if that was asked for."""

    down: Floats
    up: Floats
    frequency: Floats | None = None


class Curve(Protocol):
    """An event that has no constant rates."""

    def at(self, times: Floats, with_frequency: bool) -> Chances:
        """As [batch, time]."""


@dataclass(frozen=True)
class Life:
    """A failure that is never repaired. Its numbers are [batch, 1]."""

    law: Law
    start: Floats
    share: Floats  # of the law's hazard, in a common cause

    def at(self, times: Floats, with_frequency: bool) -> Chances:
        age = np.maximum(times - self.start, 0.0)
        with np.errstate(all="ignore"):
            worn = np.where(self.share > 0, self.share * self.law.cumulative_hazard(age), 0.0)
            worn = np.where(times < self.start, 0.0, worn)
            up = np.exp(-worn)
            is_running = (up > 0) & (times >= self.start) & (self.share > 0)
            frequency = np.where(is_running, self.share * self.law.hazard(age) * up, 0.0) if with_frequency else None
        return Chances(-np.expm1(-worn), up, frequency)

    def span(self, hazard: float) -> float:
        """A time by which the cumulative hazard has passed this value, in the whole batch."""
        age = np.broadcast_to(self.law.mean, self.start.shape)
        with np.errstate(all="ignore"):
            while (is_short := (self.share * self.law.cumulative_hazard(age) < hazard) & (self.share * age > 0)).any():
                age = np.where(is_short, 2 * age, age)
        return float((self.start + np.minimum(age, LARGEST)).max())


@dataclass(frozen=True)
class Formula:
    """A probability that is a formula in the time."""

    value_at: Callable[[Floats], Floats]

    def at(self, times: Floats, with_frequency: bool) -> Chances:
        down = self.value_at(times)
        return Chances(down, 1 - down)


@dataclass(frozen=True)
class Events:
    """Basic event n has mode n, or else a curve. It is also down while a further mode of its own is."""

    modes: Modes
    count: int
    further: Sequence[tuple[slice, Ints]]  # a run of modes, and the distinct events that they belong to
    curves: dict[int, Curve]
    scaled: Ints  # the events that have a share of a member's probability
    shares: Floats  # theirs, as [event, batch]

    @property
    def batch(self) -> int:
        return int(self.modes.rate.shape[1])

    @property
    def rounding(self) -> float:
        """The relative error of a result that is worked out from them on a diagram."""
        return _ROUNDING_PER_EVENT * (len(self.modes.rate) + _EXTRA_ROUNDINGS)

    @cached_property
    def owners(self) -> Ints:
        """The event of each mode."""
        return np.concatenate([np.arange(self.count), *(events for _, events in self.further)])

    @cached_property
    def rates(self) -> Floats:
        """Each event's failure rate over all its modes, as [event, batch]."""
        rates = self.modes.rate[: self.count].copy()
        for modes, events in self.further:
            rates[events] += self.modes.rate[modes]
        return rates

    @cached_property
    def initial(self) -> Floats:
        """Each event's probability at the start, as [event, batch]."""
        initial = self.modes.initial[: self.count].copy()
        initial[self.scaled] *= self.shares
        return initial

    def pace(self, events: list[int]) -> Floats:
        """About how often any of these events fails, as [batch]."""
        lives = [life for event in events if isinstance(life := self.curves.get(event), Life)]
        paces = (life.share / np.maximum(life.start + life.law.mean, POSITIVE.low) for life in lives)
        return np.asarray(self.rates[events].sum(axis=0) + np.ravel(sum(paces)))

    @property
    def lives(self) -> list[Life]:
        return [curve for curve in self.curves.values() if isinstance(curve, Life)]

    def at(self, times: Floats, with_frequency: bool = False) -> Chances:
        """As [event, batch, time]. Times [mode, time] are places in the long run's cycle; else they are [time]."""
        down, up = self.modes.at(np.atleast_2d(times), is_settled=times.ndim == 2)
        for modes, events in self.further:
            down[events] += up[events] * down[modes]
            up[events] *= up[modes]
        down, up = down[: self.count], up[: self.count]
        frequency = self.rates[:, :, None] * up if with_frequency else None
        for event, curve in self.curves.items():
            own = curve.at(times if times.ndim == 1 else times[event, :1], with_frequency)
            down[event], up[event] = own.down, own.up
            if frequency is not None:
                frequency[event] = own.frequency
        shares = self.shares[:, :, None]
        down[self.scaled], up[self.scaled] = shares * down[self.scaled], 1 - shares + shares * up[self.scaled]
        if frequency is not None:
            frequency[self.scaled] *= shares
        return Chances(down, up, frequency)
