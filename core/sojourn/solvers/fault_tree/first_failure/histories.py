"""Random histories of a tree's events, and when its gates first occur in them.

The events are independent, so each one's spells of being down are drawn by themselves, and a gate merges its inputs'
spells. Many histories are followed together, through one window of time after another.

A signal is a sorted array of codes: a history's number, then a tick of the window, then 1 for on or 0 for off.
"""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.solvers.fault_tree.events import Events, Life
from sojourn.solvers.fault_tree.first_failure.branches import Branch, Vote
from sojourn.watch import Watch

_TICKS = 1 << 43  # in a window; a spell lasts at least one
_STRIDE = 2 * _TICKS  # from one history to the next, with a gap between them
MOST_AT_ONCE = 1 << 17  # histories, which the rest of a code can number
_SPELLS_AT_ONCE = 500_000  # in one window, over all histories
_MOST_ROUNDS = 1000  # spells of one mode in a window; each round of them is a pass in Python
_WORK_OF_A_CALL = 300  # spells that take as long as the fixed part of a round or a gate
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def _scrambled(keys: np.ndarray) -> np.ndarray:
    """The mixing step of SplitMix64 (Steele, Lea and Flood, 2014)."""
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.asarray(keys ^ (keys >> np.uint64(31)))


class Histories:
    """For one parameter set. Each mode of each history has its own random numbers, so nearby sets stay in step."""

    def __init__(self, branch: Branch, events: Events, seed: int) -> None:
        self._branch, modes = branch, events.modes
        place = np.full(events.count, -1)
        place[list(branch.events)] = np.arange(len(branch.events))
        owners = place[events.owners]
        self.modes = np.flatnonzero(owners >= 0)[np.argsort(owners[owners >= 0], kind="stable")]
        self._owner = owners[self.modes]
        self.rate, self.repair, self._interval, self._first = (
            values[self.modes, 0] for values in (modes.rate, modes.repair, modes.interval, modes.first)
        )
        self._initial = np.where(self.modes < events.count, events.initial[events.owners[self.modes], 0], 0.0)
        curves = ((index, events.curves.get(mode)) for index, mode in enumerate(self.modes.tolist()))
        self._lives = {index: curve for index, curve in curves if isinstance(curve, Life)}
        self._pace = float(events.pace(list(branch.events))[0])
        self._seed = np.random.SeedSequence(seed).generate_state(1, np.uint64)
        self._streams = 0  # used so far
        self.work = 0  # in spells

    def _uniform(self, pairs: Ints) -> Floats:
        """The next number, above 0 and below 1, of each of these pairs of a mode and a history."""
        self._keys[pairs] = keys = self._keys[pairs] + _GOLDEN
        return np.asarray(((_scrambled(keys) >> np.uint64(12)) + 0.5) / 2.0**52)

    def _start(self, count: int, down: Flags | None) -> None:
        """Draws each pair's first spell. Pair p is mode p // count."""
        pairs = np.arange(len(self.modes) * count)
        self._keys = _scrambled(self._seed + np.arange(self._streams, self._streams + len(pairs), dtype=np.uint64))
        self._streams += len(pairs)
        mode, left = pairs // count, self._uniform(pairs)
        initial = self._initial[mode] if down is None else down.ravel().astype(float)
        self._fails = np.where(left < 1 - initial, -np.log(left / (1 - initial)) / self.rate[mode], 0.0)
        for index, life in self._lives.items():
            own = slice(index * count, (index + 1) * count)
            self._fails[own] = (life.start + life.law.outlasted(left[own] ** (1 / life.share)))[0]
        self._back = self._restored(pairs, mode)
        self.work += len(pairs)

    def _restored(self, pairs: Ints, mode: Ints) -> Floats:
        found = self._fails[pairs]
        if self._interval.any():
            interval, first = self._interval[mode], self._first[mode]
            tests = np.maximum(np.ceil((found - first) / interval), 0.0)
            found = np.where(interval > 0, first + tests * interval, found)
        return np.asarray(found - np.log(self._uniform(pairs)) / self.repair[mode])

    def run(
        self, count: int, horizon: float, most_work: float, watch: Watch, down: Flags | None = None
    ) -> Floats | None:
        """When the top first occurs in each of so many new histories, or infinity if not by the horizon.

        If they start with these modes `down` [mode, history], each ends with infinity as soon as all modes are up.
        None if the work passes its limit first.
        """
        with np.errstate(all="ignore"):
            self._start(count, down)
            times, open_, now = np.full(count, np.inf), np.arange(count), 0.0
            length = 1 / self._pace if self._pace else 1.0
            while len(open_) and now <= horizon:
                watch()
                if self.work > most_work or np.isinf(now):
                    return None
                end = now + length
                signals = self._spells(count, open_, now, end)
                whole = (np.arange(len(open_))[:, None] * _STRIDE + [0, _TICKS]).ravel() * 2 + np.tile(
                    [1, 0], len(open_)
                )
                failed = _first_on(self._top(signals, whole), len(open_))
                renewed = (
                    _first_on(_gate(Vote(Vote.NONE, ()), signals, whole), len(open_)) if down is not None else np.inf
                )
                times[open_] = np.where(failed < renewed, now + failed * length, np.inf)
                open_, now = open_[np.isinf(np.minimum(failed, renewed))], end
                if not self.repair[self.rate > 0].any():  # so a history can come to rest
                    fails, back = (each.reshape(-1, count)[:, open_] for each in (self._fails, self._back))
                    open_ = open_[np.isfinite(np.where(fails < now, back, fails)).any(axis=0)]
                spells = max(len(open_), 1) * self.rate.sum()
                length = min(2 * length, _SPELLS_AT_ONCE / spells, _MOST_ROUNDS / self.rate.max())
        return np.where(times <= horizon, times, np.inf)

    def _spells(self, count: int, open_: Ints, start: float, end: float) -> list[Ints]:
        """The signal of each event's modes in a window. Those of one event may overlap."""
        mode, place = np.nonzero(self._fails.reshape(-1, count)[:, open_] < end)
        pairs, scale = mode * count + open_[place], _TICKS / (end - start)
        owners, codes = [np.empty(0, np.intp)], [np.empty((0, 2), np.intp)]
        while len(pairs):
            back = self._back[pairs]
            on = np.minimum((np.maximum(self._fails[pairs] - start, 0.0) * scale).astype(np.intp), _TICKS - 1)
            off = np.clip(np.where(back < end, (back - start) * scale, _TICKS).astype(np.intp), on + 1, _TICKS)
            owners.append(self._owner[mode])
            codes.append(np.column_stack([(place * _STRIDE + on) * 2 + 1, (place * _STRIDE + off) * 2]))
            self.work += len(pairs) + _WORK_OF_A_CALL
            is_over = back < end
            pairs, mode, place = pairs[is_over], mode[is_over], place[is_over]
            self._fails[pairs] = back[is_over] - np.log(self._uniform(pairs)) / self.rate[mode]
            self._back[pairs] = self._restored(pairs, mode)
            is_due = self._fails[pairs] < end
            pairs, mode, place = pairs[is_due], mode[is_due], place[is_due]
        owner = np.concatenate(owners)
        edges = np.cumsum(np.bincount(owner, minlength=len(self._branch.events)))[:-1]
        return np.split(np.concatenate(codes)[np.argsort(owner, kind="stable")].ravel(), 2 * edges)

    def _top(self, spells: list[Ints], whole: Ints) -> Ints:
        has_several = np.bincount(self._owner) > 1
        known = [
            _gate(Vote(1, ()), [own], whole) if several else own
            for own, several in zip(spells, has_several, strict=True)
        ]
        for gate in self._branch.gates:
            known.append(_gate(gate, [known[each] for each in gate.inputs], whole))
        self.work += _WORK_OF_A_CALL * len(self._branch.gates)
        return known[-1]


def _gate(gate: Vote, inputs: Sequence[Ints], whole: Ints) -> Ints:
    """The signal of a gate. `whole` is on throughout each history's window."""
    if gate.least == Vote.NONE:
        return _gate(Vote(Vote.ODD, ()), [whole, _gate(Vote(1, ()), inputs, whole)], whole)
    codes = np.sort(np.concatenate(inputs))
    if not len(codes):
        return codes
    ticks = codes >> 1
    is_last = np.append(ticks[1:] != ticks[:-1], True)  # changes at one tick happen together
    is_on = gate.occurs(np.cumsum(2 * (codes & 1) - 1)[is_last])
    return np.asarray((2 * ticks[is_last] + is_on)[is_on != np.append(False, is_on[:-1])])


def _first_on(signal: Ints, count: int) -> Floats:
    """For each history, as a share of the window, or infinity."""
    history, tick = np.divmod(signal[::2] >> 1, _STRIDE)
    found, is_first = np.full(count, np.inf), np.diff(history, prepend=-1) > 0
    found[history[is_first]] = tick[is_first] / _TICKS
    return found
