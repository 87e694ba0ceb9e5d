"""Simulated results at many points that each differ a little from the nominal one.

One long run first says how much each piece of equipment is to blame. That sharpens each difference, and it shows which
are too small to deserve runs of their own. Those are made together, in bundles: none gains more than its whole bundle.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError
from sojourn.model.measures import Query
from sojourn.studies.batches import Compiled, Move, point_of
from sojourn.studies.blame import Blame, Blames
from sojourn.studies.pairing import BUDGETS, Pair, Series, race, sampler_of
from sojourn.watch import Watch

_BLAME_SHARE = 0.15  # of the budget, for the long run of the plant as it is
_SCREENING_SHARE = 0.3  # and for the runs that tell whether a bundle hides something large
_AMPLE = 200  # histories for each trial. With fewer in the budget, small ones are bundled
_ALONE = 20  # trials of a group, the most blamed, that always have runs of their own
_SMALL = 0.5  # a bundle's blame is at most this share of the least of those
_LARGEST_BUNDLE = 16
_SURPRISE = 1.5  # a bundle that surely gains so many times the least of those is taken apart
_EVEN_SHARE = 0.1  # of a bundle's gain is shared out evenly, as one that is never blamed may still gain
_BUNDLE_WEIGHT = 0.1  # its interval is wide whatever is spent on it


class Trial(NamedTuple):
    before: Move
    after: Move
    blame: Blame | None = None
    group: str = ""  # as those of a Pair
    weight: float = 1.0

    @property
    def sign(self) -> float:
        """-1 if it is expected to make things worse."""
        return -1.0 if self.blame and self.blame.share < 0 else 1.0


@dataclass(frozen=True)
class Sampled:
    """Errors and margins are half-widths of 95% intervals."""

    values: Floats  # [query], at the nominal point
    errors: Floats
    changes: Floats  # [trial, query]. NaN where the trial cannot be simulated
    margins: Floats
    failures: dict[int, str]  # why, by trial


def sample_moves(compiled: Compiled, trials: Sequence[Trial], queries: Sequence[Query], watch: Watch) -> Sampled:
    """The first query decides which trials get the most histories."""
    return _Experiment(compiled, trials, queries, watch).run()


class _Experiment:
    def __init__(self, compiled: Compiled, trials: Sequence[Trial], queries: Sequence[Query], watch: Watch) -> None:
        self._trials, self._width, self._watch = trials, len(queries), watch
        self._nominal, self._budget = compiled.evaluator.space.nominal, float(BUDGETS * compiled.options.events)
        self._sampler = sampler_of(compiled, queries, watch.held_at(0.0))
        self._series: dict[frozenset[tuple[int, float]], Series] = {}
        self._blames = Blames(compiled.evaluator, [trial.blame for trial in trials if trial.blame], queries)
        self._blames.run(_BLAME_SHARE * self._budget, watch.part(0.0, _BLAME_SHARE))
        self._sizes = {
            row: size for row, each in enumerate(trials) if (size := self._blames.size(each.blame)) is not None
        }

    def _at(self, move: Move) -> Series:
        if (key := frozenset(move.items())) not in self._series:
            self._series[key] = Series(self._sampler, point_of(self._nominal, move))
        return self._series[key]

    def _pair(self, rows: tuple[int, ...]) -> Pair:
        """In a bundle, every trial is turned so that it goes from worse to better."""
        first = self._trials[rows[0]]
        if len(rows) == 1:
            control = self._blames.control(first.blame)
            return Pair(self._at(first.before), self._at(first.after), control, first.weight, first.group)
        before, after, total = dict[int, float](), dict[int, float](), np.zeros(1)
        for trial in (self._trials[row] for row in rows):
            (before if trial.sign > 0 else after).update(trial.before)
            (after if trial.sign > 0 else before).update(trial.after)
            if (control := self._blames.control(trial.blame)) is not None:
                total = total + trial.sign * control
        return Pair(self._at(before), self._at(after), total, _BUNDLE_WEIGHT * first.weight, first.group)

    def _least_alone(self) -> dict[str, float]:
        """By group: the blame at stake in the last trial that is sure of runs of its own."""
        sizes: dict[str, list[float]] = {}
        for row, size in self._sizes.items():
            sizes.setdefault(self._trials[row].group, []).append(size)
        return {group: sorted(own)[-_ALONE] for group, own in sizes.items() if len(own) > _ALONE}

    def _bundles(self, least: dict[str, float]) -> list[tuple[int, ...]]:
        """Every trial is in one, and most of those that matter are alone in theirs."""
        found: list[list[int]] = [[row] for row in range(len(self._trials)) if row not in self._sizes]
        newest: dict[str, list[int]] = {}
        for row in sorted(self._sizes, key=lambda row: -self._sizes[row]):
            trial = self._trials[row]
            bundle = newest.get(trial.group, [])
            columns = {
                column for each in bundle for column in {**self._trials[each].before, **self._trials[each].after}
            }
            is_small = sum(self._sizes[each] for each in (*bundle, row)) <= _SMALL * least.get(trial.group, -1.0)
            if is_small and 0 < len(bundle) < _LARGEST_BUNDLE and columns.isdisjoint({**trial.before, **trial.after}):
                bundle.append(row)
            else:
                newest[trial.group] = [row]
                found.append(newest[trial.group])
        return [tuple(bundle) for bundle in found]

    def run(self) -> Sampled:
        spent = _BLAME_SHARE if self._blames.series else 0.0
        is_ample = self._budget >= _AMPLE * self._sampler.cost * len(self._trials)
        least = {} if is_ample else self._least_alone()
        pairs = {rows: self._pair(rows) for rows in self._bundles(least)}
        if len(pairs) < len(self._trials):
            share = race(list(pairs.values()), _SCREENING_SHARE * self._budget, self._watch.part(spent, 0.5))
            spent += share * _SCREENING_SHARE
            for rows, pair in list(pairs.items()):
                if len(rows) > 1 and (pair.failure or _surely_above(pair, _SURPRISE * least[pair.group])):
                    del pairs[rows]
                    pairs |= {(row,): self._pair((row,)) for row in rows}
        rest = max(1 - spent, _SCREENING_SHARE) * self._budget
        race(list(pairs.values()), rest, self._watch.part(0.5 if len(pairs) < len(self._trials) else spent, 1.0))
        return self._results(pairs)

    def _results(self, pairs: dict[tuple[int, ...], Pair]) -> Sampled:
        changes, margins = np.full((2, len(self._trials), self._width), np.nan)
        failures: dict[int, str] = {}
        for rows, pair in pairs.items():
            if pair.failure:
                failures |= dict.fromkeys(rows, pair.failure)
            elif len(rows) == 1:
                changes[rows[0]], margins[rows[0]] = pair.estimate()
            else:
                whole, margin = pair.estimate()
                sizes = np.array([self._sizes[row] for row in rows])
                sizes += _EVEN_SHARE * sizes.mean() or 1.0
                parts = np.outer(sizes / sizes.sum(), whole)
                changes[list(rows)] = parts * [[self._trials[row].sign] for row in rows]
                margins[list(rows)] = np.maximum(np.abs(parts), np.abs(whole - parts)) + margin
        longest = max((self._blames.series or self._at({}), self._at({})), key=len)
        if longest.failure:
            raise AccuracyError(longest.failure)
        values, errors = longest.estimate() if len(longest) else np.full((2, self._width), np.nan)
        return Sampled(values[: self._width], errors[: self._width], changes, margins, failures)


def _surely_above(pair: Pair, size: float) -> bool:
    change, margin = pair.estimate()
    return bool(abs(change[0]) - margin[0] > size)
